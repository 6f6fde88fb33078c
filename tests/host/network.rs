//! A leader and two nodes on loopback, each convolving two channels with one-second responses.
//! `SDF_NETWORK_SECONDS` sets how long they must stay aligned.

use std::net::UdpSocket;

use super::jackd::{Name, PERIOD, take_turn, wait_for};
use super::probe::{Live, PERIODS_A_SECOND, Period, Sink, Source, on_some_try, signal, unbroken};
use crate::support::Folder;

const ROUND_TRIP: i64 = 2 * PERIOD as i64;

/// The places and sizes of a response's taps that are not zero.
fn taps(response: usize, channel: usize) -> [(usize, f64); 2] {
    [(10 * response + channel, 0.5), (47_999 - 1000 * response, [0.25, -0.25][channel])]
}

fn write_response(folder: &Folder, response: usize) {
    let mut channels = vec![vec![0.0; 48_000]; 2];
    for (channel, samples) in channels.iter_mut().enumerate() {
        taps(response, channel).into_iter().for_each(|(place, size)| samples[place] = size);
    }
    folder.write_wav(&format!("{response}.wav"), 48_000, &channels);
}

/// What a node's two channels should give with a response.
fn through(node: usize, response: usize) -> impl Fn(usize, i64) -> f64 + Copy {
    move |channel, frame| {
        let echo = |(place, size): (usize, f64)| size * signal(2 * node + channel, frame - ROUND_TRIP - place as i64);
        taps(response, channel).into_iter().map(echo).sum()
    }
}

/// Whether every sample is a blend of the two sounds, in a share that creeps from none to all.
fn is_a_smooth_crossfade(periods: &[Period], old: impl Fn(usize, i64) -> f64, new: impl Fn(usize, i64) -> f64) -> bool {
    let mut last = [(periods[0].first, 0.0); 2];
    periods.iter().flat_map(Period::each).all(|(channel, frame, sample)| {
        let (from, to) = (old(channel, frame), new(channel, frame));
        if (to - from).abs() < 0.05 {
            return (from.min(to) - 1e-5..from.max(to) + 1e-5).contains(&sample);
        }
        let share = (sample - from) / (to - from);
        let (since, before) = std::mem::replace(&mut last[channel], (frame, share));
        (-1e-4..1e-4 + 1e-3 * (frame - since) as f64).contains(&(share - before))
    })
}

struct Network {
    folder: Folder,
    /// The leader's server, and each node's.
    servers: [Name; 3],
    address: String,
}

impl Network {
    fn new() -> Network {
        let graph = r#"(platform: "host", inputs: 2, nodes: {"room": Convolution(ir: "0.wav")}, connections: ["in -> room -> out"])"#;
        let folder = Folder::with_graph(graph);
        (0..2).for_each(|response| write_response(&folder, response));
        let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        Network { folder, servers: [(); 3].map(|()| Name::claim()), address }
    }

    fn leader(&self) -> Live<'_> {
        let (address, name) = (&self.address, &self.servers[0].text);
        let ports = format!("--from {name}-source:out_ --to {name}-sink:in_");
        let arguments = format!("leader --address {address} --server {name} {ports} -- dummy -r 48000 -p {PERIOD}");
        Live::start(&self.folder, "leader", &arguments, "Leading")
    }

    fn node(&self, node: usize) -> Live<'_> {
        let (address, name, first) = (&self.address, &self.servers[1 + node].text, 1 + 2 * node);
        let arguments = format!("node graph.ron --leader {address} --first-channel {first} --server {name} --osc 0");
        Live::start(&self.folder, name, &arguments, "Live as")
    }
}

#[test]
fn nodes_stay_aligned_swap_without_a_click_and_come_and_go() {
    let _turn = take_turn();
    let network = Network::new();
    let (leader, server) = (network.leader(), &network.servers[0]);
    let source = Source::start(server, 4);
    let all = Sink::start(server, "sink", 4, &source);
    let (first, mut second) = (network.node(0), Some(network.node(1)));
    let both = |channel: usize, frame| through(channel / 2, 0)(channel % 2, frame);
    let seconds = std::env::var("SDF_NETWORK_SECONDS").map_or(2, |text| text.parse().unwrap());
    on_some_try("aligned", || {
        all.hear(1, both);
        let heard: Vec<_> = (0..seconds).flat_map(|_| all.hear(PERIODS_A_SECOND, both)).collect();
        unbroken(&heard) && heard.iter().all(|period| period.is(both))
    });

    // A client that listens to a node is held up when that node goes, so the first node gets a listener of its own.
    let alone = Sink::start(server, "alone", 2, &source);
    for port in 1..=2 {
        assert!(
            source
                .client
                .connect(&format!("sdf-node-1:from_slave_{port}"), &format!("{}-alone:in_{port}", server.text))
        );
    }
    on_some_try("playing on alone", || {
        alone.hear(1, through(0, 0));
        second.take().unwrap().stop();
        wait_for("the leader to notice", || {
            leader.log().rsplit_once("Channel 4 ")?.1.starts_with("left").then_some(())
        });
        second = Some(network.node(1));
        all.take();
        all.hear(5, both);
        let heard = alone.take();
        unbroken(&heard) && heard.iter().all(|period| period.is(through(0, 0)))
    });

    let mut response = 0;
    on_some_try("swapping", || {
        let (old, new) = (through(0, response), through(0, 1 - response));
        response = 1 - response;
        alone.hear(1, old);
        network
            .folder
            .run(&["set", "graph.ron", "--osc", &first.osc(), &format!("room.ir={response}.wav")])
            .succeeded();
        let heard = alone.hear(2, new);
        unbroken(&heard) && is_a_smooth_crossfade(&heard, old, new)
    });
}
