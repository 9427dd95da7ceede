//! How far a run has come.

/// Bytes on both sides of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// Original bytes, read or written.
    pub original: u64,
    /// Archive bytes, written or passed.
    pub compressed: u64,
}

pub(super) type Report<'a> = &'a (dyn Fn(Totals) + Sync);
