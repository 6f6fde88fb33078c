//! A core's later contexts. Each runs an executor of its own, on a stack of its own, whenever those before it wait.

use core::cell::UnsafeCell;

/// The stack of a later context.
#[repr(C, align(16))]
pub struct Stack<const BYTES: usize>(UnsafeCell<[u8; BYTES]>);

// SAFETY: Rust never refers to its contents: only its own context's `sp` does.
unsafe impl<const BYTES: usize> Sync for Stack<BYTES> {}

impl<const BYTES: usize> Stack<BYTES> {
    /// A stack that has not been used.
    pub const fn empty() -> Self {
        Stack(UnsafeCell::new([0; BYTES]))
    }
}

/// Declares `entry`, where a later context starts: it takes its stack, and goes to `run` with the time of reset.
#[macro_export]
macro_rules! context {
    ($entry:ident, stack: $stack:ident, bytes: $bytes:expr, run: $run:path) => {
        #[unsafe(no_mangle)]
        static $stack: $crate::firmware::Stack<$bytes> = $crate::firmware::Stack::empty();

        // SAFETY: it sets up all that a function of the C ABI needs, and jumps to one that never returns.
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        extern "C" fn $entry() -> ! {
            core::arch::naked_asm!(
                "la sp, {stack} + {bytes}",
                ".insn i {opcode}, {read}, a0, zero, {reset}",
                "j {run}",
                stack = sym $stack,
                bytes = const $bytes,
                opcode = const $crate::firmware::map::custom::I_TYPE,
                read = const $crate::firmware::map::custom::IO_READ,
                reset = const $crate::firmware::map::register::RESET_CYCLE,
                run = sym $run,
            )
        }
    };
}
