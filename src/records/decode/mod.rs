//! From a layout back to the bytes of its block, a column at a time.
//!
//! Each letter of the skeleton stands for one field: it gives the piece of text before the field,
//! and the column that has its value. Neighbouring fields belong to different columns, which are
//! coded in different ways, so a loop over the fields would switch code and state at every step.
//! Instead the fields are taken in *batches* of a few thousand, and each column runs one tight loop
//! over its share of a batch. A batch may end anywhere, even inside a record, and the skeleton need
//! not be regular.
//!
//! `batch` has the arrays that the stages share, and `column` says what each does with one column.
//!
//! | stage | in the order of | where |
//! |---|---|---|
//! | 1. Read the pieces, and sort the fields by column into *cells* | the block | `skeleton`, `schedule` |
//! | 2. Turn letters into indices of templates | the columns | `letters` |
//! | 3. Hand out the strings of new pieces and templates | the block | `strings`, `templates` |
//! | 4. Decide each value's template and number | the dependencies | `text`, `numbers`, `whole_values` |
//! | 5. Fill the placeholders, in scratch space | the columns | `print`, `digits`, `front_coding` |
//! | 6. Copy pieces and values to the output | the block | `output` |
//!
//! A column depends on its keys, and on the column that its predictor reads, and `order` sorts the
//! columns by that. Where the dependencies form a cycle, no column of the cycle can go first. Those
//! columns then take turns in stage 4, with the same loops over one cell at a time, and the other
//! stages stay as they are. In a regular table each batch has the same fields as the one before,
//! and stage 1 is skipped.
//!
//! # Example
//!
//! ```text
//! ann,17
//! bo,20
//! ann,18
//! ```
//!
//! Column 0 holds the names. Column 1 holds the numbers, has column 0 as its key, and predicts the
//! number that it had when the name last came. The batch is cut off before the last line's end.
//!
//! | field | 0 | 1 | 2 | 3 | 4 | 5 |
//! |---|---|---|---|---|---|---|
//! | piece | none | `,` | `\n` | `,` | `\n` | `,` |
//! | column | 0 | 1 | 0 | 1 | 0 | 1 |
//! | cell, counted from the batch's first | 0 | 3 | 1 | 4 | 2 | 5 |
//!
//! Stage 1 makes this table, and notes that cells 3, 4 and 5 find their keys in cells 0, 1 and 2.
//! In stage 2, the letters of column 0 say "new entry, new entry, entry 0", and those of column 1
//! say "new, guessed, guessed". Stage 3 takes `ann`, a decimal's template and `bo` from the text,
//! each in its turn among the new pieces. In stage 4, column 0 goes first and leaves a fingerprint
//! in each of its cells. Column 1 looks these up in its key table, where only the third is known.
//! So it predicts its last number twice, 0 and 17, and then the 17 that came with `ann`, and adds
//! the residuals 17, 3 and 1. Stage 5 prints `172018`. Each cell now has a span of the text or of
//! the scratch space, and stage 6 copies a piece and a span for each field.

mod batch;
mod column;
mod digits;
mod front_coding;
mod history;
mod keys;
mod letters;
mod numbers;
mod order;
mod output;
mod print;
mod residuals;
mod schedule;
mod skeleton;
mod strings;
mod templates;
mod text;
mod whole_values;

use bytemuck::Zeroable;

use self::batch::{Cells, Fields, MAX_CELLS};
use self::column::ColumnDecoder;
use self::output::Output;
use self::print::{OVERSHOOT, Printer, STEP};
use self::schedule::Schedule;
use self::skeleton::Skeleton;
use self::strings::{Requests, Texts};
use self::templates::Template;
use self::whole_values::ValueCells;
use super::layout::{Column, Lengths, MAX_COLUMNS, Sequence};
use crate::bits::{Corrupt, Refusal, ensure};
use crate::machine::buffer::Buffer;
use crate::machine::simd::with_simd;

/// A sequence whose letters have been decoded.
type Decoded<'a> = Sequence<&'a [u16]>;

/// The bytes of scratch space for each field of a batch. Values that do not fit take a slower way.
/// Twice as much makes tables and logs no faster.
const SCRATCH_PER_FIELD: usize = 16;

