//! Effects that break a rule in a way that shows only when they run or are designed.
use core::sync::atomic::{AtomicI32, Ordering::Relaxed};

use sdf_effects::prelude::*;

#[effect]
struct Panics {
    #[param(unit = "", range = 0..=3)]
    fault: u32,
}

#[host]
impl Effect for Panics {
    fn design(&self, node: &mut Node) -> Designed {
        let line = DelayLine::new(1.0, node);
        line.install(node, Panicking { fault: self.fault, line });
        Ok(())
    }
}

#[kernel]
struct Panicking {
    fault: u32,
    line: DelayLine,
}

const STEPS: [Sample; 4] = [Sample::ZERO; 4];

impl Kernel for Panicking {
    type State = LineHead;

    fn fire(&self, head: &mut LineHead, io: &mut Io) {
        let index = (io.inputs[0][0].raw() >> 23) as usize;
        match self.fault {
            0 => io.outputs[0][0] = STEPS[index],
            1 => assert!(index + 1 < 3),
            2 => panic!("too loud: {index}"),
            _ => io.outputs[0][0] = self.line.read(head, io, 1000 * index, 0),
        }
    }
}

/// A copy, with whatever else it is asked for.
#[effect]
struct Plain {
    #[param(unit = "frames", range = 0..=99, default = 0)]
    claims: usize,
    #[param(unit = "bits", range = 0..=8, default = 0)]
    shift: u32,
    #[param(default = false)]
    counts: bool,
}

static DESIGNS: AtomicI32 = AtomicI32::new(0);

#[host]
impl Effect for Plain {
    fn design(&self, node: &mut Node) -> Designed {
        node.declare_delay(self.claims);
        let offset = if self.counts { DESIGNS.fetch_add(1, Relaxed) } else { 0 };
        node.single(Shifted { shift: self.shift, offset });
        Ok(())
    }
}

#[kernel]
struct Shifted {
    shift: u32,
    offset: i32,
}

impl Kernel for Shifted {
    type State = ();

    fn fire(&self, _: &mut (), io: &mut Io) {
        io.map(|_, x| Sample::from_raw((x.raw() << self.shift) + self.offset));
    }
}
