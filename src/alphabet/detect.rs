//! Telling from samples what some bytes hold, and where that changes.
//!
//! All in integers, so that every machine decides alike.

use std::ops::Range;

use super::Encoding;
use crate::coder::cost::{BIT, total_cost};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Text(Encoding),
    /// 16-bit values that are not text: samples, pixels, token numbers.
    Units {
        big_endian: bool,
    },
    Binary,
    /// Bytes that are all equally likely, as in compressed data.
    Noise,
}

/// Content is judged in pieces of this size.
const PIECE: usize = 128 << 10;
/// A shorter stretch gains less from its own alphabet than the cuts around it lose.
const LEAST_STRETCH: usize = 4 * PIECE;
const SLICE: usize = 256;

/// Cuts `bytes` into stretches that are best coded apart, and says what each holds.
pub fn stretches(bytes: &[u8]) -> Vec<(Range<usize>, Content)> {
    let mut stretches: Vec<(Range<usize>, Content)> = Vec::new();
    if bytes.len() >= 2 * LEAST_STRETCH {
        for (index, piece) in bytes.chunks(PIECE).enumerate() {
            let range = index * PIECE..index * PIECE + piece.len();
            let content = judge(piece, 16);
            match stretches.last_mut() {
                Some((last, held)) if is_alike(*held, content) => last.end = range.end,
                _ => stretches.push((range, content)),
            }
        }
    }
    // Short stretches in a row make one mixed stretch; if that is short too, it joins a neighbour.
    let mut ranges: Vec<(Range<usize>, bool)> = Vec::new();
    for (range, _) in stretches {
        let is_pure = range.len() >= LEAST_STRETCH;
        match ranges.last_mut() {
            Some((last, false)) if !is_pure => last.end = range.end,
            _ => ranges.push((range, is_pure)),
        }
    }
    let mut joined: Vec<(Range<usize>, Content)> = Vec::new();
    for (range, _) in ranges {
        let content = content(&bytes[range.clone()]);
        match joined.last_mut() {
            Some((last, held)) if last.len() < LEAST_STRETCH => {
                (last.end, *held) = (range.end, content)
            }
            Some((last, held)) if range.len() < LEAST_STRETCH || is_alike(*held, content) => {
                last.end = range.end
            }
            _ => joined.push((range, content)),
        }
    }
    if joined.is_empty() {
        joined.push((0..bytes.len(), content(bytes)));
    }
    joined
}

/// Byte encodings share their ASCII, and a piece may have too little else to tell them apart.
fn is_alike(a: Content, b: Content) -> bool {
    match (a, b) {
        (Content::Text(a), Content::Text(b)) => a == b || a.width() + b.width() == 2,
        (Content::Units { .. }, Content::Units { .. }) => true,
        _ => a == b,
    }
}

pub fn content(bytes: &[u8]) -> Content {
    judge(bytes, 128)
}

/// Up to `slices` evenly spread slices, each from an even offset.
fn sample(bytes: &[u8], slices: usize) -> impl Iterator<Item = &[u8]> + Clone {
    // An odd number of pairs, so that the slices do not fall in step with fixed-size records.
    let stride = if bytes.len() <= slices * SLICE {
        SLICE
    } else {
        (bytes.len() / slices) & !3 | 2
    };
    bytes
        .chunks(stride)
        .map(|chunk| &chunk[..chunk.len().min(SLICE)])
}

fn judge(bytes: &[u8], slices: usize) -> Content {
    let sample = sample(bytes, slices);
    let mut by_parity = [[0; 256]; 2];
    for pair in sample.clone().flat_map(|slice| slice.as_chunks::<2>().0) {
        by_parity[0][usize::from(pair[0])] += 1;
        by_parity[1][usize::from(pair[1])] += 1;
    }
    let counts: [u32; 256] = std::array::from_fn(|byte| by_parity[0][byte] + by_parity[1][byte]);
    let len = u64::from(counts.iter().sum::<u32>());
    let (cost, [even_cost, odd_cost]) = (
        total_cost(&counts),
        by_parity.map(|counts| total_cost(&counts)),
    );

    // Chance alone seems to save about 0.7 bits for each byte value that occurs.
    let chance = BIT * counts.iter().filter(|&&count| count > 0).count() as u64;
    if cost + chance + len * BIT / 40 >= 8 * BIT * len && len >= 1024 {
        return Content::Noise;
    }
    if cost > even_cost + odd_cost + chance + len * BIT / 6 {
        // High bytes vary less than low ones.
        let big_endian = even_cost < odd_cost;
        let encoding = if big_endian {
            Encoding::Utf16Be
        } else {
            Encoding::Utf16Le
        };
        if is_utf16_text(sample.clone(), encoding) {
            return Content::Text(encoding);
        }
        if !is_byte_text(&counts) {
            return Content::Units { big_endian };
        }
    }
    if is_byte_text(&counts) {
        Content::Text(byte_encoding(sample, &counts))
    } else {
        Content::Binary
    }
}

fn is_control(unit: u16) -> bool {
    matches!(unit, 1..=8 | 14..=26 | 28..=31)
}

/// Zeros pad the members of a tar, so they count against text only where controls come with them.
fn is_byte_text(counts: &[u32; 256]) -> bool {
    let controls: u32 = (0..32)
        .filter(|&byte| is_control(byte))
        .map(|byte| counts[usize::from(byte)])
        .sum();
    let not_zero: u32 = counts[1..].iter().sum();
    controls * 50 < not_zero
}

fn is_utf16_text<'a>(sample: impl Iterator<Item = &'a [u8]>, encoding: Encoding) -> bool {
    let (mut units, mut controls, mut separators) = (0, 0, 0);
    for (unit, _) in sample.flat_map(|slice| encoding.units(slice)) {
        units += u32::from(unit != 0);
        controls += u32::from(is_control(unit));
        separators += u32::from(matches!(
            unit,
            0x0a | 0x20 | 0x2c | 0x3000..=0x3002 | 0xff0c
        ));
    }
    controls * 200 < units && separators * 100 > units
}

/// The encoding of text whose characters are one byte or more.
fn byte_encoding<'a>(
    sample: impl Iterator<Item = &'a [u8]> + Clone,
    counts: &[u32; 256],
) -> Encoding {
    let high: u32 = counts[0x80..].iter().sum();
    if high == 0 {
        return Encoding::Utf8;
    }
    let (mut in_characters, mut runs, mut even_runs) = (0, 0, 0);
    for slice in sample {
        in_characters += slice
            .utf8_chunks()
            .map(|chunk| chunk.valid().bytes().filter(|&byte| byte >= 0x80).count())
            .sum::<usize>();
        for run in slice.split(u8::is_ascii).filter(|run| !run.is_empty()) {
            runs += 1;
            even_runs += usize::from(run.len() % 2 == 0);
        }
    }
    // Alphabets have a few dozen frequent letters and a space every few of them. Double-byte
    // scripts use most high bytes, and where they have spaces, as Korean does, whole pairs between.
    let frequent = counts[0x80..]
        .iter()
        .filter(|&&count| count * 1000 > high)
        .count();
    if in_characters * 4 > high as usize * 3 {
        Encoding::Utf8
    } else if frequent > 40 && (counts[usize::from(b' ')] * 12 < high || even_runs * 4 > runs * 3) {
        Encoding::DoubleByte
    } else {
        Encoding::SingleByte
    }
}
