//! What the coders refuse.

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

/// Coded bytes break the rule that the text names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Corrupt(pub &'static str);

impl From<Corrupt> for CodeError {
    fn from(Corrupt(cause): Corrupt) -> Self {
        Self::Corrupt(cause)
    }
}

#[inline(always)]
pub fn ensure(holds: bool, cause: &'static str) -> Result<(), Corrupt> {
    if holds { Ok(()) } else { Err(Corrupt(cause)) }
}
