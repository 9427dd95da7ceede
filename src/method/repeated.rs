//! The layout of every method but `plain`: the literals, then the repeats in chunks.

use super::{Alphabet, Settings};
use crate::bits::Corrupt;
use crate::bits::sections::{Input, put_number};
use crate::machine::buffer::Buffer;
use crate::transform::repeats::{self, CHUNK, Effort, Expander, LEAST_LEN, Repeats, TakeChunk};

/// The search for repeats of `huffman` and `stream`, as [`encode`] takes it.
pub fn search(
    letters: &[u16],
    size: usize,
    settings: &Settings,
) -> impl FnOnce(TakeChunk) -> Buffer<u16> {
    let effort = Effort::new(
        settings.level,
        letters.len(),
        settings.alphabet == Alphabet::Words,
    );
    move |take_chunk| repeats::find(letters, size, effort, take_chunk)
}

/// `find` hands over the repeats and returns the literals.
pub fn encode(
    find: impl FnOnce(TakeChunk) -> Buffer<u16>,
    out: &mut Vec<u8>,
    encode_literals: impl FnOnce(&mut [u16], &mut Vec<u8>),
    mut encode_repeats: impl FnMut(&Repeats, &mut Vec<u8>),
) {
    let (mut count, mut coded_repeats) = (0, Vec::new());
    let mut literals = find(&mut |chunk| {
        count += chunk[0].len();
        encode_repeats(chunk, &mut coded_repeats);
    });
    put_number(out, literals.len());
    put_number(out, count);
    encode_literals(&mut literals, out);
    out.extend_from_slice(&coded_repeats);
}

pub fn decode(
    input: &mut Input,
    letters: Buffer<u16>,
    decode_literals: impl FnOnce(&mut Input, &mut [u16]) -> Result<(), Corrupt>,
    mut decode_repeats: impl FnMut(&mut Input, &mut Repeats) -> Result<(), Corrupt>,
) -> Result<Buffer<u16>, Corrupt> {
    let len = letters.len();
    let literals = input.number(len, "a block has more literals than letters")?;
    let count = input.number(
        (len - literals) / LEAST_LEN,
        "a block has more repeats than fit in it",
    )?;
    let mut expander = Expander::new(letters, literals);
    decode_literals(input, expander.literals())?;
    let mut chunk = Repeats::default();
    for done in (0..count).step_by(CHUNK) {
        for column in &mut chunk {
            column.resize(CHUNK.min(count - done), 0);
        }
        decode_repeats(input, &mut chunk)?;
        expander.expand(&chunk)?;
    }
    expander.finish()
}
