//! Packs jobs that do not run in every round into one narrow region of the round, which they take turns to use.

use num_integer::Integer;

use super::gcd;

/// With the few jobs that share a core, later rounds than this offer nothing new.
const ROUNDS_TRIED: i64 = 256;

/// A job to pack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Piece {
    pub actor: usize,
    /// It runs once in this many rounds.
    pub every: i64,
    /// Its window and guards.
    pub cycles: i64,
    /// Of the rounds in which it would lie equally low, it takes the first from this one on.
    pub wish: i64,
}

/// Where a piece lies: in which of its rounds, and how far into the region.
#[derive(Clone, Copy)]
pub struct Spot {
    pub piece: Piece,
    pub round: i64,
    pub offset: i64,
}

#[derive(Default)]
pub struct Stack {
    pieces: Vec<Piece>,
    pub spots: Vec<Spot>,
    /// The cycles that the region takes from every round.
    pub width: i64,
}

impl Stack {
    /// Packs `pieces`, unless they are the ones already packed, as they are on most cores after a small move.
    pub fn update(&mut self, pieces: &[Piece]) {
        if self.pieces == pieces {
            return;
        }
        pieces.clone_into(&mut self.pieces);
        let mut order = pieces.to_vec();
        order.sort_by_key(|piece| (piece.every, -piece.cycles));
        (self.width, self.spots) = pack(&order);
        // Frequent jobs first spreads them evenly, which leaves no round free for a long, rare one.
        if !order.is_sorted_by_key(|piece| -piece.cycles) {
            order.sort_by_key(|piece| -piece.cycles);
            let (width, spots) = pack(&order);
            if width < self.width {
                (self.width, self.spots) = (width, spots);
            }
        }
    }
}

/// Drops each piece in turn into the round where it lies lowest.
fn pack(pieces: &[Piece]) -> (i64, Vec<Spot>) {
    let mut spots: Vec<Spot> = Vec::with_capacity(pieces.len());
    let mut heights = Vec::new();
    let (mut width, mut pattern) = (0, 1);
    for &piece in pieces {
        heights.clear();
        // The heights repeat with the pattern so far, and only a wish tells those repeats apart.
        let rounds = if piece.wish == 0 { gcd(pattern, piece.every) } else { piece.every };
        heights.resize(rounds.min(ROUNDS_TRIED) as usize, 0);
        for spot in &spots {
            let step = gcd(spot.piece.every, piece.every);
            for height in heights.iter_mut().skip((spot.round % step) as usize).step_by(step as usize) {
                *height = (spot.offset + spot.piece.cycles).max(*height);
            }
        }
        let rank = |&(height, round): &(i64, i64)| (height, (round - piece.wish).rem_euclid(heights.len() as i64));
        let (offset, round) = heights.iter().copied().zip(0..).min_by_key(rank).unwrap_or_default();
        spots.push(Spot { piece, round, offset });
        width = width.max(offset + piece.cycles);
        // Any pattern length is safe: it only limits which rounds are tried.
        if pattern % piece.every != 0 && pattern < 1 << 32 {
            pattern = pattern.lcm(&piece.every);
        }
    }
    (width, spots)
}
