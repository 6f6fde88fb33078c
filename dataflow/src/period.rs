//! The period: the largest ratio of time to iterations over the cycles of precedences between firings.

use crate::component::Component;
use crate::cycle_ratio::{MAX_RELAXATIONS, Precedence, max_cycle_ratio};
use crate::liveness::live_loops;
use crate::{Channel, Error, Fraction, Graph};

impl Graph {
    /// The mean time of an iteration when every actor fires as soon as it can, with unlimited processors and buffers.
    /// It is zero if no loop limits the rate, and `None` if an actor has no time.
    pub fn period(&self) -> Result<Option<Fraction>, Error> {
        self.slowest_loop(false)
    }

    /// As [`Graph::period`], but no actor starts a firing before its last one has ended.
    pub fn period_sequential(&self) -> Result<Option<Fraction>, Error> {
        self.slowest_loop(true)
    }

    fn slowest_loop(&self, sequential: bool) -> Result<Option<Fraction>, Error> {
        let components = live_loops(self)?;
        let Some(times) = self.actors.iter().map(|actor| actor.time).collect::<Option<Vec<u64>>>() else {
            return Ok(None);
        };
        let mut period = Fraction::ZERO;
        if sequential {
            let busy = self.repetitions()?.into_iter().zip(&times).map(|(count, &time)| count as u128 * time as u128);
            period = busy.max().unwrap_or(0).into();
        }
        let mut relaxations = MAX_RELAXATIONS;
        for mut component in components {
            if sequential {
                let self_loop = |actor| Channel { from: actor, to: actor, produce: 1, consume: 1, tokens: 1 };
                component.channels.extend((0..component.actors.len()).map(self_loop));
            }
            let ratio = max_cycle_ratio(&precedences(&component, &times), &mut relaxations);
            let ratio = ratio.ok_or(Error::LoopTooIntricate { actor: component.actors[0] })?;
            period = period.max(ratio * u128::from(component.iterations));
        }
        Ok(Some(period))
    }
}

/// What each firing of an iteration waits for. An actor's firings end in the order in which they start, so on each
/// channel only the one that writes the last token needed matters.
fn precedences(component: &Component, times: &[u64]) -> Vec<Vec<Precedence>> {
    let mut first_firing = Vec::new();
    let mut firings = Vec::new();
    for &count in &component.repetitions {
        first_firing.push(firings.len());
        firings.resize(firings.len() + count as usize, Vec::new());
    }
    for channel in &component.channels {
        let writes = component.repetitions[channel.from] as i64;
        for reader in 0..component.repetitions[channel.to] {
            let last_token = ((reader + 1) * channel.consume - 1) as i64 - channel.tokens as i64;
            let writer = last_token.div_euclid(channel.produce as i64);
            firings[first_firing[channel.to] + reader as usize].push(Precedence {
                after: first_firing[channel.from] + writer.rem_euclid(writes) as usize,
                time: times[component.actors[channel.from]],
                iterations: writer.div_euclid(writes).unsigned_abs(),
            });
        }
    }
    firings
}
