//! When each job and transfer runs, with the critical path marked. Names stand beside the lanes, never on the bars.

use std::collections::BTreeMap;

use super::markup::{WIDTH, chip, colour, drawing, escape, fitted, heading, signed, table};
use crate::report::{Job, Report, Step};
use crate::support::grouped;

/// With more jobs than this, each core has one lane instead of each job.
const MOST_LANES: usize = 56;
const LANE: f64 = 19.0;
const TOP: f64 = 26.0;
const LEFT: f64 = 200.0;
const RIGHT: f64 = WIDTH - 16.0;
/// Runs that are closer than this on the page are drawn as one band, as thick as their load.
const LEAST_PITCH: f64 = 10.0;

pub fn section(report: &Report) -> String {
    let hint = "Time runs in frames from the start of input frame 0. Coloured bars are jobs' windows, and thin ones \
                their transfers. The outlined bars are the critical path, from that input frame to the dashed line, \
                where its answer leaves. A pale bar is a long job, which runs in the gaps of \
                the others on its core. Delay that effects declare is not drawn.";
    let frames = report.latency.schedule_frames + 1 + report.latency.schedule_frames / 16;
    let mut html = heading("Timeline", hint) + &Timeline::new(report, frames).draw();
    let longest = report.jobs.iter().filter(|job| !job.control).map(|job| job.block).max().unwrap_or(1);
    if longest > 2 * frames {
        html += "<p class='hint'>The same schedule over its longest block. A job too frequent to draw is a band as \
                 thick as its load.</p>\n";
        html += &Timeline::new(report, longest).draw();
    }
    html + &critical_path(report)
}

fn critical_path(report: &Report) -> String {
    let row = |step: &Step| {
        let job = &report.jobs[step.job];
        let cycles =
            [step.transfer_cycles as i64, step.block_cycles, step.wait_cycles as i64, step.compute_cycles as i64];
        let cycles = cycles.into_iter().chain([job.start_cycle + job.window_cycles]).map(signed);
        [escape(&job.name), chip(job.core)].into_iter().chain(cycles).collect()
    };
    let headings =
        ["Job", "Core", ">In transfer", ">Gathering a block", ">Waiting for the core", ">Computing", ">Ends at"];
    let steps = &report.latency.critical_path;
    let open = if steps.len() <= 12 { " open" } else { "" };
    format!(
        "<details{open}><summary>The critical path, in cycles</summary>\n{}</details>\n",
        table(&headings, steps.iter().map(row))
    )
}

struct Timeline<'a> {
    report: &'a Report,
    frames: u64,
    /// The jobs in each lane, by core and then by time.
    lanes: Vec<Vec<usize>>,
}

impl<'a> Timeline<'a> {
    fn new(report: &'a Report, frames: u64) -> Self {
        // All of a core's parameter jobs share a lane.
        let crowded = report.jobs.iter().filter(|job| !job.control).count() > MOST_LANES;
        let mut lanes = BTreeMap::<_, Vec<usize>>::new();
        for (index, job) in report.jobs.iter().enumerate() {
            let own = (!crowded && !job.control).then_some((job.start_cycle, index));
            lanes.entry((job.core, !crowded && job.control, own)).or_default().push(index);
        }
        Timeline { report, frames, lanes: lanes.into_values().collect() }
    }

    fn cycles(&self, frames: u64) -> i64 {
        frames as i64 * i64::from(self.report.cycles_per_frame)
    }

    fn width(&self, cycles: i64) -> f64 {
        (RIGHT - LEFT) * cycles as f64 / self.cycles(self.frames) as f64
    }

    fn x(&self, cycle: i64) -> f64 {
        (LEFT + self.width(cycle)).clamp(LEFT, RIGHT)
    }

    fn middle(&self, lane: usize) -> f64 {
        TOP + LANE * (lane as f64 + 0.5)
    }

    fn draw(&self) -> String {
        let bottom = TOP + LANE * self.lanes.len() as f64;
        let mut body = self.labels() + &self.axis(bottom);
        for (lane, jobs) in self.lanes.iter().enumerate() {
            body.extend(jobs.iter().map(|&job| self.runs(job, self.middle(lane))));
        }
        let deadline = self.x(self.cycles(self.report.latency.schedule_frames));
        body += &format!("<path class='deadline' d='M{deadline:.1} {TOP}V{bottom}'/>\n{}", self.critical());
        drawing("The schedule", bottom + 4.0, &body)
    }

