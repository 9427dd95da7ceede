//! The plan of a block: how it is parsed, where each field goes, and how each column is coded.

use std::collections::BTreeMap;
use std::fmt;

use super::Effort;
use super::numerals::Notation;
use crate::records::layout::{CopySource, Key, MAX_COLUMNS, MAX_KEY_BITS, MAX_TEXTS};
use crate::records::predict::Predictor;
use crate::records::span::Span;
use crate::records::syntax::{Cut, Region, Syntax};

/// The key tables of a block take 32 bytes a slot from the decoder's allowance. With at most this
/// many slots, and one for every 4 bytes of the block, they take half of its spare part.
const MAX_KEY_SLOTS: usize = 1 << (MAX_KEY_BITS - 1);

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// How thoroughly it was made, and is extended.
    pub effort: Effort,
    /// The stretches that are parsed, in order. The bytes between them stay in the skeleton.
    pub regions: Vec<Region>,
    /// A field's route is looked up by its fine place, or else its coarse one, or else its
    /// [`leftover_place`].
    pub routes: BTreeMap<u32, Route>,
    pub columns: Vec<ColumnPlan>,
    /// The family of each of the block's texts.
    pub texts: Vec<Family>,
    /// How many more slots the key tables may have.
    spare_key_slots: usize,
}

/// What becomes of the fields of one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Column(u16),
    /// A field with these bytes stays in the skeleton, where it takes no time. Others are leftovers.
    Constant(Span),
    /// A field is cut into parts, which have routes of their own.
    Cut(Cut),
}

const LEFTOVER_NUMBERS: u32 = 3;
const LEFTOVER_TEXT: u32 = 4;

