//! `--set` and `--preset`: timed changes, as serial bytes for the simulators and as commands for a native run.
//!
//! Each message is sent ahead of time and names the tick at which it acts. When the serial line cannot carry it in
//! time, it gets a later tick. That is worked out from the line's speed alone, never from the schedule, so the sound is
//! the same wherever the nodes run.

use std::collections::{BTreeMap, BTreeSet};

use sdf_compiler::check::Change;
use sdf_compiler::expand::{Expanded, LiveParams};
use sdf_compiler::plan::{Frames, Plan};
use sdf_compiler::support::{Diagnostic, Result};
use sdf_design::Platform;
use sdf_design::network::Network;
use sdf_runtime::control::record::{Kind, Record, message};
use sdf_runtime::control::{Command, Listener, TICK_FRAMES};
use sdf_soc::bench::Timed;
use sdf_soc::map::{Clock, UART_BAUD};

use super::arguments::{timed_assignment, timed_preset};
use super::tail::{Tail, Tails};
use super::{Tuning, listener};
use crate::terminal;

/// The time allowed for a firing of the listener to run ahead of its input frames.
const LISTENER_LEAD_TICKS: u64 = 64;
/// Ticks from a message's last byte to its first record's turn, at most.
const DECODING_TICKS: u64 = 2;

/// Changes at set times.
#[derive(Default)]
pub struct Script {
    serial: Vec<Timed<u8>>,
    commands: Vec<(u64, Command)>,
    /// For each change, the second that was asked for and the second at which it starts.
    times: Vec<(f64, f64)>,
    tail: Tail,
    /// The first cycle at which the line is free, and the first tick at which the listener is.
    line_free: u64,
    listener_free: u64,
}

/// What one message does.
struct Step {
    /// Words to stage first.
    words: Vec<(usize, i32)>,
    /// The preset to choose, or else the words are committed.
    preset: Option<usize>,
    /// What the board is to remember afterwards.
    settings: Vec<Record>,
}

impl Script {
    /// Reads the arguments. Values set at one time change together, after a preset chosen at that time.
    pub fn new(expanded: &Expanded, sets: &[String], presets: &[String]) -> Result<Script> {
        let (graph, rate) = (&expanded.graph, expanded.network.sample_rate);
        let tick = |seconds: f64| ((seconds * f64::from(rate)).round() as u64).div_ceil(TICK_FRAMES as u64);
        let mut moments = BTreeMap::<u64, (Option<usize>, Vec<Change>)>::new();
        for text in presets {
            let (seconds, preset) = timed_preset(graph, text)?;
            moments.entry(tick(seconds)).or_default().0 = Some(preset);
        }
        for text in sets {
            let (seconds, change) = timed_assignment(graph, text)?;
            moments.entry(tick(seconds)).or_default().1.push(change);
        }
        let clock = Clock::for_sample_rate(rate).filter(|_| graph.settings.platform == Platform::Board);
        let (mut script, mut tuning, settings) = (Script::default(), Tuning::new(expanded), LiveParams::of(graph));
        let mut tails = Tails::new(expanded);
        for (tick, (preset, changes)) in moments {
            let mut moved: BTreeSet<_> = changes.iter().map(|change| change.node).collect();
            if let Some(number) = preset {
                moved.extend(tuning.all_changes().map(|change| change.node));
                tuning.choose(number);
                moved.extend(tuning.all_changes().map(|change| change.node));
                script.add(&Step { words: Vec::new(), preset, settings: Vec::new() }, tick, rate, clock)?;
            }
            if !changes.is_empty() {
                let settings = changes.iter().filter_map(|change| settings.record(change)).collect();
                script.add(&Step { words: tuning.set(&changes)?, preset: None, settings }, tick, rate, clock)?;
            }
            let start = script.times.last().map_or(0.0, |&(_, start)| start);
            tails.follow(start, &tuning, moved);
        }
        // With no live word there is nothing that could change, and nothing to listen.
        let script = listener(&expanded.network).map(|_| script).unwrap_or_default();
        Ok(Script { tail: tails.finish(), ..script })
    }

    /// How long the graph rings, with these changes.
    pub fn tail(&self) -> Tail {
        self.tail.clone()
    }

