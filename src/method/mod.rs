//! The methods: each composes the stages into the payload of one block.

mod huffman;
mod letters;
mod memory;
mod payload;
mod plain;
mod repeated;
mod settings;
mod sort;
mod split;
mod stream;

pub use memory::{decoder_memory, encoder_memory};
pub use settings::*;
pub use split::{Survey, survey};

use crate::alphabet::detect::{self, Content};
use crate::bits::{Refusal, ensure};
use crate::machine::buffer::Buffer;
use crate::transform::repeats;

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
pub fn encode(input: &[u8], settings: &Settings) -> Vec<Block> {
    let block = |(range, content): (std::ops::Range<usize>, Content)| {
        let bytes = &input[range];
        let is_hopeless = settings.method == Method::Stored
            || content == Content::Noise
                && settings.alphabet == Alphabet::Auto
                && !repeats::has_long_repeats(bytes);
        let payload = (!is_hopeless).then(|| payload::encode(bytes, content, settings));
        match payload.filter(|payload| payload.len() < bytes.len()) {
            Some(payload) => Block {
                method: settings.method,
                len: bytes.len(),
                payload,
            },
            None => Block {
                method: Method::Stored,
                len: bytes.len(),
                payload: Vec::new(),
            },
        }
    };
    detect::stretches(input).into_iter().map(block).collect()
}

/// The `len` original bytes of a block, with `len` at most [`MAX_BLOCK_SIZE`].
pub fn decode(
    method: Method,
    coding: &Coding,
    payload: &[u8],
    len: usize,
) -> Result<Buffer<u8>, Refusal> {
    if method != Method::Stored {
        return payload::decode(method, coding, payload, len);
    }
    ensure(payload.len() == len, "a stored block has two sizes")?;
    let mut original = Buffer::zeroed(len);
    original.copy_from_slice(payload);
    Ok(original)
}
