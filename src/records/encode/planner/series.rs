//! The sample of one column, read in the form that costs least.

use super::cost;
use super::sample::Scale;
use super::symbols::{Symbols, previous_indices};
use crate::bits::cost::BIT;
use crate::records::encode::interner::Interner;
use crate::records::encode::numerals::Notation;
use crate::records::encode::plan::{Form, Prediction};
use crate::records::encode::residuals::Residuals;
use crate::records::encode::room::Room;
use crate::records::encode::templates::{NumberReader, Templates};
use crate::records::predict::{Number, Predictor, Trend};
use crate::records::span::Span;
use crate::records::syntax::TimestampFinder;
use crate::records::template::{FIRST_NUMBER_ENTRY, FIRST_RESIDUAL, GUESSED};

/// What a column's description and the headers of its sequences cost in a block.
const COLUMN_COST: u64 = 24 * 8 * BIT;

pub struct Series {
    pub values: Vec<Span>,
    /// Each value as a symbol, and then the string that each symbol stands for.
    pub wholes: Symbols,
    pub strings: Vec<Span>,
    pub model: ColumnModel,
    /// The model as plain numbers, if that lost on its own and may yet win with a prediction.
    pub runner_up: Option<Box<ColumnModel>>,
}

/// A column's values in one form, with the best prediction that has been found for that.
#[derive(Clone, Default)]
pub struct ColumnModel {
    pub form: Form,
    /// The templates, in a form that has letters for them and not for whole values.
    pub templates: Option<Symbols>,
    pub numbers: Option<Numbers>,
    pub prediction: Prediction,
    pub cost: Cost,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// Of the letters for templates or whole values.
    pub letters: u64,
    pub strings: u64,
    pub numbers: u64,
}

impl Cost {
    pub fn total(self) -> u64 {
        self.letters + self.strings + self.numbers
    }
}

#[derive(Clone)]
pub struct Numbers {
    /// The column's last number after each value.
    pub latest: Vec<Number>,
    /// The indices of the values that take a letter of the numbers: those that have a number, and
    /// in a column of whole values only the first of each.
    pub coded: Vec<u32>,
    pub are_in_all_values: bool,
}

impl Numbers {
    /// The column's last number when it has had `count` values.
    #[inline(always)]
    pub fn after(&self, count: usize) -> Number {
        self.latest
            .get(count.wrapping_sub(1))
            .copied()
            .unwrap_or_default()
    }

    #[inline(always)]
    pub fn trend_after(&self, count: usize) -> Trend {
        Trend {
            last: self.after(count),
            before: self.after(count.saturating_sub(1)),
        }
    }

    /// The residual of the value at `index`. `other` gives the numbers of the column that the
    /// predictor reads, if it reads one.
    #[inline(always)]
    pub fn residual(
        &self,
        index: usize,
        predictor: Predictor,
        guess: Number,
        other: impl FnOnce() -> Trend,
    ) -> i64 {
        let number = self.latest[index];
        let back = |count: usize| self.after((index + 1).saturating_sub(count));
        number.value.wrapping_sub(predictor.value(
            number.scale,
            self.after(index),
            guess,
            other,
            back,
        ))
    }

    /// The cost of the numbers, and whether counting residuals has paid. `residual` gives that of the
    /// value at an index, or `None` if it is guessed.
    #[inline(always)]
    pub fn cost(&self, may_count: bool, residual: impl FnMut(usize) -> Option<i64>) -> (u64, bool) {
        let residuals: Vec<_> = self
            .coded
            .iter()
            .map(|&index| index as usize)
            .map(residual)
            .collect();
        cost_of_residuals(&residuals, may_count)
    }
}

