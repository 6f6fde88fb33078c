//! Refuses a graph that would run the tool itself out of memory, before that memory is taken.
//!
//! The limits of the format multiply: a response is copied for each node, and each part of a node reads
//! every edge that leads to it.

use sdf_design::expansion::{Expansion, Request};
use sdf_design::network::{Actor, Code, Tap};
use sdf_design::{Platform, Value};

use crate::check::Graph;
use crate::support::{Diagnostic, Result, grouped};

/// The most parts that all nodes may have between them: two for each channel of the most nodes at their widest.
const MAX_PARTS: usize = 1 << 18;
/// The most signals that all parts may read between them.
pub const MAX_READS: usize = 1 << 22;
/// What is kept free for all that is too small to count.
const SPARE_BYTES: usize = 32 << 20;

/// What the nodes that are designed so far hold.
#[derive(Default)]
pub struct Tally {
    parts: usize,
    /// The network will take as much again.
    bytes: usize,
}

impl Tally {
    /// Checks that there is room to design `node` from `request`.
    pub fn before_design(&self, graph: &Graph, node: usize, request: &Request) -> Result<()> {
        let channels = request.widths.iter().copied().max().unwrap_or(1);
        // On the host, channels share their tables.
        let copies = if request.platform == Platform::Board { channels } else { 1 };
        let bytes: usize = request.values.values().map(|value| design_bytes(value, copies)).sum();
        self.reserve(graph, node, bytes)
    }

    /// Counts `new` in place of `old`.
    pub fn after_design(&mut self, graph: &Graph, node: usize, old: &Expansion, new: &Expansion) -> Result<()> {
        let bytes = |expansion: &Expansion| expansion.parts.iter().map(part_bytes).sum::<usize>();
        self.parts = self.parts + new.parts.len() - old.parts.len();
        self.bytes = self.bytes + bytes(new) - bytes(old);
        if self.parts > MAX_PARTS {
            let name = &graph.nodes[node].name;
            let cause = format!("with `{name}`, the nodes have more than {} parts", grouped(MAX_PARTS as u64));
            return Err(graph
                .error_at_node(node, "", cause)
                .note(format!("`{name}` has {}, over all its channels", grouped(new.parts.len() as u64)))
                .help("use fewer nodes or channels, or smaller sizes"));
        }
        self.reserve(graph, node, 0)
    }

    /// Counts a node's live words in every preset, which its glides will hold too.
    pub fn after_presets(&mut self, graph: &Graph, node: usize, presets: &[Vec<i32>]) -> Result<()> {
        self.bytes += presets.iter().map(|words| size_of_val(&words[..])).sum::<usize>();
        self.reserve(graph, node, 0)
    }

    /// Checks that the system would grant `more` bytes, and still what the network will need.
    pub fn reserve(&self, graph: &Graph, node: usize, more: usize) -> Result<()> {
        let needed = self.bytes.max(more) + SPARE_BYTES;
        // Memory that is never touched costs nothing. Without `black_box`, the request could be optimised away.
        let mut trial = Vec::<u8>::new();
        let is_granted = trial.try_reserve_exact(needed).is_ok();
        drop(std::hint::black_box(trial));
        if is_granted {
            return Ok(());
        }
        let (name, megabytes) = (&graph.nodes[node].name, grouped(needed.div_ceil(1_000_000) as u64));
        let cause = format!("out of memory: at `{name}`, preparing the graph needs another {megabytes} MB");
        Err(graph.error_at_node(node, "", cause).help("use shorter responses or fewer channels, or allow more memory"))
    }
}

/// The refusal of a graph whose parts read more than [`MAX_READS`] signals.
pub fn too_many_reads(graph: &Graph, node: Option<usize>) -> Diagnostic {
    let cause = format!("the nodes' parts would add up more than {} signals", grouped(MAX_READS as u64));
    graph
        .error_at_setting("", node, cause)
        .note("each part of a node adds up every edge that leads to it, on every channel")
        .help("lead the edges into a `Gain` first, so that the sum is formed once, or use fewer")
}

/// The bytes that a copy of a value takes.
pub fn value_bytes(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::List(items) => items.iter().map(value_bytes).sum(),
            Value::Settings(_, values) => values.values().map(|value| 2 * value_bytes(value)).sum(),
            Value::Response(channels) => channels.iter().map(|taps| size_of_val(&taps[..])).sum(),
            Value::Text(text) => text.len(),
            _ => 0,
        }
}

/// A generous guess at what a design takes for a value: the effect's own copy, room to work, and so many copies of the
/// tables that are made from it.
fn design_bytes(value: &Value, copies: usize) -> usize {
    match value {
        Value::Response(responses) => {
            let taps = responses.first().map_or(0, Vec::len);
            let spectrum = 2 * taps.next_power_of_two();
            size_of::<f64>() * (taps * responses.len() + spectrum.max(taps * copies.max(responses.len())))
        }
        Value::List(items) => {
            let each = match items.first() {
                Some(Value::Settings(..)) => 1024,
                Some(Value::List(_)) => 160,
                _ => 32,
            };
            items.len() * each * copies
        }
        Value::Text(text) => 16 * text.len() * copies,
        _ => 0,
    }
}

/// What a part takes in the network, with its glides.
fn part_bytes(part: &Actor) -> usize {
    const BOOKKEEPING: usize = 256;
    let own = size_of::<Actor>() + BOOKKEEPING + size_of::<Tap>() * part.taps().count();
    own + match &part.code {
        Code::Kernel(kernel) => {
            let glides = if kernel.live.is_empty() { 0 } else { 2 * own };
            glides + 4 * (kernel.table.len() + kernel.sram_contents.len())
        }
        // The host's tables are shared, not copied.
        _ => 0,
    }
}
