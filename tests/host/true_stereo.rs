//! A response of four channels: true stereo on two, and as it always was on one or four.

use super::formulas::convolve;
use crate::support::{Channels, Folder, noise, snr};

const TAPS: usize = 200;

fn response() -> Channels {
    (0..4).map(|channel| noise(10 + channel, TAPS, 0.02)).collect()
}

fn input(channels: u64) -> Channels {
    (0..channels).map(|seed| noise(seed, 600, 0.4)).collect()
}

fn play(command: &str, settings: &str, node: &str, input: &Channels) -> Channels {
    let folder =
        Folder::with_graph(&format!(r#"({settings}, nodes: {{"it": {node}}}, connections: ["in -> it -> out"])"#));
    folder.write_wav("ir.wav", 48_000, &response());
    folder.play(command, "graph.ron", input, &[]).1
}

fn assert_true_stereo(output: &Channels, mix: f64, least_db: f64) {
    let (input, response) = (input(2), response());
    assert_eq!(output.len(), 2);
    for (side, output) in output.iter().enumerate() {
        let [from_left, from_right] = [0, 1].map(|from| convolve(&response[2 * from + side], &input[from]));
        let exact = |frame: usize| mix * (from_left[frame] + from_right[frame]) + (1.0 - mix) * input[side][frame];
        assert!(snr(output, exact) > least_db, "side {side}");
    }
}

#[test]
fn one_node_crosses_two_channels_on_a_host() {
    let play = |node: &str| play("run", r#"platform: "host", inputs: 2"#, node, &input(2));
    assert_true_stereo(&play(r#"Convolution(ir: "ir.wav", mix: 0.75)"#), 0.75, 120.0);
    assert_true_stereo(&play(r#"Fir(file: "ir.wav")"#), 1.0, 120.0);
}

#[test]
fn one_node_crosses_two_channels_on_the_board() {
    let play = |command: &str| play(command, "inputs: 2", r#"Convolution(ir: "ir.wav", mix: 0.75)"#, &input(2));
    let simulated = play("sim");
    assert_true_stereo(&simulated, 0.75, 90.0);
    assert!(simulated == play("run"));
}

#[test]
fn one_or_four_channels_in_give_four_apart() {
    for channels in [1, 4] {
        let (settings, input) = (format!(r#"platform: "host", inputs: {channels}, outputs: 4"#), input(channels));
        let output = play("run", &settings, r#"Convolution(ir: "ir.wav")"#, &input);
        for (channel, taps) in response().iter().enumerate() {
            let exact = convolve(taps, &input[channel % input.len()]);
            assert!(snr(&output[channel], |frame| exact[frame]) > 120.0, "channel {channel} from {channels}");
        }
    }
}
