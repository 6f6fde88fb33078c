//! The Perfetto trace.

use sdf_noc_sim::{TraceNames, TraceWriter};
use sdf_soc::bench::Event;
use sdf_soc::map::Clock;
use serde_json::{Value, json};

const JOB: Event = Event::Job { core: 1, tag: 2, start: 72, end: 108 };

#[test]
fn a_trace_is_json_with_the_callers_names_and_times_in_microseconds() {
    let mut names = TraceNames::default();
    names.jobs.insert((1, 2), "a \"wah\"\\".into());
    let mut writer = TraceWriter::new(Vec::new(), Clock::ALL[0], names);
    writer.event(JOB);
    writer.event(Event::Transfer { core: 1, channel: 3, start: 144, end: 216 });
    let trace: Value = serde_json::from_slice(&writer.finish().unwrap()).unwrap();
    let (slices, labels): (Vec<_>, Vec<_>) =
        trace["traceEvents"].as_array().unwrap().iter().partition(|e| e["ph"] == "X");
    let shown: Vec<_> = slices.iter().map(|slice| json!([slice["name"], slice["ts"], slice["dur"]])).collect();
    assert_eq!(shown, [json!(["a \"wah\"\\", 1, 0.5]), json!(["channel 3", 2, 1])]);
    assert!(labels.iter().any(|label| label["tid"] == slices[1]["tid"] && label["args"]["name"] == "DMA channel 3"));
    assert_ne!(slices[0]["tid"], slices[1]["tid"]);
}

#[test]
fn a_full_disk_is_reported() {
    let mut disk = [0; 100];
    let mut writer = TraceWriter::new(&mut disk[..], Clock::ALL[0], TraceNames::default());
    writer.event(JOB);
    assert!(writer.has_failed() && writer.finish().is_err());
}
