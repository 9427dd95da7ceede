//! Carrying out a column's plan: the mirror of what the decoder does with its letters.

use super::letters::{self, AS_GUESSED};
use super::plans::{Guessing, Plan, Table};
use super::turns::Turns;
use crate::machine::simd::prefetch;
use crate::records::layout::{Key, Numbers, Sequence};
use crate::records::predict::{Memory, Number, Origin, stir_key};

pub struct Coded {
    pub key: Option<Key>,
    pub shapes: Sequence,
    /// The indices of the values whose shapes the text must hold, in order.
    pub new_shapes: Vec<u32>,
    pub numbers: Option<(Numbers, Sequence)>,
}

#[derive(Clone, Copy, Default)]
struct Guess {
    shape: u32,
    number: Number,
}

/// A key gets at most 2^`most_key_bits` slots.
pub fn code(table: Table, column: usize, plan: Plan, most_key_bits: u8) -> Coded {
    let (spans, values) = (table.spans[column], &table.values[column]);
    let key = plan.key.map(|(first, second)| {
        let different = |key: u16| {
            let values = &table.values[usize::from(key)];
            match &values.wholes {
                Some(wholes) => wholes.different,
                None if values.has_numbers() => values.shapes.len(),
                None => values.strings.len(),
            }
        };
        let keys = different(first).saturating_mul(second.map_or(1, different));
        let bits = (16 * keys.min(1 << 20))
            .min(2 * spans.len())
            .next_power_of_two()
            .ilog2() as u8;
        Key {
            first,
            second,
            bits: bits.min(most_key_bits),
            guesses_shapes: plan.shapes == Guessing::ByKey,
        }
    });
    let hashes = key.map(|key| key_hashes(table, column, key));
    let mut memory = key.map(|key| Memory::new(key.bits));
    let mut other_turns = Turns::new(match plan.origin {
        Origin::Other(other) | Origin::InStep(other) => table.spans[usize::from(other)],
        _ => &[],
    });
    let mut shapes = Vec::with_capacity(spans.len());
    let mut differences = Vec::with_capacity(if values.has_numbers() { spans.len() } else { 0 });
    let mut last = Guess {
        shape: u32::MAX,
        number: Number::default(),
    };
    for (index, &shape) in values.shapes.iter().enumerate() {
        let mut unkeyed = last;
        let guess = match (&mut memory, &hashes) {
            (Some(memory), Some(hashes)) => memory.slot(hashes[index], last),
            _ => &mut unkeyed,
        };
        let is_guessed = match plan.shapes {
            Guessing::Never => false,
            Guessing::Last => shape == last.shape,
            Guessing::ByKey => shape == guess.shape,
        };
        let has_number = values.has_numbers() && values.has_number_at(index);
        let number = values.number_after(index + 1);
        shapes.push(match &values.wholes {
            Some(_) if is_guessed && (!has_number || guess.number == number) => AS_GUESSED,
            Some(wholes) => wholes.numbers[index],
            None if is_guessed => AS_GUESSED,
            None => shape,
        });
        (last.shape, guess.shape) = (shape, shape);
        if has_number {
            let other = |other: u16| {
                table.values[usize::from(other)].trend_after(other_turns.count_before(spans[index]))
            };
            let origin =
                plan.origin
                    .value(number.scale, last.number, guess.number, other, |count| {
                        values.number_back(index, count)
                    });
            let is_guessed =
                plan.guesses_numbers && guess.number.at_scale(number.scale) == number.value;
            differences.push((!is_guessed).then_some(number.value.wrapping_sub(origin)));
            (last.number, guess.number) = (number, number);
        } else if values.wholes.is_some() {
            differences.push(None);
        }
    }
    let divisor = letters::divide(&mut differences);
    let numbers = |positions| Numbers {
        origin: plan.origin,
        keeps_values: values.wholes.is_some(),
        divisor,
        positions,
    };
    let Some(wholes) = &values.wholes else {
        let numbers = values
            .has_numbers()
            .then(|| letters::of_differences(&differences))
            .map(|(sequence, positions)| (numbers(positions), sequence));
        let (shapes, new_shapes) = letters::of_shapes(&shapes, values.strings.len());
        return Coded {
            key,
            shapes,
            new_shapes,
            numbers,
        };
    };
    let (sequence, positions, spelt_out) =
        letters::of_values(&shapes, wholes.different, &differences);
    let shapes: Vec<u32> = spelt_out
        .iter()
        .map(|&index| values.shapes[index as usize])
        .collect();
    let (shapes, new) = letters::of_shapes(&shapes, values.strings.len());
    let new_shapes = new
        .into_iter()
        .map(|index| spelt_out[index as usize])
        .collect();
    Coded {
        key,
        shapes,
        new_shapes,
        numbers: Some((numbers(positions), sequence)),
    }
}

fn key_hashes(table: Table, column: usize, key: Key) -> Vec<u64> {
    let mut hashes = vec![0; table.spans[column].len()];
    for key in [Some(key.first), key.second].into_iter().flatten() {
        let mut turns = Turns::new(table.spans[usize::from(key)]);
        for (index, (hash, &value)) in hashes.iter_mut().zip(table.spans[column]).enumerate() {
            prefetch(
                table.bytes,
                table.spans[column]
                    .get(index + 12)
                    .map_or(0, |later| later.start().saturating_sub(16)),
            );
            *hash = stir_key(*hash, turns.value_before(value), table.bytes);
        }
    }
    hashes
}
