//! `sdf-alloc GRAPH`.

use std::path::PathBuf;

use super::Output;
use crate::build::{self, Build};
use crate::diagnostic::Result;
use crate::expand::Expanded;
use crate::load;
use crate::report::Report;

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
        load::expanded(load::graph(&self.graph)?, None)
    }

    pub fn build(&self, expanded: Expanded) -> Result<Built> {
        let build = build::build(&expanded)?;
        let folder = self.out_dir.clone().unwrap_or_else(|| build::default_folder(&expanded.graph));
        let built = Built { report: Report::new(&expanded, &build), expanded, build, folder };
        built.write().map(|()| built)
    }
}

impl Built {
    pub fn write(&self) -> Result<()> {
        build::write(&self.folder, &self.expanded, &self.build, &self.report)
    }
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let built = args.build(args.load()?)?;
    output.print(&built.report, &built.report)?;
    eprintln!("Wrote the firmware and its reports to {}", built.folder.display());
    Ok(())
}
