//! The two units of time, as types that cannot be mixed. [`super::Plan::cycles`] converts.

use std::fmt::{self, Display, Formatter};
use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

/// A time in cycles of the cores' clock, or the difference of two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cycles(pub i64);

/// A length of time in frames of the graph's sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Frames(pub u64);

impl Cycles {
    pub const ZERO: Cycles = Cycles(0);

    /// A length of time from a bare count, as the scheduler, the slot tables and the analyser give it.
    pub fn of(count: u64) -> Cycles {
        Cycles(count.try_into().unwrap_or(i64::MAX))
    }

    /// A length of time as a bare count. One that is negative counts as none.
    pub fn count(self) -> u64 {
        self.0.try_into().unwrap_or(0)
    }
}

impl From<u32> for Cycles {
    fn from(count: u32) -> Cycles {
        Cycles(count.into())
    }
}

impl Frames {
    pub fn milliseconds(self, sample_rate: u32) -> f64 {
        self.0 as f64 * 1000.0 / f64::from(sample_rate)
    }
}

macro_rules! arithmetic {
    ($unit:ident, $inner:ty) => {
        impl Add for $unit {
            type Output = $unit;

            fn add(self, other: $unit) -> $unit {
                $unit(self.0 + other.0)
            }
        }

        impl Sub for $unit {
            type Output = $unit;

            fn sub(self, other: $unit) -> $unit {
                $unit(self.0 - other.0)
            }
        }

        impl Mul<u64> for $unit {
            type Output = $unit;

            fn mul(self, times: u64) -> $unit {
                $unit(self.0 * times as $inner)
            }
        }

        impl Display for $unit {
            fn fmt(&self, f: &mut Formatter) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

arithmetic!(Cycles, i64);
arithmetic!(Frames, u64);
