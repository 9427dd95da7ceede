//! The methods: each composes the stages into the payload of one block.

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

use self::records::{Encoded, Reading};
use self::split::{Meaning, Split, split};
use crate::alphabet::detect::{self, Content};
use crate::bits::Refusal;
use crate::bits::cost::{BIT, total_cost};
use crate::coder::letter::count_letters;
use crate::machine::buffer::Buffer;
use crate::records::{Note, Syntax};
use crate::transform::repeats;

/// One block of an input.
pub struct Block {
    pub method: Method,
    pub layer: Layer,
    /// How many original bytes it holds; never 0.
    pub len: usize,
    /// Shorter than `len`. Empty for `Stored`, whose payload is the original bytes.
    pub payload: Vec<u8>,
}

/// Codes `input`, of 1 to [`MAX_BLOCK_SIZE`] bytes, as one block, or as several in a row where its
/// kind of content changes.
pub fn encode(input: &[u8], settings: &Settings) -> Vec<Block> {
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
            len: bytes.len(),
            payload: Vec::new(),
        })
}

/// With the method of `settings`, or unsorted if that is shorter.
fn without_records(bytes: &[u8], content: Content, settings: &Settings) -> Block {
    let block = |settings: &Settings, layer, payload| Block {
        method: settings.method,
        layer,
        len: bytes.len(),
        payload,
    };
    let (first, is_sure) = match filtered::encode(bytes, content, settings) {
        Some(payload) => (block(settings, Layer::Filter, payload), false),
        None => {
            let (split, mut payload) = (split(bytes, content, settings), Vec::new());
            if let Some(sorted) = settings
                .sorted()
                .filter(|_| is_minified(bytes, content, &split))
            {
                payload::encode_split(&split, payload::odd_byte(bytes), &sorted, &mut payload);
                return block(&sorted, Layer::None, payload);
            }
            payload::encode_split(&split, payload::odd_byte(bytes), settings, &mut payload);
            // A long text in words gains from sorting, if it has any context at all.
            let without_context =
                || total_cost(&count_letters(&split.1, split.0.size())) / (8 * BIT);
            let is_sure = settings.unsorted().is_none()
                || matches!(split.0, Meaning::Entries(..))
                    && bytes.len() > 1 << 20
                    && (payload.len() as u64) < without_context() * 24 / 25;
            (block(settings, Layer::None, payload), is_sure)
        }
    };
    let second = settings
        .unsorted()
        .filter(|_| !is_sure)
        .map(|unsorted| without_records(bytes, content, &unsorted));
    // Its coding is then not the implied one, and must be stated.
    second
        .filter(|second| second.payload.len() + 7 < first.payload.len())
        .unwrap_or(first)
}

/// Minified code repeats itself in short stretches with other names between them. The quick search
/// misses most of that, and sorting finds more than a deep search does in less time.
fn is_minified(bytes: &[u8], content: Content, (meaning, letters): &Split) -> bool {
    // With more letters, sorting would take more memory than the level has.
    matches!((content, meaning), (Content::Text(_), Meaning::Entries(..)))
        && 8 * letters.len() < 5 * bytes.len()
        && detect::is_minified(bytes)
}

/// The first block of `bytes`: as records where that pays or is asked for, and then with the
/// reading of them and the notes on their columns.
fn choose<'a>(
    bytes: &'a [u8],
    input_len: usize,
    content: Content,
    settings: &Settings,
) -> (Block, Option<(Reading<'a>, Vec<(Note, usize)>)>) {
    /// Up to here, columns may be too short to pay, and both ways are quickly tried.
    const SHORT: usize = 128 << 10;
    // This bounds the encoder's memory.
    let most_fields = (256 << 10) + input_len / 12;
    let reading = Reading::of(bytes, content, settings);
    let encoded = reading
        .as_ref()
        .and_then(|reading| reading.encode(bytes, most_fields, settings));
    let Some((
        reading,
        Encoded {
            payload,
            len,
            notes,
        },
    )) = reading.zip(encoded)
    else {
        return (without_records(bytes, content, settings), None);
    };
    // Sorting finds by itself much of what the tags of a document tell.
    let is_doubtful = bytes.len() <= SHORT
        || 2 * payload.len() > len
        || settings.level == 9
        || settings.level >= 7 && reading.syntax() == Syntax::Markup;
    let rival = (is_doubtful && settings.alphabet == Alphabet::Auto)
        .then(|| without_records(bytes, content, settings));
    match rival.filter(|rival| {
        rival.payload.len() as u64 * len as u64 <= payload.len() as u64 * rival.len as u64
    }) {
        Some(rival) => (rival, None),
        None => (
            Block {
                method: settings.method,
                layer: Layer::Records,
                len,
                payload,
            },
            Some((reading, notes)),
        ),
    }
}

/// The `len` original bytes of a coded block, with `len` at most [`MAX_BLOCK_SIZE`].
pub fn decode(
    method: Method,
    layer: Layer,
    coding: &Coding,
    payload: &[u8],
    len: usize,
) -> Result<Buffer<u8>, Refusal> {
    match layer {
        Layer::None => payload::decode(method, coding, payload, len),
        Layer::Filter => filtered::decode(method, coding, payload, len),
        Layer::Records => records::decode(method, coding, payload, len),
    }
}
