//! Every frame arrives before it is read, and stays until it has been. A job may touch its frames at any time in its
//! window.

use num_integer::Integer;
use sdf_design::network::{Code, Network};
use sdf_runtime::control::TICK_FRAMES;
use sdf_soc::map::AUDIO_RING_FRAMES;
use sdf_soc::timing::{ADC_READY, DAC_SETUP};

use super::{Violation, require};
use crate::plan::{self, Cycles, Frames, Plan, Port};

/// One user of a ring, counting in frames of the ring.
struct Reader {
    actor: usize,
    period: Frames,
    /// Its first run's start and end.
    busy: (Cycles, Cycles),
    /// Frames a run.
    step: i64,
    delay: i64,
}

pub fn check(network: &Network, plan: &Plan, found: &mut Vec<Violation>) {
    for (index, (actor, job)) in network.actors.iter().zip(&plan.jobs).enumerate() {
        let whole = (num_rational::Ratio::from(job.period.0) / actor.period).is_integer();
        require(whole, found, || format!("a run of `{}` is not whole firings", actor.name));
        let reader = |step: u64, delay: usize| Reader {
            actor: index,
            period: job.period,
            busy: (job.start, job.start + job.window),
            step: step as i64,
            delay: delay as i64,
        };
        for read in plan::reads(actor) {
            let step = plan::firings(actor, job.period) * read.frames as u64;
            check_reader(network, plan, (read.port, job.core), 1, &reader(step, read.delay), found);
        }
        // A tick's words serve all of its frames.
        for port in plan::glide_ports(actor) {
            check_reader(network, plan, (port, job.core), TICK_FRAMES as i64, &reader(job.period.0, 0), found);
        }
        let mut written =
            actor.outputs.iter().enumerate().map(|(port, output)| (Port { actor: index, port }, output.frames));
        let unbroken = written.all(|(port, frames)| {
            plan.ring(port, job.core).is_some_and(|ring| ring.frames.is_multiple_of(frames as u64))
        });
        require(unbroken, found, || format!("the frames of `{}` wrap round a ring", actor.name));
        check_audio(&actor.code, plan, index, found);
    }
    for transfer in &plan.transfers {
        let (actor, job) = (transfer.port.actor, &plan.jobs[transfer.port.actor]);
        let (end, step) = (job.start + job.window, plan::frames_per_run(network, transfer.port, job.period) as i64);
        let dma = Reader { actor, period: job.period, busy: (end, end + transfer.bound), step, delay: 0 };
        check_reader(network, plan, (transfer.port, job.core), 1, &dma, found);
    }
}

/// Tries each way in which the runs of a ring's writer and one reader can fall. A frame of the ring counts `scale`
/// times.
fn check_reader(
    network: &Network,
    plan: &Plan,
    (port, core): (Port, usize),
    scale: i64,
    reader: &Reader,
    found: &mut Vec<Violation>,
) {
    let writer = &plan.jobs[port.actor];
    let transfer = plan.transfers.iter().find(|transfer| transfer.port == port && transfer.to_core == core);
    let carried = if writer.core == core { Some(Cycles::ZERO) } else { transfer.map(|transfer| transfer.bound) };
    let (Some(ring), Some(carried)) = (plan.ring(port, core), carried) else {
        return require(false, found, || {
            format!("nothing brings `{}` to core {core}", network.actors[port.actor].name)
        });
    };
    let length = ring.frames as i64 * scale;
    let written = plan::frames_per_run(network, port, writer.period) as i64 * scale;
    let balanced = written * reader.period.0 as i64 == reader.step * writer.period.0 as i64;
    require(balanced, found, || format!("`{}` and its reader run at different rates", network.actors[port.actor].name));
    // When the run that writes a frame starts. Initial frames count as written by runs before the first, which only
    // asks more, since every case comes round again.
    let write_starts = |frame: i64| writer.start + Cycles(frame.div_euclid(written) * plan.cycles(writer.period).0);
    let mut early = false;
    let mut overwritten = length < written;
    for run in 0..writer.period.0 / writer.period.0.gcd(&reader.period.0) {
        let first = run as i64 * reader.step - reader.delay;
        let shift = plan.cycles(reader.period) * run;
        early |= write_starts(first + reader.step - 1) + writer.window + carried > reader.busy.0 + shift;
        overwritten |= write_starts(first + length) < reader.busy.1 + shift;
    }
    found.extend(early.then_some(Violation::EarlyRead { reader: reader.actor, writer: port.actor }));
    found.extend(overwritten.then_some(Violation::Overwritten { reader: reader.actor, writer: port.actor }));
}

/// The audio interface is a writer and a reader too, with rings of its own.
fn check_audio(code: &Code, plan: &Plan, actor: usize, found: &mut Vec<Violation>) {
    let job = &plan.jobs[actor];
    let end = job.start + job.window;
    let last_frame = plan.cycles(job.period - Frames(1));
    let ring = plan.cycles(Frames(AUDIO_RING_FRAMES.into()));
    let (early, overwritten) = match code {
        Code::Input => (job.start < last_frame + Cycles::from(ADC_READY), end > ring),
        Code::Output => {
            let played = plan.cycles(plan.latency);
            (end + Cycles::from(DAC_SETUP) > played, played + last_frame - job.start >= ring)
        }
        Code::Listener { .. } => (false, false),
        _ => return,
    };
    require(job.core == 0, found, || "only core 0 has the audio interface and the serial port".into());
    found.extend(early.then_some(Violation::EarlyRead { reader: actor, writer: actor }));
    found.extend(overwritten.then_some(Violation::Overwritten { reader: actor, writer: actor }));
}
