//! Turning bytes into letters of a large alphabet, and back.
//!
//! The decoder only joins strings, so how a text is split is the encoder's policy alone: any split
//! round-trips, and a better one does not change the format.

mod classes;
pub mod detect;
pub mod dictionary;
mod encoding;
mod order;
mod tokens;
pub mod units;
mod vocabulary;
pub mod words;

pub use encoding::Encoding;
