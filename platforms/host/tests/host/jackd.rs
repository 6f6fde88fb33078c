//! A real JACK server with the dummy driver, under a name that no other test is using.

use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sdf_host::jack::Client;

/// Long enough that a busy machine seldom misses one.
pub const PERIOD: usize = 2048;

/// A name that is this test's until it is dropped. JACK has room for eight servers on a machine, and one that was
/// killed keeps its place until its name is used again, so the names are few.
pub struct Name {
    pub text: String,
    _claim: UnixListener,
}

impl Name {
    pub fn claim() -> Name {
        let claim = |number: usize| {
            let text = format!("sdf-test-{number}");
            Some(Name { _claim: UnixListener::bind_addr(&SocketAddr::from_abstract_name(&text).ok()?).ok()?, text })
        };
        wait_for("a free name for a server", || (0..6).find_map(claim))
    }
}

/// libjack serves one server at a time in a process, so tests take turns.
pub fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Jackd {
    process: Child,
    pub name: Name,
    _turn: MutexGuard<'static, ()>,
}

impl Jackd {
    pub fn start() -> Jackd {
        let (_turn, name, mut command) = (take_turn(), Name::claim(), Command::new("jackd"));
        command.args(["-n", &name.text, "-d", "dummy", "-r", "48000", "-p", &PERIOD.to_string()]);
        let process = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let server = Jackd { process: process.expect("this test needs jackd: run scripts/setup.sh"), name, _turn };
        drop(client(&server.name, "wait"));
        server
    }
}

impl Drop for Jackd {
    fn drop(&mut self) {
        terminate(&mut self.process);
    }
}

/// Asks a process to end, and waits until it has.
pub fn terminate(process: &mut Child) {
    if process.try_wait().unwrap().is_none() {
        Command::new("kill").arg(process.id().to_string()).status().unwrap();
        process.wait().unwrap();
    }
}

/// Clients of one name on two servers can clash as they open, so the server's name is part of the client's.
pub fn client(server: &Name, role: &str) -> Client {
    wait_for("the server", || Client::open(&format!("{}-{role}", server.text), Some(&server.text)).ok())
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}
