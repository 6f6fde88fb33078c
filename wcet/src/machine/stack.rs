//! What is known of the stack: the only writable memory whose contents are followed.
//!
//! Offsets count from `sp` at entry, and so are negative. Pages are shared between paths until one of them writes.

use std::rc::Rc;

use super::saves::Save;
use crate::domain::{Merger, Value};

const PAGE_BYTES: i32 = 64;

/// A store that nothing has overwritten.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    /// A multiple of `bytes`.
    pub offset: i32,
    pub bytes: u8,
    /// Set if it may hold a register saved for the caller, which no array includes.
    pub save: Option<Save>,
    /// The whole register that was stored: only its low `bytes` bytes are in memory.
    pub value: Value,
}

#[derive(Clone, Default, PartialEq, Eq)]
struct Page {
    /// No two overlap.
    cells: Vec<Cell>,
    /// A bit for each word that may hold something computed from `sp`, even if its cell is forgotten.
    from_stack: u16,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Stack {
    pages: Vec<Rc<Page>>,
}

fn page_of(offset: i32) -> usize {
    (!offset / PAGE_BYTES) as usize
}

fn word_bit(offset: i32) -> u16 {
    1 << (!offset % PAGE_BYTES / 4)
}

impl Cell {
    fn overlaps(&self, first: i32, last: i32) -> bool {
        self.offset <= last && first < self.offset + i32::from(self.bytes)
    }

    fn is_doubtful(&self) -> bool {
        self.save.is_some_and(|save| save.is_doubtful)
    }

    /// The cell that stands for this and its `twin` on another path, if `values` has one value for both.
    fn combined(&self, twin: &Cell, values: impl FnOnce(&Value, &Value) -> Option<Value>) -> Option<Cell> {
        let is_doubtful = self.is_doubtful() || twin.is_doubtful();
        let save = match (self.save, twin.save) {
            (Some(mine), Some(theirs)) if mine.register == theirs.register => Some(Save { is_doubtful, ..mine }),
            _ if is_doubtful => return None,
            _ => None,
        };
        Some(Cell { save, value: values(&self.value, &twin.value)?, ..*self })
    }

    /// A cell for each byte of a constant.
    fn known_bytes(&self) -> impl Iterator<Item = Cell> + use<> {
        let constant = self.value.constant().filter(|_| !self.is_doubtful());
        let bytes = constant.into_iter().flat_map(u32::to_le_bytes).take(self.bytes.into());
        bytes.zip(self.offset..).map(|(byte, offset)| Cell {
            offset,
            bytes: 1,
            save: None,
            value: u32::from(byte).into(),
        })
    }
}

impl Stack {
    pub fn store(&mut self, cell: Cell) {
        let index = page_of(cell.offset);
        if index >= self.pages.len() {
            self.pages.resize(index + 1, Rc::default());
        }
        let page = Rc::make_mut(&mut self.pages[index]);
        match page.cells.iter_mut().find(|old| (old.offset, old.bytes) == (cell.offset, cell.bytes)) {
            Some(old) => *old = cell,
            None => {
                let last = cell.offset + i32::from(cell.bytes) - 1;
                let hit: Vec<_> = page.cells.extract_if(.., |old| old.overlaps(cell.offset, last)).collect();
                let spared = hit.iter().flat_map(Cell::known_bytes).filter(|byte| !byte.overlaps(cell.offset, last));
                page.cells.extend(spared.chain([cell]));
            }
        }
        if cell.value.is_from_stack() {
            page.from_stack |= word_bit(cell.offset);
        } else if cell.bytes == 4 {
            page.from_stack &= !word_bit(cell.offset);
        }
    }

    /// A value whose low `bytes` bytes are those at `offset`.
    pub fn load(&self, offset: i32, bytes: u8) -> Option<Value> {
        let cells = &self.pages.get(page_of(offset))?.cells;
        if let Some(cell) = cells.iter().find(|cell| cell.offset == offset && cell.bytes >= bytes) {
            return (!cell.is_doubtful()).then_some(cell.value);
        }
        let word = (offset..offset + i32::from(bytes)).rev().try_fold(0, |word, at| {
            let cell = cells.iter().find(|cell| cell.overlaps(at, at))?;
            Some(word << 8 | cell.known_bytes().find(|byte| byte.offset == at)?.value.offset)
        });
        word.map(Value::from)
    }

