//! Equalizer APO's configurations, from the disk to the sound, on the board and on the host.

use crate::support::{Folder, impulse, noise, snr};

fn graph(platform: &str) -> String {
    let node = r#""eq": Eq(file: "apo/config.txt", device: "USB Speakers")"#;
    format!(r#"(platform: "{platform}", inputs: 2, nodes: {{{node}}}, connections: ["in -> eq -> out"])"#)
}

/// The gain in dB at `hz` of the response to [`impulse`].
fn gain_db(response: &[f64], hz: f64) -> f64 {
    let angle = |frame: usize| std::f64::consts::TAU * hz * frame as f64 / 48_000.0;
    let part = |wave: fn(f64) -> f64| response.iter().enumerate().map(|(frame, x)| x * wave(angle(frame))).sum::<f64>();
    20.0 * (part(f64::cos).hypot(part(f64::sin)) / 0.5).log10()
}

#[test]
fn a_configuration_of_several_files_plays_on_both_platforms() {
    let folder = Folder::new();
    folder.write(
        "apo/config.txt",
        "Preamp: -6 dB\r\nDevice: Headphones\r\nPreamp: -40 dB\r\nDevice: speakers\r\nCopy: L=R R=-1*L\r\n\
         Channel: L\r\nInclude: Rooms\\Left.TXT\r\nChannel: R\r\nDelay: 20 ms\r\nConvolution: rooms\\right.wav",
    );
    folder.write("apo/rooms/left.txt", "Filter 1: ON PK Fc 6.300 Hz Gain -33,0 dB Q 8\nInclude: ../tilt.txt");
    folder.write("apo/tilt.txt", "GraphicEQ: 500 3; 2000 0");
    folder.write_wav("apo/rooms/right.wav", 48_000, &[vec![0.5, 0.25]]);
    let input = [noise(1, 3000, 0.5), impulse(3000)];
    let right = |frame: usize| {
        let past = |frames: usize| frame.checked_sub(frames).map_or(0.0, |frame| input[0][frame]);
        -10f64.powf(-6.0 / 20.0) * (0.5 * past(960) + 0.25 * past(961))
    };
    let play = |command: &str, platform: &str| {
        folder.write("graph.ron", graph(platform));
        let (_, output) = folder.play(command, "graph.ron", &input, &[]);
        for (hz, wanted) in [(100.0, -3.0), (6300.0, -39.0), (22_000.0, -6.0)] {
            let gain = gain_db(&output[0], hz);
            assert!((gain - wanted).abs() < 0.1, "{command} on {platform}: {gain} dB at {hz} Hz");
        }
        assert!(snr(&output[1], right) > 100.0, "{command} on {platform}");
        output
    };
    assert_eq!(play("sim", "de2-115"), play("run", "de2-115"));
    play("run", "host");
}

#[test]
fn an_included_file_is_an_input_with_lines_of_its_own() {
    let folder = Folder::with_graph(&graph("host"));
    folder.write("apo/config.txt", "Include: in/first.txt");
    folder.write("apo/in/first.txt", "Preamp: -1 dB\n\nInclude: second.txt");
    folder.run(&["check", "graph.ron"]).refused(&["apo/in/second.txt", "apo/in/first.txt:3"]);

    folder.write("apo/in/second.txt", "\nPreamp: loud");
    folder.run(&["check", "graph.ron"]).refused(&["`loud` is not a number", "apo/in/second.txt:2"]);

    folder.write("apo/in/second.txt", "Include: ../config.txt");
    folder.run(&["check", "graph.ron"]).refused(&["include itself"]);

    folder.write("apo/in/second.txt", "Convolution: room.wav");
    folder.write_wav("apo/in/room.wav", 48_000, &[vec![0.5]]);
    folder.write_wav("in.wav", 48_000, &[impulse(10), impulse(10)]);
    folder.run(&["run", "graph.ron", "-i", "in.wav", "-o", "apo/in/room.wav"]).refused(&["would overwrite"]);
    assert_eq!(folder.read_wav("apo/in/room.wav"), [[0.5]]);
}
