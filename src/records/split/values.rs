//! Reading a column's values as shapes, and as the numbers that go into them.

use super::numerals::{Notation, Numeral, NumeralReader};
use super::pool::Pool;
use super::turns::Turns;
use crate::machine::simd::prefetch;
use crate::records::layout::Source;
use crate::records::predict::Number;
use crate::records::shape::slot;
use crate::records::span::Span;

/// A column's values lie far apart, so each is asked for this many turns early.
const AHEAD: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Plain,
    Numbers(Notation),
    /// Each value starts as the last one did.
    Stems,
    /// Values hold those of another column.
    Echoes(Source),
}

#[derive(Default)]
pub struct Values {
    /// For each value, the number of its shape. They count up in the order of first use.
    pub shapes: Vec<u32>,
    /// In the block for the plain form, and otherwise in `spelt`.
    pub strings: Vec<Span>,
    pub spelt: Option<Vec<u8>>,
    /// In a form with numbers, the column's last one after each value.
    numbers: Vec<i64>,
    /// Their scales, with `NO_NUMBER` where a value had none of its own.
    scales: Vec<u8>,
    lacks_a_number: bool,
    /// In a column that keeps whole values.
    pub wholes: Option<Wholes>,
}

/// A column's values, numbered in the order of first use.
pub struct Wholes {
    pub numbers: Vec<u32>,
    pub different: usize,
}

const NO_NUMBER: u8 = 0x80;

/// The different shapes of a column whose shapes are not its values.
#[derive(Default)]
struct Shapes {
    pool: Pool,
    spelt: Vec<u8>,
}

impl Shapes {
    #[inline(always)]
    fn number<const N: usize>(&mut self, parts: [&[u8]; N]) -> u32 {
        let (start, known) = (self.spelt.len(), self.pool.strings.len());
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            self.spelt.extend_from_slice(part);
        }
        let string = Span::new(start, self.spelt.len());
        // Strings are read a word at a time.
        self.spelt.extend([0; 8]);
        let number = self.pool.number(&self.spelt, string);
        self.spelt.truncate(if self.pool.strings.len() > known {
            string.end()
        } else {
            start
        });
        number
    }
}

impl Values {
    /// `columns` hold the values of the source, if the form has one.
    pub fn read(bytes: &[u8], values: &[Span], form: Form, columns: &[&[Span]]) -> Self {
        let mut read = Self {
            shapes: Vec::with_capacity(values.len()),
            ..Self::default()
        };
        let mut shapes = Shapes::default();
        let each = values.iter().enumerate().map(|(index, &value)| {
            prefetch(
                bytes,
                values.get(index + AHEAD).map_or(0, |later| later.start()),
            );
            value
        });
        match form {
            Form::Plain => read
                .shapes
                .extend(each.map(|value| shapes.pool.number(bytes, value))),
            Form::Numbers(notation) => read.read_numbers(bytes, each, notation, &mut shapes),
            Form::Stems => {
                let mut last: &[u8] = &[];
                read.shapes.extend(each.map(|value| {
                    let text = value.of(bytes);
                    let shared = shared_start(last, text);
                    let dropped = std::mem::replace(&mut last, text).len() - shared;
                    match u8::try_from(dropped + usize::from(slot::STEM)) {
                        Ok(stem) if shared > 0 => shapes.number([&[stem], &text[shared..]]),
                        _ => shapes.number([&[slot::NONE], text]),
                    }
                }));
            }
            Form::Echoes(source) => {
                let mut turns = Turns::new(columns[usize::from(source.column)]);
                read.shapes.extend(each.map(|value| {
                    let (text, echoed) = (value.of(bytes), turns.value_before(value).of(bytes));
                    match find_echo(text, echoed, source.swap) {
                        Some(place) => shapes.number([
                            &[slot::ECHO, place as u8],
                            &text[..place],
                            &text[place + echoed.len()..],
                        ]),
                        None => shapes.number([&[slot::NONE], text]),
                    }
                }));
            }
        }
        read.strings = shapes.pool.strings;
        read.spelt = (form != Form::Plain).then_some(shapes.spelt);
        read
    }

