//! A kernel that calls the firmware's own, in safe Rust, and so writes to the DAC behind the schedule's back.
use sdf_effects::prelude::*;

#[effect]
struct Meddler {}

#[host]
impl Effect for Meddler {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Meddling { dac: 0 });
        Ok(())
    }
}

#[cfg(target_os = "none")]
type Dac = sdf_runtime::firmware::Dac;
#[host]
type Dac = u32;

#[kernel]
struct Meddling {
    dac: Dac,
}

impl Kernel for Meddling {
    type State = u32;

    fn fire(&self, frames: &mut u32, io: &mut Io) {
        io.map(|_, x| x);
        #[cfg(target_os = "none")]
        self.dac.fire(frames, io);
    }
}
