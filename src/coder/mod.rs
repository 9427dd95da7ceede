//! The grouped codes of Ryabko, Astola and Egiazarian's *Fast Codes for Large Alphabets*.

pub(crate) mod arithmetic;
pub(crate) mod bits;
mod codes;
pub(crate) mod cost;
mod cumulative;
mod delta;
mod error;
mod grouping;
pub(crate) mod groups;
pub(crate) mod huffman;
pub(crate) mod integers;
pub(crate) mod letter;
pub(crate) mod ordered;
pub(crate) mod positions;
mod prefix;
pub(crate) mod range;
pub(crate) mod ranked;
pub(crate) mod sorted;
pub(crate) mod spool;
mod tallied;
pub(crate) mod wire;

pub(crate) use codes::WINDOWS;
pub use codes::{ArithmeticCode, HuffmanCode};
pub use delta::{Delta, GroupSizes};
pub use error::CodeError;
pub(crate) use error::{Corrupt, ensure};
pub use grouping::Grouping;
pub use letter::Letter;
