//! From a layout back to the bytes of its block.

mod print;
mod strings;

use self::print::{MALFORMED, Printer, SPARE, Shape};
use self::strings::{STEP, Strings};
use super::layout::{
    FIRST_NAMED_COLUMN, Key, Layout, NEXT_COLUMN, NO_COLUMN, Numbers, Sequence, Source,
};
use super::predict::{FURTHEST_BACK, Memory, Number, Trend, stir_key};
use super::shape::{
    FIRST_KEPT_DIFFERENCE, FIRST_KEPT_STRING, FIRST_SPELT, GUESSED, NEW, NEW_KEPT, NEXT_KEPT,
    PREVIOUS_KEPT, group_start, slot,
};
use super::span::Span;
use crate::bits::raw::BitReader;
use crate::bits::{Corrupt, ensure};
use crate::machine::buffer::Buffer;
use crate::machine::simd::{prefetch, with_simd};

/// A sequence, and the values that it has kept so far.
struct Reader<'a, T> {
    letters: std::slice::Iter<'a, u16>,
    kept: Vec<T>,
    most_kept: usize,
    /// The index behind that of the value recalled last.
    next_kept: usize,
}

impl<'a, T: Copy> Reader<'a, T> {
    fn new(sequence: &'a Sequence, first_kept: u16) -> Self {
        let most_kept = sequence.size - usize::from(first_kept);
        Self {
            letters: sequence.letters.iter(),
            kept: Vec::with_capacity(most_kept),
            most_kept,
            next_kept: 0,
        }
    }

    #[inline(always)]
    fn letter(&mut self) -> u16 {
        // The CPU follows only a few dozen streams by itself.
        prefetch(self.letters.as_slice(), 32);
        self.letters.next().map_or(GUESSED, |&letter| letter)
    }

    /// The value of a letter that recalls one.
    #[inline(always)]
    fn recall(&mut self, letter: u16, first_kept: u16) -> Result<T, Corrupt> {
        let index = match letter {
            NEXT_KEPT => self.next_kept,
            PREVIOUS_KEPT => self.next_kept.wrapping_sub(2),
            _ => usize::from(letter - first_kept),
        };
        self.next_kept = index.wrapping_add(1);
        self.kept
            .get(index)
            .copied()
            .ok_or(Corrupt("a value is recalled before it is kept"))
    }

    fn keep(&mut self, value: T) -> Result<(), Corrupt> {
        ensure(
            self.kept.len() < self.most_kept,
            "a sequence keeps too many values",
        )?;
        self.kept.push(value);
        Ok(())
    }

    /// The next shape or piece.
    #[inline(always)]
    fn string(&mut self, guess: T, new: impl FnOnce() -> Result<T, Corrupt>) -> Result<T, Corrupt> {
        match self.letter() {
            GUESSED => Ok(guess),
            letter @ (NEW | NEW_KEPT) => {
                let value = new()?;
                if letter == NEW_KEPT {
                    self.keep(value)?;
                }
                Ok(value)
            }
            letter => self.recall(letter, FIRST_KEPT_STRING),
        }
    }

    fn is_read(&self) -> bool {
        self.letters.len() == 0
    }
}

struct NumberReader<'a> {
    /// Keeps a shape and its number, or else a difference.
    differences: Reader<'a, (Span, i64)>,
    positions: BitReader<'a>,
    plan: &'a Numbers,
    /// A ring of the last numbers, and how many there have been.
    past: Box<[Number; FURTHEST_BACK as usize]>,
    count: usize,
}

/// What a letter of the numbers says.
#[derive(Clone, Copy)]
enum Told {
    Guessed,
    Value { shape: Span, number: i64 },
    Difference { difference: i64, is_kept: bool },
}

