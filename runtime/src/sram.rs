//! A kernel's share of the SRAM: large, and slow at a fixed cost.

/// A run of SRAM words. An index beyond the end reaches the last word, so a kernel cannot touch another's.
pub struct Sram<'a> {
    #[cfg(target_os = "none")]
    range: (usize, usize, core::marker::PhantomData<&'a mut ()>),
    #[cfg(not(target_os = "none"))]
    words: &'a mut [i32],
}

#[cfg(target_os = "none")]
impl Sram<'_> {
    /// The `length` words from address `base`.
    #[inline(always)]
    pub(crate) fn new(base: usize, length: usize) -> Self {
        Sram { range: (base, length, core::marker::PhantomData) }
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.range.1
    }

    #[inline(always)]
    fn get(&self, index: usize) -> i32 {
        crate::tile::sram_load(self.range.0 + index)
    }

    #[inline(always)]
    fn set(&mut self, index: usize, value: i32) {
        crate::tile::sram_store(self.range.0 + index, value);
    }
}

#[cfg(not(target_os = "none"))]
impl<'a> Sram<'a> {
    /// Stands in for the SRAM natively.
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(words: &'a mut [i32]) -> Self {
        Sram { words }
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.words.len()
    }

    #[inline(always)]
    fn get(&self, index: usize) -> i32 {
        self.words[index]
    }

    #[inline(always)]
    fn set(&mut self, index: usize, value: i32) {
        self.words[index] = value;
    }
}

impl Sram<'_> {
    /// How many words it has.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length()
    }

    /// Whether the design asked for none.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.length() == 0
    }

    /// Reads a word.
    #[inline(always)]
    pub fn read(&self, index: usize) -> i32 {
        if self.is_empty() { 0 } else { self.get(index.min(self.length() - 1)) }
    }

    /// Writes a word.
    #[inline(always)]
    pub fn write(&mut self, index: usize, value: i32) {
        if !self.is_empty() {
            self.set(index.min(self.length() - 1), value);
        }
    }
}
