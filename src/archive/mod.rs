//! Archives as streams: the library's entry points, and all reading and writing.
//!
//! This folder cuts an input into blocks, runs them on threads within a memory limit, and keeps
//! them in order. `crate::format` turns headers into bytes, and `crate::method` codes a block.
//!
//! For example, [`Pipeline::compress`] on 40 MiB reads chunks of 16, 16 and 8 MiB (`compress`). The
//! pool codes them side by side (`jobs`), and `writer` lays out a header, three blocks and an end
//! record. To decode the last 100 bytes, `reader` walks over the three block headers, seeks past
//! the first two payloads, and hands the third to the pool (`decompress`).
//!
//! `adapters` offers the same as `Write`, `Read` and `Seek`. `listing` reads only the headers, and
//! `salvage` searches a damaged input for the blocks that are intact.
//!
//! A log that is flushed at every line goes into a *live block*, which grows by a segment each time.
//! `flushes` decides where that pays, and `live` holds such a block while it is read.

mod adapters;
mod buffers;
mod compress;
mod cuts;
mod decompress;
mod dictionary;
mod error;
mod flushes;
mod input;
mod jobs;
mod listing;
mod live;
mod located;
mod losses;
mod options;
mod payload;
mod pipeline;
mod reader;
mod resources;
mod salvage;
mod survey;
mod totals;
mod writer;

pub use adapters::*;
pub use buffers::BufferCache;
pub use dictionary::{Dictionary, Trainer};
pub use error::Error;
pub use listing::{ListedBlock, Listing, Parameters, list, list_blocks};
pub use losses::Loss;
pub use options::Options;
pub use pipeline::{Pipeline, compress, decompress};
pub use survey::survey;
pub use totals::Totals;
