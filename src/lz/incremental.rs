//! A match finder for bytes that arrive a few at a time: hash chains with lazy matching, as in zlib.
//!
//! The finder for whole blocks links a thousand positions at once, and needs the letters' costs
//! beforehand. This one does work only in proportion to the bytes that are new.

use super::lazy::{MATCH_COST, NICE_LEN, REPEAT_OFFSET_COST};
use super::{MIN_MATCH_LEN, Match, RepeatOffsets};
use crate::bits::hash::GOLDEN;
use crate::bits::prefix::common_start;

/// A position is found by the hash of this many bytes.
const KEY_LEN: usize = 4;
const HASH_BITS: u32 = 16;
/// A chain can be followed this many bytes back. Its first link reaches any distance.
const RING_LEN: usize = 1 << 17;

// These were tuned on logs of Kubernetes, PostgreSQL, MongoDB and a web server.
/// How many later starts in a row may fail to beat a match before it is taken.
const LAZY_STEPS: usize = 4;
/// About the bits that a literal takes.
const LITERAL_COST: isize = 5;

/// A match, and the bits that it saves over literals.
#[derive(Clone, Copy, Default)]
struct RatedMatch {
    found: Match,
    gain: isize,
}

/// Every call must be given the same bytes, with any new ones at their end.
pub struct IncrementalFinder {
    /// For each hash, the last position that has it, plus 1; or 0 if there is none.
    heads: Vec<u32>,
    /// A ring that holds, for each position, the head that it has replaced.
    links: Vec<u32>,
    /// All positions before this one are in the chains.
    linked: usize,
    /// How many links of a chain are tried.
    depth: usize,
}

fn slot_of(key: &[u8; KEY_LEN]) -> usize {
    (u64::from(u32::from_le_bytes(*key)).wrapping_mul(GOLDEN) >> (u64::BITS - HASH_BITS)) as usize
}

impl IncrementalFinder {
    /// The bytes that its tables take.
    pub const MEMORY: usize = size_of::<u32>() * ((1 << HASH_BITS) + RING_LEN);

    pub fn new(level: u8) -> Self {
        Self {
            heads: vec![0; 1 << HASH_BITS],
            links: vec![0; RING_LEN],
            linked: 0,
            depth: match level {
                ..=3 => 4,
                4..=6 => 20,
                _ => 64,
            },
        }
    }

    /// The next match that pays, and starts at `anchor` or later.
    pub fn next(&mut self, bytes: &[u8], anchor: usize, offsets: RepeatOffsets) -> Option<Match> {
        let mut best = RatedMatch::default();
        for at in anchor..bytes.len() {
            let Match { start, len, .. } = best.found;
            if len > 0 && (len >= NICE_LEN || at > start + LAZY_STEPS || at == start + len) {
                break;
            }
            self.link_up_to(bytes, at);
            self.improve(&mut best, bytes, at, offsets);
        }
        (best.gain > 0).then(|| best.found.extended_back(bytes, anchor))
    }

    /// Links the positions before `end`. Those whose keys are not complete wait for more bytes.
    fn link_up_to(&mut self, bytes: &[u8], end: usize) {
        let (heads, links) = (
            &mut self.heads[..1 << HASH_BITS],
            &mut self.links[..RING_LEN],
        );
        let mut at = self.linked;
        while at < end
            && let Some(key) = bytes[at..].first_chunk()
        {
            links[at % RING_LEN] = std::mem::replace(&mut heads[slot_of(key)], at as u32 + 1);
            at += 1;
        }
        self.linked = at;
    }

    /// Replaces `best` with any match at `at` that gains more.
    fn improve(&self, best: &mut RatedMatch, bytes: &[u8], at: usize, offsets: RepeatOffsets) {
        let rest = &bytes[at..];
        let consider = |best: &mut RatedMatch, distance: usize, cost: i32| {
            let cost = cost as isize;
            // The last byte that a winner must cover rules out most candidates.
            let last = (((best.gain + cost) / LITERAL_COST) as usize).max(MIN_MATCH_LEN - 1);
            let earlier = &bytes[at - distance..];
            if last >= rest.len() || earlier[last] != rest[last] {
                return;
            }
            let len = common_start(earlier, rest);
            if len > last {
                best.gain = len as isize * LITERAL_COST - cost;
                best.found = Match {
                    start: at,
                    distance,
                    len,
                };
            }
        };
        for (age, distance) in (0..).zip(offsets.0) {
            if distance as usize <= at {
                consider(best, distance as usize, REPEAT_OFFSET_COST + age);
            }
        }
        let mut link = rest.first_chunk().map_or(0, |key| self.heads[slot_of(key)]) as usize;
        for _ in 0..self.depth {
            if link == 0 || best.found.len >= NICE_LEN {
                break;
            }
            let distance = at + 1 - link;
            consider(best, distance, MATCH_COST + distance.ilog2() as i32);
            if distance >= RING_LEN {
                break;
            }
            link = self.links[(link - 1) % RING_LEN] as usize;
        }
    }
}