/// The place of a field that is too rare to have a route of its own.
#[inline(always)]
pub fn leftover_place(value: &[u8]) -> u32 {
    match value {
        [b'0'..=b'9' | b'-', ..] => LEFTOVER_NUMBERS,
        _ => LEFTOVER_TEXT,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ColumnPlan {
    pub form: Form,
    pub prediction: Prediction,
    pub family: Family,
}

/// How a value is split into a template and what fills its placeholder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// The value is its own template.
    #[default]
    Plain,
    Numbers(Notation),
    /// Whole values are looked up, and only a new one is split into a template and a number.
    WholeNumbers(Notation),
    /// Front coding: a value starts with a part of the last one.
    Prefix,
    /// A value holds the last one of another column.
    Copy(CopySource),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Prediction {
    /// The guess is what the column held when this key last came. Without one, it is the last value.
    pub key: Option<Key>,
    /// Whether a template or a whole value that is the guessed one gets the letter for that.
    /// A guess that often fails only breaks up the matches among the letters.
    pub guesses_templates: bool,
    /// The same for a number.
    pub guesses_numbers: bool,
    pub predictor: Predictor,
    /// Whether frequent residuals are counted, so that they can get letters of their own.
    pub counts_residuals: bool,
}

/// The strings that are best coded together, as one text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Family {
    /// Columns share their words with each other and with the skeleton.
    #[default]
    Words,
    /// Words in UTF-8 whose characters mostly start with this byte, or with one near it.
    Script(u8),
    Base64,
    /// The digits, bases or other codes of this column, which has a text to itself.
    Code(u16),
}

impl Prediction {
    /// Sets the predictor, whether numbers are guessed, and whether residuals are counted.
    pub fn set_numbers(&mut self, predictor: Predictor, guesses: bool, counts: bool) {
        (self.predictor, self.guesses_numbers, self.counts_residuals) =
            (predictor, guesses, counts);
    }
}

impl ColumnPlan {
    /// For a column of which there is no sample.
    fn unplanned(form: Form) -> Self {
        let prediction = Prediction {
            guesses_templates: true,
            ..Prediction::default()
        };
        Self {
            form,
            prediction,
            family: Family::Words,
        }
    }

    /// The columns that it reads.
    pub fn inputs(mut self) -> Vec<u16> {
        let mut inputs = Vec::new();
        self.renumber(|column| {
            inputs.push(column);
            column
        });
        inputs
    }

    /// Replaces each column that it reads with `new_number` of that.
    pub fn renumber(&mut self, mut new_number: impl FnMut(u16) -> u16) {
        if let Form::Copy(source) = &mut self.form {
            source.column = new_number(source.column);
        }
        if let Some(key) = &mut self.prediction.key {
            key.first = new_number(key.first);
            key.second = key.second.map(&mut new_number);
        }
        if let Predictor::Other(column) | Predictor::InStep(column) = &mut self.prediction.predictor
        {
            *column = new_number(*column);
        }
    }
}

impl Plan {
    /// A plan without columns for a block of `len` bytes.
    pub fn new(len: usize, effort: Effort) -> Self {
        Self {
            effort,
            regions: Vec::new(),
            routes: BTreeMap::new(),
            columns: Vec::new(),
            texts: vec![Family::Words],
            spare_key_slots: MAX_KEY_SLOTS.min(len / 4),
        }
    }

    /// Adds `columns` and the `routes` to them, which number them from 0. A place that has a column
    /// keeps it. Returns false, and adds nothing, if the format has no room for them.
    pub fn add(&mut self, routes: &BTreeMap<u32, Route>, columns: &[ColumnPlan]) -> bool {
        let first = self.columns.len() as u16;
        // Two columns are held back for the leftovers.
        if self.columns.len() + columns.len() > MAX_COLUMNS - 2 {
            return false;
        }
        for (&place, &route) in routes {
            if matches!(self.routes.get(&place), None | Some(Route::Constant(_))) {
                let route = match route {
                    Route::Column(column) => Route::Column(first + column),
                    other => other,
                };
                self.routes.insert(place, route);
            }
        }
        let (start, share) = (self.columns.len(), self.spare_key_slots * 3 / 4);
        for mut column in columns.iter().copied() {
            column.renumber(|other| first + other);
            if let Family::Code(own) = &mut column.family {
                *own += first;
            }
            if !self.texts.contains(&column.family) && self.texts.len() < MAX_TEXTS {
                self.texts.push(column.family);
            }
            self.columns.push(column);
        }
        self.spare_key_slots -=
            fit_keys(&mut self.columns[start..], share).min(self.spare_key_slots);
        true
    }

    /// Gives the leftovers columns, unless the sample has done so.
    pub fn add_leftovers(&mut self) {
        let numbers = Form::Numbers(Notation::Decimal);
        for (place, form) in [(LEFTOVER_NUMBERS, numbers), (LEFTOVER_TEXT, Form::Plain)] {
            if !matches!(self.routes.get(&place), Some(Route::Column(_))) {
                self.routes
                    .insert(place, Route::Column(self.columns.len() as u16));
                self.columns.push(ColumnPlan::unplanned(form));
            }
        }
    }

    /// Gives a column to `place`, whose constant has often failed, last with `value`. Returns false if
    /// the format has no room for it.
    pub fn drop_constant(&mut self, place: u32, value: &[u8]) -> bool {
        let form = match leftover_place(value) {
            LEFTOVER_NUMBERS => Form::WholeNumbers(Notation::Decimal),
            _ => Form::Plain,
        };
        self.add(
            &[(place, Route::Column(0))].into(),
            &[ColumnPlan::unplanned(form)],
        )
    }

    /// Orders the columns from `first` on so that each comes after those that it reads. They read
    /// none before `first`, and the planner makes no cycles, so there is such an order.
    pub fn order_from(&self, first: usize) -> Vec<u16> {
        let mut open: Vec<(u16, bool)> = (first..self.columns.len())
            .rev()
            .map(|column| (column as u16, false))
            .collect();
        let (mut order, mut are_met) = (Vec::new(), vec![false; self.columns.len()]);
        // This is a depth-first search, in which a column is done when its inputs are.
        while let Some((column, is_done)) = open.pop() {
            if is_done {
                order.push(column);
            } else if !std::mem::replace(&mut are_met[usize::from(column)], true) {
                open.push((column, true));
                let inputs = self.columns[usize::from(column)].inputs();
                open.extend(inputs.into_iter().map(|input| (input, false)));
            }
        }
        order
    }

    /// The syntax of most of the bytes.
    pub fn syntax(&self) -> Syntax {
        let mut lens = BTreeMap::<Syntax, usize>::new();
        for region in &self.regions {
            *lens.entry(region.grammar.syntax()).or_default() += region.range.len();
        }
        let most = lens.into_iter().max_by_key(|&(_, len)| len);
        most.map_or(Syntax::Log, |(syntax, _)| syntax)
    }

    /// The number of the text that takes a column's new strings.
    pub fn text_of(&self, column: &ColumnPlan) -> usize {
        let own = self
            .texts
            .iter()
            .position(|&family| family == column.family);
        own.unwrap_or(0)
    }
}

/// Shrinks the largest key tables until they have at most `max_slots` together, or two slots each.
/// Returns how many they then have.
fn fit_keys(columns: &mut [ColumnPlan], max_slots: usize) -> usize {
    let mut max_bits = MAX_KEY_BITS;
    loop {
        let mut slots = 0;
        for key in columns
            .iter_mut()
            .filter_map(|column| column.prediction.key.as_mut())
        {
            key.bits = key.bits.min(max_bits);
            slots += 1 << key.bits;
        }
        if slots <= max_slots || max_bits == 1 {
            return slots;
        }
        max_bits -= 1;
    }
}

/// A line for each region, and one for each column.
impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for Region { range, grammar, .. } in &self.regions {
            writeln!(out, "bytes {range:?}: {grammar}")?;
        }
        for (number, column) in self.columns.iter().enumerate() {
            writeln!(out, "column {number}: {column}")?;
        }
        Ok(())
    }
}

impl fmt::Display for ColumnPlan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Prediction { key, predictor, .. } = self.prediction;
        match self.form {
            Form::Plain => write!(out, "plain"),
            Form::Numbers(notation) => write!(out, "{notation:?} from {predictor:?}"),
            Form::WholeNumbers(notation) => write!(out, "whole {notation:?} from {predictor:?}"),
            Form::Prefix => write!(out, "prefix"),
            Form::Copy(source) => write!(out, "copy of {}", source.column),
        }?;
        match key {
            Some(Key {
                first,
                second: Some(second),
                ..
            }) => write!(out, ", keys {first} and {second}"),
            Some(Key { first, .. }) => write!(out, ", key {first}"),
            None => Ok(()),
        }
    }
}
