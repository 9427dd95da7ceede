//! `huffman`: repeats, then the grouped Huffman code.

use super::{Coding, Settings, repeated};
use crate::bits::Corrupt;
use crate::bits::sections::Input;
use crate::coder::huffman;
use crate::machine::buffer::Buffer;
use crate::transform::repeats::Repeats;

pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    repeated::encode(
        repeated::search(letters, size, settings),
        out,
        |literals, out| huffman::encode(literals, size, settings.coding.delta, out),
        encode_repeats,
    );
}

pub fn decode(
    input: &mut Input,
    letters: Buffer<u16>,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    repeated::decode(
        input,
        letters,
        |input, literals| huffman::decode(input, size, coding.delta, literals),
        decode_repeats,
    )
}

pub fn encode_repeats(columns: &Repeats, out: &mut Vec<u8>) {
    for column in columns {
        huffman::encode_integers(column, out);
    }
}

pub fn decode_repeats(input: &mut Input, columns: &mut Repeats) -> Result<(), Corrupt> {
    columns
        .iter_mut()
        .try_for_each(|column| huffman::decode_integers(input, column))
}
