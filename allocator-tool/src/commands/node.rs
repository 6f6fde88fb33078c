//! `sdf-alloc node`.

use std::net::SocketAddrV4;
use std::path::PathBuf;

use sdf_compiler::driver;
use sdf_compiler::support::{Diagnostic, Result};
use sdf_host::jack::{Link, Node};

use super::leader;
use crate::native::explain;
use crate::native::live::{self, POLL, Patch, Performance, Watch};
use crate::terminal::{self, Output, Terminal};

/// Run a graph on some of a leader's channels, over NetJACK2
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sdf-alloc node rear.ron --leader 192.168.1.10:19000 --first-channel 3")]
pub struct Args {
    /// The graph, a RON file
    graph: PathBuf,
    /// The leader's address
    #[arg(long, value_name = "HOST:PORT", default_value = leader::DEFAULT_ADDRESS, value_parser = leader::address)]
    leader: SocketAddrV4,
    /// The graph's inputs and outputs are the leader's channels from this one on
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    first_channel: u16,
    /// The time allowed from the leader to here and back; give every node the same
    #[arg(long, value_name = "PERIODS", default_value_t = 2, value_parser = clap::value_parser!(u32).range(1..=30))]
    round_trip: u32,
    #[command(flatten)]
    live: live::Options,
    #[command(flatten)]
    control: live::Control,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let graph = driver::read_graph(&args.graph, &Terminal)?;
    let (server, watch) = (args.control.listen()?, Watch::start(&args.live)?);
    let mut link = Link::new(args.leader, args.first_channel.into());
    link.round_trip = args.round_trip;
    let mut node = Node::start(link, graph.settings.inputs, graph.settings.outputs, args.live.server.as_deref())
        .map_err(explain)?;
    terminal::say(format_args!("Looking for the leader at {}", args.leader));
    while watch.goes_on() {
        if let Some(client) = node.client().map_err(explain)? {
            return Performance { client, server, watch, patch: Patch::Kept }.play(graph, output);
        }
        std::thread::sleep(POLL);
    }
    Err(Diagnostic::new(format!("no leader answered at {}", args.leader))
        .help("start `sdf-alloc leader` there, and let UDP through any firewall between"))
}
