//! Answers a query, a byte or a record at a time.

use super::Status;
use crate::control::record::{Bytes, Checksum, Kind, Record};

pub struct Reply {
    bytes: Bytes,
    checksum: Checksum,
    /// Steps left: one for each of the first three records, one for each parameter, and one for the end.
    left: usize,
}

impl Reply {
    pub const fn new() -> Reply {
        Reply { bytes: Bytes::NONE, checksum: Checksum::NEW, left: 0 }
    }

    /// Starts from the beginning, once the record that is on its way has gone.
    #[inline(always)]
    pub fn start(&mut self, parameters: usize) {
        self.left = parameters + 4;
    }

    /// The next byte to send. There is none in a step that prepares a record.
    #[inline(always)]
    pub fn step(&mut self, fingerprint: u32, status: &Status, settings: &[[i32; 2]]) -> Option<u8> {
        if let Some(byte) = self.bytes.next() {
            return Some(byte);
        }
        self.left = self.left.checked_sub(1)?;
        let record = match self.left.wrapping_sub(1) {
            usize::MAX => self.checksum.end(),
            index if index < settings.len() => Record::new(Kind::SETTING, index, status.recall(settings[index])?),
            index if index == settings.len() => Record::new(Kind::GENERATION, 0, status.generation),
            index if index == settings.len() + 1 => Record::new(Kind::IDENTITY, status.preset, fingerprint),
            _ => {
                (self.bytes, self.checksum) = (Record::new(Kind::BEGIN, 0, 0).bytes(), Checksum::NEW);
                return None;
            }
        };
        self.checksum.add(record);
        self.bytes = record.bytes();
        None
    }
}