impl NumberReader<'_> {
    #[inline(always)]
    fn next(&mut self) -> Result<Told, Corrupt> {
        Ok(match self.differences.letter() {
            GUESSED => Told::Guessed,
            letter @ FIRST_SPELT..FIRST_KEPT_DIFFERENCE => {
                let spelt = letter - FIRST_SPELT;
                let (start, width) = group_start(spelt / 4);
                let mut magnitude = start | u64::from(self.positions.take(width.min(32)));
                if width > 32 {
                    magnitude |= u64::from(self.positions.take(width - 32)) << 32;
                }
                let size = magnitude.wrapping_mul(self.plan.divisor) as i64;
                let difference = if spelt & 1 == 0 {
                    size
                } else {
                    size.wrapping_neg()
                };
                Told::Difference {
                    difference,
                    is_kept: spelt & 2 != 0,
                }
            }
            letter => match self.differences.recall(letter, FIRST_KEPT_DIFFERENCE)? {
                (shape, number) if self.plan.keeps_values => Told::Value { shape, number },
                (_, difference) => Told::Difference {
                    difference,
                    is_kept: false,
                },
            },
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Guess {
    shape: Span,
    number: Number,
}

/// What other columns may look at.
#[derive(Clone, Copy, Default)]
struct Latest {
    /// In the output.
    value: Span,
    trend: Trend,
}

struct ColumnReader<'a> {
    shapes: Reader<'a, Span>,
    last_shape: Span,
    text: u8,
    has_slots: bool,
    key: Option<(Key, Memory<Guess>)>,
    source: Option<Source>,
    numbers: Option<NumberReader<'a>>,
}

impl ColumnReader<'_> {
    /// Prints the next value of this column, which is the one at `index`.
    #[inline(always)]
    fn print(
        &mut self,
        index: usize,
        latest: &mut [Latest],
        strings: &mut Strings,
        printer: &mut Printer,
    ) -> Result<(), Corrupt> {
        if !self.has_slots && self.key.is_none() {
            self.last_shape = self
                .shapes
                .string(self.last_shape, || strings.next(self.text))?;
            latest[index].value = Span {
                start: printer.at as u32,
                len: self.last_shape.len,
            };
            return printer.copy(&strings.bytes, self.last_shape);
        }
        let last = latest[index].trend.last;
        let mut unkeyed = Guess {
            shape: self.last_shape,
            number: last,
        };
        let (guess, guessed_shape) = match &mut self.key {
            None => (&mut unkeyed, self.last_shape),
            Some((key, memory)) => {
                let stirred = |hash, column: u16| {
                    stir_key(hash, latest[usize::from(column)].value, printer.out)
                };
                let hash = stirred(0, key.first);
                let guess = memory.slot(
                    key.second.map_or(hash, |second| stirred(hash, second)),
                    unkeyed,
                );
                let shape = if key.guesses_shapes {
                    guess.shape
                } else {
                    self.last_shape
                };
                (guess, shape)
            }
        };
        let mut told = match &mut self.numbers {
            Some(numbers) if numbers.plan.keeps_values => Some(numbers.next()?),
            _ => None,
        };
        let string = match told {
            Some(Told::Guessed) => guessed_shape,
            Some(Told::Value { shape, .. }) => shape,
            _ => self
                .shapes
                .string(guessed_shape, || strings.next(self.text))?,
        };
        let has_last_shape = string == self.last_shape;
        (self.last_shape, guess.shape) = (string, string);
        let (strings, start) = (&strings.bytes[..], printer.at);
        if !self.has_slots {
            printer.copy(strings, string)?;
        } else {
            let (shape, mut value) = (Shape::read(string, strings)?, 0);
            if let Some(scale) = shape.scale()? {
                let numbers = self.numbers.as_mut().ok_or(Corrupt(MALFORMED))?;
                value = match *told.insert(match told {
                    Some(told) => told,
                    None => numbers.next()?,
                }) {
                    Told::Guessed => guess.number.at_scale(scale),
                    Told::Value { number, .. } => number,
                    Told::Difference { difference, .. } => {
                        let other = |column: u16| latest[usize::from(column)].trend;
                        let back = |back: usize| {
                            numbers.past[numbers.count.wrapping_sub(back) % numbers.past.len()]
                        };
                        numbers
                            .plan
                            .origin
                            .value(scale, last, guess.number, other, back)
                            .wrapping_add(difference)
                    }
                };
                guess.number = Number { value, scale };
                numbers.past[numbers.count % numbers.past.len()] = guess.number;
                numbers.count += 1;
                latest[index].trend = Trend {
                    last: guess.number,
                    before: last,
                };
                let printed = latest[index].value;
                if has_last_shape && value == last.value && printed.len() <= STEP {
                    printer.again(printed)?;
                } else {
                    printer.number(strings, &shape, value)?;
                }
            } else if shape.slot == slot::NONE {
                printer.copy(strings, shape.text)?;
            } else {
                let source = self.source.ok_or(Corrupt(MALFORMED))?;
                printer.copying(
                    strings,
                    &shape,
                    latest[usize::from(source.column)].value,
                    source.swap,
                )?;
            }
            if let (
                Some(Told::Difference {
                    difference,
                    is_kept: true,
                }),
                Some(numbers),
            ) = (told, &mut self.numbers)
            {
                numbers.differences.keep((
                    string,
                    if numbers.plan.keeps_values {
                        value
                    } else {
                        difference
                    },
                ))?;
            }
        }
        latest[index].value = Span::new(start, printer.at);
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Piece {
    text: Span,
    /// Behind the last column if no value follows.
    column: u16,
}

/// The `len` bytes that `layout` stands for. Its parts have the lengths that its table states.
pub fn join(layout: Layout, len: usize) -> Result<Buffer<u8>, Corrupt> {
    const BAD_LINK: &str = "a piece has no column";
    let mut strings = Strings::new(layout.texts);
    let mut sequences = layout.sequences.iter();
    let mut next_sequence = || sequences.next().expect("the table lists every sequence");
    let mut skeleton = Reader::new(next_sequence(), FIRST_KEPT_STRING);
    let mut links = next_sequence().letters.iter();
    let columns = layout.columns.iter().map(|column| ColumnReader {
        shapes: Reader::new(next_sequence(), FIRST_KEPT_STRING),
        last_shape: Span::default(),
        text: column.text,
        has_slots: column.source.is_some() || column.numbers.is_some(),
        key: column.key.map(|key| (key, Memory::new(key.bits))),
        source: column.source,
        numbers: column.numbers.as_ref().map(|plan| NumberReader {
            differences: Reader::new(next_sequence(), FIRST_KEPT_DIFFERENCE),
            positions: BitReader::new(&plan.positions),
            plan,
            past: Box::default(),
            count: 0,
        }),
    });
    let mut columns: Vec<_> = columns.collect();
    let mut latest = vec![Latest::default(); columns.len()];
    let mut out = Buffer::zeroed(len + SPARE);
    with_simd!(_ => {
        let mut printer = Printer { out: &mut out, at: 0 };
        let mut piece = Piece { text: Span::default(), column: u16::MAX };
        let mut named = 0;
        while !skeleton.is_read() {
            piece = skeleton.string(piece, || {
                let column = match *links.next().ok_or(Corrupt(BAD_LINK))? {
                    NO_COLUMN => u16::MAX,
                    NEXT_COLUMN => {
                        ensure(named < columns.len(), BAD_LINK)?;
                        named += 1;
                        named as u16 - 1
                    }
                    link => {
                        ensure(usize::from(link - FIRST_NAMED_COLUMN) < named, BAD_LINK)?;
                        link - FIRST_NAMED_COLUMN
                    }
                };
                Ok(Piece { text: strings.next(0)?, column })
            })?;
            printer.copy(&strings.bytes, piece.text)?;
            let index = usize::from(piece.column);
            if let Some(column) = columns.get_mut(index) {
                column.print(index, &mut latest, &mut strings, &mut printer)?;
            }
        }
        ensure(printer.at == len, "the records are shorter than their block")
    })?;
    let is_read = |column: &ColumnReader| {
        column.shapes.is_read()
            && column
                .numbers
                .as_ref()
                .is_none_or(|numbers| numbers.differences.is_read())
    };
    ensure(
        links.len() == 0 && columns.iter().all(is_read),
        "a sequence has letters left over",
    )?;
    strings.finish()?;
    out.truncate(len);
    Ok(out)
}
