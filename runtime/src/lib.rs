//! What sdf-alloc firmware runs on: samples, kernels, channels and the executor.
