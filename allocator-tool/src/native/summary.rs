//! What a native run prints at its end.

use std::fmt::{self, Display, Formatter};

use sdf_compiler::expand::Expanded;
use sdf_compiler::report::Declaration;
use sdf_compiler::support::{BOLD, Diagnostic, count, grouped, plain};
use sdf_design::Platform;
use sdf_host::osc::Dropped;
use sdf_host::{Engine, Monitor};
use serde::Serialize;

use crate::terminal;

#[derive(Serialize)]
pub struct Summary {
    version: u32,
    #[serde(skip)]
    graph: String,
    #[serde(skip)]
    platform: Platform,
    sample_rate: u32,
    block: usize,
    threads: usize,
    latency: Latency,
    /// What the nodes' designs have to say, each as `node: text`.
    notes: Vec<String>,
    measured: Measured,
}

#[derive(Serialize)]
pub struct Latency {
    frames: u64,
    ms: f64,
    /// Whose latency `frames` is.
    of: Machine,
    /// The part that effects declare, which is the same on every machine.
    declared_frames: u64,
    declared_by: Vec<Declaration>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Machine {
    Native,
    Board,
}

impl Latency {
    /// The engine's own.
    pub fn native(expanded: &Expanded, frames: u64) -> Latency {
        Latency {
            frames,
            ms: frames as f64 * 1000.0 / f64::from(expanded.network.sample_rate),
            of: Machine::Native,
            declared_frames: expanded.network.declared_delay as u64,
            declared_by: Declaration::all(expanded),
        }
    }

    /// That of a build.
    pub fn board(expanded: &Expanded, frames: u64) -> Latency {
        Latency { of: Machine::Board, ..Latency::native(expanded, frames) }
    }
}

#[derive(Default, Serialize)]
struct Measured {
    frames: u64,
    /// Time spent processing, without reading or writing.
    seconds: f64,
    load: f64,
    slowest_period_ms: f64,
    clipped_samples: u64,
    saturated_samples: u64,
    non_finite_samples: u64,
    #[serde(flatten)]
    live: Option<Health>,
}

/// What only a live run counts.
#[derive(Serialize)]
pub struct Health {
    pub xruns: u64,
    pub dropped_messages: Option<DroppedMessages>,
}

#[derive(Serialize)]
pub struct DroppedMessages {
    malformed: u64,
    oversized: u64,
    unauthenticated: u64,
    refused: u64,
}

impl Summary {
    pub fn new(expanded: &Expanded, engine: &Engine, block: usize, latency: Latency) -> Summary {
        let (graph, sample_rate) = (&expanded.graph, engine.sample_rate());
        let mut notes = Vec::new();
        for (node, design) in graph.nodes.iter().zip(&expanded.designs) {
            notes.extend(design.expansion.notes.iter().map(|note| format!("{}: {note}", node.name)));
        }
        for (actor, partitions) in engine.partitions() {
            let node = expanded.network.actors[actor].node.map_or("", |node| &graph.nodes[node].name);
            notes.push(format!("{node}: partitions of {partitions}"));
        }
        notes.dedup();
        Summary {
            version: 1,
            graph: graph.name(),
            platform: expanded.network.platform,
            sample_rate,
            block,
            threads: engine.threads(),
            latency,
            notes,
            measured: Measured::default(),
        }
    }

