//! Choosing the words that become letters, and writing a text in them.

use std::cmp::Reverse;

use super::Encoding;
use super::dictionary::{self, Dictionary, MOST_ENTRIES};
use super::vocabulary::{Key, Numbered, UNLISTED, Vocabulary, key, spelling};
use crate::buffer::Buffer;
use crate::simd::with_simd;

/// Splits `text` into the entries of a dictionary, which holds all its characters and the words
/// that occur `least_count` times. `None` if the characters alone are too many.
pub fn split(
    text: &[u8],
    encoding: Encoding,
    least_count: u32,
) -> Option<(Dictionary, Buffer<u16>)> {
    let (vocabulary, numbered) = Vocabulary::read(text, encoding);
    let tokens = TokenUnits::new(&vocabulary, encoding);
    let unlisted = unlisted_tokens(&numbered.unlisted).flat_map(|token| encoding.units(token));
    let units = distinct_units(
        tokens
            .units
            .iter()
            .copied()
            .chain(unlisted.map(|(unit, _)| unit)),
    );
    let room = MOST_ENTRIES.checked_sub(units.len())?;

    let chosen = choose_words(&vocabulary, &tokens, least_count, room);
    let words: Vec<&[u16]> = chosen.iter().map(|&number| tokens.of(number)).collect();
    let (dictionary, letters) = dictionary::build(units, &words);

    let mut recipes = vec![Recipe::UNKNOWN; vocabulary.keys().len()];
    for (&number, &letter) in chosen.iter().zip(&letters.of_word) {
        recipes[number as usize] = Recipe::letter(letter);
    }
    let speller = Speller {
        vocabulary: &vocabulary,
        encoding,
        letter_of_unit: &letters.of_unit,
    };
    let spelt = speller.spell_rare_tokens(&tokens, &mut recipes);
    Some((
        dictionary,
        speller.write(&numbered, &recipes, &spelt, text.len()),
    ))
}

/// The units of every token in a vocabulary.
struct TokenUnits {
    units: Vec<u16>,
    edges: Vec<u32>,
}

impl TokenUnits {
    fn new(vocabulary: &Vocabulary, encoding: Encoding) -> Self {
        let mut units = Vec::new();
        let mut edges = vec![0];
        for key in vocabulary.keys() {
            units.extend(encoding.units(spelling(key)).map(|(unit, _)| unit));
            edges.push(units.len() as u32);
        }
        Self { units, edges }
    }

    fn of(&self, number: u32) -> &[u16] {
        let number = number as usize;
        &self.units[self.edges[number] as usize..self.edges[number + 1] as usize]
    }
}

fn unlisted_tokens(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = *bytes.split_off_first()?;
        bytes.split_off(..usize::from(len))
    })
}

/// In rising order.
fn distinct_units(units: impl Iterator<Item = u16>) -> Vec<u16> {
    let mut seen = vec![false; 1 << 16];
    let mut distinct = Vec::new();
    for unit in units {
        if !std::mem::replace(&mut seen[usize::from(unit)], true) {
            distinct.push(unit);
        }
    }
    distinct.sort_unstable();
    distinct
}

/// The numbers of the most frequent tokens of several units.
fn choose_words(
    vocabulary: &Vocabulary,
    tokens: &TokenUnits,
    least_count: u32,
    room: usize,
) -> Vec<u32> {
    let counts = vocabulary.counts();
    let is_word =
        |&number: &u32| (counts[number as usize] >= least_count) & (tokens.of(number).len() > 1);
    let mut chosen: Vec<u32> = (0..counts.len() as u32).filter(is_word).collect();
    if chosen.len() > room {
        chosen
            .select_nth_unstable_by_key(room, |&number| (Reverse(counts[number as usize]), number));
        chosen.truncate(room);
    }
    chosen
}

/// How a token is written: as one letter, or as a stretch of the spelt letters.
#[derive(Clone, Copy, PartialEq)]
struct Recipe(u32);

impl Recipe {
    const UNKNOWN: Self = Self(u32::MAX);
    const SPELT: u32 = 1 << 16;

    fn letter(letter: u16) -> Self {
        Self(letter.into())
    }

    /// `offset` leads to the number of letters, which then follow.
    fn spelt(offset: usize) -> Self {
        Self(Self::SPELT + offset as u32)
    }

    #[inline(always)]
    fn as_letter(self) -> Option<u16> {
        self.0.try_into().ok()
    }
}

/// The longest spelling, rounded up to whole vectors.
const SPELLING_ROOM: usize = 32;

struct Speller<'a> {
    vocabulary: &'a Vocabulary,
    encoding: Encoding,
    letter_of_unit: &'a [u16],
}

impl Speller<'_> {
    /// Gives every token without a recipe one: its longest prefix that is a word, then characters.
    fn spell_rare_tokens(&self, tokens: &TokenUnits, recipes: &mut [Recipe]) -> Vec<u16> {
        let mut spelt = Vec::new();
        with_simd!(simd => for (number, token) in (0..).zip(self.vocabulary.keys()).skip(1) {
            if recipes[number as usize] != Recipe::UNKNOWN {
                continue;
            }
            let units = tokens.of(number);
            if let [unit] = *units {
                recipes[number as usize] = Recipe::letter(self.letter_of_unit[usize::from(unit)]);
                continue;
            }
            let (letter, covered) = self.longest_prefix(simd, token, units, recipes);
            recipes[number as usize] = Recipe::spelt(spelt.len());
            spelt.extend([(1 + units.len() - covered) as u16, letter]);
            spelt.extend(units[covered..].iter().map(|&unit| self.letter_of_unit[usize::from(unit)]));
        });
        spelt.extend([0; SPELLING_ROOM]);
        spelt
    }

    /// The letter that covers most of the start of a token, and how many units that is.
    #[inline(always)]
    fn longest_prefix<S: fearless_simd::Simd>(
        &self,
        simd: S,
        token: &Key,
        units: &[u16],
        recipes: &[Recipe],
    ) -> (u16, usize) {
        let mut len = spelling(token).len();
        for covered in (2..units.len()).rev() {
            len -= self.encoding.bytes_of(units[covered]).1;
            let prefix = self.vocabulary.find(key(simd, token, len));
            if let Some(letter) = recipes[prefix as usize].as_letter() {
                return (letter, covered);
            }
        }
        (self.letter_of_unit[usize::from(units[0])], 1)
    }

    fn write(
        &self,
        numbered: &Numbered,
        recipes: &[Recipe],
        spelt: &[u16],
        text_len: usize,
    ) -> Buffer<u16> {
        let mut buffer = Buffer::zeroed(text_len / self.encoding.width() + SPELLING_ROOM);
        let letters = &mut buffer[..];
        let mut unlisted = unlisted_tokens(&numbered.unlisted);
        let mut len = 0;
        for &number in numbered.numbers.iter() {
            let recipe = recipes[number as usize];
            if let Some(letter) = recipe.as_letter() {
                letters[len] = letter;
                len += 1;
            } else if number != UNLISTED {
                let spelling = &spelt[(recipe.0 - Recipe::SPELT) as usize..];
                letters[len..][..SPELLING_ROOM].copy_from_slice(&spelling[1..][..SPELLING_ROOM]);
                len += usize::from(spelling[0]);
            } else {
                for (unit, _) in self.encoding.units(unlisted.next().unwrap_or_default()) {
                    letters[len] = self.letter_of_unit[usize::from(unit)];
                    len += 1;
                }
            }
        }
        buffer.truncate(len);
        buffer
    }
}
