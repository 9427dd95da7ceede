//! The two choices that fix a grouping.

use std::fmt;

use super::CodeError;

/// The paper's δ: the bits a letter that grouping may lose, from 0.001 to 1.
///
/// It is held in millionths, so that every machine derives the same groups from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delta(u32);

impl Delta {
    pub(crate) const ONE: u32 = 1_000_000;
    /// The paper's choice for 16-bit letters: 0.16, which is 0.01 for each bit of a letter.
    pub(crate) const DEFAULT: Self = Self(160_000);

    /// δ in bits a letter, rounded to a millionth.
    ///
    /// # Errors
    /// If `bits` is not from 0.001 to 1.
    pub fn new(bits: f64) -> Result<Self, CodeError> {
        Some(bits)
            .filter(|bits| (0.001..=1.0).contains(bits))
            .and_then(|bits| Self::from_millionths((bits * f64::from(Self::ONE)).round() as u32))
            .ok_or(CodeError::Parameter("delta must be from 0.001 to 1"))
    }

    /// δ in bits a letter.
    pub fn bits(self) -> f64 {
        f64::from(self.0) / f64::from(Self::ONE)
    }

    pub(crate) const fn from_millionths(millionths: u32) -> Option<Self> {
        match millionths {
            1000..=Self::ONE => Some(Self(millionths)),
            _ => None,
        }
    }

    pub(crate) fn millionths(self) -> u32 {
        self.0
    }
}

impl Default for Delta {
    /// 0.16 bits a letter.
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl fmt::Display for Delta {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bits().fmt(formatter)
    }
}

/// The sizes that a group may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum GroupSizes {
    /// A position in a group is raw bits, which is fastest.
    #[default]
    PowersOfTwo,
    /// Fewer groups for the same δ; a position goes through the range coder.
    Any,
}
