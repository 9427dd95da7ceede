//! Whole archives, through the library's public interface.

#[path = "../common/mod.rs"]
mod common;

mod adapters;
mod choices;
mod container;
mod damage;
mod dictionaries;
mod inputs;
mod kinds;
mod live;
mod pipeline;
mod planning;
mod records;
mod recovery;
mod retries;
mod reuse;
mod scale;
mod seeking;
mod short_form;
mod sizes;
mod threaded_decoder;
mod work;

use common::{ALPHABETS, METHODS};
use gz_like::{Options, Pipeline};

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

/// As [`round_trip`], with `pipeline` in both directions.
#[track_caller]
fn round_trip_by(pipeline: Pipeline, original: &[u8], options: &Options) -> Vec<u8> {
    let (mut archive, mut restored) = (Vec::new(), Vec::new());
    pipeline.compress(original, &mut archive, options).unwrap();
    pipeline.decompress(&archive[..], &mut restored).unwrap();
    common::assert_same(&restored, original, "the original");
    archive
}
