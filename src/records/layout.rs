//! A block of records as the parts that a method codes, and the table that describes them.
//!
//! The format freezes the table's bytes and every limit in this file.

use super::predict::{FURTHEST_BACK, Predictor};
use super::template::{FIRST_NUMBER_ENTRY, FIRST_STRING_ENTRY, MAX_ENTRIES};
use crate::bits::sections::{Input, put_number, put_section};
use crate::bits::{Corrupt, ensure};

pub const MAX_COLUMNS: usize = 4096;
pub const MAX_TEXTS: usize = 16;
pub const MAX_KEY_BITS: u8 = 18;

/// The index of the links among the sequences. They alone have no value table.
pub const LINKS: usize = 1;
/// The link of a piece that no value follows.
pub const NO_COLUMN: u16 = 0;
/// The link to the first column that no link has named yet.
pub const NEXT_COLUMN: u16 = 1;
/// The link to column 0 once that has been named. Those to the other columns follow.
pub const FIRST_NAMED_COLUMN: u16 = 2;

/// One or two columns whose last values select a guess from a key table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub first: u16,
    pub second: Option<u16>,
    /// The key table has 2^`bits` slots.
    pub bits: u8,
    /// Without this, the key guesses only numbers, and the guessed template is the last one.
    pub guesses_templates: bool,
}

impl Key {
    pub fn columns(self) -> impl Iterator<Item = u16> {
        [self.first].into_iter().chain(self.second)
    }
}

/// The column whose last value fills the placeholders of copies and of front coding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CopySource {
    pub column: u16,
    /// In the copy, each byte equal to the first of these becomes the second.
    pub swap: [u8; 2],
}

/// How a column's numbers are coded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numbers {
    pub predictor: Predictor,
    /// Whether the entries and the guess are whole values, and not residuals and numbers. Each value
    /// then takes a letter of the numbers, and only one with a residual takes a template too.
    /// The predictor cannot then be the guess.
    pub whole_values: bool,
    /// Each residual is multiplied by this.
    pub divisor: u64,
    /// The extra bits of the residuals: the position of each magnitude in its group.
    pub positions: Vec<u8>,
}

/// The description of a column. Its templates have placeholders only if it has a source or numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Column {
    /// The index of the text that holds its new templates.
    pub text: u8,
    pub key: Option<Key>,
    pub source: Option<CopySource>,
    pub numbers: Option<Numbers>,
}

pub struct Sequence<L = Vec<u16>> {
    pub letters: L,
    /// The size of the letters' alphabet.
    pub size: usize,
}

/// A block of records, taken apart.
pub struct Layout {
    pub columns: Vec<Column>,
    /// The strings of new pieces and templates, in the order of the block. Pieces are in the first.
    pub texts: Vec<Vec<u8>>,
    /// First comes the skeleton, and then the links, which give each new piece its column. Then come
    /// each column's templates and, if it has any, its numbers.
    pub sequences: Vec<Sequence>,
}

/// What is left of the memory that a block's parts may take. It keeps a small crafted table from
/// asking a decoder for much more than the block's length.
pub struct Allowance {
    memory: usize,
    text: usize,
    /// The most letters in any one sequence, since decoding it takes memory by its length.
    letters: usize,
}

impl Allowance {
    const EXCEEDED: &str = "the records are too large for their block";
    // The bytes of the allowance that one of each takes.
    pub const LETTER: usize = 2;
    pub const STRING_ENTRY: usize = 16;
    const RESIDUAL_ENTRY: usize = 8;
    pub const WHOLE_VALUE_ENTRY: usize = 28;
    pub const KEY_SLOT: usize = 32;

    pub fn of_block(len: usize) -> Self {
        Self {
            memory: 2 * len + (16 * len + (64 << 10)).min(8 << 20),
            text: len + 4096,
            letters: len + 4096,
        }
    }

    /// The bytes that are left for texts, letters, entries and key tables.
    pub fn memory(&self) -> usize {
        self.memory
    }

    fn take(&mut self, count: usize, weight: usize) -> Result<(), Corrupt> {
        let left = self.memory.checked_sub(count.saturating_mul(weight));
        self.memory = left.ok_or(Corrupt(Self::EXCEEDED))?;
        Ok(())
    }
}

const HAS_KEY: u8 = 0x08;
const HAS_SECOND_KEY: u8 = 0x10;
const KEY_GUESSES_TEMPLATES: u8 = 0x20;
const HAS_SOURCE: u8 = 0x40;
const HAS_TEXT: u8 = 0x80;
const MALFORMED: &str = "a column is malformed";

