//! `sdf-alloc fpga`.

use std::path::PathBuf;

use sdf_compiler::driver;
use sdf_compiler::expand::Expanded;
use sdf_compiler::support::{Diagnostic, Result};
use sdf_de2_115::{COMPILE, PROGRAM, Project};
use sdf_soc::image::Image;
use sdf_soc::map::Clock;
use sdf_soc::noc::Grid;

use crate::terminal::{Output, Terminal};

/// Write a Quartus project for the DE2-115, with a graph's firmware in its memories
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sdf-alloc fpga rig.ron --out-dir quartus")]
pub struct Args {
    /// The graph, a RON file
    graph: PathBuf,
    /// Where to write the project [default: build/NAME/quartus]
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
}

/// Builds a graph that must fit the board itself, and gives its clock and each tile's memories.
pub fn board_firmware(expanded: &Expanded) -> Result<(Clock, Vec<Option<Image>>)> {
    let build = driver::build(expanded, &Terminal)?;
    if build.plan.grid != Grid::BOARD {
        let error =
            expanded.graph.error_at_setting("cores", None, "the board has 4 cores, and this graph asks for more");
        return Err(error.help("set `cores` to 4 or fewer; larger grids are for `sdf-alloc sim`"));
    }
    Ok((build.plan.clock, build.images()?))
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let expanded = driver::load_to_build(&args.graph, &Terminal)?;
    let (clock, images) = board_firmware(&expanded)?;
    let project = Project::new(clock, &images).map_err(|error| Diagnostic::new(error.to_string()))?;
    let folder = args.out_dir.clone().unwrap_or_else(|| driver::default_folder(&expanded.graph).join("quartus"));
    let files = project.files.into_iter().map(|(name, text)| (name, text.into_bytes())).collect();
    driver::replace_files(&folder, &files, &expanded.files())?;
    let mut text =
        format!("Wrote a Quartus project to {}. In that folder, run:\n  {COMPILE}\n  {PROGRAM}\n", folder.display());
    if project.needs_load {
        text += "A bitstream cannot fill the SRAM, so the board stays silent until `sdf-alloc load` has run.\n";
    }
    let folder = folder.to_string_lossy();
    output.print(text, &serde_json::json!({"folder": folder, "compile": COMPILE, "program": PROGRAM, "needs_load": project.needs_load}))
}
