//! `Write`, `Read` and `Seek` adapters.

mod blocks;
mod bookmarks;
mod decoder;
mod encoder;
mod fuse;
mod originals;

pub use decoder::Decoder;
pub use encoder::Encoder;
