//! A file's other commands: which channels they reach, and which lines apply.

use sdf_design::Value;

use super::{from_file, including, with_further};
use crate::harness::Setup;
use crate::signals::{db, noise, padded, snr};

/// The gain of each channel, to the nearest dB.
fn gains(setup: &Setup, channels: usize) -> Vec<i32> {
    setup.run(&vec![vec![1.0]; channels]).iter().map(|output| db(output[0]).round() as i32).collect()
}

fn gain(text: &str) -> i32 {
    gains(&from_file(text), 1)[0]
}

#[test]
fn channel_names_follow_the_count() {
    let cases: [(usize, &str, &[usize]); 14] = [
        (1, "C", &[0]),
        (1, "L", &[0]),
        (2, "r", &[1]),
        (2, "1, 2 L", &[0, 1]),
        (2, "2 C", &[1]),
        (4, "RL RR", &[2, 3]),
        (4, "SL", &[2]),
        (4, "C", &[]),
        (6, "SL SR", &[4, 5]),
        (6, "RR", &[5]),
        (6, "SUB", &[3]),
        (8, "C RL SR", &[2, 4, 7]),
        (8, "LFE 9", &[3]),
        (12, "12", &[11]),
    ];
    for (count, names, chosen) in cases {
        let setup = from_file(&format!("Channel: {names}\nPreamp: -20 dB\nChannel: all\nPreamp: -1 dB"));
        let wanted: Vec<_> = (0..count).map(|channel| if chosen.contains(&channel) { -21 } else { -1 }).collect();
        assert_eq!(gains(&setup, count), wanted, "{names} of {count}");
        let one_is_missing = matches!((count, names), (2, "2 C") | (4, "C") | (8, "LFE 9"));
        assert_eq!(setup.design(count).unwrap().warnings.len(), usize::from(one_is_missing), "{names} of {count}");
    }
}

#[test]
fn both_stages_of_playback_play_in_order() {
    assert_eq!(gain("Stage: capture\nPreamp: -20 dB\nStage: post-mix\nPreamp: -3 dB"), -3);
    assert_eq!(gain("Preamp: -1 dB\nStage: pre-mix\nPreamp: -2 dB\nStage: Pre-Mix post-mix\nPreamp: -10 dB"), -23);
    assert_eq!(gain("Stage: capture\nVSTPlugin: Library gate.dll\nChannel: 9\nStage: post-mix\nPreamp: -3 dB"), -3);
    assert_eq!(gains(&from_file("Channel: L\nPreamp: -6 dB\nStage: pre-mix\nCopy: R=0.1*L"), 2), [-6, -20]);
}

#[test]
fn an_include_inherits_the_choices_and_keeps_its_own_to_itself() {
    let files = [
        ("a b/one.txt", "Preamp: -1 dB\nChannel: R\nInclude: ..\\two.txt\nInclude: .\\three #3.txt\nStage: capture"),
        ("two.txt", "Preamp: -10 dB"),
        ("a b/three #3.txt", "Eval: last = -4"),
    ];
    let setup = including("Channel: L\nInclude: a b\\one.txt\nPreamp: `last` dB\nInclude: two.txt", &files);
    assert_eq!(gains(&setup, 2), [-15, -10]);
}

#[test]
fn the_nodes_device_chooses_among_a_files() {
    let text = "Preamp: -1 dB\nDevice: USB Speakers; Benchmark\nPreamp: -2 dB\nDevice: phones\nPreamp: -4 dB\n\
                Device: all\nPreamp: -8 dB";
    for (name, wanted) in [("Speakers (usb audio)", -11), ("Headphones", -13), ("Speakers", -9)] {
        let setup = from_file(text).with("device", Value::Text(name.into()));
        assert_eq!(gains(&setup, 1), [wanted], "{name}");
        assert_eq!(setup.design(1).unwrap().warnings.is_empty(), wanted != -9);
    }
    assert_eq!(gain("Device: a\nPreamp: -1 dB\nDevice: all\nPreamp: -2 dB\nDevice: A\nPreamp: -4 dB\nDevice: b"), -7);
}

