//! `sdf-alloc GRAPH`.

use std::path::PathBuf;

use sdf_compiler::driver;
use sdf_compiler::expand::Expanded;
use sdf_compiler::report::Report;
use sdf_compiler::support::Result;
use sdf_compiler::verify::Build;

use crate::terminal::{self, Output, Terminal};

/// Build a graph's firmware, and print its report (the default)
#[derive(clap::Args)]
#[group(id = "build")]
pub struct Args {
    /// The graph, a RON file
    pub graph: PathBuf,
    /// Where to write the firmware and the reports [default: build/NAME]
    #[arg(long, value_name = "DIR")]
    pub out_dir: Option<PathBuf>,
}

/// A build that has been written to its folder.
pub struct Built {
    pub expanded: Expanded,
    pub build: Build,
    pub report: Report,
    pub folder: PathBuf,
}

impl Args {
    pub fn load(&self) -> Result<Expanded> {
        driver::load_to_build(&self.graph, &Terminal)
    }

    pub fn build(&self, expanded: Expanded) -> Result<Built> {
        let build = driver::build(&expanded, &Terminal)?;
        let folder = self.out_dir.clone().unwrap_or_else(|| driver::default_folder(&expanded.graph));
        let built = Built { report: Report::new(&expanded, &build), expanded, build, folder };
        built.write().map(|()| built)
    }
}

impl Built {
    pub fn write(&self) -> Result<()> {
        driver::write_build(&self.folder, &self.expanded, &self.build, &self.report)
    }
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let built = args.build(args.load()?)?;
    output.print(&built.report, &built.report)?;
    terminal::say(format_args!("Wrote the firmware and its reports to {}", built.folder.display()));
    Ok(())
}
