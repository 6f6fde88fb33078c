//! Inputs at the limits that the manual states, or at a share of them. The benchmark times them too.

use std::path::Path;

use sdf_files::{Bits, Sound};

const NODES: usize = 2000;
const EDGES: usize = 20_000;
const PRESETS: usize = 64;
const CHANNELS: usize = 64;
const INITIAL_FRAMES: usize = 1 << 24;
const TAPS: usize = 1 << 24;
/// The largest file, less room for what stands round its bulk.
const BYTES: usize = (16 << 20) - 65_536;

/// A graph without its platform.
#[derive(Default)]
pub struct Graph {
    fields: String,
    nodes: Vec<String>,
    connections: Vec<String>,
    /// The length of the response in `ir.wav`.
    taps: usize,
    /// Whether only the host takes it.
    pub is_wide: bool,
}

impl Graph {
    /// Writes `graph.ron`, and whatever that names.
    pub fn write(&self, folder: &Path, platform: &str) {
        let nodes: String =
            self.nodes.iter().enumerate().map(|(index, node)| format!("\"n{index}\": {node},\n")).collect();
        let connections: String = self.connections.iter().map(|chain| format!("\"{chain}\",\n")).collect();
        let text = format!(
            "(platform: \"{platform}\", {}\nnodes: {{\n{nodes}}},\nconnections: [\n{connections}])",
            self.fields
        );
        std::fs::write(folder.join("graph.ron"), text).unwrap();
        if self.taps > 0 {
            let mut random = fastrand::Rng::with_seed(1);
            let taps = (0..self.taps).map(|_| (random.f64() - 0.5) / (self.taps as f64).sqrt()).collect();
            sdf_files::write_sound(folder.join("ir.wav"), &Sound::new(48_000, vec![taps]), Bits::Float).unwrap();
        }
    }

    fn chain(node: &str, length: usize) -> Graph {
        let stops: Vec<_> = (0..length).map(|index| format!("n{index}")).collect();
        let connections = vec![format!("in -> {} -> out", stops.join(" -> "))];
        Graph { nodes: vec![node.into(); length], connections, ..Graph::default() }
    }

    /// Adds edges between near nodes of a chain, until there are so many.
    fn meshed(mut self, edges: usize, edge: fn(usize, usize) -> String) -> Graph {
        let nodes = self.nodes.len();
        let pairs = (2..nodes).flat_map(|gap| (0..nodes - gap).map(move |first| edge(first, first + gap)));
        self.connections.extend(pairs.take(edges - nodes - 1));
        self
    }

    /// Adds presets that each change one parameter of every node.
    fn with_presets(mut self, presets: usize, param: &str) -> Graph {
        let preset = |number: usize| {
            let changes: String =
                (0..self.nodes.len()).map(|node| format!("\"n{node}.{param}\": -{number},")).collect();
            format!("\"p{number}\": {{{changes}}},\n")
        };
        self.fields += &format!("presets: {{{}}},", (1..=presets).map(preset).collect::<String>());
        self
    }

    fn widened(mut self, channels: usize) -> Graph {
        self.fields += &format!("inputs: {channels},");
        Graph { is_wide: true, ..self }
    }
}

fn forward(first: usize, second: usize) -> String {
    format!("n{first} -> n{second}")
}

fn backward(first: usize, second: usize) -> String {
    format!("n{second} -[64]-> n{first}")
}

