//! Finds the matches that are long enough to be cheaper as a copy than in the sorted letters.
//!
//! After sorting, a second copy of a passage still costs up to a bit a letter, and each further
//! copy less. So the more copies there are already, the longer a match must be.
//!
//! A rolling Gear hash, as in content-defined chunking, picks one place in 32 as an *anchor*. A copy
//! has its anchors where its original does, so only those are entered in a table and looked up.

use crate::bits::hash::GOLDEN;
use crate::lz::compare::{common_prefix, common_suffix};
use crate::lz::{MATCH_CHUNK, Match, Matches, ParseSink};
use crate::machine::buffer::Buffer;
use crate::machine::simd::with_simd;

/// A match pays from this length on, plus [`LEN_PER_COPY`] for each earlier copy up to
/// [`MAX_COPIES`]. These were set on the tuning texts.
const PAYING_LEN: usize = 64;
const LEN_PER_COPY: usize = 32;
const MAX_COPIES: u32 = 16;
/// The hash shifts left this far with each letter, so it covers the last 32.
const HASH_SHIFT: u32 = 2;
/// A place is an anchor if its hash starts with this many zeros.
const ANCHOR_BITS: u32 = 5;

/// Hands the matches to `sink`, and returns the literals.
pub fn remove_long_matches(letters: &[u16], sink: &mut dyn ParseSink) -> Buffer<u16> {
    let mut literals = Buffer::zeroed(letters.len());
    let mut matches = Matches::default();
    let mut anchors = Anchors::new(letters.len());
    let (mut done, mut kept) = (0, 0);
    loop {
        let found = anchors.next_match(letters, done);
        let run = &letters[done..found.map_or(letters.len(), |found| found.start)];
        literals[kept..][..run.len()].copy_from_slice(run);
        kept += run.len();
        if matches.len() == MATCH_CHUNK || found.is_none() && !matches.is_empty() {
            sink.matches(&std::mem::take(&mut matches));
        }
        let Some(found) = found else {
            literals.truncate(kept);
            return literals;
        };
        // Repeat offsets are not worth using here, so each distance is coded as a new one.
        matches.push(run.len(), found.distance as u32 + 2, found.len);
        done = found.start + found.len;
    }
}

/// A hash table of anchors. A slot holds where the latest one ended, and then a word with 24 more
/// bits of its hash and, in the low byte, the number of its copies so far.
struct Anchors(Buffer<[u32; 2]>);

impl Anchors {
    fn new(len: usize) -> Self {
        Self(Buffer::zeroed((len >> ANCHOR_BITS).next_power_of_two()))
    }

    /// Enters the anchor that ends at `end`. Returns where its latest copy ended, and how many
    /// there were.
    fn enter(&mut self, hash: u64, end: usize) -> (usize, u32) {
        let hash = hash.wrapping_mul(GOLDEN);
        let slot = (hash >> 40) as usize & (self.0.len() - 1);
        let check = (hash >> 8) as u32 & !0xff;
        let [earlier, tagged_copies] = self.0[slot];
        let copies = if tagged_copies & !0xff == check {
            tagged_copies & 0xff
        } else {
            0
        };
        self.0[slot] = [end as u32, check | (copies + 1).min(MAX_COPIES)];
        (earlier as usize, copies)
    }

    /// The first match that pays and starts at `from` or later.
    fn next_match(&mut self, letters: &[u16], from: usize) -> Option<Match> {
        let mut hash = 0;
        // No letter is compared twice in vain, which keeps the search linear.
        let mut compared = from;
        for (end, &letter) in (from + 1..).zip(&letters[from..]) {
            // A run of zeros has the hash 0, which is an anchor. So long padding becomes a match,
            // and never reaches the sort.
            let mixed = u64::from(letter).wrapping_mul(GOLDEN);
            hash = mixed.wrapping_add(hash << HASH_SHIFT);
            if hash.leading_zeros() < ANCHOR_BITS {
                continue;
            }
            let (earlier, copies) = self.enter(hash, end);
            if copies == 0 || end < compared {
                continue;
            }
            let ahead =
                with_simd!(simd => common_prefix(simd, &letters[earlier..], &letters[end..]));
            let before = common_suffix(&letters[..earlier], &letters[compared..end]);
            if before + ahead >= PAYING_LEN + LEN_PER_COPY * copies as usize {
                return Some(Match {
                    start: end - before,
                    distance: end - earlier,
                    len: before + ahead,
                });
            }
            compared = end + ahead;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::lz::{Expander, OVERSHOOT};
    use crate::testing::{Random, seeded};

    /// How many literals are left of `letters`, which must come back.
    fn literal_count(letters: &[u16]) -> usize {
        let mut chunks = Vec::new();
        let literals =
            remove_long_matches(letters, &mut |chunk: &Matches| chunks.push(chunk.clone()));
        let mut room = vec![0; letters.len() + OVERSHOOT];
        let mut expander = Expander::new(&mut room, literals.len());
        expander.literals().copy_from_slice(&literals);
        chunks
            .iter()
            .for_each(|chunk| expander.expand(chunk).unwrap());
        expander.finish().unwrap();
        assert!(room.starts_with(letters));
        literals.len()
    }

    #[test]
    fn later_copies_leave_no_literals() {
        for size in [2, 256, 1 << 16] {
            let mut random = Random(1);
            let once: Vec<u16> = (0..50_000).map(|_| random.below(size) as u16).collect();
            assert_eq!(literal_count(&once), once.len());
            assert_eq!(literal_count(&once.repeat(3)), once.len());
        }
    }

    #[test]
    fn padding_leaves_few_literals() {
        let letters = [vec![7; 10], vec![0; 100_000], vec![9; 10]].concat();
        assert!(literal_count(&letters) < 100);
    }

    #[test]
    fn short_matches_are_left_to_the_sort() {
        let phrase = Random(2).letters(PAYING_LEN, 1000);
        let line = |number| [&phrase[..], &[number]].concat();
        let letters: Vec<u16> = (0..1000).flat_map(line).collect();
        assert_eq!(literal_count(&letters), letters.len());
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn letters_come_back(seed: u64, pieces in 1..60usize, size in 1..300usize) {
            let letters = Random(seed).repetitive_letters(pieces, size, 2000);
            prop_assert!(literal_count(&letters) > 0);
        }
    }
}
