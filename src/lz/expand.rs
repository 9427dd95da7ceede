//! Rebuilding letters from literals and matches.

use super::{MIN_MATCH_LEN, Matches, RepeatOffsets};
use crate::bits::copy::{copy_in_steps, copy_match};
use crate::bits::{Corrupt, ensure};
use crate::machine::simd::with_simd;

/// Letters are copied this many at a time; what overshoots is overwritten later.
const COPY_LEN: usize = 16;
/// The output needs room for this many letters after its end.
pub const OVERSHOOT: usize = 2 * COPY_LEN;

/// Expands in place. The literals wait at the far end of the output, and the written letters catch
/// up with them.
pub struct Expander<'a> {
    letters: &'a mut [u16],
    len: usize,
    written: usize,
    /// The next literal. At least `COPY_LEN` ahead of `written`.
    read: usize,
    repeat_offsets: RepeatOffsets,
}

impl<'a> Expander<'a> {
    /// Prepares to fill all of `room` but its last [`OVERSHOOT`] letters, with so many `literals`
    /// among them.
    pub fn new(room: &'a mut [u16], literals: usize) -> Self {
        let len = room.len() - OVERSHOOT;
        Self {
            letters: room,
            len,
            written: 0,
            read: len + COPY_LEN - literals,
            repeat_offsets: RepeatOffsets::FIRST,
        }
    }

    /// The place for the literals, to be filled first.
    pub fn literals(&mut self) -> &mut [u16] {
        &mut self.letters[self.read..self.len + COPY_LEN]
    }

    pub fn expand(&mut self, matches: &Matches) -> Result<(), Corrupt> {
        let [runs, codes, lens] = matches.columns();
        with_simd!(_ => {
            let letters = &mut *self.letters;
            let (mut written, mut read, mut repeat_offsets) = (self.written, self.read, self.repeat_offsets);
            for ((&run, &code), &len) in runs.iter().zip(codes).zip(lens) {
                let (run, len) = (run as usize, len as usize + MIN_MATCH_LEN);
                let distance = repeat_offsets.take(code) as usize;
                ensure(read + run + COPY_LEN <= letters.len(), "a match follows more literals than there are")?;
                ensure(written + len + COPY_LEN <= read, "a match ends after its block")?;
                ensure(distance <= written + run, "a match starts before its block")?;
                copy_in_steps::<_, COPY_LEN>(letters, read, written, run);
                (read, written) = (read + run, written + run);
                copy_match::<_, COPY_LEN>(letters, written, distance, len);
                written += len;
            }
            (self.written, self.read, self.repeat_offsets) = (written, read, repeat_offsets);
            Ok(())
        })
    }

    /// Moves the literals after the last match into place.
    pub fn finish(self) -> Result<(), Corrupt> {
        ensure(
            self.written + COPY_LEN == self.read,
            "the matches do not fill their block",
        )?;
        self.letters
            .copy_within(self.read..self.len + COPY_LEN, self.written);
        Ok(())
    }
}
