//! The alphabets that need no dictionary: bytes and 16-bit units.

use crate::buffer::Buffer;

pub fn split_bytes(bytes: &[u8]) -> Buffer<u16> {
    mapped(bytes, u16::from)
}

/// `letters` lie below 256.
pub fn join_bytes(letters: &[u16]) -> Buffer<u8> {
    mapped(letters, |letter| letter as u8)
}

/// An odd last byte is left out.
pub fn split_units(bytes: &[u8], big_endian: bool) -> Buffer<u16> {
    let pairs = bytes.as_chunks().0;
    if big_endian {
        mapped(pairs, u16::from_be_bytes)
    } else {
        mapped(pairs, u16::from_le_bytes)
    }
}

/// The bytes of `letters`, with `spare` more behind them.
pub fn join_units(letters: &[u16], big_endian: bool, spare: usize) -> Buffer<u8> {
    let mut bytes = Buffer::zeroed(2 * letters.len() + spare);
    for (pair, letter) in bytes.as_chunks_mut().0.iter_mut().zip(letters) {
        *pair = if big_endian {
            letter.to_be_bytes()
        } else {
            letter.to_le_bytes()
        };
    }
    bytes
}

fn mapped<A: Copy, B: bytemuck::Pod>(values: &[A], map: impl Fn(A) -> B) -> Buffer<B> {
    let mut buffer = Buffer::zeroed(values.len());
    for (mapped, &value) in buffer.iter_mut().zip(values) {
        *mapped = map(value);
    }
    buffer
}