fn cost_of_residuals(all: &[Option<i64>], may_count: bool) -> (u64, bool) {
    let (mut residuals, mut letters, room) = (
        Residuals::new(may_count),
        Vec::with_capacity(all.len()),
        &mut Room::unlimited(),
    );
    for &residual in all {
        letters.push(residual.map_or(GUESSED, |_| FIRST_RESIDUAL));
        if let Some(residual) = residual {
            residuals.put(&mut letters, residual, room);
        }
    }
    let finished = residuals.finish(&mut letters, room);
    let hits = letters
        .iter()
        .filter(|&&letter| letter >= FIRST_NUMBER_ENTRY)
        .count();
    let size = usize::from(FIRST_NUMBER_ENTRY) + finished.entries;
    // Where extra bits take much, matches could not save much.
    let of_letters = match 8 * finished.extra_bits.len() > letters.len() {
        true => cost::without_matches(&letters, size),
        false => cost::of_letters(&letters, size, |_| 0),
    };
    let cost = of_letters + 8 * BIT * finished.extra_bits.len() as u64;
    (cost, 64 * (hits + finished.entries) > letters.len())
}

/// A quick stand-in for the cost of `residuals`, in bits.
pub fn bit_lengths(residuals: impl Iterator<Item = i64>) -> u64 {
    residuals
        .map(|residual| u64::from(u64::BITS - residual.unsigned_abs().leading_zeros()))
        .sum()
}

/// How much an estimate must save to be believed, as one part in this many. A choice that takes
/// more time, or that a sample shows less well, needs a wider margin.
#[derive(Clone, Copy)]
pub enum Margin {
    Slight = 48,
    Narrow = 32,
    Usual = 24,
    Wide = 16,
    VeryWide = 8,
}

/// Whether `cost` is below `usual` by at least `margin`.
pub fn is_clearly_less(cost: u64, usual: u64, margin: Margin) -> bool {
    cost + usual / (margin as u64) < usual
}

impl Series {
    /// `values` are in the order of the block.
    pub fn read(bytes: &[u8], values: Vec<Span>, scale: Scale) -> Self {
        let (mut interner, room) = (
            Interner::with_capacity(values.len().min(128)),
            &mut Room::unlimited(),
        );
        let (mut numbers, mut strings) = (Vec::new(), Vec::new());
        interner.intern_all(bytes, &values, room, &mut numbers);
        for (&number, &value) in numbers.iter().zip(&values) {
            strings.extend((number as usize == strings.len()).then_some(value));
        }
        let mut series = Self {
            wholes: Symbols::new(numbers, &values, scale),
            strings,
            values,
            model: ColumnModel::default(),
            runner_up: None,
        };
        (series.model, series.runner_up) = series.best_models(bytes, scale);
        series
    }

    pub fn cost(&self, scale: Scale) -> u64 {
        self.model.cost.total() + COLUMN_COST / scale.factor
    }

    /// What the column's letters of templates stand for.
    pub fn symbols(&self) -> &Symbols {
        self.model.templates.as_ref().unwrap_or(&self.wholes)
    }

    fn best_models(&self, bytes: &[u8], scale: Scale) -> (ColumnModel, Option<Box<ColumnModel>>) {
        let plain = text_model(
            Form::Plain,
            &self.wholes,
            cost::of_strings(bytes, &self.strings, scale.factor),
        );
        let mut models = Vec::new();
        for notation in notations(bytes, &self.strings).filter(|_| self.wholes.distinct > 1) {
            let numbers = self.as_numbers(bytes, notation, scale);
            let wholes = self.as_whole_numbers(&numbers, notation, &plain);
            models.extend([numbers].into_iter().chain(wholes));
        }
        // Numbers that start alike are close, which their residuals tell more cheaply.
        let are_numbers = models
            .iter()
            .any(|model| model.cost.strings < model.cost.numbers / 8);
        if !are_numbers
            && 4 * self.wholes.distinct > self.values.len()
            && has_prefixes(bytes, &self.values)
        {
            let mut last = Span::default();
            let mut model = self.with_templates(Form::Prefix, scale, |templates, value, room| {
                templates.of_prefix(bytes, value, std::mem::replace(&mut last, value), room)
            });
            // Cutting a value breaks up the words and the matches that a long text would have.
            model.cost.strings += model.cost.strings / 6;
            models.push(model);
        }
        // Looking a value up is the quickest way, in both directions.
        let margin = if 2 * self.wholes.distinct <= self.values.len() {
            Margin::Narrow
        } else {
            Margin::Slight
        };
        models.sort_by_key(|model| model.cost.total());
        let best = match models.first() {
            Some(best) if is_clearly_less(best.cost.total(), plain.cost.total(), margin) => {
                models.remove(0)
            }
            _ => plain,
        };
        // A prediction of numbers can only save what new values cost, and not what templates do.
        let may_win = |model: &ColumnModel| {
            matches!(model.form, Form::Numbers(_))
                && 2 * best.cost.letters < best.cost.total()
                && 2 * (model.cost.letters + model.cost.strings) < best.cost.total()
        };
        let runner_up = models.into_iter().find(may_win);
        let runner_up = runner_up.filter(|_| !matches!(best.form, Form::Numbers(_)));
        (best, runner_up.map(Box::new))
    }

