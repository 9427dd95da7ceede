//! The grouped codes of Ryabko, Astola and Egiazarian's *Fast Codes for Large Alphabets*.

mod delta;
mod error;

pub use delta::{Delta, GroupSizes};
pub use error::CodeError;
pub(crate) use error::{Corrupt, ensure};
