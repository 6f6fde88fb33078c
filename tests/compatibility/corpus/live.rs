//! The commands that need something at the other end: a JACK server on the dummy driver, or a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::net::UdpSocket;
use std::process::{Child, Command, Output};
use std::time::{Duration, Instant};

use serialport::{SerialPort, TTYPort};

use super::super::jackd::{Name, PERIOD, take_turn, wait_for};
use super::outcome::Outcome;
use super::{Outcomes, Trial};

/// What `inputs/secret.txt` holds. One end reads the file and the other the variable, so both must work.
const SECRET: &str = "correct horse";

pub fn observe(trial: &Trial) -> Outcomes {
    let mut outputs = under_jack(trial);
    outputs.push(("load", load(trial)));
    outputs.iter().map(|(name, output)| (name.to_string(), Outcome::of(output))).collect()
}

fn under_jack(trial: &Trial) -> Vec<(&'static str, Output)> {
    let _turn = take_turn();
    let names = [Name::claim(), Name::claim()];
    let [server, node_server] = names.each_ref().map(|name| &name.text);
    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();

    let driver = format!("dummy -r 48000 -p {PERIOD}");
    let line = format!("sdf-alloc leader --json --address {address} --server {server} -- {driver}");
    let leader = Running::start(trial, "leader", &line, "Leading");
    let line = format!("sdf-alloc run inputs/host.ron --json --jack --server {server} --name {server}-rig --connect");
    let run = trial.run(&format!("{line} --seconds 0.2"));

    let link = format!("--leader {address} --first-channel 1 --round-trip 3 --server {node_server}");
    let line = format!("sdf-alloc node inputs/host.ron --json {link} --osc 0 --secret-file inputs/secret.txt");
    let node = Running::start(trial, "node", &line, "Live as");
    let osc = wait_for("the node's port", || Some(node.log().split_once("OSC on ")?.1.split_once('\n')?.0.to_owned()));
    let line = format!("sdf-alloc set inputs/host.ron --json --osc {osc} --preset quiet level.db=-6 cab.bypass=true");
    let set = trial.command(&line).env("SDF_ALLOC_SECRET", SECRET).output().unwrap();

    // JACK can hang a leader that stops while a node is leaving.
    wait_for("the node to join", || leader.log().contains("joined").then_some(()));
    let node = node.stop();
    wait_for("the node to leave", || leader.log().contains("left").then_some(()));
    vec![("run --jack", run), ("set --osc", set), ("node", node), ("leader", leader.stop())]
}

/// Loads firmware into a cable that agrees to everything.
fn load(trial: &Trial) -> Output {
    let (mut ours, theirs) = TTYPort::pair().unwrap();
    ours.set_timeout(Duration::from_millis(20)).unwrap();
    let line = format!("sdf-alloc load inputs/small.ron --json --port {}", theirs.name().unwrap());
    std::thread::scope(|scope| {
        let tool = scope.spawn(|| trial.run(&line));
        let mut greeting = Vec::new();
        let mut byte = [0];
        while !tool.is_finished() {
            if ours.read_exact(&mut byte).is_ok() && greeting.len() < 4 {
                greeting.push(byte[0]);
                if greeting.len() == 4 {
                    ours.write_all(&[&greeting[..], b"R....", &greeting[..], b"S...."].concat()).unwrap();
                }
            }
        }
        tool.join().unwrap()
    })
}

/// A command that runs until it is stopped or dropped.
struct Running<'a> {
    process: Child,
    trial: &'a Trial,
    label: &'static str,
}

impl<'a> Running<'a> {
    /// Starts it, and waits until it says `ready`.
    fn start(trial: &'a Trial, label: &'static str, line: &str, ready: &str) -> Running<'a> {
        let [stdout, stderr] = ["out", "log"].map(|kind| File::create(trial.path(format!("{label}.{kind}"))).unwrap());
        let process = trial.command(line).stdout(stdout).stderr(stderr).spawn().unwrap();
        let mut running = Running { process, trial, label };
        wait_for(ready, || {
            assert!(running.process.try_wait().unwrap().is_none(), "{line}\n{}", running.log());
            running.log().contains(ready).then_some(())
        });
        running
    }

    fn log(&self) -> String {
        std::fs::read_to_string(self.trial.path(format!("{}.log", self.label))).unwrap()
    }

    /// Asks it to end, and kills it if it has not within half a minute.
    fn end(&mut self) {
        let deadline = Instant::now() + Duration::from_secs(30);
        if self.process.try_wait().unwrap().is_none() {
            Command::new("kill").arg(self.process.id().to_string()).status().unwrap();
        }
        while self.process.try_wait().unwrap().is_none() {
            if Instant::now() > deadline {
                self.process.kill().unwrap();
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn stop(mut self) -> Output {
        self.end();
        let stdout = std::fs::read(self.trial.path(format!("{}.out", self.label))).unwrap();
        Output { status: self.process.wait().unwrap(), stdout, stderr: self.log().into() }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.end();
    }
}
