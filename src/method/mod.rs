//! The methods: each composes the stages into the payload of one block.

mod choice;
mod filtered;
mod huffman;
mod letters;
mod memory;
mod payload;
mod plain;
mod records;
mod repeated;
mod settings;
mod sort;
mod split;
mod stream;
mod survey;

pub use memory::{decoder_memory, encoder_memory};
pub use settings::*;
pub use survey::{ColumnSurvey, RecordsSurvey, Survey, survey};

use self::choice::{Block, choose};
use crate::alphabet::detect::{self, Content};
use crate::bits::{Corrupt, Refusal};
use crate::machine::buffer::Buffer;
use crate::trained::{self, Prepared};
use crate::transform::repeats;

/// Codes `input`, of 1 to [`MAX_BLOCK_SIZE`] bytes, as one block, or as several in a row where its
/// kind of content changes.
pub fn encode(input: &[u8], settings: &Settings, dictionary: Option<&Prepared>) -> Vec<Block> {
    /// Up to here, a block that is like the samples has too little of its own to learn from.
    const SHORT: usize = 8 << 10;
    let Some(dictionary) = dictionary.filter(|_| input.len() <= trained::LONGEST) else {
        return untrained(input, settings);
    };
    let payload = trained::encode(dictionary, input, settings.level);
    // About what the other methods make of a short text.
    let is_good = payload.len() < input.len().min(100 + input.len() * 3 / 5);
    let is_sure = is_good && input.len() <= SHORT && settings.level < 7;
    let size = |block: &Block| {
        if block.method == Method::Stored {
            block.len
        } else {
            block.payload.len()
        }
    };
    let rival = (!is_sure).then(|| untrained(input, settings));
    let rival = rival.filter(|blocks| blocks.iter().map(size).sum::<usize>() <= payload.len());
    rival.unwrap_or_else(|| {
        vec![Block {
            method: Method::Trained,
            layer: Layer::None,
            coding: settings.coding,
            len: input.len(),
            payload,
        }]
    })
}

fn untrained(input: &[u8], settings: &Settings) -> Vec<Block> {
    let mut blocks = Vec::new();
    for (range, content) in detect::stretches(input) {
        let mut rest = &input[range];
        while !rest.is_empty() {
            let block = first_block(rest, input.len(), content, settings);
            rest = &rest[block.len..];
            blocks.push(block);
        }
    }
    blocks
}

/// A block of `bytes`, which are a stretch of an input of `input_len`, or of the first of them.
fn first_block(bytes: &[u8], input_len: usize, content: Content, settings: &Settings) -> Block {
    let is_hopeless = settings.method == Method::Stored
        || content == Content::Noise
            && settings.alphabet == Alphabet::Auto
            && !repeats::has_long_repeats(bytes);
    let coded = (!is_hopeless).then(|| choose(bytes, input_len, content, settings).0);
    coded
        .filter(|block| block.payload.len() < block.len)
        .unwrap_or(Block {
            method: Method::Stored,
            layer: Layer::None,
            coding: settings.coding,
            len: bytes.len(),
            payload: Vec::new(),
        })
}

/// The `len` original bytes of a coded block, with `len` at most [`MAX_BLOCK_SIZE`].
pub fn decode(
    method: Method,
    layer: Layer,
    coding: &Coding,
    payload: &[u8],
    len: usize,
    dictionary: Option<&Prepared>,
) -> Result<Buffer<u8>, Refusal> {
    match layer {
        _ if method == Method::Trained => {
            let unnamed = Corrupt("a block needs a dictionary, but its archive names none");
            Ok(trained::decode(dictionary.ok_or(unnamed)?, payload, len)?)
        }
        Layer::None => payload::decode(method, coding, payload, len),
        Layer::Filter => filtered::decode(method, coding, payload, len),
        Layer::Records => records::decode(method, coding, payload, len),
    }
}
