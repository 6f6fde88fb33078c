//! A kernel with everything that the tool can only warn of.
use core::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

use sdf_effects::prelude::*;

#[effect]
struct Doubtful {}

#[host]
impl Effect for Doubtful {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Everything);
        Ok(())
    }
}

static SHARED: AtomicI32 = AtomicI32::new(0);

struct Wrapped(AtomicI32, [i32; 2]);

macro_rules! declare {
    ($name:ident) => {
        static $name: Wrapped = Wrapped(AtomicI32::new(7), [1, 2]);
    };
}
declare!(FROM_A_MACRO);

#[cfg(target_os = "none")]
static ON_A_CORE: AtomicI32 = AtomicI32::new(0);

fn exchange(cell: &AtomicI32, new: i32) -> i32 {
    let old = cell.load(Relaxed);
    cell.store(new, Relaxed);
    old
}

/// It takes the place of the prelude's.
#[host]
fn log2(value: i32) -> i32 {
    value
}

macro_rules! apply {
    ($a:tt $operator:tt $b:tt) => {
        $a $operator $b
    };
}

#[kernel]
struct Everything;

impl Kernel for Everything {
    type State = [usize; 2];

    fn fire(&self, state: &mut [usize; 2], io: &mut Io) {
        static INSIDE: AtomicBool = AtomicBool::new(false);
        let mut x = exchange(&SHARED, io.inputs[0][0].raw());
        x ^= exchange(&FROM_A_MACRO.0, x) ^ i32::from(INSIDE.load(Relaxed));
        INSIDE.store(x > 0, Relaxed);
        #[cfg(target_os = "none")]
        let mut x = exchange(&ON_A_CORE, x);
        x ^= log2(x & 0xffff);
        x ^= size_of::<Self::State>() as i32;
        x ^= io.inputs[0].as_ptr() as i32;
        x ^= module_path!().len() as i32;
        let word = state[0];
        state[0] = apply!(word * word);
        io.outputs[0][0] = Sample::saturate(x);
    }
}
