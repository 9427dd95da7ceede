//! The tokens of a vocabulary as strings of characters, and their alphabetical order. A character
//! here is one 16-bit unit of the text's [`Encoding`].

use super::Encoding;
use super::vocabulary::{Vocabulary, spelling};
use crate::machine::buffer::Buffer;
use crate::machine::simd::prefetch;
use crate::{parallel, sampling};

/// At least as many characters as a token has, so that a whole vector can be read or written from
/// any token's start.
const PADDING: usize = 32;
/// Fewer tied tokens than this are sorted by comparing their characters.
const MIN_RADIX_SORTED: usize = 8;
/// Fewer tokens than this are sorted sooner than a second thread starts.
const MIN_SHARED_TOKENS: usize = 1 << 14;

/// Every token, with each character as its index in the list of all characters.
pub struct Characters {
    /// The characters that occur, in rising order.
    pub units: Vec<u16>,
    index_of_unit: Vec<u16>,
    indices: Buffer<u16>,
    /// Where each token starts in `indices`, and where the last one ends.
    offsets: Vec<u32>,
}

impl Characters {
    /// `unlisted` are the tokens that the vocabulary had no room for. Their characters must be
    /// listed too.
    pub fn new<'a>(
        vocabulary: &Vocabulary,
        unlisted: impl Iterator<Item = &'a [u8]>,
        encoding: Encoding,
    ) -> Self {
        let keys = vocabulary.keys();
        let max_units =
            keys.iter().map(|key| spelling(key).len()).sum::<usize>() / encoding.width();
        let mut buffer = Buffer::zeroed(max_units + PADDING);
        let indices = &mut buffer[..];
        let mut offsets = vec![0; keys.len() + 1];
        let mut len = 0;
        for (key, end) in keys.iter().zip(&mut offsets[1..]) {
            let room = indices[len..]
                .first_chunk_mut()
                .expect("every token has room");
            len += encoding.read_units(key, spelling(key).len(), room);
            *end = len as u32;
        }

        let unlisted = unlisted
            .flat_map(|token| encoding.units(token))
            .map(|(unit, _)| unit);
        let occurs: &mut [u8; 1 << 16] = &mut bytemuck::zeroed_box();
        let mut limit = indices[..len].iter().copied().max().unwrap_or(0);
        for &unit in &indices[..len] {
            occurs[usize::from(unit)] = 1;
        }
        for unit in unlisted {
            occurs[usize::from(unit)] = 1;
            limit = limit.max(unit);
        }
        // A text uses few scripts, so most runs of 64 units can be passed over with one comparison.
        let used_ranges = (0..=limit)
            .step_by(64)
            .filter(|&first| occurs[usize::from(first)..][..64] != [0; 64]);
        let units: Vec<u16> = used_ranges
            .flat_map(|first| first..=first + 63)
            .filter(|&unit| occurs[usize::from(unit)] != 0)
            .collect();
        let mut index_of_unit = vec![0; usize::from(limit) + 1];
        for (index, &unit) in units.iter().enumerate() {
            index_of_unit[usize::from(unit)] = index as u16;
        }
        let index_of = &index_of_unit[..];
        for unit in &mut indices[..len] {
            *unit = index_of[usize::from(*unit)];
        }
        Self {
            units,
            index_of_unit,
            indices: buffer,
            offsets,
        }
    }

    /// The sum of the lengths of all different tokens, in characters.
    pub fn total(&self) -> usize {
        self.offsets[self.offsets.len() - 1] as usize
    }

    /// The place of a character in `units`.
    pub fn index(&self, unit: u16) -> u16 {
        self.index_of_unit[usize::from(unit)]
    }

    /// The characters of the token with this number.
    #[inline(always)]
    pub fn of(&self, number: u32) -> &[u16] {
        let number = number as usize;
        &self.indices[self.offsets[number] as usize..self.offsets[number + 1] as usize]
    }
}

pub struct SortedTokens<'a> {
    characters: &'a Characters,
    /// A token's number in the low `number_bits`, and above them the characters that it was last
    /// sorted by.
    keys: Vec<u64>,
    number_bits: u32,
}

/// Sorts the tokens alphabetically, by an MSD radix sort. As many characters as fit are packed into
/// an integer with the token's number. Those integers are sorted, and ties are then sorted by the
/// next characters.
pub fn sort_tokens(characters: &Characters) -> SortedTokens<'_> {
    let tokens = characters.offsets.len() as u64 - 1;
    let mut keys: Vec<u64> = (1..tokens).collect();
    let number_bits = tokens.ilog2() + 1;
    sort_from(characters, &mut keys, number_bits, 0);
    SortedTokens {
        characters,
        keys,
        number_bits,
    }
}

/// Sorts `keys`, whose tokens agree in their first `depth` characters.
fn sort_from(characters: &Characters, keys: &mut [u64], number_bits: u32, depth: usize) {
    let character_bits = characters.units.len().max(1).ilog2() + 1;
    let packed = ((u64::BITS - number_bits) / character_bits) as usize;
    let number = |key: u64| (key % (1 << number_bits)) as u32;
    if depth > 0 && keys.len() < MIN_RADIX_SORTED || depth >= PADDING {
        keys.sort_unstable_by_key(|&key| (characters.of(number(key)), number(key)));
        return;
    }
    for key in keys.iter_mut() {
        let token = characters.of(number(*key));
        let character = |at: usize| token.get(at).map_or(0, |&index| u64::from(index) + 1);
        let head =
            (depth..depth + packed).fold(0, |head, at| head << character_bits | character(at));
        *key = head << number_bits | u64::from(number(*key));
    }
    let sort = |keys: &mut [u64]| {
        keys.sort_unstable();
        for tied in keys.chunk_by_mut(|a, b| a >> number_bits == b >> number_bits) {
            if tied.len() > 1 {
                sort_from(characters, tied, number_bits, depth + packed);
            }
        }
    };
    if keys.len() < MIN_SHARED_TOKENS || !parallel::has_spare() {
        return sort(keys);
    }
    let (low, high) = halves(keys, number_bits);
    parallel::both(true, || sort(low), || sort(high));
}

/// Partitions `keys` around the median of a sample. Those whose characters tie stay on one side.
fn halves(keys: &mut [u64], number_bits: u32) -> (&mut [u64], &mut [u64]) {
    let mut sample = sampling::joined(sampling::every(keys, 64, 1));
    let middle = sample.len() / 2;
    let pivot = *sample.select_nth_unstable(middle).1 >> number_bits << number_bits;
    let mut lower = 0;
    for at in 0..keys.len() {
        keys.swap(lower, at);
        lower += usize::from(keys[lower] < pivot);
    }
    keys.split_at_mut(lower)
}

impl SortedTokens<'_> {
    /// Each token's number, its characters, and the length of the prefix that it shares with the
    /// token before.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (u32, &[u16], usize)> {
        let number = |at: usize| {
            self.keys
                .get(at)
                .map_or(0, |key| (key % (1 << self.number_bits)) as usize)
        };
        let Characters {
            offsets, indices, ..
        } = self.characters;
        let mut previous: &[u16] = &[];
        (0..self.keys.len()).map(move |at| {
            prefetch(offsets, number(at + 16));
            prefetch(indices, offsets[number(at + 8)] as usize);
            let token = self.characters.of(number(at) as u32);
            let shared = token
                .iter()
                .zip(previous)
                .take_while(|(a, b)| a == b)
                .count();
            previous = token;
            (number(at) as u32, token, shared)
        })
    }
}
