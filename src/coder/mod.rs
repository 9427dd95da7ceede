//! The grouped codes of Ryabko, Astola and Egiazarian's *Fast Codes for Large Alphabets*.

pub(crate) mod bits;
mod delta;
mod error;
mod grouping;
pub(crate) mod groups;
pub(crate) mod ordered;
pub(crate) mod positions;
pub(crate) mod range;
pub(crate) mod wire;

pub use delta::{Delta, GroupSizes};
pub use error::CodeError;
pub(crate) use error::{Corrupt, ensure};
pub use grouping::Grouping;
