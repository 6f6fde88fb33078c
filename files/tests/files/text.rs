//! Encodings and tables.

use sdf_files::{Table, decode_text, read_text_up_to};

fn values(text: &str) -> Vec<Vec<f64>> {
    Table::parse(text)
        .unwrap_or_else(|error| panic!("{text:?}: {error}"))
        .rows
        .into_iter()
        .map(|row| row.values)
        .collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let clean = "// café – 20 °C\n1 2\n";
    for (end, mark) in [("\n", ""), ("\r\n", "\u{feff}"), ("\r", ""), ("\n", "\u{feff}")] {
        let text = format!("{mark}{}", clean.replace('\n', end));
        let wide = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for bytes in [text.as_bytes().to_vec(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            assert_eq!(decode_text(&bytes).unwrap(), clean);
        }
    }
    assert_eq!(decode_text(b"// caf\xe9 \x96 20 \xb0C\r\n1 2\r\n\x1a").unwrap(), clean);
    assert!(decode_text(b"RIFF\x24\x10\0\0WAVEfmt ").unwrap_err().message.contains("not a text file"));
}

#[test]
fn an_endless_file_is_refused() {
    assert!(read_text_up_to("/dev/zero", 1 << 20).unwrap_err().message.contains("limit of 1 MiB"));
}

#[test]
fn every_spelling_gives_the_same_table() {
    let spellings = [
        "20 -3.5\n1000.25 4\n",
        "* Measured 2024\n\nFreq (Hz)\tSPL (dB)\n20\t-3.5\n\n1000.25\t+4 # peak\n",
        "Rate: 48000\n20 -3.5\n1000.25 4\n",
        "Channel 1, Channel 2\n20, -3.5\n1000.25, 4\n",
        "hz,db\n20,-3.5\n1000.25,4",
        "20, -3.5,\n1000.25, 4,\n,,\n",
        "hz;db\n20;-3,5\n1000,25;4\n;\n",
        "20\t-3,5\n1000,25\t4\n",
        "20, -3,5\n1000,25, 4\n",
        "\"hz\",\"db\"\n\"20\",\"-3,5\"\n\"1000,25\",\"4\"\n",
        "20,\"-3,5\"\n\"1000,25\",4\n",
        "2e1 | −3.5\n1.00025E+03 | 4.\n",
    ];
    for text in spellings {
        assert_eq!(values(text), [[20.0, -3.5], [1000.25, 4.0]], "{text:?}");
    }
}

#[test]
fn a_lone_comma_is_settled_by_the_rest_of_the_file() {
    assert_eq!(values("1\n2,5\n"), [[1.0], [2.5]]);
    assert_eq!(values("1,5\n2,05\n"), [[1.5], [2.05]]);
    assert_eq!(values("1,5\n-0,5\n"), [[1.5], [-0.5]]);
    assert_eq!(values("0,5\n0,25\n"), [[0.5], [0.25]]);
    assert_eq!(values("1,5e-3\n"), [[1.5e-3]]);
    assert_eq!(values("1,5\n2,-5\n"), [[1.0, 5.0], [2.0, -5.0]]);
    assert_eq!(values("hz,db\n20,80\n"), [[20.0, 80.0]]);
    assert_eq!(values("1,2,3\n"), [[1.0, 2.0, 3.0]]);
}

#[test]
fn doubtful_tables_are_refused_at_their_line() {
    let cases = [
        ("taps\n1,5\n2,5\n", 2, "decimal comma, or two whole numbers"),
        ("20\t1.5\n1,000\t2.5\n", 2, "decimals or thousands"),
        ("20,05,80,5\n", 1, "both to separate"),
        ("1 2\n3\n", 2, "number of values changes"),
        ("1\n2\nthree\n", 3, "`three` is not a number"),
        ("1.O\n2\n", 1, "`1.O` is not a number"),
        ("hz,db\nn/a,5.5\n20,6.5\n", 2, "`n/a` is not a number"),
        ("about 20,5.5,0\n30,6.5,0\n", 1, "`about` is not a number"),
        ("20,5.5\n#DIV/0!,6.5\n", 2, "`#DIV/0!` is not a number"),
        ("1\nNaN\n", 2, "not a finite number"),
    ];
    for (text, line, cause) in cases {
        let error = Table::parse(text).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(cause), "{text:?}: {error}");
    }
    assert!(Table::parse("only words\n").is_err());
}
