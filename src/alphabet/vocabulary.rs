//! Numbering and counting the different tokens of a text.

use fearless_simd::prelude::*;
use fearless_simd::u8x32;

use super::Encoding;
use super::tokens::{BATCH, TOKEN_LIMIT, Tokens};
use crate::buffer::Buffer;
use crate::coder::bits::padded;
use crate::simd::with_simd;

/// A token's bytes, then zeros, and its length last: one vector to hash and to compare.
pub type Key = [u8; 32];
const _: () = assert!(TOKEN_LIMIT < size_of::<Key>());

/// The number of a token that the table does not hold. Its key is empty.
pub const UNLISTED: u32 = 0;
/// A token is left unlisted rather than searched for further, so no input makes the table slow.
const MOST_PROBES: usize = 24;

/// For each length, what to keep of 32 bytes of text and what to add to them.
const KEY_MASKS: [[Key; 2]; 32] = {
    let mut masks = [[[0; 32]; 2]; 32];
    let mut len = 0;
    while len < 32 {
        let mut kept = 0;
        while kept < len {
            masks[len][0][kept] = 0xff;
            kept += 1;
        }
        masks[len][1][31] = len as u8;
        len += 1;
    }
    masks
};

#[inline(always)]
pub fn key<S: Simd>(simd: S, text: &Key, len: usize) -> u8x32<S> {
    let [keep, add] = &KEY_MASKS[len % 32];
    u8x32::from_slice(simd, text) & u8x32::from_slice(simd, keep) | u8x32::from_slice(simd, add)
}

pub fn spelling(key: &Key) -> &[u8] {
    &key[..usize::from(key[31])]
}

#[inline(always)]
fn hash(key: &Key) -> usize {
    let word = |index: usize| u64::from_le_bytes(key.as_chunks().0[index]);
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        (product >> 64) as u64 ^ product as u64
    };
    let head = fold(
        word(0) ^ 0x9e37_79b9_7f4a_7c15,
        word(1) ^ 0xc2b2_ae3d_27d4_eb4f,
    );
    let tail = fold(
        word(2) ^ 0xd6e8_feb8_6659_fd93,
        word(3) ^ 0xa076_1d64_78bd_642f,
    );
    ((head ^ tail) >> 24) as u32 as usize
}

/// The tokens of a text, numbered from 1 in order of first appearance.
pub struct Vocabulary {
    /// Token numbers, by open addressing; at most half are taken.
    slots: Buffer<u32>,
    keys: Buffer<Key>,
    counts: Buffer<u32>,
    len: usize,
}

/// A text as token numbers.
pub struct Numbered {
    pub numbers: Buffer<u32>,
    /// The bytes of each token that is `UNLISTED`, behind their number.
    pub unlisted: Vec<u8>,
}

impl Vocabulary {
    pub fn read(text: &[u8], encoding: Encoding) -> (Self, Numbered) {
        // Where more tokens than this differ, the text has few words to gain from.
        let room = (text.len() / 32 + (1 << 14)).min(text.len() + 1);
        let mut vocabulary = Self {
            slots: Buffer::zeroed((text.len() / 32).clamp(256, 1 << 18).next_power_of_two()),
            keys: Buffer::zeroed(room),
            counts: Buffer::zeroed(room),
            len: 1,
        };
        let mut numbers = Buffer::zeroed(text.len() / encoding.width());
        let mut unlisted = Vec::new();
        let mut done = 0;
        let mut tokens = Tokens::new(text, encoding);
        with_simd!(simd => {
            let mut strangers = [0; BATCH];
            while let Some(edges) = tokens.next_batch(simd) {
                let numbers = &mut numbers[done..][..edges.len() - 1];
                done += numbers.len();
                let missed = vocabulary.number_known(simd, text, edges, numbers, &mut strangers);
                for &token in &strangers[..missed] {
                    let token = usize::from(token);
                    let (start, end) = (edges[token] as usize, edges[token + 1] as usize);
                    let key = key(simd, &padded(text, start), end - start);
                    numbers[token] = vocabulary.add(key);
                    if numbers[token] == UNLISTED {
                        unlisted.push((end - start) as u8);
                        unlisted.extend_from_slice(&text[start..end]);
                    }
                }
            }
        });
        numbers.truncate(done);
        (vocabulary, Numbered { numbers, unlisted })
    }

    /// Numbers the tokens that sit in their first slot, which nearly all do, and lists the others.
    /// Having no branch to mispredict, it keeps many cache misses in flight.
    #[inline(always)]
    fn number_known<S: Simd>(
        &mut self,
        simd: S,
        text: &[u8],
        edges: &[u32],
        numbers: &mut [u32],
        strangers: &mut [u16; BATCH],
    ) -> usize {
        let (slots, keys) = (&self.slots[..], &self.keys[..]);
        let counts = &mut self.counts[..keys.len()];
        let mut missed = 0;
        let spans = edges.iter().zip(&edges[1..]);
        for (token, (number, (&start, &end))) in numbers.iter_mut().zip(spans).enumerate() {
            let key = key(simd, &padded(text, start as usize), (end - start) as usize);
            *number = slots[hash(key.as_array()) & (slots.len() - 1)];
            let known = u8x32::from_slice(simd, &keys[*number as usize])
                .simd_eq(key)
                .all_true();
            counts[*number as usize] += u32::from(known);
            strangers[missed % BATCH] = token as u16;
            missed += usize::from(!known);
        }
        missed
    }

    /// The slot that holds `key` or is free for it, and the number in that slot.
    #[inline(always)]
    fn probe<S: Simd>(&self, key: u8x32<S>) -> Option<(usize, u32)> {
        let (slots, keys) = (&self.slots[..], &self.keys[..]);
        let first = hash(key.as_array());
        for slot in first..first + MOST_PROBES {
            let slot = slot & (slots.len() - 1);
            let number = slots[slot];
            if number == UNLISTED
                || u8x32::from_slice(key.simd, &keys[number as usize])
                    .simd_eq(key)
                    .all_true()
            {
                return Some((slot, number));
            }
        }
        None
    }

    #[inline(always)]
    pub fn find<S: Simd>(&self, key: u8x32<S>) -> u32 {
        self.probe(key).map_or(UNLISTED, |(_, number)| number)
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, key: u8x32<S>) -> u32 {
        let Some((slot, mut number)) = self.probe(key) else {
            return UNLISTED;
        };
        if number == UNLISTED && self.len < self.keys.len() {
            number = self.len as u32;
            self.keys[self.len] = key.to_array();
            self.slots[slot] = number;
            self.len += 1;
            if 2 * self.len > self.slots.len() {
                self.grow();
            }
        }
        self.counts[number as usize] += 1;
        number
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = Buffer::zeroed(4 * self.slots.len());
        let slots = &mut self.slots[..];
        let mask = slots.len() - 1;
        for (number, key) in (0..).zip(&self.keys[..self.len]).skip(1) {
            let first = hash(key);
            let mut probes = (first..first + MOST_PROBES).map(|slot| slot & mask);
            // A token that finds no slot gets a second number when it comes again.
            if let Some(free) = probes.find(|&slot| slots[slot] == UNLISTED) {
                slots[free] = number;
            }
        }
    }

    pub fn keys(&self) -> &[Key] {
        &self.keys[..self.len]
    }

    pub fn counts(&self) -> &[u32] {
        &self.counts[..self.len]
    }
}