impl Column {
    /// The columns that it reads: its two keys, the one that its predictor reads, and its copy
    /// source.
    pub fn inputs(&self) -> [Option<u16>; 4] {
        let (key, numbers) = (self.key, self.numbers.as_ref());
        [
            key.map(|key| key.first),
            key.and_then(|key| key.second),
            numbers.and_then(|numbers| numbers.predictor.other()),
            self.source.map(|source| source.column),
        ]
    }

    pub fn whole_values(&self) -> bool {
        self.numbers
            .as_ref()
            .is_some_and(|numbers| numbers.whole_values)
    }

    pub fn extra_bits_len(&self) -> usize {
        self.numbers
            .as_ref()
            .map_or(0, |numbers| numbers.positions.len())
    }

    fn write(&self, out: &mut Vec<u8>) {
        let (predictor, other) = match self.numbers.as_ref().map(|numbers| numbers.predictor) {
            None => (0, None),
            Some(Predictor::Zero) => (1, None),
            Some(Predictor::Last) => (2, None),
            Some(Predictor::Guess) => (3, None),
            Some(Predictor::Other(column)) => (4, Some(column)),
            Some(Predictor::InStep(column)) => (5, Some(column)),
            Some(Predictor::Back(count)) => (6, Some(count.into())),
        };
        let flags = [
            (HAS_KEY, self.key.is_some()),
            (
                HAS_SECOND_KEY,
                self.key.is_some_and(|key| key.second.is_some()),
            ),
            (
                KEY_GUESSES_TEMPLATES,
                self.key.is_some_and(|key| key.guesses_templates),
            ),
            (HAS_SOURCE, self.source.is_some()),
            (HAS_TEXT, self.text > 0),
        ];
        out.push(flags.iter().fold(predictor, |all, &(flag, is_set)| {
            all | (flag * u8::from(is_set))
        }));
        out.extend((self.text > 0).then_some(self.text));
        if let Some(key) = self.key {
            out.push(key.bits);
            for column in key.columns() {
                put_number(out, column.into());
            }
        }
        if let Some(source) = self.source {
            put_number(out, source.column.into());
            out.extend(source.swap);
        }
        if let Some(parameter) = other {
            put_number(out, parameter.into());
        }
        if let Some(numbers) = &self.numbers {
            put_number(
                out,
                2 * numbers.divisor as usize + usize::from(numbers.whole_values),
            );
            put_section(out, &numbers.positions);
        }
    }

    fn read(input: &mut Input, columns: usize, texts: usize) -> Result<Self, Corrupt> {
        let column = |input: &mut Input| Ok(input.number(columns - 1, MALFORMED)? as u16);
        let flags = input.byte()?;
        let has = |flag: u8| flags & flag != 0;
        let text = if has(HAS_TEXT) { input.byte()? } else { 0 };
        ensure(usize::from(text) < texts, MALFORMED)?;
        ensure(
            has(HAS_KEY) || !has(HAS_SECOND_KEY | KEY_GUESSES_TEMPLATES),
            MALFORMED,
        )?;
        let key = has(HAS_KEY).then(|| {
            let bits = input.byte()?;
            ensure((1..=MAX_KEY_BITS).contains(&bits), MALFORMED)?;
            Ok(Key {
                bits,
                first: column(input)?,
                second: has(HAS_SECOND_KEY).then(|| column(input)).transpose()?,
                guesses_templates: has(KEY_GUESSES_TEMPLATES),
            })
        });
        let key = key.transpose()?;
        let source = has(HAS_SOURCE).then(|| {
            Ok(CopySource {
                column: column(input)?,
                swap: [input.byte()?, input.byte()?],
            })
        });
        let source = source.transpose()?;
        let predictor = match flags % 8 {
            0 => None,
            1 => Some(Predictor::Zero),
            2 => Some(Predictor::Last),
            3 => Some(Predictor::Guess),
            4 => Some(Predictor::Other(column(input)?)),
            5 => Some(Predictor::InStep(column(input)?)),
            6 => match input.byte()? {
                count @ 2..=FURTHEST_BACK => Some(Predictor::Back(count)),
                _ => return Err(Corrupt(MALFORMED)),
            },
            _ => return Err(Corrupt(MALFORMED)),
        };
        let numbers = predictor.map(|predictor| {
            let both = input.number(u32::MAX as usize, MALFORMED)?;
            Ok(Numbers {
                predictor,
                whole_values: both % 2 == 1,
                divisor: both as u64 / 2,
                // A bit reader sees zeros after the end anyway, but is slow within 8 bytes of it.
                positions: [input.section()?, &[0; 8]].concat(),
            })
        });
        let column = Self {
            text,
            key,
            source,
            numbers: numbers.transpose()?,
        };
        let guesses_numbers =
            predictor == Some(Predictor::Guess) || key.is_some_and(|key| !key.guesses_templates);
        ensure(!(column.whole_values() && guesses_numbers), MALFORMED)?;
        Ok(column)
    }
}

