//! The payload of a block of records: a table, and each part in a method's code.
//!
//! A CSV file with a column of numbers and one of names gives a table that describes the two columns,
//! and then six parts: the text of new strings, the skeleton, its links to the columns, the first
//! column's templates and numbers, and the second's templates. A part without letters is left out.

mod parts;
mod reading;

pub use reading::Reading;

use self::parts::{decode_sequence, decode_text, encode_sequence, encode_text, next_part};
use self::reading::{AS_THEY_ARE, NARROWED_BE, NARROWED_LE};
use super::{Coding, DEFAULT_LEVEL, Method, Settings};
use crate::bits::Refusal;
use crate::bits::sections::{Input, put_number, put_section};
use crate::lz::OVERSHOOT;
use crate::machine::buffer::Buffer;
use crate::parallel;
use crate::records::{self, Allowance, Layout, Note, Plan, Sequence, Span, Split, Task, wide};

pub struct Encoded {
    pub payload: Vec<u8>,
    /// The original bytes that it stands for.
    pub len: usize,
    pub anatomy: Anatomy,
}

/// What a report can say of a payload.
///
/// It does not hold the layout, which can be larger than the block. The block may yet be coded as
/// words, and the memory budget has no room for both.
pub struct Anatomy {
    text_count: usize,
    max_fields: usize,
    /// One for each column.
    pub notes: Vec<Note>,
    /// The coded length of each text, and then of each sequence.
    pub part_lens: Vec<usize>,
}

impl Anatomy {
    /// The bytes that the texts, the skeleton and its links take.
    pub fn strings_len(&self) -> usize {
        self.part_lens[..=self.text_count + records::LINKS]
            .iter()
            .sum()
    }

    /// Makes the layout again, from what [`encode`] was given.
    pub fn layout(&self, reading: &Reading, plan: &Plan, settings: &Settings) -> Layout {
        let whole = Span::new(0, reading.bytes.len());
        split(reading, plan, whole, self.max_fields, settings).layout
    }
}

/// Codes `original` as `plan` says, or as much of it as holds `max_fields`. `None` if that exceeds
/// the format's limits.
pub fn encode(
    reading: &Reading,
    original: &[u8],
    plan: &Plan,
    max_fields: usize,
    settings: &Settings,
) -> Option<Encoded> {
    let whole = Span::new(0, reading.bytes.len());
    let Split { layout, end, notes } = split(reading, plan, whole, max_fields, settings);
    let mut out = vec![reading.form];
    let mut len = end;
    if reading.form != AS_THEY_ARE {
        len = if end == reading.bytes.len() {
            original.len()
        } else {
            wide::wide_len(&reading.bytes[..end])
        };
        out.extend_from_slice(&original[len - len % 2..len]);
        put_number(&mut out, end);
    }
    let table_start = out.len();
    layout.write_table(&mut out);
    Layout::read_table(&mut Input(&out[table_start..]), Allowance::of_block(len)).ok()?;
    let parts = encode_parts(&layout, len, settings);
    for part in parts.iter().filter(|part| !part.is_empty()) {
        put_section(&mut out, part);
    }
    Some(Encoded {
        payload: out,
        len,
        anatomy: Anatomy {
            text_count: layout.texts.len(),
            max_fields,
            notes,
            part_lens: parts.iter().map(Vec::len).collect(),
        },
    })
}

fn split(
    reading: &Reading,
    plan: &Plan,
    part: Span,
    max_fields: usize,
    settings: &Settings,
) -> Split {
    let task = Task {
        bytes: &reading.bytes,
        part,
        plan,
        max_fields,
    };
    let measure =
        |sequence: &Sequence| encode_sequence(sequence, &settings.for_sorted_trials()).len();
    // Only the levels that sort have the time to try variants.
    task.run((settings.level > DEFAULT_LEVEL).then_some(&measure))
}

/// The code of each text and then of each sequence, for a layout of `len` bytes.
fn encode_parts(layout: &Layout, len: usize, settings: &Settings) -> Vec<Vec<u8>> {
    let encode_part = |index: usize| match layout.texts.get(index) {
        Some(text) => encode_text(text, settings),
        None => encode_sequence(&layout.sequences[index - layout.texts.len()], settings),
    };
    let count = layout.texts.len() + layout.sequences.len();
    parallel::map(len > records::SHARED_FROM, count, &encode_part)
}

/// The coded lengths of one stretch of a block.
pub struct Trial {
    pub len: usize,
    pub as_records: usize,
    pub as_words: usize,
}

/// Codes about `len` bytes from the start of the plan's longest region, as records and as they stand.
pub fn try_a_part(
    reading: &Reading,
    plan: &Plan,
    len: usize,
    settings: &Settings,
) -> Option<Trial> {
    let longest = &plan
        .regions
        .iter()
        .max_by_key(|region| region.range.len())?
        .range;
    let part = Span::new(longest.start, longest.end.min(longest.start + len));
    let Split { layout, end, .. } = split(reading, plan, part, len / 4, settings);
    let (mut table, part) = (Vec::new(), &reading.bytes[longest.start..end]);
    layout.write_table(&mut table);
    let parts = encode_parts(&layout, part.len(), settings);
    Some(Trial {
        len: part.len(),
        as_records: table.len() + parts.iter().map(Vec::len).sum::<usize>(),
        as_words: encode_text(part, settings).len(),
    })
}

pub fn decode(
    of_block: Method,
    coding: &Coding,
    payload: &[u8],
    len: usize,
) -> Result<Buffer<u8>, Refusal> {
    let mut input = Input(payload);
    let form = input.byte()?;
    let (odd, joined_len) = match form {
        AS_THEY_ARE => (&[][..], len),
        NARROWED_LE | NARROWED_BE => (
            input.bytes(len % 2)?,
            input.number(len / 2 * 3, "the records are longer than their block")?,
        ),
        _ => return Err(Refusal::Unknown("form of records", form)),
    };
    let (columns, lengths) = Layout::read_table(&mut input, Allowance::of_block(len))?;
    let mut parts = |len: usize| {
        (len > 0)
            .then(|| next_part(&mut input, of_block))
            .transpose()
    };
    let texts = lengths
        .texts
        .iter()
        .map(|&len| parts(len))
        .collect::<Result<Vec<_>, _>>()?;
    let sequences = lengths
        .sequences
        .iter()
        .map(|&(count, _)| parts(count))
        .collect::<Result<Vec<_>, _>>()?;
    input.finish()?;
    let pays = len > records::SHARED_FROM;
    let joined = records::join(
        &columns,
        &lengths,
        joined_len,
        OVERSHOOT,
        |text_rooms, sequence_rooms| {
            let text = |index: usize, room: &mut [u8]| {
                texts[index].map_or(Ok(()), |part| decode_text(part, coding, room))
            };
            let sequence = |index: usize, room: &mut [u16]| {
                let (_, size) = lengths.sequences[index];
                sequences[index].map_or(Ok(()), |part| decode_sequence(part, size, coding, room))
            };
            // Without a second thread the texts come first, while there is still room for their work.
            let (sequences, texts) = parallel::both(
                pays,
                || parallel::fill(pays, sequence_rooms, &sequence),
                || parallel::fill(pays, text_rooms, &text),
            );
            texts.and(sequences.map_err(Refusal::from))
        },
    )?;
    if form == AS_THEY_ARE {
        return Ok(joined);
    }
    let mut bytes = wide::widen(joined, form == NARROWED_BE, len)?;
    bytes[len - odd.len()..].copy_from_slice(odd);
    Ok(bytes)
}
