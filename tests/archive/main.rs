//! Whole archives, through the library's public interface.

#[path = "../common/mod.rs"]
mod common;

mod adapters;
mod container;
mod damage;
mod inputs;
mod pipeline;
mod recovery;
mod scale;
mod sizes;

use gz_like::{Alphabet, Method, Options};

const METHODS: [Method; 5] = [
    Method::Plain,
    Method::Huffman,
    Method::Stream,
    Method::Sort,
    Method::Mix,
];

const ALPHABETS: [Alphabet; 5] = [
    Alphabet::Auto,
    Alphabet::Bytes,
    Alphabet::Utf16Le,
    Alphabet::Utf16Be,
    Alphabet::Words,
];

/// Returns the archive.
#[track_caller]
fn round_trip(name: &str, original: &[u8], options: &Options) -> Vec<u8> {
    let context = format!("{name} of {} bytes with {options:?}", original.len());
    let archive = gz_like::compress(original, options).expect(&context);
    common::assert_same(
        &gz_like::decompress(&archive).expect(&context),
        original,
        &context,
    );
    archive
}
