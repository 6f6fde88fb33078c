//! The board top at its pins, and the Quartus project as text.

mod firmware;
mod pins;
mod project;
