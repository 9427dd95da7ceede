//! Numbering strings in the order in which they first come.

use super::index::{MAX_PROBES, SPARSE_BELOW, slots_per_key};
use super::room::Room;
use crate::bits::hash::{GOLDEN, probes};
use crate::bits::unaligned::padded;
use crate::machine::simd::prefetch;
use crate::records::span::Span;

/// The number of a string that an [`Interner`] had no room for.
pub const UNKNOWN: u32 = u32::MAX;

/// A string of up to this many bytes stands in its slot, so that finding it touches one cache line.
const MAX_INLINE_LEN: usize = 11;
/// In `Slot::rest`, this marks a string that lies in the buffer.
const IN_BUFFER: u32 = 0xff << 24;

/// An inline string has its first 8 bytes in `first`, and the others and its length plus 1 in `rest`.
/// Any other has its hash and its start in `first`, and its length in `rest`. A free slot is all 0.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Slot {
    first: u64,
    rest: u32,
    number: u32,
}

impl Slot {
    #[inline(always)]
    fn of(buffer: &[u8], string: Span, salt: u32) -> Self {
        if string.len() <= MAX_INLINE_LEN && salt == 0 {
            let bytes = string.short_bytes(buffer);
            return Self {
                first: bytes as u64,
                rest: (bytes >> 64) as u32 | (string.len + 1) << 24,
                number: 0,
            };
        }
        // The factor is odd, so equal strings with equal hashes have equal salts.
        let hash = quick_hash(buffer, string).wrapping_add(salt.wrapping_mul(GOLDEN as u32));
        Self {
            first: u64::from(hash) << 32 | u64::from(string.start),
            rest: IN_BUFFER | string.len,
            number: 0,
        }
    }

    /// Its first place in a table of `len` slots.
    #[inline(always)]
    fn home(self, len: usize) -> usize {
        let hash = match self.rest < IN_BUFFER {
            true => fold(u128::from(self.rest) << 64 | u128::from(self.first)).wrapping_mul(GOLDEN),
            false => self.first,
        };
        (((hash >> 32) * len as u64) >> 32) as usize
    }

    /// Whether it holds `string`, whose own slot would be `wanted`.
    #[inline(always)]
    fn holds(self, wanted: Self, string: Span, buffer: &[u8]) -> bool {
        if wanted.rest < IN_BUFFER {
            return (self.first == wanted.first) & (self.rest == wanted.rest);
        }
        let held = Span {
            start: self.first as u32,
            len: self.rest & !IN_BUFFER,
        };
        (self.first >> 32 == wanted.first >> 32) & (self.rest == wanted.rest)
            && string.is_same(held, buffer)
    }
}

/// A hash table of strings, which lie in a buffer that the caller holds.
pub struct Interner {
    slots: Vec<Slot>,
    len: u32,
    hits: usize,
}

impl Default for Interner {
    fn default() -> Self {
        Self::with_capacity(4)
    }
}

impl Interner {
    pub fn with_capacity(strings: usize) -> Self {
        Self {
            slots: vec![Slot::default(); (4 * strings).next_power_of_two()],
            len: 0,
            hits: 0,
        }
    }

    /// The number of `string`. A new one gets the count of those before it, or [`UNKNOWN`]. Equal
    /// strings with unequal `salt` count as different.
    #[inline(always)]
    pub fn intern(&mut self, buffer: &[u8], string: Span, salt: u32, room: &mut Room) -> u32 {
        let wanted = Slot::of(buffer, string, salt);
        let home = wanted.home(self.slots.len());
        let slot = self.slots[home];
        if slot.holds(wanted, string, buffer) {
            self.hits += 1;
            return slot.number;
        }
        self.search(buffer, string, wanted, home, room)
    }

    /// Appends the number of each of `strings` to `numbers`.
    #[inline(never)]
    pub fn intern_all(
        &mut self,
        buffer: &[u8],
        strings: &[Span],
        room: &mut Room,
        numbers: &mut Vec<u32>,
    ) {
        /// In a table that has outgrown the nearest caches, slots are prefetched this many strings
        /// ahead.
        const AHEAD: usize = 8;
        let is_large = self.slots.len() > 4 * SPARSE_BELOW;
        numbers.extend(strings.iter().enumerate().map(|(index, &string)| {
            if is_large && let Some(&later) = strings.get(index + AHEAD) {
                prefetch(
                    &self.slots,
                    Slot::of(buffer, later, 0).home(self.slots.len()),
                );
            }
            self.intern(buffer, string, 0, room)
        }));
    }

    #[inline(never)]
    fn search(
        &mut self,
        buffer: &[u8],
        string: Span,
        wanted: Slot,
        home: usize,
        room: &mut Room,
    ) -> u32 {
        let mut free = None;
        for index in probes(home, MAX_PROBES, self.slots.len()) {
            let slot = self.slots[index];
            if slot.rest == 0 {
                free = Some(index);
                break;
            }
            if slot.holds(wanted, string, buffer) {
                self.hits += 1;
                return slot.number;
            }
        }
        let number = self.len;
        if !room.grant(number as usize, self.hits) {
            return UNKNOWN;
        }
        // A string that finds no slot gets a number all the same, and another one next time.
        // So does one whose length would not fit in a slot.
        if let Some(index) = free.filter(|_| string.len & IN_BUFFER == 0) {
            self.slots[index] = Slot { number, ..wanted };
        }
        self.len += 1;
        let load = slots_per_key(self.slots.len());
        if load * self.len as usize > self.slots.len() {
            self.grow(load);
        }
        number
    }

    #[cold]
    fn grow(&mut self, factor: usize) {
        let mut larger = vec![Slot::default(); factor * self.slots.len()];
        for &slot in self.slots.iter().filter(|slot| slot.rest != 0) {
            let mut places = probes(slot.home(larger.len()), MAX_PROBES, larger.len());
            if let Some(free) = places.find(|&index| larger[index].rest == 0) {
                larger[free] = slot;
            }
        }
        self.slots = larger;
    }
}

/// The folded multiply of wyhash: the two halves of a 128-bit product, added without carry.
#[inline(always)]
fn fold(bytes: u128) -> u64 {
    let product = u128::from(bytes as u64 ^ GOLDEN)
        * u128::from((bytes >> 64) as u64 ^ GOLDEN.rotate_left(23));
    product as u64 ^ (product >> 64) as u64
}

/// A hash for the encoder's own tables. Unlike in the format's, no product waits for another.
#[inline(always)]
pub fn quick_hash(buffer: &[u8], string: Span) -> u32 {
    let load = |at: usize| u128::from_le_bytes(padded(buffer, at));
    let mut hash = u64::from(string.len);
    if string.len() <= 16 {
        hash ^= fold(string.short_bytes(buffer));
    } else {
        for &step in buffer[string.start()..string.end() - 1].as_chunks().0 {
            hash = hash
                .rotate_left(5)
                .wrapping_add(fold(u128::from_le_bytes(step)));
        }
        hash ^= fold(load(string.end() - 16)).rotate_left(32);
    }
    (hash.wrapping_mul(GOLDEN) >> 32) as u32
}
