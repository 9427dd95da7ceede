//! A column's next value.

use std::collections::BTreeMap;

use super::description::Description;
use super::sequence::{Sequence, Text};
use super::shape::Shape;
use crate::reference::Verdict;
use crate::reference::branches::{Branch, reach, reach_if};

/// An amount and a scale.
type Number = (i64, u8);

fn at_scale((mut amount, from): Number, to: u8) -> i64 {
    (from..to).for_each(|_| amount = amount.wrapping_mul(10));
    (to..from).for_each(|_| amount /= 10);
    amount
}

fn stir(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(32) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[derive(Clone, Default)]
struct Value {
    bytes: Vec<u8>,
    mark: u64,
    number: Option<Number>,
}

/// What a column holds after a value, and so what a slot does.
#[derive(Clone, Default)]
struct State {
    value: Value,
    shape: Vec<u8>,
    number: Number,
}

enum Told {
    Guess,
    Recalled(i64, Value),
    Spelt { difference: i64, keep: bool },
}

struct Column<'a> {
    description: Description<'a>,
    shapes: Sequence<Vec<u8>>,
    letters_of_numbers: Sequence<(i64, Value)>,
    last: State,
    numbers: Vec<Number>,
    /// With their checks.
    slots: BTreeMap<u64, (u64, State)>,
}

impl Column<'_> {
    /// The last number is 1 back.
    fn number(&self, back: usize) -> Number {
        self.numbers
            .len()
            .checked_sub(back)
            .map_or((0, 0), |index| self.numbers[index])
    }

    fn told(&mut self) -> Verdict<Told> {
        Ok(match self.letters_of_numbers.letter() {
            0 => Told::Guess,
            letter @ 3..547 => {
                let (group, keep, sign) =
                    ((letter - 3) / 4, (letter - 3) / 2 % 2, (letter - 3) % 2);
                let (start, width) = match group.checked_sub(16) {
                    None => (group, 0),
                    Some(later) => ((2 + later % 2) << (3 + later / 2), 3 + later / 2),
                };
                let magnitude = (start + self.description.positions.bits(width as u32)) as u64;
                reach_if(
                    magnitude > 0 && self.description.divisor > 1,
                    Branch::Divisor,
                );
                let size = magnitude.wrapping_mul(self.description.divisor) as i64;
                Told::Spelt {
                    difference: if sign == 1 { size.wrapping_neg() } else { size },
                    keep: keep == 1,
                }
            }
            letter => {
                let (difference, value) = self.letters_of_numbers.recall(letter, 547)?;
                Told::Recalled(difference, value)
            }
        })
    }
}

pub struct Columns<'a>(Vec<Column<'a>>);