/// The lengths of a layout's parts.
pub struct Lengths {
    pub texts: Vec<usize>,
    /// For each sequence, its number of letters and the size of its alphabet.
    pub sequences: Vec<(usize, usize)>,
}

/// For each sequence, the size of its alphabet without any entries, and the bytes of the
/// allowance that an entry takes.
fn base_sizes(columns: &[Column]) -> impl Iterator<Item = (usize, usize)> {
    const OF_STRINGS: (u16, usize) = (FIRST_STRING_ENTRY, Allowance::STRING_ENTRY);
    let of_column = |column: &Column| {
        let weight = match column.whole_values() {
            true => Allowance::WHOLE_VALUE_ENTRY,
            false => Allowance::RESIDUAL_ENTRY,
        };
        let numbers = column
            .numbers
            .as_ref()
            .map(|_| (FIRST_NUMBER_ENTRY, weight));
        [OF_STRINGS].into_iter().chain(numbers)
    };
    let links = FIRST_NAMED_COLUMN + columns.len() as u16;
    let of_columns = columns.iter().flat_map(of_column);
    [OF_STRINGS, (links, 0)]
        .into_iter()
        .chain(of_columns)
        .map(|(size, weight)| (size.into(), weight))
}

impl Layout {
    /// Each column with its sequences: that of its templates, and that of its numbers if it has any.
    pub fn columns_with_sequences(&self) -> impl Iterator<Item = (&Column, &[Sequence])> {
        let mut rest = &self.sequences[LINKS + 1..];
        self.columns.iter().map(move |column| {
            let own;
            (own, rest) = rest.split_at(1 + usize::from(column.numbers.is_some()));
            (column, own)
        })
    }

    /// Appends the table, which is everything but the texts' bytes and the sequences' letters.
    pub fn write_table(&self, out: &mut Vec<u8>) {
        put_number(out, self.texts.len());
        for text in &self.texts {
            put_number(out, text.len());
        }
        put_number(out, self.columns.len());
        for column in &self.columns {
            column.write(out);
        }
        for (sequence, (base_size, _)) in self.sequences.iter().zip(base_sizes(&self.columns)) {
            put_number(out, sequence.letters.len());
            put_number(out, sequence.size - base_size);
        }
    }

    /// Reads and checks the table: the columns, and the lengths of the texts and sequences.
    pub fn read_table(
        input: &mut Input,
        mut allowance: Allowance,
    ) -> Result<(Vec<Column>, Lengths), Corrupt> {
        let mut texts = vec![0; input.number(MAX_TEXTS, "records have too many texts")?];
        ensure(!texts.is_empty(), "records have no text")?;
        for len in &mut texts {
            *len = input.number(allowance.text, Allowance::EXCEEDED)?;
            allowance.text -= *len;
            allowance.take(*len, 1)?;
        }
        let mut columns = Vec::new();
        let count = input.number(MAX_COLUMNS, "records have too many columns")?;
        for _ in 0..count {
            let column = Column::read(input, count, texts.len())?;
            allowance.take(
                column.key.map_or(0, |key| 1 << key.bits),
                Allowance::KEY_SLOT,
            )?;
            columns.push(column);
        }
        let mut sequences = Vec::new();
        for (index, (base_size, weight)) in base_sizes(&columns).enumerate() {
            let count = input.number(allowance.letters, Allowance::EXCEEDED)?;
            let entries = input.number(
                if index == LINKS {
                    0
                } else {
                    count.min(MAX_ENTRIES)
                },
                "a sequence has too many entries",
            )?;
            allowance.take(count, Allowance::LETTER)?;
            allowance.take(entries, weight)?;
            sequences.push((count, base_size + entries));
        }
        Ok((columns, Lengths { texts, sequences }))
    }
}
