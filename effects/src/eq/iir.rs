//! Turns a filter of any order, given by its coefficients, into second-order ones.
//!
//! A polynomial here is its coefficients from the constant term up, in the delay of one frame.

use std::f64::consts::PI;

use super::complex::Complex;
use super::wide::Resonance;

/// The most by which the sections may differ from the whole, as a share of its largest gain.
const TOLERANCE: f64 = 1e-4;

type Quadratic = [f64; 3];

/// Why a filter cannot be played.
pub enum Fault {
    /// It would ring for ever, or grow.
    Unstable,
    /// Its coefficients are too sensitive to rounding.
    IllConditioned,
}

/// Sections whose product is `numerator / denominator`. The level after each peaks where the whole filter's does.
pub fn sections(numerator: &[f64], denominator: &[f64]) -> Result<Vec<Resonance>, Fault> {
    let (mut zeros, mut poles) = (quadratics(numerator), quadratics(denominator));
    let count = zeros.len().max(poles.len());
    for factors in [&mut zeros, &mut poles] {
        factors.resize(count, [1.0, 0.0, 0.0]);
        // Zeros then share a section with the poles nearest to them.
        factors.sort_by(|a, b| centre(a).total_cmp(&centre(b)));
    }
    let sweep = (0..=200).map(|step| PI * 1e-4f64.powf(f64::from(step) / 200.0));
    let delays: Vec<_> = sweep.chain(poles.iter().map(centre)).map(|angle| Complex::polar(1.0, -angle)).collect();
    let whole: Vec<_> = delays.iter().map(|&delay| value(numerator, delay) / value(denominator, delay)).collect();

    let mut so_far = vec![Complex::real(1.0); delays.len()];
    let mut sections = Vec::new();
    for (zeros, poles) in zeros.iter().zip(&poles) {
        for (gain, &delay) in so_far.iter_mut().zip(&delays) {
            *gain = *gain * value(zeros, delay) / value(poles, delay);
        }
        let level = largest(&whole) / largest(&so_far);
        so_far.iter_mut().for_each(|gain| *gain = gain.scaled(level));
        sections.push(section(&zeros.map(|term| term * level), poles)?);
    }

    let agrees = so_far.iter().zip(&whole).all(|(&got, &wanted)| (got - wanted).abs() <= TOLERANCE * largest(&whole));
    if agrees && sections.iter().all(Resonance::is_playable) { Ok(sections) } else { Err(Fault::IllConditioned) }
}

fn largest(values: &[Complex]) -> f64 {
    values.iter().map(|value| value.abs()).fold(0.0, f64::max)
}

/// The same quadratic in `(z - 1) / (z + 1)`.
fn warped(&[first, second, third]: &Quadratic) -> Quadratic {
    [first + second + third, 2.0 * (first - third), first - second + third]
}

/// The frequency at which a quadratic acts, in radians a frame.
fn centre(quadratic: &Quadratic) -> f64 {
    let [low, _, high] = warped(quadratic);
    2.0 * low.abs().sqrt().atan2(high.abs().sqrt())
}

fn section(zeros: &Quadratic, poles: &Quadratic) -> Result<Resonance, Fault> {
    let ([low, band, high], [at_zero, damping, at_half_rate]) = (warped(zeros), warped(poles));
    let g = (at_zero / at_half_rate).sqrt();
    let k = damping * g / at_zero;
    if !(g.is_normal() && k > 0.0) {
        return Err(Fault::Unstable);
    }
    Ok(Resonance { g, k, high: high / at_half_rate, band: band * g / at_zero, low: low / at_zero })
}

/// Real factors of a polynomial, at least one.
fn quadratics(polynomial: &[f64]) -> Vec<Quadratic> {
    let degree = polynomial.iter().rposition(|&term| term != 0.0).unwrap_or(0);
    let mut rest = polynomial[..=degree].to_vec();
    let mut factors = Vec::new();
    let mut unpaired = None;
    while rest.len() > 3 || (rest.len() > 1 && unpaired.is_some()) {
        let root = root(&rest);
        if rest.len() > 2 && !is_root(&rest, Complex::real(root.re)) {
            let factor = [root.abs().powi(2), -2.0 * root.re, 1.0];
            rest = quotient(&rest, &factor);
            factors.push(factor);
            continue;
        }
        rest = quotient(&rest, &[-root.re, 1.0]);
        match unpaired.take() {
            Some(other) => factors.push([root.re * other, -root.re - other, 1.0]),
            None => unpaired = Some(root.re),
        }
    }
    factors.extend(unpaired.map(|root| [-root, 1.0, 0.0]));
    match (&rest[..], factors.first_mut()) {
        ([gain], Some(first)) => *first = first.map(|term| term * gain),
        _ => factors.push(std::array::from_fn(|power| rest.get(power).copied().unwrap_or(0.0))),
    }
    factors
}

fn value(polynomial: &[f64], at: Complex) -> Complex {
    polynomial.iter().rev().fold(Complex::default(), |sum, &term| sum * at + Complex::real(term))
}

/// Whether the polynomial is as near to zero there as rounding lets it come.
fn is_root(polynomial: &[f64], at: Complex) -> bool {
    let size = polynomial.iter().rev().fold(0.0, |sum, term| sum * at.abs() + term.abs());
    value(polynomial, at).abs() <= 2.0 * f64::EPSILON * size
}

/// A root, by Laguerre's method. From zero it tends to find the smallest, which is the safest to divide out.
fn root(polynomial: &[f64]) -> Complex {
    let derivative = |of: &[f64]| -> Vec<f64> { (1..of.len()).map(|power| power as f64 * of[power]).collect() };
    let slope = derivative(polynomial);
    let bend = derivative(&slope);
    let degree = slope.len() as f64;
    let mut guess = Complex::default();
    for round in 1..200 {
        if is_root(polynomial, guess) {
            break;
        }
        let here = value(polynomial, guess);
        let first = value(&slope, guess) / here;
        let second = first * first - value(&bend, guess) / here;
        let spread = (second.scaled(degree) - first * first).scaled(degree - 1.0).sqrt();
        let divisor = if (first + spread).abs() > (first - spread).abs() { first + spread } else { first - spread };
        let step =
            if divisor.abs() > 0.0 { Complex::real(degree) / divisor } else { Complex::polar(1.0, round.into()) };
        // A short step now and then breaks the rare cycle.
        guess = guess - step.scaled(if round % 10 == 0 { 0.6 } else { 1.0 });
    }
    guess
}

/// Divides by a factor whose highest coefficient is 1.
fn quotient(polynomial: &[f64], factor: &[f64]) -> Vec<f64> {
    let degree = factor.len() - 1;
    let mut terms = polynomial.to_vec();
    for top in (degree..terms.len()).rev() {
        for power in 0..degree {
            terms[top - degree + power] -= terms[top] * factor[power];
        }
    }
    terms.split_off(degree)
}
