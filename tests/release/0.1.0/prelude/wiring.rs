//! Nodes of several parts, with ports, rates and every kind of memory.

use sdf_effects::prelude::*;

const ECHO_FRAMES: usize = 37;

/// Gives `main` and an echo of `side` on one port, and their difference on another.
#[effect(inputs(main, side), outputs(main, difference), wide, consumes = self.block, produces = self.block)]
struct Weave {
    /// Frames a firing.
    #[param(unit = "frames", range = 1..=8, default = 2, power_of_two)]
    block: usize,
}

#[host]
impl Weave {
    fn echo(node: &mut Node, name: &str, input: &Signal, bypassed: bool) -> Signal {
        let part: Part = Node::add(node, name, Echo { open: Switch((!bypassed).into()) });
        let part = Part::table(part, [i32::MAX, 1 << 29]);
        let part = Part::memory(part, 1);
        let part = Part::sram(part, ECHO_FRAMES);
        let part = Part::sram_contents(part, [Sample::ONE.raw() / 4; 8]);
        Part::output(&mut Part::input(part, input, 1), 1, 1)
    }

    /// A copy that travels as plain words.
    fn carried(&self, node: &mut Node, name: &str, input: &Signal) -> Signal {
        let mut packer = node.add(&format!("{name} pack"), Invert).input(input, self.block);
        let words = Part::raw_output(&mut packer, self.block);
        node.add(&format!("{name} unpack"), Invert).input(&words, self.block).output(self.block, 1)
    }
}

#[host]
impl Effect for Weave {
    fn design(&self, node: &mut Node) -> Designed {
        let (main, side) = (Node::input(node, 0), node.input(1));
        let bypassed = Node::own_bypass(node);
        let (mut sums, mut differences) = (Vec::new(), Vec::new());
        for channel in 0..Signal::channels(&main).min(Node::channels(node)) {
            let late = Signal::delayed(&Signal::channel(&main, channel), 3);
            let direct = self.carried(node, &format!("copy {channel}"), &late);
            let echo = Self::echo(node, &format!("echo {channel}"), &side.channel(channel), bypassed);
            let mut subtract = node.add(&format!("subtract {channel}"), Subtract).input(&direct, 1).input(&echo, 1);
            differences.push(subtract.output(1, 1));
            sums.push(Signal::sum([direct, echo]));
        }
        Node::output(node, 0, Signal::stack(sums));
        node.output(1, Signal::stack(differences));
        Node::declare_delay(node, 3);
        Node::state_cycles(node, 200);
        Node::scales_with(node, "block", self.block, "frames");
        let place = match Node::platform(node) {
            Platform::Board => "the board",
            Platform::Host => "a host",
            _ => "something else",
        };
        Node::note(node, format!("woven for {place}"));
        Ok(())
    }
}

#[kernel]
struct Invert;

impl Kernel for Invert {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        io.map(|_, x| Sample::from_raw(!x.raw()));
    }
}

#[kernel]
struct Subtract;

impl Kernel for Subtract {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        io.outputs[0][0] = io.inputs[0][0] - io.inputs[1][0];
    }
}

#[kernel]
struct Echo {
    open: Switch,
}

impl Kernel for Echo {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        let Io { channels, inputs, outputs, table, memory, sram, .. } = io;
        let place = memory[0] as u32 as usize;
        let old = if Sram::is_empty(sram) { 0 } else { Sram::read(sram, place) };
        let sent = if self.open.0 == 0 { 0 } else { inputs[0][0].raw() };
        Sram::write(sram, place, sent + mul_high(old, table[1]));
        memory[0] = wrap(place + 1, Sram::len(sram)) as i32;
        outputs[0][*channels - 1] = Sample::saturate(mul_high(old, table[0]));
    }
}

/// A source: a sawtooth of 187.5 Hz at 48 kHz.
#[effect(inputs())]
struct Saw;

#[host]
impl Effect for Saw {
    fn design(&self, node: &mut Node) -> Designed {
        Node::single(node, Ramp { step: 1 << 24 });
        Ok(())
    }
}

#[kernel]
struct Ramp {
    step: i32,
}

impl Kernel for Ramp {
    type State = i32;

    #[inline(always)]
    fn fire(&self, phase: &mut i32, io: &mut Io) {
        *phase = phase.wrapping_add(self.step);
        io.outputs[0][0] = Sample::from_raw(*phase >> 10);
    }
}