    /// The model in which `template` gives the number of each value's template.
    #[inline(always)]
    pub fn with_templates(
        &self,
        form: Form,
        scale: Scale,
        mut template: impl FnMut(&mut Templates, Span, &mut Room) -> u32,
    ) -> ColumnModel {
        let (mut templates, room) = (Templates::default(), &mut Room::unlimited());
        let numbers = self
            .values
            .iter()
            .map(|&value| template(&mut templates, value, room));
        let symbols = Symbols::new(numbers.collect(), &self.values, scale);
        let spelling = cost::of_strings(&templates.buffer, &templates.strings, scale.factor);
        let model = text_model(form, &symbols, spelling);
        ColumnModel {
            templates: Some(symbols),
            ..model
        }
    }

    fn as_numbers(&self, bytes: &[u8], notation: Notation, scale: Scale) -> ColumnModel {
        let (mut reader, mut last) = (NumberReader::new(notation), Number::default());
        let (mut latest, mut coded) = (
            Vec::with_capacity(self.values.len()),
            Vec::with_capacity(self.values.len()),
        );
        let mut model =
            self.with_templates(Form::Numbers(notation), scale, |templates, value, room| {
                let (template, number) = reader.read(bytes, value, templates, room);
                if let Some(number) = number {
                    coded.push(latest.len() as u32);
                    last = number;
                }
                latest.push(last);
                template
            });
        let numbers = Numbers {
            are_in_all_values: coded.len() == latest.len(),
            latest,
            coded,
        };
        predict_from_own_past(&numbers, &mut model);
        model.numbers = Some(numbers);
        model
    }

    /// The model in which only new values are read as in `split`, if enough of them come again.
    fn as_whole_numbers(
        &self,
        split: &ColumnModel,
        notation: Notation,
        plain: &ColumnModel,
    ) -> Option<ColumnModel> {
        if !is_clearly_less(plain.cost.letters, split.cost.total(), Margin::VeryWide)
            || 8 * self.wholes.share_of(64) > 7 * 64
                && 8 * self.wholes.distinct > 7 * self.values.len()
        {
            return None;
        }
        let mut numbers = split.numbers.clone()?;
        let mut newest = None;
        numbers.coded.retain(|&index| {
            let whole = Some(self.wholes.numbers[index as usize]);
            whole > newest && {
                newest = whole;
                true
            }
        });
        let mut model = ColumnModel {
            form: Form::WholeNumbers(notation),
            ..plain.clone()
        };
        predict_from_own_past(&numbers, &mut model);
        let template_letters =
            split.cost.letters * self.wholes.distinct as u64 / self.values.len() as u64;
        // A whole value that fails to come again has cost time and memory in vain.
        let penalty = plain.cost.letters / 8;
        model.cost.strings = split.cost.strings + self.wholes.share_of(template_letters) + penalty;
        model.cost.numbers = self.wholes.share_of(model.cost.numbers);
        model.numbers = Some(numbers);
        Some(model)
    }
}

/// The model in `form` whose letters are for `symbols`, of which the different ones cost `spelling`.
fn text_model(form: Form, symbols: &Symbols, spelling: u64) -> ColumnModel {
    let len = symbols.numbers.len();
    let repeats = symbols
        .numbers
        .windows(2)
        .filter(|pair| pair[0] == pair[1])
        .count();
    let guessed = (32 * repeats > len).then(|| symbols.letters_cost(Some(&previous_indices(len))));
    let unguessed = (16 * repeats < 15 * len).then(|| symbols.letters_cost(None));
    let guessed = guessed.filter(|&guessed| {
        unguessed.is_none_or(|unguessed| {
            symbols.distinct == 1 || is_clearly_less(guessed, unguessed, Margin::Usual)
        })
    });
    ColumnModel {
        form,
        prediction: Prediction {
            guesses_templates: guessed.is_some(),
            ..Prediction::default()
        },
        cost: Cost {
            letters: guessed.or(unguessed).unwrap_or(0),
            strings: symbols.share_of(spelling),
            numbers: 0,
        },
        ..ColumnModel::default()
    }
}

