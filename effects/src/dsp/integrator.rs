//! The state of a filter, kept to 64 bits.

use crate::base::*;

/// A running sum of products that carries what rounding drops over to the next frame.
///
/// At a low frequency a filter's state moves by far less than one bit a frame. Without the carry it would stall, a
/// long way from its true value.
#[state]
pub struct Integrator {
    /// The sum's whole part.
    pub value: i32,
    carried: u32,
}

impl Integrator {
    /// For a state that each step changes by `-2 * damping / 2^32` of itself. From a damping of one half, that turns the
    /// state's sign in every frame, and so the carry's must turn too.
    #[inline(always)]
    pub(crate) fn follow_damping(&mut self, damping: u32) {
        self.carried ^= (damping as i32 >> 31) as u32;
    }

    /// The whole part of the sum of each `value * fraction / 2^32` and the carry, for the caller to add to `value`.
    #[inline(always)]
    pub fn step<const N: usize>(&mut self, products: [(i32, u32); N]) -> i32 {
        let add = |sum: i64, (value, fraction): (i32, u32)| sum.wrapping_add(i64::from(value) * i64::from(fraction));
        let sum = products.into_iter().fold(i64::from(self.carried), add);
        self.carried = sum as u32;
        (sum >> 32) as i32
    }
}
