//! `huffman`: repeats, then the grouped Huffman code.

use super::{Coding, Settings, repeated};
use crate::buffer::Buffer;
use crate::coder::wire::Input;
use crate::coder::{Corrupt, huffman};

pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    repeated::encode(
        letters,
        size,
        settings,
        out,
        |literals, out| huffman::encode(literals, size, settings.coding.delta, out),
        |columns, out| {
            columns
                .iter()
                .for_each(|column| huffman::encode_integers(column, out))
        },
    );
}

pub fn decode(
    input: &mut Input,
    len: usize,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    repeated::decode(
        input,
        len,
        |input, literals| huffman::decode(input, size, coding.delta, literals),
        |input, columns| {
            columns
                .iter_mut()
                .try_for_each(|column| huffman::decode_integers(input, column))
        },
    )
}
