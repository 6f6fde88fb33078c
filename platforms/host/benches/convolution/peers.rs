//! Runs BruteFIR and zita-convolver on the same taps and input.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Run;

pub struct Peers {
    folder: tempfile::TempDir,
}

impl Peers {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("zita.cpp"), include_str!("zita.cpp")).unwrap();
        let options = "-std=c++17 -O2 -Wall -Wextra -Werror zita.cpp -o zita -lzita-convolver -lpthread";
        let built = Command::new("c++").current_dir(&folder).args(options.split(' ')).status();
        assert!(built.is_ok_and(|status| status.success()), "this needs libzita-convolver-dev: run scripts/setup.sh");
        // BruteFIR never waits for its workers. As a subreaper, this process inherits them and their CPU time.
        // SAFETY: the call takes no pointers.
        assert_eq!(unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) }, 0);
        Self { folder }
    }

    pub fn load(&self, taps: &[f32], input: &[f32]) {
        for (name, samples) in [("taps", taps), ("input", input), ("short", &input[..4096])] {
            fs::write(self.folder.path().join(name), samples.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())
                .unwrap();
        }
    }

    /// With measured FFTW plans, and the better of its scalar and vector modes.
    pub fn zita(&self, block: usize) -> Run {
        let run = |options: &str| {
            let mut command = Command::new(self.folder.path().join("zita"));
            command.current_dir(&self.folder).args(["taps", "input", "output", &block.to_string(), options]);
            let seconds = String::from_utf8(command.output().unwrap().stdout).unwrap().trim().parse().unwrap();
            Run { seconds, output: floats(&self.folder.path().join("output")) }
        };
        Run::best(["1", "3", "1", "3"].map(run))
    }

    /// Set-up is timed on a short input and taken off, after a first run has made the FFTW plans.
    pub fn brutefir(&self, taps: usize, block: usize) -> Run {
        let [_, set_up, whole] = ["short", "short", "input"].map(|input| self.time_brutefir(input, taps, block));
        Run { seconds: whole - set_up, output: floats(&self.folder.path().join("output")) }
    }

    fn time_brutefir(&self, input: &str, taps: usize, block: usize) -> f64 {
        let partitions = taps / block;
        let configuration = format!(
            r#"sampling_rate: 48000; filter_length: {block},{partitions}; float_bits: 32; show_progress: false;
            overflow_warnings: false; lock_memory: false; modules_path: "/usr/lib/brutefir"; convolver_config: "wisdom";
            coeff 0 {{ filename: "taps"; format: "FLOAT_LE"; }};
            input 0 {{ device: "file" {{ path: "{input}"; }}; sample: "FLOAT_LE"; channels: 1; }};
            output 0 {{ device: "file" {{ path: "output"; }}; sample: "FLOAT_LE"; channels: 1; }};
            filter 0 {{ from_inputs: 0; to_outputs: 0; coeff: 0; }};"#
        );
        fs::write(self.folder.path().join("configuration"), configuration).unwrap();
        let before = reaped_seconds();
        let mut command = Command::new("brutefir");
        command.current_dir(&self.folder).args(["-nodefault", "-quiet", "configuration"]).stderr(Stdio::null());
        assert!(command.status().expect("this needs brutefir: run scripts/setup.sh").success());
        reaped_seconds() - before
    }
}

/// Waits for every child, and gives the CPU time of all so far.
fn reaped_seconds() -> f64 {
    // SAFETY: `wait` accepts a null status, and `usage` is plain data of the right type.
    let usage = unsafe {
        while libc::wait(std::ptr::null_mut()) > 0 {}
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6).sum()
}

fn floats(path: &Path) -> Vec<f32> {
    fs::read(path).unwrap().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
}
