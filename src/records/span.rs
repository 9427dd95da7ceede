//! Short strings inside a larger buffer, read a word at a time.

use crate::bits::unaligned::padded;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub len: u32,
}

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Stirs `word` into a hash.
#[inline(always)]
pub fn stir(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(32) ^ word).wrapping_mul(MULTIPLIER)
}

impl Span {
    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            len: (end - start) as u32,
        }
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        self.start as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    pub fn end(self) -> usize {
        self.start() + self.len()
    }

    #[inline(always)]
    pub fn of(self, buffer: &[u8]) -> &[u8] {
        &buffer[self.start()..self.end()]
    }

    /// The eight bytes at `offset`, low first.
    #[inline(always)]
    fn word(self, buffer: &[u8], offset: usize) -> u64 {
        u64::from_le_bytes(padded(buffer, self.start() + offset))
    }

    /// The up to seven bytes behind the whole words.
    #[inline(always)]
    fn last_word(self, buffer: &[u8]) -> u64 {
        self.word(buffer, self.len() & !7) & ((1 << (8 * (self.len % 8))) - 1)
    }

    /// Stirs the string into `hash`. The format fixes this function.
    #[inline(always)]
    pub fn hash(self, buffer: &[u8], mut hash: u64) -> u64 {
        for word in 0..self.len() / 8 {
            hash = stir(hash, self.word(buffer, 8 * word));
        }
        stir(hash, self.last_word(buffer) | u64::from(self.len) << 56)
    }

    #[inline(always)]
    pub fn is_same(self, buffer: &[u8], other: Self, others_buffer: &[u8]) -> bool {
        let same = |word| self.word(buffer, 8 * word) == other.word(others_buffer, 8 * word);
        self.len == other.len
            && (0..self.len() / 8).all(same)
            && self.last_word(buffer) == other.last_word(others_buffer)
    }
}
