//! LZ77 over letters: the match finders, and the expansion of their matches.
//!
//! A block becomes its literal letters and a list of matches. Keeping the two apart lets each be
//! decoded in a loop with no branch on what comes next. For example, `abcabcabxabc` becomes the
//! literals `abcx` and two matches:
//!
//! | literals before it | distance | length | copies |
//! |---|---|---|---|
//! | 3 | 3 | 5 | `abcab` |
//! | 1 | 6 | 3 | `abc` |
//!
//! `find` runs the search. It takes long matches from `far`, and between those it has `lazy` choose
//! among the candidates of the hash `chains`, as hard as the level's `effort` says. `parse`
//! collects the result, and `expand` undoes it. `probe` only tells whether noise is worth a search.
//! `incremental` is a finder of its own, for the bytes of a live block, which arrive a line at a time.
//!
//! The format freezes the two chunk sizes, the shortest match and the repeat offsets in this file.
//! All other thresholds are the encoder's own, and were set on the tuning files.

mod chains;
pub mod compare;
mod effort;
mod expand;
mod far;
mod find;
mod incremental;
mod lazy;
mod parse;
mod probe;

pub use effort::{MatchEffort, Subject};
pub use expand::{Expander, OVERSHOOT};
pub use find::find;
pub use incremental::IncrementalFinder;
pub use probe::has_long_matches;

/// Matches are found, coded and expanded in chunks of this many.
pub const MATCH_CHUNK: usize = 1 << 15;
/// The fewest letters in a match.
pub const MIN_MATCH_LEN: usize = 2;

/// A copy of the `len` letters that lie `distance` before `start`.
#[derive(Clone, Copy, Default)]
pub struct Match {
    pub start: usize,
    pub distance: usize,
    pub len: usize,
}

impl Match {
    /// Moves the start back while the letters still match, but not before `anchor`.
    #[inline(always)]
    fn extended_back<T: Eq>(mut self, letters: &[T], anchor: usize) -> Self {
        while self.start > anchor.max(self.distance)
            && letters[self.start - 1] == letters[self.start - 1 - self.distance]
        {
            self.start -= 1;
            self.len += 1;
        }
        self
    }
}

/// A chunk of matches as they are coded: three columns of integers, with a row for each match.
#[derive(Clone, Default)]
pub struct Matches {
    /// How many literals come before the match.
    pub literal_runs: Vec<u32>,
    /// Its distance, as [`RepeatOffsets`] codes it.
    pub offset_codes: Vec<u32>,
    /// Its length, less [`MIN_MATCH_LEN`].
    pub extra_lens: Vec<u32>,
}

impl Matches {
    pub fn len(&self) -> usize {
        self.literal_runs.len()
    }

    pub fn is_empty(&self) -> bool {
        self.literal_runs.is_empty()
    }

    /// Drops rows from the end, or adds rows of zeros.
    pub fn resize(&mut self, len: usize) {
        for column in self.columns_mut() {
            column.resize(len, 0);
        }
    }

    #[inline(always)]
    pub fn push(&mut self, literal_run: usize, offset_code: u32, len: usize) {
        self.literal_runs.push(literal_run as u32);
        self.offset_codes.push(offset_code);
        self.extra_lens.push((len - MIN_MATCH_LEN) as u32);
    }

    /// The columns in the order in which the format has them.
    pub fn columns(&self) -> [&Vec<u32>; 3] {
        [&self.literal_runs, &self.offset_codes, &self.extra_lens]
    }

    pub fn columns_mut(&mut self) -> [&mut Vec<u32>; 3] {
        [
            &mut self.literal_runs,
            &mut self.offset_codes,
            &mut self.extra_lens,
        ]
    }
}

/// Literals can be handed over as they are found, this many at a time.
pub const LITERAL_CHUNK: usize = 1 << 17;

/// Receives what a search finds.
pub trait ParseSink {
    /// Takes [`MATCH_CHUNK`] matches at a time, and at last the rest.
    fn matches(&mut self, chunk: &Matches);

