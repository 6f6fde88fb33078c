//! `sdf-alloc check`.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::io::Read;
use std::path::{Path, PathBuf};

use sdf_compiler::check::Vertex;
use sdf_compiler::expand::Expanded;
use sdf_compiler::support::{BOLD, Diagnostic, Result, Source, grouped, plain, table};
use sdf_compiler::{balance, driver};
use sdf_dataflow::{Graph, sdf3};
use serde::Serialize;

use crate::terminal::{self, Output, Terminal};

/// The largest SDF3 file: room for tens of thousands of actors.
const MAX_XML_BYTES: u64 = 16 << 20;

/// Check a graph's rates, deadlock and period, with no cross compiler
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sdf-alloc check rig.ron\n  sdf-alloc check modem.xml --json")]
pub struct Args {
    /// The graph: a RON file, or SDF3 XML
    graph: PathBuf,
}

#[derive(Serialize)]
struct Checked {
    #[serde(skip)]
    name: String,
    repetitions: BTreeMap<String, u64>,
    period: Option<String>,
    period_sequential: Option<String>,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let checked = if is_xml(&args.graph) { check_xml(&args.graph)? } else { check_ron(&args.graph)? };
    output.print(&checked, &checked)
}

/// Whether a file is named as XML, or starts as XML does in any encoding.
fn is_xml(path: &Path) -> bool {
    let starts_with_tag = || {
        let mut start = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(256).read_to_end(&mut start));
        read.is_ok() && start.into_iter().find(u8::is_ascii_graphic) == Some(b'<')
    };
    // A pipe can be read only once.
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
        || path.is_file() && starts_with_tag()
}

fn check_ron(path: &Path) -> Result<Checked> {
    let Expanded { graph, balance, designs, .. } = driver::load(path, None, &Terminal)?;
    let timed = balance::dataflow(&graph, |vertex| match vertex {
        Vertex::Node(node) => designs[node].expansion.stated_cycles.map(u64::from),
        Vertex::In | Vertex::Out => Some(0),
    });
    let explain = |error: sdf_dataflow::Error| graph.error_at_setting("", None, error.explain(&timed).message);
    let repetitions = graph.nodes.iter().map(|node| node.name.clone()).zip(balance.repetitions).collect();
    Checked::new(path, repetitions, &timed).map_err(explain)
}

fn check_xml(path: &Path) -> Result<Checked> {
    let source = Source::new(path, &sdf_files::read_text_up_to(path, MAX_XML_BYTES)?);
    let document = sdf3::parse(&source.text).map_err(|error| source.error(&source.line(error.line), error.message))?;
    let graph = &document.graph;
    let explain = |error: sdf_dataflow::Error| {
        let explanation = error.explain(graph);
        let diagnostic = Diagnostic::new(explanation.message).help(explanation.help);
        match explanation.channel {
            Some(channel) => diagnostic.at(&source, &source.line(document.channel_lines[channel])),
            None => diagnostic,
        }
    };
    let names = graph.actors().iter().map(|actor| actor.name.clone());
    let repetitions = names.zip(graph.repetitions().map_err(explain)?).collect();
    let checked = Checked::new(path, repetitions, graph).map_err(explain)?;
    let first = |timed: bool| graph.actors().iter().find(|actor| actor.time.is_some() == timed);
    if let (Some(_), Some(untimed)) = (first(true), first(false)) {
        terminal::warn(
            &Diagnostic::new(format!("`{}` has no execution time, so the periods are unknown", untimed.name))
                .help("give it an <executionTime> under <actorProperties>"),
        );
    }
    Ok(checked)
}

impl Checked {
    fn new(path: &Path, repetitions: BTreeMap<String, u64>, graph: &Graph) -> Result<Checked, sdf_dataflow::Error> {
        Ok(Checked {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
            repetitions,
            period: graph.period()?.map(|period| period.to_string()),
            period_sequential: graph.period_sequential()?.map(|period| period.to_string()),
        })
    }
}

impl Display for Checked {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "{BOLD}{}: the rates balance, and it cannot deadlock.{BOLD:#}\n", plain(&self.name))?;
        if !self.repetitions.is_empty() {
            let rows = self.repetitions.iter().map(|(name, &count)| vec![name.clone(), grouped(count)]);
            writeln!(f, "{}", table(&["actor", ">repetitions"], rows))?;
        }
        let (Some(period), Some(sequential)) = (&self.period, &self.period_sequential) else {
            return writeln!(f, "The period is unknown, since the file does not give every execution time.");
        };
        let limit = if period == "0" { " (no loop limits the rate)" } else { "" };
        writeln!(f, "Period of an iteration, with unlimited cores and buffers: {period}{limit}")?;
        writeln!(f, "Period if no actor overlaps itself: {sequential}")
    }
}
