//! Line charts as SVG files that follow the viewer's light or dark theme. They hold no text of the user's.

use crate::Curve;

const LEFT: f64 = 72.0;
const RIGHT: f64 = 876.0;
const TOP: f64 = 48.0;
const BOTTOM: f64 = 408.0;

const STYLE: &str = "\
svg{font:13px sans-serif;--paper:#fff;--ink:#1c2128;--grid:#dde1e6;\
--s0:#0969da;--s1:#d4570a;--s2:#1a7f37;--s3:#a23bc4;--s4:#7d6b12}\
@media(prefers-color-scheme:dark){svg{--paper:#14171c;--ink:#e3e7ec;--grid:#333a44;\
--s0:#58a6ff;--s1:#ff9552;--s2:#56d364;--s3:#d9a0ff;--s4:#e3cd5c}}\
text{fill:var(--ink)}.grid{stroke:var(--grid)}.line{fill:none;stroke-width:1.8;stroke-linejoin:round}";

pub struct Axis {
    label: &'static str,
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Axis {
    pub fn linear(label: &'static str, low: f64, high: f64) -> Axis {
        Axis { label, low, high, logarithmic: false }
    }

    pub fn hertz(curve: &Curve) -> Axis {
        let (low, high) = curve.span();
        Axis { label: "Hz", low, high, logarithmic: true }
    }

    /// Levels that hold all of `curves`, as far as `depth` below the highest.
    pub fn decibels(curves: &[&Curve], depth: f64) -> Axis {
        let levels = || curves.iter().flat_map(|curve| curve.points()).map(|point| point.1);
        let high = levels().fold(f64::MIN, f64::max);
        Axis::linear("dB", levels().fold(high, f64::min).max(high - depth) - 3.0, high + 3.0)
    }

    /// How far along it `value` is, from 0 to 1.
    fn place(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.logarithmic { value.ln() } else { value };
        (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))
    }

    /// Round values on it, with their labels.
    fn ticks(&self) -> Vec<(f64, String)> {
        let round = |power: i32| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power));
        if self.logarithmic {
            let label = |hz: f64| if hz < 1000.0 { hz.to_string() } else { format!("{}k", hz / 1000.0) };
            let ticks = (0..6).flat_map(round).filter(|hz| (self.low..=self.high).contains(hz));
            return ticks.map(|hz| (hz, label(hz))).collect();
        }
        let least = (self.high - self.low) / 10.0;
        let power = least.log10().floor() as i32;
        let step = round(power).into_iter().find(|&step| step >= least).unwrap_or(10f64.powi(power + 1));
        let decimals = (-step.log10()).ceil().max(0.0) as usize;
        let steps = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
        steps.map(|count| count as f64 * step).map(|value| (value, format!("{value:.decimals$}"))).collect()
    }
}

pub struct Plot {
    title: &'static str,
    x: Axis,
    y: Axis,
    /// Each line's name and its points on the page.
    lines: Vec<(&'static str, Vec<(f64, f64)>)>,
}

impl Plot {
    pub fn new(title: &'static str, x: Axis, y: Axis) -> Plot {
        Plot { title, x, y, lines: Vec::new() }
    }

    fn x(&self, value: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.x.place(value)
    }

    fn y(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.y.place(value).clamp(0.0, 1.0)
    }

    /// Adds a line. Where many points share a column of pixels, only their extremes are kept.
    pub fn line(mut self, name: &'static str, points: &[(f64, f64)]) -> Plot {
        let placed: Vec<(f64, f64)> = points.iter().map(|&(x, y)| (self.x(x), self.y(y))).collect();
        let mut kept = Vec::new();
        for column in placed.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
            if column.len() <= 2 {
                kept.extend(column);
            } else {
                let heights = || column.iter().map(|point| point.1);
                kept.extend(
                    [heights().fold(BOTTOM, f64::min), heights().fold(TOP, f64::max)].map(|y| (column[0].0, y)),
                );
            }
        }
        self.lines.push((name, kept));
        self
    }

    pub fn svg(&self) -> String {
        let mut parts = vec![
            format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 900 460'><style>{STYLE}</style>"),
            "<rect width='900' height='460' style='fill:var(--paper)'/>".into(),
            format!("<text x='{LEFT}' y='30' font-size='16' font-weight='bold'>{}</text>", self.title),
            format!("<text x='{}' y='448' text-anchor='middle'>{}</text>", f64::midpoint(LEFT, RIGHT), self.x.label),
            format!("<text transform='translate(16 228) rotate(-90)' text-anchor='middle'>{}</text>", self.y.label),
        ];
        for (value, label) in self.x.ticks() {
            let x = self.x(value);
            parts.push(format!("<path class='grid' d='M{x:.1} {TOP}V{BOTTOM}'/>"));
            parts.push(format!("<text x='{x:.1}' y='{}' text-anchor='middle'>{label}</text>", BOTTOM + 18.0));
        }
        for (value, label) in self.y.ticks() {
            let y = self.y(value);
            parts.push(format!("<path class='grid' d='M{LEFT} {y:.1}H{RIGHT}'/>"));
            parts.push(format!("<text x='{}' y='{:.1}' text-anchor='end'>{label}</text>", LEFT - 8.0, y + 4.0));
        }
        parts.push(format!("<path class='grid' fill='none' d='M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}z'/>"));
        // The first line matters most, so it is drawn last; the legend grows leftwards.
        let mut legend = RIGHT;
        for (index, (name, points)) in self.lines.iter().enumerate().rev() {
            let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
            let pen = format!("class='line' style='stroke:var(--s{index})'");
            parts.push(format!("<polyline {pen} points='{}'/>", points.join(" ")));
            if self.lines.len() > 1 {
                legend -= 40.0 + 8.0 * name.len() as f64;
                parts.push(format!(
                    "<path {pen} d='M{} 26h18'/><text x='{}' y='30'>{name}</text>",
                    legend + 14.0,
                    legend + 38.0
                ));
            }
        }
        parts.join("\n") + "\n</svg>\n"
    }
}
