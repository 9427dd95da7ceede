//! Noticing that a column's numbers come again in long runs, as in a second copy of some records.
//!
//! The extra bits of residuals are never matched, so such a column is better looked up as whole
//! values. The runs may lie too far apart for the planner's sample to show them.

use super::index::Index;
use crate::bits::hash::mix;

/// A run is three residuals in a row. One run in this many is looked up, chosen by its hash.
const RUNS_PER_LOOKUP: u64 = 32;
/// A run with fewer extra bits comes again by chance.
const MIN_RUN_BITS: u64 = 20;
const MAX_NOTED: usize = 1 << 13;

#[derive(Default)]
pub struct Repeats {
    /// The hashes of the last two magnitudes.
    earlier: [u64; 2],
    /// What `bits` was before each of them.
    earlier_bits: [u64; 2],
    noted: Option<Index>,
    noted_len: usize,
    /// The extra bits so far, and about how many of them have come before.
    pub bits: u64,
    pub repeated_bits: u64,
}

impl Repeats {
    /// `width` is the count of the extra bits of `residual`.
    #[inline(always)]
    pub fn note(&mut self, residual: i64, width: u32) {
        let hash = mix(0, residual.unsigned_abs()).rotate_left(32);
        // A sum of magnitudes is the same for a run that comes again backwards, as the border
        // between two regions of a map does.
        let run = mix(
            0,
            hash.wrapping_add(self.earlier[0])
                .wrapping_add(self.earlier[1]),
        );
        self.earlier = [hash, self.earlier[0]];
        let before = self.earlier_bits[1];
        self.earlier_bits = [self.bits, self.earlier_bits[0]];
        self.bits += u64::from(width);
        if (run < u64::MAX / RUNS_PER_LOOKUP) & (self.bits - before >= MIN_RUN_BITS) {
            self.look_up((run >> 24) as u32, width);
        }
    }

    #[inline(never)]
    fn look_up(&mut self, run: u32, width: u32) {
        let noted = self.noted.get_or_insert_default();
        if noted.get(run).is_some() {
            self.repeated_bits += RUNS_PER_LOOKUP * u64::from(width);
        } else if self.noted_len < MAX_NOTED {
            noted.insert(run, 0);
            self.noted_len += 1;
        }
    }
}
