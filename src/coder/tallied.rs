//! An arithmetic code for groups whose weights are tallies of how often each was coded.
//!
//! The paper weighs a group by its letters' counts in the window, which overrates letters seen
//! once and must guess at those not seen. Tallies need no such guess, can be kept for each context,
//! and let a decoder find all groups before it knows any letter.

use fearless_simd::Simd;

use super::Corrupt;
use super::cumulative::{Cumulative, LANES, Lanes};
use super::range::{RangeDecoder, RangeEncoder};
use super::wire::{Input, put_section};
use crate::simd::with_simd;

const TOTAL: u32 = 1 << 15;
/// What one occurrence adds to a tally that starts at 1.
const HIT: u32 = 8;
/// Tallies are halved when they add up to more.
const MOST_TALLIED: u32 = HIT << 12;
/// Weights are worked out anew only now and then, and at the least this often.
const LONGEST_WAIT: u32 = 128;

/// The statistics of one context.
#[derive(Clone)]
struct Table {
    weights: Lanes,
    tallies: [u32; LANES],
    groups: usize,
    wait: u32,
}

impl Table {
    fn new(groups: usize) -> Self {
        let tallies = std::array::from_fn(|group| u32::from(group < groups));
        let mut table = Self {
            weights: Lanes::new([]),
            tallies,
            groups,
            wait: 0,
        };
        table.reweigh(0);
        table
    }

    #[inline(always)]
    fn tally(&mut self, group: usize) {
        self.tallies[group % LANES] += HIT;
        self.wait -= 1;
        if self.wait == 0 {
            self.reweigh(group);
        }
    }

    /// What rounding leaves of the total goes to `latest`.
    #[inline(never)]
    fn reweigh(&mut self, latest: usize) {
        with_simd!(_ => {
            let tallied: u32 = self.tallies.iter().sum();
            let scale = ((TOTAL - self.groups as u32) << 16) / tallied;
            let mut weights = self.tallies.map(|tally| ((tally * scale) >> 16) + tally.min(1));
            weights[latest % LANES] += TOTAL - weights.iter().sum::<u32>();
            self.weights = Lanes::new(weights);
            self.wait = (1 + tallied / (8 * HIT)).min(LONGEST_WAIT);
            if tallied > MOST_TALLIED {
                self.tallies = self.tallies.map(|tally| tally.div_ceil(2));
            }
        });
    }
}

/// Codes rows of `FIELDS` groups, each in the context of the group before it.
pub struct TalliedCode<const FIELDS: usize> {
    /// For each context, a table for each field.
    tables: Vec<[Table; FIELDS]>,
    /// Neighbouring groups share a context by dropping this many low bits.
    blur: u32,
}

/// A blur that leaves one context.
pub const MOST_BLUR: u32 = LANES.ilog2();

/// Each context has to be learned, so short inputs get few.
pub fn blur_for(rows: usize) -> u32 {
    MOST_BLUR.saturating_sub((rows / 1024).max(1).ilog2())
}

impl<const FIELDS: usize> TalliedCode<FIELDS> {
    /// For 1 to 64 `groups`.
    pub fn new(groups: usize, blur: u32) -> Self {
        let table = Table::new(groups);
        Self {
            tables: vec![std::array::from_fn(|_| table.clone()); ((groups - 1) >> blur) + 1],
            blur,
        }
    }

    /// A decoder waits on each step for the one before, so two coders take turns: one has the
    /// first half of the rows and the other the second, with the odd row.
    pub fn encode(&mut self, rows: &[[u8; FIELDS]], out: &mut Vec<u8>) {
        let (tables, blur) = (&mut self.tables[..], self.blur);
        let (first, second) = rows.split_at(rows.len() / 2);
        with_simd!(_ => {
            let (mut a, mut b) = (Writer::default(), Writer::default());
            for (first, second) in first.iter().zip(second) {
                for field in 0..FIELDS {
                    a.put(&mut tables[a.previous >> blur][field], first[field]);
                    b.put(&mut tables[b.previous >> blur][field], second[field]);
                }
            }
            for (field, &group) in second[first.len()..].as_flattened().iter().enumerate() {
                b.put(&mut tables[b.previous >> blur][field], group);
            }
            put_section(out, &a.coder.finish());
            put_section(out, &b.coder.finish());
        });
    }

    pub fn decode(&mut self, input: &mut Input, rows: &mut [[u8; FIELDS]]) -> Result<(), Corrupt> {
        let (tables, blur) = (&mut self.tables[..], self.blur);
        let sections = [input.section()?, input.section()?];
        let (first, second) = rows.split_at_mut(rows.len() / 2);
        with_simd!(simd => {
            let (mut a, mut b) = (Reader::new(sections[0]), Reader::new(sections[1]));
            for (first, second) in first.iter_mut().zip(&mut *second) {
                for field in 0..FIELDS {
                    first[field] = a.take(simd, &mut tables[a.previous >> blur][field]);
                    second[field] = b.take(simd, &mut tables[b.previous >> blur][field]);
                }
            }
            for (field, group) in second[first.len()..].as_flattened_mut().iter_mut().enumerate() {
                *group = b.take(simd, &mut tables[b.previous >> blur][field]);
            }
        });
        Ok(())
    }
}

#[derive(Default)]
struct Writer {
    coder: RangeEncoder,
    previous: usize,
}

impl Writer {
    #[inline(always)]
    fn put(&mut self, table: &mut Table, group: u8) {
        self.previous = group.into();
        let (start, weight) = table.weights.span(self.previous);
        self.coder.encode(start, weight, TOTAL);
        table.tally(self.previous);
    }
}

struct Reader<'a> {
    coder: RangeDecoder<'a>,
    previous: usize,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8]) -> Self {
        Self {
            coder: RangeDecoder::new(bytes),
            previous: 0,
        }
    }

    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, table: &mut Table) -> u8 {
        self.previous = table.weights.find(simd, self.coder.target(TOTAL));
        let (start, weight) = table.weights.span(self.previous);
        self.coder.consume(start, weight);
        table.tally(self.previous);
        self.previous as u8
    }
}
