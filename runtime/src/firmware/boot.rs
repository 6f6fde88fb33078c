//! From reset to the first round.

use sdf_soc::map::{custom, register};

use crate::BOOT_TAG;
use crate::tile;

// Every core reads the counter in its first cycle, so all agree on when reset was. The linker script pads sections to whole
// turns of the clearing loop.
core::arch::global_asm!(
    ".section .text.start, \"ax\"",
    ".globl _start",
    ".type _start, @function",
    "_start:",
    ".insn i {opcode}, {read}, a0, zero, {cycle}",
    "la sp, __stack_top",
    ".irp section, bss, outbox",
    "la t0, __\\section\\()_start",
    "la t1, __\\section\\()_end",
    "j 3f",
    "2: sw zero, 0(t0); sw zero, 4(t0); sw zero, 8(t0); sw zero, 12(t0)",
    "sw zero, 16(t0); sw zero, 20(t0); sw zero, 24(t0); sw zero, 28(t0)",
    "addi t0, t0, 32",
    "3: bne t0, t1, 2b",
    ".endr",
    "j run",
    ".size _start, . - _start",
    opcode = const custom::I_TYPE,
    read = const custom::IO_READ,
    cycle = const register::CYCLE,
);

/// The tool refuses firmware that could get here.
#[panic_handler]
fn trap(_: &core::panic::PanicInfo) -> ! {
    // SAFETY: an illegal instruction stops the core and mutes the output.
    unsafe { core::arch::asm!("unimp", options(noreturn, nomem, nostack)) }
}

/// What a tile sets up before its first job.
pub struct Setup {
    /// The SRAM words to clear, as start and end addresses.
    pub clear_sram: &'static [(usize, usize)],
    /// The slot table, or nothing if the tile never sends.
    pub slots: &'static [i32],
    /// The words in a transfer, for each DMA channel.
    pub transfer_words: &'static [i32],
    /// The first frames of input and output, on the tile with the audio interface.
    pub audio: Option<(i32, i32)>,
    /// Where each context after this one starts.
    pub contexts: &'static [extern "C" fn() -> !],
    /// When every tile has done all that, in cycles from reset.
    pub ready: u32,
}

/// Sets the tile up, and starts its slot counter in the same cycle as every other tile's.
#[inline(always)]
pub fn boot(reset: u32, setup: &Setup) {
    for &(start, end) in setup.clear_sram {
        (start..end).for_each(|address| tile::sram_store(address, 0));
    }
    for (slot, &entry) in setup.slots.iter().enumerate() {
        tile::write::<{ register::NOC_SLOT }>(slot as u32, entry);
    }
    for (channel, &words) in setup.transfer_words.iter().enumerate() {
        tile::write::<{ register::NOC_LENGTH }>(channel as u32, words);
    }
    if let Some((input, output)) = setup.audio {
        tile::write::<{ register::ADC_FIRST }>(0, input);
        tile::write::<{ register::DAC_FIRST }>(0, output);
    }
    for (number, &entry) in (1..).zip(setup.contexts) {
        tile::write::<{ register::CONTEXT }>(number, entry as usize as i32);
    }
    let ready = reset.wrapping_add(setup.ready);
    if setup.slots.is_empty() {
        return tile::wait::<BOOT_TAG>(ready);
    }
    // SAFETY: neither touches memory. They are one block so that the compiler can put nothing between them.
    unsafe {
        core::arch::asm!(
            ".insn i {}, {}, zero, {}, {}", ".insn s {}, {}, {}, {}(zero)",
            const custom::I_TYPE, const custom::WAIT, in(reg) ready, const BOOT_TAG,
            const custom::S_TYPE, const custom::IO_WRITE, in(reg) setup.slots.len(), const register::NOC_PERIOD,
            options(nostack),
        );
    }
}
