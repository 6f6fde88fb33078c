//! `sdf-alloc load`.

use std::path::PathBuf;

use sdf_compiler::driver;
use sdf_compiler::support::{Diagnostic, Result, grouped};
use sdf_rtl::loader::{LoadError, Transfer};
use sdf_soc::noc::Grid;

use super::fpga::board_firmware;
use crate::port;
use crate::terminal::{Output, Progress, Terminal};

/// Send a graph's firmware to a running board
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sdf-alloc load rig.ron --port /dev/ttyUSB0")]
pub struct Args {
    /// The graph, a RON file
    graph: PathBuf,
    /// The board's serial port
    #[arg(long, value_name = "DEV")]
    port: String,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let (clock, images) = board_firmware(&driver::load_to_build(&args.graph, &Terminal)?)?;
    let transfer = Transfer::new(Grid::BOARD, clock, &images).map_err(explain)?;
    let mut port = port::open(&args.port)?;
    let bytes = transfer.size() as u64;
    let progress = Progress::counted("Loading", bytes);
    let mut shown = 0;
    transfer
        .send(&mut port, |sent| progress.advance((sent - std::mem::replace(&mut shown, sent)) as u64))
        .map_err(explain)?;
    drop(progress);
    output.print(
        format!("Sent {} bytes; the board runs the new firmware.\n", grouped(bytes)),
        &serde_json::json!({"bytes": bytes}),
    )
}

fn explain(error: LoadError) -> Diagnostic {
    Diagnostic::new(error.to_string()).help(match error {
        LoadError::NoAnswer => "check the cable and the port, and that the board was programmed from `sdf-alloc fpga`",
        LoadError::Damaged => "load it again",
        _ => "check the port, or program the board with a project from `sdf-alloc fpga` for this graph",
    })
}
