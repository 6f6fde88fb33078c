//! `sdf-alloc leader`.

use std::net::{SocketAddr, SocketAddrV4};

use sdf_compiler::support::{Result, count};
use sdf_host::jack::Leader;

use crate::native::live::{self, POLL, Watch};
use crate::native::patchbay::{CARD_INPUTS, Patchbay};
use crate::native::{explain, osc};
use crate::terminal::{self, Output};

/// NetJACK2's usual port, on this machine alone.
pub const DEFAULT_ADDRESS: &str = "127.0.0.1:19000";

/// Share this machine's sound card with nodes on other machines, over NetJACK2
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sdf-alloc leader --address 192.168.1.10:19000                       Use the JACK server that is running
  sdf-alloc leader --address 192.168.1.10:19000 -- alsa -d hw:0 -p 256  Start one

NetJACK2 has no authentication, and listens on every interface: use it only on a network that you trust.")]
pub struct Args {
    /// This machine's address, as the nodes reach it
    #[arg(long, value_name = "HOST:PORT", default_value = DEFAULT_ADDRESS, value_parser = address)]
    address: SocketAddrV4,
    /// Channel N comes from the JACK port with this name followed by N
    #[arg(long, value_name = "PORT", default_value = CARD_INPUTS)]
    from: String,
    /// Channel N goes to the JACK port with this name followed by N
    #[arg(long, value_name = "PORT", default_value = "system:playback_")]
    to: String,
    /// Start a JACK server with this driver and its options, as they would follow `jackd -d`
    #[arg(last = true)]
    driver: Vec<String>,
    #[command(flatten)]
    live: live::Options,
}

pub fn address(text: &str) -> Result<SocketAddrV4, String> {
    match osc::address(text)? {
        SocketAddr::V4(address) if address.port() != 0 => Ok(address),
        _ => Err("NetJACK2 needs an IPv4 address and a port above 0".into()),
    }
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let mut watch = Watch::start(&args.live)?;
    let mut leader = Leader::start(args.address, args.live.server.as_deref(), &args.driver).map_err(explain)?;
    let (rate, period) = (leader.client().sample_rate(), leader.client().period());
    terminal::say(format_args!("Leading at {}: {rate} Hz, period {period}. Ctrl-C stops it.", args.address));
    let mut patchbay = Patchbay::new(&leader, &args.from, &args.to);
    loop {
        patchbay.wire(&mut leader)?;
        watch.show_xruns(leader.client());
        if !watch.goes_on() {
            break;
        }
        std::thread::sleep(POLL);
    }
    patchbay.check()?;
    let xruns = leader.client().xruns();
    let json = serde_json::json!({"xruns": xruns, "channels": patchbay.served()});
    output.print(format!("{}\n", count(xruns, "xrun")), &json)
}
