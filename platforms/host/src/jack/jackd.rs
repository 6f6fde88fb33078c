//! A JACK server that we start, and that ends when we do.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use super::Client;
use crate::Error;

const POLL: Duration = Duration::from_millis(50);
/// How many polls a server gets to start or to stop.
const PATIENCE: usize = 400;

pub struct Jackd {
    child: Child,
    name: String,
    log: File,
}

impl Jackd {
    pub fn start(name: &str, arguments: &[String]) -> Result<Self, Error> {
        if Client::open("sdf-alloc", Some(name)).is_ok() {
            return Err(Error::JackdStopped { log: format!("a server named `{name}` is already running") });
        }
        let spawn = || {
            let log = tempfile::tempfile()?;
            let mut command = Command::new("jackd");
            command.args(["--name", name]).args(arguments);
            // In a group of its own, it outlives Ctrl-C for long enough that its clients can leave first.
            command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?).process_group(0);
            #[cfg(target_os = "linux")]
            // SAFETY: `prctl` is safe to call between fork and exec.
            unsafe {
                command.pre_exec(|| Ok(_ = libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM)));
            }
            Ok(Self { child: command.spawn()?, name: name.into(), log })
        };
        spawn().map_err(|error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => Error::NoJack("there is no `jackd` command".into()),
            _ => Error::io("start jackd")(error),
        })
    }

    /// Waits for the server to take a client.
    pub fn client(&mut self, name: &str) -> Result<Client, Error> {
        for _ in 0..PATIENCE {
            self.check()?;
            match Client::open(name, Some(&self.name)) {
                Err(Error::NoServer { .. }) => sleep(POLL),
                result => return result,
            }
        }
        Err(Error::NoServer { server: self.name.clone() })
    }

    /// Fails, with its last words, if the server has stopped.
    pub fn check(&mut self) -> Result<(), Error> {
        const LAST_LINES: usize = 6;
        if self.is_running() {
            return Ok(());
        }
        let mut bytes = Vec::new();
        let rewound = self.log.seek(SeekFrom::End(-4096)).or_else(|_| self.log.seek(SeekFrom::Start(0)));
        rewound.and_then(|_| self.log.read_to_end(&mut bytes)).map_err(Error::io("read what jackd said"))?;
        let text = String::from_utf8_lossy(&bytes);
        let lines: Vec<_> = text.lines().collect();
        Err(Error::JackdStopped { log: lines[lines.len().saturating_sub(LAST_LINES)..].join("\n") })
    }

    fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }
}

impl Drop for Jackd {
    /// A server that is killed outright keeps one of the machine's eight places for servers, so it is asked first.
    fn drop(&mut self) {
        if self.is_running() {
            // SAFETY: the child has not been reaped, so the number is still its own.
            unsafe { libc::kill(self.child.id() as libc::pid_t, libc::SIGTERM) };
        }
        for _ in 0..PATIENCE {
            if !self.is_running() {
                return;
            }
            sleep(POLL);
        }
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}
