//! The loader's end on the computer, against ports that have no board behind them.

use std::io::{self, Read, Write};

use sdf_rtl::loader::{LoadError, Transfer};
use sdf_soc::image::{Image, SramSegment};
use sdf_soc::map::{Clock, SRAM_WORDS};
use sdf_soc::noc::Grid;

/// Takes whatever it is sent, and answers from a reader.
struct Port<R>(R);

impl<R: Read> Read for Port<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R> Write for Port<R> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn with_sram(first_word: u32) -> Result<Transfer, LoadError> {
    let sram = vec![SramSegment { first_word, words: vec![0; SRAM_WORDS as usize] }];
    Transfer::new(Grid::BOARD, Clock::ALL[0], &[Some(Image { sram, ..Image::default() })])
}

#[test]
fn neither_silence_nor_endless_chatter_is_an_answer() {
    let transfer = Transfer::new(Grid::BOARD, Clock::ALL[0], &[]).unwrap();
    assert!(matches!(transfer.send(&mut Port(io::empty()), drop), Err(LoadError::NoAnswer)));
    assert!(matches!(transfer.send(&mut Port(io::repeat(b'R')), drop), Err(LoadError::NoAnswer)));
}

#[test]
fn a_whole_sram_of_zeros_is_a_short_transfer_and_one_word_more_is_refused() {
    assert!(with_sram(0).unwrap().size() < 3000);
    assert!(matches!(with_sram(1), Err(LoadError::TooLarge)));
}
