//! The host's own convolution, and the control of the processor's floating point.

mod convolver;
mod simd;

pub use convolver::Convolver;
pub(crate) use simd::FlushSubnormals;