    /// Takes the engine's measurements, and warns of samples that it had to change.
    pub fn measure(&mut self, expanded: &Expanded, monitor: &Monitor, clipped_in_file: u64, live: Option<Health>) {
        let measured = monitor.measured();
        let faults = [
            (measured.clipped, "clipped at the DAC", "lower a gain"),
            (clipped_in_file, "clipped in the output file", "lower a gain, or write `--bits float`"),
            (
                measured.saturated,
                "were too loud for the input or for an effect, and saturated",
                "turn down what comes before it",
            ),
            (
                measured.non_finite,
                "were NaN or infinite, and became silence",
                "check the source, and any feedback loop",
            ),
        ];
        for (count, what, remedy) in faults.into_iter().filter(|fault| fault.0 > 0) {
            terminal::warn(&Diagnostic::new(format!("{} samples {what}", grouped(count))).help(remedy));
        }
        if let Some(actor) = monitor.out_of_range() {
            let name = &expanded.network.actors[actor].name;
            let warning = Diagnostic::new(format!("`{name}` gave a sample beyond ±16, so `run` may differ from `sim`"))
                .note("sums and other effects rely on that range, and wrap outside it")
                .help("make samples with `Sample::saturate` rather than `Sample::from_raw`");
            terminal::warn(&warning);
        }
        self.measured = Measured {
            frames: measured.frames,
            seconds: measured.load * measured.frames as f64 / f64::from(self.sample_rate),
            load: measured.load,
            slowest_period_ms: measured.slowest_period.as_secs_f64() * 1000.0,
            clipped_samples: measured.clipped + clipped_in_file,
            saturated_samples: measured.saturated,
            non_finite_samples: measured.non_finite,
            live,
        };
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Summary { sample_rate, block, threads, latency, measured, .. } = self;
        let rate = f64::from(*sample_rate);
        let (name, seconds) = (plain(&self.graph), measured.frames as f64 / rate);
        let figure = format!("{} ({:.3} ms)", count(latency.frames, "frame"), latency.ms);
        write!(f, "{BOLD}{name}: ran {seconds:.2} s natively.")?;
        match (self.platform, latency.of) {
            (Platform::Host, _) => writeln!(f, " Latency {figure}.{BOLD:#}")?,
            (_, Machine::Board) => writeln!(f, " Latency {figure}, as on the board.{BOLD:#}")?,
            (_, Machine::Native) => {
                writeln!(f, "{BOLD:#}\nIts effects take {figure}. The board adds the time to compute and")?;
                writeln!(f, "carry the sound: `sdf-alloc build` gives the board's latency.")?;
            }
        }
        writeln!(
            f,
            "{} Hz, {} a period, {}.",
            grouped(*sample_rate),
            count(*block as u64, "frame"),
            count(*threads as u64, "thread")
        )?;
        self.notes.iter().try_for_each(|note| writeln!(f, "  {}", plain(note)))?;
        let on_trust: Vec<_> = latency.declared_by.iter().filter(|one| one.file.is_some()).cloned().collect();
        Declaration::sentences(&on_trust).iter().try_for_each(|sentence| writeln!(f, "  {}", plain(sentence)))?;
        if measured.load > 0.0 {
            writeln!(f, "\nMeasured on this machine, and no guarantee:")?;
            writeln!(
                f,
                "  load {:.2}%, or {:.1} times faster than real time",
                100.0 * measured.load,
                1.0 / measured.load
            )?;
            writeln!(
                f,
                "  slowest period {:.3} ms of {:.3} ms",
                measured.slowest_period_ms,
                *block as f64 * 1000.0 / rate
            )?;
        }
        measured.live.iter().try_for_each(|health| health.fmt(f))
    }
}

impl Health {
    pub fn new(xruns: u64, dropped: Option<Dropped>) -> Health {
        let dropped_messages = dropped.map(|Dropped { malformed, oversized, unauthenticated, refused, .. }| {
            DroppedMessages { malformed, oversized, unauthenticated, refused }
        });
        Health { xruns, dropped_messages }
    }
}

impl Display for Health {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "  {}", count(self.xruns, "xrun"))?;
        let Some(DroppedMessages { malformed, oversized, unauthenticated, refused }) = self.dropped_messages else {
            return Ok(());
        };
        let counts = format!(
            "{malformed} malformed, {oversized} oversized, {unauthenticated} unauthenticated, {refused} refused"
        );
        writeln!(f, "  control messages dropped: {counts}")
    }
}
