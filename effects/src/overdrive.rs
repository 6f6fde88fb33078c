//! Soft clipping.

use crate::prelude::*;

/// Clips softly. For the driven signal's size `a`, it gives `2a` up to 1/3, `(3 - (2 - 3a)^2) / 3` up to 2/3, then 1.
///
/// It is within 0.0001 of full scale of that curve. Put it between `Upsample` and `Downsample` to keep its harmonics
/// from aliasing.
#[effect]
pub struct Overdrive {
    /// The gain before the curve.
    #[param(unit = "dB", range = -24..=60, default = 0, live)]
    drive_db: f64,
    /// The gain after it.
    #[param(unit = "dB", range = -60..=12, default = 0, live)]
    level_db: f64,
}

#[host]
impl Effect for Overdrive {
    fn design(&self, node: &mut Node) -> Designed {
        let drive = Exponential(fixed_point(3.0 * from_db(self.drive_db), SoftClip::DRIVE_BITS));
        node.single(SoftClip { drive, level: Exponential(fixed_point(from_db(self.level_db) / 3.0, 30)) });
        Ok(())
    }
}

/// With `t = min(3a, 2)`, the whole curve is `(2t - max(t - 1, 0)^2) / 3`. The threes are in the two gains.
#[kernel]
pub struct SoftClip {
    drive: Exponential,
    /// With 30 fraction bits.
    level: Exponential,
}

impl SoftClip {
    const DRIVE_BITS: u32 = 19;
}

impl Kernel for SoftClip {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        const ONE: u32 = 1 << 30;
        const SHIFT: u32 = Sample::FRACTION_BITS + SoftClip::DRIVE_BITS - 30;
        io.map(|_, sample| {
            let driven = u64::from(sample.raw().unsigned_abs()) * u64::from(self.drive.0 as u32);
            let high = ((driven >> 32) as u32).min(1 << (SHIFT - 1));
            let t = (high << (32 - SHIFT) | driven as u32 >> SHIFT).min(2 * ONE);
            let excess = u64::from(t.max(ONE) - ONE);
            // With 28 fraction bits.
            let shaped = (t >> 1) - ((excess * excess) >> 32) as u32;
            // The level's complement is as good as its negative, and takes one instruction.
            Sample::from_raw(mul_high(shaped as i32, self.level.0 ^ (sample.raw() >> 31)))
        });
    }
}
