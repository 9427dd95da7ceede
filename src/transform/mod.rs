//! Reversible rearrangements of letters that expose their redundancy.

pub mod repeats;
pub mod sort;
