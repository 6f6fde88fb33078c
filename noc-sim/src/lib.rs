//! Cycle-accurate simulator of the sdf-alloc SoC.
