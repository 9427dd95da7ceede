//! How hard each level searches for repeats.

#[derive(Clone, Copy)]
pub struct Effort {
    /// The hash table has 2^this slots.
    pub head_bits: u32,
    /// The least that the letters of a key cost together, in bits.
    pub key_cost: u8,
    /// How many earlier places to try. With 0, the first link is taken without a second thought;
    /// otherwise a repeat may also give way to a better one that starts a letter later.
    pub depth: u32,
    /// For how many letters behind a repeat to try the recent distances, if `depth` is above 0.
    pub recent_reach: usize,
}

/// Up to here a deep search takes no time to speak of.
const SHORT: usize = 1 << 17;
/// Below this it finds little more, and such files come in thousands.
const TINY: usize = 6 << 10;

impl Effort {
    /// For `len` letters. Words leave less for repeats to gain, so they get less effort.
    pub fn new(level: u8, len: usize, are_words: bool) -> Self {
        let (head_bits, key_cost, depth, recent_reach) = match (level, are_words) {
            (6.., _) if (TINY..=SHORT).contains(&len) => (17, 22, 16, 3),
            (3.., _) if len <= SHORT => (17, 22, 4, 3),
            (..=1, true) => (16, 30, 0, 0),
            (2, true) => (17, 28, 0, 0),
            (3 | 4, true) | (..=1, false) => (17, 26, 0, 0),
            (5, true) | (2, false) => (17, 26, 1, 0),
            (_, true) => (17, 26, 1, 1),
            (3 | 4, false) => (17, 24, 1, 2),
            (5, false) => (18, 24, 1, 3),
            (_, false) => (18, 24, 2, 3),
        };
        // In a short input all distances are cheap, so shorter repeats pay.
        let key_cost = len.max(256).ilog2().min(key_cost - 5) as u8 + 5;
        Self {
            head_bits,
            key_cost,
            depth,
            recent_reach,
        }
    }
}
