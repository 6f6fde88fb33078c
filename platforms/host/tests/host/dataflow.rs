//! Random multi-rate networks with loops and live words, against an interpreter that has no rings, batches or threads.

use fastrand::Rng;
use num_rational::Ratio;
use sdf_design::Platform;
use sdf_design::native::{Instance, KernelCode};
use sdf_design::network::{Code, Input, Network};
use sdf_host::Engine;
use sdf_macros::kernel;
use sdf_runtime::control::{Command, Glide, TICK_FRAMES};
use sdf_runtime::{Io, Kernel, Linear, Sample};

use crate::networks::{add, finish, mono, noise, start, tap};

/// Every output depends on every input so far, in order, and on the live word. A zero word makes it panic.
#[kernel]
pub struct Hash {
    salt: Linear,
}

impl Kernel for Hash {
    type State = i32;

    fn fire(&self, hash: &mut i32, io: &mut Io) {
        assert_ne!(self.salt.0, 0);
        let mut mix = |word: i32| {
            *hash = (hash.rotate_left(5) ^ word).wrapping_mul(0x2545_F491);
            *hash
        };
        io.inputs.iter().copied().flatten().for_each(|sample| _ = mix(sample.raw()));
        // Mostly quiet, so that the DAC shows it; sometimes loud, so that sums saturate.
        for output in io.outputs[0].iter_mut() {
            let word = mix(self.salt.0);
            *output = Sample::saturate(word >> if word & 0x700 == 0 { 1 } else { 6 });
        }
    }
}

fn hash(salt: i32) -> Code {
    Code::Kernel(KernelCode::new(Hash { salt: Linear(salt) }))
}

pub fn random_network(random: &mut Rng) -> Network {
    let mut network = start(Platform::Board, 2);
    let listener = add(&mut network, Code::Listener { fixed: vec![], memory: 0 }, 8.into(), vec![], (2, 1));
    let mut code = KernelCode::new(Glide { first: 0, exponential: 0, switched: 0 });
    code.table = vec![1, 1 << 20];
    let glide = add(&mut network, Code::Kernel(code), 8.into(), vec![mono(2, &[tap(listener, 0, 0)])], (1, 2));
    // Each actor with its frames for each frame of the graph.
    let mut sources = vec![(0, 1)];
    for _ in 0..random.usize(1..8) {
        let (source, rate) = sources[random.usize(..sources.len())];
        let new_rate = [1, 1, 2, 3][random.usize(..4)];
        let period = if rate == new_rate { Ratio::new(random.u64(1..7), rate) } else { random.u64(1..20).into() };
        let frames = |rate: u64| (period * rate).to_integer() as usize;
        let peers: Vec<_> = sources.iter().filter(|peer| peer.1 == rate).collect();
        let mut taps = vec![tap(source, random.usize(..2), 0)];
        taps.extend((0..random.usize(..3)).map(|_| tap(peers[random.usize(..peers.len())].0, 1, random.usize(..90))));
        let actor = add(&mut network, hash(1), period, vec![mono(frames(rate), &taps)], (frames(new_rate), 2));
        network.actors[actor].glides = vec![glide];
        sources.push((actor, new_rate));
    }
    // Feedback, with enough tokens for the blocks of every actor that could be on the way round.
    let slack: Ratio<u64> = sources[1..].iter().map(|source| network.actors[source.0].period).sum();
    for _ in 0..random.usize(..3) {
        let [(from, rate), (to, _)] = [0; 2].map(|_| sources[random.usize(1..sources.len())]);
        let frames = network.actors[to].period * rate;
        if frames.is_integer() {
            let tokens = (slack * rate).ceil().to_integer() as usize;
            network.actors[to].inputs.push(mono(frames.to_integer() as usize, &[tap(from, 0, tokens)]));
        }
    }
    let (last, rate) = sources[sources.len() - 1];
    let end = add(&mut network, hash(1), 1.into(), vec![mono(rate as usize, &[tap(last, 0, 0)])], (1, 2));
    finish(network, &[tap(end, 0, 0), tap(end, 1, 3)])
}

/// One firing's input, if its tokens are there. `streams` holds all that each actor has ever given.
fn gather(network: &Network, streams: &[Vec<Sample>], input: &Input, firing: usize) -> Option<Vec<Sample>> {
    let sample = |frame: usize, taps: &Vec<sdf_design::network::Tap>| {
        let samples = taps.iter().map(|tap| match frame.checked_sub(tap.delay) {
            None => Some(Sample::ZERO),
            Some(frame) => {
                streams[tap.actor].get(frame * network.actors[tap.actor].outputs[0].channels + tap.channel).copied()
            }
        });
        Some(Sample::sum(&samples.collect::<Option<Vec<_>>>()?))
    };
    let frames = firing * input.frames..(firing + 1) * input.frames;
    frames.flat_map(|frame| input.channels.iter().map(move |taps| sample(frame, taps))).collect()
}

