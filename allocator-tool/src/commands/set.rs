//! `sdf-alloc set`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use sdf_design::{Platform, Value};
use serde_json::json;

use super::Output;
use crate::control::{self, Board, Tuning};
use crate::diagnostic::Result;
use crate::graph::Graph;
use crate::{load, port};

/// Change parameters or the preset of a graph while it runs, or show them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sdf-alloc set rig.ron --port /dev/ttyUSB0 drive.drive_db=30 wah.bypass=true
  sdf-alloc set rig.ron --port /dev/ttyUSB0 --preset lead")]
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
    port: String,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let graph = load::graph(&args.graph)?;
    let changes = args.values.iter().map(|text| control::assignment(&graph, text)).collect::<Result<Vec<_>>>()?;
    let preset = args.preset.as_ref().map(|name| control::preset_named(&graph, name)).transpose()?;
    if graph.settings.platform != Platform::Board {
        let error = graph.error_at_setting("platform", None, "a host graph does not run on a board");
        return Err(error.help("use `--osc` in place of `--port`"));
    }
    let expanded = load::expanded(graph, None)?;
    if control::listener(&expanded.network).is_none() {
        let error = expanded.graph.error_at_setting("", None, "nothing in this graph can change while it runs");
        return Err(error.help("`sdf-alloc effects NAME` shows which parameters are live"));
    }
    let tuning = Board::new(port::open(&args.port)?, &args.port, &expanded).set(preset, &changes)?;
    show(&expanded.graph, &tuning, output)
}

/// Prints the preset, and the values that have been set on top of it.
fn show(graph: &Graph, tuning: &Tuning, output: &Output) -> Result<()> {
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
    output.print(format!("preset: {preset}\n{lines}"), &json!({"preset": preset, "values": values}))
}
