//! End-to-end tests through the command, in one binary so that it is linked once.

mod latency;
mod support;
mod wcet;
