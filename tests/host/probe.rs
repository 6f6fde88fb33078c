//! Plays known noise into JACK and records what comes back, and runs the live commands in between.
//!
//! A busy machine can spoil any period, so nothing here is timed: tests wait for a stretch of the right sound.

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sdf_host::jack::{Client, Ports};

use super::jackd::{Name, PERIOD, client, terminate, wait_for};
use crate::support::Folder;

pub const PERIODS_A_SECOND: usize = 48_000_usize.div_ceil(PERIOD);

/// What the source plays, as a function of its own count of frames.
pub fn signal(channel: usize, frame: i64) -> f64 {
    f64::from(fastrand::Rng::with_seed((frame as u64) << 2 | channel as u64).i16(..)) / 65536.0
}

pub struct Source {
    pub client: Client,
    /// The first frame of the period that it last played.
    frame: Arc<AtomicI64>,
    stall: Arc<AtomicBool>,
}

impl Source {
    pub fn start(server: &Name, channels: usize) -> Source {
        let (frame, stall) = (Arc::new(AtomicI64::new(0)), Arc::new(AtomicBool::new(false)));
        let mut source = Source { client: client(server, "source"), frame: frame.clone(), stall: stall.clone() };
        let play = move |_: &[f64], output: &mut [f64]| {
            if stall.load(SeqCst) {
                std::thread::sleep(Duration::from_secs_f64(3.2 * PERIOD as f64 / 48_000.0));
                stall.store(false, SeqCst);
            }
            let first = frame.fetch_add(PERIOD as i64, SeqCst) + PERIOD as i64;
            for (index, sample) in output.iter_mut().enumerate() {
                *sample = signal(index % channels, first + (index / channels) as i64);
            }
        };
        source.client.start(Ports::new(0, channels), play).unwrap();
        source
    }

    /// Holds up the audio thread for three periods.
    pub fn stall(&self) {
        self.stall.store(true, SeqCst);
        wait_for("the stall", || (!self.stall.load(SeqCst)).then_some(()));
    }
}

/// One recorded period.
#[derive(Clone)]
pub struct Period {
    /// The source's first frame in the same cycle.
    pub first: i64,
    pub samples: Vec<f64>,
}

impl Period {
    /// Each sample with its channel and frame.
    pub fn each(&self) -> impl Iterator<Item = (usize, i64, f64)> {
        let channels = self.samples.len() / PERIOD;
        self.samples
            .iter()
            .enumerate()
            .map(move |(index, &sample)| (index % channels, self.first + (index / channels) as i64, sample))
    }

    pub fn is(&self, expected: impl Fn(usize, i64) -> f64) -> bool {
        self.each().all(|(channel, frame, sample)| (sample - expected(channel, frame)).abs() < 1e-5)
    }
}

pub struct Sink {
    pub client: Client,
    periods: Arc<Mutex<Vec<Period>>>,
}

impl Sink {
    pub fn start(server: &Name, role: &str, channels: usize, source: &Source) -> Sink {
        let (periods, frame) = (Arc::new(Mutex::new(Vec::new())), source.frame.clone());
        let mut sink = Sink { client: client(server, role), periods: periods.clone() };
        let record = move |input: &[f64], _: &mut [f64]| {
            periods.lock().unwrap().push(Period { first: frame.load(SeqCst), samples: input.to_vec() });
        };
        sink.client.start(Ports::new(channels, 0), record).unwrap();
        sink
    }

    /// What has been recorded since the last call.
    pub fn take(&self) -> Vec<Period> {
        std::mem::take(&mut self.periods.lock().unwrap())
    }

    /// Waits for `count` periods in a row that are as expected, and returns all that it took meanwhile.
    #[track_caller]
    pub fn hear(&self, count: usize, expected: impl Fn(usize, i64) -> f64) -> Vec<Period> {
        let (mut heard, mut right) = (Vec::new(), 0);
        wait_for("the right sound", || {
            for period in self.take() {
                right = if period.is(&expected) { right + 1 } else { 0 };
                heard.push(period);
            }
            (right >= count).then_some(())
        });
        heard
    }
}

/// Whether the periods follow one another with none missing.
pub fn unbroken(periods: &[Period]) -> bool {
    periods.windows(2).all(|pair| pair[1].first == pair[0].first + PERIOD as i64)
}

/// Gives a check several tries, since the machine may spoil one. A fault in the tool spoils them all.
#[track_caller]
pub fn on_some_try(what: &str, mut check: impl FnMut() -> bool) {
    let passed = (1..=6).find(|_| check());
    println!("{what}: passed on try {}", passed.unwrap_or_else(|| panic!("{what}: failed on every try")));
}

/// A live command, which is stopped when this is dropped.
pub struct Live<'a> {
    pub process: Child,
    folder: &'a Folder,
    label: String,
}

impl<'a> Live<'a> {
    /// Starts it, with `--json`, and waits until it says `ready`.
    pub fn start(folder: &'a Folder, label: &str, arguments: &str, ready: &str) -> Live<'a> {
        Live::of(folder.command(), folder, label, arguments, ready)
    }

    /// The same, with a command that has been set up for it.
    pub fn of(mut command: Command, folder: &'a Folder, label: &str, arguments: &str, ready: &str) -> Live<'a> {
        let [stdout, stderr] =
            ["json", "log"].map(|kind| File::create(folder.path(&format!("{label}.{kind}"))).unwrap());
        // The tests themselves may be running under `nohup`, whose deafness the command would inherit.
        let hear_hang_ups = || {
            // SAFETY: this installs no handler.
            unsafe { libc::signal(libc::SIGHUP, libc::SIG_DFL) };
            Ok(())
        };
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe { command.pre_exec(hear_hang_ups) };
        let process = command.arg("--json").args(arguments.split(' ')).stdout(stdout).stderr(stderr).spawn().unwrap();
        let mut live = Live { process, folder, label: label.into() };
        wait_for(ready, || {
            assert!(live.process.try_wait().unwrap().is_none(), "{}", live.log());
            live.log().contains(ready).then_some(())
        });
        live
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path(&format!("{}.log", self.label))).unwrap()
    }

    pub fn osc(&self) -> String {
        self.log().split_once("OSC on ").unwrap().1.lines().next().unwrap().into()
    }

    /// Waits for it to end, and gives its exit status.
    #[track_caller]
    pub fn end(&mut self) -> Option<i32> {
        wait_for("the command to end", || self.process.try_wait().unwrap()).code()
    }

    /// Ends it in good order, and gives its summary.
    pub fn stop(mut self) -> serde_json::Value {
        terminate(&mut self.process);
        assert!(self.process.wait().unwrap().success(), "{}", self.log());
        serde_json::from_reader(File::open(self.folder.path(&format!("{}.json", self.label))).unwrap()).unwrap()
    }
}

impl Drop for Live<'_> {
    fn drop(&mut self) {
        terminate(&mut self.process);
    }
}
