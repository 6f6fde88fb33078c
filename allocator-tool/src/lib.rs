//! Compiles an audio effect graph to multicore firmware with a proved latency.
