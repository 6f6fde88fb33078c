//! `-`, and what else leads to a standard stream.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;

use super::{bytes, copying, shell};

const BOARD_COPY: &str = r#"(connections: ["in -> out"])"#;

#[test]
fn standard_output_carries_only_sound() {
    let (folder, sound) = copying(300);
    folder.write("board.ron", BOARD_COPY);
    for command in ["run graph.ron", "sim board.ron"] {
        for rest in ["- | cat >out", "/dev/stdout | cat >out", "- 2>&1 | cat >out", "- >out", "/dev/stdout >out"] {
            shell(&folder, &format!("sdf-alloc {command} -i in.wav -o {rest}")).succeeded();
            assert!(folder.read_wav("out") == [sound.clone()], "{command} -o {rest}");
        }
        // In a file, the header is completed.
        assert_eq!(sdf_files::SoundReader::open(folder.path("out")).unwrap().frames(), Some(300));
        let ran = shell(&folder, &format!("sdf-alloc {command} --json -i in.wav -o - | cat >out")).succeeded();
        assert!(serde_json::from_str::<Value>(&ran.stderr).unwrap()["latency"].is_object());
        assert!(folder.read_wav("out") == [sound.clone()]);

        let refused = shell(&folder, &format!("sdf-alloc {command} --json -i none.wav -o -")).refused(&["\"error\""]);
        assert_eq!(refused.stdout, "");
    }
    assert!(!folder.path("-").exists());
}

#[test]
fn ffmpeg_and_sox_are_understood_both_ways() {
    let (folder, sound) = copying(5000);
    let from_ffmpeg =
        ["wav", "wav -rf64 always", "aiff", "flac", "oga"].map(|to| format!("ffmpeg -i in.wav -f {to} -"));
    // With `trim`, `sox` does not know the length when it writes the header.
    let from_sox = ["wav", "aiff", "flac"].map(|to| format!("sox -V1 -D in.wav -b 24 -t {to} - trim 0"));
    for feed in from_ffmpeg.iter().chain(&from_sox) {
        shell(&folder, &format!("{feed} | sdf-alloc run graph.ron -i - -o out.wav")).succeeded();
        assert!(folder.read_wav("out.wav") == [sound.clone()], "{feed}");
    }
    for drain in ["ffmpeg -i - out.wav", "sox -V1 -D -t wav - out.wav"] {
        for bits in ["float", "24"] {
            shell(&folder, &format!("sdf-alloc run graph.ron -i - -o - --bits {bits} <in.wav | {drain}")).succeeded();
            assert!(folder.read_wav("out.wav") == [sound.clone()], "{drain}");
        }
    }
}

/// Over a socket, which some languages give their children in place of a pipe.
#[test]
fn output_flows_while_the_input_is_still_open() {
    let (folder, _) = copying(3 * 48_000);
    folder.write("board.ron", BOARD_COPY);
    shell(&folder, "ffmpeg -i in.wav in.aiff in.flac in.mp3 in.ogg").succeeded();
    let native = ["in.wav", "in.aiff", "in.flac", "in.mp3", "in.ogg"].map(|name| (["run", "graph.ron"], name));
    for (command, name) in native.into_iter().chain([(["sim", "board.ron"], "in.wav")]) {
        let (mut ours, theirs) = UnixStream::pair().unwrap();
        let mut tool = folder.command();
        tool.args(command).args(["-i", "-", "-o", "-", "--bits", "16"]).stderr(Stdio::null());
        let mut child = tool.stdin(Stdio::piped()).stdout(OwnedFd::from(theirs)).spawn().unwrap();

        // A twentieth of a second of WAV, and a little over half of the others, whose blocks are longer.
        let file = bytes(&folder, name);
        let (fed, expected) = if name == "in.wav" { (9600, 2000) } else { (file.len() * 6 / 10, 90_000) };
        let mut input = child.stdin.take().unwrap();
        let feeder = std::thread::spawn(move || {
            _ = input.write_all(&file[..fed]);
            input
        });
        ours.set_read_timeout(Some(Duration::from_secs(300))).unwrap();
        let flowed = ours.read_exact(&mut vec![0; expected]);
        child.kill().unwrap();
        child.wait().unwrap();
        drop(feeder.join());
        assert!(flowed.is_ok(), "{command:?} {name}: {flowed:?}");
    }
}

