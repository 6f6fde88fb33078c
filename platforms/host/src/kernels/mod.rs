//! The floating-point algorithms of host graphs. Each gives the same bits however its input is cut into blocks.

mod convolver;
mod simd;
mod sliding_dft;

pub use convolver::Convolver;
pub(crate) use simd::FlushSubnormals;
pub use sliding_dft::SlidingDft;
