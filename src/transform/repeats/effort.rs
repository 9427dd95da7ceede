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

/// What is searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// These leave less for repeats to gain.
    Words,
    /// One of the many sequences of records, in which a deep search finds little more.
    Column,
    /// The letters of an input that is over so soon that a deeper search goes unnoticed.
    SmallInput,
    Other,
}

/// Up to here a deep search takes no time to speak of.
const SHORT: usize = 1 << 17;
/// Below this it finds little more, and such files come in thousands.
const TINY: usize = 6 << 10;

impl Effort {
    const fn greedy(head_bits: u32, key_cost: u8) -> Self {
        Self {
            head_bits,
            key_cost,
            depth: 0,
            recent_reach: 0,
        }
    }

    /// For `len` letters.
    pub fn new(level: u8, len: usize, subject: Subject) -> Self {
        let are_words = matches!(subject, Subject::Words);
        let effort = match (level, are_words) {
            (6.., _) if len > SHORT && subject == Subject::SmallInput => Self {
                depth: 4,
                recent_reach: 3,
                ..Self::greedy(18, 24)
            },
            (3.., _) if len <= SHORT && subject == Subject::Column => Self {
                depth: 2,
                recent_reach: 3,
                ..Self::greedy(16, 22)
            },
            (6.., _) if (TINY..=SHORT).contains(&len) => Self {
                depth: 16,
                recent_reach: 3,
                ..Self::greedy(17, 22)
            },
            (3.., _) if len <= SHORT => Self {
                depth: if len < TINY / 2 { 2 } else { 4 },
                recent_reach: 3,
                ..Self::greedy(17, 22)
            },
            (..=1, true) => Self::greedy(16, 30),
            (2, true) => Self::greedy(17, 28),
            (3 | 4, true) | (..=1, false) => Self::greedy(17, 26),
            (5, true) | (2, false) => Self {
                depth: 1,
                ..Self::greedy(17, 26)
            },
            (_, true) => Self {
                depth: 1,
                recent_reach: 1,
                ..Self::greedy(17, 26)
            },
            (3 | 4, false) => Self {
                depth: 1,
                recent_reach: 2,
                ..Self::greedy(17, 24)
            },
            (5, false) => Self {
                depth: 1,
                recent_reach: 3,
                ..Self::greedy(18, 24)
            },
            (_, false) => Self {
                depth: 2,
                recent_reach: 3,
                ..Self::greedy(18, 24)
            },
        };
        // In a short input all distances are cheap, so shorter repeats pay.
        Self {
            key_cost: len.max(256).ilog2().min(u32::from(effort.key_cost) - 5) as u8 + 5,
            ..effort
        }
    }
}
