//! Numbering different things in the order in which they first come.

use crate::records::span::Span;

/// A thing is left out of the table rather than searched for further, so no input makes it slow.
const MOST_PROBES: usize = 16;
/// Nor does the table outgrow the cache by much.
const MOST_SLOTS: usize = 1 << 19;

/// A hash table of numbers. Whoever asks holds the things that they stand for.
pub struct Index {
    /// The high half of a hash, above a number plus 1. At most half are taken.
    slots: Vec<u64>,
    taken: usize,
}

impl Default for Index {
    fn default() -> Self {
        Self {
            slots: vec![0; 32],
            taken: 0,
        }
    }
}

impl Index {
    #[inline(always)]
    fn first_slot(&self, hash: u64) -> usize {
        (hash >> (u64::BITS - self.slots.len().trailing_zeros())) as usize
    }

    /// The number of the thing with `hash` that `is_it`. If there is none, it becomes `next`.
    #[inline(always)]
    pub fn number(&mut self, hash: u64, next: u32, is_it: impl Fn(u32) -> bool) -> u32 {
        let first = self.first_slot(hash);
        for slot in first..first + MOST_PROBES {
            let slot = slot & (self.slots.len() - 1);
            let entry = self.slots[slot];
            if entry == 0 {
                self.enter(slot, hash >> 32 << 32 | u64::from(next + 1));
                break;
            }
            if entry >> 32 == hash >> 32 && is_it(entry as u32 - 1) {
                return entry as u32 - 1;
            }
        }
        next
    }

    fn enter(&mut self, slot: usize, entry: u64) {
        if 2 * self.taken >= MOST_SLOTS {
            return;
        }
        self.slots[slot] = entry;
        self.taken += 1;
        if 2 * self.taken > self.slots.len() {
            let larger = vec![0; MOST_SLOTS.min(4 * self.slots.len())];
            for entry in std::mem::replace(&mut self.slots, larger) {
                let (first, mask) = (self.first_slot(entry), self.slots.len() - 1);
                let mut probes = (first..first + MOST_PROBES).map(|slot| slot & mask);
                if entry != 0
                    && let Some(free) = probes.find(|&slot| self.slots[slot] == 0)
                {
                    self.slots[free] = entry;
                }
            }
        }
    }
}

/// Different strings, as places in a buffer that the caller holds.
#[derive(Default)]
pub struct Pool {
    index: Index,
    pub strings: Vec<Span>,
}

impl Pool {
    /// The number of `string`. The pool's strings and this one lie in `buffer`.
    #[inline(always)]
    pub fn number(&mut self, buffer: &[u8], string: Span) -> u32 {
        let (strings, next) = (&self.strings, self.strings.len() as u32);
        let is_it = |number: u32| string.is_same(buffer, strings[number as usize], buffer);
        let number = self.index.number(string.hash(buffer, 0), next, is_it);
        if number == next {
            self.strings.push(string);
        }
        number
    }
}
