//! Every way in which a live command ends: it leaves nothing behind, and never calls a failure success.

use std::net::UdpSocket;
use std::process::Command;

use super::jackd::{Jackd, Name, PERIOD, take_turn, wait_for};
use super::mock;
use super::probe::Live;
use crate::support::{Folder, Ran};

fn folder() -> Folder {
    Folder::with_graph(r#"(platform: "host", connections: ["in -> out"])"#)
}

fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// It asks the kernel, since trying the port could take it from under the server.
fn is_listening(port: u16) -> bool {
    let sockets = std::fs::read_to_string("/proc/net/udp").unwrap();
    let mut addresses = sockets.lines().filter_map(|line| line.split_whitespace().nth(1));
    addresses.any(|address| address.ends_with(&format!(":{port:04X}")))
}

fn is_running(server: &Name) -> bool {
    Ran::of(Command::new("jack_lsp").args(["-s", &server.text]).env("JACK_NO_START_SERVER", "1")).code == Some(0)
}

fn signal(live: &Live, name: &str) {
    Ran::of(Command::new("kill").args(["-s", name, &live.process.id().to_string()])).succeeded();
}

fn words(text: &str) -> Vec<&str> {
    text.split(' ').collect()
}

fn leader<'a>(folder: &'a Folder, port: u16, server: &Name, options: &str) -> Live<'a> {
    let arguments = format!("leader --address 127.0.0.1:{port} --server {}{options}", server.text);
    let leader = Live::start(folder, "leader", &arguments, "Leading");
    wait_for("NetJACK2 to listen", || is_listening(port).then_some(()));
    leader
}

fn node<'a>(folder: &'a Folder, port: u16, server: &Name, channel: usize, ready: &str) -> Live<'a> {
    let name = &server.text;
    let arguments = format!("node graph.ron --leader 127.0.0.1:{port} --server {name} --first-channel {channel}");
    Live::start(folder, name, &arguments, ready)
}

#[test]
fn a_leader_unloads_its_listener_whatever_signal_ends_it() {
    let (folder, server) = (folder(), Jackd::start());
    for name in ["HUP", "QUIT", "INT", "TERM", "USR1"] {
        let port = free_port();
        let mut leader = leader(&folder, port, &server.name, "");
        signal(&leader, name);
        assert_eq!(leader.end(), Some(0), "{name}: {}", leader.log());
        assert!(!is_listening(port) && is_running(&server.name), "{name}");
    }
}

#[test]
fn a_hang_up_ends_the_servers_that_a_leader_and_a_node_started() {
    let _turn = take_turn();
    let (folder, port, servers) = (folder(), free_port(), [Name::claim(), Name::claim()]);
    let leader = leader(&folder, port, &servers[0], &format!(" -- dummy -p {PERIOD}"));
    let node = node(&folder, port, &servers[1], 1, "Live as");
    let hang_up = |mut live: Live, server: &Name| {
        signal(&live, "HUP");
        assert_eq!(live.end(), Some(0), "{}", live.log());
        assert!(!is_running(server));
    };
    hang_up(leader, &servers[0]);
    wait_for("the node to notice", || node.log().contains("Lost the leader").then_some(()));
    hang_up(node, &servers[1]);
}

#[test]
fn run_reports_on_any_signal_but_stays_deaf_to_hang_ups_under_nohup() {
    let folder = folder();
    for name in ["HUP", "QUIT"] {
        let mut live = mock::run(&folder);
        signal(&live, name);
        assert_eq!(live.end(), Some(0), "{name}");
        assert_eq!(live.stop()["measured"]["xruns"], 0);
    }
    let mut nohup = Command::new("nohup");
    nohup.arg(folder.command().get_program()).current_dir(folder.path("")).env("LD_LIBRARY_PATH", folder.path("mock"));
    let live = Live::of(nohup, &folder, "nohup", "run graph.ron --jack", "Live as");
    let status = std::fs::read_to_string(format!("/proc/{}/status", live.process.id())).unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() & 1, 1, "the lowest bit is SIGHUP's");
}

