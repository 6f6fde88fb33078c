//! Every type of parameter, and a design that refuses.

use sdf_effects::prelude::*;

/// Which way up a tap is.
#[choice]
enum Polarity {
    /// As it comes.
    Upright,
    /// Negated.
    Inverted,
}

/// One tap of a `Scatter`, and an effect in its own right.
#[effect]
struct Tap {
    /// Its place.
    #[param(unit = "frames", range = 0..=7)]
    at: u32,
    /// Its sign.
    #[param(default = Polarity::Upright)]
    polarity: Polarity,
}

#[host]
impl Tap {
    fn add_to(&self, taps: &mut [f64; TAPS]) {
        taps[self.at as usize] += if self.polarity == Polarity::Upright { 0.25 } else { -0.25 };
    }
}

#[host]
impl Effect for Tap {
    fn design(&self, node: &mut Node) -> Designed {
        let mut taps = [0.0; TAPS];
        self.add_to(&mut taps);
        install(node, taps)
    }
}

/// A short filter whose taps come from every kind of setting.
#[effect(channels = 1)]
struct Scatter {
    /// Taps from a response.
    response: Response,
    /// Taps from a text, one a line.
    text: Option<TextFile>,
    /// Places and levels.
    #[param(unit = "frames", range = 0..=7, unit = "dB", range = -60..=0)]
    levels: Vec<(usize, f64)>,
    /// Taps with settings of their own.
    taps: Vec<Tap>,
    /// Scales all by two to this power.
    #[param(unit = "bits", range = -4..=0, default = -1)]
    shift: i32,
    /// Leaves out the taps from this one on.
    #[param(unit = "taps", range = 1..=TAPS)]
    r#final: Option<usize>,
}

#[host]
fn taps_in(file: &TextFile) -> Result<Vec<f64>, Problem> {
    let TextFile { text, .. } = file;
    let tap = |(index, line): (usize, &str)| {
        let problem = Problem::new("text", format!("`{line}` is not a number"), "write one tap a line");
        line.trim().parse().map_err(|_| Problem::at_line(problem, index + 1))
    };
    text.lines().enumerate().map(tap).collect()
}

#[host]
fn reworded(problem: Problem) -> Problem {
    let Problem { param, cause, remedy, line, .. } = problem;
    Problem::new(&param, format!("a tap is wrong: {cause}"), remedy).at_line(line.unwrap_or(1))
}

#[host]
impl Effect for Scatter {
    fn design(&self, node: &mut Node) -> Designed {
        let Response { channels, .. } = &self.response;
        let written = self.text.as_ref().map(taps_in).transpose().map_err(reworded)?.unwrap_or_default();
        let mut taps = [0.0; TAPS];
        for source in [&channels[0], &written] {
            std::iter::zip(&mut taps, source).for_each(|(tap, more)| *tap += more);
        }
        self.levels.iter().for_each(|&(place, db)| taps[place] += from_db(db));
        self.taps.iter().for_each(|tap| tap.add_to(&mut taps));
        if let Some(count) = self.r#final {
            taps[count..].fill(0.0);
            Node::warn(node, format!("only {count} taps are used"));
        }
        install(node, taps.map(|tap| tap * f64::from(self.shift).exp2()))
    }
}

const TAPS: usize = 8;

#[host]
fn install(node: &mut Node, taps: [f64; TAPS]) -> Designed {
    node.single(Direct { taps: taps.map(|tap| fixed_point(tap, 28)) });
    Ok(())
}

#[kernel]
struct Direct<const LENGTH: usize> {
    taps: [i32; LENGTH],
}

impl<const LENGTH: usize> Kernel for Direct<LENGTH> {
    type State = [[i32; LENGTH]; MAX_CHANNELS];

    #[inline(always)]
    fn fire(&self, recent: &mut Self::State, io: &mut Io) {
        io.map(|channel, x| {
            let (mut carried, mut sum) = (x.raw(), 0);
            for (kept, tap) in recent[channel & 1].iter_mut().zip(self.taps) {
                sum += i64::from(carried) * i64::from(tap);
                core::mem::swap(kept, &mut carried);
            }
            Sample::saturate_wide(sum, 28)
        });
    }
}
