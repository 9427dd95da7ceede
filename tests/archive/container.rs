//! The container against its specification, with archives built by hand.

use std::io::Cursor;

use gz_like::coder::{Delta, GroupSizes};
use gz_like::{Error, Method, Options, Pipeline, decompress};

use crate::common::data::{noise, prose};
use crate::common::layout::{END, MARKER, first_block, header, sealed, usual_header, varint};
use crate::common::{BLOCK, archive_of, assert_same, small_blocks};

fn refusal(parts: &[&[u8]]) -> String {
    decompress(&parts.concat()).unwrap_err().to_string()
}

#[test]
fn an_archive_is_laid_out_as_specified() {
    let original = noise(1, BLOCK + 3);
    let crc = |bytes: &[u8]| crc32fast::hash(bytes).to_le_bytes();
    let masked = |bytes: &[u8]| bytes.iter().map(|byte| byte.wrapping_add(1)).collect();
    let (first, second) = original.split_at(BLOCK);
    let expected = [
        header(1, 1, 10_000, 1000),
        sealed(&[&MARKER, &[0, 0], &varint(4096), &crc(first)]),
        masked(first),
        sealed(&[
            &MARKER,
            &[0],
            &varint(4096),
            &crc(first),
            &[3],
            &crc(second),
        ]),
        masked(second),
        sealed(&[&MARKER, &[END], &varint(4099), &crc(&original)]),
    ];
    let options = small_blocks()
        .delta(Delta::new(0.01).unwrap())
        .group_sizes(GroupSizes::Any)
        .window(1000);
    let archive = gz_like::compress(&original, &options).unwrap();
    assert_same(&archive, &expected.concat(), "the archive");
}

#[test]
fn what_is_unknown_is_refused_by_name() {
    let usual = usual_header();
    let alphabet_200 = [first_block(1, 100, 1), vec![200 + 1]].concat();
    let cases: [(&[&[u8]], _); 5] = [
        (&[&header(200, 0, 160_000, 16)], (0, "format version", 200)),
        (&[&header(1, 5, 160_000, 16)], (0, "coding flags", 4)),
        (&[&usual, &first_block(60, 100, 10)], (15, "method", 60)),
        (
            &[&usual, &first_block(0x49, 100, 10)],
            (15, "block flag", 64),
        ),
        (&[&usual, &alphabet_200], (15, "alphabet", 200)),
    ];
    for (parts, wanted) in cases {
        let error = decompress(&parts.concat()).unwrap_err();
        let Error::Unsupported {
            offset,
            field,
            value,
            ..
        } = error
        else {
            panic!("{error}");
        };
        assert_eq!((offset, field, value), wanted);
        let naming = format!("unknown {field} {value} at byte {offset};");
        assert!(error.to_string().starts_with(&naming), "{error}");
    }
}

#[test]
fn forged_fields_are_refused_before_they_are_used() {
    for (delta, window, cause) in [
        (999, 16, "delta"),
        (1_000_001, 16, "delta"),
        (1000, 15, "window"),
        (1000, (1 << 20) + 1, "window"),
    ] {
        assert!(refusal(&[&header(1, 0, delta, window)]).contains(cause));
    }
    for (record, cause) in [
        (first_block(3, 0, 0), "size"),
        (first_block(3, (64 << 20) + 1, 10), "size"),
        (first_block(3, i64::MAX as u64, 10), "size"),
        (first_block(3, 100, 100), "no shorter"),
        (first_block(3, 100, 1 << 40), "no shorter"),
        (first_block(3, u64::MAX, 10), "number"),
        (sealed(&[&MARKER, &[END, 0x80, 0]]), "number"),
        (sealed(&[&MARKER, &[END, 1], &[0; 4]]), "missing"),
        (first_block(2, 64 << 20, 60 << 20), "cut short"),
    ] {
        let message = refusal(&[&usual_header(), &record]);
        assert!(message.contains(cause), "{message}");
    }
    let unlike_its_block = header(1, 0, 1000, 16);
    assert!(refusal(&[&unlike_its_block, &first_block(3, 100, 10)]).contains("coding"));
}

#[test]
fn a_forged_block_is_held_to_the_memory_limit() {
    let archive = [
        header(1, 0, 160_000, 1 << 17),
        first_block(5, 64 << 20, 1),
        vec![0],
    ]
    .concat();
    let outcome = Pipeline::new()
        .memory(50 << 20)
        .decompress(&archive[..], Vec::new());
    assert!(matches!(outcome, Err(Error::Memory { limit, .. }) if limit == 50 << 20));
}

#[test]
fn joined_archives_decode_as_one() {
    let (first, second) = (prose(1, 9000), prose(2, 100));
    let tuned = Options::new().level(7).delta(Delta::new(0.5).unwrap());
    let parts = [
        archive_of(&first),
        archive_of(b""),
        gz_like::compress(&second, &tuned).unwrap(),
    ];
    for padding in [0, 1, 40_000] {
        let joined = parts
            .clone()
            .map(|part| [part, vec![0; padding]].concat())
            .concat();
        assert_eq!(decompress(&joined).unwrap(), [&first[..], &second].concat());

        let listing = gz_like::list(Cursor::new(&joined)).unwrap();
        assert_eq!(listing.totals.original, 9100);
        assert_eq!(listing.totals.compressed, joined.len() as u64);
        assert_eq!((listing.archives, listing.blocks.values().sum()), (3, 4));
        let deltas = listing
            .parameters
            .iter()
            .map(|parameters| parameters.delta.bits());
        assert!(deltas.eq([0.16, 0.5]));
    }
}

#[test]
fn only_archives_and_zeros_may_follow_an_archive() {
    let archive = archive_of(b"text");
    let outcome = decompress(&[&archive[..], &[0, 0, 7]].concat());
    let garbage = archive.len() as u64 + 2;
    assert!(matches!(outcome, Err(Error::TrailingGarbage { offset, .. }) if offset == garbage));
    assert!(refusal(&[&archive, &archive[..2]]).contains("cut short"));
    assert!(refusal(&[&[0], &archive]).contains("not in gz-like format"));
}

#[test]
fn options_that_cannot_be_honoured_are_refused() {
    let new = Options::new;
    for (options, cause) in [
        (new().level(0), "from 1 to 9"),
        (new().level(10), "from 1 to 9"),
        (new().window(15), "from 16 to 1048576"),
        (new().block_size(4095), "from 4K to 64M"),
        (new().block_size((64 << 20) + 1), "from 4K to 64M"),
        (new().level(3).window(100), "no window"),
        (new().level(1).group_sizes(GroupSizes::Any), "power-of-two"),
        (new().level(9).method(Method::Sort), "levels 7 to 8"),
        (new().level(6).method(Method::Plain), "no levels"),
    ] {
        let error = gz_like::compress(b"", &options).unwrap_err();
        assert!(
            matches!(&error, Error::Options(text) if text.contains(cause)),
            "{error}"
        );
    }
}
