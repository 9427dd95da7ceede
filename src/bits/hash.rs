//! Multiplicative hashing.

/// 2^64 over the golden ratio, which spreads a word's low bits over the high ones.
pub const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Stirs `word` into a hash, whose high bits are the well mixed ones. The format fixes this.
#[inline(always)]
pub fn stir(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(32) ^ word).wrapping_mul(GOLDEN)
}
