//! The output is what its name says, and loses nothing that its format can hold.

use super::{bytes, copying, shell};
use crate::support::{Folder, noise};

#[test]
fn the_name_chooses_the_format() {
    let (folder, sound) = copying(5000);
    shell(&folder, "sdf-alloc run graph.ron -i in.wav -o out.flac && sox -t flac out.flac back.wav").succeeded();
    assert!(folder.read_wav("back.wav") == [sound]);
    shell(&folder, "sdf-alloc measure --stimulus sweep.flac --rate 8000 --tail 0.5").succeeded();
    assert!(bytes(&folder, "sweep.flac").starts_with(b"fLaC"));
    shell(&folder, "sdf-alloc run graph.ron -i in.wav -o out && sdf-alloc run graph.ron -o /dev/null").succeeded();
    assert!(bytes(&folder, "out").starts_with(b"RIFF"));

    for line in ["run graph.ron -o", "measure --stimulus", "compensate in.wav -o"] {
        shell(&folder, &format!("sdf-alloc {line} no.mp3")).refused(&["no.mp3", "only as WAV or FLAC"]);
    }
    shell(&folder, "sdf-alloc run graph.ron -o no.flac --bits float").refused(&["16-bit or 24-bit"]);
    shell(&folder, "sdf-alloc compensate in.wav -o no.flac").refused(&["needs floating point"]);
    assert!(!folder.path("no.mp3").exists() && !folder.path("no.flac").exists());
}

#[test]
fn sim_and_run_dither_alike() {
    let folder = Folder::with_graph(r#"(connections: ["in -> out"])"#);
    folder.write_wav("in.wav", 48_000, &[noise(2, 2000, 1e-5)]);
    for name in ["out.wav", "out.flac"] {
        let [simulated, native] = ["sim", "run"].map(|command| {
            folder.run(&[command, "graph.ron", "-i", "in.wav", "-o", name, "--bits=16", "--tail=0.01"]).succeeded();
            bytes(&folder, name)
        });
        assert!(simulated == native, "{name}");
        let output = &folder.read_wav(name)[0];
        assert!(output[..2000].iter().any(|&sample| sample != 0.0) && output[2000..] == [0.0; 480]);
    }
}

#[test]
fn the_channel_mask_is_kept_where_the_channels_are() {
    let folder = Folder::with_graph(r#"(platform: "host", inputs: 6, outputs: 6, connections: ["in -> out"])"#);
    folder.write("fewer.ron", r#"(platform: "host", inputs: 4, outputs: 4, connections: ["in -> out"])"#);
    shell(&folder, "ffmpeg -f lavfi -i anullsrc=channel_layout=5.1 -t 0.01 in.wav").succeeded();
    for (graph, name, mask) in
        [("graph", "out.wav", Some(0x3F)), ("graph", "out.flac", Some(0x3F)), ("fewer", "out.wav", None)]
    {
        shell(&folder, &format!("sdf-alloc run {graph}.ron -i in.wav -o {name}")).succeeded();
        assert_eq!(sdf_files::SoundReader::open(folder.path(name)).unwrap().channel_mask(), mask);
    }
}