/// Makes a case at one part in so many of its limit.
pub type Case<T> = (&'static str, fn(usize) -> T);

pub const GRAPHS: &[Case<Graph>] = &[
    ("2,000 `Gain`s", |parts| Graph::chain("Gain", NODES / parts)),
    ("2,000 `Reverb`s", |parts| Graph { fields: "outputs: 2,".into(), ..Graph::chain("Reverb", NODES / parts) }),
    // Not in a chain, since `run` plays on for as long as that delays the sound.
    ("2,000 `Stft`s side by side", |parts| {
        let connections = (0..NODES / parts).map(|node| format!("in -> n{node} -> out")).collect();
        Graph { connections, ..Graph::chain("Stft(op: Gate)", NODES / parts) }
    }),
    ("20,000 edges", |parts| Graph::chain("Gain(db: -20)", NODES / parts).meshed(EDGES / parts, forward)),
    ("20,000 edges in loops", |parts| Graph::chain("Gain(db: -24)", NODES / parts).meshed(EDGES / parts, backward)),
    ("One edge 20,000 times", |parts| {
        let mut graph = Graph::chain("Gain", 1);
        graph.connections.extend(vec!["in -> n0".into(); EDGES / parts - 2]);
        graph
    }),
    ("64 presets of 2,000 nodes", |parts| Graph::chain("Gain", NODES / parts).with_presets(PRESETS, "db")),
    ("64 channels of 2,000 nodes", |parts| Graph::chain("Gain", NODES).widened(CHANNELS / parts)),
    ("Nodes, edges, presets and channels at once", |parts| {
        let graph = Graph::chain("Gain(db: -20)", NODES / parts).meshed(EDGES / parts, forward);
        graph.with_presets(PRESETS, "db").widened(CHANNELS)
    }),
    ("16,777,216 initial frames", |parts| {
        let connections = vec![format!("in -[{}]-> n0 -> out", INITIAL_FRAMES / parts)];
        Graph { connections, ..Graph::chain("Gain", 1) }
    }),
    ("The same on 64 channels", |parts| {
        let connections = vec![format!("in -[{}]-> n0 -> out", INITIAL_FRAMES / parts)];
        Graph { connections, ..Graph::chain("Gain", 1) }.widened(CHANNELS)
    }),
    ("16,777,216 taps", |parts| Graph { taps: TAPS / parts, ..Graph::chain(r#"Convolution(ir: "ir.wav")"#, 1) }),
    ("The same with 64 presets", |parts| {
        let graph = Graph::chain(r#"Convolution(ir: "ir.wav")"#, 1).with_presets(PRESETS, "gain_db");
        Graph { taps: TAPS / parts, ..graph }
    }),
    ("16,777,216 taps on 64 channels", |parts| {
        Graph { taps: TAPS / parts, ..Graph::chain(r#"Convolution(ir: "ir.wav")"#, 1) }.widened(CHANNELS)
    }),
    ("16 MiB of taps in a list", |parts| {
        Graph::chain(&format!("Fir(taps: [{}])", "0.0001, ".repeat(BYTES / 8 / parts)), 1)
    }),
    ("16 MiB of comments", |parts| Graph {
        fields: "// note\n".repeat(BYTES / 8 / parts),
        ..Graph::chain("Gain", NODES / parts)
    }),
    ("16 MiB, 16 brackets deep", |parts| {
        let taps = format!("{}[{}]{}", "Some(".repeat(12), "0.0001, ".repeat(BYTES / 8 / parts), ")".repeat(12));
        Graph::chain(&format!("Fir(taps: {taps})"), 1)
    }),
];

/// Rings of actors, each given by the rates and initial tokens of its channels.
fn sdf3(rings: &[Vec<[usize; 3]>]) -> String {
    let (mut actors, mut channels, mut times) = (String::new(), String::new(), String::new());
    let mut first = 0;
    for ring in rings {
        for (place, [produce, _, tokens]) in ring.iter().enumerate() {
            let (own, next) = (first + place, first + (place + 1) % ring.len());
            let consume = ring[(place + ring.len() - 1) % ring.len()][1];
            actors += &format!(
                "<actor name='a{own}'><port name='i' type='in' rate='{consume}'/><port name='o' type='out' rate='{produce}'/></actor>\n"
            );
            channels += &format!(
                "<channel srcActor='a{own}' srcPort='o' dstActor='a{next}' dstPort='i' initialTokens='{tokens}'/>\n"
            );
            times += &format!(
                "<actorProperties actor='a{own}'><processor><executionTime time='{}'/></processor></actorProperties>\n",
                1 + own % 7
            );
        }
        first += ring.len();
    }
    format!(
        "<sdf3><applicationGraph><sdf>\n{actors}{channels}</sdf><sdfProperties>\n{times}</sdfProperties></applicationGraph></sdf3>"
    )
}

/// Two actors whose iteration takes nearly so many channel accesses.
fn coprime_pair(accesses: usize) -> Vec<[usize; 3]> {
    let rate = accesses / 4 - 1;
    vec![[rate, rate + 1, 0], [rate + 1, rate, 2 * rate + 1]]
}

/// The actors that fill the largest file.
const ACTORS: usize = BYTES / 310;

pub const SDF3_FILES: &[Case<String>] = &[
    ("SDF3: 16 MiB in one loop", |parts| sdf3(&[vec![[1, 1, 1]; ACTORS / parts]])),
    ("SDF3: 4 million accesses round a loop", |parts| sdf3(&[coprime_pair(4_000_000 / parts)])),
    ("SDF3: 16 million in 16 MiB of loops", |parts| sdf3(&vec![coprime_pair(32_000_000 / ACTORS); ACTORS / 2 / parts])),
    ("SDF3: 16 million in 4 loops", |parts| sdf3(&vec![coprime_pair(4_000_000 / parts); 4])),
];
