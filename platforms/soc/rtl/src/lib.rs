//! The RTL of the sdf-alloc SoC and its Verilator bench.
