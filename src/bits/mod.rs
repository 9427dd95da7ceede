//! What every coder writes with: range coders, raw bits, numbers and sections.
//!
//! A payload is a string of `sections` and numbers. For example, the section of the three bytes
//! `abc` is `03 61 62 63`, and the number 300 is `ac 02`. Inside a section is the output of one
//! coder: `raw` bits, the scalar `range` coder, or the interleaved ones of `lanes`. Their readers
//! see zeros after a section's end, so they cannot run out of input, and writers leave final zeros out.
//!
//! The other files are small tools: `cost` estimates coded lengths, `hash` hashes, `prefix`
//! compares strings, `copy` expands matches, and `corrupt` has the errors of decoders.

pub mod copy;
mod corrupt;
pub mod cost;
pub mod hash;
pub mod lanes;
pub mod prefix;
pub mod range;
pub mod raw;
pub mod sections;
pub mod unaligned;

pub use corrupt::{Corrupt, Refusal, checksums_agree, ensure};
