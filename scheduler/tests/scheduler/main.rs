//! The scheduler against an independent checker, an exhaustive search, and graphs that are known to fit.

mod cases;
mod contexts;
mod exhaustive;
mod random;
mod refusals;
mod support;
