//! Greedy and lazy matching. A match is taken where it costs fewer bits than the literals it
//! replaces.

use fearless_simd::Simd;

use super::chains::{LINK_BATCH, LinkedBatch, MAX_KEY_LEN};
use super::parse::Parse;
use super::{MATCH_CHUNK, MIN_MATCH_LEN, Match, MatchEffort, RepeatOffsets};
use crate::lz::compare::common_prefix;

/// About the bits that a match takes, beyond those of its distance.
pub const MATCH_COST: i32 = 10;
/// About all the bits that a match at the first repeat offset takes. Each later one takes one more.
pub const REPEAT_OFFSET_COST: i32 = 9;
/// Even the most frequent letter is taken to cost this many bits, since covering it tends to spare
/// another match.
pub const MIN_COST: u8 = 4;
/// The nice length, as in zlib: a match of this many letters ends the search.
pub const NICE_LEN: usize = 256;

/// A match that may be taken.
#[derive(Clone, Copy, Default)]
struct Candidate {
    found: Match,
    /// The bits that it saves, against coding its letters as literals.
    gain: i32,
}

/// How far a hash chain has been followed.
struct ChainCursor {
    /// The distance that the last link led to, and 0 at first.
    distance: usize,
    links_left: u32,
}

pub struct LazyMatcher<'a> {
    pub letters: &'a [u16],
    /// The hash chains, as a ring: for each position, the distance back to the last one with the
    /// same hash, or 0.
    pub links: &'a [u32],
    pub batch: &'a LinkedBatch,
    /// No match starts from here on.
    pub end: usize,
    pub effort: MatchEffort,
}

impl LazyMatcher<'_> {
    /// Parses from `at` to `end`, or until a chunk of matches is full, and returns where it
    /// stopped.
    #[inline(always)]
    pub fn parse<S: Simd, const LAZY: bool>(
        &self,
        simd: S,
        parse: &mut Parse,
        mut at: usize,
    ) -> usize {
        let end = self.end;
        while parse.matches.len() < MATCH_CHUNK {
            if !LAZY || at >= parse.anchor + self.effort.repeat_reach {
                at = self.batch.next_linked(at);
            }
            if at >= end {
                return end.max(parse.anchor);
            }
            let mut best =
                self.best_at::<S, LAZY>(simd, at, parse.repeat_offsets, Candidate::default());
            at += 1;
            if best.gain <= 0 {
                continue;
            }
            while LAZY && at < end && best.found.len < NICE_LEN {
                let later = self.best_at::<S, LAZY>(simd, at, parse.repeat_offsets, best);
                if later.found.start != at {
                    break;
                }
                best = later;
                at += 1;
            }
            let found = best.found.extended_back(self.letters, parse.anchor);
            parse.push(self.letters, found);
            at = parse.anchor;
        }
        at
    }

    /// The match at `at` that gains most, or `best` if none beats it.
    #[inline(always)]
    fn best_at<S: Simd, const LAZY: bool>(
        &self,
        simd: S,
        at: usize,
        repeat_offsets: RepeatOffsets,
        mut best: Candidate,
    ) -> Candidate {
        if LAZY && self.effort.repeat_reach > 0 {
            for (slot, distance) in (0..).zip(repeat_offsets.0) {
                let distance = distance as usize;
                if distance <= at
                    && self.letters[at - distance..].first_chunk::<MIN_MATCH_LEN>()
                        == self.letters[at..].first_chunk()
                {
                    best = best.or_better(self.candidate(
                        simd,
                        at,
                        distance,
                        REPEAT_OFFSET_COST + slot,
                    ));
                }
            }
        }
        let mut cursor = ChainCursor {
            distance: 0,
            links_left: if LAZY { self.effort.depth } else { 1 },
        };
        while let Some(distance) = self.follow(at, &mut cursor) {
            // At the distance of `best`, this is the same match a letter shorter, and cannot win.
            if !LAZY || distance != best.found.distance {
                best = best.or_better(self.candidate(
                    simd,
                    at,
                    distance,
                    MATCH_COST + distance.ilog2() as i32,
                ));
            }
            if best.found.len >= NICE_LEN {
                break;
            }
        }
        best
    }

    /// Follows one more link of the chain of `at`, and returns the distance that it leads to.
    #[inline(always)]
    fn follow(&self, at: usize, cursor: &mut ChainCursor) -> Option<usize> {
        let ChainCursor {
            distance,
            links_left,
        } = cursor;
        // The ring has lost the links of places that lie further back.
        if *links_left == 0 || *distance > 0 && *distance + LINK_BATCH > self.links.len() {
            return None;
        }
        let link = self.links[(at - *distance) & (self.links.len() - 1)] as usize;
        (*distance, *links_left) = (*distance + link, *links_left - 1);
        (link > 0 && *distance <= at).then_some(*distance)
    }

    /// The longest match at `at` and `distance`, which takes `cost` bits to code.
    #[inline(always)]
    fn candidate<S: Simd>(&self, simd: S, at: usize, distance: usize, cost: i32) -> Candidate {
        let len = common_prefix(simd, &self.letters[at - distance..], &self.letters[at..]);
        // The first letters save their own costs, and each later one counts as the cheapest.
        let first =
            (self.batch.running_costs(at) >> (8 * (len.clamp(1, MAX_KEY_LEN) - 1))) as u8 as usize;
        let saved = first + (len.clamp(MAX_KEY_LEN, 1 << 20) - MAX_KEY_LEN) * MIN_COST as usize;
        Candidate {
            found: Match {
                start: at,
                distance,
                len,
            },
            gain: if len < MIN_MATCH_LEN {
                0
            } else {
                saved as i32 - cost
            },
        }
    }
}

impl Candidate {
    #[inline(always)]
    fn or_better(self, other: Self) -> Self {
        if other.gain > self.gain { other } else { self }
    }
}
