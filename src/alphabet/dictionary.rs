//! The dictionary: sorted, front-coded into letters for a method to compress, and joined from.
//!
//! Every character of the text is an entry, followed by the words that start with it. A word is
//! written as the number of characters to drop from the entry before it, then those to add. Unlike
//! the length of the shared prefix, that repeats from one stem's endings to the next stem's.

use super::Encoding;
use crate::buffer::Buffer;
use crate::coder::{Corrupt, ensure};
use crate::simd::with_simd;

/// The most bytes in an entry: one vector to copy.
const ENTRY_LIMIT: usize = 32;

/// The symbol that starts the entry of the next character. Those below it drop characters.
const NEXT_UNIT: u16 = ENTRY_LIMIT as u16;
/// From here on, symbols add the characters of the list.
const FIRST_UNIT: u16 = NEXT_UNIT + 1;

/// The most characters and words together.
pub const MOST_ENTRIES: usize = (1 << 16) - FIRST_UNIT as usize;
/// More symbols than any dictionary needs.
pub const MOST_SYMBOLS: usize = ENTRY_LIMIT << 16;

pub struct Dictionary {
    /// The characters, in rising order.
    pub units: Vec<u16>,
    /// The front-coded entries, over an alphabet of [`symbol_count`].
    pub symbols: Vec<u16>,
    pub entries: usize,
}

pub fn symbol_count(units: usize) -> usize {
    usize::from(FIRST_UNIT) + units
}

/// The letter that each character and each word has become.
pub struct Letters {
    pub of_unit: Vec<u16>,
    pub of_word: Vec<u16>,
}

/// `units` rise and include all units of `words`.
pub fn build(units: Vec<u16>, words: &[&[u16]]) -> (Dictionary, Letters) {
    let unit_limit = units.last().map_or(0, |&last| usize::from(last) + 1);
    let mut index_of_unit = vec![0; unit_limit];
    for (index, &unit) in (0..).zip(&units) {
        index_of_unit[usize::from(unit)] = index;
    }
    let mut letters = Letters {
        of_unit: vec![0; unit_limit],
        of_word: vec![0; words.len()],
    };
    let mut symbols = Vec::new();
    let mut entries = 0;
    let mut order = sorted(words, &index_of_unit, units.len()).peekable();
    for unit in &units {
        symbols.push(NEXT_UNIT);
        letters.of_unit[usize::from(*unit)] = entries;
        entries += 1;
        let mut previous = std::slice::from_ref(unit);
        while let Some(index) = order.next_if(|&index| words[index][0] == *unit) {
            let word = words[index];
            let shared = word
                .iter()
                .zip(previous)
                .take_while(|(a, b)| a == b)
                .count();
            symbols.push((previous.len() - shared) as u16);
            symbols.extend(
                word[shared..]
                    .iter()
                    .map(|&unit| FIRST_UNIT + index_of_unit[usize::from(unit)]),
            );
            letters.of_word[index] = entries;
            entries += 1;
            previous = word;
        }
    }
    drop(order);
    (
        Dictionary {
            units,
            symbols,
            entries: entries.into(),
        },
        letters,
    )
}

/// The indices of `words` in alphabetical order. Integers that hold each word's first characters
/// settle nearly all of it.
fn sorted(
    words: &[&[u16]],
    index_of_unit: &[u16],
    units: usize,
) -> impl Iterator<Item = usize> + use<> {
    let unit_bits = units.max(1).ilog2() + 1;
    let key = |(index, word): (usize, &&[u16])| {
        let mut shift = u128::BITS;
        let head = word
            .iter()
            .take(((u128::BITS - u16::BITS) / unit_bits) as usize);
        head.fold(index as u128, |key, &unit| {
            shift -= unit_bits;
            key | u128::from(index_of_unit[usize::from(unit)] + 1) << shift
        })
    };
    let index = |key: u128| usize::from(key as u16);
    let mut keys: Vec<u128> = words.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    for tied in keys.chunk_by_mut(|a, b| a >> u16::BITS == b >> u16::BITS) {
        tied.sort_by_key(|&key| words[index(key)]);
    }
    keys.into_iter().map(index)
}

/// The decoder's dictionary: the bytes of each entry.
pub struct Strings {
    /// All entries in a row, and `ENTRY_LIMIT` more bytes.
    bytes: Vec<u8>,
    /// An entry's offset times 256, plus its length.
    places: Vec<u32>,
}

