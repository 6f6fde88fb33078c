//! A sample that a kernel leaves unwritten is silent everywhere, and a kernel that writes them all pays nothing for it.

use super::{play, set_graph, with_effects};
use crate::support::noise;

#[test]
fn unwritten_samples_are_silent_however_the_graph_runs() {
    let wiring = r#"outputs: 2,
        nodes: {"first": Writer(way: 0), "second": Writer(way: 1), "reads": Writer(way: 2), "turn": Writer(way: 3, frames: 32)},
        connections: ["in -> first -> reads -> out.0", "in -> second -> out.1", "second.side -> turn -> out.1"]"#;
    let input = noise(1, 3000, 0.9);
    let above_zero: Vec<_> = input.iter().map(|sample| sample.max(0.0)).collect();
    let in_turn = |frame: usize| if frame % 32 == (frame / 32 + 1) % 32 { above_zero[frame] } else { 0.0 };
    let expected = [above_zero.clone(), (0..input.len()).map(in_turn).collect()];

    let folder = with_effects("outputs.rs", "");
    for (command, settings) in
        [("sim", ""), ("sim", "block: 8,"), ("run", ""), ("run", r#"platform: "host", block: 7,"#)]
    {
        set_graph(&folder, "outputs.rs", &format!("{settings} {wiring}"));
        assert!(play(&folder, command, &input).0 == expected, "{command} with {settings}");
    }
}

#[test]
fn only_a_kernel_that_needs_it_has_its_outputs_silenced() {
    let nodes: String = (3..11).map(|way| format!(r#""way{way}": Writer(way: {way}, frames: 32),"#)).collect();
    let chain = r#"["in -> way3 -> way4 -> way5 -> way6 -> way7 -> way8 -> way9 -> way10 -> out"]"#;
    let folder = with_effects("outputs.rs", &format!("cores: 1, nodes: {{{nodes}}}, connections: {chain}"));
    folder.run(&["graph.ron"]).succeeded();
    let source = std::fs::read_to_string(folder.path("build/graph/core0.rs")).unwrap();
    let jobs = source.split("extern \"C\" fn job_").skip(1);
    let silenced: Vec<_> = jobs.filter(|job| job.contains("silence(output")).map(|job| &job[..4]).collect();
    assert_eq!(silenced, ["way3"]);
}
