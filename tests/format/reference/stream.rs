//! Tallied rows, and method 3.

use super::branches::{Branch, reach, reach_if};
use super::groups::{coarse_groups, integer_groups};
use super::input::Input;
use super::ordered::Ordered;
use super::positions::Positions;
use super::range::RangeDecoder;
use super::{Coding, Verdict, chunk_lengths, repeats};

#[derive(Clone)]
struct Table {
    tallies: Vec<usize>,
    weights: Vec<usize>,
    wait: usize,
}

impl Table {
    fn new(group_count: usize) -> Self {
        let mut table = Self {
            tallies: vec![1; group_count],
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

struct TalliedCode {
    blur: usize,
    done: usize,
    /// By field and context.
    tables: Vec<Vec<Table>>,
}

impl TalliedCode {
    fn read(input: &mut Input, fields: usize, group_count: usize) -> Verdict<Self> {
        let blur = input.number_in(0..=6)?;
        reach_if(blur > 0, Branch::Blur);
        Ok(Self {
            blur,
            done: 0,
            tables: vec![vec![Table::new(group_count); group_count]; fields],
        })
    }

    /// The table for the group at this index of a part.
    fn table(&mut self, groups: &[usize], index: usize) -> &mut Table {
        let before = groups[..index].last().unwrap_or(&0);
        let field = index % self.tables.len();
        &mut self.tables[field][before >> self.blur]
    }

    /// The groups, row by row and field by field.
    fn rows(&mut self, input: &mut Input, count: usize) -> Verdict<Vec<usize>> {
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

pub fn letters(
    input: &mut Input,
    count: usize,
    size: usize,
    coding: Coding,
) -> Verdict<Vec<usize>> {
    let literals = |input: &mut Input, count| literals(input, count, size, coding);
    let mut code = None;
    repeats::letters(input, count, literals, |input, len| {
        if code.is_none() {
            code = Some(TalliedCode::read(input, 3, integer_groups().len())?);
        }
        repeat_chunk(input, len, code.as_mut().unwrap())
    })
}

fn literals(input: &mut Input, count: usize, size: usize, coding: Coding) -> Verdict<Vec<usize>> {
    let groups = coarse_groups(size, coding);
    let mut code = TalliedCode::read(input, 1, groups.len())?;
    let mut alphabet = Ordered::new(size, coding.window);
    let mut literals = Vec::new();
    for len in chunk_lengths(count, 131_072) {
        reach_if(!literals.is_empty(), Branch::SeveralLiteralChunks);
        let rows = code.rows(input, len)?;
        let mut positions = Positions::read(input, coding)?;
        for group in rows {
            let letter = alphabet.letter(positions.rank(group, groups[group])?);
            alphabet.slide(letter);
            literals.push(letter);
        }
    }
    Ok(literals)
}

fn repeat_chunk(input: &mut Input, len: usize, code: &mut TalliedCode) -> Verdict<repeats::Chunk> {
    let groups = integer_groups();
    let rows = code.rows(input, len)?;
    let mut positions = input.section()?;
    Ok([0, 1, 2].map(|field| {
        let column = rows.chunks(3).map(|row| groups[row[field]]);
        let values = column.map(|group| group.start + positions.bits(group.width()));
        values.collect()
    }))
}
