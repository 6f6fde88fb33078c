//! The call that fires a kernel natively. Users' kernels come from a library that another compiler built, so it crosses a
//! C interface.

use sdf_runtime::{Io, Kernel, Loaded, MAX_PORTS, Sample, Sram, State};

use super::{Raw, Reporter};

pub type Entry = unsafe extern "C" fn(&Call, &Reporter);

#[repr(C)]
pub struct Call {
    pub firings: usize,
    /// How many rows `live` holds: one for all firings, or one for each.
    pub live_rows: usize,
    pub channels: usize,
    pub blended: bool,
    pub first: bool,
    pub state: *mut u8,
    pub fixed: Raw<i32>,
    pub live: Raw<i32>,
    pub table: Raw<i32>,
    pub memory: Raw<i32>,
    pub sram: Raw<i32>,
    pub inputs: [Raw<Sample>; MAX_PORTS],
    pub outputs: [Raw<Sample>; MAX_PORTS],
}

/// # Safety
/// `call` must be as [`Instance::fire`](super::Instance::fire) makes it, for a kernel of type `K`.
pub unsafe extern "C" fn entry<K: Kernel>(call: &Call, reporter: &Reporter) {
    // SAFETY: the slices are live and distinct, `state` is written before use, and the processor is asked first.
    let fire = || unsafe {
        let state = call.state.cast::<K::State>();
        if call.first {
            state.write(State::ZERO);
        }
        let (state, memory, sram) = (&mut *state, &mut *call.memory.nth(0), &mut *call.sram.nth(0));
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
            return with_avx2::<K>(call, state, memory, sram);
        }
        by_shape::<K>(call, state, memory, sram);
    };
    reporter.guard(fire);
}

/// The baseline has no vector instruction for a signed product. Integers give the same bits either way.
///
/// # Safety
/// As [`entry`], on a processor with these instructions.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi2")]
unsafe fn with_avx2<K: Kernel>(call: &Call, state: &mut K::State, memory: &mut [i32], sram: &mut [i32]) {
    // SAFETY: as the caller promises.
    unsafe { by_shape::<K>(call, state, memory, sram) }
}

/// Most firings are of one mono frame. Those get a copy of the kernel with constant lengths, as firmware has.
///
/// # Safety
/// As [`entry`].
#[inline(always)]
unsafe fn by_shape<K: Kernel>(call: &Call, state: &mut K::State, memory: &mut [i32], sram: &mut [i32]) {
    let mut inputs = call.inputs.map(|port| port.divide(call.firings));
    let mut outputs = call.outputs.map(|port| port.divide(call.firings));
    // SAFETY: as the caller promises. The lengths are set to what they were.
    unsafe {
        if (call.channels, inputs[0].1, outputs[0].1) == (1, 1, 1) {
            (inputs[0].1, outputs[0].1) = (1, 1);
            fire_all::<K>(call, 1, [inputs, outputs], state, memory, sram);
        } else {
            fire_all::<K>(call, call.channels, [inputs, outputs], state, memory, sram);
        }
    }
}

/// # Safety
/// As [`entry`]. `ports` are the first firing's pieces of the call's.
#[inline(always)]
unsafe fn fire_all<K: Kernel>(
    call: &Call,
    channels: usize,
    [[a, b, c, d], [e, f, g, h]]: [[Raw<Sample>; MAX_PORTS]; 2],
    state: &mut K::State,
    memory: &mut [i32],
    sram: &mut [i32],
) {
    let live = call.live.divide(call.live_rows);
    let firings_a_row = if call.live_rows == 1 { call.firings } else { 1 };
    // SAFETY: each piece lies inside its slice.
    unsafe {
        let table = &*call.table.nth(0);
        for row in 0..call.live_rows {
            let kernel = Loaded::<K>::new(&*call.fixed.nth(0), &*live.nth(row), call.blended);
            for firing in row..row + firings_a_row {
                let inputs = [&*a.nth(firing), &*b.nth(firing), &*c.nth(firing), &*d.nth(firing)];
                let outputs = [&mut *e.nth(firing), &mut *f.nth(firing), &mut *g.nth(firing), &mut *h.nth(firing)];
                kernel.fire(state, &mut Io::new(channels, inputs, outputs, table, memory, Sram::new(sram)));
            }
        }
    }
}
