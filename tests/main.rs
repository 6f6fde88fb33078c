//! End-to-end tests through the command, in one binary so that it is linked once.

mod latency;
mod output;
mod own_effects;
mod refusals;
mod support;
mod t_crest;
mod wcet;
