//! What the coders refuse.

use crate::bits::Corrupt;

/// Why a coder refused its parameters or its input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// A parameter lies outside its range; the text gives the range.
    #[error("{0}")]
    Parameter(&'static str),
    /// A letter to encode lies outside the alphabet.
    #[error("letter {0} lies outside the alphabet")]
    Letter(u32),
    /// The bytes to decode are not what an encoder wrote; the text says what is wrong.
    #[error("damaged data: {0}")]
    Corrupt(&'static str),
}

impl From<Corrupt> for CodeError {
    fn from(Corrupt(cause): Corrupt) -> Self {
        Self::Corrupt(cause)
    }
}
