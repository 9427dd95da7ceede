//! Reversible rearrangements of letters that expose their redundancy.

mod compare;
pub mod filter;
pub mod repeats;
pub mod sort;
