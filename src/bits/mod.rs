//! What every coder writes with: a range coder, raw bits, numbers and sections.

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
