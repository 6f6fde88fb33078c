//! The SDF3 reader.

use sdf_dataflow::Channel;
use sdf_dataflow::sdf3::parse;

const PAIR: &str = include_str!("pair.xml");

#[test]
fn reads_rates_tokens_and_the_last_default_time() {
    let document = parse(PAIR).unwrap();
    let actors: Vec<_> = document.graph.actors().iter().map(|actor| (actor.name.as_str(), actor.time)).collect();
    assert_eq!(actors, [("décodeur", Some(3)), ("filter", Some(2))]);
    assert_eq!(document.graph.channels()[1], Channel { from: 1, to: 0, produce: 1, consume: 2, tokens: 4 });
    assert_eq!(document.channel_lines, [14, 15]);
}

#[test]
fn other_spellings_give_the_same_graph() {
    for text in [
        format!("\n\n{PAIR}"),
        PAIR.replace("<sdf ", "<csdf ").replace("</sdf>", "</csdf>").replace("sdfProperties", "csdfProperties"),
        PAIR.replace("<sdf3 ", "<!DOCTYPE sdf3 SYSTEM \"sdf3.dtd\">\n<sdf3 xmlns=\"urn:sdf3\" "),
        PAIR.replace("rate=\"2\"", "rate=' 2.0 '").replace("\"true\"", "\"True\""),
        PAIR.replace("</sdf>", &format!("<!-- {} --></sdf>", "<old> ".repeat(100))),
    ] {
        assert_eq!(parse(&text).unwrap().graph, parse(PAIR).unwrap().graph, "{text}");
    }
}

#[test]
fn mistakes_are_named_at_their_line() {
    for (right, wrong, line, cause) in [
        ("rate=\"7\"", "rate=\"1,0,2\"", 8, "cyclo-static"),
        ("rate=\"7\"", "rate=\"-7\"", 8, "whole number"),
        ("rate=\"7\"", "", 8, "needs the attribute `rate`"),
        ("name=\"unused\"", "name=\"o\"", 8, "two ports named `o`"),
        ("name=\"filter\"", "name=\"décodeur\"", 10, "two actors"),
        ("dstActor=\"filter\"", "dstActor=\"fliter\"", 14, "no actor named `fliter`"),
        ("srcPort=\"o\"", "srcPort=\"x\"", 14, "no port named `x`"),
        ("srcPort=\"o\"", "srcPort=\"i\"", 14, "must have type=\"out\""),
        ("<channel ", "<chanel ", 14, "not <chanel>"),
        ("initialTokens", "initialtokens", 15, "did you mean `initialTokens`"),
        ("</actor>", "", 16, "not well-formed"),
        ("</sdf3>", "", 27, "not well-formed"),
        ("</sdf>", &"<a>".repeat(100_000), 16, "nested deeper"),
        ("applicationGraph", "architectureGraph", 2, "not an SDF3 graph"),
    ] {
        let error = parse(&PAIR.replace(right, wrong)).unwrap_err();
        assert!(error.line == line && error.message.contains(cause), "{error}");
    }
}

#[test]
fn mutated_files_never_panic() {
    let pieces = ["<", ">", "\"", "/>", "&", "<!--", "0", "9", "4294967295", "99999999999999999999", "é", "\n", ""];
    let mut random = fastrand::Rng::with_seed(3);
    let mut analysed = 0;
    for _ in 0..4000 {
        let mut text: Vec<char> = PAIR.chars().collect();
        for _ in 0..random.usize(1..4) {
            let digits = (100..text.len()).filter(|&at| text[at].is_ascii_digit()).collect::<Vec<_>>();
            let at = if random.bool() { random.choice(digits).unwrap() } else { random.usize(..text.len()) };
            text.splice(at..at + random.usize(..2), random.choice(pieces).unwrap().chars());
        }
        let text: String = text.into_iter().collect();
        match parse(&text) {
            Ok(document) => match document.graph.period_sequential() {
                Ok(_) => analysed += 1,
                Err(error) => assert!(!error.explain(&document.graph).help.is_empty()),
            },
            Err(error) => assert!((1..=text.lines().count() + 1).contains(&error.line), "{error}"),
        }
    }
    assert!(analysed > 100, "{analysed}");
}
