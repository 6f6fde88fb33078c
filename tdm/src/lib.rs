//! Collision-free TDM schedules for a bi-torus network-on-chip.
