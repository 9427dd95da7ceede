//! Memory that one block or call leaves to the next never changes a byte.

use std::io::Read;

use gz_like::{BufferCache, Decoder, Options, Pipeline};

use crate::common::assert_same;
use crate::common::data::{
    CYRILLIC, little_endian, log_lines, noise, prose, repeated, sentences, sparse,
};
use crate::common::layout::{Layout, with_bit_flipped};
use crate::common::records::{counters, machine_code};
use crate::round_trip_by;

/// Only blocks of a mebibyte or more hand their buffers on.
const BLOCK_LEN: usize = 1 << 20;

/// Words, bytes, units, records, filtered and stored blocks, each filled up with copies of itself.
fn unlike_blocks() -> [Vec<u8>; 10] {
    let len = BLOCK_LEN / 8;
    let digits = noise(1, len)
        .into_iter()
        .map(|byte| b"0123456789 "[usize::from(byte) % 11]);
    [
        prose(1, BLOCK_LEN),
        noise(2, BLOCK_LEN),
        little_endian(sentences(3, len, CYRILLIC).encode_utf16()),
        sparse(len),
        digits.collect(),
        machine_code(false, 5000),
        sentences(4, len, CYRILLIC).into_bytes(),
        log_lines(5, len),
        noise(6, len).iter().map(|byte| byte / 2).collect(),
        counters(5000),
    ]
    .map(|part| repeated(&part, BLOCK_LEN))
}

#[test]
fn ten_unlike_blocks_give_one_archive_on_any_threads() {
    let original = unlike_blocks().concat();
    let cache = BufferCache::new();
    for level in [1, 6] {
        let options = Options::new().level(level).block_size(BLOCK_LEN);
        let mut first = None;
        for threads in [1, 3] {
            let pipeline = Pipeline::new().threads(threads).buffer_cache(&cache);
            let archive = round_trip_by(pipeline, &original, &options);
            assert_same(
                &archive,
                first.get_or_insert(archive.clone()),
                "the archive",
            );
        }
        let mut restored = Vec::new();
        Decoder::new(&first.unwrap()[..])
            .read_to_end(&mut restored)
            .unwrap();
        assert_same(&restored, &original, "through a Decoder");
    }
}

#[test]
fn a_used_cache_gives_the_archive_that_fresh_memory_does() {
    let (cache, options) = (BufferCache::new(), Options::new().level(2));
    let fresh = Pipeline::new().threads(1);
    for (index, block) in unlike_blocks().iter().enumerate().rev() {
        // An odd length leaves a byte over among units.
        let original = [block, &block[..index]].concat();
        let [expected, archive] = [fresh, fresh.buffer_cache(&cache)]
            .map(|pipeline| round_trip_by(pipeline, &original, &options));
        assert_same(&archive, &expected, "the archive");
    }
}

#[test]
fn damage_to_a_block_that_is_decoded_in_place_is_an_error() {
    let original = repeated(&prose(1, 3000), BLOCK_LEN);
    let cache = BufferCache::new();
    let pipeline = Pipeline::new().threads(1).buffer_cache(&cache);
    for level in [1, 6] {
        let archive = gz_like::compress(&original, &Options::new().level(level)).unwrap();
        let payload = Layout::of(&archive).blocks[0].payload.clone();
        for at in payload.step_by(61) {
            let (damaged, mut restored) = (with_bit_flipped(&archive, at, at % 8), Vec::new());
            // A flip in a code's unused bits changes nothing.
            match pipeline.decompress(&damaged[..], &mut restored) {
                Ok(_) => assert_same(&restored, &original, "the original"),
                Err(error) => assert!(restored.is_empty(), "{error}"),
            }
        }
    }
}
