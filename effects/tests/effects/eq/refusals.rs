//! What a file cannot have, and what is passed over with a warning.

use super::{from_file, including};

#[test]
fn a_line_that_cannot_be_followed_is_refused_with_its_number() {
    let deep = format!("Eval: {}1", "(-".repeat(10_000));
    let cases = [
        ("VSTPlugin: Library a.dll", "`VSTPlugin`"),
        ("LoudnessCorrection: State 1", "`LoudnessCorrection`"),
        ("Filter: ON IIR Order 1", "its `Coefficients`"),
        ("Filter: ON IIR Order 2 Coefficients 1 0 1 0", "4 coefficients"),
        ("Filter: ON IIR Order 1 Coefficients 1 0 1 -1.01", "unstable"),
        ("Filter: ON IIR Order 3 Coefficients 1 0 0 0 1 0 0 2", "unstable"),
        ("Filter: ON XX Fc 100 Hz", "type XX"),
        ("Filter: ON PK Fc 100 Hz Gain 3 dB", "no `Q`"),
        ("Filter: ON PK Fc 100 Hz Q 1", "no `Gain`"),
        ("Filter: ON PK Fc nan Hz Gain 3 dB Q 1", "not a number"),
        ("Filter: ON PK Fc 25000 Hz Gain 3 dB Q 1", "unstable"),
        ("Filter: ON PK Fc 100 Hz Gain 900 dB Q 1", "900 dB"),
        ("Filter: ON PK Fc 100 Hz Gain 3 dB Q 0", "no `Q`"),
        ("Filter: ON PK Fc 100 Hz Gain 3 dB Q -1", "negative"),
        ("Filter: ON LS 96dB Fc 100 Hz Gain 30 dB", "this slope"),
        ("Filter 2 ON PK Fc 100 Hz Gain 3 dB Q 1", "no colon"),
        ("Fitler 2: ON PK Fc 100 Hz Gain 3 dB Q 1", "not a command"),
        ("Preamp: loud", "not a number"),
        ("Preamp: 500 dB", "500.0 dB"),
        ("Delay: 5", "its unit"),
        ("Delay: -5 ms", "negative"),
        ("Delay: 1e9 samples", "the delay comes to"),
        ("GraphicEQ: 20 0; 40", "missing"),
        ("Copy: L=0.5", "constant 0.5"),
        ("Copy: L=C", "no channel C"),
        ("Copy: L = R", "not an assignment"),
        ("Copy: L=L-R", "no channel L-R"),
        ("Include: C:\\EqualizerAPO\\config\\a.txt", "Windows drive"),
        ("Fitler: ON IIR Order 1 Coefficients 1 0 1 0.5", "not a command"),
        ("If: deviceName == \"a\"", "`deviceName` has no value"),
        ("Eval: readRegString(\"a\", \"b\")", "`readRegString`"),
        ("Eval: a = {1, 2}", "array"),
        ("Eval: 1 +", "too soon"),
        ("Preamp: `1 dB", "not closed"),
        (&deep, "too deeply"),
    ];
    for (line, cause) in cases {
        let problem = from_file(&format!("Preamp: 0 dB\n{line}")).design(2).unwrap_err();
        assert!(problem.cause.contains(cause) && problem.line == Some(2), "{line}: {problem:?}");
    }
    assert!(from_file("20 80.5\n40 81.0\n").design(1).unwrap_err().cause.contains("no `Filter`"));
    let problem = from_file("Preamp: 0 dB\nDevice: Speakers\nPreamp: -3 dB").design(1).unwrap_err();
    assert!(problem.cause.contains("another device") && problem.remedy.contains(r#"device: "Speakers""#));
}

#[test]
fn what_is_passed_over_gets_a_warning() {
    let lines = [
        "Volume: 3",
        "my headphones",
        "Preamp: -3 dB twice",
        "Stage: capture",
        "Stage: post-mix mix",
        "Else:",
        "Copy: C=L",
        "Channel:",
    ];
    for line in lines {
        let warnings =
            including("Include: a.txt", &[("a.txt", &format!("Preamp: 0\n{line}"))]).design(2).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].starts_with("line 2 of a.txt: "), "{line}: {warnings:?}");
    }
    let many = format!("Preamp: 0 dB\n{}", "words\n".repeat(1000));
    assert!(from_file(&many).design(1).unwrap().warnings.len() < 20);
}

#[test]
fn includes_that_never_end_are_refused() {
    let circle = [("a.txt", "Include: in/b.txt"), ("in/b.txt", "\nInclude: ../a.txt")];
    let problem = including("Include: a.txt", &circle).design(1).unwrap_err();
    assert!(problem.cause.contains("include itself"));
    assert_eq!((problem.file.as_deref(), problem.line), (Some("in/b.txt"), Some(2)));

    let twice = |level: usize| (level.to_string(), format!("Include: {}\n#{:999}\n", level + 1, "").repeat(2));
    let files: Vec<_> = (0..60).map(twice).chain([("60".into(), "Preamp: 0".into())]).collect();
    let files: Vec<_> = files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect();
    assert!(including("Include: 0", &files).design(1).unwrap_err().cause.contains("MiB"));
}

#[test]
fn no_jumble_of_a_files_words_panics() {
    let commands =
        ["Filter: ON", "Filter: ON IIR Order 1 Coefficients", "Preamp:", "Copy:", "Delay:", "Eval:", "Channel:"];
    let words =
        "PK LS HS AP Fc Hz Gain dB Q BW Oct ms 0 1 -1 0.5 1e300 -1e300 1e-300 1.000 , L=R R=2*L+L = ` ( \" é ^ a";
    let words: Vec<_> = words.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(6);
    let mut played = 0;
    for _ in 0..20_000 {
        let mut line = random.choice(commands).unwrap().to_owned();
        for _ in 0..random.usize(..8) {
            line += [" ", " ", ""][random.usize(..3)];
            line += random.choice(&words).unwrap();
        }
        match from_file(&line).design(2) {
            Ok(_) => played += 1,
            Err(problem) => assert_eq!(problem.line, Some(1), "{line}"),
        }
    }
    assert!(played > 1000);
}
