//! Live blocks: the samples that are frozen, and archives that break one rule each.

use gz_like::{Dictionary, Options};

use crate::assert_restores;
use crate::common::data::{log_lines, noise, prose, repeated};
use crate::common::layout::{HEADER_LEN, MARKER, sealed, varint};
use crate::common::live::{Flushed, LIVE, Segment, lines_of, live_archive, segments_of};
use crate::common::{BLOCK, small_blocks};
use crate::reference::branches::Branch::{self, *};
use crate::reference::decode_file;
use crate::short_form::Flaw;

pub struct LiveSample {
    pub name: &'static str,
    pub pieces: Vec<Vec<u8>>,
    pub options: Options,
    pub branches: Vec<Branch>,
}

fn without_dictionary() -> Vec<LiveSample> {
    let sample = |name, pieces: &[Vec<Vec<u8>>], options, branches: &[Branch]| LiveSample {
        name,
        pieces: pieces.concat(),
        options,
        branches: [&[Method(LIVE), SeveralSegments], branches].concat(),
    };
    let lines = |seed, len| lines_of(&log_lines(seed, len), 1);
    let offsets = [0, 1, 2].map(RepeatOffset);
    let bytes: Vec<u8> = (0..=255).collect();
    vec![
        sample(
            "live-lines",
            &[lines(1, 3000), lines_of(&prose(1, 16_000), 3)],
            Options::new(),
            &[
                &offsets[..],
                &[
                    SegmentEndsInLiterals,
                    MatchToSegmentEnd,
                    FullWindow,
                    HalvedCounts,
                ],
            ]
            .concat(),
        ),
        sample(
            "live-among_others",
            &[
                lines(2, 5000),
                vec![log_lines(3, BLOCK), noise(3, 1000)],
                lines(4, 500),
            ],
            small_blocks(),
            &[SeveralBlocks, Method(0)],
        ),
        sample(
            "live-far",
            &[
                lines(5, 200),
                bytes.chunks(16).map(<[u8]>::to_vec).collect(),
                vec![repeated(b"long ", 150_000), vec![0; 150_000], bytes],
            ],
            Options::new(),
            &[NewDistance],
        ),
    ]
}

pub fn samples(dictionary: &Dictionary) -> Vec<LiveSample> {
    let mut samples = without_dictionary();
    samples.push(LiveSample {
        name: "live-beside_dictionary",
        pieces: lines_of(&log_lines(6, 500), 1),
        options: Options::new().dictionary(dictionary),
        branches: vec![Method(LIVE), NamedDictionary],
    });
    samples
}

#[test]
fn the_reference_reads_what_the_encoder_writes() {
    for sample in without_dictionary() {
        let Flushed {
            archive, original, ..
        } = Flushed::new(&sample.pieces, &sample.options);
        assert_restores(sample.name, &archive, &original, &sample.branches);
    }
}

/// Five segments, with 200 original bytes in all.
fn segments() -> Vec<Segment> {
    segments_of(&prose(7, 160), 40)
}

fn changed(change: impl FnOnce(&mut Vec<Segment>)) -> Vec<u8> {
    let mut segments = segments();
    change(&mut segments);
    live_archive(1000, 999, &segments)
}

/// The archive with the first change to a byte of a payload that breaks `rule`.
fn breaking(rule: &str) -> Vec<u8> {
    let sound = segments();
    let candidate = |change: usize| {
        let mut segments = sound.clone();
        segments[1].payload[change / 256] = change as u8;
        live_archive(1000, 999, &segments)
    };
    let mut candidates = (0..256 * sound[1].payload.len()).map(candidate);
    candidates
        .find(|archive| decode_file(archive) == Err(rule))
        .unwrap()
}

fn with_header_checksum() -> Vec<u8> {
    let header = sealed(&[&MARKER, &[LIVE, 0], &varint(1000), &varint(999), &[1; 4]]);
    let mut archive = changed(|_| {});
    archive[HEADER_LEN..][..header.len()].copy_from_slice(&header);
    archive
}

/// The bytes that [`segments`] take in an archive.
fn coded_len() -> u64 {
    segments()
        .iter()
        .map(|segment| 6 + segment.payload.len() as u64)
        .sum()
}

const RUN: &str = "a run past the end";
const DISTANCE: &str = "a distance past the start";
const MATCH: &str = "a match past the end";

pub const FLAWS: [Flaw; 11] = [
    ("live-no_segment", "no segment", || changed(Vec::clear)),
    ("live-empty_segment", "an empty segment", || {
        changed(|segments| segments[1].length = 0)
    }),
    ("live-long_payload", "a long payload", || {
        changed(|segments| segments[1].payload.resize(57, 0))
    }),
    ("live-too_long", "too many original bytes", || {
        live_archive(199, 198, &segments())
    }),
    ("live-too_many_bytes", "too many bytes", || {
        live_archive(1000, coded_len() - 1, &segments())
    }),
    (
        "live-header_checksum",
        "a wrong checksum in a live header",
        with_header_checksum,
    ),
    ("live-wrong_checksum", "a wrong checksum", || {
        changed(|segments| segments[2].checksum ^= 1)
    }),
    ("live-cut_short", "ends early", || {
        changed(|_| {})[..100].to_vec()
    }),
    ("live-long_run", RUN, || breaking(RUN)),
    ("live-far_match", DISTANCE, || breaking(DISTANCE)),
    ("live-long_match", MATCH, || breaking(MATCH)),
];

#[test]
fn both_decoders_take_a_block_that_just_meets_each_limit() {
    let original = [b"ab".repeat(20), prose(7, 160)].concat();
    for archive in [
        live_archive(200, coded_len(), &segments()),
        changed(|segments| segments[1].payload.resize(56, 0)),
    ] {
        assert_restores("at the limit", &archive, &original, &[]);
        assert_eq!(gz_like::decompress(&archive).unwrap(), original);
    }
}
