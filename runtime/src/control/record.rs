//! The serial protocol, in both directions: a message is `Begin`, some records, and `End` with their checksum.
//!
//! A record is eight bytes. Seven carry 7 bits each, most significant first: a 17-bit index and then a 32-bit value.
//! The eighth names its kind, and alone has its top bit set, so a receiver finds its place again after any damage.

/// What a record means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(u8);

impl Kind {
    /// Starts a message, and drops any that is unfinished.
    pub const BEGIN: Kind = Kind(0x80);
    /// Ends a message, which counts only if the value is its [`Checksum`].
    pub const END: Kind = Kind(0x81);
    /// The value is how many times a preset has been chosen. The board drops a message that has it wrong.
    pub const GENERATION: Kind = Kind(0x82);
    /// Notes the value as the next one of the live word at the index.
    pub const STAGE: Kind = Kind(0x83);
    /// Starts every word towards its noted value.
    pub const COMMIT: Kind = Kind(0x84);
    /// Chooses the preset at the index, and forgets every setting.
    pub const PRESET: Kind = Kind(0x85);
    /// Holds the records after it until the tick after the value.
    pub const WAIT: Kind = Kind(0x86);
    /// The value that the parameter at the index was set to. The board only keeps it for the tool.
    pub const SETTING: Kind = Kind(0x87);
    /// Asks for a message with the board's `IDENTITY`, `GENERATION` and each `SETTING`.
    pub const QUERY: Kind = Kind(0x88);
    /// The value is the graph's fingerprint, and the index is the active preset.
    pub const IDENTITY: Kind = Kind(0x89);
}

/// One part of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    /// The index above the kind.
    code: u32,
    /// Its meaning depends on the kind.
    pub value: u32,
}

impl Record {
    /// Bytes in a record.
    pub const BYTES: usize = 8;

    /// A record. The index must fit 17 bits.
    #[inline(always)]
    pub const fn new(kind: Kind, index: usize, value: u32) -> Record {
        Record { code: (index as u32) << 8 | kind.0 as u32, value }
    }

    /// What it means.
    #[inline(always)]
    pub const fn kind(self) -> Kind {
        Kind(self.code as u8)
    }

    /// Its meaning depends on the kind.
    #[inline(always)]
    pub const fn index(self) -> usize {
        (self.code >> 8) as usize
    }

    /// Its bytes.
    #[inline(always)]
    pub const fn bytes(self) -> Bytes {
        let payload = (self.index() as u64) << 32 | self.value as u64;
        Bytes { bits: payload << 15 | (self.code as u64 & 0x7f) << 8, left: Self::BYTES as u32 }
    }
}

/// The bytes of a record that are still to send.
#[derive(Clone, Copy, Debug)]
pub struct Bytes {
    /// Seven bits for each, from the top.
    bits: u64,
    left: u32,
}

impl Bytes {
    pub(super) const NONE: Bytes = Bytes { bits: 0, left: 0 };
}

impl Iterator for Bytes {
    type Item = u8;

    #[inline(always)]
    fn next(&mut self) -> Option<u8> {
        self.left = self.left.checked_sub(1)?;
        let byte = (self.bits >> 57) as u8 | u8::from(self.left == 0) << 7;
        self.bits <<= 7;
        Some(byte)
    }
}

/// Puts bytes together into records.
#[derive(Clone, Copy, Debug)]
pub struct Decoder(u64);

impl Decoder {
    /// A decoder between records.
    pub const NEW: Decoder = Decoder(0);

    /// Takes a byte, and gives the record that it ends.
    #[inline(always)]
    pub fn push(&mut self, byte: u8) -> Option<Record> {
        if byte < 0x80 {
            self.0 = self.0 << 7 | u64::from(byte);
            return None;
        }
        let payload = core::mem::take(&mut self.0);
        Some(Record::new(Kind(byte), (payload >> 32) as usize, payload as u32))
    }
}

/// A hash of the records between `Begin` and `End`.
///
/// Each step is one-to-one, so damage to a single value or index always shows, and any other all but once in 2^32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checksum(u32);

impl Checksum {
    /// The checksum of no records.
    pub const NEW: Checksum = Checksum(0);

    /// Adds a record.
    #[inline(always)]
    pub fn add(&mut self, record: Record) {
        // A prime near 2^32 divided by the golden ratio. The rotation lets high bits reach the low ones.
        let mix = |hash: u32, word: u32| (hash ^ word).wrapping_mul(0x9e37_79b1).rotate_left(15);
        self.0 = mix(mix(self.0, record.code), record.value);
    }

    /// The record that ends the message.
    #[inline(always)]
    pub const fn end(self) -> Record {
        Record::new(Kind::END, 0, self.0)
    }
}

/// The bytes of the message that holds `records`.
#[cfg(not(target_os = "none"))]
pub fn message(records: &[Record]) -> Vec<u8> {
    let mut checksum = Checksum::NEW;
    records.iter().for_each(|&record| checksum.add(record));
    [&[Record::new(Kind::BEGIN, 0, 0)], records, &[checksum.end()]]
        .concat()
        .into_iter()
        .flat_map(Record::bytes)
        .collect()
}
