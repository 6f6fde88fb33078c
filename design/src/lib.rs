//! The host's half of an sdf-alloc effect: parameters in, actors out.
