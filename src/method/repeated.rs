//! The layout of every method but `plain`: the literals, then the repeats in chunks.

use super::{Alphabet, Settings};
use crate::bits::Corrupt;
use crate::bits::sections::{Input, put_number};
use crate::coder::huffman;
use crate::machine::buffer::Buffer;
use crate::transform::repeats::{self, CHUNK, Effort, Expander, LEAST_LEN, Repeats, Takes};

/// The search for repeats of `huffman` and `stream`.
pub fn search(
    letters: &[u16],
    size: usize,
    settings: &Settings,
    taker: &mut dyn Takes,
) -> Buffer<u16> {
    let (len, alphabet) = (letters.len(), settings.alphabet);
    let has_time = settings.is_small && settings.level >= 6 && alphabet != Alphabet::Records;
    let effort = Effort::unhurried(len).filter(|_| has_time);
    let effort = effort.unwrap_or(Effort::new(
        settings.level,
        len,
        alphabet == Alphabet::Words,
    ));
    repeats::find(letters, size, effort, taker)
}

pub fn put_counts(literals: usize, repeats: usize, out: &mut Vec<u8>) {
    put_number(out, literals);
    put_number(out, repeats);
}

/// With the repeats in Huffman codes. `find` hands them over, and returns the literals.
pub fn encode(
    find: impl FnOnce(&mut dyn Takes) -> Buffer<u16>,
    out: &mut Vec<u8>,
    encode_literals: impl FnOnce(&mut [u16], &mut Vec<u8>),
) {
    let (mut count, mut coded_repeats) = (0, Vec::new());
    let mut literals = find(&mut |chunk: &Repeats| {
        count += chunk[0].len();
        chunk
            .iter()
            .for_each(|column| huffman::encode_integers(column, &mut coded_repeats));
    });
    put_counts(literals.len(), count, out);
    encode_literals(&mut literals, out);
    out.extend_from_slice(&coded_repeats);
}

pub fn decode_huffman_repeats(input: &mut Input, columns: &mut Repeats) -> Result<(), Corrupt> {
    columns
        .iter_mut()
        .try_for_each(|column| huffman::decode_integers(input, column))
}

/// Reads the first chunks of repeats, for when another thread is still busy with the literals.
pub type ReadAhead<'r, 'a> = &'r mut dyn FnMut(&mut Input<'a>) -> Result<(), Corrupt>;

pub fn decode<'a>(
    input: &mut Input<'a>,
    letters: Buffer<u16>,
    decode_literals: impl FnOnce(&mut Input<'a>, &mut [u16], ReadAhead<'_, 'a>) -> Result<(), Corrupt>,
    mut decode_repeats: impl FnMut(&mut Input<'a>, &mut Repeats) -> Result<(), Corrupt>,
) -> Result<Buffer<u16>, Corrupt> {
    let len = letters.len();
    let literals = input.number(len, "a block has more literals than letters")?;
    let count = input.number(
        (len - literals) / LEAST_LEN,
        "a block has more repeats than fit in it",
    )?;
    let mut chunk_lens = (0..count)
        .step_by(CHUNK)
        .map(|done| CHUNK.min(count - done));
    let mut read = |input: &mut Input<'a>, len: usize, mut chunk: Repeats| {
        chunk.iter_mut().for_each(|column| column.resize(len, 0));
        decode_repeats(input, &mut chunk).map(|()| chunk)
    };
    let (mut expander, mut ahead) = (Expander::new(letters, literals), Vec::new());
    decode_literals(input, expander.literals(), &mut |input| {
        // In no more memory than the letters themselves take.
        for len in chunk_lens.by_ref().take(len / 6 / CHUNK) {
            ahead.push(read(input, len, Repeats::default())?);
        }
        Ok(())
    })?;
    ahead
        .into_iter()
        .try_for_each(|chunk| expander.expand(&chunk))?;
    let mut chunk = Repeats::default();
    for len in chunk_lens {
        chunk = read(input, len, chunk)?;
        expander.expand(&chunk)?;
    }
    expander.finish()
}
