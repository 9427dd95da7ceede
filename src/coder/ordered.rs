//! Section 4 of the paper: an alphabet kept sorted by count, in constant time a change.
//!
//! The paper sorts upwards. Sorted downwards, one array does the work of its `SetBegin` and
//! `SetEnd`, and a change touches the total of just one group.

use crate::buffer::Buffer;

/// A letter's rank, and its count. They share a cache line because they are needed together.
type Standing = [u32; 2];

/// The memory of an [`OrderedAlphabet`].
pub struct AlphabetTables {
    words: Buffer<u32>,
    letters: usize,
}

impl AlphabetTables {
    /// All counts start at 0, with letter `i` at rank `i`, and may reach `most_count`.
    pub fn new(letters: usize, most_count: usize) -> Self {
        let mut tables = Self {
            words: Buffer::zeroed(3 * letters + most_count),
            letters,
        };
        let alphabet = tables.alphabet();
        let places = alphabet.standing.iter_mut().zip(alphabet.letter_at);
        for (letter, ([rank, _], letter_at)) in (0..).zip(places) {
            (*rank, *letter_at) = (letter, letter);
        }
        tables
    }

    #[inline(always)]
    pub fn alphabet(&mut self) -> OrderedAlphabet<'_> {
        let (standing, rest) = self.words.split_at_mut(2 * self.letters);
        let (letter_at, above) = rest.split_at_mut(self.letters);
        OrderedAlphabet {
            standing: &mut standing.as_chunks_mut().0[..self.letters],
            letter_at,
            above,
        }
    }
}

pub struct OrderedAlphabet<'a> {
    standing: &'a mut [Standing],
    /// The letters by falling count.
    letter_at: &'a mut [u32],
    /// How many letters have a count above the index: so, the first rank with that count.
    above: &'a mut [u32],
}

impl OrderedAlphabet<'_> {
    #[inline(always)]
    pub fn rank(&self, letter: u32) -> u32 {
        self.standing[letter as usize][0]
    }

    #[inline(always)]
    pub fn letter(&self, rank: u32) -> u32 {
        self.letter_at[rank as usize]
    }

    /// Counts `letter` once more, and returns the one rank whose count has risen.
    #[inline(always)]
    pub fn increment(&mut self, letter: u32) -> u32 {
        let [rank, count] = self.standing[letter as usize];
        let first = self.above[count as usize];
        self.above[count as usize] = first + 1;
        self.swap(letter, rank, [first, count + 1]);
        first
    }

    /// Counts `letter`, whose count is above 0, once less, and returns the one rank whose count
    /// has fallen.
    #[inline(always)]
    pub fn decrement(&mut self, letter: u32) -> u32 {
        let [rank, count] = self.standing[letter as usize];
        let last = self.above[count as usize - 1] - 1;
        self.above[count as usize - 1] = last;
        self.swap(letter, rank, [last, count - 1]);
        last
    }

    #[inline(always)]
    fn swap(&mut self, letter: u32, from: u32, to: Standing) {
        let displaced = std::mem::replace(&mut self.letter_at[to[0] as usize], letter);
        self.letter_at[from as usize] = displaced;
        self.standing[displaced as usize][0] = from;
        self.standing[letter as usize] = to;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Random, seeded};

    fn counts_by_rank(alphabet: &OrderedAlphabet) -> Vec<u32> {
        let count = |&letter: &u32| alphabet.standing[letter as usize][1];
        alphabet.letter_at.iter().map(count).collect()
    }

    /// The paper's arrays, read from the other end and counted from 0.
    #[test]
    fn follows_the_papers_worked_example() {
        let [a1, a2, a3, a4] = [0, 1, 2, 3];
        let mut tables = AlphabetTables::new(4, 3);
        let mut alphabet = tables.alphabet();
        for letter in [a3, a3, a2, a4] {
            alphabet.increment(letter);
        }
        assert_eq!(alphabet.letter_at, [a3, a2, a4, a1]);
        assert_eq!(alphabet.standing, [[3, 0], [1, 1], [0, 2], [2, 1]]);
        assert_eq!(alphabet.above, [3, 1, 0]);

        assert_eq!(alphabet.increment(a4), 1);
        assert_eq!(alphabet.letter_at, [a3, a4, a2, a1]);
        assert_eq!(alphabet.standing, [[3, 0], [2, 1], [0, 2], [1, 2]]);
        assert_eq!(alphabet.above, [3, 2, 0]);
    }

    proptest! {
        #![proptest_config(seeded(48))]

        #[test]
        fn agrees_with_a_plain_sort(seed: u64, size in 1..60_usize, window in 1..80_usize) {
            let letters = Random(seed).letters(300, size);
            let mut tables = AlphabetTables::new(size, window + 1);
            let mut alphabet = tables.alphabet();
            for (at, &letter) in letters.iter().enumerate() {
                let mut expected = counts_by_rank(&alphabet);
                expected[alphabet.increment(letter.into()) as usize] += 1;
                if at >= window {
                    expected[alphabet.decrement(letters[at - window].into()) as usize] -= 1;
                }
                let mut counts = vec![0; size];
                for &letter in &letters[(at + 1).saturating_sub(window)..=at] {
                    counts[usize::from(letter)] += 1;
                }
                for (letter, &count) in (0..).zip(&counts) {
                    prop_assert_eq!(alphabet.letter(alphabet.rank(letter)), letter);
                    prop_assert_eq!(expected[alphabet.rank(letter) as usize], count);
                }
                counts.sort_by(|a, b| b.cmp(a));
                prop_assert_eq!(&counts_by_rank(&alphabet), &counts);
            }
        }
    }
}
