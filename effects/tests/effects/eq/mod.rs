//! `Eq`, from a list and from files.

mod commands;
mod filters;
mod refusals;

use sdf_design::expansion::FurtherFile;
use sdf_design::{Kind, Value};

use crate::filter::{cookbook, filter};
use crate::harness::{RATE, Setup, effect};
use crate::signals::{db, noise, padded, snr, transform};

const BANDS: [(&str, f64, f64, f64); 6] = [
    ("LowShelf", 90.0, 0.7, 5.5),
    ("Peak", 37.0, 3.76, 0.7),
    ("Peak", 1250.0, 1.5, -4.0),
    ("HighPass", 25.0, 0.5, 0.0),
    ("Notch", 3000.0, 30.0, 0.0),
    ("HighShelf", 10_000.0, 0.7, -2.5),
];

const FILE: &str = "Preamp: -6 dB
Filter 1: ON LSC Fc 90 Hz Gain 5.5 dB Q 0.70
Filter 2: ON PK Fc 37 Hz Gain 0.7 dB Q 3.76
Filter 3: ON PK Fc 1250 Hz Gain -4 dB Q 1.5
Filter 4: ON HPQ Fc 25 Hz Q 0.5
Filter 5: ON NO Fc 3000 Hz
Filter 6: ON HSC Fc 10000 Hz Gain -2.5 dB Q 0.70
";

fn from_file(text: &str) -> Setup {
    effect("Eq").with("file", Value::Text(text.into()))
}

/// As the tool would have it, once it had read the further file at `path`.
fn with_further(mut setup: Setup, path: &str, contents: Value) -> Setup {
    let kind = if matches!(contents, Value::Text(_)) { Kind::TextFile } else { Kind::Response };
    setup.values.insert(FurtherFile { param: "file".into(), path: path.into(), kind }.key(), contents);
    setup
}

fn including(text: &str, files: &[(&str, &str)]) -> Setup {
    files.iter().fold(from_file(text), |setup, &(path, text)| with_further(setup, path, Value::Text(text.into())))
}

fn gain_at(text: &str, hz: f64) -> f64 {
    db(transform(&from_file(text).run_mono(&padded(&[1.0], 8000)), hz / RATE))
}

#[test]
fn bands_and_files_match_the_cookbook_on_any_number_of_channels() {
    let band = |setup: Setup| Value::Settings("Filter".into(), setup.values);
    let bands = BANDS.map(|(kind, hz, q, gain_db)| band(filter(kind, hz, q, gain_db))).to_vec();
    let listed = effect("Eq").with("bands", Value::List(bands)).set("gain_db", -6.0);
    for (setup, channels) in [(listed, 2), (from_file(FILE), 1), (from_file(FILE), 3)] {
        let input: Vec<_> = (0..channels).map(|seed| noise(seed, 0.5, 8000)).collect();
        for (output, input) in setup.run(&input).iter().zip(&input) {
            let quieter: Vec<_> = input.iter().map(|x| x * 10f64.powf(-0.3)).collect();
            let wanted =
                BANDS.iter().fold(quieter, |x, &(kind, hz, q, gain_db)| cookbook(kind, hz / RATE, q, gain_db, &x));
            assert!(snr(output, &wanted) > 100.0);
        }
    }
}

#[test]
fn other_spellings_give_the_same_design() {
    let header =
        "Filter Settings file\n\nRoom EQ V5.20\nDated: 1 May 2020 21:48:25\n\nNotes:left\n\nEqualiser: Generic\n";
    let spellings = [
        format!("{header}{FILE}Filter  7: ON  None\nFilter 8: OFF PK Fc 100 Hz Gain 9 dB Q 1\n# Filter: ON LP Fc 9 Hz"),
        format!("Device: Speakers\n{FILE}Filter: ON PK Fc 0 Hz Gain 0.0 dB Q 1"),
        FILE.replace('.', ","),
        FILE.replace(' ', "\u{a0}").replace("1250", "1\u{a0}250").replace("10000", "10\u{202f}000"),
        FILE.replace("3000 Hz", "3 000H z").replace("10000", "10.000").replace("Fc ", "Fc").replace("Q 0.5", "Q5e-1"),
        FILE.replace("PK", "Modal").replace("Q 1.5", "Q 1.5 T60 target 200 ms").replace("HPQ", "HP Q"),
        FILE.replace("Filter 2", "Filter bass").replace("Filter 3", "Filter3").replace("3000 Hz", "3000 Hz Q 0"),
        FILE.lines().map(|line| format!("\"{line}\",,\n// {line}\n")).collect(),
        format!("{FILE}GraphicEQ: 25 0; 1000 0; 16000 0\nDelay: 0 ms\nGraphicEQ:"),
        FILE.replace(' ', "\t ").to_uppercase(),
        FILE.replace(" Hz", "Hz").replace(" dB", "dB").replace('-', "\u{2212}"),
        FILE.replace("1250 Hz", "1.25 kHz").replace("10000", "10,000").replace("3000", "3.000"),
        FILE.replace("1250", "1,250.0").replace("-6 dB", "-2 dB\nChannel: all\nPreamp: -4 dB"),
    ];
    for text in spellings {
        assert_eq!(from_file(&text).design(2), from_file(FILE).design(2), "{text}");
    }
}

#[test]
fn widths_and_shelves_mean_what_they_do_to_equalizer_apo() {
    assert!((gain_at("Filter: ON PK Fc 1000 Hz Gain 12 dB BW Oct 2", 500.0) - 6.0).abs() < 0.05);
    for centred in ["LS", "LSC", "LSC 6dB", "HS", "HSC 12 dB"] {
        assert!((gain_at(&format!("Filter: ON {centred} Fc 500 Hz Gain 12 dB"), 500.0) - 6.0).abs() < 0.01);
    }
    // From the corner, 12 dB an octave takes a quarter of the gain in dB, as a ratio, to reach the middle.
    assert!((gain_at("Filter: ON LS 12dB Fc 500 Hz Gain 12 dB", 500.0 * 10f64.powf(0.15)) - 6.0).abs() < 0.01);
    assert!((gain_at("Filter: ON HS 6dB Fc 5000 Hz Gain 12 dB", 5000.0 / 10f64.powf(0.3)) - 6.0).abs() < 0.01);
}
