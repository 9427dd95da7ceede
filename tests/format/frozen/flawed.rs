//! Records, filters, lanes and trained blocks that break one rule each.

use gz_like::Options;

use crate::common::layout::{short, varint};
use crate::common::messages::message;
use crate::forge::{Block, trained_archive};
use crate::reference::{Coding, trained};
use crate::short_form::Flaw;

const LENGTH: usize = 80;
const STREAM: u8 = 6;
const SEAM: &str = "a match across the end of the text";

fn archive(kind: u8, payload: &[&[u8]]) -> Vec<u8> {
    let block = Block {
        kind,
        coding: Coding::implied(kind),
        length: LENGTH,
        payload: payload.concat(),
    };
    block.archive(&[b'a'; LENGTH])
}

/// A block of records whose skeleton has one piece of 20 bytes, four times. `columns` and
/// `sequences` are the payload's fields of those names, with the descriptions.
fn records(columns: &[u8], sequences: &[u8], skeleton: [u8; 4], link: u8) -> Vec<u8> {
    let text = [&[22, 0][..], &[b'a'; 20], &[2]].concat();
    archive(
        0x40 | STREAM,
        &[
            &[0, 1, 21],
            columns,
            sequences,
            &text,
            &[5, 0],
            &skeleton,
            &[2, 0, link],
        ],
    )
}

/// A trained message with one byte changed, so that a match starts in the dictionary's text and
/// runs past its end.
fn across_the_seam() -> Vec<u8> {
    let (dictionary, original) = (super::dictionary(), message(1000));
    let reference = trained::Dictionary::read(dictionary.as_bytes()).unwrap();
    let archive = gz_like::compress(&original, &Options::new().dictionary(&dictionary)).unwrap();
    let intact = Block::of(&archive).payload;
    let changed = |change: usize| {
        let mut payload = intact.clone();
        payload[change / 256] = change as u8;
        payload
    };
    let breaks_it =
        |payload: &Vec<u8>| trained::decode(payload, &reference, original.len()) == Err(SEAM);
    let payload = (0..256 * intact.len())
        .map(changed)
        .find(breaks_it)
        .unwrap();
    trained_archive(&payload, original.len(), dictionary.checksum(), &original)
}

pub const FLAWS: [Flaw; 8] = [
    ("stream-records-pow2-early_recall", "no such entry", || {
        records(&[0], &[4, 1, 1, 0], [5, 4, 5, 5], 0)
    }),
    ("stream-records-pow2-bad_link", "a bad link", || {
        records(&[0], &[4, 1, 1, 0], [4, 5, 5, 5], 1)
    }),
    (
        "stream-records-pow2-large_key",
        "records that take too much memory",
        || records(&[1, 0x28, 18, 0], &[4, 1, 1, 0, 0, 0], [4, 5, 5, 5], 0),
    ),
    (
        "stream-records-pow2-long_sequence",
        "a number outside its range",
        || {
            records(
                &[0],
                &[&varint(LENGTH as u64 + 4097)[..], &[1, 1, 0]].concat(),
                [4, 5, 5, 5],
                0,
            )
        },
    ),
    ("stream-bytes-pow2-no_width", "a filter of no width", || {
        archive(0x08 | STREAM, &[&[2, 0, 0, 80, 0, 0, 0, 0]])
    }),
    ("stream-bytes-pow2-falling_cuts", "bad cuts", || {
        archive(STREAM, &[&[0, 80, 0, 7, 2, 5, 4, 0, 0]])
    }),
    ("trained-unnamed", "no dictionary", || {
        short(0x48, 50, &[], &[1; 5], &[])
    }),
    ("trained-across_the_seam", SEAM, across_the_seam),
];

#[test]
fn without_a_flaw_the_records_are_valid() {
    let archive = records(&[0], &[4, 1, 1, 0], [4, 5, 5, 5], 0);
    assert_eq!(gz_like::decompress(&archive).unwrap(), [b'a'; LENGTH]);
}
