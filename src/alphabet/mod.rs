//! Turning bytes into letters of a large alphabet, and back.
//!
//! The decoder only joins strings, so how a text is split is the encoder's policy alone: any split
//! round-trips, and a better one does not change the format.

mod characters;
mod classes;
pub mod detect;
mod encoding;
pub mod strings;
mod tokens;
pub mod units;
mod vocabulary;
pub mod word_list;
pub mod words;

pub use encoding::Encoding;
