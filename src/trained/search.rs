//! Choosing a message's repeats, from itself and from the dictionary's text, at their known costs.

use super::index::{Index, common_len, hash, root_key};
use super::prepared::{
    FIRST_DISTANCE, FIRST_LANDMARK, LENGTHS, Prepared, SOURCES, byte_context, page_bits,
};
use crate::coder::integers::{INTEGER_GROUPS, group_of};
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
        let (mut literal_bits, mut sum, mut before) =
            (Vec::with_capacity(message.len() + 1), 0, [0; 2]);
        literal_bits.push(0);
        literal_bits.extend(message.iter().map(|&byte| {
            sum += dictionary
                .byte_code(byte_context(before[0], before[1]))
                .bits_of(byte.into());
            before = [before[1], byte];
            sum
        }));
        let mut heads = vec![NONE; (2 * message.len()).next_power_of_two().clamp(256, 1 << 16)];
        let bits = heads.len().ilog2();
        let links = (0..message.len())
            .map(|at| {
                std::mem::replace(
                    &mut heads[(hash(root_key(message, at)) >> (64 - bits)) as usize],
                    at as u32,
                )
            })
            .collect();
        Self {
            dictionary,
            index: dictionary.index(),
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
            recent @ ..FIRST_DISTANCE => (recent, (0, 0), 0),
            _ if distance <= at => {
                let index = group_of(distance as u32);
                (
                    FIRST_DISTANCE + index,
                    (
                        distance as u64 - u64::from(INTEGER_GROUPS[index].start),
                        INTEGER_GROUPS[index].width,
                    ),
                    1,
                )
            }
            _ => {
                let source = usize::from(self.index.source_of_place[place]);
                let width = if source < FIRST_LANDMARK {
                    self.page_bits
                } else {
                    0
                };
                (source, (place as u64 & ((1 << width) - 1), width), 2)
            }
        };
        let (codes, extra) = (
            &self.dictionary.repeat_codes,
            group_of((len - LEAST_LEN) as u32),
        );
        let cost = codes[SOURCES + usize::from(at == self.anchor)].bits_of(source)
            + position.1
            + codes[LENGTHS + kind].bits_of(extra)
            + INTEGER_GROUPS[extra].width;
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
        self.index.expect(self.message, at + 1);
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
                    self.weigh(at, distance, common_len(earlier, string), best);
                }
            }
        }
        let (mut place, mut longest) = (at, LEAST_LEN);
        for _ in 0..self.effort.own_places {
            place = self.links[place] as usize;
            let Some(earlier) = self.message.get(place..) else {
                break;
            };
            let len = common_len(earlier, string);
            if len > longest {
                longest = len;
                self.weigh(at, at - place, len, best);
            }
        }
        self.index.walk(text, string, |place, len| {
            self.weigh(at, text.len() + at - place, len, best)
        });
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
        Some(best)
    }
}
