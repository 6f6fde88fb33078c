//! Each effect at the corners of its ranges and at four sample rates, held to the figures that its docs state.

mod filters;
mod levels;
mod modulation;
mod space;

use sdf_design::{Kind, Value};

use crate::harness::{Setup, effect};

const RATES: [f64; 4] = [8000.0, 44_100.0, 48_000.0, 192_000.0];

/// The effect at each rate, with every combination of the ends of these parameters' ranges.
fn corners(name: &str, params: &[&str]) -> Vec<Setup> {
    let mut setups = RATES.map(|rate| effect(name).at_rate(rate)).to_vec();
    for &param in params {
        let (Kind::Number(range) | Kind::Whole(range)) = &effect(name).descriptor.param(param).unwrap().kind.clone()
        else {
            panic!("`{param}` has no range");
        };
        setups = varied(setups, param, &[range.min, range.max]);
    }
    setups
}

/// Each of `setups` with each of these values.
fn varied(setups: Vec<Setup>, param: &str, values: &[f64]) -> Vec<Setup> {
    let each = |setup: &Setup| values.iter().map(|&value| setup.clone().set(param, value)).collect::<Vec<_>>();
    setups.iter().flat_map(each).collect()
}

fn number(setup: &Setup, param: &str) -> f64 {
    let Value::Number(number) = setup.values[param] else { panic!("`{param}` is not a number") };
    number
}

fn level(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

/// A figure that must hold in every case. It reports the worst, so that one run shows how far off it is.
struct Figure {
    name: &'static str,
    /// A case's result times this must be at least the limit times this.
    sign: f64,
    limit: f64,
    worst: Option<(f64, String)>,
}

impl Figure {
    fn at_least(name: &'static str, limit: f64) -> Figure {
        Figure { name, sign: 1.0, limit, worst: None }
    }

    fn at_most(name: &'static str, limit: f64) -> Figure {
        Figure { name, sign: -1.0, limit, worst: None }
    }

    fn record(&mut self, found: f64, setup: &Setup) {
        assert!(!found.is_nan(), "{} for {:?}", self.name, setup.values);
        if self.worst.as_ref().is_none_or(|(worst, _)| self.sign * found < self.sign * worst) {
            let case = format!("{:.300} at {} Hz", format!("{:?}", setup.values), setup.rate);
            self.worst = Some((found, case));
        }
    }
}

/// Fails unless each figure has been tried, and has held.
fn hold<const N: usize>(figures: [Figure; N]) {
    let mut broken = Vec::new();
    for Figure { name, sign, limit, worst } in figures {
        let (found, case) = worst.unwrap_or_else(|| panic!("no case tried {name}"));
        let line = format!("{name}: {found:.5} against {limit}, for {case}");
        println!("{line}");
        if sign * found < sign * limit {
            broken.push(line);
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
