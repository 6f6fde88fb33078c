//! Everything that an effect's file needs: `use sdf_effects::prelude::*;`.

pub use crate::base::*;
#[cfg(not(target_os = "none"))]
pub use crate::dsp::{Biquad, FilterKind, fixed_point, from_db, log2_from_db};
pub use crate::dsp::{
    DelayLine, Lag, Lfo, LfoState, LineHead, LiveSection, Section, SectionState, Swing, lerp, log2, peak,
    scale_towards_zero,
};
#[cfg(not(target_os = "none"))]
pub use crate::spectral::Spectral;
pub use crate::spectral::{Bin, BinKernel};