#[test]
fn a_closed_stream_is_a_quiet_exit() {
    let (folder, sound) = copying(300);
    folder.write("board.ron", BOARD_COPY);
    let endless = "{ sdf-alloc run graph.ron -i in.wav -o - | cat; cat /dev/zero || true; } 2>/dev/null";
    for command in ["run graph.ron", "sim board.ron"] {
        let ran = shell(&folder, &format!("{endless} | sdf-alloc {command} -i - -o - | head -c 5000 >/dev/null"));
        assert_eq!(ran.succeeded().stderr, "");
        shell(&folder, &format!("sdf-alloc {command} -i in.wav -o - 2>/dev/full >out")).succeeded();
        assert!(folder.read_wav("out") == [sound.clone()]);
        shell(&folder, &format!("sdf-alloc {command} -i in.wav -o - >/dev/full")).refused(&["standard output"]);
        shell(&folder, &format!("sdf-alloc {command} -i none.wav 2>/dev/full")).refused(&[]);
    }
    let lines = ["--help", "effects", "run graph.ron", "measure --stimulus -", "sim board.ron -i in.wav --trace -"];
    for line in lines {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let mut tool = folder.command();
        tool.args(line.split(' ')).stdout(closed.try_clone().unwrap()).stderr(closed);
        assert_eq!(tool.status().unwrap().code(), Some(0), "{line}");
    }
}

#[test]
fn a_trace_can_have_standard_output_but_not_share_it() {
    let (folder, _) = copying(20);
    folder.write("board.ron", BOARD_COPY);
    for name in ["-", "/dev/stdout"] {
        let ran = folder.run(&["sim", "board.ron", "-i", "in.wav", "--trace", name, "--json"]).succeeded();
        assert!(serde_json::from_str::<Value>(&ran.stdout).is_ok() && ran.stderr.contains("\"latency\""));
        folder.run(&["sim", "board.ron", "-i", "in.wav", "--trace", name, "-o", "-"]).refused(&["both"]);
    }
}

#[test]
fn a_redirection_does_not_hide_an_input() {
    let (folder, sound) = copying(300);
    shell(&folder, "sdf-alloc run graph.ron -i - -o in.wav <in.wav").refused(&["would overwrite"]);
    shell(&folder, "sdf-alloc run graph.ron -i in.wav -o - >>in.wav").refused(&["would overwrite"]);
    assert_eq!(folder.read_wav("in.wav"), [sound]);
    shell(&folder, "true | sdf-alloc run graph.ron -i -").refused(&["standard input: the stream is empty"]);
}

#[test]
fn measure_compensate_and_responses_take_pipes() {
    let (folder, sound) = copying(300);
    let line = "sdf-alloc measure --stimulus - --rate 8000 --tail 0.5 | sdf-alloc measure - --tail 0.5 --json";
    let measured: Value = serde_json::from_str(&shell(&folder, line).succeeded().stdout).unwrap();
    assert_eq!(measured["latency_frames"], 0);
    shell(&folder, "head -c 200 in.wav | sdf-alloc measure -").refused(&["standard input: the file is damaged"]);

    folder.write("taps.txt", "1\n0.5\n0.25\n");
    folder.write_wav("taps.wav", 48_000, &[vec![1.0, 0.5, 0.25]]);
    shell(&folder, "sdf-alloc compensate taps.wav --taps 256 -o fix.wav").succeeded();
    for response in ["- <taps.wav", "<(cat taps.wav)", "<(cat taps.txt)"] {
        shell(&folder, &format!("sdf-alloc compensate {response} --taps 256 -o - | cat >piped")).succeeded();
        assert_eq!(folder.read_wav("piped"), folder.read_wav("fix.wav"), "{response}");
    }
    assert!(!folder.path("-.svg").exists());

    let graph = r#"(platform: "host", nodes: {"c": Convolution(ir: "/dev/stdin")}, connections: ["in -> c -> out"])"#;
    folder.write("room.ron", graph);
    shell(&folder, "cat taps.wav | sdf-alloc run room.ron -i in.wav -o out.wav").succeeded();
    assert!((folder.read_wav("out.wav")[0][1] - sound[1] - 0.5 * sound[0]).abs() < 1e-5);
}
