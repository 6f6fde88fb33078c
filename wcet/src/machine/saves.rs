//! Telling the registers that a function saves for its caller from the same registers used as data.
//!
//! A store through an unknown index may hit any slot of an array, but never a save. The two look alike when they are
//! written, so every store of the caller's value counts as a possible save. Such a slot outlives a store that may have
//! hit it, and its value is *doubtful* from then on. It may go back into its own register, and nowhere else. If anything
//! computes with it there, it was data, and is forgotten first. The doubt ends only on a return to a function that
//! keeps a value of its own in that register, and has the right to, because it saved the register itself.

use sdf_soc::isa::Reg;

use super::RA;

/// A bit for each register.
pub type Registers = u32;

/// `ra` and `s0` to `s11`.
pub const PRESERVED: Registers = bit(RA) | 0b11 << 8 | 0x3ff << 18;

const fn bit(register: Reg) -> Registers {
    1 << (register & 31)
}

/// The mark on a slot that may be a save.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Save {
    pub register: Reg,
    /// Whether the slot's value holds only if it is a save.
    pub is_doubtful: bool,
}

/// What the current function has done with the preserved registers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Saves {
    /// Those that hold the caller's value on every path.
    inherited: Registers,
    /// Those whose caller's value every path has stored in the frame.
    stored: Registers,
    /// Those that hold a doubtful value on some path.
    doubtful: Registers,
}

impl Saves {
    pub fn enter_function(&mut self) {
        self.inherited = PRESERVED;
        self.stored = 0;
    }

    /// Goes back to a function that made its call with `caller`. Of the registers that it has put to its own use, it
    /// can rely on those in `reliable`.
    pub fn return_to(&mut self, caller: Saves, reliable: Registers) {
        let cleared = reliable & !caller.inherited;
        *self = Saves { doubtful: caller.doubtful | self.doubtful & !cleared, ..caller };
    }

    pub fn stored(&self) -> Registers {
        self.stored
    }

    #[inline]
    pub fn has_doubts(&self) -> bool {
        self.doubtful != 0
    }

    pub fn is_doubtful(&self, register: Reg) -> bool {
        self.doubtful & bit(register) != 0
    }

    pub fn is_inherited(&self, register: Reg) -> bool {
        self.inherited & bit(register) != 0
    }

    pub fn trust(&mut self, register: Reg) {
        self.doubtful &= !bit(register);
    }

    #[inline]
    pub fn overwrite(&mut self, register: Reg) {
        self.inherited &= !bit(register);
        self.doubtful &= !bit(register);
    }

    /// Notes a store of an inherited register to the frame, and gives the mark for its slot.
    pub fn save(&mut self, register: Reg) -> Save {
        self.stored |= bit(register);
        Save { register, is_doubtful: self.is_doubtful(register) }
    }

    /// Whether a load into `register` from a slot with this mark may be the restoring of a save.
    pub fn may_restore(&self, save: Save, register: Reg) -> bool {
        save.register == register && self.stored & bit(register) != 0
    }

    /// Notes that a register has just been loaded from its save.
    pub fn restore(&mut self, save: Save) {
        self.inherited |= bit(save.register);
        if save.is_doubtful {
            self.doubtful |= bit(save.register);
        }
    }

    pub fn merge(&mut self, other: Saves) {
        self.inherited &= other.inherited;
        self.stored &= other.stored;
        self.doubtful |= other.doubtful;
    }

    /// What an executor keeps past a boundary: only its doubts, so that the rest never makes a stretch run again.
    pub fn lasting(&self) -> Saves {
        Saves { inherited: 0, stored: PRESERVED, doubtful: self.doubtful }
    }
}
