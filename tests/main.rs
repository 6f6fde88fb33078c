//! End-to-end tests through the command, in one binary so that it is linked once.

mod board;
mod cache;
mod check;
mod compatibility;
mod docs;
mod eq_files;
mod every_effect;
mod examples;
mod heavy;
mod host;
mod latency;
mod live;
mod measuring;
mod one_sound;
mod output;
mod own_effects;
mod random_graphs;
mod random_rigs;
mod refusals;
mod report;
mod simulators;
mod spectral;
mod structure;
mod support;
mod t_crest;
mod wcet;
