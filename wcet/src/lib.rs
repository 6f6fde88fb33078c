//! Cycle and stack bounds from RV32 machine code.
