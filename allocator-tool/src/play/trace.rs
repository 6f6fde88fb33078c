//! `--trace`: a run's firings and transfers under the graph's own names, in a file that appears whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use sdf_compiler::support::{Diagnostic, Result};
use sdf_compiler::verify::Build;
use sdf_design::network::Network;
use sdf_files::WholeFile;
use sdf_noc_sim::{TraceNames, TraceWriter};
use sdf_soc::bench::Event;

use super::Destination;

pub struct Trace {
    writer: TraceWriter<BufWriter<Sink>>,
    destination: Destination,
    /// Events that start from this cycle on are left out.
    end: u64,
}

impl Trace {
    /// With `seconds`, it holds only that much from the first input frame on.
    pub fn create(
        destination: Destination,
        inputs: &[PathBuf],
        seconds: Option<f64>,
        network: &Network,
        build: &Build,
    ) -> Result<Trace> {
        let (plan, mut names) = (&build.plan, TraceNames::default());
        names
            .jobs
            .extend(network.actors.iter().enumerate().map(|(index, actor)| (build.tag(index), actor.name.clone())));
        names.contexts.extend((0..network.actors.len()).map(|actor| (build.tag(actor), build.context(actor))));
        names.transfers.extend(plan.transfers.iter().map(|transfer| {
            let (actor, to) = (transfer.port.actor, transfer.to_core);
            ((plan.jobs[actor].core, transfer.channel), format!("{} to core {to}", network.actors[actor].name))
        }));
        let cycles = |seconds| plan.cycles(plan.first_frame).count() + (seconds * f64::from(plan.clock.core_hz)) as u64;
        let sink = Sink { file: destination.create(inputs)?, may_close: destination.is_standard_output() };
        let writer = TraceWriter::new(BufWriter::new(sink), plan.clock, names);
        Ok(Trace { writer, destination, end: seconds.map_or(u64::MAX, cycles) })
    }

    pub fn event(&mut self, event: Event) {
        if matches!(event, Event::Job { start, .. } | Event::Transfer { start, .. } if start < self.end) {
            self.writer.event(event);
        }
    }

    pub fn has_failed(&self) -> bool {
        self.writer.has_failed()
    }

    pub fn finish(self) -> Result<()> {
        let sink = self.writer.finish().and_then(|buffered| Ok(buffered.into_inner()?));
        sink.map_err(|error| Diagnostic::io("write", self.destination.name(), &error))?.file.commit()?;
        self.destination.announce(", which https://ui.perfetto.dev opens");
        Ok(())
    }
}

/// The trace's file. If a reader such as `head` has had enough of it, the run goes on for the sake of the sound.
struct Sink {
    file: WholeFile,
    may_close: bool,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.file.write(bytes) {
            Err(error) if self.may_close && error.kind() == io::ErrorKind::BrokenPipe => Ok(bytes.len()),
            outcome => outcome,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
