//! How a decoder refuses its input.

/// Coded bytes break the rule that the text names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Corrupt(pub &'static str);

/// Why a payload was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Corrupt(&'static str),
    /// The named field has a value that only a later release may know.
    Unknown(&'static str, u8),
}

impl From<Corrupt> for Refusal {
    fn from(Corrupt(cause): Corrupt) -> Self {
        Self::Corrupt(cause)
    }
}

#[inline(always)]
pub fn ensure(holds: bool, cause: &'static str) -> Result<(), Corrupt> {
    if holds { Ok(()) } else { Err(Corrupt(cause)) }
}

/// Fuzzers cannot forge checksums, and would never get past them.
pub fn checksums_agree(stated: u32, computed: u32) -> bool {
    cfg!(fuzzing) || stated == computed
}
