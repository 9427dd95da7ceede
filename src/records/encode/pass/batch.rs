//! The fields of a batch, sorted by column, and what each column tells the columns that read it.
//!
//! A field's *turn* is its index in the batch. A column that reads another wants what that one held
//! at each of its own turns.

use std::ops::Range;

use crate::records::encode::precedence::counts_before;
use crate::records::encode::router::Routed;
use crate::records::predict::Trend;
use crate::records::span::Span;

#[derive(Default)]
pub struct Batch {
    /// For each column, where its fields stand in the vectors below.
    ranges: Vec<Range<usize>>,
    turns: Vec<u32>,
    /// For each turn, how many earlier fields of the batch have its column.
    ranks: Vec<u32>,
    pub values: History<Span>,
    /// These two are filled in only for the columns whose readers need them.
    pub fingerprints: History<u64>,
    pub trends: History<Trend>,
}

/// What the columns held after each of their fields.
#[derive(Default)]
pub struct History<T> {
    pub items: Vec<T>,
    /// For each column, what it held before the batch.
    pub before: Vec<T>,
}

impl<T: Copy + Default> History<T> {
    /// Makes the last items of `ranges` those before the next batch.
    fn advance(&mut self, ranges: &[Range<usize>], columns: usize, fields: usize) {
        for (before, range) in self.before.iter_mut().zip(ranges) {
            *before = self.items[range.clone()].last().copied().unwrap_or(*before);
        }
        self.before.resize(columns, T::default());
        self.items
            .resize(fields.max(self.items.len()), T::default());
    }
}

impl Batch {
    /// Goes on to the batch `fields`, by a counting sort.
    pub fn advance(&mut self, fields: &[Routed], columns: usize) {
        self.values.advance(&self.ranges, columns, fields.len());
        self.fingerprints
            .advance(&self.ranges, columns, fields.len());
        self.trends.advance(&self.ranges, columns, fields.len());
        self.turns.resize(fields.len(), 0);
        self.ranges.clear();
        self.ranges.resize(columns, 0..0);
        let ranges = &mut self.ranges[..];
        self.ranks.clear();
        self.ranks.extend(fields.iter().map(|field| {
            let count = &mut ranges[usize::from(field.column)].end;
            std::mem::replace(count, *count + 1) as u32
        }));
        let mut start = 0;
        for range in ranges.iter_mut() {
            *range = start..start + range.end;
            start = range.end;
        }
        let (turns, values) = (&mut self.turns[..], &mut self.values.items[..]);
        for ((turn, field), &rank) in (0..).zip(fields).zip(&self.ranks) {
            let at = ranges[usize::from(field.column)].start + rank as usize;
            (turns[at], values[at]) = (turn, field.value);
        }
    }

    pub fn range(&self, column: u16) -> Range<usize> {
        self.ranges[usize::from(column)].clone()
    }

    pub fn turns(&self, column: u16) -> &[u32] {
        &self.turns[self.range(column)]
    }

    pub fn values(&self, column: u16) -> &[Span] {
        &self.values.items[self.range(column)]
    }

    /// For each field of the column `own`, what `history` has for the column `other` just before it.
    #[inline(always)]
    pub fn seen_by<T: Copy>(
        &self,
        own: u16,
        other: u16,
        history: &History<T>,
    ) -> impl Iterator<Item = T> {
        let (turns, items) = (self.turns(other), &history.items[self.range(other)]);
        let before = history.before[usize::from(other)];
        counts_before(self.turns(own).iter().copied(), turns, |&turn| turn).map(move |count| {
            items
                .get(count.wrapping_sub(1))
                .map_or(before, |&item| item)
        })
    }
}
