//! `report.html`.

use std::collections::BTreeSet;

use crate::support::{Folder, impulse};

#[test]
fn the_page_is_whole_and_names_are_only_text() {
    let folder = Folder::with_graph(
        r#"(nodes: {"</script><b>x": Gain, "fn": Gain(db: -12), "' onclick='&": Overdrive},
            connections: ["in -> </script><b>x -> ' onclick='& -> out", "' onclick='& -> fn -[64]-> </script><b>x"],
            pin: {"</script><b>x": 1, "' onclick='&": 2})"#,
    );
    let page = || std::fs::read_to_string(folder.path("build/graph/report.html")).unwrap();
    let report = folder.json(&["graph.ron"]);
    let built = page();
    assert!(built.contains("&lt;/script&gt;&lt;b&gt;x") && built.contains("&#39; onclick=&#39;&amp;"));
    for foreign in ["</script", "<b>x", "onclick='", "src=", "href=", "http:", "https:", "NaN"] {
        assert!(!built.contains(foreign), "{foreign}");
    }
    let latency = format!("{:.3} ms", report["latency"]["ms"].as_f64().unwrap());
    let parts = ["is proved", &latency, "64 frames", "class='critical'", "From core 1", "Stack bound", "WCET"];
    assert!(parts.map(|part| built.find(part).expect(part)).is_sorted());
    let hues: BTreeSet<_> = built.split("class='node' style='--hue:").skip(1).map(|rest| &rest[..3]).collect();
    let cores = report["nodes"].as_array().unwrap().iter().map(|node| node["cores"].to_string());
    assert_eq!(hues.len(), cores.collect::<BTreeSet<_>>().len());

    assert!(!built.contains("Measured"));
    let (simulated, _) = folder.play("sim", "graph.ron", &[impulse(100)], &[]);
    let [bound, seen] = [&simulated["nodes"][0]["wcet_cycles"], &simulated["measured"]["nodes"][0]["max_cycles"]];
    assert!(
        page().contains("Deadline misses: 0") && page().contains(&format!(">{bound}</td><td class='number'>{seen}<"))
    );
}
