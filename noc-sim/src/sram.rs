//! The SRAMs. They are too large to copy before every stretch, so they keep a list of what to undo instead.
//!
//! The arbiter gives each tile a fixed turn, and an access always takes as long as the timing table says. Accesses
//! take effect in the order in which they issue. The hardware moves a word as two halves, so what it gives two tiles
//! that use one word less than a load's latency apart is undefined.

use sdf_soc::bench::Setup;
use sdf_soc::map::{SRAM_WORDS, TILES_PER_SRAM};

pub(crate) struct Srams {
    /// All of them, end to end.
    words: Vec<u32>,
    /// Each word written since the last `keep`, with what it held.
    undo: Vec<(usize, u32)>,
}

fn index(tile: usize, address: u32) -> usize {
    tile / TILES_PER_SRAM * SRAM_WORDS as usize + (address % SRAM_WORDS) as usize
}

impl Srams {
    pub fn new(setup: &Setup) -> Srams {
        let mut words = vec![0; setup.grid.tiles().div_ceil(TILES_PER_SRAM) * SRAM_WORDS as usize];
        for tile in 0..setup.grid.tiles() {
            for segment in setup.image(tile).iter().flat_map(|image| &image.sram) {
                words[index(tile, segment.first_word)..][..segment.words.len()].copy_from_slice(&segment.words);
            }
        }
        Srams { words, undo: Vec::new() }
    }

    pub fn load(&self, tile: usize, address: u32) -> u32 {
        self.words[index(tile, address)]
    }

    pub fn store(&mut self, tile: usize, address: u32, value: u32) {
        let index = index(tile, address);
        self.undo.push((index, std::mem::replace(&mut self.words[index], value)));
    }

    /// Makes the stores so far final.
    pub fn keep(&mut self) {
        self.undo.clear();
    }

    /// Takes back the stores since the last `keep`.
    pub fn undo(&mut self) {
        for (index, old) in self.undo.drain(..).rev() {
            self.words[index] = old;
        }
    }

    pub fn contents(&self) -> Vec<Vec<u32>> {
        self.words.chunks(SRAM_WORDS as usize).map(<[u32]>::to_vec).collect()
    }
}
