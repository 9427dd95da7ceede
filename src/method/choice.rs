//! The choice of a block's layer and method.

use super::records::{Anatomy, Encoded, Reading};
use super::split::{Meaning, Split, split};
use super::{Alphabet, Coding, Layer, Method, Settings, filtered, payload};
use crate::alphabet::detect::{self, Content};
use crate::bits::cost::{BIT, total_cost};
use crate::coder::letter::count_letters;
use crate::records::Syntax;

/// One block of an input.
pub struct Block {
    pub method: Method,
    pub layer: Layer,
    pub coding: Coding,
    /// How many original bytes it holds; never 0.
    pub len: usize,
    /// Shorter than `len`. Empty for `Stored`, whose payload is the original bytes.
    pub payload: Vec<u8>,
}

/// The first block of `bytes`: as records where that pays or is asked for, and then with the
/// reading of them and their anatomy.
pub fn choose<'a>(
    bytes: &'a [u8],
    input_len: usize,
    content: Content,
    settings: &Settings,
) -> (Block, Option<(Reading<'a>, Anatomy)>) {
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
            anatomy,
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
                coding: settings.coding,
                len,
                payload,
            },
            Some((reading, anatomy)),
        ),
    }
}

/// With the method of `settings`, or unsorted if that is shorter.
fn without_records(bytes: &[u8], content: Content, settings: &Settings) -> Block {
    let block = |settings: &Settings, layer, payload| Block {
        method: settings.method,
        layer,
        coding: settings.coding,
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
    second
        .filter(|second| second.payload.len() < first.payload.len())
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
