//! A compressor for text in any language, built on grouped codes for large alphabets.
//!
//! ```
//! let text = "the same words, over and over, ".repeat(100);
//! let archive = gz_like::compress(text.as_bytes(), &gz_like::Options::new())?;
//! assert_eq!(gz_like::decompress(&archive)?, text.as_bytes());
//! # Ok::<(), gz_like::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | code bytes in memory | [`compress`], [`decompress`] |
//! | wrap a writer or a reader | [`Encoder`], [`Decoder`] |
//! | copy a stream on all cores, decode a range, or salvage | [`Pipeline`] |
//! | look at an archive or an input | [`list`], [`survey`] |
//! | code symbols of your own | [`coder`] |

mod alphabet;
mod buffer;
pub mod coder;
mod format;
mod method;
mod simd;
mod stream;
#[cfg(test)]
mod testing;
mod transform;

pub use format::MAGIC;
pub use method::{Alphabet, Method, Survey};
pub use stream::{
    Decoder, Encoder, Error, Listing, Loss, Options, Parameters, Pipeline, Totals, compress,
    decompress, list, survey,
};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