/// The DAC's interleaved values, for as long as the input allows.
fn interpret(network: &Network, input: &[f64], commands: &[(u64, Command)]) -> Vec<f64> {
    let frames = input.len() as u64 / 2;
    let mut streams = vec![Vec::new(); network.actors.len()];
    streams[0] = input.iter().map(|&sample| Sample::from_f64(sample)).collect();
    let command = |tick| commands.iter().find(|command| command.0 == tick).map_or(Command::Idle, |command| command.1);
    streams[1] = (0..frames).flat_map(|tick| command(tick).encode()).collect();
    let mut kernels: Vec<_> =
        network.actors.iter().map(|actor| actor.kernel().map(|code| Instance::new(code, 2))).collect();
    let mut fired = vec![0; network.actors.len()];
    for frame in 1..=frames {
        for (index, actor) in network.actors.iter().enumerate().skip(2) {
            while actor.period * fired[index] < frame.into() {
                let inputs = actor.inputs.iter().map(|input| gather(network, &streams, input, fired[index] as usize));
                let Some(inputs) = inputs.collect::<Option<Vec<_>>>() else { break };
                let mut output = inputs[0].clone();
                if let Some(kernel) = &mut kernels[index] {
                    let frame = (actor.period * fired[index]).to_integer() as usize;
                    let live = actor.glides.first().map_or(1, |&glide| {
                        let [last, slope] = streams[glide].as_chunks().0[frame / TICK_FRAMES].map(Sample::raw);
                        last - slope * (TICK_FRAMES - 1 - frame % TICK_FRAMES) as i32
                    });
                    output = vec![Sample::ZERO; actor.outputs[0].frames * actor.outputs[0].channels];
                    kernel
                        .fire(1, &[live], &inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut [&mut output])
                        .unwrap();
                }
                streams[index].extend(output);
                fired[index] += 1;
            }
        }
    }
    let dac = |sample: &Sample| f64::from(sample.to_dac().clamp(-1 << 23, (1 << 23) - 1)) / f64::from(1 << 23);
    streams[streams.len() - 1].iter().map(dac).collect()
}

#[test]
fn any_period_and_thread_count_gives_the_interpreters_output() {
    let input = noise::<f64>(1, 2 * 900);
    let commands = [(9, Command::Stage { word: 0, value: 1 << 18 }), (10, Command::Commit), (70, Command::Preset(1))];
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let network = random_network(&mut random);
        let expected = interpret(&network, &input, &commands);
        for block in [1, random.usize(2..70), 100, 4096] {
            let mut engine = Engine::new(&network, block, random.usize(1..4));
            engine.schedule(commands);
            let (mut output, mut done) = (vec![0.0; input.len()], 0);
            while done < input.len() {
                let end = input.len().min(done + 2 * random.usize(..=2 * block));
                engine.process(&input[done..end], &mut output[done..end]);
                done = end;
            }
            let (early, aligned) = output.split_at(2 * engine.latency());
            assert!(early.iter().all(|&sample| sample == 0.0));
            assert!(aligned == &expected[..aligned.len()], "seed {seed}, block {block}");
        }
    }
}

fn chain(blocks: &[usize]) -> Network {
    let mut network = start(Platform::Board, 1);
    let last = blocks.iter().fold(0, |last, &block| {
        add(&mut network, hash(1), (block as u64).into(), vec![mono(block, &[tap(last, 0, 0)])], (block, 1))
    });
    finish(network, &[tap(last, 0, 0)])
}

#[test]
fn latency_is_the_least_that_the_blocks_allow() {
    for (blocks, latency) in [(&[][..], 0), (&[1], 0), (&[64], 63), (&[64, 1, 64], 63), (&[2, 3], 3)] {
        assert_eq!(Engine::new(&chain(blocks), 64, 1).latency(), latency, "{blocks:?}");
    }
}

#[test]
fn blocks_that_seldom_line_up_get_a_safe_latency() {
    let (network, input) = (chain(&[8191, 8192, 8189]), [noise(2, 40_000)]);
    let render = |block| Engine::new(&network, block, 1).render(&input).unwrap();
    assert!(Engine::new(&network, 64, 1).latency() >= 8190 + 8191 + 8188);
    assert!(render(48) == render(4096));
}

#[test]
fn an_effect_that_panics_is_named() {
    let mut network = chain(&[1]);
    network.actors[1].code = hash(0);
    let error = Engine::new(&network, 64, 1).render(&[vec![0.0; 10]]).unwrap_err();
    assert_eq!(error.to_string(), "the code of `actor 1` panicked");
}
