//! What is known of the stack: the only writable memory whose contents are followed.
//!
//! Offsets count from `sp` at entry, and so are negative. Pages are shared between paths until one of them writes.

use std::rc::Rc;

use crate::domain::{Merger, Value};

const PAGE_BYTES: i32 = 64;

/// A store that nothing has overwritten.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    /// A multiple of `bytes`.
    pub offset: i32,
    pub bytes: u8,
    /// Whether it holds a register saved for the caller, which no array includes.
    pub saved: bool,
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

    /// A cell for each byte of a constant.
    fn known_bytes(&self) -> impl Iterator<Item = Cell> + use<> {
        let bytes = self.value.constant().into_iter().flat_map(u32::to_le_bytes).take(self.bytes.into());
        bytes.zip(self.offset..).map(|(byte, offset)| Cell {
            offset,
            bytes: 1,
            saved: false,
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
            return Some(cell.value);
        }
        let word = (offset..offset + i32::from(bytes)).rev().try_fold(0, |word, at| {
            let cell = cells.iter().find(|cell| cell.overlaps(at, at))?;
            Some(word << 8 | cell.known_bytes().find(|byte| byte.offset == at)?.value.offset)
        });
        word.map(Value::from)
    }

    /// Whether any byte from `first` to `last` may have been computed from `sp`.
    pub fn may_hold_address(&self, first: i32, last: i32) -> bool {
        let mut pages = self.pages.iter().zip(0..).take(page_of(first) + 1).skip(page_of(last));
        pages.any(|(page, index): (_, i32)| {
            let mut words = (1..=PAGE_BYTES / 4).map(|word| -index * PAGE_BYTES - 4 * word);
            page.from_stack != 0 && words.any(|at| page.from_stack & word_bit(at) != 0 && at <= last && first < at + 4)
        })
    }

    /// Allows for a store somewhere from `first` to `last`.
    pub fn blur(&mut self, first: i32, last: i32) {
        for page in self.pages.iter_mut().take(page_of(first) + 1).skip(page_of(last)) {
            retain(page, |cell| cell.saved || !cell.overlaps(first, last));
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
                let both = twin.and_then(|twin| Some((values(&cell.value, &twin.value)?, cell.saved && twin.saved)));
                both.map(|both| (cell.value, cell.saved) = both).is_some()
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
