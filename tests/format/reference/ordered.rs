//! The alphabet that keeps its letters in the order of their counts in a window.

use super::branches::{Branch, reach_if};

pub struct Ordered {
    row: Vec<usize>,
    rank_of: Vec<usize>,
    /// By rank, so a swap of equals leaves them alone.
    counts: Vec<usize>,
    window: usize,
    seen: Vec<usize>,
}

/// The ranks whose counts a slide changed.
pub struct Slide {
    pub raised: usize,
    pub lowered: Option<usize>,
}

impl Ordered {
    pub fn new(size: usize, window: usize) -> Self {
        Self {
            row: (0..size).collect(),
            rank_of: (0..size).collect(),
            counts: vec![0; size],
            window,
            seen: Vec::new(),
        }
    }

    pub fn letter(&self, rank: usize) -> usize {
        self.row[rank]
    }

    pub fn slide(&mut self, letter: usize) -> Slide {
        let leaving = self.seen.len().checked_sub(self.window);
        reach_if(leaving == Some(0), Branch::FullWindow);
        self.seen.push(letter);
        Slide {
            raised: self.increment(letter),
            lowered: leaving.map(|index| self.decrement(self.seen[index])),
        }
    }

    fn increment(&mut self, letter: usize) -> usize {
        let count = self.counts[self.rank_of[letter]];
        let first = self.counts.partition_point(|&other| other > count);
        self.swap_to(letter, first);
        self.counts[first] += 1;
        first
    }

    fn decrement(&mut self, letter: usize) -> usize {
        let count = self.counts[self.rank_of[letter]];
        let last = self.counts.partition_point(|&other| other >= count) - 1;
        self.swap_to(letter, last);
        self.counts[last] -= 1;
        last
    }

    pub fn swap_to(&mut self, letter: usize, rank: usize) {
        let other = self.row[rank];
        self.row.swap(self.rank_of[letter], rank);
        self.rank_of.swap(letter, other);
    }
}
