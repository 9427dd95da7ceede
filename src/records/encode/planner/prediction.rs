//! Predicting a column from the columns before it: by a copy, by another's number, or by a key.

use super::sample::Scale;
use super::series::{ColumnModel, Cost, Margin, Numbers, Series, bit_lengths, is_clearly_less};
use super::symbols::previous_indices;
use crate::bits::cost::BIT;
use crate::bits::hash::mix;
use crate::records::encode::index::Index;
use crate::records::encode::plan::Form;
use crate::records::encode::precedence::counts_before;
use crate::records::encode::router::Routed;
use crate::records::encode::templates::find_copy;
use crate::records::layout::{CopySource, Key, MAX_KEY_BITS};
use crate::records::predict::{FURTHEST_BACK, Number, Predictor, Trend};
use crate::records::span::Span;

/// A copy may have its spaces replaced in these ways, as when a name becomes an address.
const SWAPS: [[u8; 2]; 4] = [*b"  ", *b" _", *b" -", *b" +"];
/// Copies and predictors are screened on about this many values.
const SCREENED_VALUES: usize = 32;

/// The search for one column's best prediction.
pub struct Search<'a> {
    pub bytes: &'a [u8],
    pub scale: Scale,
    pub columns: &'a [&'a Series],
    pub own: u16,
    /// The columns that it may read, the nearest first. It may be among them.
    pub neighbours: &'a [u16],
    /// How many of the keys that guess best are costed, alone and in pairs.
    pub keys_tried: usize,
}

/// A key, and what it guesses.
struct Guesses {
    key: (u16, Option<u16>),
    /// For each value, the number that stands for the key's value there, and the index of the
    /// earlier value that is guessed.
    contexts: Vec<u32>,
    indices: Vec<u32>,
    /// How many of the guesses are right.
    hits: usize,
}

/// For each column, the columns that it may read: itself, and then those of the fields just before
/// its middle value, the nearest first. There are at most `max_count` in all.
pub fn neighbours(routed: &[Routed], columns: &[&Series], max_count: usize) -> Vec<Vec<u16>> {
    const REACH: usize = 64;
    let of_column = |(own, series): (u16, &&Series)| {
        let middle = series.values[series.values.len() / 2];
        let at = routed.partition_point(|field| field.value.start < middle.start);
        let mut found = vec![own];
        for field in routed[at.saturating_sub(REACH)..at].iter().rev() {
            if found.len() < max_count && !found.contains(&field.column) {
                found.push(field.column);
            }
        }
        found
    };
    (0..).zip(columns).map(of_column).collect()
}

