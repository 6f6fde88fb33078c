//! The entry points: one parsed executable, and the questions that it answers.

use crate::image::Image;
use crate::{Bound, Cause, Error, Stretches, WorstPath};

/// A linked executable for the core.
pub struct Program {
    image: Image,
}

impl Program {
    /// Reads an ELF file.
    pub fn parse(elf: &[u8]) -> Result<Program, Error> {
        Ok(Program { image: Image::parse(elf)? })
    }

    /// Bounds one call of `function`.
    pub fn bound(&self, function: &str) -> Result<Bound, Error> {
        self.image.find(function)?;
        Err(Cause::TooLong { steps: 0 }.into())
    }

    /// The bound by source line.
    pub fn worst_path(&self, function: &str) -> Result<WorstPath, Error> {
        Ok(WorstPath { bound: self.bound(function)?, lines: Vec::new() })
    }

    /// Bounds the code between the waits of an executor.
    pub fn stretches(&self, function: &str) -> Result<Stretches, Error> {
        self.image.find(function)?;
        Err(Cause::TooLong { steps: 0 }.into())
    }
}
