//! The command line. Each subcommand is a file with its `Args` and a `run`.

mod build;
mod check;
mod compensate;
mod effects;
mod fpga;
mod leader;
mod load;
mod measure;
mod node;
mod run;
mod set;
mod sim;
mod wcet;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use sdf_compiler::support::Result;

use crate::terminal::Output;

const EXAMPLES: &str = "\
Examples:
  sdf-alloc rig.ron                            Build it, and print its report
  sdf-alloc sim rig.ron -i dry.wav -o wet.wav  Hear the firmware, cycle by cycle
  sdf-alloc run rig.ron --jack --connect       Play it live on this machine
  sdf-alloc effects Delay                      See an effect's parameters

Exit status: 0 done; 1 the input was refused, or a deadline was missed; 2 wrong usage.";

/// Compiles an audio effect graph to multicore firmware with a proved latency.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, arg_required_else_help = true, subcommand_negates_reqs = true)]
#[command(override_usage = "sdf-alloc [OPTIONS] <GRAPH>\n       sdf-alloc <COMMAND>")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    build: Option<build::Args>,
    /// Print one JSON object on standard output, and nothing else
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Args),
    Check(check::Args),
    Sim(sim::Args),
    Run(run::Args),
    Wcet(wcet::Args),
    Fpga(fpga::Args),
    Load(load::Args),
    Set(set::Args),
    Effects(effects::Args),
    Measure(measure::Args),
    Compensate(compensate::Args),
    Leader(leader::Args),
    Node(node::Args),
    /// Print a script that completes this command in your shell
    Completions {
        shell: clap_complete::Shell,
    },
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let output = Output::new(cli.json);
    let command = match (cli.command, cli.build) {
        (Some(command), None) => command,
        (None, Some(args)) => Command::Build(args),
        _ => Cli::command()
            .error(
                clap::error::ErrorKind::ArgumentConflict,
                "give a graph to build, or a command first and then its arguments",
            )
            .exit(),
    };
    let Err(error) = run(command, &output) else { return ExitCode::SUCCESS };
    output.fail(&error);
    ExitCode::FAILURE
}

fn run(command: Command, output: &Output) -> Result<()> {
    match command {
        Command::Build(args) => build::run(&args, output),
        Command::Sim(args) => sim::run(&args, output),
        Command::Run(args) => run::run(&args, output),
        Command::Leader(args) => leader::run(&args, output),
        Command::Node(args) => node::run(&args, output),
        Command::Wcet(args) => wcet::run(&args, output),
        Command::Check(args) => check::run(&args, output),
        Command::Measure(args) => measure::run(&args, output),
        Command::Compensate(args) => compensate::run(&args, output),
        Command::Fpga(args) => fpga::run(&args, output),
        Command::Load(args) => load::run(&args, output),
        Command::Set(args) => set::run(&args, output),
        Command::Effects(args) => effects::run(&args, output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sdf-alloc", &mut script);
            let script = String::from_utf8_lossy(&script);
            output.print(&script, &serde_json::json!({"script": script}))
        }
    }
}
