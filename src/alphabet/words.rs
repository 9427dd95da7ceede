//! Choosing the words that become letters, and writing a text in them.

use std::borrow::Cow;
use std::cell::Cell;
use std::cmp::Reverse;

use super::Encoding;
use super::characters::{Characters, sort_tokens};
use super::tokens::MAX_TOKEN_LEN;
use super::vocabulary::{Numbered, OVERFLOW, UNLISTED, Vocabulary, unlisted_tokens};
use super::word_list::{MAX_WORD_LIST_ENTRIES, Prefix, WordList, WordListBuilder};
use crate::bits::cost::total_cost;
use crate::machine::buffer::Buffer;
use crate::parallel;

/// Words are used if their estimated cost is below this percentage of the characters'. The margin
/// stands for the matches that would find the words anyway. It was set on the tuning texts.
const WORDS_PERCENT: u64 = 95;
/// Words are not used if more than one byte in this many lies in a run that was cut at the length
/// limit. Such a token comes again only by chance, and hides the matches in it.
const BYTES_PER_CUT_BYTE: usize = 16;
/// The first tokens are the frequent ones, and this many tell well enough what a character costs.
const SAMPLED_TOKENS: u32 = 1 << 14;

/// A text whose tokens have been found and counted.
pub struct TokenCounts {
    encoding: Encoding,
    text_len: usize,
    counts: Vec<u32>,
    halves: Vec<Numbered>,
    characters: Characters,
}

impl TokenCounts {
    /// `text` has a whole number of the encoding's shortest characters.
    pub fn of(text: &[u8], encoding: Encoding) -> Self {
        let (vocabulary, halves) = Vocabulary::read(text, encoding);
        let characters = Characters::new(
            &vocabulary,
            halves
                .iter()
                .flat_map(|half| unlisted_tokens(&half.unlisted)),
            encoding,
        );
        Self {
            encoding,
            text_len: text.len(),
            counts: vocabulary.counts().to_vec(),
            halves,
            characters,
        }
    }

    /// Whether the text is shorter in words than in characters. Chinese is not, nor is base64 or
    /// a list in which no word comes twice.
    pub fn words_pay(&self) -> bool {
        let longest = MAX_TOKEN_LEN / self.encoding.width();
        let cut_runs = (0..self.counts.len() as u32)
            .filter(|&number| self.characters.of(number).len() == longest)
            .count();
        if BYTES_PER_CUT_BYTE * cut_runs * MAX_TOKEN_LEN > self.text_len {
            return false;
        }
        let mut character_counts = vec![0; self.characters.units.len()];
        for (number, &count) in (0..SAMPLED_TOKENS).zip(&self.counts) {
            for &index in self.characters.of(number) {
                character_counts[usize::from(index)] += count;
            }
        }
        let character_cost =
            total_cost(&character_counts) / u64::from(character_counts.iter().sum::<u32>()).max(1);
        let uses = |(number, &count)| self.characters.of(number).len() as u64 * u64::from(count);
        let as_characters = character_cost * (0..).zip(&self.counts).map(uses).sum::<u64>();
        let as_words = total_cost(&self.counts) + character_cost * self.characters.total() as u64;
        as_words * 100 < as_characters * WORDS_PERCENT
    }

    /// Writes the text in the entries of a word list, which holds all its characters and the
    /// words that occur `min_count` times. `None` if the characters alone are too many.
    pub fn split(self, min_count: u32) -> Option<(WordList, Buffer<u16>)> {
        let Self {
            encoding,
            counts,
            halves,
            characters,
            ..
        } = self;
        let room = MAX_WORD_LIST_ENTRIES.checked_sub(characters.units.len())?;
        let is_word = choose_words(&counts, &characters, min_count, room);
        let (word_list, spellings) = enter_tokens(&characters, &is_word);
        let surplus =
            |(&count, &spelling_code): (&u32, &u32)| match spelling_code.checked_sub(SPELT) {
                Some(offset) => count as usize * usize::from(spellings.spelt[offset as usize] - 1),
                None => 0,
            };
        let surplus = counts
            .iter()
            .zip(&spellings.of_token)
            .skip(1)
            .map(surplus)
            .sum::<usize>()
            + halves.iter().map(|half| half.unlisted.len()).sum::<usize>();
        let write = |half| write(half, surplus, &spellings, &characters, encoding);
        let mut halves = halves.into_iter();
        let (first, second) = (halves.next().expect("a text has numbers"), halves.next());
        let (mut letters, later) =
            parallel::both(second.is_some(), || write(first), || second.map(write));
        if let Some(later) = later {
            let len = letters.len();
            letters = letters.reshaped(len + later.len());
            letters[len..].copy_from_slice(&later);
        }
        Some((word_list, letters))
    }
}

