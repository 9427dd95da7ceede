//! Reversible rearrangements of letters that expose their redundancy.

mod compare;
pub mod repeats;
pub mod sort;
