//! Runs `sdf-alloc` in a scratch folder, as a user would.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use sdf_files::{Bits, Sound};
use serde_json::Value;

/// The samples of each channel.
pub type Channels = Vec<Vec<f64>>;

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// An empty folder that goes when the test ends.
pub struct Folder(tempfile::TempDir);

/// How a command ended.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `graph.ron`.
    pub fn with_graph(text: &str) -> Folder {
        let folder = Folder::new();
        folder.write("graph.ron", text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn write_wav(&self, name: &str, sample_rate: u32, channels: &[Vec<f64>]) {
        sdf_files::write_sound(self.path(name), &Sound::new(sample_rate, channels.to_vec()), Bits::Float).unwrap();
    }

    pub fn read_wav(&self, name: &str) -> Channels {
        sdf_files::read_sound(self.path(name)).unwrap().channels
    }

    /// The tool, ready to run in this folder.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sdf-alloc"));
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> Ran {
        Ran::of(self.command().args(arguments))
    }

    /// Runs a command that must succeed, with `--json`.
    pub fn json(&self, arguments: &[&str]) -> Value {
        let ran = self.run(&[arguments, &["--json"]].concat()).succeeded();
        serde_json::from_str(&ran.stdout).unwrap()
    }

    /// Plays 48 kHz `input` through `graph` with `sim` or `run`, and gives the report and the output. There is no tail
    /// unless `options` asks for one.
    pub fn play(&self, command: &str, graph: &str, input: &[Vec<f64>], options: &[&str]) -> (Value, Channels) {
        self.write_wav("in.wav", 48_000, input);
        let tail: &[&str] = if options.contains(&"--tail") { &[] } else { &["--tail", "0"] };
        let report = self.json(&[&[command, graph, "-i", "in.wav", "-o", "out.wav"], tail, options].concat());
        (report, self.read_wav("out.wav"))
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    pub fn succeeded(self) -> Ran {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self
    }

    /// It must have exited with 1, and said all of these.
    #[track_caller]
    pub fn refused(self, phrases: &[&str]) -> Ran {
        assert_eq!(self.code, Some(1), "{}{}", self.stdout, self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "{phrase:?} is not in:\n{}", self.stderr);
        }
        self
    }
}

/// Seeded white noise, on the 24-bit grid so that the ADC keeps it exactly.
pub fn noise(seed: u64, frames: usize, peak: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| ((2.0 * random.f64() - 1.0) * peak * 8_388_607.0).round() / 8_388_608.0).collect()
}

/// Silence, but for 0.5 in the first frame.
pub fn impulse(frames: usize) -> Vec<f64> {
    (0..frames).map(|frame| if frame == 0 { 0.5 } else { 0.0 }).collect()
}

/// The report's entry for a node.
pub fn node<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["nodes"].as_array().unwrap().iter().find(|node| node["name"] == name).unwrap()
}

/// How far `output` is above its error from `exact`, in dB.
pub fn snr(output: &[f64], exact: impl Fn(usize) -> f64) -> f64 {
    let powers =
        output.iter().enumerate().map(|(frame, sample)| (exact(frame).powi(2), (sample - exact(frame)).powi(2)));
    let (signal, error) = powers.fold((0.0, 0.0), |sum, each| (sum.0 + each.0, sum.1 + each.1));
    10.0 * (signal / error).log10()
}

/// Every graph for the board in a folder, and in those below it.
pub fn board_graphs(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let for_the_board = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == "ron")
            && !std::fs::read_to_string(path).unwrap().contains(r#"platform: "host""#)
    };
    paths.flat_map(|path| if path.is_dir() { board_graphs(&path) } else { vec![path] }).filter(for_the_board).collect()
}
