//! `huffman`: repeats, then the grouped Huffman code.

use super::{Coding, Settings, repeated};
use crate::bits::Corrupt;
use crate::bits::sections::Input;
use crate::coder::huffman;
use crate::machine::buffer::Buffer;

pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    repeated::encode(
        |taker| repeated::search(letters, size, settings, taker),
        out,
        |literals, out| huffman::encode_shortest(literals, size, settings.coding.delta, out),
    );
}

pub fn decode(
    input: &mut Input,
    letters: Buffer<u16>,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    repeated::decode(input, letters, |input, literals| {
        huffman::decode_shortest(input, size, coding.delta, literals)
    })
}
