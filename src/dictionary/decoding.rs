//! Decodes the payload of a `trained` block.

use std::hint::select_unpredictable as select;

use super::code::FixedCode;
use super::contents::VECTOR_LEN;
use super::loaded::LoadedDictionary;
use super::symbols::{AT_REPEAT_OFFSET, IN_TEXT, KINDS, LENGTHS, RUNS, SOURCES, byte_context};
use super::tables::{ENTRIES, IntegerEntry};
use crate::bits::copy::repeat_pattern;
use crate::bits::raw::BitReader;
use crate::bits::{Corrupt, ensure};
use crate::coder::group_table::Group;
use crate::coder::integers::INTEGER_GROUPS;
use crate::lz::{MIN_MATCH_LEN, RepeatOffsets};
use crate::machine::buffer::Buffer;
use crate::machine::simd::with_simd;

const MATCH_OUTSIDE: &str = "a match lies outside the block and its dictionary";
/// Reading near the end of a slice is slow, so up to this length, a payload is padded first.
const MAX_PADDED_LEN: usize = 2 << 10;

/// A reader whose next load does not wait for the length of what is being read.
struct Lookahead<'a> {
    reader: BitReader<'a>,
    /// At least the next 32 bits.
    ahead: u64,
}

impl Lookahead<'_> {
    /// Moves on by `len` bits, at most 25.
    #[inline(always)]
    fn skip(&mut self, len: u32) {
        self.ahead = self.reader.peek() >> len;
        self.reader.skip(len);
    }

    #[inline(always)]
    fn take(&mut self, width: u32) -> u32 {
        let value = self.ahead as u32 & ((1 << width) - 1);
        self.skip(width);
        value
    }

    #[inline(always)]
    fn letter(&mut self, code: &FixedCode) -> Result<usize, Corrupt> {
        let (letter, len) = code.letter_in(self.ahead)?;
        self.skip(len);
        Ok(letter)
    }

    #[inline(always)]
    fn integer(
        &mut self,
        table: &[IntegerEntry; ENTRIES],
        code: &FixedCode,
    ) -> Result<usize, Corrupt> {
        let entry = table[self.ahead as usize % ENTRIES];
        if entry.len_with_position == 0 {
            let Group { start, width, .. } = INTEGER_GROUPS[self.letter(code)?];
            return Ok((start + self.take(width)) as usize);
        }
        let position = self.take(entry.len_with_position.into()) >> entry.len;
        Ok(usize::from(entry.start) + position as usize)
    }
}

pub fn decode(
    dictionary: &LoadedDictionary,
    payload: &[u8],
    len: usize,
) -> Result<Buffer<u8>, Corrupt> {
    let padded = (payload.len() <= MAX_PADDED_LEN).then(|| [payload, &[0; 8]].concat());
    let payload = padded.as_deref().unwrap_or(payload);
    let mut buffer = Buffer::zeroed(len + VECTOR_LEN);
    with_simd!(_ => fill(dictionary, payload, &mut buffer))?;
    buffer.truncate(len);
    Ok(buffer)
}

/// Decodes into all of `out` but its last `VECTOR_LEN` bytes, which copies may overshoot into.
#[inline(always)]
fn fill(dictionary: &LoadedDictionary, payload: &[u8], out: &mut [u8]) -> Result<(), Corrupt> {
    let (tables, dictionary) = (dictionary.tables(), &dictionary.contents);
    let text = dictionary.padded_text();
    let (codes, byte_tables) = (&dictionary.match_codes[..LENGTHS + KINDS], &*tables.bytes);
    let (len, text_len) = (out.len() - VECTOR_LEN, text.len() - VECTOR_LEN);
    let reader = BitReader::new(payload);
    let mut bits = Lookahead {
        reader,
        ahead: reader.peek(),
    };
    let (mut at, mut kind, mut repeat_offsets) = (0, AT_REPEAT_OFFSET, RepeatOffsets::FIRST);
    let mut before = [0; 2];
    while at < len {
        let run = bits.integer(&tables.runs[kind], &codes[RUNS + kind])?;
        ensure(run <= len - at, "a run reaches past the block")?;
        for byte in &mut out[at..at + run] {
            let context = byte_context(before[0], before[1]);
            let entry = byte_tables[context][bits.ahead as usize % ENTRIES];
            *byte = if entry.len == 0 {
                bits.letter(dictionary.byte_code(context))? as u8
            } else {
                bits.skip(entry.len.into());
                entry.byte
            };
            before = [before[1], *byte];
        }
        at += run;
        if at == len {
            break;
        }
        let code = usize::from(run == 0);
        let (rank, rank_len) = codes[SOURCES + code].rank_in(bits.ahead);
        bits.skip(rank_len);
        let source = *tables.sources[code].get(rank).ok_or(FixedCode::OUTSIDE)?;
        let value = (source.start + bits.take(source.width.into())) as usize;
        kind = usize::from(source.kind);
        let is_in_text = kind == IN_TEXT;
        ensure(
            select(
                is_in_text,
                value < text_len,
                (value > 0) | (kind == AT_REPEAT_OFFSET),
            ),
            MATCH_OUTSIDE,
        )?;
        let new_distance = select(is_in_text, (text_len + at).wrapping_sub(value), value);
        let code = select(kind == AT_REPEAT_OFFSET, value, new_distance + 2);
        let distance = repeat_offsets.take(code as u32) as usize;
        let count = bits.integer(&tables.lengths[kind], &codes[LENGTHS + kind])? + MIN_MATCH_LEN;
        ensure(count <= len - at, "a match ends after its block")?;
        copy(text, out, at, distance, count)?;
        at += count;
        before = [out[at - 2], out[at - 1]];
    }
    Ok(())
}

/// Writes at `at` the `count` bytes that lie `distance` back, and up to `VECTOR_LEN` more.
#[inline(always)]
fn copy(
    text: &[u8],
    out: &mut [u8],
    at: usize,
    distance: usize,
    count: usize,
) -> Result<(), Corrupt> {
    let (is_in_message, in_message) = (distance <= at, at.wrapping_sub(distance));
    let text_len = text.len() - VECTOR_LEN;
    // The source goes on up to the place that is being written, or to the text's end.
    let available = select(is_in_message, distance, distance.wrapping_sub(at));
    let from = select(is_in_message, in_message, in_message.wrapping_add(text_len));
    ensure(distance <= at + text_len, MATCH_OUTSIDE)?;
    if count > available {
        ensure(is_in_message, MATCH_OUTSIDE)?;
        repeat_pattern(&mut out[in_message..at + count], distance);
        return Ok(());
    }
    let mut done = 0;
    loop {
        let piece: [u8; VECTOR_LEN] = select(is_in_message, &*out, text)
            [from + done..from + done + VECTOR_LEN]
            .try_into()
            .expect("it is a vector long");
        out[at + done..at + done + VECTOR_LEN].copy_from_slice(&piece);
        done += VECTOR_LEN;
        if done >= count {
            return Ok(());
        }
    }
}
