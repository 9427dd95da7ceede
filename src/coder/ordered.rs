//! Section 4 of the paper: an alphabet kept sorted by count, in constant time a change.
//!
//! The paper sorts upwards. Sorted downwards, one array does the work of its `SetBegin` and
//! `SetEnd`, and a change touches the total of just one group.

use super::Letter;
use crate::buffer::Buffer;
use crate::simd::prefetch;

const RANK: usize = 0;
const COUNT: usize = 1;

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
        for (letter, (standing, letter_at)) in alphabet
            .standing
            .iter_mut()
            .zip(alphabet.letter_at)
            .enumerate()
        {
            (*standing, *letter_at) = ([letter as u32, 0], letter as u32);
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

    /// Slides the window over the letters from `start` on, as far as one passage goes or until the
    /// window is full, and returns how many that were.
    ///
    /// It does what `increment` and `exchange` would, but each step for all letters before the
    /// next. Letter by letter, every load would wait for a store at the end of a long chain.
    pub fn slide<L: Letter>(
        &mut self,
        letters: &[L],
        start: usize,
        window: usize,
        passage: &mut Passage,
    ) -> usize {
        let mut alphabet = self.alphabet();
        let Passage {
            ranks,
            risen,
            fallen,
        } = passage;
        let len = PASSAGE.min(letters.len() - start);
        if start < window {
            let entering = &letters[start..][..len.min(window - start)];
            for (&letter, risen) in entering.iter().zip(&mut *risen) {
                *risen = alphabet.count_up(letter.into());
            }
            for risen in &mut risen[..entering.len()] {
                *risen = alphabet.claim_first(*risen);
            }
            for ((&letter, &risen), rank) in entering.iter().zip(&*risen).zip(ranks) {
                *rank = alphabet.swap(letter.into(), risen);
            }
            return entering.len();
        }
        let (entering, leaving) = (&letters[start..][..len], &letters[start - window..][..len]);
        for at in 0..len {
            risen[at] = alphabet.count_up(entering[at].into());
            fallen[at] = alphabet.count_down(leaving[at].into());
        }
        for at in 0..len {
            risen[at] = alphabet.claim_first(risen[at]);
            fallen[at] = alphabet.claim_last(fallen[at]);
        }
        for at in 0..len {
            ranks[at] = alphabet.swap(entering[at].into(), risen[at]);
            alphabet.swap(leaving[at].into(), fallen[at]);
        }
        len
    }
}

/// The most letters in a [`Passage`]: few enough for their standings to stay in the fastest cache.
pub const PASSAGE: usize = 128;

/// What happened at each of some letters in a row.
pub struct Passage {
    /// The letter's rank when it came.
    pub ranks: [u32; PASSAGE],
    /// The rank whose count rose, and the one whose count fell if the window was full.
    pub risen: [u32; PASSAGE],
    pub fallen: [u32; PASSAGE],
}

impl Passage {
    pub const EMPTY: Self = Self {
        ranks: [0; PASSAGE],
        risen: [0; PASSAGE],
        fallen: [0; PASSAGE],
    };
}

pub struct OrderedAlphabet<'a> {
    /// Each letter's `RANK` and `COUNT`, in one cache line.
    standing: &'a mut [[u32; 2]],
    /// The letters by falling count.
    letter_at: &'a mut [u32],
    /// How many letters have a count above the index: so, the first rank with that count.
    above: &'a mut [u32],
}

impl OrderedAlphabet<'_> {
    #[inline(always)]
    pub fn rank(&self, letter: u32) -> u32 {
        self.standing[letter as usize][RANK]
    }

    #[inline(always)]
    pub fn letter(&self, rank: u32) -> u32 {
        self.letter_at[rank as usize]
    }

    /// Prepares for the letters at two ranks: one needed soon, and one later.
    #[inline(always)]
    pub fn prefetch(&self, soon: u32, later: u32) {
        prefetch(self.standing, self.letter(soon) as usize);
        prefetch(self.letter_at, later as usize);
    }

    /// Counts `letter` once more, and returns the one rank whose count has risen.
    #[inline(always)]
    pub fn increment(&mut self, letter: u32) -> u32 {
        let count = self.count_up(letter);
        let first = self.claim_first(count);
        self.swap(letter, first);
        first
    }

    /// Counts `letter`, whose count is above 0, once less, and returns the one rank whose count
    /// has fallen.
    #[inline(always)]
    pub fn decrement(&mut self, letter: u32) -> u32 {
        let count = self.count_down(letter);
        let last = self.claim_last(count);
        self.swap(letter, last);
        last
    }

    /// `increment`, then `decrement`, with their steps in turns so that their waits overlap.
    #[inline(always)]
    pub fn exchange(&mut self, entering: u32, leaving: u32) -> (u32, u32) {
        let counts = (self.count_up(entering), self.count_down(leaving));
        let (first, last) = (self.claim_first(counts.0), self.claim_last(counts.1));
        self.swap(entering, first);
        self.swap(leaving, last);
        (first, last)
    }

    /// Returns the count before.
    #[inline(always)]
    fn count_up(&mut self, letter: u32) -> u32 {
        let count = &mut self.standing[letter as usize][COUNT];
        std::mem::replace(count, *count + 1)
    }

    /// Returns the count after.
    #[inline(always)]
    fn count_down(&mut self, letter: u32) -> u32 {
        let count = &mut self.standing[letter as usize][COUNT];
        *count -= 1;
        *count
    }

    /// Gives the first rank with `count` to a letter that rises from it.
    #[inline(always)]
    fn claim_first(&mut self, count: u32) -> u32 {
        let above = &mut self.above[count as usize];
        std::mem::replace(above, *above + 1)
    }

    /// Gives the last rank above `count` to a letter that falls to it.
    #[inline(always)]
    fn claim_last(&mut self, count: u32) -> u32 {
        let above = &mut self.above[count as usize];
        *above -= 1;
        *above
    }

    /// Swaps `letter` to the rank `to`, and returns the rank that it had.
    #[inline(always)]
    fn swap(&mut self, letter: u32, to: u32) -> u32 {
        let (from, displaced) = (self.rank(letter), self.letter(to));
        self.letter_at[from as usize] = displaced;
        self.letter_at[to as usize] = letter;
        self.standing[displaced as usize][RANK] = from;
        self.standing[letter as usize][RANK] = to;
        from
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{Random, seeded};

    fn counts_by_rank(alphabet: &OrderedAlphabet) -> Vec<u32> {
        let count = |&letter: &u32| alphabet.standing[letter as usize][COUNT];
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
