//! Samples, the live words and the fixed-point functions. Every result reaches the output.

use core::ops::{Add, Mul, Neg, Sub};

use sdf_effects::prelude::*;

/// A sum of terms, each from another part of the arithmetic.
#[effect]
struct Arithmetic {
    /// The first term's level.
    #[param(unit = "dB", range = -24..=12, default = -3, live)]
    level_db: f64,
    /// The share of several others.
    #[param(unit = "", range = 0.05..=0.95, default = 0.4, live)]
    share: f64,
    /// Turns the result upside down.
    #[param(default = false, live)]
    flip: bool,
}

#[host]
impl Effect for Arithmetic {
    fn design(&self, node: &mut Node) -> Designed {
        let ceiling = Sample::from_f64(from_db(-20.0));
        node.single(Terms {
            level: Gain::from_db(self.level_db),
            half: Gain(1 << (Gain::FRACTION_BITS - 1)),
            share: Fraction::from_f64(self.share),
            quarter: Fraction(1 << 29),
            slope: Linear(fixed_point(self.share / 2.0, 32)),
            ratio: Exponential(fixed_point(self.share / 4.0, 32)),
            flip: Switch(self.flip.into()),
            limits: Limits(Sample::raw(ceiling), Some(fixed_point(Sample::to_f64(ceiling), 32) as u32)),
            reference: [log2_from_db(-6.0, Sample::FRACTION_BITS), 0],
            length: 3,
            rectify: true,
        });
        Ok(())
    }
}

#[kernel]
struct Limits(i32, Option<u32>);

#[kernel]
struct Terms {
    level: Gain,
    half: Gain,
    share: Fraction,
    quarter: Fraction,
    slope: Linear,
    ratio: Exponential,
    flip: Switch,
    limits: Limits,
    reference: [i32; 2],
    length: usize,
    rectify: bool,
}

#[state]
struct Counters(u8, i16, u16, i32, u32, i64, u64, bool, ());

#[state]
struct History<const FRAMES: usize> {
    recent: [[Sample; MAX_CHANNELS]; FRAMES],
    place: usize,
    counters: Counters,
}

impl Terms {
    #[inline(always)]
    fn products(&self, x: Sample) -> Sample {
        let (Gain(half), Fraction(quarter)) = (self.half, self.quarter);
        let (Linear(slope), Exponential(ratio)) = (self.slope, self.ratio);
        Sample::sum(&[
            <Sample as Mul<Gain>>::mul(x, self.level),
            <Sample as Mul<Fraction>>::mul(x, self.share),
            Sample::saturate_wide(i64::from(x.raw()) * i64::from(half), Gain::FRACTION_BITS),
            Sample::from_raw(mul_high(x.raw(), pinned(slope)) - mul_high(x.raw(), quarter)),
            Sample::saturate(mul_high_unsigned(x.raw(), ratio as u32)),
        ])
    }

    /// The geometric mean of the level and the reference, less a constant.
    #[inline(always)]
    fn root(&self, level: Sample) -> Sample {
        let floor = level.max(Sample::from_raw(1 << 20));
        let mean = exp2(log2(floor.raw()) / 2 + self.reference[0] / 2);
        <Sample as Sub>::sub(Sample::saturate(mean), Sample::ONE * self.quarter) * self.quarter
    }
}

impl Kernel for Terms {
    type State = History<4>;

    #[inline(always)]
    fn fire(&self, history: &mut History<4>, io: &mut Io) {
        let Switch(flip) = self.flip;
        let root = self.root(peak(io.inputs[0]));
        history.place = wrap(history.place + 1, opaque(self.length)) & 3;
        history.counters.4 = history.counters.4.wrapping_add(1 << 24);
        let (place, ramp) = (history.place, history.counters.4);
        Io::map(io, |channel, x| {
            let old = core::mem::replace(&mut history.recent[place][channel & 1], x);
            let quantised = Sample::from_adc(Sample::to_dac(lerp(x, old, Fraction::unsigned(self.share))));
            let rectified = if self.rectify { Sample::abs(x) } else { Sample::ZERO };
            let limited = rectified.min(Sample::from_raw(self.limits.0));
            let faded = scale_towards_zero(old.raw(), self.limits.1.map_or(0, |most| ramp.min(most)));
            let sum = <Sample as Add>::add(self.products(x), quantised) + limited + Sample::from_raw(faded) - root;
            let sum = (sum * self.half).clamp(Sample::MIN, Sample::MAX);
            if flip == 0 { sum } else { <Sample as Neg>::neg(sum) }
        });
    }
}

/// Takes the place of the built-in effect of this name. It negates, and delays by one frame.
#[effect(name = "Tremolo", channels = 1)]
struct NotTheBuiltIn {}

#[host]
impl Effect for NotTheBuiltIn {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Previous);
        Ok(())
    }
}

#[kernel]
struct Previous;

impl Kernel for Previous {
    type State = Sample;

    #[inline(always)]
    fn fire(&self, previous: &mut Sample, io: &mut Io) {
        let silence: Sample = State::ZERO;
        io.outputs[0][0] = silence - core::mem::replace(previous, io.inputs[0][0]);
    }
}
