//! Turns the signals that would end the process into a request to end in good order.

use std::ffi::c_int;
use std::io;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
use signal_hook::iterator::Signals;

/// A closing terminal, `timeout` and systemd each send two signals at once. Only a later one means "stop waiting".
const GRACE: Duration = Duration::from_secs(2);

/// When the first signal came.
pub struct Interruption(Arc<OnceLock<Instant>>);

impl Interruption {
    /// From now on a signal is only noted, unless an earlier one has gone unheeded.
    pub fn catch() -> io::Result<Interruption> {
        let others = [SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];
        // Under `nohup`, a hang-up must stay ignored.
        let others = others.into_iter().filter(|&signal| signal != SIGHUP || !is_ignored(signal));
        let mut signals = Signals::new([SIGINT, SIGTERM].into_iter().chain(others))?;
        let first = Arc::new(OnceLock::new());
        let interruption = Interruption(first.clone());
        std::thread::Builder::new().name("sdf-signals".into()).spawn(move || {
            for signal in signals.forever() {
                if first.get_or_init(Instant::now).elapsed() > GRACE {
                    _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            }
        })?;
        Ok(interruption)
    }

    pub fn has_come(&self) -> bool {
        self.0.get().is_some()
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only reads the present one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
