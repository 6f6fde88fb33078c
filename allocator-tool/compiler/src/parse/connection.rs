//! A connection: `a -> b.side -[64]-> c.0`.

use std::collections::BTreeSet;

use super::Name;
use super::token::DASHES;
use crate::support::{Result, Source, Span, grouped};

/// The most initial frames on one edge: some minutes of sound.
const MAX_TOKENS: u32 = 1 << 24;

/// The most edges in a graph.
pub const MAX_EDGES: usize = 20_000;

/// Two or more stops, each joined to the next.
pub type Chain = Vec<Stop>;

/// `node[.port][.channel]`.
#[derive(Clone, Debug)]
pub struct Stop {
    pub node: String,
    pub port: Option<String>,
    pub channel: Option<usize>,
    /// Initial frames on the edge that leads here.
    pub tokens: usize,
    pub span: Span,
}

/// Reads a connection, given the names of the graph's nodes.
pub fn parse(source: &Source, connection: &Name, nodes: &BTreeSet<&str>) -> Result<Chain> {
    let is_known = |stop: &Stop| matches!(&*stop.node, "in" | "out") || nodes.contains(&*stop.node);
    let is_sound = |chain: &Result<Chain>| chain.as_ref().is_ok_and(|chain| chain.iter().all(is_known));
    let chain = read(source, connection);
    if is_sound(&chain) {
        return chain;
    }
    // A name may hold what looks like an arrow, so this is a slip only if mending it helps.
    let mended = Name { text: mend_arrows(&connection.text), span: connection.span.clone() };
    if !is_sound(&read(source, &mended)) {
        return chain;
    }
    let error = source.error(&connection.span, "an arrow here is mistyped");
    let error = error.help("write each arrow as `->`, or with initial frames as `-[64]->`");
    Err(error.corrected(source, &connection.span, &format!("{:?}", mended.text)))
}

fn mend_arrows(text: &str) -> String {
    let plain = text.replace(DASHES, "-").replace(['→', '⟶', '➔', '➜', '⇒'], "->");
    let pieces: Vec<_> = plain.split('>').map(|piece| piece.trim_end_matches(['-', '=', ' ']).trim()).collect();
    let mut mended = String::new();
    for (index, piece) in pieces.iter().enumerate() {
        match piece.strip_suffix(']').and_then(|piece| piece.rsplit_once('[')) {
            _ if index + 1 == pieces.len() => mended += piece,
            Some((stop, frames)) => mended += &format!("{} -[{frames}]-> ", stop.trim_end_matches(['-', ' '])),
            None if piece.is_empty() => {}
            None => mended += &format!("{piece} -> "),
        }
    }
    mended
}

fn read(source: &Source, connection: &Name) -> Result<Chain> {
    let text = connection.text.as_str();
    // Escapes shift offsets, and then the whole string has to do.
    let verbatim = source.text[connection.span.clone()].get(1..=text.len()) == Some(text);
    let span_of = |piece: &str| {
        let start = connection.span.start + 1 + piece.as_ptr().addr() - text.as_ptr().addr();
        if verbatim && !piece.is_empty() { start..start + piece.len() } else { connection.span.clone() }
    };
    let error = |piece: &str, cause: &str, remedy: &str| source.error(&span_of(piece), cause).help(remedy);
    let mut chain = Vec::new();
    let mut tokens = 0;
    let mut pieces = text.split("->").map(str::trim).peekable();
    while let Some(piece) = pieces.next() {
        let (stop, delay) = match piece.strip_suffix(']').and_then(|piece| piece.rsplit_once("-[")) {
            Some((stop, delay)) if pieces.peek().is_some() => (stop.trim(), delay.trim()),
            _ => (piece, "0"),
        };
        let Some((node, port, channel)) = split(stop) else {
            let remedy = r#"write it like "in -> a -> b.side", "a.0 -> out.1" or "a -[64]-> b""#;
            return Err(error(stop, "this is not a node's name, with an optional port and channel", remedy));
        };
        if chain.len() > MAX_EDGES {
            return Err(error(
                stop,
                &format!("a graph has at most {} edges", grouped(MAX_EDGES as u64)),
                "remove some",
            ));
        }
        chain.push(Stop { node: node.into(), port: port.map(Into::into), channel, tokens, span: span_of(stop) });
        tokens =
            delay.replace('_', "").parse().ok().filter(|&frames| frames <= MAX_TOKENS as usize).ok_or_else(|| {
                let remedy =
                    format!("give a whole number from 0 to {MAX_TOKENS}, in digits alone; for a time, use a `Delay`");
                error(piece, &format!("`{delay}` is not a number of frames"), &remedy)
            })?;
    }
    if chain.len() < 2 {
        return Err(error(text, "this connects nothing", r#"join names with `->`, as in "in -> a -> out""#));
    }
    Ok(chain)
}

fn split(stop: &str) -> Option<(&str, Option<&str>, Option<usize>)> {
    let parts: Vec<_> = stop.split('.').map(str::trim).collect();
    if stop.contains(['[', ']']) || parts.contains(&"") {
        return None;
    }
    match parts[..] {
        [node] => Some((node, None, None)),
        [node, last] => Some(last.parse().map_or((node, Some(last), None), |channel| (node, None, Some(channel)))),
        [node, port, channel] => Some((node, Some(port), Some(channel.parse().ok()?))),
        _ => None,
    }
}
