//! Between letters and their ranks in an ordered alphabet.
//!
//! Keeping the order costs far more than looking a letter up. So once the order has settled, the
//! window slides over only a share of the letters.

use crate::coder::ordered_alphabet::{AlphabetTables, Passage};

/// Once the order has settled, it changes only behind each run of this many letters.
const RUN: usize = 256;
/// The window then slides over every this-manyth letter of the run.
const STRIDE: usize = 7;

pub struct Ranking {
    tables: AlphabetTables,
    window: usize,
    /// How many more letters come before the order counts as settled.
    unsettled: usize,
    /// The letters that the window has slid over: at least the last `window` of them.
    counted: Vec<u16>,
}

impl Ranking {
    /// For `len` letters from an alphabet of `size`, in batches that are multiples of `RUN`, as
    /// `settling` is unless it covers them all.
    pub fn new(size: usize, len: usize, window: usize, settling: usize) -> Self {
        Self {
            tables: AlphabetTables::new(size, len.min(window + 1)),
            window,
            unsettled: settling,
            counted: Vec::new(),
        }
    }

    /// Swaps each of the `first` letters in turn to its place in that list.
    pub fn starting_with(mut self, first: &[u8]) -> Self {
        let mut alphabet = self.tables.alphabet();
        for (rank, &letter) in (0..).zip(first) {
            alphabet.swap(letter.into(), rank);
        }
        self
    }

    /// How many of the next `len` letters come before the order has settled.
    fn begin(&mut self, len: usize) -> usize {
        if self.counted.len() > self.window + self.window / 8 {
            self.counted.drain(..self.counted.len() - self.window);
        }
        let early = len.min(self.unsettled);
        self.unsettled -= early;
        early
    }

    /// Slides the window over the counted letters from `at` on, and tells their ranks.
    fn slide_from(&mut self, mut at: usize, mut take_ranks: impl FnMut(&[u32])) {
        let mut passage = Passage::default();
        while at < self.counted.len() {
            let len = self
                .tables
                .slide(&self.counted, at, self.window, &mut passage);
            take_ranks(&passage.ranks[..len]);
            at += len;
        }
    }

    fn count_run(&mut self, run: &[u16]) {
        let at = self.counted.len();
        self.counted.extend(run.iter().step_by(STRIDE));
        self.slide_from(at, |_| {});
    }

    pub fn rank(&mut self, letters: &[u16], ranks: &mut [u16]) {
        let (early, late) = letters.split_at(self.begin(letters.len()));
        let (mut early_ranks, late_ranks) = ranks.split_at_mut(early.len());
        self.counted.extend_from_slice(early);
        self.slide_from(self.counted.len() - early.len(), |found| {
            let room = early_ranks
                .split_off_mut(..found.len())
                .expect("each letter has a rank");
            room.iter_mut()
                .zip(found)
                .for_each(|(rank, &found)| *rank = found as u16);
        });
        for (run, ranks) in late.chunks(RUN).zip(late_ranks.chunks_mut(RUN)) {
            let alphabet = self.tables.alphabet();
            for (rank, &letter) in ranks.iter_mut().zip(run) {
                *rank = alphabet.rank(letter.into()) as u16;
            }
            self.count_run(run);
        }
    }

    /// Replaces ranks by their letters.
    pub fn unrank(&mut self, ranks: &mut [u16]) {
        let (early, late) = ranks.split_at_mut(self.begin(ranks.len()));
        let start = self.counted.len();
        self.counted.extend_from_slice(early);
        self.unrank_counted(start);
        early.copy_from_slice(&self.counted[start..]);
        for run in late.chunks_mut(RUN) {
            let alphabet = self.tables.alphabet();
            for rank in &mut *run {
                *rank = alphabet.letter((*rank).into()) as u16;
            }
            self.count_run(run);
        }
    }

    /// Turns the ranks that stand among the counted letters, from `at` on, into letters.
    fn unrank_counted(&mut self, mut at: usize) {
        const AHEAD: usize = 8;
        let (mut alphabet, letters, window) =
            (self.tables.alphabet(), &mut self.counted[..], self.window);
        // Most letters come before the window is full, and have a loop without the test for that.
        while let Some(ranks) = letters[at..]
            .first_chunk_mut::<{ 2 * AHEAD + 1 }>()
            .filter(|_| at < window)
        {
            alphabet.prefetch(ranks[AHEAD].into(), ranks[2 * AHEAD].into());
            let letter = alphabet.letter(ranks[0].into());
            ranks[0] = letter as u16;
            alphabet.increment(letter);
            at += 1;
        }
        for at in at..letters.len() {
            if let Some(ranks) = letters[at..].first_chunk::<{ 2 * AHEAD + 1 }>() {
                alphabet.prefetch(ranks[AHEAD].into(), ranks[2 * AHEAD].into());
            }
            letters[at] = alphabet.letter(letters[at].into()) as u16;
            alphabet.take_in(&letters[..=at], window);
        }
    }
}