#[test]
fn conditions_choose_lines() {
    let text = "If: sampleRate == 44100\n Preamp: -1 dB\nElseIf: sampleRate >= 48000\n\
                If: inputChannelCount == 2\n Preamp: -2 dB\nElse:\n Preamp: -3 dB\nEndIf:\n\
                ElseIf: true\n If: false\n Else:\n Preamp: -4 dB\n EndIf:\nElse:\n Include: nowhere\nEndIf:\nPreamp: -10 dB";
    for (rate, channels, wanted) in [(44_100.0, 2, -11), (48_000.0, 2, -12), (96_000.0, 1, -13), (8000.0, 1, -14)] {
        assert_eq!(gains(&from_file(text).at_rate(rate), channels)[0], wanted);
    }
}

#[test]
fn expressions_have_their_usual_meaning() {
    let cases = [
        ("1 + 2 * 3 - 8 / 4 / 2 - 1", 5),
        ("-2^2 + 2^3^0 + 2^-1 * 2", -1),
        ("20 * log10(.1) + ln(e) + 1e+1", -9),
        ("a = b = 2; a *= 3; a - b;", 4),
        ("a = 1; a > 2 ? (a = 9) : a < 0 ? nothing(at, all) : 7; a", 1),
        ("(1 < 2 and 2 != 2 or not(false)) ? max(1, 3, 2) : 0", 3),
        ("stage == \"post-\" + tolower(\"MIX\") ? strlen(\"a\\\"\" + 10) : 0", 4),
        ("(int)2.9 + (1 << 2 | 1) + str2dbl(\"-1\") + round_", 6),
    ];
    for (expression, wanted) in cases {
        assert_eq!(gain(&format!("Do: `round_ = 0`\nPreamp: `{expression}` dB")), wanted, "{expression}");
    }
}

#[test]
fn delays_are_whole_frames_on_the_chosen_channels() {
    let setup = from_file("Delay: 0,51 ms\nChannel: R\nDelay: 50.5 ms\nDelay: 3.5 Samples");
    let input = [noise(1, 1.0, 6000), noise(2, 1.0, 6000)];
    for ((output, input), frames) in setup.run(&input).iter().zip(&input).zip([24, 24 + 2424 + 4]) {
        assert_eq!(*output, [&vec![0.0; frames], &input[..6000 - frames]].concat());
    }
    let design = setup.design(2).unwrap();
    assert_eq!((design.delay, (design.tail_seconds * setup.rate).round()), (0, 2452.0));
}

#[test]
fn a_copy_reads_the_channels_as_they_were() {
    let cases = [
        ("Copy: L=R R=L", [0.25, 1.0]),
        ("Copy: 1=L+0.5*R R=-20dB*1+-2*R", [1.125, -0.4]),
        ("Copy: L=2 R=0.0", [0.25, 0.0]),
        ("Preamp: -20 dB\nCopy: R=L\nChannel: L\nPreamp: -20 dB", [0.01, 0.1]),
        ("Copy: L2=L\nPreamp: -20 dB\nCopy: R=R+L2", [0.1, 1.025]),
        ("Copy: L2=L\nChannel: all\nPreamp: -20 dB\nChannel: L2\nPreamp: -20 dB\nCopy: R=3", [0.1, 0.01]),
    ];
    for (text, wanted) in cases {
        let output = from_file(text).set("gain_db", -20.0).run(&[vec![10.0], vec![2.5]]);
        assert!(output.iter().zip(wanted).all(|(got, wanted)| (got[0] - wanted).abs() < 1e-5), "{text}: {output:?}");
    }
}

#[test]
fn a_responses_channels_go_to_the_chosen_ones_in_turn() {
    let taps = vec![noise(1, 0.1, 300), noise(2, 0.1, 300)];
    let setup =
        with_further(from_file("Channel: 2 3 4\nConvolution: room.wav"), "room.wav", Value::Response(taps.clone()));
    let output = setup.run(&vec![padded(&[1.0], 600); 4]);
    for (output, taps) in output.iter().zip([&vec![1.0], &taps[0], &taps[1], &taps[0]]) {
        assert!(snr(output, &padded(taps, 600)) > 80.0);
    }
}
