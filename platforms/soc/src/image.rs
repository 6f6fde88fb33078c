//! One tile's firmware: an ELF file, checked and laid out as the contents of the tile's memories.

use object::elf::{EF_RISCV_FLOAT_ABI, EF_RISCV_RVC, EM_RISCV, ET_EXEC, FileHeader32, PT_LOAD};
use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian, elf};

use crate::map::{CODE_BASE, CODE_BYTES, DATA_BASE, DATA_BYTES, SRAM_ELF_BASE, SRAM_WORDS};

/// What a tile's memories hold at reset.
///
/// Zero-initialised sections are spelled out. Whatever the image leaves out is zero in a simulator and unknown on a
/// board.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Image {
    /// The instruction scratchpad, from its first word to the last that is used.
    pub code: Vec<u32>,
    /// The data scratchpad, from its first word to the last that is used.
    pub data: Vec<u32>,
    /// Runs of words in the SRAM that the tile shares with its neighbours.
    pub sram: Vec<SramSegment>,
}

/// Initial contents for part of an SRAM.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SramSegment {
    /// The SRAM address of the first word.
    pub first_word: u32,
    /// The contents.
    pub words: Vec<u32>,
}

/// Why a file is not firmware for a tile.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// The file does not start as an ELF file does.
    #[error("this is not an ELF file")]
    NotElf,
    /// The file is for another processor, or is not linked.
    #[error("this is not a linked 32-bit RISC-V program; build it for riscv32im-unknown-none-elf")]
    WrongMachine,
    /// The file's flags ask for instructions that the core lacks.
    #[error("the program uses compressed or floating-point instructions, which the core lacks; build it for RV32IM")]
    WrongExtensions,
    /// The file's tables contradict themselves or its length.
    #[error("the ELF file is damaged or cut short; build it again")]
    Damaged,
    /// The entry point is not where cores start.
    #[error("the entry point is {0:#x}, but a core starts at {CODE_BASE:#x}; link the start-up code first")]
    WrongEntry(u32),
    /// A segment is not inside one memory.
    #[error(
        "the {bytes} bytes at {address:#x} fit no memory: code has {CODE_BYTES} bytes at {CODE_BASE:#x}, data has \
         {DATA_BYTES} bytes at {DATA_BASE:#x}, and the SRAM has {SRAM_WORDS} whole words at {SRAM_ELF_BASE:#x}"
    )]
    OutsideMemory {
        /// Where the segment starts.
        address: u32,
        /// Its length.
        bytes: u32,
    },
}

impl Image {
    /// Loads a linked ELF file.
    pub fn from_elf(file: &[u8]) -> Result<Image, ImageError> {
        let header = checked_header(file)?;
        let mut image = Image::default();
        for segment in header.program_headers(LittleEndian, file).map_err(|_| ImageError::Damaged)? {
            let (address, bytes) = (segment.p_vaddr(LittleEndian), segment.p_memsz(LittleEndian));
            if segment.p_type(LittleEndian) != PT_LOAD || bytes == 0 {
                continue;
            }
            let contents = segment.data(LittleEndian, file).ok().filter(|contents| contents.len() <= bytes as usize);
            image.place(address, bytes, contents.ok_or(ImageError::Damaged)?)?;
        }
        Ok(image)
    }

    /// Whether every part is inside its memory, as it always is after [`Image::from_elf`].
    pub fn fits(&self) -> bool {
        self.code.len() <= CODE_BYTES as usize / 4
            && self.data.len() <= DATA_BYTES as usize / 4
            && self.sram.iter().all(|part| part.first_word as usize + part.words.len() <= SRAM_WORDS as usize)
    }

    fn place(&mut self, address: u32, bytes: u32, contents: &[u8]) -> Result<(), ImageError> {
        let offset_in = |base: u32, size: u32| {
            address.checked_sub(base).filter(|&offset| u64::from(offset) + u64::from(bytes) <= u64::from(size))
        };
        if let Some(offset) = offset_in(CODE_BASE, CODE_BYTES) {
            copy_into(&mut self.code, offset, bytes, contents);
        } else if let Some(offset) = offset_in(DATA_BASE, DATA_BYTES) {
            copy_into(&mut self.data, offset, bytes, contents);
        } else if let Some(offset) = offset_in(SRAM_ELF_BASE, 4 * SRAM_WORDS).filter(|offset| offset % 4 == 0) {
            let mut words = Vec::new();
            copy_into(&mut words, 0, bytes, contents);
            self.sram.push(SramSegment { first_word: offset / 4, words });
        } else {
            return Err(ImageError::OutsideMemory { address, bytes });
        }
        Ok(())
    }
}

fn checked_header(file: &[u8]) -> Result<&FileHeader32<LittleEndian>, ImageError> {
    let identity = file.strip_prefix(&elf::ELFMAG).ok_or(ImageError::NotElf)?;
    if !identity.starts_with(&[elf::ELFCLASS32, elf::ELFDATA2LSB]) {
        return Err(ImageError::WrongMachine);
    }
    let header = FileHeader32::parse(file).map_err(|_| ImageError::Damaged)?;
    if header.e_machine(LittleEndian) != EM_RISCV || header.e_type(LittleEndian) != ET_EXEC {
        return Err(ImageError::WrongMachine);
    }
    if header.e_flags(LittleEndian) & (EF_RISCV_RVC | EF_RISCV_FLOAT_ABI) != 0 {
        return Err(ImageError::WrongExtensions);
    }
    match header.e_entry(LittleEndian) {
        CODE_BASE => Ok(header),
        entry => Err(ImageError::WrongEntry(entry)),
    }
}

/// Grows `memory` to hold `bytes` bytes at `offset`, and starts them with `contents`.
fn copy_into(memory: &mut Vec<u32>, offset: u32, bytes: u32, contents: &[u8]) {
    memory.resize(memory.len().max((offset + bytes).div_ceil(4) as usize), 0);
    for (at, &byte) in (offset as usize..).zip(contents) {
        let mut word = memory[at / 4].to_le_bytes();
        word[at % 4] = byte;
        memory[at / 4] = u32::from_le_bytes(word);
    }
}