impl Strings {
    /// `symbols` lie below the [`symbol_count`] of `units`.
    pub fn read(units: &[u16], symbols: &[u16], encoding: Encoding) -> Result<Self, Corrupt> {
        const MALFORMED: &str = "the dictionary is malformed";
        let spellings: Vec<_> = units.iter().map(|&unit| encoding.bytes_of(unit)).collect();
        let mut next_units = spellings.iter();
        let mut strings = Self {
            bytes: Vec::new(),
            places: Vec::new(),
        };
        let mut entry = [0; ENTRY_LIMIT + 3];
        // The entry's length in bytes after each of its `depth` characters.
        let mut ends = [0; ENTRY_LIMIT + 1];
        let mut depth = 0;
        for (at, &symbol) in symbols.iter().enumerate() {
            let added = match symbol {
                FIRST_UNIT.. => {
                    ensure(depth > 0, MALFORMED)?;
                    Some(&spellings[usize::from(symbol - FIRST_UNIT)])
                }
                NEXT_UNIT => {
                    depth = 0;
                    Some(next_units.next().ok_or(Corrupt(MALFORMED))?)
                }
                dropped => {
                    ensure(usize::from(dropped) < depth, MALFORMED)?;
                    depth -= usize::from(dropped);
                    None
                }
            };
            if let Some((bytes, len)) = added {
                let end = ends[depth] + len;
                ensure(end <= ENTRY_LIMIT, "a dictionary entry is too long")?;
                entry[ends[depth]..][..3].copy_from_slice(bytes);
                depth += 1;
                ends[depth] = end;
            }
            if symbols.get(at + 1).is_none_or(|&next| next < FIRST_UNIT) {
                ensure(
                    strings.places.len() < MOST_ENTRIES,
                    "the dictionary has too many entries",
                )?;
                let offset = strings.bytes.len();
                strings.places.push((offset << 8 | ends[depth]) as u32);
                strings.bytes.extend_from_slice(&entry[..ENTRY_LIMIT]);
                strings.bytes.truncate(offset + ends[depth]);
            }
        }
        ensure(!strings.places.is_empty(), "the dictionary is empty")?;
        strings.bytes.extend([0; ENTRY_LIMIT]);
        Ok(strings)
    }

    pub fn entries(&self) -> usize {
        self.places.len()
    }

    /// The entries for `letters`, which must make `len` bytes, with `spare` more behind them.
    pub fn join(&self, letters: &[u16], len: usize, spare: usize) -> Result<Buffer<u8>, Corrupt> {
        const MISFIT: &str = "the letters do not add up to the block's size";
        let mut buffer = Buffer::zeroed(len + ENTRY_LIMIT);
        let (text, bytes, places) = (&mut buffer[..], &self.bytes[..], &self.places[..]);
        let end = with_simd!(_ => {
            let mut end = 0;
            for &letter in letters {
                let place = places[usize::from(letter)] as usize;
                let room = text.get_mut(end..end + ENTRY_LIMIT).ok_or(Corrupt(MISFIT))?;
                room.copy_from_slice(&bytes[place >> 8..(place >> 8) + ENTRY_LIMIT]);
                end += place & 0xff;
            }
            Ok::<_, Corrupt>(end)
        })?;
        ensure(end == len, MISFIT)?;
        buffer.truncate(len + spare);
        Ok(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_sorted_and_front_coded() {
        let [a, b] = [u16::from(b'a'), u16::from(b'b')];
        let (dictionary, letters) = build(vec![a, b], &[&[b, a], &[a, b, b], &[a, b, a]]);
        let [add_a, add_b] = [FIRST_UNIT, FIRST_UNIT + 1];
        assert_eq!(
            dictionary.symbols,
            [NEXT_UNIT, 0, add_b, add_a, 1, add_b, NEXT_UNIT, 0, add_a]
        );
        assert_eq!(letters.of_word, [4, 2, 1]);
        let strings =
            Strings::read(&dictionary.units, &dictionary.symbols, Encoding::Utf8).unwrap();
        assert_eq!(&strings.join(&[2, 3, 4, 0], 7, 0).unwrap()[..], b"abbbbaa");
        assert!(strings.join(&[2, 3, 4, 0], 6, 0).is_err());
        assert!(strings.join(&[2, 3, 4, 0], 8, 0).is_err());
    }

    #[test]
    fn malformed_dictionaries_are_refused() {
        let too_long = [&[NEXT_UNIT][..], &[FIRST_UNIT; ENTRY_LIMIT]].concat();
        let too_many = [&[NEXT_UNIT][..], &[0; MOST_ENTRIES]].concat();
        for symbols in [
            &[][..],
            &[FIRST_UNIT],
            &[0],
            &[NEXT_UNIT, 1],
            &[NEXT_UNIT; 2],
            &too_long,
            &too_many,
        ] {
            assert!(Strings::read(&[97], symbols, Encoding::Utf8).is_err());
        }
    }
}
