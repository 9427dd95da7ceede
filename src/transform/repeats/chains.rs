//! Links from each position back to the last one that starts with the same letters.
//!
//! How many letters that takes depends on them: as many as cost about what a repeat does. Two rare
//! words are worth linking and six frequent digits may not be, so nearly every link pays, whatever
//! the alphabet.

use std::hint::select_unpredictable;

use crate::buffer::Buffer;
use crate::coder::bits::padded;

/// Positions are linked this many at a time, in a loop without branches.
pub const BATCH: usize = 1 << 11;
/// The most letters in a key.
pub const KEY_LIMIT: usize = 8;
/// Keeps the sum of a key's costs below 128.
pub const MOST_COST: u8 = 15;

const EVERY_BYTE: u64 = u64::MAX / 255;

const KEY_MASKS: [[u64; 2]; KEY_LIMIT] = {
    let mut masks = [[0; 2]; KEY_LIMIT];
    let mut last = 0;
    while last < KEY_LIMIT {
        let mask = u128::MAX >> (16 * (KEY_LIMIT - 1 - if last == 0 { 1 } else { last }));
        masks[last] = [mask as u64, (mask >> 64) as u64];
        last += 1;
    }
    masks
};

/// In each byte, the bits that the letters from `at` up to that one cost together.
#[inline(always)]
pub fn running_costs(costs: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(padded(costs, at)).wrapping_mul(EVERY_BYTE)
}

/// Four letters as one word, the first lowest.
#[inline(always)]
pub fn word(letters: &[u16]) -> u64 {
    letters[..4]
        .iter()
        .rev()
        .fold(0, |word, &letter| word << 16 | u64::from(letter))
}

pub struct Chains {
    /// By hash, the last position, with more bits of its hash above it. Those tell another key in
    /// the same slot apart without a look at the letters.
    heads: Buffer<u32>,
    position_mask: u32,
    /// A ring of the distances to the position before; 0 where there is none.
    links: Buffer<u32>,
    key_cost: u8,
    /// The first position that is not linked yet.
    pub end: usize,
}

impl Chains {
    pub fn new(len: usize, head_bits: u32, link_bits: u32, key_cost: u8) -> Self {
        let all = len.next_power_of_two();
        Self {
            heads: Buffer::zeroed((2 * all).min(1 << head_bits)),
            position_mask: all as u32 - 1,
            links: Buffer::zeroed(all.min(1 << link_bits).max(2 * BATCH)),
            key_cost,
            end: 0,
        }
    }

    /// Links the positions up to the end of the batch that holds `at`, or up to the last with a
    /// whole key. Whole batches that a repeat has leapt over stay unlinked.
    #[inline(always)]
    pub fn link_through(&mut self, letters: &[u16], costs: &[u8], at: usize) {
        let start = at - at % BATCH;
        self.end = (start + BATCH).min(letters.len() + 1 - KEY_LIMIT);
        let (heads, ring_len) = (&mut self.heads[..], self.links.len());
        let links = &mut self.links[start % ring_len..][..self.end - start];
        let keys = letters[start..]
            .windows(KEY_LIMIT)
            .zip(costs[start..].windows(KEY_LIMIT));
        let threshold = EVERY_BYTE * u64::from(128 - self.key_cost);
        let position_mask = self.position_mask;
        for ((position, link), (key, costs)) in (start as u32..).zip(links).zip(keys) {
            let reached = (running_costs(costs, 0) + threshold) & (EVERY_BYTE << 7) | 1 << 63;
            let [low, high] = KEY_MASKS[reached.trailing_zeros() as usize / 8];
            let low = (word(key) & low).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let hash =
                (low.rotate_left(32) ^ word(&key[4..]) & high).wrapping_mul(0xd6e8_feb8_6659_fd93);
            let entry = hash as u32 & !position_mask | position;
            let slot = (hash >> 40) as usize & (heads.len() - 1);
            let before = std::mem::replace(&mut heads[slot], entry);
            *link = select_unpredictable(
                before ^ entry <= position_mask,
                entry.wrapping_sub(before),
                0,
            );
        }
    }

    #[inline(always)]
    pub fn links(&self) -> &[u32] {
        &self.links
    }
}
