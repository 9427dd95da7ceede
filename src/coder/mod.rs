//! The grouped codes of Ryabko, Astola and Egiazarian's *Fast Codes for Large Alphabets*.

// In the paper's order. Section 2: groups, and what they lose.
mod delta;
pub(crate) mod group_table;
mod grouping;
pub(crate) mod integers;
pub(crate) mod positions;

// Section 2, at its end: the code for known statistics.
pub(crate) mod huffman;

// Section 3: the adaptive code.
pub(crate) mod arithmetic;

// Section 4: the order of the letters.
pub(crate) mod ordered_alphabet;

// The two codes for a caller's own letters.
mod error;
pub(crate) mod letter;
mod public;

pub use delta::{Delta, GroupSizes};
pub use error::CodeError;
pub use grouping::Grouping;
pub use letter::Letter;
pub(crate) use public::WINDOWS;
pub use public::{ArithmeticCode, HuffmanCode};
