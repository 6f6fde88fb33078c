//! The floating-point algorithms of host graphs.

mod convolver;
mod simd;
mod sliding_dft;

pub use convolver::Convolver;
pub(crate) use simd::FlushSubnormals;
pub use sliding_dft::SlidingDft;