    /// Whether the sink takes literals while the search runs, [`LITERAL_CHUNK`] at a time. The
    /// search returns those that it has not handed over.
    fn takes_literals(&self) -> bool {
        false
    }

    fn literals(&mut self, _: &[u16]) {}
}

impl<F: FnMut(&Matches)> ParseSink for F {
    fn matches(&mut self, chunk: &Matches) {
        self(chunk);
    }
}

/// The repeat offsets, as in LZMA and zstd: the last three distances, newest first. Their
/// codes are 0, 1 and 2, and any other distance has its value plus 2.
#[derive(Clone, Copy)]
pub struct RepeatOffsets(pub [u32; 3]);

impl RepeatOffsets {
    /// The repeat offsets at the start of a block.
    pub const FIRST: Self = Self([1, 2, 4]);

    #[inline(always)]
    pub fn code(self, distance: u32) -> u32 {
        (0..3).rev().fold(distance + 2, |code, slot| {
            if self.0[slot] == distance {
                slot as u32
            } else {
                code
            }
        })
    }

    /// Makes `distance` the newest, even if it is one of them already.
    #[inline(always)]
    pub fn push(&mut self, distance: u32) {
        self.0 = [distance, self.0[0], self.0[1]];
    }

    /// Returns the distance that `code` stands for, and moves it to the front.
    #[inline(always)]
    pub fn take(&mut self, code: u32) -> u32 {
        use std::hint::select_unpredictable as select;
        let [first, second, third] = self.0;
        let known = select(code == 0, first, select(code == 1, second, third));
        let distance = select(code < 3, known, code.wrapping_sub(2));
        self.0 = [
            distance,
            select(code == 0, second, first),
            select(code < 2, third, second),
        ];
        distance
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::bits::Corrupt;
    use crate::testing::{Random, seeded};

    fn expand(literals: &[u16], chunks: &[Matches], len: usize) -> Result<Vec<u16>, Corrupt> {
        let mut room = vec![0; len + OVERSHOOT];
        let mut expander = Expander::new(&mut room, literals.len());
        expander.literals().copy_from_slice(literals);
        for chunk in chunks {
            expander.expand(chunk)?;
        }
        expander.finish()?;
        Ok(room[..len].to_vec())
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn letters_come_back(seed: u64, pieces in 0..400_usize, size in 1..2000_usize, level in 1..=6_u8) {
            let letters = Random(seed).repetitive_letters(pieces, size, 300);
            let mut chunks = Vec::new();
            let literals = find(&letters, size, MatchEffort::new(level, letters.len(), [Subject::Words, Subject::Column][seed as usize % 2]), &mut |chunk: &Matches| chunks.push(chunk.clone()));
            prop_assert!(expand(&literals, &chunks, letters.len()) == Ok(letters));
        }
    }

    #[test]
    fn a_second_copy_costs_next_to_no_literals() {
        let letters = Random(1).letters(50_000, 3000).repeat(2);
        for level in 1..=6 {
            assert!(
                find(
                    &letters,
                    3000,
                    MatchEffort::new(level, letters.len(), Subject::Words),
                    &mut |_: &Matches| {}
                )
                .len()
                    < 50_020
            );
        }
    }

    #[test]
    fn matches_that_reach_outside_the_block_are_refused() {
        let one = |run, code, extra_len: usize| {
            let mut chunk = Matches::default();
            chunk.push(run, code, MIN_MATCH_LEN + extra_len);
            [chunk]
        };
        assert_eq!(expand(&[7, 8], &one(2, 1, 1), 5), Ok(vec![7, 8, 7, 8, 7]));
        for bad in [
            one(3, 1, 1),
            one(2, 5, 1),
            one(0, 0, 1),
            one(2, 1, 2),
            one(2, 1, 0),
        ] {
            assert!(expand(&[7, 8], &bad, 5).is_err());
        }
    }
}
