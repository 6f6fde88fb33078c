//! The host's convolution, run through the engine on one thread, beside BruteFIR and zita-convolver.

#[path = "../../tests/host/networks.rs"]
mod networks;
mod peers;

use std::time::{Duration, Instant};

use networks::{convolutions, noise};
use sdf_design::network::Network;
use sdf_host::{Convolver, Engine};

const SECONDS: usize = 60;
const RATE: usize = 48_000;

struct Run {
    seconds: f64,
    output: Vec<f32>,
}

impl Run {
    fn best(runs: impl IntoIterator<Item = Run>) -> Run {
        runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
    }

    /// Against sums in `f64`, at 200 frames spread over the run.
    fn snr_db(&self, taps: &[f32], input: &[f32]) -> f64 {
        let (mut signal, mut error) = (0.0, 0.0);
        for frame in (0..input.len() - 4096).step_by((input.len() / 200) | 1) {
            let products = taps.iter().zip(input[..=frame].iter().rev()).map(|(&h, &x)| f64::from(h) * f64::from(x));
            let exact: f64 = products.sum();
            signal += exact * exact;
            error += (exact - f64::from(self.output[frame])).powi(2);
        }
        10.0 * (signal / error).log10()
    }
}

fn cpu_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid place for the answer.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// The best of three runs, and the slowest period: first as the algorithm makes it, taking each period's best time of
/// the three, and then as seen, with whatever else the machine did.
fn ours(network: &Network, input: &[f32], block: usize) -> (Run, [Duration; 2]) {
    let (mut periods, mut seen) = (vec![Duration::MAX; input.len().div_ceil(block)], Duration::ZERO);
    let runs = [(); 3].map(|()| {
        let (mut engine, mut samples) = (Engine::new(network, block, 1), input.to_vec());
        let (mut input, mut output) = (vec![0.0; block], vec![0.0; block]);
        let start = cpu_seconds();
        for (samples, best) in samples.chunks_mut(block).zip(&mut periods) {
            let start = Instant::now();
            input.iter_mut().zip(&*samples).for_each(|(to, &from)| *to = from.into());
            engine.process(&input, &mut output);
            samples.iter_mut().zip(&output).for_each(|(to, &from)| *to = from as f32);
            *best = start.elapsed().min(*best);
        }
        seen = seen.max(engine.monitor().measured().slowest_period);
        Run { seconds: cpu_seconds() - start, output: samples }
    });
    (Run::best(runs), [periods.into_iter().max().unwrap(), seen])
}

fn response(length: usize) -> Vec<f32> {
    noise::<f32>(2, length).into_iter().map(|tap| tap / (length as f32).sqrt()).collect()
}

fn beside_peers(input: &[f32]) {
    let peers = peers::Peers::new();
    println!("CPU seconds to convolve {SECONDS} s of mono noise at 48 kHz, with SNR against f64.\n");
    println!("| Taps, block | sdf-alloc | BruteFIR | zita-convolver | BruteFIR / ours | zita / ours |");
    println!("|---|---|---|---|---|---|");
    for (length, block) in [(4096, 64), (16_384, 1024), (65_536, 64), (1 << 20, 1024)] {
        let taps = response(length);
        peers.load(&taps, input);
        let network = convolutions(std::slice::from_ref(&taps));
        let runs = [ours(&network, input, block).0, peers.brutefir(length, block), peers.zita(block)];
        let cells = runs.each_ref().map(|run| format!("{:.3} ({:.0} dB)", run.seconds, run.snr_db(&taps, input)));
        let [_, brutefir, zita] = runs.each_ref().map(|run| run.seconds / runs[0].seconds);
        println!("| {length}, {block} | {} | {brutefir:.1} | {zita:.1} |", cells.join(" | "));
    }
}

fn periods(input: &[f32]) {
    println!(
        "\nPeriods in microseconds. \"Slowest\" takes each period's best of three runs; \"seen\" is the worst of all.\n"
    );
    println!("| Taps, block | Partitions | Period | Mean | Slowest | Seen |\n|---|---|---|---|---|---|");
    let sizes = [(4096, 64), (16_384, 1024), (65_536, 1), (65_536, 64), (65_536, 100), (1 << 20, 1024), (1 << 22, 64)];
    for (length, block) in sizes {
        let (run, slowest) = ours(&convolutions(&[response(length)]), input, block);
        let [slowest, seen] = slowest.map(|time| time.as_secs_f64() * 1e6);
        let (period, partitions) = (1e6 * block as f64 / RATE as f64, Convolver::partitions(length, block));
        let mean = period * run.seconds / SECONDS as f64;
        println!("| {length}, {block} | {partitions} | {period:.0} | {mean:.1} | {slowest:.1} | {seen:.0} |");
    }
}

fn main() {
    let input = noise(1, SECONDS * RATE);
    beside_peers(&input);
    periods(&input);
}
