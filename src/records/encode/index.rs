//! A small hash table from hashes to numbers.

use crate::bits::hash::probes;

/// A key is left out rather than searched for further, so that no input makes a table slow.
pub const MAX_PROBES: usize = 16;
/// A table with fewer slots fits in the cache anyway, and is kept emptier to save probes.
pub const SPARSE_BELOW: usize = 1 << 12;

/// The fewest slots that a table of `len` slots keeps for each key.
pub fn slots_per_key(len: usize) -> usize {
    if len < SPARSE_BELOW { 4 } else { 2 }
}

/// A map from well-mixed 32-bit hashes to numbers, with open addressing.
#[derive(Clone)]
pub struct Index {
    /// Each holds a key in its high half and a number plus 1 in its low half, or is 0.
    slots: Vec<u64>,
    len: usize,
}

impl Default for Index {
    fn default() -> Self {
        Self::with_capacity(8)
    }
}

impl Index {
    pub fn with_capacity(keys: usize) -> Self {
        Self {
            slots: vec![0; (2 * keys).next_power_of_two().max(32)],
            len: 0,
        }
    }

    #[inline(always)]
    fn first_slot(&self, key: u32) -> usize {
        ((u64::from(key) * self.slots.len() as u64) >> 32) as usize
    }

    /// The slot that holds `key`, or else the first free one on its way.
    #[inline(always)]
    fn slot_of(&self, key: u32) -> Option<usize> {
        probes(self.first_slot(key), MAX_PROBES, self.slots.len())
            .find(|&slot| (self.slots[slot] >> 32) as u32 == key || self.slots[slot] == 0)
    }

    #[inline(always)]
    pub fn get(&self, key: u32) -> Option<u32> {
        let first = self.slots[self.first_slot(key)];
        let entry = match (first >> 32) as u32 == key {
            true => first,
            false => self.slots[self.slot_of(key)?],
        };
        (entry as u32).checked_sub(1)
    }

    /// Maps `key` to `number`, unless it finds no slot.
    #[inline]
    pub fn insert(&mut self, key: u32, number: u32) {
        let Some(slot) = self.slot_of(key) else {
            return;
        };
        self.len += usize::from(self.slots[slot] == 0);
        self.slots[slot] = u64::from(key) << 32 | u64::from(number + 1);
        if slots_per_key(self.slots.len()) * self.len > self.slots.len() {
            self.grow();
        }
    }

    /// The number of `key`, which becomes `next` if it has none.
    #[inline(always)]
    pub fn get_or_insert(&mut self, key: u32, next: usize) -> usize {
        self.get(key).map_or_else(
            || {
                self.insert(key, next as u32);
                next
            },
            |number| number as usize,
        )
    }

    #[cold]
    fn grow(&mut self) {
        let factor = if self.slots.len() < 4 * SPARSE_BELOW {
            4
        } else {
            2
        };
        let larger = vec![0; factor * self.slots.len()];
        for entry in std::mem::replace(&mut self.slots, larger) {
            if entry != 0
                && let Some(slot) = self.slot_of((entry >> 32) as u32)
            {
                self.slots[slot] = entry;
            }
        }
    }
}
