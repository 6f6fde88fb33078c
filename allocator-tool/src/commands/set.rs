//! `sdf-alloc set`.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;

use sdf_compiler::check::Graph;
use sdf_compiler::driver;
use sdf_compiler::support::Result;
use sdf_design::{Platform, Value};
use serde_json::json;

use crate::control::{self, Board, Tuning};
use crate::native::{Health, osc};
use crate::port;
use crate::terminal::{Output, Terminal};

/// Change parameters or the preset of a graph while it runs, or show them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sdf-alloc set rig.ron --port /dev/ttyUSB0 drive.drive_db=30 wah.bypass=true
  sdf-alloc set rig.ron --port /dev/ttyUSB0 --preset lead
  sdf-alloc set room.ron --osc 9000 room.ir=hall.wav")]
#[command(group = clap::ArgGroup::new("target").args(["port", "osc"]).required(true))]
pub struct Args {
    /// The graph that is running
    graph: PathBuf,
    /// New values, which change together. With none, the present ones are shown
    #[arg(value_name = "NODE.PARAM=VALUE")]
    values: Vec<String>,
    /// Choose this preset first; `default` is the graph as written
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// The board's serial port
    #[arg(long, value_name = "DEV")]
    port: Option<String>,
    /// Where a live host listens: a port on this machine, or HOST:PORT
    #[arg(long, value_name = "ADDR", value_parser = osc::address)]
    osc: Option<SocketAddr>,
    #[command(flatten)]
    secret: osc::SecretSource,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let graph = driver::read_graph(&args.graph, &Terminal)?;
    match args.osc {
        Some(address) => on_host(graph, address, args, output),
        None => on_board(graph, args.port.as_deref().unwrap_or_default(), args, output),
    }
}

fn on_host(graph: Graph, address: SocketAddr, args: &Args, output: &Output) -> Result<()> {
    let mut host = osc::Host::connect(graph, address, &args.secret)?;
    let status = host.set(args.preset.as_deref(), &args.values)?;
    let (text, mut json) = describe(&host.expanded.graph, &osc::tuning(&host.expanded, &status)?);
    let health = Health::new(status.xruns, Some(status.dropped));
    (json["load"], json["xruns"], json["dropped_messages"]) =
        (json!(status.load), json!(health.xruns), json!(health.dropped_messages));
    output.print(format!("{text}\nMeasured:\n  load {:.2}%\n{health}", 100.0 * status.load), &json)
}

fn on_board(graph: Graph, name: &str, args: &Args, output: &Output) -> Result<()> {
    let changes = args.values.iter().map(|text| control::assignment(&graph, text)).collect::<Result<Vec<_>>>()?;
    let preset = args.preset.as_ref().map(|name| control::preset_named(&graph, name)).transpose()?;
    if graph.settings.platform != Platform::Board {
        let error = graph.error_at_setting("platform", None, "a host graph does not run on a board");
        return Err(error.help("use `--osc` in place of `--port`"));
    }
    let expanded = driver::expand_graph(graph, None, &Terminal)?;
    if control::listener(&expanded.network).is_none() {
        let error = expanded.graph.error_at_setting("", None, "nothing in this graph can change while it runs");
        return Err(error.help("`sdf-alloc effects NAME` shows which parameters are live"));
    }
    let tuning = Board::new(port::open(name)?, name, &expanded).set(preset, &changes)?;
    let (text, json) = describe(&expanded.graph, &tuning);
    output.print(text, &json)
}

/// The preset, and the values that have been set on top of it.
fn describe(graph: &Graph, tuning: &Tuning) -> (String, serde_json::Value) {
    let plain = |value: &Value| match value {
        Value::Number(number) => json!(number),
        Value::Flag(flag) => json!(flag),
        Value::Choice(name) => json!(name),
        other => json!(other),
    };
    let values: BTreeMap<_, _> = (tuning.changes().iter())
        .map(|change| (format!("{}.{}", graph.nodes[change.node].name, change.param), plain(&change.value)))
        .collect();
    let lines: String = values.iter().map(|(name, value)| format!("{name} = {value}\n")).collect();
    let preset = tuning.preset_name();
    (format!("preset: {preset}\n{lines}"), json!({"preset": preset, "values": values}))
}
