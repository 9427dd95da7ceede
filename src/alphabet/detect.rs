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
            let content = judge(piece, 8);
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
    let pairs = Pairs::count(
        sample
            .clone()
            .flat_map(|slice| slice.as_chunks().0)
            .copied(),
    );
    let counts = pairs.together;
    if pairs.are_noise() {
        return Content::Noise;
    }
    if pairs.places_differ(6) {
        // High bytes vary less than low ones.
        let big_endian = pairs.costs[0] < pairs.costs[1];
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
    let in_characters = |slice: &[u8]| -> usize {
        slice
            .utf8_chunks()
            .map(|chunk| {
                chunk
                    .valid()
                    .bytes()
                    .filter(|byte| !byte.is_ascii())
                    .count()
            })
            .sum()
    };
    if sample.clone().map(in_characters).sum::<usize>() * 4 > high as usize * 3 {
        return Encoding::Utf8;
    }
    // A true trail byte is never a space or a comma, is often high, and is unlike a lead byte.
    // A slice may start inside a character, so it counts from its first sure edge.
    let aligned = sample.filter_map(|slice| slice.splitn(2, |&byte| byte < 0x40).nth(1));
    let units = aligned.flat_map(|slice| Encoding::DoubleByte.units(slice));
    let pairs = Pairs::count(
        units
            .map(|(unit, _)| unit.to_be_bytes())
            .filter(|&[lead, _]| lead > 0),
    );
    let trails = |bytes: Range<usize>| pairs.counts[1][bytes].iter().sum::<u32>();
    let all = trails(0..0x100);
    if trails(0..0x40) * 30 < all && trails(0x80..0x100) * 4 > all && pairs.places_differ(12) {
        Encoding::DoubleByte
    } else {
        Encoding::SingleByte
    }
}

/// How often each byte comes first in a pair, and how often second.
struct Pairs {
    counts: [[u32; 256]; 2],
    together: [u32; 256],
    bytes: u64,
    /// What the bytes cost in one code, and in one for each place.
    cost: u64,
    costs: [u64; 2],
    /// What chance alone seems to save: under a bit for each byte value that occurs.
    chance: u64,
}

impl Pairs {
    fn count(pairs: impl Iterator<Item = [u8; 2]>) -> Self {
        let mut counts = [[0; 256]; 2];
        pairs.for_each(|[first, second]| {
            counts[0][usize::from(first)] += 1;
            counts[1][usize::from(second)] += 1;
        });
        let together: [u32; 256] = std::array::from_fn(|byte| counts[0][byte] + counts[1][byte]);
        Self {
            bytes: together.iter().sum::<u32>().into(),
            cost: total_cost(&together),
            costs: [total_cost(&counts[0]), total_cost(&counts[1])],
            chance: BIT * together.iter().filter(|&&count| count > 0).count() as u64,
            counts,
            together,
        }
    }

    /// Whether knowing a byte's place saves more than one bit in `bytes` bytes.
    fn places_differ(&self, bytes: u64) -> bool {
        self.cost > self.costs[0] + self.costs[1] + self.chance + self.bytes * BIT / bytes
    }

    /// Whether a code would save less than one bit in 40 bytes.
    fn are_noise(&self) -> bool {
        self.bytes >= 1024
            && self.cost + self.chance + self.bytes * BIT / 40 >= 8 * BIT * self.bytes
    }
}
