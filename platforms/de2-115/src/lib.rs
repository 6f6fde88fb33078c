//! The sdf-alloc SoC on the DE2-115 board.
