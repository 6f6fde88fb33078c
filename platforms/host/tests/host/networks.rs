//! Builds small networks.

use num_rational::Ratio;
use sdf_design::Platform;
use sdf_design::network::{Actor, Code, Input, Network, Output, Tap};

/// A network whose only actor so far is its input, number 0.
pub fn start(platform: Platform, channels: usize) -> Network {
    let mut network =
        Network { platform, sample_rate: 48_000, actors: vec![], input_channels: channels, declared_delay: 0 };
    add(&mut network, Code::Input, 1.into(), vec![], (1, channels));
    network
}

pub fn tap(actor: usize, channel: usize, delay: usize) -> Tap {
    Tap { actor, port: 0, channel, delay }
}

pub fn mono(frames: usize, taps: &[Tap]) -> Input {
    Input { frames, channels: vec![taps.to_vec()] }
}

/// Adds an actor with one output of `(frames, channels)`, and returns its number.
pub fn add(network: &mut Network, code: Code, period: Ratio<u64>, inputs: Vec<Input>, output: (usize, usize)) -> usize {
    let mut actor = Actor::new(format!("actor {}", network.actors.len()), code, period);
    actor.inputs = inputs;
    actor.outputs = vec![Output { frames: output.0, channels: output.1, raw: false }];
    network.actors.push(actor);
    network.actors.len() - 1
}

pub fn convolve(network: &mut Network, taps: Vec<f32>, from: &[Tap]) -> usize {
    add(network, Code::Convolution(taps.into_iter().collect()), 1.into(), vec![mono(1, from)], (1, 1))
}

/// Adds the output, with one tap a channel.
pub fn finish(mut network: Network, taps: &[Tap]) -> Network {
    let mut output = Actor::new("out", Code::Output, 1.into());
    output.inputs = vec![Input { frames: 1, channels: taps.iter().map(|&tap| vec![tap]).collect() }];
    network.actors.push(output);
    network
}

/// A host network that convolves each channel with its own response. Channel `n` is actor `n + 1`.
pub fn convolutions(responses: &[Vec<f32>]) -> Network {
    let mut network = start(Platform::Host, responses.len());
    let outputs = responses.iter().enumerate();
    let outputs: Vec<_> =
        outputs.map(|(channel, taps)| tap(convolve(&mut network, taps.clone(), &[tap(0, channel, 0)]), 0, 0)).collect();
    finish(network, &outputs)
}

/// Values that every format holds exactly.
pub fn noise<T: From<f32>>(seed: u64, length: usize) -> Vec<T> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| T::from(f32::from(random.i16(..)) / 65536.0)).collect()
}
