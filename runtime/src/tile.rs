//! The tile's custom instructions.

use core::arch::asm;

use sdf_soc::map::custom;
use sdf_soc::timing::Class;

/// Reads a register.
#[inline(always)]
pub fn read<const REGISTER: u32>(index: u32) -> i32 {
    let value;
    // SAFETY: it touches no memory.
    unsafe {
        asm!(".insn i {}, {}, {}, {}, {}", const custom::I_TYPE, const custom::IO_READ, lateout(reg) value,
            in(reg) index, const REGISTER, options(nomem, nostack));
    }
    value
}

/// Writes a register.
#[inline(always)]
pub fn write<const REGISTER: u32>(index: u32, value: i32) {
    // SAFETY: it touches no memory.
    unsafe {
        asm!(".insn s {}, {}, {}, {}({})", const custom::S_TYPE, const custom::IO_WRITE, in(reg) value,
            const REGISTER, in(reg) index, options(nomem, nostack));
    }
}

#[inline(always)]
pub fn sram_load(address: usize) -> i32 {
    let value;
    // SAFETY: no Rust object lives in the SRAM.
    unsafe {
        asm!(".insn i {}, {}, {}, {}, 0", const custom::I_TYPE, const custom::SRAM_LOAD, lateout(reg) value,
            in(reg) address, options(nomem, nostack));
    }
    value
}

#[inline(always)]
pub fn sram_store(address: usize, value: i32) {
    // SAFETY: no Rust object lives in the SRAM.
    unsafe {
        asm!(".insn s {}, {}, {}, 0({})", const custom::S_TYPE, const custom::SRAM_STORE, in(reg) value,
            in(reg) address, options(nomem, nostack));
    }
}

/// Starts a transfer.
///
/// # Safety
/// `to` must be a part of a ring on the channel's far tile that nothing reads until the transfer is over.
#[inline(always)]
pub unsafe fn send<const CHANNEL: u32>(from: *const crate::Sample, to: usize) {
    // SAFETY: here it only reads memory; the caller answers for the far tile.
    unsafe {
        asm!(".insn s {}, {}, {}, {}({})", const custom::S_TYPE, const custom::SEND, in(reg) to, const CHANNEL,
            in(reg) from, options(nostack));
    }
}

/// Stalls until `cycle`.
#[inline(always)]
pub fn wait<const TAG: u32>(cycle: u32) {
    // SAFETY: it only takes time.
    unsafe {
        asm!(".insn i {}, {}, zero, {}, {}", const custom::I_TYPE, const custom::WAIT, in(reg) cycle, const TAG,
            options(nostack));
    }
}

/// Takes `cycles`, rounded up to a whole turn of its loop.
#[inline(always)]
pub fn spin(cycles: u32) {
    const TURN: u32 = Class::Alu.cost().issue + Class::BranchTaken.cost().issue;
    // The last branch falls through, and loading the count takes a cycle.
    const SAVED: u32 = Class::BranchTaken.cost().issue - Class::BranchNotTaken.cost().issue - Class::Alu.cost().issue;
    if cycles > 0 {
        // SAFETY: it only counts a register down.
        unsafe {
            asm!("2: addi {0}, {0}, -1", "bnez {0}, 2b", inout(reg) (cycles + SAVED).div_ceil(TURN) => _,
                options(nomem, nostack));
        }
    }
}
