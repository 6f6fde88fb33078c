//! Complex numbers and a Fourier transform, for designing. This crate is also compiled into firmware and users'
//! effects, against a fixed few others, so it cannot borrow them.

use std::f64::consts::TAU;
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy, Default)]
pub struct Complex {
    pub re: f64,
    pub im: f64,
}

impl Complex {
    pub fn real(re: f64) -> Complex {
        Complex { re, im: 0.0 }
    }

    pub fn polar(size: f64, angle: f64) -> Complex {
        Complex { re: size * angle.cos(), im: size * angle.sin() }
    }

    pub fn abs(self) -> f64 {
        self.re.hypot(self.im)
    }

    pub fn sqrt(self) -> Complex {
        Complex::polar(self.abs().sqrt(), self.im.atan2(self.re) / 2.0)
    }

    pub fn scaled(self, factor: f64) -> Complex {
        Complex { re: self.re * factor, im: self.im * factor }
    }
}

impl Add for Complex {
    type Output = Complex;

    fn add(self, other: Complex) -> Complex {
        Complex { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Complex {
    type Output = Complex;

    fn sub(self, other: Complex) -> Complex {
        Complex { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Mul for Complex {
    type Output = Complex;

    fn mul(self, other: Complex) -> Complex {
        Complex { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
    }
}

impl Div for Complex {
    type Output = Complex;

    fn div(self, other: Complex) -> Complex {
        let conjugate = Complex { re: other.re, im: -other.im };
        (self * conjugate).scaled(1.0 / (other.re * other.re + other.im * other.im))
    }
}

/// Replaces `values`, whose length is a power of two above 1, by their spectrum.
pub fn transform(values: &mut [Complex]) {
    let size = values.len();
    for index in 0..size {
        let reversed = index.reverse_bits() >> (usize::BITS - size.ilog2());
        if index < reversed {
            values.swap(index, reversed);
        }
    }
    let roots: Vec<_> = (0..size / 2).map(|index| Complex::polar(1.0, -TAU * index as f64 / size as f64)).collect();
    for half in (0..size.ilog2()).map(|stage| 1 << stage) {
        let stride = size / (2 * half);
        for group in values.chunks_mut(2 * half) {
            for index in 0..half {
                let turned = group[index + half] * roots[index * stride];
                group[index + half] = group[index] - turned;
                group[index] = group[index] + turned;
            }
        }
    }
}

/// Undoes [`transform`].
pub fn transform_back(values: &mut [Complex]) {
    transform(values);
    values[1..].reverse();
    let share = 1.0 / values.len() as f64;
    values.iter_mut().for_each(|value| *value = value.scaled(share));
}
