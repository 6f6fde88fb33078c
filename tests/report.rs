//! `report.html`.

use std::collections::BTreeSet;

use serde_json::Value;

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
    let parts = [
        "is proved",
        &latency,
        "How full",
        "Stack bound",
        "64 frames",
        ">db: -12<",
        "WCET",
        "class='critical'",
        "From core 1",
    ];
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

#[test]
fn the_report_first_says_what_is_left_and_what_uses_the_rest() {
    let folder = Folder::with_graph(
        r#"(cores: 3, nodes: {"light": Task(cycles: 100), "heavy": Task(cycles: 1000), "echo": Delay(time_ms: 500)},
            connections: ["in -> light -> heavy -> echo -> out"], pin: {"heavy": 1})"#,
    );
    let report = folder.json(&["graph.ron"]);
    let number = |value: &Value| value.as_u64().unwrap();
    let of_cores =
        |key: &str| report["cores"].as_array().unwrap().iter().map(|core| core[key].as_f64().unwrap()).sum::<f64>();
    let resources = [
        ("cycles_per_frame", 1500.0 * of_cores("utilization"), 3 * 1500),
        ("code_bytes", of_cores("code_bytes"), 3 << 15),
        ("data_bytes", of_cores("data_bytes") + of_cores("stack_bytes"), 3 << 16),
        ("sram_bytes", of_cores("sram_bytes"), 2 << 20),
    ];
    for (key, used, whole) in resources {
        let resource = &report["capacity"][key];
        assert_eq!(
            [number(&resource["used"]), number(&resource["left"])],
            [used.round() as u64, whole - used.round() as u64]
        );
        let shares: u64 = resource["users"].as_array().unwrap().iter().map(|user| number(&user["amount"])).sum();
        assert!(shares.abs_diff(number(&resource["used"])) <= 2, "{key}");
    }
    let first_user = |key: &str| report["capacity"][key]["users"][0]["node"].clone();
    assert_eq!([first_user("cycles_per_frame"), first_user("sram_bytes")], ["heavy", "echo"]);
    assert_eq!(report["capacity"]["cycles_per_frame"]["largest_left"], 1500);
    assert_eq!(report["nodes"][2]["settings"][0], "time_ms: 500");

    let text = folder.run(&["graph.ron"]).succeeded().stdout;
    assert!(["used most by", "WCET", "slots of"].map(|part| text.find(part).expect(part)).is_sorted());
}