#[test]
fn a_server_that_goes_is_an_error_by_either_callback() {
    let folder = folder();
    let lead = format!("leader --address 127.0.0.1:{}", free_port());
    for (arguments, ready) in [("run graph.ron --jack", "Live as"), (&lead, "Leading")] {
        for (order, reason) in [(b's', "it gave no reason"), (b'i', "the mock was told to")] {
            let mut live = Live::of(mock::command(&folder), &folder, "live", arguments, ready);
            mock::order(&mut live, order);
            assert_eq!(live.end(), Some(1));
            assert!(live.log().contains(&format!("the JACK server has gone: {reason}")), "{}", live.log());
        }
    }
}

#[test]
fn a_leader_that_cannot_listen_says_so() {
    let (folder, server) = (folder(), Jackd::start());
    let refused = |port: u16, phrase: &str| {
        let arguments = format!("leader --address 127.0.0.1:{port} --server {} --seconds 1", server.name.text);
        assert!(!folder.run(&words(&arguments)).refused(&[phrase]).stderr.contains("Leading"));
    };
    // NetJACK2 needs the port on every address, and not only on its own.
    for holder in ["127.0.0.1:0", "127.0.0.2:0"] {
        let holder = UdpSocket::bind(holder).unwrap();
        refused(holder.local_addr().unwrap().port(), "is taken");
    }
    let port = free_port();
    let first = leader(&folder, port, &server.name, "");
    refused(free_port(), "one leader a server");
    assert!(is_listening(port));
    first.stop();
}

#[test]
fn a_channel_without_its_port_has_not_joined() {
    let (folder, server, nodes) = (folder(), Jackd::start(), [Name::claim(), Name::claim()]);
    for (option, prefix) in [("--to", "nosuch:p_"), ("--from", "nosuch:c_"), ("--to", "system:capture_")] {
        let (port, name) = (free_port(), &server.name.text);
        let arguments = format!("leader --address 127.0.0.1:{port} --server {name} --seconds 0.1 {option} {prefix}");
        folder.run(&words(&arguments)).refused(&[&format!("error: `{option}`"), prefix]);
        assert!(!is_listening(port));
    }

    let port = free_port();
    let mut alone = leader(&folder, port, &server.name, " --to nosuch:p_");
    let waiting = node(&folder, port, &nodes[0], 1, "Looking");
    assert_eq!(alone.end(), Some(1));
    assert!(alone.log().contains("`nosuch:p_1`") && !alone.log().contains("joined"), "{}", alone.log());
    assert!(!is_listening(port));
    drop(waiting);

    // The card has two channels. The node that has one of them plays on.
    let mut leader = leader(&folder, port, &server.name, "");
    let _right = node(&folder, port, &nodes[0], 1, "Live as");
    wait_for("the first node", || leader.log().contains("Channel 1 joined").then_some(()));
    let _wrong = node(&folder, port, &nodes[1], 3, "Looking");
    wait_for("the warning", || leader.log().contains("warning: a node needs the JACK port `system:").then_some(()));
    assert!(leader.process.try_wait().unwrap().is_none());
    signal(&leader, "TERM");
    assert_eq!(leader.end(), Some(1));
    assert!(!leader.log().contains("Channel 3"), "{}", leader.log());
}

#[test]
fn connect_tells_of_the_ports_that_the_card_lacks() {
    let (folder, server) = (folder(), Jackd::start());
    let connect = "run graph.ron --jack --connect --seconds 0.1";
    let ran = Ran::of(mock::command(&folder).args(words(connect))).refused(&["no sound card with capture ports"]);
    assert!(!ran.stderr.contains("Live as"));

    let name = &server.name.text;
    let on_card = || folder.run(&words(&format!("{connect} --server {name} --name {name}-run"))).succeeded().stderr;
    assert!(!on_card().contains("warning"));
    folder.write("graph.ron", r#"(platform: "host", inputs: 3, connections: ["in -> out"])"#);
    let said = on_card();
    assert!(said.contains(&format!("no port for `{name}-run:in_3`, `{name}-run:out_3`")), "{said}");
}
