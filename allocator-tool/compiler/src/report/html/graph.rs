//! The graph as written, coloured by core. One that is too long for the page turns round and runs back.

use std::collections::BTreeMap;

use super::layout::{Item, Link, Wire, layout};
use super::markup::{WIDTH, colour, drawing, escape, fitted, heading};
use crate::report::Report;
use crate::support::grouped;

const MOST_COLUMNS: usize = 8;
/// A box has lines for its name, its effect, this many settings, and its cores.
const SETTING_LINES: usize = 3;
const NODE_HEIGHT: f64 = 94.0;
const GAP: f64 = 28.0;
/// Room at each side for edges to turn in.
const MARGIN: f64 = 40.0;
const ARROW: &str = "<marker id='arrow' viewBox='0 0 8 8' refX='8' refY='4' markerWidth='6' markerHeight='6' \
                     orient='auto'><path d='M0 0l8 4l-8 4z'/></marker>\n";

/// A place on the page, and whether things there flow to the right (1) or the left (-1).
#[derive(Clone, Copy)]
struct Spot {
    x: f64,
    y: f64,
    flow: f64,
}

/// Where each item of the layout is on the page.
struct Sheet {
    spots: Vec<Spot>,
    node_width: f64,
    height: f64,
}

pub fn section(report: &Report) -> String {
    let names = ["in"].into_iter().chain(report.nodes.iter().map(|node| node.name.as_str())).chain(["out"]);
    let used = |name: &&str| *name != "in" || report.edges.iter().any(|edge| edge.from == "in");
    let names: Vec<&str> = names.filter(used).collect();
    let index: BTreeMap<&str, usize> = names.iter().copied().zip(0..).collect();
    // The channels of one signal may be wired one by one, and are drawn as one.
    let mut edges: Vec<_> =
        report.edges.iter().map(|edge| (index[&*edge.from], index[&*edge.to], edge.tokens)).collect();
    edges.sort();
    edges.dedup();
    let links: Vec<Link> = edges.iter().map(|&(from, to, tokens)| Link { from, to, delayed: tokens > 0 }).collect();
    let layout = layout(names.len(), &links);
    let sheet = Sheet::new(&layout.items);

    let mut body = ARROW.to_owned();
    body.extend(edges.iter().zip(&layout.wires).map(|(&(from, to, tokens), wire)| sheet.wire(from, to, tokens, wire)));
    for (name, &spot) in names.iter().zip(&sheet.spots) {
        body += &match report.nodes.iter().find(|node| node.name == *name) {
            Some(node) => sheet.node(spot, name, &node.effect, &node.settings, &node.cores),
            None => sheet.node(spot, name, if *name == "in" { "ADC" } else { "DAC" }, &[], &[]),
        };
    }
    heading("Graph", "Each node has the colour of its core. A dashed edge starts with frames of silence.")
        + &drawing("The graph", sheet.height, &body)
}

impl Sheet {
    /// Every other row is turned through half a circle, so that edges nest at the bend instead of crossing.
    fn new(items: &[Item]) -> Sheet {
        let layers = items.iter().map(|item| item.layer + 1).max().unwrap_or(1);
        let rows = layers.div_ceil(MOST_COLUMNS);
        let columns = layers.div_ceil(rows);
        let (room, count) = (WIDTH - 2.0 * MARGIN, columns as f64);
        let node_width = ((room + GAP) / count - GAP).min(140.0);
        let pitch = ((room - node_width) / (count - 1.0).max(1.0)).min(220.0);
        let mut spots = vec![Spot { x: 0.0, y: 0.0, flow: 1.0 }; items.len()];
        let mut height = 0.0;
        for row in 0..rows {
            let flow = if row % 2 == 0 { 1.0 } else { -1.0 };
            let members = || items.iter().enumerate().filter(|(_, item)| item.layer / columns == row);
            let top = members().map(|(_, item)| flow * item.y - item.height / 2.0).fold(f64::MAX, f64::min);
            let bottom = members().map(|(_, item)| flow * item.y + item.height / 2.0).fold(top, f64::max);
            for (index, item) in members() {
                let from_middle = (item.layer % columns) as f64 - (columns - 1) as f64 / 2.0;
                spots[index] =
                    Spot { x: WIDTH / 2.0 + flow * from_middle * pitch, y: height + flow * item.y - top, flow };
            }
            height += bottom - top + 10.0;
        }
        Sheet { spots, node_width, height }
    }

