//! `Eq`, from a list and from files.

use sdf_design::Value;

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

#[test]
fn a_file_can_tell_channels_apart() {
    let output = from_file("Channel: R\nPreamp: -20 dB\nChannel: 1 2\nPreamp: -20 dB").run(&[vec![1.0], vec![1.0]]);
    assert!((output[0][0] - 0.1).abs() < 1e-6 && (output[1][0] - 0.01).abs() < 1e-6);
}

#[test]
fn a_line_that_cannot_be_followed_is_refused_with_its_number() {
    let cases = [
        ("GraphicEQ: 20 0; 40 1", "cannot follow"),
        ("Filter: ON IIR Order 1", "not part of a filter"),
        ("Filter: ON XX Fc 100 Hz", "type XX"),
        ("Filter: ON PK Fc 100 Hz Gain 3 dB", "no `Q`"),
        ("Filter: ON PK Fc 100 Hz Q 1", "no `Gain`"),
        ("Filter: ON PK Fc nan Hz Gain 3 dB Q 1", "not a number"),
        ("Filter: ON PK Fc 12.500 Hz Gain 3 dB Q 1", "12.5 Hz or 12500 Hz"),
        ("Filter: ON PK Fc 100 Hz Gain 90 dB Q 1", "`gain_db` comes to 90"),
        ("Filter: ON PK Fc 100 Hz Gain 3 dB Q 0", "`q` comes to 0"),
        ("Filter: ON PK Fc 100 Hz Fc 200 Hz", "twice"),
        ("Filter 2 ON PK Fc 100 Hz Gain 3 dB Q 1", "no colon"),
        ("Fitler 2: ON PK Fc 100 Hz Gain 3 dB Q 1", "not a command"),
        ("Channel: C", "channel C"),
        ("Device: Speakers", "another device"),
        ("Preamp: loud", "not a number"),
    ];
    for (line, cause) in cases {
        let problem = from_file(&format!("Preamp: 0 dB\n{line}")).design(2).unwrap_err();
        assert!(problem.cause.contains(cause) && problem.line == Some(2), "{line}: {problem:?}");
    }
    assert!(from_file("20 80.5\n40 81.0\n").design(1).unwrap_err().cause.contains("no `Filter`"));
}
