//! Kernels that write all of their outputs, and kernels that do not.
use sdf_effects::prelude::*;

#[effect(outputs(main, side), consumes = self.frames, produces = self.frames)]
struct Writer {
    #[param(unit = "", range = 0..=10)]
    way: u32,
    #[param(unit = "frames", range = 1..=64, default = 1)]
    frames: usize,
}

#[host]
impl Effect for Writer {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Ways { way: self.way });
        Ok(())
    }
}

#[kernel]
struct Ways {
    way: u32,
}

#[inline(never)]
fn halve(from: &[Sample], to: &mut [Sample]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = Sample::from_raw(from.raw() / 2);
    }
}

static QUIET: [Sample; 64] = [Sample::from_raw(8); 64];

/// It starts as something other than zeros.
pub struct Turn(usize);

impl State for Turn {
    const ZERO: Turn = Turn(1);
}

impl Kernel for Ways {
    type State = Turn;

    #[inline(always)]
    fn fire(&self, turn: &mut Turn, io: &mut Io) {
        let input = io.inputs[0];
        let [main, side, ..] = &mut io.outputs;
        if self.way != 1 {
            side.copy_from_slice(input);
        }
        match self.way {
            // Only what is above zero: on the first port, and on the second.
            0 => (0..input.len()).filter(|&at| input[at] > Sample::ZERO).for_each(|at| main[at] = input[at]),
            1 => {
                main.fill(Sample::ZERO);
                (0..input.len()).filter(|&at| input[at] > Sample::ZERO).for_each(|at| side[at] = input[at]);
            }
            // It reads the output first.
            2 => (0..input.len()).for_each(|at| main[at] = main[at] + input[at]),
            // One frame of each firing, which the state chooses.
            3 => {
                let at = turn.0 & (input.len() - 1);
                main[at] = input[at];
                turn.0 += 1;
            }
            // These write it all.
            4 => halve(input, main),
            5 => {
                for at in 0..opaque(input.len()) {
                    if input[at] > Sample::ZERO { main[at] = input[at] } else { main[at] = lerp(input[at], side[0], 99) }
                }
            }
            6 => {
                halve(side, main);
                (1..opaque(input.len())).for_each(|at| main[at] = main[at] + main[at - 1]);
            }
            7 => {
                // From one of two places, with the outputs perhaps between them.
                let from = if input[0] > Sample::ZERO { input } else { &QUIET[..input.len()] };
                (0..opaque(input.len())).for_each(|at| main[at] = from[at]);
            }
            // At places that the state chooses: in two runs, and swapped in pairs.
            8 => {
                let cut = turn.0 & 15;
                (0..15).take_while(|&at| at < cut).for_each(|at| main[at] = -input[at]);
                (0..input.len()).filter(|&at| at >= cut).for_each(|at| main[at] = input[at] + input[at]);
                turn.0 += 1;
            }
            9 => {
                let swap = turn.0 & 1;
                for (to, from) in main.chunks_exact_mut(2).zip(input.chunks_exact(2)) {
                    to[swap] = from[0];
                    to[1 - swap] = from[1];
                }
                turn.0 += 1;
            }
            _ => main.iter_mut().rev().zip(input).for_each(|(to, from)| *to = *from),
        }
    }
}
