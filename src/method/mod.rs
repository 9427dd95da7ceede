//! The methods: each composes the stages into the payload of one block.

mod memory;
mod settings;

pub use memory::{decoder_memory, encoder_memory};
pub use settings::*;

use crate::buffer::Buffer;
use crate::coder::{Corrupt, ensure};

/// One block of an input.
pub struct Block {
    pub method: Method,
    /// How many original bytes it holds; never 0.
    pub len: usize,
    /// Shorter than `len`. Empty for `Stored`, whose payload is the original bytes.
    pub payload: Vec<u8>,
}

/// Codes `input`, of 1 to [`MAX_BLOCK_SIZE`] bytes, as one block, or as several in a row where its
/// kind of content changes.
pub fn encode(input: &[u8], _settings: &Settings) -> Vec<Block> {
    vec![Block {
        method: Method::Stored,
        len: input.len(),
        payload: Vec::new(),
    }]
}

/// The `len` original bytes of a block, with `len` at most [`MAX_BLOCK_SIZE`].
pub fn decode(
    method: Method,
    _coding: &Coding,
    payload: &[u8],
    len: usize,
) -> Result<Buffer<u8>, Corrupt> {
    ensure(method == Method::Stored, "this method is not built yet")?;
    ensure(payload.len() == len, "a stored block has two sizes")?;
    let mut original = Buffer::zeroed(len);
    original.copy_from_slice(payload);
    Ok(original)
}

/// What the encoder makes of some input, for reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// The alphabet chosen; never `Auto`.
    pub alphabet: Alphabet,
    /// The input's length in letters.
    pub letters: usize,
    /// How many different letters occur.
    pub distinct_letters: usize,
    /// The order-0 entropy, in bits a letter.
    pub entropy: f64,
}

/// Surveys `input`, of at most [`MAX_BLOCK_SIZE`] bytes, as one block.
pub fn survey(input: &[u8], _settings: &Settings) -> Survey {
    Survey {
        alphabet: Alphabet::Bytes,
        letters: input.len(),
        distinct_letters: 0,
        entropy: 0.0,
    }
}
