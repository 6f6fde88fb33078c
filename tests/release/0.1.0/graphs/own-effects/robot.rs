use sdf_effects::prelude::*;

/// Forgets each bin's phase, so that every sound takes the pitch of the transform's hop.
#[effect(operation)]
struct Robot {
    /// Bins above this frequency are left as they are.
    #[param(unit = "Hz", range = 20..=24000, default = 6000)]
    below_hz: f64,
}

#[host]
impl Effect for Robot {
    fn design(&self, node: &mut Node) -> Designed {
        Spectral::new(ZeroPhase).table(|hz| [i32::from(hz <= self.below_hz)]).install(node)
    }
}

#[kernel]
struct ZeroPhase;

impl BinKernel for ZeroPhase {
    #[inline(always)]
    fn apply(&self, bin: Bin, table: &[i32], _: &mut [i32]) -> Bin {
        // Within 3% of the magnitude, with no square root.
        let (large, small) = (bin.re.abs().max(bin.im.abs()), bin.re.abs().min(bin.im.abs()));
        let magnitude = large.max(large - (large >> 3) + (small >> 1));
        if table[0] == 0 { bin } else { Bin { re: magnitude, im: 0 } }
    }
}
