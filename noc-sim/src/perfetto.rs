//! Writes the events of either bench as a trace in Chrome's JSON format, which <https://ui.perfetto.dev> opens.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::{self, Write};

use sdf_soc::bench::Event;
use sdf_soc::map::Clock;
use sdf_soc::noc::DMA_CHANNELS;
use serde_json::{Value, json};

/// What to call things in a trace. Whatever has no name goes by its number.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TraceNames {
    /// By core and tag.
    pub jobs: BTreeMap<(usize, u32), String>,
    /// By core and tag, the context of each job that is not in context 0.
    pub contexts: BTreeMap<(usize, u32), usize>,
    /// By sending core and DMA channel.
    pub transfers: BTreeMap<(usize, usize), String>,
}

/// Writes each event as it comes. A core is a process, with a track for the jobs of each context and one for each DMA channel.
#[derive(Debug)]
pub struct TraceWriter<W: Write> {
    out: W,
    clock: Clock,
    names: TraceNames,
    /// The tracks that have been named, by core and number.
    tracks: BTreeSet<(usize, usize)>,
    separator: &'static str,
    /// The first failure, after which nothing is written.
    status: io::Result<()>,
}

#[derive(Clone, Copy)]
enum Track {
    Context(usize),
    Channel(usize),
}

impl<W: Write> TraceWriter<W> {
    /// Starts a trace. Give it a buffered writer.
    pub fn new(mut out: W, clock: Clock, names: TraceNames) -> TraceWriter<W> {
        let status = out.write_all(br#"{"displayTimeUnit":"ns","traceEvents":["#);
        TraceWriter { out, clock, names, tracks: BTreeSet::new(), separator: "\n", status }
    }

    /// Adds an event. A failure to write is kept for [`TraceWriter::finish`].
    pub fn event(&mut self, event: Event) {
        let (core, track, name, start, end) = match event {
            Event::Job { core, tag, start, end } => {
                let name = self.names.jobs.get(&(core, tag)).cloned();
                let context = self.names.contexts.get(&(core, tag)).copied().unwrap_or(0);
                (core, Track::Context(context), name.unwrap_or_else(|| format!("job {tag}")), start, end)
            }
            Event::Transfer { core, channel, start, end } => {
                let name = self.names.transfers.get(&(core, channel)).cloned();
                (core, Track::Channel(channel), name.unwrap_or_else(|| format!("channel {channel}")), start, end)
            }
            _ => return,
        };
        let (pid, tid) = self.track(core, track);
        // Both ends are rounded alike, so that slices which touch never overlap.
        let [from, to] = [start, end].map(|cycle| u128::from(cycle) * 1_000_000_000 / u128::from(self.clock.core_hz));
        let (ts, dur, cycles) = (from as f64 / 1e3, (to - from) as f64 / 1e3, end - start);
        self.write(format_args!(
            r#"{{"ph":"X","name":{},"pid":{pid},"tid":{tid},"ts":{ts},"dur":{dur},"args":{}}}"#,
            Value::String(name),
            format_args!(r#"{{"start_cycle":{start},"cycles":{cycles}}}"#),
        ));
    }

    /// Whether writing has failed, so that there is no point in going on.
    pub fn has_failed(&self) -> bool {
        self.status.is_err()
    }

    /// Ends the trace, and gives back the writer, flushed.
    pub fn finish(mut self) -> io::Result<W> {
        self.status?;
        self.out.write_all(b"\n]}\n")?;
        self.out.flush()?;
        Ok(self.out)
    }

    /// The process and thread numbers of a track, which is named when first used. Perfetto reserves number 0, and
    /// wants thread numbers to differ between processes.
    fn track(&mut self, core: usize, track: Track) -> (usize, usize) {
        let pid = 1000 * (core + 1);
        let tid = match track {
            Track::Context(0) => pid,
            Track::Channel(channel) => pid + 1 + channel,
            Track::Context(context) => pid + DMA_CHANNELS + context,
        };
        if self.tracks.insert((pid, tid)) {
            let track = match track {
                Track::Context(0) => "jobs".into(),
                Track::Channel(channel) => format!("DMA channel {channel}"),
                Track::Context(context) => format!("long jobs, context {context}"),
            };
            for (kind, name) in [("process_name", format!("core {core}")), ("thread_name", track)] {
                self.write(json!({"ph": "M", "name": kind, "pid": pid, "tid": tid, "args": {"name": name}}));
            }
        }
        (pid, tid)
    }

    fn write(&mut self, record: impl Display) {
        if self.status.is_ok() {
            self.status = write!(self.out, "{}{record}", std::mem::replace(&mut self.separator, ",\n"));
        }
    }
}
