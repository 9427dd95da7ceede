//! Choosing a message's repeats, from itself and from the dictionary's text, at their known costs.

use super::index::{DEEPEST, Index, KEY_LEN, root_key};
use super::letters::{
    AT_RECENT_DISTANCE, FIRST_DISTANCE, FIRST_LANDMARK, IN_MESSAGE, IN_TEXT, LENGTHS, SOURCES,
    byte_context, page_bits,
};
use super::prepared::Prepared;
use crate::bits::hash::stir;
use crate::bits::prefix::common_start;
use crate::coder::integers::locate;
use crate::transform::repeats::{LEAST_LEN, Recent};

const NONE: u32 = u32::MAX;
/// About what it takes to end a run and to start the next.
const RUN_BITS: i32 = 1;
/// Hardly any repeat takes fewer.
const LEAST_BITS: i32 = 4;

#[derive(Clone, Copy)]
pub struct Effort {
    /// How many earlier places in the message to try.
    own_places: usize,
    /// For how many bytes behind a repeat to try the recent distances.
    recent_for: usize,
    /// How many bytes later a better repeat may start.
    patience: usize,
    /// From this length on, a repeat is taken at once.
    enough: usize,
}

impl Effort {
    pub fn of(level: u8) -> Self {
        let (own_places, recent_for, patience, enough) = match level {
            ..=3 => (1, 0, 0, 0),
            4..=6 => (3, 2, 1, 20),
            _ => (32, 64, 3, 200),
        };
        Self {
            own_places,
            recent_for,
            patience,
            enough,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Repeat {
    pub start: usize,
    pub len: usize,
    /// In the text and the message behind it.
    pub distance: usize,
    /// Its source's letter, and the bits behind that.
    pub source: usize,
    pub position: (u64, u32),
    pub kind: usize,
    /// The bits that it saves.
    gain: i32,
}

pub struct Search<'a, F> {
    dictionary: &'a Prepared,
    index: &'a Index,
    message: &'a [u8],
    effort: Effort,
    /// Whether a repeat may start at a place in the text.
    is_open: F,
    /// What the bytes up to each place cost as literals.
    literal_bits: Vec<u32>,
    /// For each place in the message, the last one before it with the same hash.
    links: Vec<u32>,
    page_bits: u32,
    recent: Recent,
    /// Where the last repeat ended.
    anchor: usize,
}

impl<'a, F: Fn(usize) -> bool> Search<'a, F> {
    pub fn new(dictionary: &'a Prepared, message: &'a [u8], effort: Effort, is_open: F) -> Self {
        let (index, mut literal_bits) = (dictionary.index(), vec![0; message.len() + 1]);
        let (mut sum, mut before) = (0, [0; 2]);
        for (bits, &byte) in literal_bits[1..].iter_mut().zip(message) {
            sum +=
                u32::from(index.byte_bits[byte_context(before[0], before[1])][usize::from(byte)]);
            (*bits, before) = (sum, [before[1], byte]);
        }
        let mut heads = vec![NONE; (2 * message.len()).next_power_of_two().clamp(256, 1 << 16)];
        let (shift, mut links) = (64 - heads.len().ilog2(), vec![NONE; message.len()]);
        for ((at, link), key) in (0..).zip(&mut links).zip(message.windows(KEY_LEN)) {
            *link = std::mem::replace(
                &mut heads[(stir(0, root_key(key, 0)) >> shift) as usize],
                at,
            );
        }
        Self {
            dictionary,
            index,
            message,
            effort,
            is_open,
            literal_bits,
            links,
            page_bits: page_bits(dictionary.text().len()),
            recent: Recent::FIRST,
            anchor: 0,
        }
    }

    /// Makes a repeat the `best`, if it gains more.
    #[inline(always)]
    fn weigh(&self, at: usize, distance: usize, len: usize, best: &mut Repeat) {
        let saved = (self.literal_bits[at + len] - self.literal_bits[at]) as i32 - RUN_BITS;
        if saved <= best.gain + LEAST_BITS {
            return;
        }
        let text_len = self.dictionary.text().len();
        let place = (text_len + at).wrapping_sub(distance);
        if distance > at && !(self.is_open)(place) {
            return;
        }
        let (source, position, kind) = match self.recent.code(distance as u32) as usize {
            recent @ ..FIRST_DISTANCE => (recent, (0, 0), AT_RECENT_DISTANCE),
            _ if distance <= at => {
                let (group, position) = locate(distance as u32);
                (FIRST_DISTANCE + group, position, IN_MESSAGE)
            }
            _ => {
                let source = usize::from(self.index.source_of_place[place]);
                let width = if source < FIRST_LANDMARK {
                    self.page_bits
                } else {
                    0
                };
                (source, (place as u64 & ((1 << width) - 1), width), IN_TEXT)
            }
        };
        let codes = &self.dictionary.repeat_codes;
        let (extra, (_, extra_width)) = locate((len - LEAST_LEN) as u32);
        let cost = codes[SOURCES + usize::from(at == self.anchor)].bits_of(source)
            + position.1
            + codes[LENGTHS + kind].bits_of(extra)
            + extra_width;
        let gain = saved - cost as i32;
        if gain > best.gain {
            *best = Repeat {
                start: at,
                len,
                distance,
                source,
                position,
                kind,
                gain,
            };
        }
    }

    #[inline(always)]
    fn improve(&self, at: usize, best: &mut Repeat) {
        let (text, string) = (self.dictionary.text(), &self.message[at..]);
        self.index.expect(self.message, at + 2);
        if at < self.anchor + self.effort.recent_for {
            for distance in self.recent.0.map(|distance| distance as usize) {
                let earlier = match at.checked_sub(distance) {
                    Some(from) => &self.message[from..],
                    None => text
                        .get(text.len().wrapping_sub(distance - at)..)
                        .unwrap_or_default(),
                };
                if earlier
                    .first_chunk::<LEAST_LEN>()
                    .is_some_and(|start| string.starts_with(start))
                {
                    self.weigh(at, distance, common_start(earlier, string), best);
                }
            }
        }
        let (mut place, mut longest) = (at, LEAST_LEN);
        for _ in 0..self.effort.own_places {
            place = self.links[place] as usize;
            let Some(earlier) = self.message.get(place..) else {
                break;
            };
            let len = common_start(earlier, string);
            if len > longest {
                longest = len;
                self.weigh(at, at - place, len, best);
            }
        }
        // In training, a sample's own copy is closed, and would be measured to its end at each byte.
        self.index.walk(
            text,
            &string[..string.len().min(DEEPEST)],
            |place, mut len| {
                if len == DEEPEST && (self.is_open)(place) {
                    len = common_start(&text[place..], string);
                }
                self.weigh(at, text.len() + at - place, len, best)
            },
        );
    }
}

impl<F: Fn(usize) -> bool> Iterator for Search<'_, F> {
    type Item = Repeat;

    fn next(&mut self) -> Option<Repeat> {
        let mut best = Repeat::default();
        for at in self.anchor..self.message.len() {
            if best.gain > 0
                && (at > best.start + self.effort.patience || best.len >= self.effort.enough)
            {
                break;
            }
            self.improve(at, &mut best);
            self.index.expect(self.message, best.start + best.len);
        }
        if best.gain == 0 {
            return None;
        }
        self.recent.take(self.recent.code(best.distance as u32));
        self.anchor = best.start + best.len;
        self.index.expect(self.message, self.anchor + 1);
        Some(best)
    }
}
