//! Everything that an effect's file needs: `use sdf_effects::prelude::*;`.

#[cfg(not(target_os = "none"))]
pub use sdf_design::{Designed, Effect, Node, Part, Platform, Problem, Response, Signal, TextFile};
pub use sdf_macros::{choice, effect, host, kernel, state};
pub use sdf_runtime::{
    Exponential, Fraction, Gain, Io, Kernel, Linear, MAX_CHANNELS, Sample, Sram, State, Switch, exp2, mul_high,
    mul_high_unsigned, opaque, pinned, wrap,
};

#[cfg(not(target_os = "none"))]
pub use crate::dsp::{Biquad, FilterKind, fixed_point, from_db, log2_from_db};
pub use crate::dsp::{
    DelayLine, Lag, Lfo, LfoState, LineHead, LiveSection, Section, SectionState, Swing, lerp, log2, peak,
    scale_towards_zero,
};
#[cfg(not(target_os = "none"))]
pub use crate::spectral::Spectral;
pub use crate::spectral::{Bin, BinKernel};