    fn node(&self, Spot { x, y, .. }: Spot, name: &str, effect: &str, settings: &[String], cores: &[usize]) -> String {
        let (width, left, top) = (self.node_width, x - self.node_width / 2.0, y - NODE_HEIGHT / 2.0);
        let list = cores.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let (paint, place) = match cores {
            [] => (String::new(), "core 0".into()),
            [core] => (colour(*core), format!("core {core}")),
            _ if list.len() <= 10 => (String::new(), format!("cores {list}")),
            _ => (String::new(), format!("{} cores", cores.len())),
        };
        let mut svg = format!(
            "<g class='node' {paint}><title>{}</title>",
            escape(&format!("{name}: {effect}({})", settings.join(", ")))
        );
        svg += &format!("<rect x='{left:.1}' y='{top:.1}' width='{width:.1}' height='{NODE_HEIGHT}' rx='6'/>");
        let share = (width - 8.0) / cores.len() as f64;
        for (nth, &core) in cores.iter().enumerate().filter(|_| cores.len() > 1) {
            let (x, y, paint) = (left + 4.0 + nth as f64 * share, top + NODE_HEIGHT - 6.0, colour(core));
            svg += &format!("<rect class='share' {paint} x='{x:.1}' y='{y:.1}' width='{share:.1}' height='5'/>");
        }
        let mut shown = settings.to_vec();
        if shown.len() > SETTING_LINES {
            shown.truncate(SETTING_LINES - 1);
            shown.push(format!("and {} more", settings.len() - shown.len()));
        }
        let mut lines = vec![("name", name, 13.0, 17.0), ("", effect, 11.0, 32.0), ("faint", &place, 10.0, 84.0)];
        lines.extend(
            shown.iter().zip(0..).map(|(text, line)| ("setting", &text[..], 9.0, 46.0 + 12.0 * f64::from(line))),
        );
        for (class, text, size, down) in lines {
            svg += &format!(
                "<text class='{class}' x='{x:.1}' y='{:.1}'>{}</text>",
                top + down,
                fitted(text, width - 4.0, size)
            );
        }
        svg + "</g>\n"
    }

    fn wire(&self, from: usize, to: usize, tokens: usize, wire: &Wire) -> String {
        // Where an edge that moves with the flow (1) or against it (-1) enters an item (-1) or leaves it (1).
        let side = |item: usize, heading: f64, end: f64| {
            let Spot { x, y, flow } = self.spots[item];
            Spot { x: x + flow * heading * end * self.node_width / 2.0, y, flow: flow * heading }
        };
        let heading = if wire.backward { -1.0 } else { 1.0 };
        let mut at = side(from, 1.0, 1.0);
        let mut path = format!("M{:.1} {:.1}", at.x, at.y);
        for &item in &wire.through {
            path += &curve(at, side(item, heading, -1.0));
            at = side(item, heading, 1.0);
            path += &format!("H{:.1}", at.x);
        }
        let end = side(to, 1.0, -1.0);
        path += &format!("{}H{:.1}", curve(at, Spot { x: end.x - 7.0 * end.flow, ..end }), end.x);
        let class = if tokens > 0 { "wire delayed" } else { "wire" };
        let label = wire.label.map(|item| {
            let (Spot { x, y, .. }, text) = (self.spots[item], grouped(tokens as u64));
            let unit = if tokens == 1 { "frame" } else { "frames" };
            format!("<text class='faint' text-anchor='middle' x='{x:.1}' y='{:.1}'>{text} {unit}</text>", y - 5.0)
        });
        format!("<path class='{class}' marker-end='url(#arrow)' d='{path}'/>{}\n", label.unwrap_or_default())
    }
}

/// A curve that leaves and arrives level: an S if both ends flow the same way, and otherwise a U.
fn curve(from: Spot, to: Spot) -> String {
    const CORNER: f64 = 6.0;
    if from.flow == to.flow {
        let middle = from.x.midpoint(to.x);
        return format!("C{middle:.1} {:.1} {middle:.1} {:.1} {:.1} {:.1}", from.y, to.y, to.x, to.y);
    }
    // At the page's edge a taller turn swings wider, so that turns nest. Between two columns there is no room for that.
    let outermost = from.x.min(WIDTH - from.x) < MARGIN + 1.0;
    let swing = if outermost { ((to.y - from.y).abs() / 24.0).min(MARGIN - 15.0) } else { 0.0 };
    let (x, corner) = (from.x + from.flow * (13.0 + swing), CORNER.copysign(to.y - from.y));
    let back = from.flow * CORNER;
    format!("H{:.1}q{back} 0 {back} {corner}V{:.1}q0 {corner} {} {corner}H{:.1}", x - back, to.y - corner, -back, to.x)
}
