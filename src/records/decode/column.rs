//! What each stage of a batch does with one column, and the choice of that column's loop.
//!
//! Whether a letter is the guess or a hit, and whether a key is known, is close to random. So the
//! loops choose with conditional moves, and branch only on what seldom changes within a column.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::Decoded;
use super::batch::Cells;
use super::history::History;
use super::keys::Keyed;
use super::letters::TemplateReader;
use super::numbers::{Guess, NumberColumn};
use super::print::Printer;
use super::residuals::Residuals;
use super::strings::Requests;
use super::templates::{LastTemplate, Rules, Template};
use super::text;
use super::whole_values::{Value, ValueCells, WholeValues};
use crate::bits::Corrupt;
use crate::records::layout::{Column, CopySource, Key};
use crate::records::predict::Predictor;

pub struct ColumnDecoder<'a> {
    reader: TemplateReader<'a>,
    last: LastTemplate,
    text: u8,
    rules: Rules,
    /// Whether another column's predictor reads this one's numbers, even if it has none.
    is_other: bool,
    /// Whether the column is its own copy source and swaps no byte, as a sorted list is.
    is_front_coded: bool,
    /// Whether every value of the batch has the template that was the last one before it.
    has_one_template: bool,
    /// This column's part of the batch's list of new templates.
    new: Range<usize>,
    kind: Kind<'a>,
}

enum Kind<'a> {
    Text,
    KeyedText(Keyed<'a, Template>),
    Numbers(Box<NumberColumn<'a>>),
    WholeValues(Box<WholeValues<'a>>),
}

/// The ways in which other columns, or the column itself, read a column.
#[derive(Clone, Copy, Default)]
struct Uses {
    is_key: bool,
    is_other: bool,
    is_followed_in_step: bool,
}

fn uses_of(columns: &[Column]) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); columns.len()];
    for column in columns {
        for key in column.key.into_iter().flat_map(Key::columns) {
            uses[usize::from(key)].is_key = true;
        }
        if let Some(numbers) = &column.numbers
            && let Some(other) = numbers.predictor.other()
        {
            let uses = &mut uses[usize::from(other)];
            uses.is_other = true;
            uses.is_followed_in_step |= numbers.predictor == Predictor::InStep(other);
        }
    }
    uses
}

impl<'a> ColumnDecoder<'a> {
    /// How many words the key table of `column` takes.
    pub fn key_words(column: &Column) -> usize {
        match (&column.numbers, column.key) {
            (None, Some(key)) if key.guesses_templates => Keyed::<Template>::words(key),
            (Some(numbers), Some(key)) if numbers.whole_values => Keyed::<Value>::words(key),
            (Some(_), Some(key)) => Keyed::<Guess>::words(key),
            _ => 0,
        }
    }