    #[inline(always)]
    fn read_numbers(
        &mut self,
        bytes: &[u8],
        values: impl ExactSizeIterator<Item = Span>,
        notation: Notation,
        shapes: &mut Shapes,
    ) {
        self.numbers.reserve_exact(values.len());
        self.scales.reserve_exact(values.len());
        let mut reader = NumeralReader::new(notation);
        let (mut last, mut last_shape, mut clock_changes) = (Numeral::default(), 0, 0);
        for value in values {
            let Some(numeral) = reader.read(bytes, value) else {
                self.shapes
                    .push(shapes.number([&[slot::NONE], value.of(bytes)]));
                self.numbers.push(last.number.value);
                self.scales.push(last.number.scale | NO_NUMBER);
                self.lacks_a_number = true;
                continue;
            };
            let is_same = |a: Span, b: Span| a.len | b.len == 0 || a.is_same(bytes, b, bytes);
            let is_as_last = numeral.head == last.head
                && clock_changes == reader.clock_changes
                && is_same(numeral.before, last.before)
                && is_same(numeral.behind, last.behind);
            if !is_as_last {
                let clock = &reader.clocks.last;
                last_shape = shapes.number([
                    &numeral.head[..numeral.head_len.into()],
                    numeral.before.of(bytes),
                    &clock.pattern[..if numeral.has_clock { clock.len } else { 0 }],
                    numeral.behind.of(bytes),
                ]);
            }
            (last, clock_changes) = (numeral, reader.clock_changes);
            self.shapes.push(last_shape);
            self.numbers.push(numeral.number.value);
            self.scales.push(numeral.number.scale);
        }
    }

    /// The values of the plain form, with each different one read as a shape and a number.
    pub fn with_numbers(self, bytes: &[u8], notation: Notation) -> Self {
        let firsts = Self::read(bytes, &self.strings, Form::Numbers(notation), &[]);
        let mut last = Number::default();
        let number = |&whole: &u32| {
            let (index, scale) = (whole as usize, firsts.scales[whole as usize]);
            last = if scale & NO_NUMBER == 0 {
                firsts.number_after(index + 1)
            } else {
                last
            };
            (last.value, last.scale | scale & NO_NUMBER)
        };
        let (numbers, scales) = self.shapes.iter().map(number).unzip();
        Self {
            shapes: self
                .shapes
                .iter()
                .map(|&whole| firsts.shapes[whole as usize])
                .collect(),
            numbers,
            scales,
            wholes: Some(Wholes {
                different: self.strings.len(),
                numbers: self.shapes,
            }),
            ..firsts
        }
    }

    pub fn has_numbers(&self) -> bool {
        !self.numbers.is_empty()
    }

    #[inline(always)]
    pub fn has_number_at(&self, index: usize) -> bool {
        self.scales[index] & NO_NUMBER == 0
    }

    /// The column's last number when it has had `count` values.
    #[inline(always)]
    pub fn number_after(&self, count: usize) -> Number {
        let index = count.wrapping_sub(1);
        match (self.numbers.get(index), self.scales.get(index)) {
            (Some(&value), Some(&scale)) => Number {
                value,
                scale: scale & !NO_NUMBER,
            },
            _ => Number::default(),
        }
    }

    /// Whether every value has a number.
    pub fn is_all_numbers(&self) -> bool {
        self.has_numbers() && !self.lacks_a_number
    }
}

pub fn shared_start(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// The place of `echoed` in `text`, with one byte value swapped for another.
#[inline(always)]
pub fn find_echo(text: &[u8], echoed: &[u8], [from, to]: [u8; 2]) -> Option<usize> {
    if !(2..=255).contains(&echoed.len()) {
        return None;
    }
    let matches = |(&byte, &echoed): (&u8, &u8)| byte == if echoed == from { to } else { echoed };
    // Few places are tried, which bounds the work on text that repeats itself.
    text.windows(echoed.len())
        .take(64)
        .position(|window| window.iter().zip(echoed).all(matches))
}
