//! Ends blocks where their content says, so that an edit changes only the block that it is in.
//!
//! Every place gets a hash of the 64 bytes before it, and a block ends at the place with the least
//! one. Unlike a wait for a hash below some bound, that always finds a place, so no cut ever
//! depends on an offset alone.

use crate::bits::hash::GOLDEN;

/// Smaller blocks compress worse, and with larger ones an edit costs more to send.
pub const DEFAULT_BLOCK_SIZE: usize = 5 << 19;

/// The bytes that a hash depends on: each one shifts it by a bit.
const REACH: usize = u64::BITS as usize;

/// An unrelated number for each byte. Other numbers would move every cut.
const SCATTER: [u64; 256] = {
    let (mut table, mut state, mut byte) = ([0; 256], GOLDEN, 0);
    while byte < table.len() {
        state = (state ^ state >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        table[byte] = state ^ state >> 32;
        byte += 1;
    }
    table
};

/// The length of the block at the front of `full`, which holds the most that a block may. It is at
/// least two fifths of that. The bytes behind it start the next block.
pub fn block_len(full: &[u8]) -> usize {
    let shortest = full.len() * 2 / 5;
    let roll = |hash: u64, &byte: &u8| (hash << 1).wrapping_add(SCATTER[usize::from(byte)]);
    let (head, tail) = full.split_at(shortest);
    let mut hash = head[shortest.saturating_sub(REACH)..].iter().fold(0, roll);
    let (mut least, mut len) = (u64::MAX, full.len());
    for (index, byte) in tail.iter().enumerate() {
        hash = roll(hash, byte);
        // Of equals the last, so that a run of one byte gets whole blocks.
        if hash <= least {
            (least, len) = (hash, shortest + index + 1);
        }
    }
    len
}