impl<'a> Columns<'a> {
    pub fn new(
        descriptions: Vec<Description<'a>>,
        mut sequences: impl Iterator<Item = (Vec<usize>, usize)>,
    ) -> Self {
        let column = |description: Description<'a>| Column {
            shapes: Sequence::new(sequences.next().unwrap()),
            letters_of_numbers: Sequence::new(if description.origin > 0 {
                sequences.next().unwrap()
            } else {
                (Vec::new(), 0)
            }),
            description,
            last: State::default(),
            numbers: Vec::new(),
            slots: BTreeMap::new(),
        };
        Self(descriptions.into_iter().map(column).collect())
    }

    pub fn are_used_up(&self) -> bool {
        self.0
            .iter()
            .all(|column| column.shapes.is_used_up() && column.letters_of_numbers.is_used_up())
    }

    fn origin(&self, index: usize, guess: Number, scale: u8) -> i64 {
        let Description {
            origin, parameter, ..
        } = self.0[index].description;
        reach(Branch::Origin(origin));
        let number = |column: usize, back| at_scale(self.0[column].number(back), scale);
        match origin {
            1 => 0,
            2 => number(index, 1),
            3 => at_scale(guess, scale),
            4 => number(parameter, 1),
            5 => number(index, 1)
                .wrapping_add(number(parameter, 1))
                .wrapping_sub(number(parameter, 2)),
            _ => number(index, parameter),
        }
    }

    /// The value of the next shape. `told` gives its difference, or `None` for the guessed number.
    fn shaped(
        &mut self,
        index: usize,
        texts: &mut [Text],
        guess: &State,
        told: impl FnOnce(&mut Column) -> Verdict<Option<i64>>,
    ) -> Verdict<Value> {
        let column = &mut self.0[index];
        let Description {
            origin,
            text,
            source,
            ..
        } = column.description;
        let string = column
            .shapes
            .string(guess.shape.clone(), || texts[text].string())?;
        column.last.shape.clone_from(&string);
        let mut padded = string.clone();
        padded.resize(string.len().next_multiple_of(16), 0);
        let words = padded
            .as_chunks()
            .0
            .iter()
            .map(|&word| u64::from_le_bytes(word));
        let hash = words.fold(string.len() as u64, stir) >> 32 << 32;
        if string.is_empty() || origin == 0 && source.is_none() {
            return Ok(Value {
                bytes: string,
                mark: hash,
                number: None,
            });
        }
        let (shape, mut number) = (Shape::read(&string)?, None);
        if let Some(scale) = shape.scale(origin > 0)? {
            let amount = match told(column)? {
                None => at_scale(guess.number, scale),
                Some(difference) => self
                    .origin(index, guess.number, scale)
                    .wrapping_add(difference),
            };
            number = Some((amount, scale));
        }
        let amount = number.map_or(0, |number| number.0);
        let source =
            source.map(|(column, from, to)| (&self.0[column].last.value.bytes[..], from, to));
        Ok(Value {
            bytes: shape.value(amount, source)?,
            mark: hash ^ amount as u64,
            number,
        })
    }

    pub fn value(&mut self, index: usize, texts: &mut [Text]) -> Verdict<Vec<u8>> {
        let Description {
            ref keys,
            key_bits,
            guesses_shapes,
            keeps_values,
            ..
        } = self.0[index].description;
        reach(Branch::Keys(keys.len()));
        reach_if(guesses_shapes, Branch::GuessedShapes);
        reach_if(keeps_values, Branch::KeptValues);
        let marks = [0, 1].map(|key| keys.get(key).map_or(0, |&key| self.0[key].last.value.mark));
        let (hash, has_key) = (marks.into_iter().fold(0, stir), !keys.is_empty());
        let (slot, check) = (hash >> (64 - key_bits), ((hash >> 16) % (1 << 32)) | 1);
        let column = &mut self.0[index];
        let known = column
            .slots
            .get(&slot)
            .filter(|slot| slot.0 == check && has_key);
        let mut guess = known.map_or(&column.last, |slot| &slot.1).clone();
        if keeps_values || !guesses_shapes {
            guess.shape.clone_from(&column.last.shape);
        }

        let value = if keeps_values {
            match column.told()? {
                Told::Guess => guess.value,
                Told::Recalled(_, value) => value,
                Told::Spelt { difference, keep } => {
                    let value = self.shaped(index, texts, &guess, |_| Ok(Some(difference)))?;
                    if keep {
                        self.0[index].letters_of_numbers.keep((0, value.clone()))?;
                    }
                    value
                }
            }
        } else {
            self.shaped(index, texts, &guess, |column| match column.told()? {
                Told::Guess => Ok(None),
                Told::Recalled(difference, _)
                | Told::Spelt {
                    difference,
                    keep: false,
                } => Ok(Some(difference)),
                Told::Spelt {
                    difference,
                    keep: true,
                } => {
                    column
                        .letters_of_numbers
                        .keep((difference, Value::default()))?;
                    Ok(Some(difference))
                }
            })?
        };
        let column = &mut self.0[index];
        column.numbers.extend(value.number);
        (column.last.value, column.last.number) = (value.clone(), column.number(1));
        column.slots.insert(slot, (check, column.last.clone()));
        Ok(value.bytes)
    }
}
