//! A spectral operation with a table, a memory and a boost.

use sdf_effects::prelude::*;

/// Averages each low bin with its last value, and drops the high ones.
#[effect(operation, name = "Smear")]
struct SmearBins {
    /// The highest bin that is kept.
    #[param(unit = "Hz", range = 20..=24000, default = 10000)]
    below_hz: f64,
}

#[host]
impl Effect for SmearBins {
    fn design(&self, node: &mut Node) -> Designed {
        if Node::transform::<SmearBins>(node).is_some() {
            return Err(Problem::new("", "it is its own transform", "name it in `Stft`"));
        }
        let spectral = Spectral::new(Average { limit: 1 << (Bin::FRACTION_BITS + 2) });
        let spectral = Spectral::table(spectral, |hz| [i32::from(hz <= self.below_hz)]);
        let spectral = Spectral::memory(spectral, 2);
        Spectral::install(Spectral::boost(spectral, 2.0), node)
    }
}

#[kernel]
struct Average {
    limit: i32,
}

impl BinKernel for Average {
    #[inline(always)]
    fn apply(&self, bin: Bin, table: &[i32], memory: &mut [i32]) -> Bin {
        let Bin { re, im } = bin;
        let mean = Bin { re: (re + memory[0]) >> 2, im: (im + memory[1]) >> 2 };
        memory[0] = re.min(self.limit);
        memory[1] = im.min(self.limit);
        if table[0] == 0 { Bin::ZERO } else { mean }
    }
}

/// What `sdf_runtime` makes public on the cores alone.
#[cfg(target_os = "none")]
#[allow(unused_imports)]
use sdf_runtime::firmware::{
    Actor, Adc, Cursor, Dac, Design, Due, Inputs, MaybeUninit, Outputs, Ring, Round, Sample as _, Setup, Tap, boot,
    const_assert, gather, map, opaque as _,
};
