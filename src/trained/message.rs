//! The payload of a `trained` block: runs of bytes and repeats in turn, as one string of bits.

use super::letters::{
    AT_RECENT_DISTANCE, FIRST_DISTANCE, FIRST_LANDMARK, FIRST_PAGE, IN_MESSAGE, IN_TEXT, LENGTHS,
    RUNS, SOURCES, byte_context, page_bits,
};
use super::prepared::{Prepared, STEP};
use super::search::{Effort, Repeat, Search};
use crate::bits::raw::{BitReader, BitWriter};
use crate::bits::{Corrupt, ensure};
use crate::coder::integers::{locate, read_position};
use crate::machine::buffer::Buffer;
use crate::transform::repeats::{LEAST_LEN, Recent};

/// A longer block learns more from itself than a dictionary can tell it.
pub const LONGEST: usize = 256 << 10;

/// Takes the letters of a message, to code or to count them.
pub trait Letters {
    fn byte(&mut self, context: usize, byte: u8);
    /// A letter in one of the codes of repeats, and the bits behind it with their number.
    fn other(&mut self, code: usize, letter: usize, position: (u64, u32));

    #[inline(always)]
    fn integer(&mut self, code: usize, value: usize) {
        let (group, position) = locate(value as u32);
        self.other(code, group, position);
    }
}

#[inline(always)]
fn context_at(bytes: &[u8], at: usize) -> usize {
    let back = |count: usize| bytes.get(at.wrapping_sub(count)).map_or(0, |&byte| byte);
    byte_context(back(2), back(1))
}

pub fn spell(
    message: &[u8],
    mut repeats: impl Iterator<Item = Repeat>,
    letters: &mut impl Letters,
) {
    let (mut done, mut kind) = (0, AT_RECENT_DISTANCE);
    while done < message.len() {
        let repeat = repeats.next();
        let end = repeat.map_or(message.len(), |repeat| repeat.start);
        letters.integer(RUNS + kind, end - done);
        for (at, &byte) in (done..).zip(&message[done..end]) {
            letters.byte(context_at(message, at), byte);
        }
        let Some(repeat) = repeat else {
            return;
        };
        letters.other(
            SOURCES + usize::from(end == done),
            repeat.source,
            repeat.position,
        );
        letters.integer(LENGTHS + repeat.kind, repeat.len - LEAST_LEN);
        (done, kind) = (end + repeat.len, repeat.kind);
    }
}

struct Writer<'a>(&'a Prepared, BitWriter);

impl Letters for Writer<'_> {
    #[inline(always)]
    fn byte(&mut self, context: usize, byte: u8) {
        self.0.byte_code(context).put(byte.into(), &mut self.1);
    }

    #[inline(always)]
    fn other(&mut self, code: usize, letter: usize, (position, width): (u64, u32)) {
        self.0.repeat_codes[code].put(letter, &mut self.1);
        self.1.put(position, width);
    }
}

/// `message` has at most [`LONGEST`] bytes.
pub fn encode(dictionary: &Prepared, message: &[u8], level: u8) -> Vec<u8> {
    let mut writer = Writer(dictionary, BitWriter::default());
    spell(
        message,
        Search::new(dictionary, message, Effort::of(level), |_| true),
        &mut writer,
    );
    writer.1.finish()
}

pub fn decode(dictionary: &Prepared, payload: &[u8], len: usize) -> Result<Buffer<u8>, Corrupt> {
    const OUTSIDE: &str = "a repeat lies outside the block and its dictionary";
    let (codes, text, page_bits) = (
        &dictionary.repeat_codes,
        dictionary.padded_text(),
        page_bits(dictionary.text().len()),
    );
    let text_len = dictionary.text().len();
    let mut buffer = Buffer::zeroed(len + STEP);
    let (out, bits) = (&mut buffer[..], &mut BitReader::new(payload));
    let in_group = |group: usize, bits: &mut BitReader| read_position(group, bits) as usize;
    let (mut at, mut kind, mut recent) = (0, AT_RECENT_DISTANCE, Recent::FIRST);
    while at < len {
        let run = in_group(codes[RUNS + kind].take(bits)?, bits);
        ensure(run <= len - at, "a run reaches past the block")?;
        for at in at..at + run {
            out[at] = dictionary.byte_code(context_at(out, at)).take(bits)? as u8;
        }
        at += run;
        if at == len {
            break;
        }
        let source = codes[SOURCES + usize::from(run == 0)].take(bits)?;
        let code;
        (code, kind) = match source {
            ..FIRST_DISTANCE => (source, AT_RECENT_DISTANCE),
            FIRST_DISTANCE..FIRST_PAGE => {
                let distance = in_group(source - FIRST_DISTANCE, bits);
                ensure(distance > 0, OUTSIDE)?;
                (distance + 2, IN_MESSAGE)
            }
            _ => {
                let place = match source.checked_sub(FIRST_LANDMARK) {
                    Some(landmark) => dictionary.landmarks[landmark] as usize,
                    None => (source - FIRST_PAGE) << page_bits | bits.take(page_bits) as usize,
                };
                ensure(place < text_len, OUTSIDE)?;
                (text_len - place + at + 2, IN_TEXT)
            }
        };
        let distance = recent.take(code as u32) as usize;
        let count = in_group(codes[LENGTHS + kind].take(bits)?, bits) + LEAST_LEN;
        ensure(count <= len - at, "a repeat ends behind its block")?;
        if let Some(before) = distance.checked_sub(at).filter(|&before| before > 0) {
            ensure(count <= before && before <= text_len, OUTSIDE)?;
            let from = &text[text_len - before..];
            out[at..][..STEP].copy_from_slice(&from[..STEP]);
            if count > STEP {
                out[at..][..count].copy_from_slice(&from[..count]);
            }
        } else if count <= distance.min(STEP) {
            out.copy_within(at - distance..at - distance + STEP, at);
        } else {
            (at..at + count).for_each(|at| out[at] = out[at - distance]);
        }
        at += count;
    }
    buffer.truncate(len);
    Ok(buffer)
}
