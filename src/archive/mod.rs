//! Archives as streams: the library's entry points, and the ordered parallel pipeline behind them.

mod adapters;
mod compress;
mod cuts;
mod decompress;
mod dictionary;
mod error;
mod input;
mod listing;
mod losses;
mod options;
mod pipeline;
mod pool;
mod reader;
mod resources;
mod salvage;
mod scheduler;
mod survey;
mod totals;
mod writer;

pub use adapters::*;
pub use dictionary::{Dictionary, Trainer};
pub use error::Error;
pub use listing::{ListedBlock, Listing, Parameters, list, list_blocks};
pub use losses::Loss;
pub use options::Options;
pub use pipeline::{Pipeline, compress, decompress};
pub use survey::survey;
pub use totals::Totals;
