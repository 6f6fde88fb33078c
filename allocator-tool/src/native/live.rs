//! Plays a graph under JACK until it is stopped, taking control messages meanwhile.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use sdf_compiler::check::Graph;
use sdf_compiler::driver;
use sdf_compiler::support::{Diagnostic, Result, count};
use sdf_host::jack::Client;
use sdf_host::osc::Server;

use super::signals::Interruption;
use super::target::Controls;
use super::{Health, Latency, Summary, explain, osc};
use crate::play;
use crate::terminal::{self, Output, Terminal};

/// How often the main thread looks at the server, the engine and the signals.
pub const POLL: Duration = Duration::from_millis(100);

/// What every command that talks to JACK takes.
#[derive(clap::Args)]
#[group(id = "jack_options")]
#[command(next_help_heading = "Live")]
pub struct Options {
    /// The JACK server's name
    #[arg(long, value_name = "NAME")]
    pub server: Option<String>,
    /// Stop after this long [default: on Ctrl-C]
    #[arg(long, value_parser = play::seconds)]
    pub seconds: Option<f64>,
}

#[derive(clap::Args)]
#[group(id = "control_options")]
#[command(next_help_heading = "Live")]
pub struct Control {
    /// Take control messages here: a port on loopback, or HOST:PORT, which needs a secret unless it is loopback
    #[arg(long, value_name = "ADDR", value_parser = osc::address)]
    pub osc: Option<SocketAddr>,
    #[command(flatten)]
    secret: osc::SecretSource,
}

impl Control {
    pub fn listen(&self) -> Result<Option<Server>> {
        let Some(address) = self.osc else { return Ok(None) };
        Server::bind(address, self.secret.read()?).map(Some).map_err(explain)
    }
}

/// Says when a live command should end, and tells of xruns until then.
pub struct Watch {
    interruption: Interruption,
    limit: Option<Duration>,
    started: Instant,
    /// The count last shown, and when.
    xruns: (u64, Instant),
}

impl Watch {
    /// From now on, Ctrl-C and the other signals ask for an orderly end.
    pub fn start(options: &Options) -> Result<Watch> {
        let interruption =
            Interruption::catch().map_err(|error| Diagnostic::new(format!("cannot catch Ctrl-C: {error}")))?;
        let now = Instant::now();
        Ok(Watch { interruption, limit: options.seconds.map(Duration::from_secs_f64), started: now, xruns: (0, now) })
    }

    pub fn goes_on(&self) -> bool {
        !self.interruption.has_come() && self.limit.is_none_or(|limit| self.started.elapsed() < limit)
    }

    /// At most one line a second.
    pub fn show_xruns(&mut self, client: &Client) {
        if client.xruns() > self.xruns.0 && self.xruns.1.elapsed() >= Duration::from_secs(1) {
            self.xruns = (client.xruns(), Instant::now());
            terminal::note(format_args!("{} so far; a longer period gives more time", count(self.xruns.0, "xrun")));
        }
    }
}

/// How the client's ports are joined to the sound card's.
#[derive(Clone, Copy, PartialEq)]
pub enum Patch {
    /// The user does it.
    None,
    /// At the start, with mono to both sides.
    Once,
    /// Again and again, because a network driver makes its ports anew each time that it finds its leader.
    Kept,
}

/// One graph's time under JACK.
pub struct Performance {
    pub client: Client,
    pub server: Option<Server>,
    pub watch: Watch,
    pub patch: Patch,
}

impl Performance {
    /// The summary is printed even if the server is lost.
    pub fn play(self, graph: Graph, output: &Output) -> Result<()> {
        let Performance { mut client, mut server, mut watch, patch } = self;
        let (rate, period) = (client.sample_rate(), client.period());
        check_rate(&graph, graph.settings.sample_rate.unwrap_or(rate), rate)?;
        let expanded = driver::expand_graph(graph, Some(rate), &Terminal)?;
        let mut engine = super::engine(&expanded, period)?;
        let (monitor, latency) = (engine.monitor(), engine.latency() as u64);
        let mut summary = Summary::new(&expanded, &engine, period, Latency::native(&expanded, latency));
        let remote = server.is_some().then(|| engine.try_remote()).transpose();
        let remote = remote.map_err(|error| super::explain_in(&expanded, error))?;
        client.play(engine).map_err(explain)?;
        match patch {
            Patch::None => {}
            Patch::Once => join_card(&client)?,
            Patch::Kept => client.connect_to_card(false),
        }
        let mut controls = remote.map(|remote| Controls::new(&expanded, &client, monitor.clone(), remote));
        server.iter().for_each(|server| terminal::say(format_args!("Listening for OSC on {}", server.address())));
        let (name, latency) = (client.name(), count(latency, "frame"));
        terminal::say(format_args!(
            "Live as `{name}`: {rate} Hz, period {period}, latency {latency} on this machine. Ctrl-C stops it."
        ));

        let mut attend = || -> Result<()> {
            let mut has_leader = true;
            // It looks at least once, so that however short the run, a failure is not missed.
            loop {
                let until = Instant::now() + POLL;
                match server.as_mut().zip(controls.as_mut()) {
                    Some((server, controls)) => {
                        while Instant::now() < until {
                            server.serve(controls, POLL).map_err(explain)?;
                        }
                        controls.remote.collect();
                    }
                    None => std::thread::sleep(POLL),
                }
                client.check().map_err(explain)?;
                super::check(&expanded, &monitor)?;
                check_rate(&expanded.graph, rate, client.sample_rate())?;
                if patch == Patch::Kept && client.join_card(false).is_ok() != has_leader {
                    has_leader = !has_leader;
                    terminal::say(if has_leader {
                        "Found the leader again"
                    } else {
                        "Lost the leader; looking for it"
                    });
                }
                watch.show_xruns(&client);
                if !watch.goes_on() {
                    return Ok(());
                }
            }
        };
        let outcome = attend();
        summary.measure(
            &expanded,
            &monitor,
            0,
            Some(Health::new(client.xruns(), server.map(|server| server.dropped()))),
        );
        output.print(&summary, &summary).and(outcome)
    }
}

/// A card with too few ports still plays what it can.
fn join_card(client: &Client) -> Result<()> {
    let left_over = client.join_card(true).map_err(explain)?;
    if !left_over.is_empty() {
        let warning = Diagnostic::new(format!("the sound card has no port for `{}`", left_over.join("`, `")));
        terminal::warn(&warning.help("join what is left over with `jack_connect`, or give the graph fewer channels"));
    }
    Ok(())
}

fn check_rate(graph: &Graph, wanted: u32, found: u32) -> Result<()> {
    if wanted == found {
        return Ok(());
    }
    let cause = format!("the graph runs at {wanted} Hz, and the JACK server at {found} Hz");
    Err(graph.error_at_setting("sample_rate", None, cause).help(format!(
        "start the server with `-r {wanted}`; a graph with `platform: \"host\"` and no `sample_rate` follows the server"
    )))
}
