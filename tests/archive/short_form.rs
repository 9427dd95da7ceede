//! The short form: when it is written, and that every reader holds it to its checksum.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use gz_like::coder::{Delta, GroupSizes};
use gz_like::{Decoder, Encoder, Error, Method, Options, Pipeline, compress, decompress, list};

use crate::common::data::{noise, prose, repeated};
use crate::common::layout::{Layout, header, is_short, short, with_bit_flipped};
use crate::common::testing::Random;
use crate::common::{BLOCK, METHODS, archive_of, assert_same};
use crate::pipeline::Dribble;
use crate::round_trip;

fn tuned() -> Options {
    let options = Options::new().delta(Delta::new(0.01).unwrap());
    options.group_sizes(GroupSizes::Any).window(1000)
}

/// Of every method, and with and without a coding.
fn samples() -> Vec<Vec<u8>> {
    let text = [prose(1, 60), vec![b' '; 340]].concat();
    let coded = METHODS.map(|method| Options::new().method(method));
    let coded = coded.iter().map(|options| compress(&text, options));
    let others = [
        compress(&text, &tuned()),
        compress(&noise(1, 130), &tuned()),
        compress(b"x", &Options::new()),
    ];
    coded.chain(others).map(Result::unwrap).collect()
}

#[test]
fn it_is_laid_out_as_specified() {
    let stored = compress(b"abc", &Options::new()).unwrap();
    assert_eq!(stored, short(0x40, 3, &[], b"bcd", b"abc"));

    let original = prose(1, 1000);
    let coded = compress(&original, &tuned()).unwrap();
    let (coding, payload) = (&header(1, 1, 10_000, 1000)[5..12], &coded[12 + 7..]);
    let sizes = 1000 * 999 / 2 + payload.len() as u64;
    assert_eq!(coded, short(0x86, sizes, coding, payload, &original));
}

#[test]
fn every_way_to_write_chooses_the_same_form() {
    for block_size in [BLOCK, 65_536, 1 << 20] {
        let options = Options::new().block_size(block_size);
        for len in [0, 1, BLOCK - 1, BLOCK, BLOCK + 1, 65_535, 65_536, 65_537] {
            for original in [noise(2, len), prose(2, len)] {
                let archive = round_trip("a file", &original, &options);
                let fits = (1..block_size.min(65_537)).contains(&len);
                assert_eq!(is_short(&archive), fits, "{len} of {block_size}");

                let (pipe, mut piped) = (|| Dribble(&original, Random(1)), Vec::new());
                let totals = Pipeline::new().compress(pipe(), &mut piped, &options);
                assert_eq!(totals.unwrap().compressed, archive.len() as u64);
                assert_same(&piped, &archive, "from a pipe");
                for threads in [1, 2] {
                    let mut encoder = Encoder::new(Vec::new(), &options).unwrap().threads(threads);
                    io::copy(&mut pipe(), &mut encoder).unwrap();
                    assert_same(&encoder.finish().unwrap(), &archive, "from an encoder");
                }
            }
        }
    }
}

#[test]
fn a_flush_settles_on_the_long_form() {
    for (before, after) in [("", "text"), ("text", "")] {
        let mut encoder = Encoder::new(Vec::new(), &Options::new()).unwrap();
        encoder.write_all(before.as_bytes()).unwrap();
        encoder.flush().unwrap();
        encoder.write_all(after.as_bytes()).unwrap();
        let archive = encoder.finish().unwrap();
        assert!(!is_short(&archive));
        assert_eq!(decompress(&archive).unwrap(), b"text");
    }
}

#[test]
fn it_is_listed_as_the_long_form_is() {
    for original in [noise(3, 500), repeated(b"again, ", 500)] {
        for options in [Options::new(), tuned(), Options::new().window(99)] {
            let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
            encoder.flush().unwrap();
            encoder.write_all(&original).unwrap();
            let mut wanted = list(Cursor::new(encoder.finish().unwrap())).unwrap();
            let archive = compress(&original, &options).unwrap();
            wanted.totals.compressed = archive.len() as u64;
            assert!(is_short(&archive));
            assert_eq!(list(Cursor::new(archive)).unwrap(), wanted);
        }
    }
}

#[test]
fn every_prefix_is_cut_short() {
    for archive in samples() {
        assert!(is_short(&archive));
        for len in 0..archive.len() {
            let cut = &archive[..len];
            assert!(matches!(decompress(cut), Err(Error::Truncated)));
            assert!(matches!(list(Cursor::new(cut)), Err(Error::Truncated)));
        }
    }
}

/// Readers that only skip the archive must refuse it too, since a wrong length would shift all that
/// follows.
#[test]
fn every_flipped_bit_is_refused() {
    let after = archive_of(&noise(4, 2 * BLOCK));
    for archive in samples() {
        for (byte, bit) in (0..8 * archive.len()).map(|bit| (bit / 8, bit % 8)) {
            let flipped = with_bit_flipped(&archive, byte, bit);
            let mut output = Vec::new();
            let outcome = Pipeline::new().decompress(&flipped[..], &mut output);
            assert!(outcome.is_err() && output.is_empty(), "{byte}, {bit}");
            if byte < Layout::of(&archive).blocks[0].payload.start {
                let joined = || Cursor::new([&flipped[..], &[0; 200], &after].concat());
                assert!(list(joined()).is_err());
                let range = Pipeline::new().decompress_range(joined(), io::sink(), 5000, 1);
                assert!(range.is_err());
                assert!(Decoder::new(joined()).seek(SeekFrom::End(0)).is_err());
            }
        }
    }
}

#[test]
fn ranges_reach_into_and_across_joined_ones() {
    let parts = [prose(5, 300), noise(5, 7), prose(6, 9000), prose(7, 500)];
    let joined = parts.each_ref().map(|part| archive_of(part)).concat();
    let original = parts.concat();
    for start in [0, 299, 300, 306, 307, 9300, 9307, 9800] {
        let mut found = Vec::new();
        let pipeline = Pipeline::new();
        let outcome = pipeline.decompress_range(Cursor::new(&joined), &mut found, start, 7);
        outcome.unwrap();
        assert_eq!(found, original[start as usize..][..7]);
    }
}

#[test]
fn it_is_held_to_the_memory_limit_even_when_a_decoder_passes_it() {
    let archive = compress(&prose(8, 1000), &Options::new().method(Method::Mix)).unwrap();
    let pipeline = Pipeline::new().memory(1 << 20);
    let outcome = pipeline.decompress(&archive[..], io::sink());
    assert!(matches!(outcome, Err(Error::Memory { .. })));
    for position in [0, 1000] {
        let mut decoder = Decoder::new(Cursor::new(&archive)).memory(1 << 20);
        decoder.seek(SeekFrom::Start(position)).unwrap();
        let error = decoder.read(&mut [0]).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::OutOfMemory);
    }
}

#[test]
fn what_is_unknown_or_out_of_range_is_named() {
    for (version, sizes, coding, cause) in [
        (0x5b, 50, &[][..], "unknown block flag 64 "),
        (0x83, 50, &[4; 7], "unknown coding flags 4 "),
        (0x83, 50, &[0; 7], "delta"),
        (0x40, 0, &[], "size"),
        (0x40, 65_537, &[], "over 64 KiB"),
        (0x43, 65_537 * 65_536 / 2, &[], "over 64 KiB"),
        (0x43, i64::MAX as u64, &[], "over 64 KiB"),
        (0x43, 65_537 * 65_536 / 2 - 1, &[], "cut short"),
    ] {
        let archive = short(version, sizes, coding, &[1; 5], &[]);
        let message = decompress(&archive).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
