//! Tallied rows.

use super::Verdict;
use super::branches::{Branch, reach, reach_if};
use super::input::Input;
use super::range::RangeDecoder;

#[derive(Clone)]
struct Table {
    tallies: Vec<usize>,
    weights: Vec<usize>,
    wait: usize,
}

impl Table {
    fn new(group_count: usize, start: &[usize]) -> Self {
        let mut table = Self {
            tallies: (0..group_count)
                .map(|group| *start.get(group).unwrap_or(&1))
                .collect(),
            weights: Vec::new(),
            wait: 0,
        };
        table.reweigh(0);
        table
    }

    fn reweigh(&mut self, group: usize) {
        let sum: usize = self.tallies.iter().sum();
        let scale = ((32_768 - self.tallies.len()) << 16) / sum;
        let weigh = |tally: &usize| ((tally * scale) >> 16) + 1;
        self.weights = self.tallies.iter().map(weigh).collect();
        self.weights[group] += 32_768 - self.weights.iter().sum::<usize>();
        self.wait = (1 + sum / 64).min(256);
        if sum > 32_768 {
            reach(Branch::HalvedTallies);
            for tally in &mut self.tallies {
                *tally = tally.div_ceil(2);
            }
        }
    }

    fn tally(&mut self, group: usize) {
        self.tallies[group] += 8;
        self.wait -= 1;
        if self.wait == 0 {
            self.reweigh(group);
        }
    }
}

struct Part<'a> {
    decoder: RangeDecoder<'a>,
    rows_left: usize,
    /// Row by row, field by field.
    groups: Vec<usize>,
}

pub struct TalliedCode {
    blur: usize,
    done: usize,
    /// By field and context.
    tables: Vec<Vec<Table>>,
}

impl TalliedCode {
    /// `starts` has the first tallies of each field.
    pub fn new(blur: usize, starts: &[&[usize]], group_count: usize) -> Self {
        reach_if(blur > 0, Branch::Blur);
        let tables = starts
            .iter()
            .map(|start| vec![Table::new(group_count, start); group_count]);
        Self {
            blur,
            done: 0,
            tables: tables.collect(),
        }
    }

    /// The table for the group at this index of a part.
    fn table(&mut self, groups: &[usize], index: usize) -> &mut Table {
        let before = groups[..index].last().unwrap_or(&0);
        let field = index % self.tables.len();
        &mut self.tables[field][before >> self.blur]
    }

    /// The groups, row by row and field by field.
    pub fn rows(&mut self, input: &mut Input, count: usize) -> Verdict<Vec<usize>> {
        let first = if count < 4096 { 0 } else { count / 2 };
        reach_if(first > 0, Branch::TwoParts);
        let mut parts = Vec::new();
        for rows_left in [first, count - first] {
            if rows_left > 0 {
                parts.push(Part {
                    decoder: RangeDecoder::new(input.section()?),
                    rows_left,
                    groups: Vec::new(),
                });
            }
        }
        while parts.last().is_some_and(|second| second.rows_left > 0) {
            self.round(&mut parts);
        }
        Ok(parts.into_iter().flat_map(|part| part.groups).collect())
    }

    fn round(&mut self, parts: &mut [Part]) {
        let fields = self.tables.len();
        let most = (1 + self.done / 64).min(128);
        let thinned = self.done >= 65_536;
        reach_if(thinned, Branch::ThinnedLearning);
        let mut to_tally = Vec::new();
        for part in parts.iter_mut() {
            let (start, rows) = (part.groups.len(), most.min(part.rows_left));
            for index in start..start + rows * fields {
                let weights = &self.table(&part.groups, index).weights;
                part.groups.push(part.decoder.symbol(weights));
            }
            part.rows_left -= rows;
            self.done += rows;
            let tallied = if thinned { rows.div_ceil(4) } else { rows };
            to_tally.push(start..start + tallied * fields);
        }
        for (part, indices) in parts.iter().zip(to_tally) {
            for index in indices {
                self.table(&part.groups, index).tally(part.groups[index]);
            }
        }
    }
}
