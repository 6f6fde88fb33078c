//! Vector instructions chosen at run time, from one portable source.
//!
//! Kernels are plain loops over fixed-size arrays. [`vectorised`] compiles each once for the target's baseline (SSE2,
//! or NEON on 64-bit ARM) and on x86-64 once more for AVX2 with FMA.

/// Defines a function whose body may name the constant `FUSED`, to pass on to [`multiply_add`].
macro_rules! vectorised {
    ($(#[$doc:meta])* $visibility:vis fn $name:ident($($argument:ident: $ty:ty),* $(,)?) $body:block) => {
        $(#[$doc])*
        $visibility fn $name($($argument: $ty),*) {
            #[inline(always)]
            fn body<const FUSED: bool>($($argument: $ty),*) $body

            #[cfg(target_arch = "x86_64")]
            if $crate::kernels::simd::has_avx2() {
                #[target_feature(enable = "avx2,fma")]
                fn wide($($argument: $ty),*) {
                    body::<true>($($argument),*)
                }
                // SAFETY: the processor has these instructions.
                return unsafe { wide($($argument),*) };
            }
            body::<{ cfg!(target_arch = "aarch64") }>($($argument),*)
        }
    };
}
pub(crate) use vectorised;

#[cfg(test)]
thread_local! {
    /// Lets tests reach the baseline code on a processor that would not choose it.
    pub static BASELINE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[cfg(target_arch = "x86_64")]
#[inline]
pub fn has_avx2() -> bool {
    #[cfg(test)]
    if BASELINE_ONLY.get() {
        return false;
    }
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
}

/// `a * b + c`. Without the instruction, `mul_add` would be a slow library call.
#[inline(always)]
pub fn multiply_add<const FUSED: bool>(a: f32, b: f32, c: f32) -> f32 {
    if FUSED { a.mul_add(b, c) } else { a * b + c }
}

/// While it lives, this thread treats subnormal numbers as zero. They are far below hearing, and cost some processors
/// a hundred times as much, so a fading tail would otherwise overload the machine.
pub struct FlushSubnormals {
    before: usize,
}

impl FlushSubnormals {
    pub fn new() -> Self {
        let before = mode::get();
        mode::set(before | mode::FLUSH);
        Self { before }
    }
}

impl Drop for FlushSubnormals {
    fn drop(&mut self) {
        mode::set(self.before);
    }
}

#[cfg(target_arch = "x86_64")]
mod mode {
    use std::arch::asm;

    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub const FLUSH: usize = 0x8040;

    pub fn get() -> usize {
        let mut mode = 0u32;
        // SAFETY: stores four bytes to a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut mode, options(nostack)) };
        mode as usize
    }

    pub fn set(mode: usize) {
        // SAFETY: only the treatment of subnormals changes, and no code under the guard depends on it.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &(mode as u32), options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod mode {
    use std::arch::asm;

    /// FPCR's flush-to-zero bit.
    pub const FLUSH: usize = 1 << 24;

    pub fn get() -> usize {
        let mode;
        // SAFETY: reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode
    }

    pub fn set(mode: usize) {
        // SAFETY: only the treatment of subnormals changes, and no code under the guard depends on it.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

/// Other processors keep their subnormals.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod mode {
    pub const FLUSH: usize = 0;

    pub fn get() -> usize {
        0
    }

    pub fn set(_: usize) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    #[test]
    fn subnormals_are_flushed_only_under_the_guard() {
        let halve = || black_box(black_box(f32::MIN_POSITIVE) / 2.0).to_bits();
        let guard = super::FlushSubnormals::new();
        assert_eq!(halve(), 0);
        drop(guard);
        assert_ne!(halve(), 0);
    }
}