    /// `sequences` are those of the columns. Their value tables lie among the templates from
    /// `table_end` on, which is moved past them. `key_words` are zeros for their key tables.
    pub fn all(
        columns: &'a [Column],
        sequences: &[Decoded<'a>],
        table_end: &mut usize,
        mut key_words: &'a mut [u32],
    ) -> Vec<Self> {
        let mut sequences = sequences.iter();
        let mut next_sequence = || sequences.next().expect("the table lists every sequence");
        let decoder = |(index, (column, uses)): (u16, (&'a Column, Uses))| {
            let reader = TemplateReader::new(next_sequence(), table_end);
            let kind = match (&column.numbers, column.key) {
                (None, Some(key)) if key.guesses_templates => {
                    Kind::KeyedText(Keyed::new(key, &mut key_words))
                }
                (None, _) => Kind::Text,
                (Some(numbers), key) => {
                    let history = History::new(numbers.predictor, uses.is_followed_in_step);
                    if numbers.whole_values {
                        let key = key.map(|key| Keyed::new(key, &mut key_words));
                        let values = WholeValues::new(numbers, next_sequence(), history, key);
                        Kind::WholeValues(Box::new(values))
                    } else {
                        Kind::Numbers(Box::new(NumberColumn {
                            residuals: Residuals::new(numbers, next_sequence()),
                            history,
                            key: key.map(|key| Keyed::new(key, &mut key_words)),
                        }))
                    }
                }
            };
            Self {
                last: LastTemplate::new(reader.base),
                reader,
                text: column.text,
                rules: Rules {
                    has_numbers: column.numbers.is_some(),
                    has_source: column.source.is_some(),
                    is_key: uses.is_key,
                },
                is_other: uses.is_other,
                is_front_coded: column.source.is_some_and(
                    |CopySource {
                         column,
                         swap: [from, to],
                     }| column == index && from == to,
                ),
                has_one_template: false,
                new: 0..0,
                kind,
            }
        };
        (0..)
            .zip(columns.iter().zip(uses_of(columns)))
            .map(decoder)
            .collect()
    }

    pub fn is_read(&self) -> bool {
        self.reader.letters.unread.is_empty()
            && match &self.kind {
                Kind::Text | Kind::KeyedText(_) => true,
                Kind::Numbers(numbers) => numbers.residuals.is_read(),
                Kind::WholeValues(values) => values.is_read(),
            }
    }

    /// Reads the letters for the column's `range` of cells, asks for the strings of its new
    /// templates, and lists those in `new_templates`. This overwrites some choices after the range,
    /// so the columns must come in the order of their cells.
    #[inline(always)]
    pub fn read_letters<S: Simd>(
        &mut self,
        simd: S,
        range: Range<usize>,
        cells: &mut Cells,
        values: &mut ValueCells,
        requests: &mut Requests,
        new_templates: &mut Vec<u32>,
    ) -> Result<(), Corrupt> {
        let (count, has_whole_values) = match &mut self.kind {
            Kind::WholeValues(column) => (column.read(simd, range.clone(), values)?, true),
            _ => (range.len(), false),
        };
        self.new.start = new_templates.len();
        let new = |position: usize, entry: Option<u32>| {
            let mut cell = range.start + position;
            if has_whole_values {
                cell = values.new[cell].cell.into();
            }
            // One that is no entry goes to its cell's own place among the templates.
            let template = entry.unwrap_or(cell as u32);
            requests.ask_for_value(cells.fields[cell].into(), template, self.text);
            new_templates.push(template);
            Ok(template)
        };
        let choices = &mut cells.choices.0[range.start..];
        let are_guessed = self.reader.read(simd, count, choices, new)?;
        self.new.end = new_templates.len();
        self.has_one_template = are_guessed
            && match &self.kind {
                Kind::Text => true,
                Kind::Numbers(numbers) => numbers
                    .key
                    .as_ref()
                    .is_none_or(|key| !key.guesses_templates),
                Kind::KeyedText(_) | Kind::WholeValues(_) => false,
            };
        if self.is_other && !self.rules.has_numbers {
            cells.numbers.0[range.clone()].fill(Default::default());
            cells.numbers_before.0[range].fill(Default::default());
        }
        Ok(())
    }

    /// Takes the strings of the column's new templates apart.
    pub fn parse_templates(
        &self,
        new_templates: &[u32],
        templates: &mut [Template],
        bytes: &[u8],
    ) -> Result<(), Corrupt> {
        if self.rules.has_placeholders() || self.rules.is_key {
            for &index in &new_templates[self.new.clone()] {
                let template = &mut templates[index as usize];
                *template = Template::parse(template.text(), bytes, self.rules)?;
            }
        }
        Ok(())
    }

    /// Decides the values of `range`, whose inputs must have been decided. The range is all the
    /// column's cells, or one cell at a time for a column on a cycle.
    #[inline(always)]
    pub fn decode(
        &mut self,
        range: Range<usize>,
        templates: &mut [Template],
        cells: &mut Cells,
        values: &mut ValueCells,
        printer: &mut Printer,
    ) -> Result<(), Corrupt> {
        let last = &mut self.last;
        match &mut self.kind {
            Kind::Text if self.has_one_template => text::constant(range, last.of(templates), cells),
            Kind::Text if self.rules.has_source || self.rules.is_key => {
                text::unkeyed::<true>(range, last, templates, cells);
            }
            Kind::Text => text::unkeyed::<false>(range, last, templates, cells),
            Kind::KeyedText(key) => text::keyed(range, key, last, templates, cells),
            Kind::Numbers(column)
                if self.has_one_template && column.is_simple(last.of(templates)) =>
            {
                column.decode_deltas(range, last.of(templates), cells)?;
            }
            Kind::Numbers(column) => column.decode(range, last, templates, cells)?,
            Kind::WholeValues(column) => {
                column.decode(range, last, templates, cells, values, printer)
            }
        }
        Ok(())
    }

    /// Fills the placeholders of the values in `range`, unless decoding them has done so.
    pub fn print(
        &self,
        range: Range<usize>,
        templates: &mut [Template],
        cells: &mut Cells,
        printer: &mut Printer,
    ) {
        if !self.rules.has_placeholders() || matches!(self.kind, Kind::WholeValues(_)) {
            return;
        }
        if self.has_one_template {
            printer.uniform_column(range, *self.last.of(templates), templates, cells);
        } else if self.is_front_coded {
            printer.front_coded_column(range, templates, cells);
        } else {
            printer.column(range, templates, cells);
        }
    }

    /// Moves what later batches need out of the places that the next batch overwrites.
    pub fn end_batch(
        &mut self,
        range: Range<usize>,
        templates: &mut [Template],
        cells: &Cells,
        values: &ValueCells,
    ) {
        self.last.end_batch(templates);
        if let Kind::WholeValues(column) = &mut self.kind {
            column.end_batch(range, cells, values);
        }
    }
}