    /// The bytes for a simulator's serial port, moved to suit the time at which the listener really runs.
    pub fn serial(&self, network: &Network, plan: &Plan) -> Result<Vec<Timed<u8>>> {
        let Some(job) = listener(network).map(|actor| &plan.jobs[actor]) else { return Ok(Vec::new()) };
        // The last firing of a block is the furthest ahead of its frames.
        let lead = plan.cycles(job.period - Frames(TICK_FRAMES as u64)) - job.start;
        let spare = plan.cycles(Frames(LISTENER_LEAD_TICKS * TICK_FRAMES as u64)) - lead;
        let moved = |byte: &Timed<u8>| Some(Timed { cycle: byte.cycle.checked_add_signed(spare.0)?, ..*byte });
        self.serial.iter().map(moved).collect::<Option<_>>().ok_or_else(|| {
            let ms = lead.0 as f64 * 1000.0 / f64::from(plan.clock.core_hz);
            Diagnostic::new(format!("the first change is too early: this firmware must hear of it {ms:.1} ms ahead"))
                .help("give it a later time, or put its values in the graph")
        })
    }

    /// The listener's commands, in order of tick, for a native run.
    pub fn commands(&self) -> Vec<(u64, Command)> {
        self.commands.clone()
    }

    /// Tells of changes that start late, or not within a sound of `frames` frames.
    pub fn print_notes(&self, frames: u64, sample_rate: u32) {
        let seconds = frames as f64 / f64::from(sample_rate);
        let late: Vec<_> = self.times.iter().filter(|(asked, start)| asked < start).collect();
        let worst = late.iter().max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
        let late = worst.map(|(asked, start)| {
            let others =
                if late.len() > 1 { format!(" ({} others are late by less)", late.len() - 1) } else { "".into() };
            format!("the change at {asked:.4} s starts at {start:.4} s, because it takes time to send{others}")
        });
        let unheard = self.times.iter().find(|(_, start)| *start >= seconds).map(|(asked, _)| {
            format!("the sound ends at {seconds:.4} s, so changes from {asked:.4} s on are not heard; `--tail` runs on")
        });
        late.into_iter().chain(unheard).for_each(terminal::note);
    }

    /// Adds a step at tick `asked`, or as soon after as can be. With a `clock`, it goes over the serial line.
    fn add(&mut self, step: &Step, asked: u64, rate: u32, clock: Option<Clock>) -> Result<()> {
        let words = step.words.len() as u64;
        let tick = match clock {
            Some(clock) => self.send(step, asked, clock)?,
            None => asked.max(self.listener_free + words),
        };
        self.listener_free = tick + 1 + clock.map_or(0, |_| step.settings.len() as u64);
        let staged = step.words.iter().map(|&(word, value)| Command::Stage { word, value });
        self.commands
            .extend((tick - words..).zip(staged.chain([step.preset.map_or(Command::Commit, Command::Preset)])));
        let seconds = |tick: u64| (tick * TICK_FRAMES as u64) as f64 / f64::from(rate);
        self.times.push((seconds(asked), seconds(tick)));
        Ok(())
    }

    /// Puts a step on the line as late as will do, so that the listener's queue stays short, and gives its tick.
    fn send(&mut self, step: &Step, asked: u64, clock: Clock) -> Result<u64> {
        let records = |tick: u64| {
            let wait = Record::new(Kind::WAIT, 0, tick.wrapping_sub(1) as u32);
            let act = Record::new(step.preset.map_or(Kind::COMMIT, |_| Kind::PRESET), step.preset.unwrap_or(0), 0);
            [&stage(&step.words)[..], &[wait, act], &step.settings].concat()
        };
        let tick_cycles = TICK_FRAMES as u64 * u64::from(clock.cycles_per_frame);
        let sending = checked_message(&records(0))?.len() as u64 * 10 * u64::from(clock.core_hz / UART_BAUD);
        // Each staged word takes a tick, and so does the wait.
        let staging = step.words.len() as u64 + 1;
        let ahead = LISTENER_LEAD_TICKS + DECODING_TICKS + staging;
        let tick =
            asked.max((self.line_free + sending).div_ceil(tick_cycles) + ahead).max(self.listener_free + staging);
        self.line_free = (tick - ahead) * tick_cycles;
        let cycle = self.line_free - sending;
        self.serial.extend(message(&records(tick)).into_iter().map(|value| Timed { cycle, value }));
        Ok(tick)
    }
}

/// The records that stage `words`.
pub(super) fn stage(words: &[(usize, i32)]) -> Vec<Record> {
    words.iter().map(|&(word, value)| Record::new(Kind::STAGE, word, value as u32)).collect()
}

/// The message that holds `records`, if the listener has room for it.
pub(super) fn checked_message(records: &[Record]) -> Result<Vec<u8>> {
    if records.len() > Listener::MAX_RECORDS {
        return Err(Diagnostic::new("too many values change at once")
            .note(format!("they take {} records, and the board holds {}", records.len(), Listener::MAX_RECORDS))
            .help("change them a few at a time, or put them in a preset"));
    }
    Ok(message(records))
}
