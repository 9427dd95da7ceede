//! Archives as streams: the library's entry points, and the ordered parallel pipeline behind them.

mod adapters;
mod compress;
mod decompress;
mod error;
mod input;
mod listing;
mod options;
mod ordered;
mod pipeline;
mod pool;
mod reader;
mod resources;
mod salvage;
mod writer;

pub use adapters::{Decoder, Encoder};
pub use error::Error;
pub use listing::{Listing, Parameters, list};
pub use options::{Options, survey};
pub use pipeline::{Pipeline, Totals, compress, decompress};
pub use salvage::Loss;
