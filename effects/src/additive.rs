//! An oscillator bank, split into parts that pack beside other work.

use crate::prelude::*;

/// Partials in one part. Even at full scale, their sum fits a word.
#[host]
const SHARE: usize = 24;
/// Partials in one trip of the kernel's loop, which hide each other's load and multiply delays.
const RUN: usize = 4;
/// The sine table has two to this many steps. Interpolating it errs by -94 dB at most.
const STEP_BITS: u32 = 9;
const STEPS: usize = 1 << STEP_BITS;

/// A source: the sum of steady sines, which start at phase zero. Each one's spurs are at least 80 dB below it, for
/// amplitudes from 0.001.
#[effect(inputs())]
pub struct Additive {
    /// Each sine's frequency and amplitude.
    #[param(unit = "Hz", range = 0..=384_000, unit = "", range = -1..=1)]
    partials: Vec<(f64, f64)>,
}

#[host]
impl Effect for Additive {
    fn design(&self, node: &mut Node) -> Designed {
        let rate = node.sample_rate();
        let partials: Vec<_> = self.partials.iter().filter(|(hz, _)| *hz < rate / 2.0).collect();
        if partials.is_empty() {
            let cause = format!("it has no partial below {} Hz", rate / 2.0);
            return Err(Problem::new("partials", cause, "give some, as in `partials: [(220, 0.5), (440, 0.25)]`"));
        }
        if partials.len() < self.partials.len() {
            node.warn(format!("partials from {} Hz up would alias, and are left out", rate / 2.0));
        }
        let word = |value: f64, bits: i32| (value * 2f64.powi(bits)).round() as i32;
        let sine = (0..=STEPS).map(|step| word((std::f64::consts::TAU * step as f64 / STEPS as f64).sin(), 30));
        let part = |(index, partials): (usize, &[&(f64, f64)])| {
            let settings = partials.iter().flat_map(|(hz, amplitude)| [word(hz / rate, 32), word(*amplitude, 28)]);
            let (mut table, count): (Vec<_>, _) =
                (sine.clone().chain(settings).collect(), partials.len().next_multiple_of(RUN));
            table.resize(STEPS + 1 + 2 * count, 0);
            node.add(&format!("from partial {}", index * SHARE), Sines).table(table).memory(count).output(1, 1)
        };
        let sum = Signal::sum(partials.chunks(SHARE).enumerate().map(part));
        node.output(0, sum);
        node.scales_with("partials", self.partials.len(), "partials");
        Ok(())
    }
}

/// Its table holds the sine, then each partial's step and amplitude. Its memory holds their phases.
#[kernel]
pub struct Sines;

impl Kernel for Sines {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        let (sine, partials) = io.table.split_at(STEPS + 1);
        let mut sum = 0;
        for (phases, partials) in
            io.memory.as_chunks_mut::<RUN>().0.iter_mut().zip(partials.as_chunks::<{ 2 * RUN }>().0)
        {
            let now = *phases;
            for (index, &phase) in now.iter().enumerate() {
                let (at, between) = ((phase as u32 >> (32 - STEP_BITS)) as usize, (phase as u32) << STEP_BITS);
                sum +=
                    mul_high(sine[at] + mul_high_unsigned(sine[at + 1] - sine[at], between), partials[2 * index + 1]);
            }
            *phases = core::array::from_fn(|index| now[index].wrapping_add(partials[2 * index]));
        }
        io.outputs[0][0] = Sample::saturate(sum);
    }
}