/// Marks the tokens of several characters that occur `min_count` times, or the `room` most frequent
/// of those.
fn choose_words(counts: &[u32], characters: &Characters, min_count: u32, room: usize) -> Vec<bool> {
    let qualifies = |(number, &count)| (count >= min_count) & (characters.of(number).len() > 1);
    let mut is_word: Vec<bool> = (0..).zip(counts).map(qualifies).collect();
    if is_word.iter().filter(|&&is_word| is_word).count() > room {
        let mut words: Vec<usize> = (0..counts.len())
            .filter(|&number| is_word[number])
            .collect();
        words.select_nth_unstable_by_key(room, |&number| (Reverse(counts[number]), number));
        for &number in &words[room..] {
            is_word[number] = false;
        }
    }
    is_word
}

/// How each token is written.
struct Spellings {
    /// For each token its letter, or else [`SPELT`] plus the offset of its spelling in `spelt`.
    of_token: Vec<u32>,
    /// For each token that is no entry: how many letters it takes, its first letter, and the
    /// indices of its remaining characters.
    spelt: Vec<u16>,
    letter_of_character: Vec<u16>,
}

const SPELT: u32 = 1 << 16;

/// Goes through the tokens in alphabetical order. A word gets an entry; any other token is spelt
/// as the longest entry that it starts with, and then characters.
fn enter_tokens(characters: &Characters, is_word: &[bool]) -> (WordList, Spellings) {
    let mut builder = WordListBuilder::new(characters.units.clone());
    let mut of_token = vec![u32::MAX; is_word.len()];
    // This is room enough for every token, and what stays unused is never touched.
    let mut spelt = Vec::with_capacity(is_word.len() + characters.total());
    for (number, token, shared) in sort_tokens(characters).iter() {
        builder.visit(token, shared);
        of_token[number as usize] = if is_word[number as usize] {
            builder.enter(token).into()
        } else {
            let Prefix { letter, len } = builder.longest_prefix();
            match &token[len.into()..] {
                [] => letter.into(),
                rest => {
                    let offset = spelt.len() as u32;
                    spelt.extend([1 + rest.len() as u16, letter]);
                    spelt.extend_from_slice(rest);
                    SPELT + offset
                }
            }
        };
    }
    let (word_list, letter_of_character) = builder.finish();
    (
        word_list,
        Spellings {
            of_token,
            spelt,
            letter_of_character,
        },
    )
}

/// Turns token numbers into letters, of which there are at most `surplus` more. That happens in
/// place: the numbers first move up by that many.
fn write(
    numbered: Numbered,
    surplus: usize,
    spellings: &Spellings,
    characters: &Characters,
    encoding: Encoding,
) -> Buffer<u16> {
    let of_token: Cow<[u32]> = match &numbered.renumbering {
        Some(numbers) => numbers
            .iter()
            .map(|&number| spellings.of_token[number as usize])
            .collect(),
        None => Cow::from(&spellings.of_token),
    };
    let count = numbered.numbers.len();
    let len = numbered.max_letters.min(count + surplus);
    let mut letters = numbered.numbers.reshaped::<u16>(len);
    letters.copy_within(..count, len - count);
    let mut room = Cell::from_mut(&mut letters[..]).as_slice_of_cells();
    let mut numbers = &room[len - count..];
    let mut overflows = numbered.overflows.iter().copied();
    let mut unlisted = unlisted_tokens(&numbered.unlisted);
    let of_narrow_number = &of_token[..of_token.len().min(OVERFLOW.into())];
    loop {
        // The usual token is one letter. Any other ends this loop, and is written below.
        let mut done = 0;
        for (letter, number) in room.iter().zip(numbers) {
            match of_narrow_number.get(usize::from(number.get())) {
                Some(&spelling_code) if spelling_code < SPELT => letter.set(spelling_code as u16),
                _ => break,
            }
            done += 1;
        }
        (numbers, room) = (&numbers[done..], &room[done..]);
        let number = match numbers.split_off_first().map(Cell::get) {
            Some(OVERFLOW) => overflows.next().expect("every wide number is kept"),
            Some(number) => number.into(),
            None => break,
        };
        let mut push = |letter| {
            room.split_off_first()
                .expect("a letter takes a character or more")
                .set(letter);
        };
        let letter_of = |index: u16| spellings.letter_of_character[usize::from(index)];
        let spelling_code = of_token[number as usize];
        if spelling_code < SPELT {
            push(spelling_code as u16);
        } else if number == UNLISTED {
            let token = unlisted.next().expect("every unlisted token is kept");
            encoding
                .units(token)
                .for_each(|(unit, _)| push(letter_of(characters.index(unit))));
        } else {
            let spelling = &spellings.spelt[(spelling_code - SPELT) as usize..];
            push(spelling[1]);
            spelling[2..=usize::from(spelling[0])]
                .iter()
                .for_each(|&index| push(letter_of(index)));
        }
    }
    let len = len - room.len();
    letters.truncate(len);
    letters
}
