//! Linker scripts.
//!
//! The data scratchpad holds, from the bottom: the rings that the network writes, everything else that starts as zeros,
//! constants, the stack, and the rings that the network reads. The scripts set no limits, so that a core which
//! overflows still links, and the verifier can say by how much.

use sdf_soc::map::{CODE_BASE, DATA_BASE, DATA_BYTES, SRAM_ELF_BASE};

/// The boot code clears this many bytes a turn.
const CLEAR_BYTES: u64 = 32;

/// For a core. `preloads` are the sections that fill the SRAM, each with its first word.
pub fn script(outbox_bytes: u64, preloads: &[(String, u64)]) -> String {
    let outbox = u64::from(DATA_BASE + DATA_BYTES) - outbox_bytes.next_multiple_of(CLEAR_BYTES);
    let preload = |(section, word): &(String, u64)| {
        format!("  {section} {:#x} : {{ KEEP(*({section})) }}\n", u64::from(SRAM_ELF_BASE) + 4 * word)
    };
    sections(DATA_BASE.into(), outbox, &preloads.iter().map(preload).collect::<String>())
}

/// For code that is only analysed, and may be far larger than a core.
pub fn roomy_script() -> String {
    sections(0x0080_0000, 0x0080_0000, "")
}

fn sections(data: u64, outbox: u64, more: &str) -> String {
    format!(
        "ENTRY(_start)
SECTIONS {{
  .text {CODE_BASE:#x} : {{ KEEP(*(.text.start)) KEEP(*(.text.job_*)) *(.text .text.*) }}
  __code_end = .;
  .bss {data:#x} (NOLOAD) : {{
    __bss_start = .;
    *(SORT_BY_NAME(.bss.inbox.*))
    *(.sbss .sbss.* .bss .bss.*)
    . = ALIGN({CLEAR_BYTES});
    __bss_end = .;
  }}
  .rodata : {{ *(.srodata .srodata.* .rodata .rodata.*) . = ALIGN(4); }}
  .data : {{ *(.sdata .sdata.* .data .data.*) . = ALIGN(4); }}
  __data_end = .;
  __stack_top = {outbox:#x};
  .outbox MAX(., {outbox:#x}) (NOLOAD) : {{
    __outbox_start = .;
    *(.outbox)
    . = ALIGN({CLEAR_BYTES});
    __outbox_end = .;
  }}
{more}  /DISCARD/ : {{ *(.eh_frame .eh_frame_hdr .comment) }}
}}
"
    )
}