impl Search<'_> {
    fn series(&self) -> &Series {
        self.columns[usize::from(self.own)]
    }

    /// A model that is cheaper than the column's own, if there is one.
    pub fn best(&self) -> Option<ColumnModel> {
        let Series {
            model, runner_up, ..
        } = self.series();
        let best = self.better_than(model, || self.as_copy());
        let to_beat = best.as_ref().unwrap_or(model).cost.total();
        let rival = runner_up
            .as_ref()
            .and_then(|numbers| self.better_than(numbers, || None));
        rival
            .filter(|rival| is_clearly_less(rival.cost.total(), to_beat, Margin::Wide))
            .or(best)
    }

    /// `usual` with another predictor, or the `other` model, perhaps with a key, if that is cheaper.
    fn better_than(
        &self,
        usual: &ColumnModel,
        other: impl FnOnce() -> Option<ColumnModel>,
    ) -> Option<ColumnModel> {
        // A key costs a few bytes and some time.
        let penalty = 64 * BIT / self.scale.factor + self.series().values.len() as u64 * BIT / 48;
        if usual.cost.total() <= 2 * penalty {
            return None;
        }
        let unkeyed = [self.with_other_predictor(usual), other()]
            .into_iter()
            .flatten();
        let unkeyed = unkeyed.min_by_key(|model| model.cost.total());
        let base = unkeyed.as_ref().unwrap_or(usual);
        let keyed = (self.keys_tried > 0 && base.cost.total() > 2 * penalty)
            .then(|| self.with_key(base))
            .flatten();
        let pays = |keyed: &ColumnModel| {
            is_clearly_less(
                keyed.cost.total() + penalty,
                base.cost.total(),
                Margin::Slight,
            )
        };
        keyed.filter(pays).or(unkeyed)
    }

    /// For each of `values`, how many values of the column `other` come before it.
    fn earlier_counts(
        &self,
        values: impl Iterator<Item = Span>,
        other: u16,
    ) -> impl Iterator<Item = usize> {
        let others = &self.columns[usize::from(other)].values;
        counts_before(values.map(|value| value.start), others, |other| other.start)
    }

    /// For each of `values`, the last value of `other` before it.
    fn latest_values(
        &self,
        values: impl Iterator<Item = Span>,
        other: u16,
    ) -> impl Iterator<Item = Span> {
        let others = &self.columns[usize::from(other)].values;
        self.earlier_counts(values, other).map(|count| {
            others
                .get(count.wrapping_sub(1))
                .copied()
                .unwrap_or_default()
        })
    }

    /// The column as a copy of a neighbour, if that is cheaper.
    pub fn as_copy(&self) -> Option<ColumnModel> {
        let (series, bytes) = (self.series(), self.bytes);
        if 8 * series.wholes.distinct < series.values.len()
            && series.model.cost.strings < series.model.cost.letters / 8
        {
            return None;
        }
        // A plain number is predicted at least as well, and other columns can then predict from it too.
        let Cost {
            letters,
            strings,
            numbers,
        } = series.model.cost;
        let source = (letters + strings > numbers / 4).then(|| self.copy_source())??;
        let mut copied = self.latest_values(series.values.iter().copied(), source.column);
        let model =
            series.with_templates(Form::Copy(source), self.scale, |templates, value, room| {
                templates.of_copy(
                    bytes,
                    value,
                    copied.next().unwrap_or_default(),
                    source.swap,
                    room,
                )
            });
        is_clearly_less(
            model.cost.total(),
            series.model.cost.total(),
            Margin::VeryWide,
        )
        .then_some(model)
    }

    /// The neighbour whose values make up most of these, if that is a fair share.
    fn copy_source(&self) -> Option<CopySource> {
        let strings = &self.series().strings;
        let probed = || {
            strings
                .iter()
                .step_by(strings.len().div_ceil(SCREENED_VALUES / 2))
                .copied()
        };
        let mut best = (probed().map(|value| value.len()).sum::<usize>() / 12, None);
        for &column in self.neighbours {
            let mut covered = [0; SWAPS.len()];
            for (value, copied) in probed().zip(self.latest_values(probed(), column)) {
                let (text, copied) = (value.of(self.bytes), copied.of(self.bytes));
                if copied.len() < 3 || copied.len() > text.len() {
                    continue;
                }
                let (unswapped, may_swap) =
                    (find_copy(text, copied, SWAPS[0]), copied.contains(&b' '));
                for (covered, swap) in covered.iter_mut().zip(SWAPS) {
                    let found = if may_swap {
                        find_copy(text, copied, swap)
                    } else {
                        unswapped
                    };
                    *covered += found.map_or(0, |_| copied.len());
                }
            }
            for (covered, swap) in covered.into_iter().zip(SWAPS) {
                if covered > best.0 {
                    best = (covered, Some(CopySource { column, swap }));
                }
            }
        }
        best.1
    }

    /// The residuals of the values at `indices` under a `predictor` that needs no guess.
    fn residuals<'b>(
        &'b self,
        numbers: &'b Numbers,
        indices: impl Iterator<Item = usize> + Clone + 'b,
        predictor: Predictor,
    ) -> impl Iterator<Item = i64> + 'b {
        let other = predictor.other().unwrap_or(self.own);
        let others = self.columns[usize::from(other)].model.numbers.as_ref();
        let earlier_counts = self.earlier_counts(
            indices.clone().map(|index| self.series().values[index]),
            other,
        );
        indices.zip(earlier_counts).map(move |(index, count)| {
            let trend = || {
                others
                    .map(|others| others.trend_after(count))
                    .unwrap_or_default()
            };
            numbers.residual(index, predictor, Number::default(), trend)
        })
    }

    /// The cost of the numbers of `model`, which is spent only on new values if it has whole ones.
    fn numbers_cost(
        &self,
        model: &ColumnModel,
        residual: impl FnMut(usize) -> Option<i64>,
    ) -> Option<(u64, bool)> {
        let is_split = matches!(model.form, Form::Numbers(_));
        let (cost, counts) = model.numbers.as_ref()?.cost(is_split, residual);
        Some((
            if is_split {
                cost
            } else {
                self.series().wholes.share_of(cost)
            },
            counts,
        ))
    }

    fn with_other_predictor(&self, usual: &ColumnModel) -> Option<ColumnModel> {
        let numbers = usual.numbers.as_ref()?;
        if usual.cost.numbers <= numbers.coded.len() as u64 * BIT / 4 {
            return None;
        }
        let others = self.neighbours.iter().flat_map(|&other| {
            let others = self.columns[usize::from(other)].model.numbers.as_ref();
            [
                (others.is_some() && other != self.own).then_some(Predictor::Other(other)),
                others
                    .is_some_and(|others| others.are_in_all_values)
                    .then_some(Predictor::InStep(other)),
            ]
        });
        let is_flat = numbers.are_in_all_values && self.follows_itself();
        let backs = (2..=FURTHEST_BACK).filter(|_| is_flat).map(Predictor::Back);
        let coded = || numbers.coded.iter().map(|&index| index as usize);
        let step = numbers.coded.len().div_ceil(SCREENED_VALUES);
        let screen = |predictor| {
            bit_lengths(self.residuals(numbers, coded().skip(step / 2).step_by(step), predictor))
        };
        let (bits, predictor) = others
            .flatten()
            .chain(backs)
            .map(|predictor| (screen(predictor), predictor))
            .min_by_key(|&(bits, _)| bits)?;
        if bits >= screen(usual.prediction.predictor) {
            return None;
        }
        let mut residuals = self.residuals(numbers, coded(), predictor);
        let (cost, counts) = self.numbers_cost(usual, |_| residuals.next())?;
        is_clearly_less(cost, usual.cost.numbers, Margin::Usual).then(|| {
            let mut model = usual.clone();
            model.prediction.set_numbers(predictor, false, counts);
            model.cost.numbers = cost;
            model
        })
    }

    /// Whether its values stand close together, as in a list `x, y, z, x, y, z`. Only there is a number
    /// best predicted from one that is a few further back.
    fn follows_itself(&self) -> bool {
        let values = &self.series().values;
        let probed = &values[..values.len().min(SCREENED_VALUES)];
        2 * probed
            .windows(2)
            .filter(|pair| pair[1].start - pair[0].start < pair[0].len + 32)
            .count()
            > probed.len()
    }

    /// The guesses that `key` makes for the symbols in `guessed`. For each symbol, `contexts` has
    /// the number of the key's value there, which is below `different`.
    fn guesses(
        &self,
        key: (u16, Option<u16>),
        contexts: Vec<u32>,
        different: usize,
        guessed: &[u32],
    ) -> Guesses {
        let (mut latest, mut hits) = (vec![u32::MAX; different], 0);
        let guess = |(index, &context): (u32, &u32)| {
            let earlier = std::mem::replace(&mut latest[context as usize], index);
            let earlier = if earlier == u32::MAX {
                index.wrapping_sub(1)
            } else {
                earlier
            };
            hits += usize::from(guessed.get(earlier as usize) == Some(&guessed[index as usize]));
            earlier
        };
        let indices = (0..).zip(&contexts).map(guess).collect();
        Guesses {
            key,
            contexts,
            indices,
            hits,
        }
    }

    fn with_key(&self, base: &ColumnModel) -> Option<ColumnModel> {
        let series = self.series();
        let guessed = match base.form {
            Form::Prefix | Form::Copy(_) => &base.templates.as_ref()?.numbers,
            Form::Numbers(_) if base.cost.letters > base.cost.numbers => {
                &base.templates.as_ref()?.numbers
            }
            _ => &series.wholes.numbers,
        };
        let single = |&key: &u16| {
            let wholes = &self.columns[usize::from(key)].wholes;
            // A key that never comes again guesses nothing.
            (wholes.distinct > 1 && 16 * wholes.distinct < 15 * wholes.numbers.len()).then(|| {
                let context = |count: usize| {
                    wholes
                        .numbers
                        .get(count.wrapping_sub(1))
                        .map_or(0, |number| number + 1)
                };
                let contexts = self
                    .earlier_counts(series.values.iter().copied(), key)
                    .map(context)
                    .collect();
                self.guesses((key, None), contexts, wholes.distinct + 1, guessed)
            })
        };
        let mut singles: Vec<Guesses> = self.neighbours.iter().filter_map(single).collect();
        singles.sort_by_key(|single| std::cmp::Reverse(single.hits));
        let first = singles.first()?;
        let pair = |second: &Guesses| {
            let (mut index, mut different) = (Index::with_capacity(256), 0);
            let context = |(&a, &b): (&u32, &u32)| {
                let number =
                    index.get_or_insert((mix(mix(0, a.into()), b.into()) >> 32) as u32, different);
                different = different.max(number + 1);
                number as u32
            };
            let contexts = first
                .contexts
                .iter()
                .zip(&second.contexts)
                .map(context)
                .collect();
            self.guesses(
                (first.key.0, Some(second.key.0)),
                contexts,
                different,
                guessed,
            )
        };
        let best_pair = singles[1..]
            .iter()
            .take(2 * self.keys_tried - 2)
            .map(pair)
            .max_by_key(|pair| pair.hits);
        let misses = |guesses: &Guesses| (guessed.len() - guesses.hits) as u64;
        let best_pair =
            best_pair.filter(|pair| is_clearly_less(misses(pair), misses(first), Margin::Narrow));
        let repeats = guessed.windows(2).filter(|pair| pair[0] == pair[1]).count();
        let for_hits = singles
            .iter()
            .take(self.keys_tried)
            .chain(&best_pair)
            .filter(|guesses| guesses.hits > repeats + guessed.len() / 128);
        let as_hits = for_hits.map(|guesses| self.keyed(base, guesses, base.prediction.predictor));
        let as_predictions = self
            .closest(base, &singles)
            .map(|guesses| self.keyed(base, guesses, Predictor::Guess));
        as_hits
            .chain(as_predictions)
            .min_by_key(|model| model.cost.total())
    }

    /// The key whose guesses come closest to the numbers, if they come closer than the last ones do.
    fn closest<'b>(&self, base: &ColumnModel, singles: &'b [Guesses]) -> Option<&'b Guesses> {
        let numbers = base
            .numbers
            .as_ref()
            .filter(|_| matches!(base.form, Form::Numbers(_)))?;
        let screen = |indices: &[u32]| {
            let later = &numbers.coded[numbers.coded.len() / 2..];
            bit_lengths(
                later
                    .iter()
                    .step_by(later.len().div_ceil(4 * SCREENED_VALUES).max(1))
                    .map(|&index| {
                        let guess = numbers.after(indices[index as usize].wrapping_add(1) as usize);
                        numbers.residual(index as usize, Predictor::Guess, guess, Trend::default)
                    }),
            )
        };
        let (bits, best) = singles
            .iter()
            .map(|guesses| (screen(&guesses.indices), guesses))
            .min_by_key(|&(bits, _)| bits)?;
        is_clearly_less(
            bits,
            screen(&previous_indices(numbers.latest.len())),
            Margin::Usual,
        )
        .then_some(best)
    }

    /// `base` with a key, and with its numbers predicted by `predictor`.
    fn keyed(&self, base: &ColumnModel, guesses: &Guesses, predictor: Predictor) -> ColumnModel {
        let (series, mut model) = (self.series(), base.clone());
        let is_split = matches!(base.form, Form::Numbers(_));
        let letters = base
            .templates
            .as_ref()
            .unwrap_or(&series.wholes)
            .letters_cost(Some(&guesses.indices));
        let guesses_templates = !is_split || letters < base.cost.letters;
        if guesses_templates {
            (model.cost.letters, model.prediction.guesses_templates) = (letters, true);
        }
        if let Some(numbers) = base.numbers.as_ref().filter(|_| is_split) {
            let guesses_numbers = predictor != Predictor::Guess;
            let mut usual = self.residuals(
                numbers,
                numbers.coded.iter().map(|&index| index as usize),
                predictor,
            );
            let costed = self.numbers_cost(base, |index| {
                let guess = numbers.after(guesses.indices[index].wrapping_add(1) as usize);
                let from_guess = numbers.residual(index, Predictor::Guess, guess, Trend::default);
                match guesses_numbers {
                    true => usual.next().filter(|_| from_guess != 0),
                    false => Some(from_guess),
                }
            });
            if let Some((cost, counts)) = costed.filter(|&(cost, _)| cost < base.cost.numbers) {
                model
                    .prediction
                    .set_numbers(predictor, guesses_numbers, counts);
                model.cost.numbers = cost;
            } else {
                // The guess is now the key's, and no longer the last number.
                model.prediction.guesses_numbers = false;
            }
        }
        let (first, second) = guesses.key;
        let different = |key: u16| self.columns[usize::from(key)].wholes.distinct_in_block;
        let keys = different(first).saturating_mul(second.map_or(1, different));
        let slots =
            (16 * keys.min(1 << MAX_KEY_BITS)).min(series.values.len() as u64 * self.scale.factor);
        let bits = (slots.next_power_of_two().ilog2() as u8).clamp(6, MAX_KEY_BITS);
        model.prediction.key = Some(Key {
            first,
            second,
            bits,
            guesses_templates,
        });
        model
    }
}