    /// The mark and the value of the word at `offset`, if it may be a save.
    pub fn save_at(&self, offset: i32) -> Option<(Save, Value)> {
        let cell = self.pages.get(page_of(offset))?.cells.iter().find(|cell| cell.offset == offset)?;
        Some((cell.save?, cell.value))
    }

    /// Whether any byte from `first` to `last` may have been computed from `sp`.
    pub fn may_hold_address(&self, first: i32, last: i32) -> bool {
        let mut pages = self.pages.iter().zip(0..).take(page_of(first) + 1).skip(page_of(last));
        pages.any(|(page, index): (_, i32)| {
            let mut words = (1..=PAGE_BYTES / 4).map(|word| -index * PAGE_BYTES - 4 * word);
            page.from_stack != 0 && words.any(|at| page.from_stack & word_bit(at) != 0 && at <= last && first < at + 4)
        })
    }

    /// Allows for a store somewhere from `first` to `last`: data there is forgotten, and saves become doubtful.
    pub fn blur(&mut self, first: i32, last: i32) {
        for page in self.pages.iter_mut().take(page_of(first) + 1).skip(page_of(last)) {
            let is_changed = |cell: &Cell| cell.overlaps(first, last) && !cell.is_doubtful();
            if !page.cells.iter().any(is_changed) {
                continue;
            }
            let cells = &mut Rc::make_mut(page).cells;
            cells.retain(|cell| cell.save.is_some() || !is_changed(cell));
            for cell in cells.iter_mut().filter(|cell| is_changed(cell)) {
                cell.save = cell.save.map(|save| Save { is_doubtful: true, ..save });
            }
        }
    }

    /// Forgets the pages that lie wholly below `offset`, where a function that has returned kept its frame.
    pub fn release(&mut self, offset: i32) {
        self.pages.truncate(if offset < 0 { page_of(offset) + 1 } else { 0 });
        if let Some(page) = self.pages.last_mut() {
            retain(page, |cell| cell.offset + i32::from(cell.bytes) > offset);
        }
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.pages.iter().flat_map(|page| &page.cells).map(|cell| &cell.value)
    }

    /// Keeps the cells that both stacks have, with their values merged.
    pub fn merge(&mut self, other: &Stack, merger: &mut Merger) {
        self.combine(other, |mine, theirs| Some(merger.merge(mine, theirs)));
    }

    /// Keeps the cells that are the same in both stacks.
    pub fn keep_equal(&mut self, other: &Stack) {
        self.combine(other, |mine, theirs| (mine == theirs).then_some(*mine));
    }

    pub fn keep_lasting(&mut self) {
        self.pages.iter_mut().for_each(|page| retain(page, |cell| cell.value.is_lasting()));
    }

    fn combine(&mut self, other: &Stack, mut values: impl FnMut(&Value, &Value) -> Option<Value>) {
        let empty = Rc::default();
        self.pages.resize(self.pages.len().max(other.pages.len()), Rc::clone(&empty));
        for (index, mine) in self.pages.iter_mut().enumerate() {
            let theirs = other.pages.get(index).unwrap_or(&empty);
            if Rc::ptr_eq(mine, theirs) {
                continue;
            }
            let mine = Rc::make_mut(mine);
            mine.from_stack |= theirs.from_stack;
            mine.cells.retain_mut(|cell| {
                let twin = theirs.cells.iter().find(|twin| (twin.offset, twin.bytes) == (cell.offset, cell.bytes));
                let both = twin.and_then(|twin| cell.combined(twin, &mut values));
                both.map(|both| *cell = both).is_some()
            });
        }
    }
}

/// Leaves the page shared if nothing goes.
fn retain(page: &mut Rc<Page>, keep: impl Fn(&Cell) -> bool) {
    if !page.cells.iter().all(&keep) {
        Rc::make_mut(page).cells.retain(keep);
    }
}
