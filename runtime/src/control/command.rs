//! What the listener tells the glides.

use crate::Sample;

/// One tick's command. Live words are numbered through the whole graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Nothing; also what silence decodes to.
    Idle,
    /// Notes the next value of a word, as [`Glide::encode`](super::Glide::encode) gives it.
    Stage {
        /// Which word.
        word: usize,
        /// Its value.
        value: i32,
    },
    /// Starts every word towards its noted value.
    Commit,
    /// Starts every word towards its value in a preset. Preset 0 is the graph as written.
    Preset(usize),
}

impl Command {
    /// Words in a token.
    pub const WORDS: usize = 2;

    /// Its token.
    #[inline(always)]
    pub fn encode(self) -> [Sample; Self::WORDS] {
        let words = match self {
            Command::Idle => [0, 0],
            Command::Commit => [1, 0],
            Command::Preset(preset) => [2, preset as i32],
            Command::Stage { word, value } => [3 + word as i32, value],
        };
        words.map(Sample::from_raw)
    }

    /// The command in a token.
    #[inline(always)]
    pub fn decode(token: &[Sample]) -> Command {
        let &[code, value] = token else { return Command::Idle };
        match code.raw() as u32 as usize {
            0 => Command::Idle,
            1 => Command::Commit,
            2 => Command::Preset(value.raw() as u32 as usize),
            code => Command::Stage { word: code - 3, value: value.raw() },
        }
    }
}
