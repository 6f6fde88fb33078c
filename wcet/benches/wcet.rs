//! How tight the bounds are and how long they take, beside one run of the same function on the simulator.

#[path = "../tests/bounds/rig.rs"]
pub mod rig;

use std::time::Instant;

use fastrand::Rng;
use rig::{INPUT, assemble, build};

/// The best of a few tries, in milliseconds.
fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}

fn main() {
    let (built, arguments) = (build("programs.c", include_str!("programs.c"), &["-O2"]), [INPUT, 0, 0, 0]);
    println!("| Function | Bound, cycles | Slowest of 20 runs | Analysis, ms | One simulated run, ms |");
    println!("|---|---:|---:|---:|---:|");
    for function in ["biquads", "fir", "fft", "gate"] {
        let (bound, slowest) = built.check(function, [arguments; 20]);
        let analysis = time(|| built.bound(function));
        let run = time(|| built.run(function, arguments, &mut Rng::with_seed(1)));
        println!("| `{function}` | {bound} | {slowest} | {analysis:.1} | {run:.1} |");
    }
    for function in ["until_zero", "never_equal"] {
        println!("| `{function}` | refused | | {:.1} | |", time(|| built.program.bound(function).unwrap_err()));
    }
    let jobs: String =
        (0..300).map(|tag| format!("lw t0, 0(s0); beqz t0, 1f; wait t0, {tag}; mark {tag}; 1:\n")).collect();
    let executor = assemble(&format!("function main; {jobs} fence; j main"));
    println!(
        "| An executor of 300 optional jobs | | | {:.1} | |",
        time(|| executor.program.stretches("main").unwrap())
    );
}