/// Chooses between no prediction and the last number, and whether to guess that.
fn predict_from_own_past(numbers: &Numbers, model: &mut ColumnModel) {
    let is_split = matches!(model.form, Form::Numbers(_));
    let residual = |index: usize, predictor| {
        numbers.residual(index, predictor, Number::default(), Trend::default)
    };
    let repeats = numbers
        .coded
        .iter()
        .filter(|&&index| residual(index as usize, Predictor::Last) == 0)
        .count();
    let screened = || {
        numbers
            .coded
            .iter()
            .skip(1)
            .step_by(numbers.coded.len() / 32 + 1)
    };
    let screen =
        |predictor| bit_lengths(screened().map(|&index| residual(index as usize, predictor)));
    let (probed, from_zero, from_last) = (
        screened().count() as u64,
        screen(Predictor::Zero),
        screen(Predictor::Last),
    );
    let mut best = None;
    for (predictor, guesses) in [
        (Predictor::Zero, false),
        (Predictor::Last, false),
        (Predictor::Zero, true),
    ] {
        if guesses && !(is_split && 16 * repeats > numbers.coded.len()) {
            continue;
        }
        // A predictor whose residuals are far longer than the other's need not be costed.
        let is_hopeless = match predictor {
            Predictor::Zero => !guesses && from_zero > from_last + 8 * probed,
            _ => from_last > from_zero + probed,
        };
        if is_hopeless {
            continue;
        }
        let (cost, counts) = numbers.cost(is_split, |index| {
            let is_guessed = guesses && residual(index, Predictor::Last) == 0;
            (!is_guessed).then(|| residual(index, predictor))
        });
        if best.is_none_or(|best| is_clearly_less(cost, best, Margin::Slight)) {
            best = Some(cost);
            model.prediction.set_numbers(predictor, guesses, counts);
        }
    }
    model.cost.numbers = best.unwrap_or(0);
}

/// The notations that some of `values` seem to have numbers in.
fn notations(bytes: &[u8], values: &[Span]) -> impl Iterator<Item = Notation> {
    let (mut probed, mut decimals, mut timestamps, mut hexes) = (0, 0, 0, 0);
    let mut finder = TimestampFinder::default();
    for value in values.iter().step_by(values.len().div_ceil(16)) {
        let text = &value.of(bytes)[..value.len().min(64)];
        probed += 1;
        let Some(digit) = text.iter().position(u8::is_ascii_digit) else {
            continue;
        };
        let is_hex =
            |pair: &[u8]| pair[0].is_ascii_digit() && matches!(pair[1] | 0x20, b'a'..=b'f');
        decimals += 1;
        timestamps += usize::from(
            finder
                .len_at(&bytes[..value.end()], value.start() + digit)
                .is_some(),
        );
        hexes += usize::from(text.windows(2).any(is_hex));
    }
    let usual = if 8 * timestamps > decimals {
        Notation::Timestamp
    } else {
        Notation::Decimal
    };
    [
        (4 * decimals > probed).then_some(usual),
        (4 * hexes > decimals).then_some(Notation::Hex),
    ]
    .into_iter()
    .flatten()
}

/// Whether values start far more like the last one than like any other. A start that they all
/// share costs next to nothing as text.
fn has_prefixes(bytes: &[u8], values: &[Span]) -> bool {
    let probed = values.len().min(64);
    let shared = |distance: usize| -> usize {
        let pairs = values[..probed].iter().zip(&values[distance..]);
        let pairs = pairs.filter(|(a, b)| !a.is_same(**b, bytes));
        pairs.map(|(a, b)| a.shared_start(*b, bytes)).sum()
    };
    let (near, far) = (shared(1), shared(values.len() / 2));
    let len: usize = values[..probed].iter().map(|value| value.len()).sum();
    near > far && 8 * (near - far) > len - far.min(len)
}
