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

#[derive(Clone)]
enum Told {
    Guess,
    Recalled(Vec<u8>, i64),
    Spelt { difference: i64, keep: bool },
}

struct Column<'a> {
    description: Description<'a>,
    shapes: Sequence<Vec<u8>>,
    letters_of_numbers: Sequence<(Vec<u8>, i64)>,
    value: Vec<u8>,
    shape: Vec<u8>,
    numbers: Vec<Number>,
    /// With their checks.
    slots: BTreeMap<u64, (u64, Vec<u8>, Number)>,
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
                let size = magnitude.wrapping_mul(self.description.divisor) as i64;
                Told::Spelt {
                    difference: if sign == 1 { size.wrapping_neg() } else { size },
                    keep: keep == 1,
                }
            }
            letter => {
                let (shape, amount) = self.letters_of_numbers.recall(letter, 547)?;
                Told::Recalled(shape, amount)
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
            value: Vec::new(),
            shape: Vec::new(),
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

    fn hash(&self, keys: &[usize]) -> u64 {
        let stir = |hash: u64, word: u64| {
            (hash.rotate_left(32) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let low_first = |bytes: &[u8]| {
            bytes
                .iter()
                .rev()
                .fold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        keys.iter().fold(0, |hash, &key| {
            let value = &self.0[key].value;
            let value = &value[value.len().saturating_sub(256)..];
            let words = value.chunks_exact(8);
            let last = low_first(words.remainder()) + ((value.len() as u64 % 256) << 56);
            stir(words.map(low_first).fold(hash, stir), last)
        })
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

    pub fn value(&mut self, index: usize, texts: &mut [Text]) -> Verdict<Vec<u8>> {
        let hash = self.hash(&self.0[index].description.keys);
        let column = &mut self.0[index];
        let Description {
            origin,
            text,
            key_bits,
            guesses_shapes,
            source,
            keeps_values,
            ..
        } = column.description;
        reach(Branch::Keys(column.description.keys.len()));
        reach_if(keeps_values, Branch::KeptValues);
        let (slot, check) = (hash >> (64 - key_bits), ((hash >> 16) % (1 << 32)) | 1);
        let known = column
            .slots
            .get(&slot)
            .filter(|slot| slot.0 == check && !column.description.keys.is_empty());
        let mut guessed_number = known.map_or(column.number(1), |slot| slot.2);
        let guessed_shape = known
            .filter(|_| guesses_shapes)
            .map_or(&column.shape, |slot| &slot.1)
            .clone();

        let mut told = if keeps_values {
            Some(column.told()?)
        } else {
            None
        };
        let string = match &told {
            Some(Told::Guess) => guessed_shape,
            Some(Told::Recalled(shape, _)) => shape.clone(),
            _ => column
                .shapes
                .string(guessed_shape, || texts[text].string())?,
        };
        let mut amount = 0;
        let value = if origin == 0 && source.is_none() {
            string.clone()
        } else {
            let shape = Shape::read(&string)?;
            if let Some(scale) = shape.scale(origin > 0)? {
                told = Some(told.map_or_else(|| column.told(), Ok)?);
                amount = match told.clone().unwrap() {
                    Told::Guess => at_scale(guessed_number, scale),
                    Told::Recalled(_, amount) if keeps_values => amount,
                    Told::Recalled(_, difference) | Told::Spelt { difference, .. } => self
                        .origin(index, guessed_number, scale)
                        .wrapping_add(difference),
                };
                guessed_number = (amount, scale);
                self.0[index].numbers.push(guessed_number);
            }
            shape.value(
                amount,
                source.map(|(column, from, to)| (&self.0[column].value[..], from, to)),
            )?
        };
        let column = &mut self.0[index];
        if let Some(Told::Spelt {
            difference,
            keep: true,
        }) = told
        {
            column.letters_of_numbers.keep((
                string.clone(),
                if keeps_values { amount } else { difference },
            ))?;
        }
        column
            .slots
            .insert(slot, (check, string.clone(), guessed_number));
        (column.shape, column.value) = (string, value.clone());
        Ok(value)
    }
}