    fn labels(&self) -> String {
        let (mut svg, mut cores) = (String::new(), Vec::new());
        for (lane, jobs) in self.lanes.iter().enumerate() {
            let (job, y) = (&self.report.jobs[jobs[0]], self.middle(lane));
            let first = cores.last() != Some(&job.core);
            cores.extend(first.then_some(job.core));
            if cores.len() % 2 == 1 {
                svg += &format!("<rect class='lane' y='{:.1}' width='{RIGHT}' height='{LANE}'/>", y - LANE / 2.0);
            }
            if first {
                svg += &format!("<text class='faint' x='6' y='{:.1}'>core {}</text>", y + 4.0, job.core);
            }
            let name = match jobs.len() {
                _ if jobs.iter().all(|&job| self.report.jobs[job].control) => {
                    "<tspan class='faint'>live parameters</tspan>".into()
                }
                1 => fitted(&job.name, LEFT - 64.0, 12.0),
                count => format!("{count} jobs"),
            };
            svg += &format!("<text text-anchor='end' x='{}' y='{:.1}'>{name}</text>\n", LEFT - 8.0, y + 4.0);
        }
        svg
    }

    fn axis(&self, bottom: f64) -> String {
        let step = self.frames.div_ceil(16).next_power_of_two();
        let tick = |frame: u64| {
            let (x, text) = (self.x(self.cycles(frame)), grouped(frame));
            let anchor = if x > RIGHT - 10.0 { "end" } else { "middle" };
            format!(
                "<path class='rule' d='M{x:.1} {}V{bottom}'/><text class='faint' text-anchor='{anchor}' x='{x:.1}' y='16'>{text}</text>\n",
                TOP - 4.0
            )
        };
        let ticks: String = (0..=self.frames).step_by(step as usize).map(tick).collect();
        format!("<text class='faint' text-anchor='end' x='{}' y='16'>frame</text>\n{ticks}", LEFT - 14.0)
    }

    /// The outline of a bar, or nothing if it is off the page.
    fn bar(&self, start: i64, length: i64, middle: f64, height: f64) -> String {
        if start + length <= 0 || start >= self.cycles(self.frames) {
            return String::new();
        }
        let (left, width) = (self.x(start), (self.x(start + length) - self.x(start)).max(1.0));
        format!("M{left:.1} {:.1}h{width:.1}v{height:.1}h-{width:.1}z", middle - height / 2.0)
    }

    /// Every run of a job in the steady state, and the transfers that follow them.
    fn runs(&self, index: usize, middle: f64) -> String {
        let job = &self.report.jobs[index];
        let (period, end) = (self.cycles(job.block), self.cycles(self.frames));
        let sent = self.report.noc.channels.iter().filter(|channel| channel.from_job == index);
        let transfer = sent.map(|channel| channel.bound_cycles).max();
        let (mut windows, mut transfers) = (String::new(), String::new());
        if self.width(period) < LEAST_PITCH {
            windows = self.bar(0, end, middle, (13.0 * job.reserved_cycles as f64 / period as f64).max(1.0));
        } else {
            for start in (job.start_cycle.rem_euclid(period) - period..end).step_by(period as usize) {
                windows += &self.bar(start, job.window_cycles, middle, 13.0);
                transfers.extend(transfer.map(|bound| self.bar(start + job.window_cycles, bound, middle, 4.0)));
            }
        }
        let class = if job.context > 0 { "job long" } else { "job" };
        let mut svg = format!("<g {}>{}<path class='{class}' d='{windows}'/>", colour(job.core), title(job));
        if !transfers.is_empty() {
            svg += &format!("<path class='transfer' d='{transfers}'/>");
        }
        svg + "</g>\n"
    }

    /// The first run of each job on the critical path, joined up.
    fn critical(&self) -> String {
        let (mut line, mut bars) = (String::new(), String::new());
        for step in &self.report.latency.critical_path {
            let job = &self.report.jobs[step.job];
            let y = self.middle(self.lanes.iter().position(|jobs| jobs.contains(&step.job)).unwrap_or(0));
            let (start, end) = (self.x(job.start_cycle), self.x(job.start_cycle + job.window_cycles));
            line += &if line.is_empty() { format!("M{start:.1} {y:.1}") } else { format!("H{start:.1}V{y:.1}") };
            line += &format!("H{end:.1}");
            let outline = self.bar(job.start_cycle, job.window_cycles, y, 13.0);
            bars += &format!("<path class='critical' {} d='{outline}'>{}</path>\n", colour(job.core), title(job));
        }
        format!("<path class='path' d='{line}'/>\n{bars}")
    }
}

fn title(job: &Job) -> String {
    let (name, window, start) = (escape(&job.name), signed(job.window_cycles), signed(job.start_cycle));
    format!("<title>{name}: {window} cycles from cycle {start}, in blocks of {}</title>", grouped(job.block))
}
