//! Estimates of what letters and strings would cost, in units of [`BIT`].

use std::ops::RangeInclusive;

use crate::bits::cost::{BIT, log2};
use crate::bits::hash::GOLDEN;
use crate::records::span::Span;
use crate::records::template::END;

/// A coder must first learn the counts, which costs about this for each different letter.
const LEARNING_COST: u64 = 2 * BIT;
/// A match costs this, and the logarithm of its distance.
const MATCH_COST: u64 = 10 * BIT;
/// A match is looked up by a key of as many letters as together cost about this.
const MATCH_KEY_COST: u64 = 18 * BIT;
/// The cost of strings is judged by an eighth of their bytes, within these bounds.
const JUDGED_BYTES: RangeInclusive<usize> = 768..=4096;
/// They are taken in runs of about this many.
const JUDGED_RUN_LEN: usize = 512;

/// What `letters` from an alphabet of `size` cost: their order-0 entropy, less what a greedy search
/// for matches saves. `surcharge` is added to the price of each letter.
pub fn of_letters(letters: &[u16], size: usize, surcharge: impl Fn(u16) -> u64) -> u64 {
    Prices::of(letters, size, |letter, price| price + surcharge(letter)).with_matches(letters)
}

/// The order-0 entropy of `letters`, for those that seldom match.
pub fn without_matches(letters: &[u16], size: usize) -> u64 {
    let prices = Prices::of(letters, size, |_, price| price);
    prices.entropy + prices.learning
}

/// What the letters of a sequence cost as literals.
struct Prices {
    by_letter: Vec<u32>,
    /// The sum over the sequence, and what a coder pays on top while it learns the counts.
    entropy: u64,
    learning: u64,
}

impl Prices {
    /// `adjust` is applied to the price of each different letter.
    fn of<L: Copy + Into<usize>>(
        letters: &[L],
        size: usize,
        adjust: impl Fn(L, u64) -> u64,
    ) -> Self {
        // The vector holds counts first, and then prices.
        let (mut by_letter, mut used) = (vec![0_u32; size], Vec::new());
        for &letter in letters {
            let count = &mut by_letter[letter.into()];
            if *count == 0 {
                used.push(letter);
            }
            *count += 1;
        }
        let (all, mut entropy) = (log2(letters.len().max(1) as u32), 0);
        for &letter in &used {
            let count = by_letter[letter.into()];
            let price = adjust(letter, all - log2(count));
            by_letter[letter.into()] = price as u32;
            entropy += u64::from(count) * price;
        }
        let learning = used.len().saturating_sub(1) as u64 * LEARNING_COST;
        Self {
            by_letter,
            entropy,
            learning,
        }
    }

    /// The cost of `letters`, which are those that were priced, with matches where these pay.
    fn with_matches<L: Copy + Eq + Into<usize>>(&self, letters: &[L]) -> u64 {
        let mut saved = 0;
        if self.entropy > 4 * MATCH_COST {
            let key_len = (MATCH_KEY_COST * letters.len() as u64).div_ceil(self.entropy);
            saved = saved_by_matches(letters, &self.by_letter, key_len.clamp(2, 32));
        }
        self.entropy - saved + self.learning
    }
}

/// A match is looked up by the hash of its last `key_len` letters.
fn saved_by_matches<L: Copy + Eq + Into<usize>>(
    letters: &[L],
    prices: &[u32],
    key_len: u64,
) -> u64 {
    // In this Gear hash, a letter is shifted out after `key_len` more.
    let shift = 64_u64.div_ceil(key_len);
    let slot_bits = letters.len().next_power_of_two().ilog2().clamp(4, 14);
    let (mut latest, mut hash) = (vec![0_u32; 1 << slot_bits], 0_u64);
    let (mut saved, mut done) = (0, 0);
    for (at, &letter) in letters.iter().enumerate() {
        hash = (hash << shift).wrapping_add((letter.into() as u64 + 1).wrapping_mul(GOLDEN));
        let slot = hash.wrapping_mul(GOLDEN) >> (64 - slot_bits);
        let earlier = std::mem::replace(&mut latest[slot as usize], at as u32) as usize;
        let is_match = at > done
            && earlier > 0
            && (letters[earlier] == letter) & (letters[earlier - 1] == letters[at - 1]);
        if !is_match {
            continue;
        }
        let distance = at - earlier;
        let agrees = |&at: &usize| letters[at] == letters[at - distance];
        let start = at - (done.max(distance)..at).rev().take_while(agrees).count();
        let end = at + (at..letters.len()).take_while(agrees).count();
        let price = |&letter: &L| u64::from(prices[letter.into()]);
        let gain = letters[start..end].iter().map(price).sum::<u64>();
        let gain = gain.saturating_sub(MATCH_COST + log2(distance as u32));
        // A long run of cheap letters is not searched again either, which keeps this linear.
        if gain > 0 || end - start > 32 {
            (saved, done) = (saved + gain, end);
        }
    }
    saved
}

/// What `strings`, which lie in `buffer`, cost in a text that has `factor` times as many.
pub fn of_strings(buffer: &[u8], strings: &[Span], factor: u64) -> u64 {
    let len: usize = strings.iter().map(|string| string.len() + 1).sum();
    let limit = (len / 8).clamp(*JUDGED_BYTES.start(), *JUDGED_BYTES.end());
    let text = excerpt(buffer, strings, len, limit);
    // Words grow cheaper as a text goes on: by about a twentieth whenever it doubles. Codes do not.
    let is_wordy = |byte: u8| byte.is_ascii_lowercase() || byte == b' ' || !byte.is_ascii();
    // Spaces and letters after `f` tell words from hexadecimal codes.
    let unlike_hex = text
        .iter()
        .filter(|&&byte| byte > b'f' || byte == b' ')
        .count();
    let growth = (len as u64 * factor / text.len().max(1) as u64).clamp(1, 1 << 10);
    let doublings = if 3 * unlike_hex > text.len() {
        log2(growth as u32)
    } else {
        0
    };
    let adjust = |byte: u8, price: u64| match is_wordy(byte) {
        true => price * 16 * BIT / (16 * BIT + doublings),
        false => price,
    };
    Prices::of(&text, 256, adjust).with_matches(&text) * len as u64 / text.len().max(1) as u64
}

/// About `limit` bytes from a few places in the text of `len` bytes that `strings` make.
fn excerpt(buffer: &[u8], strings: &[Span], len: usize, limit: usize) -> Vec<u8> {
    let runs = if len > limit {
        (limit / JUDGED_RUN_LEN).max(1)
    } else {
        1
    };
    let (period, run_len) = (len.div_ceil(runs), limit / runs);
    let mut text = Vec::with_capacity(len.min(limit) + runs);
    // These count the bytes of the whole text: up to the string in hand, and up to the run.
    let (mut at, mut run) = (0, 0);
    for string in strings {
        let end = at + string.len();
        while run <= end {
            let wanted = run.max(at) - at..(run + run_len).clamp(at, end) - at;
            text.extend_from_slice(&string.of(buffer)[wanted]);
            if run + run_len > end {
                text.push(END);
                break;
            }
            run += period;
        }
        at = end + 1;
    }
    text
}
