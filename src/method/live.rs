//! `live`: LZ77 over bytes, for a block that grows by one short segment at each flush.
//!
//! A segment's matches reach back through its whole block, and the repeat offsets and the model go
//! on from the segment before. For example, after `GET /a 200\n`, the segment `GET /b 200\n`
//! becomes a match of 5 bytes, the literal `b`, and a match to the end. Both matches are at
//! distance 11, which is cheap: each segment leaves its length as the newest repeat offset, since
//! the next line is likely to start as it did.

use std::hint::select_unpredictable;

use crate::bits::copy::copy_match;
use crate::bits::range::{RangeDecoder, RangeEncoder};
use crate::bits::{Corrupt, ensure};
use crate::lz::{IncrementalFinder, MIN_MATCH_LEN, RepeatOffsets};
use crate::model::live::{LiveModel, MatchField};

/// The length code of a match that ends with its segment. Any other is the match's length less 1.
const TO_THE_END: usize = 0;
const _: () = assert!(MIN_MATCH_LEN - 1 > TO_THE_END);

/// Codes the segments of one block into their payloads.
pub struct SegmentEncoder {
    history: Vec<u8>,
    offsets: RepeatOffsets,
    model: Box<LiveModel>,
    finder: IncrementalFinder,
}

impl SegmentEncoder {
    /// The memory that it takes for a block of up to `max_len` bytes.
    pub const fn memory(max_len: usize) -> usize {
        max_len + LiveModel::MEMORY + IncrementalFinder::MEMORY
    }

    pub fn new(max_len: usize, level: u8) -> Self {
        Self {
            // Growing it later would make one flush pay for a copy of all before it.
            history: Vec::with_capacity(max_len),
            offsets: RepeatOffsets::FIRST,
            model: Box::new(LiveModel::new()),
            finder: IncrementalFinder::new(level),
        }
    }

    /// The bytes of all segments so far.
    pub fn history(&self) -> &[u8] {
        &self.history
    }

    /// The payload of the next segment.
    pub fn encode(&mut self, segment: &[u8]) -> Vec<u8> {
        let mut done = self.history.len();
        self.history.extend_from_slice(segment);
        let (history, model) = (&self.history[..], &mut *self.model);
        let mut coder = RangeEncoder::default();
        while done < history.len() {
            let found = self.finder.next(history, done, self.offsets);
            let literals = &history[done..found.map_or(history.len(), |found| found.start)];
            model.encode_integer(&mut coder, MatchField::LiteralRun, literals.len());
            model.encode_literals(&mut coder, literals);
            let Some(found) = found else {
                break;
            };
            let code = self.offsets.code(found.distance as u32);
            self.offsets.take(code);
            model.encode_integer(&mut coder, MatchField::OffsetCode, code as usize);
            done = found.start + found.len;
            let code = if done == history.len() {
                TO_THE_END
            } else {
                found.len - 1
            };
            model.encode_integer(&mut coder, MatchField::LengthCode, code);
        }
        self.offsets.push(segment.len() as u32);
        coder.finish()
    }
}

/// Matches are copied this many bytes at a time. What overshoots is overwritten later.
const COPY_STEP: usize = 64;
/// A range decoder looks this far past the last byte that an encoder has written.
const LOOK_AHEAD: usize = 16;

/// Decodes the payloads of one block's segments.
pub struct SegmentDecoder {
    /// The first `len` bytes are the history. At least [`COPY_STEP`] spare ones follow.
    bytes: Vec<u8>,
    len: usize,
    offsets: RepeatOffsets,
    model: Box<LiveModel>,
    /// A copy of the payload with zeros after it. A line's payload is so short that most reads
    /// would otherwise take the range decoder's slow path for the end of its input.
    padded: Vec<u8>,
}

impl SegmentDecoder {
    /// For a block of up to `max_len` bytes.
    pub fn new(max_len: usize) -> Self {
        Self {
            bytes: Vec::with_capacity(max_len + COPY_STEP),
            len: 0,
            offsets: RepeatOffsets::FIRST,
            model: Box::new(LiveModel::new()),
            padded: Vec::new(),
        }
    }

    /// The bytes of all segments so far.
    #[inline]
    pub fn history(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    /// Adds the `len` bytes of the next segment to the history. After a failure it is of no use.
    pub fn decode(&mut self, payload: &[u8], len: usize) -> Result<(), Corrupt> {
        let end = self.len + len;
        if self.bytes.len() < end + COPY_STEP {
            // Memory is cleared a page at a time, so that a short block touches little of it.
            let wanted = (end + 4096).min(self.bytes.capacity());
            self.bytes.resize(wanted.max(end + COPY_STEP), 0);
        }
        self.padded.clear();
        self.padded.extend_from_slice(payload);
        self.padded.extend_from_slice(&[0; LOOK_AHEAD]);
        let (bytes, model) = (&mut self.bytes[..], &mut *self.model);
        let (mut coder, mut offsets) = (RangeDecoder::new(&self.padded), self.offsets);
        let mut done = self.len;
        while done < end {
            let run = model.decode_integer(&mut coder, MatchField::LiteralRun) as usize;
            ensure(run <= end - done, "literals end after their segment")?;
            if run > 0 {
                model.decode_literals(&mut coder, &mut bytes[done..done + run]);
                done += run;
                if done == end {
                    break;
                }
            }
            let code = model.decode_integer(&mut coder, MatchField::OffsetCode);
            let distance = offsets.take(code) as usize;
            let code = model.decode_integer(&mut coder, MatchField::LengthCode) as usize;
            let len = select_unpredictable(code == TO_THE_END, end - done, code + 1);
            ensure(distance <= done, "a match starts before its block")?;
            ensure(len <= end - done, "a match ends after its segment")?;
            copy_match::<_, COPY_STEP>(bytes, done, distance, len);
            done += len;
        }
        offsets.push(len as u32);
        (self.len, self.offsets) = (end, offsets);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::machine::simd::for_each_tier;
    use crate::testing::{Random, seeded};

    proptest! {
        #![proptest_config(seeded(24))]

        #[test]
        fn every_tier_gives_the_same_payloads_and_the_segments_back(
            seed: u64,
            size in 1..=256_usize,
            segment_len in 1..300_usize,
            level in 1..=9_u8,
        ) {
            let letters = Random(seed).repetitive_letters(200, size, 100);
            let bytes: Vec<u8> = letters.into_iter().map(|letter| letter as u8).collect();
            let mut first = None;
            for_each_tier(|tier| {
                let (mut encoder, mut decoder) = (SegmentEncoder::new(0, level), SegmentDecoder::new(0));
                let mut payloads = Vec::new();
                for segment in bytes.chunks(segment_len) {
                    let payload = encoder.encode(segment);
                    decoder.decode(&payload, segment.len()).unwrap();
                    payloads.push(payload);
                }
                assert!(decoder.history() == bytes, "{tier}");
                assert!(*first.get_or_insert(payloads.clone()) == payloads, "{tier}");
            });
        }
    }
}
