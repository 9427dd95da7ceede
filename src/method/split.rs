//! The choice of a block's alphabet.

use super::{Alphabet, Method, Settings};
use crate::alphabet::detect::{self, Content};
use crate::alphabet::dictionary::Dictionary;
use crate::alphabet::{Encoding, units, words};
use crate::buffer::Buffer;
use crate::coder::letter::{count_letters, entropy};

/// What the letters of a block stand for.
pub enum Meaning {
    Bytes,
    Units { big_endian: bool },
    Entries(Encoding, Dictionary),
}

impl Meaning {
    pub fn size(&self) -> usize {
        match self {
            Self::Bytes => 1 << 8,
            Self::Units { .. } => 1 << 16,
            Self::Entries(_, dictionary) => dictionary.entries,
        }
    }
}

/// Turns `bytes` into at least one letter. Where a letter is two bytes or more, an odd last byte
/// is left out.
pub fn split(bytes: &[u8], content: Content, settings: &Settings) -> (Meaning, Buffer<u16>) {
    let as_bytes = || (Meaning::Bytes, units::split_bytes(bytes));
    let as_units = |big_endian| {
        (
            Meaning::Units { big_endian },
            units::split_units(bytes, big_endian),
        )
    };
    let as_words = |encoding: Encoding| {
        let text = &bytes[..bytes.len() - bytes.len() % encoding.width()];
        match words::split(text, encoding, 2) {
            Some((dictionary, letters)) => (Meaning::Entries(encoding, dictionary), letters),
            None => as_units(encoding == Encoding::Utf16Be),
        }
    };
    if bytes.len() < 2 {
        return as_bytes();
    }
    let is_plain = settings.method == Method::Plain;
    match (settings.alphabet, content) {
        (Alphabet::Bytes, _) => as_bytes(),
        (Alphabet::Utf16Le, _) => as_units(false),
        (Alphabet::Utf16Be, _) => as_units(true),
        (Alphabet::Words, Content::Text(encoding)) => as_words(encoding),
        (Alphabet::Words, _) => as_words(Encoding::SingleByte),
        (Alphabet::Auto, Content::Units { big_endian }) => as_units(big_endian),
        (Alphabet::Auto, Content::Text(Encoding::Utf16Le)) if is_plain => as_units(false),
        (Alphabet::Auto, Content::Text(Encoding::Utf16Be)) if is_plain => as_units(true),
        (Alphabet::Auto, Content::Text(encoding))
            if !is_plain && (encoding.width() == 2 || bytes.len() > 32 << 10) =>
        {
            as_words(encoding)
        }
        (Alphabet::Auto, _) => as_bytes(),
    }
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

/// Surveys `input`, of at most [`super::MAX_BLOCK_SIZE`] bytes, as one block.
pub fn survey(input: &[u8], settings: &Settings) -> Survey {
    let (meaning, letters) = split(input, detect::content(input), settings);
    let counts = count_letters(&letters, meaning.size());
    Survey {
        alphabet: match meaning {
            Meaning::Bytes => Alphabet::Bytes,
            Meaning::Units { big_endian: false } => Alphabet::Utf16Le,
            Meaning::Units { big_endian: true } => Alphabet::Utf16Be,
            Meaning::Entries(..) => Alphabet::Words,
        },
        letters: letters.len(),
        distinct_letters: counts.iter().filter(|&&count| count > 0).count(),
        entropy: entropy(&counts),
    }
}
