//! The strings of new pieces and templates.
//!
//! Columns share their texts, in which the strings stand in the order of the block. So the columns
//! first ask for all the strings that a batch needs, and these are then handed out field by field.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::u8x32;

use super::batch::{Array, MAX_CELLS};
use super::print::STEP;
use super::templates::Template;
use crate::bits::{Corrupt, ensure};
use crate::machine::simd::with_simd;
use crate::records::span::Span;
use crate::records::template::{END, ESCAPE};

const CUT: Corrupt = Corrupt("a text of the records ends early");

const _: () = assert!(ESCAPE < END);

#[derive(Clone, Copy, Zeroable)]
struct Request {
    /// The index among the templates where the string goes.
    template: u32,
    text: u8,
}

/// The strings that a batch needs. Each field has two slots, for its piece and then for its value.
#[derive(Zeroable)]
pub struct Requests {
    /// A bit for each slot that needs a string.
    is_asked: [u64; 2 * MAX_CELLS / 64],
    of_fields: Array<[Request; 2]>,
}

impl Requests {
    #[inline(always)]
    pub fn ask_for_piece(&mut self, field: usize, template: u32) {
        self.ask(2 * field, Request { template, text: 0 });
    }

    #[inline(always)]
    pub fn ask_for_value(&mut self, field: usize, template: u32, text: u8) {
        self.ask(2 * field + 1, Request { template, text });
    }

    #[inline(always)]
    fn ask(&mut self, slot: usize, request: Request) {
        self.is_asked[slot / 64] |= 1 << (slot % 64);
        self.of_fields[slot / 2][slot % 2] = request;
    }
}

/// What is unread of each text.
pub struct Texts(Vec<Range<usize>>);

impl Texts {
    /// For texts of these lengths that lie in a row from `start` on, with `STEP` bytes after them.
    pub fn new(start: usize, lens: &[usize]) -> Self {
        let range = |end: &mut usize, len| Some(std::mem::replace(end, *end + len)..*end);
        Self(lens.iter().scan(start, range).collect())
    }

    /// Meets the requests of a batch of `fields`. Each template gets its whole string as its text.
    pub fn hand_out(
        &mut self,
        requests: &mut Requests,
        fields: usize,
        bytes: &mut [u8],
        templates: &mut [Template],
    ) -> Result<(), Corrupt> {
        with_simd!(simd => {
            for word in 0..(2 * fields).div_ceil(64) {
                let mut slots = std::mem::take(&mut requests.is_asked[word]);
                while slots != 0 {
                    let slot = 64 * word + slots.trailing_zeros() as usize;
                    slots &= slots - 1;
                    let Request { template, text } = requests.of_fields[slot / 2][slot % 2];
                    let string = next_string(simd, bytes, &mut self.0[usize::from(text)])?;
                    templates[template as usize] = Template::plain(string);
                }
            }
            Ok(())
        })
    }

    pub fn finish(&self) -> Result<(), Corrupt> {
        let is_read = self.0.iter().all(|unread| unread.is_empty());
        ensure(is_read, "a text of the records has strings left over")
    }
}

/// Takes the first string off `unread`.
#[inline(always)]
fn next_string<S: Simd>(
    simd: S,
    bytes: &mut [u8],
    unread: &mut Range<usize>,
) -> Result<Span, Corrupt> {
    let (start, mut end) = (unread.start, unread.start);
    // Most strings end at their first byte that is no higher than `END`.
    while end < unread.end {
        let low = u8x32::from_slice(simd, &bytes[end..end + STEP]).simd_le(END);
        let low = low.to_bitmask();
        if low != 0 {
            end += low.trailing_zeros() as usize;
            break;
        }
        end += STEP;
    }
    if end < unread.end && bytes[end] == END {
        unread.start = end + 1;
        return Ok(Span::new(start, end));
    }
    next_escaped_string(bytes, unread)
}

/// The same for any string. Its escapes are taken out where it stands.
#[inline(never)]
fn next_escaped_string(bytes: &mut [u8], unread: &mut Range<usize>) -> Result<Span, Corrupt> {
    let (start, mut end) = (unread.start, unread.start);
    // After an escape, the first byte is taken as it is.
    let mut escaped = 0;
    loop {
        let ahead = bytes[unread.clone()].get(escaped..).ok_or(CUT)?;
        let len = escaped + memchr::memchr2(END, ESCAPE, ahead).ok_or(CUT)?;
        let stop = bytes[unread.start + len];
        if escaped > 0 {
            bytes.copy_within(unread.start..unread.start + len, end);
        }
        (end, unread.start, escaped) = (end + len, unread.start + len + 1, 1);
        if stop == END {
            return Ok(Span::new(start, end));
        }
    }
}