/// The `len` bytes that a layout stands for. `decode` fills in its texts and its sequences. The room
/// for each sequence is longer by `spare_letters`, which may be overwritten.
///
/// One buffer holds the output, the scratch space, the texts, the key tables and the letters. So a
/// span can name a string anywhere, and all share the output's huge pages, which spares many
/// faults.
pub fn join(
    columns: &[Column],
    lengths: &Lengths,
    len: usize,
    spare_letters: usize,
    decode: impl FnOnce(Vec<&mut [u8]>, Vec<&mut [u16]>) -> Result<(), Refusal>,
) -> Result<Buffer<u8>, Refusal> {
    let counts = || lengths.sequences.iter().map(|&(count, _)| count);
    let max_fields = counts()
        .next()
        .unwrap_or(0)
        .min(max_batch_len(columns.len()));
    let scratch = len + OVERSHOOT..len + OVERSHOOT + SCRATCH_PER_FIELD * max_fields;
    let texts_start = scratch.end + OVERSHOOT;
    let texts_end = texts_start + lengths.texts.iter().sum::<usize>();
    let bytes_len = (texts_end + STEP).next_multiple_of(size_of::<u32>());
    let keys_len = size_of::<u32>() * columns.iter().map(ColumnDecoder::key_words).sum::<usize>();
    let rooms = || counts().map(|count| count + spare_letters);
    let letters_len = size_of::<u16>() * rooms().sum::<usize>();
    let mut memory = Buffer::zeroed(bytes_len + keys_len + letters_len);
    let (bytes, rest) = memory.split_at_mut(bytes_len);
    let (keys, letters) = rest.split_at_mut(keys_len);
    let letters: &mut [u16] = bytemuck::cast_slice_mut(letters);
    decode(
        cut(&mut bytes[texts_start..], lengths.texts.iter().copied()),
        cut(letters, rooms()),
    )?;
    let sequences = cut(letters, rooms()).into_iter().zip(&lengths.sequences);
    let sequences: Vec<_> = sequences
        .map(|(room, &(count, size))| Sequence {
            letters: &room[..count],
            size,
        })
        .collect();
    decode_batches(
        columns,
        &sequences,
        Texts::new(texts_start, &lengths.texts),
        Printer::new(bytes, scratch),
        Output::new(len, columns),
        bytemuck::cast_slice_mut(keys),
        max_fields,
    )?;
    memory.truncate(len);
    Ok(memory)
}

/// The most fields in a batch. Each column should have enough of them to pay for starting its
/// loops, and beyond that a shorter batch takes less memory. On tables and logs, 64 to 256 fields
/// for each column decode equally fast.
fn max_batch_len(columns: usize) -> usize {
    const FIELDS_PER_COLUMN: usize = 128;
    const MIN_FIELDS: usize = 1024;
    const MAX_FIELDS: usize = MAX_CELLS - MAX_COLUMNS - 1;
    (FIELDS_PER_COLUMN * columns).clamp(MIN_FIELDS, MAX_FIELDS)
}

fn cut<T>(mut all: &mut [T], lens: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lens.filter_map(|len| all.split_off_mut(..len)).collect()
}

/// The working memory whose size is fixed. A short batch touches only the start of each array.
#[derive(Zeroable)]
struct Workspace {
    fields: Fields,
    cells: Cells,
    values: ValueCells,
    requests: Requests,
}

#[inline(never)]
fn decode_batches(
    columns: &[Column],
    sequences: &[Decoded],
    mut texts: Texts,
    mut printer: Printer,
    mut output: Output,
    key_words: &mut [u32],
    max_fields: usize,
) -> Result<(), Corrupt> {
    let [skeleton, links, of_columns @ ..] = sequences else {
        unreachable!("the table lists every sequence");
    };
    let Workspace {
        fields,
        cells,
        values,
        requests,
    } = &mut *bytemuck::zeroed_box();
    // One array holds a template for each cell, then the pieces, and then the columns' value
    // tables.
    let mut table_end = columns.len() + max_fields;
    let mut skeleton = Skeleton::new([skeleton, links], columns.len(), max_fields, &mut table_end);
    let mut schedule = Schedule::new(columns);
    let mut columns = ColumnDecoder::all(columns, of_columns, &mut table_end, key_words);
    let templates: &mut [Template] = &mut bytemuck::zeroed_vec(table_end);
    let mut new_templates = Vec::new();

    while skeleton.has_fields() {
        // Stage 1: the pieces, the cells and the order.
        if !skeleton.skip_repeated_batch() {
            skeleton.read(fields, schedule.counts(), requests)?;
            schedule.plan(fields, cells);
        }

        // Stage 2: the letters.
        new_templates.clear();
        with_simd!(simd => {
            for run in &schedule.columns {
                let column = &mut columns[run.column()];
                column.read_letters(simd, run.cells(), cells, values, requests, &mut new_templates)?;
            }
            Ok(())
        })?;

        // Stage 3: the strings.
        texts.hand_out(requests, fields.len, printer.bytes, templates)?;
        for run in &schedule.columns {
            columns[run.column()].parse_templates(&new_templates, templates, printer.bytes)?;
        }

        // Stage 4: the values.
        for run in &schedule.in_order {
            columns[run.column()].decode(run.cells(), templates, cells, values, &mut printer)?;
        }

        // Stage 5: the placeholders.
        for run in &schedule.columns {
            columns[run.column()].print(run.cells(), templates, cells, &mut printer);
        }

        // Stage 6: the output.
        output.append(printer.bytes, fields, templates, cells)?;

        // What later batches need is moved out of the places that they overwrite.
        printer.end_batch();
        skeleton.end_batch(fields, templates);
        for run in &schedule.columns {
            cells.carry(run.column(), run.cells().end - 1);
            columns[run.column()].end_batch(run.cells(), templates, cells, values);
        }
    }
    ensure(
        skeleton.is_read() && columns.iter().all(ColumnDecoder::is_read),
        "a sequence has letters left over",
    )?;
    texts.finish()?;
    ensure(output.is_full(), "the records do not fill their block")
}
