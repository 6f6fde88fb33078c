//! An actor that the pool fires, whatever its arithmetic.

use std::sync::atomic::Ordering::Relaxed;

use sdf_design::network::{Actor, Network};

use super::float::FloatRunner;
use super::monitor::Counters;
use super::runner::Runner;
use super::wiring::{Signals, Wiring};

pub enum Member {
    Fixed(Box<Runner>),
    Float(Box<FloatRunner>),
}

impl Member {
    /// `None` for the actors whose place the engine itself takes. `looped` says whether it is in a feedback loop.
    pub fn new(network: &Network, index: usize, wiring: &Wiring, block: usize, looped: bool) -> Option<Self> {
        match FloatRunner::new(network, index, wiring, block, looped) {
            Some(runner) => Some(Self::Float(Box::new(runner))),
            None => Runner::new(network, index, wiring, block).map(Box::new).map(Self::Fixed),
        }
    }

    /// The memory that [`new`](Self::new) would take for a body and its buffers.
    pub fn bytes(actor: &Actor, block: usize, looped: bool) -> usize {
        FloatRunner::bytes(actor, block, looped).unwrap_or_else(|| Runner::bytes(actor, block))
    }

    /// Fires all that it may once `frame` frames have come in, counts what went wrong, and says whether it fired.
    pub fn advance(&mut self, signals: &Signals, counters: &Counters, frame: u64) -> bool {
        let (fired, actor, saturated) = match self {
            Self::Fixed(runner) => {
                let fired = runner.advance(signals, frame);
                if runner.out_of_range {
                    counters.out_of_range.store(runner.actor + 1, Relaxed);
                }
                (fired, runner.actor, &mut runner.saturated)
            }
            Self::Float(runner) => (runner.advance(signals, frame), runner.actor, &mut runner.saturated),
        };
        if *saturated > 0 {
            counters.saturated.fetch_add(std::mem::take(saturated), Relaxed);
        }
        fired.map_err(|panic| counters.fail(actor, panic)).unwrap_or(false)
    }
}
