//! The choice of a block's alphabet.

use super::{Alphabet, Method, Settings, letters};
use crate::alphabet::detect::Content;
use crate::alphabet::word_list::WordList;
use crate::alphabet::words::Census;
use crate::alphabet::{Encoding, units};
use crate::machine::buffer::Buffer;

/// What the letters of a block stand for.
pub enum Meaning {
    Bytes,
    Units { big_endian: bool },
    Entries(Encoding, WordList),
}

impl Meaning {
    pub fn alphabet(&self) -> Alphabet {
        match self {
            Self::Bytes => Alphabet::Bytes,
            Self::Units { big_endian: false } => Alphabet::Utf16Le,
            Self::Units { big_endian: true } => Alphabet::Utf16Be,
            Self::Entries(..) => Alphabet::Words,
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Bytes => 1 << 8,
            Self::Units { .. } => 1 << 16,
            Self::Entries(_, word_list) => word_list.entries,
        }
    }
}

pub type Split = (Meaning, Buffer<u16>);

/// Whether a text is long enough to earn its list of words back.
fn is_long(bytes: &[u8], encoding: Encoding) -> bool {
    bytes.len() / encoding.width() >= 32 << 10
}

/// Turns `bytes` into at least one letter. Where a letter is two bytes or more, an odd last byte
/// is left out.
pub fn split(bytes: &[u8], content: Content, settings: &Settings) -> Split {
    if bytes.len() < 2 {
        return as_bytes(bytes);
    }
    match (settings.alphabet, content) {
        (Alphabet::Bytes, _) => as_bytes(bytes),
        (Alphabet::Utf16Le, _) => as_units(bytes, false),
        (Alphabet::Utf16Be, _) => as_units(bytes, true),
        (Alphabet::Words, Content::Text(encoding)) => as_entries(bytes, encoding, settings),
        (Alphabet::Words, _) => as_entries(bytes, Encoding::SingleByte, settings),
        (Alphabet::Auto | Alphabet::Records, Content::Text(encoding))
            if settings.method == Method::Plain =>
        {
            without_word_list(bytes, encoding)
        }
        (Alphabet::Auto | Alphabet::Records, Content::Text(encoding))
            if is_long(bytes, encoding) || has_wide_characters(bytes, encoding) =>
        {
            as_entries(bytes, encoding, settings)
        }
        (Alphabet::Auto | Alphabet::Records, Content::Units { big_endian })
            if units_pay(bytes, big_endian, settings) =>
        {
            as_units(bytes, big_endian)
        }
        (Alphabet::Auto | Alphabet::Records, _) => as_bytes(bytes),
    }
}

fn as_bytes(bytes: &[u8]) -> Split {
    (Meaning::Bytes, units::split_bytes(bytes))
}

fn as_units(bytes: &[u8], big_endian: bool) -> Split {
    (
        Meaning::Units { big_endian },
        units::split_units(bytes, big_endian),
    )
}

fn without_word_list(bytes: &[u8], encoding: Encoding) -> Split {
    match encoding.width() {
        1 => as_bytes(bytes),
        _ => as_units(bytes, encoding == Encoding::Utf16Be),
    }
}

/// Whether a list of the characters would pay even without words.
fn has_wide_characters(bytes: &[u8], encoding: Encoding) -> bool {
    let high = || bytes.iter().filter(|byte| !byte.is_ascii()).count();
    encoding.width() > 1 || encoding != Encoding::SingleByte && high() * 8 > bytes.len()
}

fn as_entries(bytes: &[u8], encoding: Encoding, settings: &Settings) -> Split {
    let census = Census::take(
        &bytes[..bytes.len() - bytes.len() % encoding.width()],
        encoding,
    );
    let least_count =
        if settings.alphabet == Alphabet::Words || is_long(bytes, encoding) && census.words_pay() {
            least_word_count(settings.level, bytes.len())
        } else if has_wide_characters(bytes, encoding) {
            u32::MAX
        } else {
            return as_bytes(bytes);
        };
    match census.split(least_count) {
        Some((word_list, letters)) => (Meaning::Entries(encoding, word_list), letters),
        None => without_word_list(bytes, encoding),
    }
}

/// How often a word must occur to get an entry.
fn least_word_count(level: u8, len: usize) -> u32 {
    match level {
        // Entries for single words save 3% of a short text; of a long one less, and they cost time.
        3..=6 if len <= 4 << 20 => 1,
        // Mixing predicts the parts of a rare word better than its entry would serve.
        9 => 3,
        _ => 2,
    }
}

/// Tables and machine code can look like 16-bit samples, so a part is coded both ways.
fn units_pay(bytes: &[u8], big_endian: bool, settings: &Settings) -> bool {
    const PART: usize = 32 << 10;
    let stride = (bytes.len() / 4).next_multiple_of(2).max(PART);
    let parts: Vec<&[u8]> = bytes
        .chunks(stride)
        .map(|chunk| &chunk[..chunk.len().min(PART)])
        .collect();
    let sample = parts.concat();
    let trial = settings.for_trials();
    let coded_len = |(meaning, letters): Split| {
        let mut coded = Vec::new();
        letters::encode(&letters, meaning.size(), &trial, &mut coded);
        coded.len()
    };
    // A large alphabet is still being learned when the sample ends.
    let allowance = if sample.len() * 4 <= bytes.len() {
        105
    } else {
        100
    };
    coded_len(as_units(&sample, big_endian)) * 100 < coded_len(as_bytes(&sample)) * allowance
}
