//! The fixed-point audio effects of sdf-alloc.
