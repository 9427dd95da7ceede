//! The reference decoder restores what the encoder writes today.

use std::collections::BTreeSet;

use gz_like::coder::GroupSizes;
use gz_like::{Alphabet, Method, Options};

use crate::common::data::{little_endian, log_lines, noise, prose, sparse};
use crate::common::testing::Random;
use crate::common::{BLOCK, METHODS, archive_of, method_number, small_blocks};
use crate::reference::branches::Branch::{self, *};
use crate::reference::branches::traced;
use crate::reference::decode_file;
use crate::samples::{
    Sample, bytes_by, cycling_units, delta, every_pairing, records, scattered_units,
};
use crate::{additions, assert_reached, assert_restores};

/// Compresses `original`, and demands that the reference decoder restores it by way of `branches`.
#[track_caller]
fn check(original: &[u8], options: &Options, branches: &[Branch]) {
    let archive = gz_like::compress(original, options).unwrap();
    let name = format!("{} bytes with {options:?}", original.len());
    assert_restores(&name, &archive, original, branches);
}

fn units(method: Method) -> Options {
    Options::new().method(method).alphabet(Alphabet::Utf16Le)
}

/// Checks the sample with several values of δ and several windows.
fn check_tunings(method: Method, sample: &Sample, options: &Options) {
    for (bits, window) in [
        (0.16, None),
        (0.001, None),
        (1.0, None),
        (0.16, Some(16)),
        (0.03, Some(301)),
    ] {
        let (mut options, mut branches) =
            (options.clone().delta(delta(bits)), sample.branches.clone());
        if let Some(window) = window.filter(|_| method != Method::Huffman) {
            options = options.window(window);
            branches.extend((window == 16).then_some(FullWindow));
        }
        check(&sample.original, &options, &branches);
    }
}

#[test]
fn every_level_alphabet_grouping_and_tuning() {
    for method in METHODS {
        for sample in every_pairing(method, 4000) {
            let levels = (1..=9).map(|level| sample.options.clone().level(level));
            let mut choices: Vec<_> = levels.filter(|options| options.check().is_ok()).collect();
            if choices.is_empty() {
                choices.push(sample.options.clone());
            }
            for options in choices {
                check_tunings(method, &sample, &options);
            }
        }
    }
}

/// Groups are not stored, so both decoders must derive the very same ones.
#[test]
fn the_groups_of_many_deltas() {
    let original = [scattered_units(1000, 1 << 16), vec![0; 2000]].concat();
    let mut random = Random(1);
    for _ in 0..60 {
        let bits = (1000 + random.skewed(999_000)) as f64 / 1e6;
        for sizes in [GroupSizes::PowersOfTwo, GroupSizes::Any] {
            let options = units(Method::Plain).delta(delta(bits)).group_sizes(sizes);
            check(&original, &options, &[Branch::Method(1)]);
        }
    }
}

#[test]
fn blocks_and_joined_archives() {
    let original = [prose(1, BLOCK), noise(2, BLOCK), log_lines(3, 1000)].concat();
    for method in METHODS {
        let options = small_blocks().method(method);
        let both = [
            SeveralBlocks,
            Branch::Method(0),
            Branch::Method(method_number(method)),
        ];
        check(&original, &options, &[&both[..], &[ImpliedCoding]].concat());
        check(
            &original,
            &options.delta(delta(0.5)),
            &[&both[..], &[StatedCoding]].concat(),
        );
    }
    let joined = [
        archive_of(&original),
        archive_of(b""),
        vec![0; 3],
        archive_of(b"end"),
        vec![0],
    ];
    let whole = [&original[..], b"end"].concat();
    assert_restores(
        "joined",
        &joined.concat(),
        &whole,
        &[JoinedArchives, ZerosAfterArchive],
    );
}

#[test]
fn large_inputs_of_plain() {
    let text = prose(4, 100_000);
    let options = bytes_by(Method::Plain);
    check(
        &text,
        &options,
        &[NarrowPlainTable, FullWindow, ImpliedCoding],
    );
    check(
        &text,
        &options.clone().window(32_769),
        &[WidePlainTable, FullWindow],
    );
    check(
        &text,
        &options.clone().delta(delta(0.001)),
        &[WidePlainTable, PositionBits],
    );
}

const MATCHES: [Branch; 5] = [
    SeveralMatchChunks,
    NewDistance,
    RepeatOffset(0),
    RepeatOffset(1),
    RepeatOffset(2),
];

#[test]
fn large_inputs_of_huffman() {
    let branches = [&MATCHES[..], &[SeveralLiteralChunks]].concat();
    check(&records(50_000), &bytes_by(Method::Huffman), &branches);
    let most_units = [little_endian(0..50_000), vec![0; 100_000]].concat();
    check(
        &most_units,
        &units(Method::Huffman),
        &[SeveralIntegerChunks, LoneCodeword],
    );
}

#[test]
fn large_inputs_of_stream() {
    let in_lanes = [
        Lanes(32),
        ThinnedLanes,
        HalvedLaneCounts,
        SeveralLiteralChunks,
    ];
    check(
        &records(100_000),
        &bytes_by(Method::Stream),
        &[&MATCHES[..], &in_lanes].concat(),
    );
    let options = units(Method::Stream)
        .delta(delta(0.001))
        .window(50_000)
        .group_sizes(GroupSizes::Any);
    let branches = [&in_lanes[..], &[Halvings, FullWindow]].concat();
    check(&scattered_units(200_001, 5000), &options, &branches);
    // These letters fill some groups, and a part of the next.
    let mut random = Random(9);
    let even = little_endian((0..131_072).map(|_| random.below(300) as u16));
    let fine = units(Method::Stream).delta(delta(0.001));
    check(&even, &fine, &[HalvedPositionWeights]);
}

#[test]
fn records_filters_and_the_codes_of_letters() {
    let mut reached = BTreeSet::new();
    for sample in additions::frozen()
        .into_iter()
        .chain(additions::long_columns())
    {
        check(&sample.original, &sample.options, &sample.branches);
        reached.extend(traced(|| decode_file(&sample.archive())).1);
    }
    assert_reached("all of them", &reached, &additions::branches_of_columns());
}

#[test]
fn large_inputs_of_records() {
    for sample in additions::of_records(6000) {
        check(&sample.original, &sample.options, &[]);
    }
}

/// Classes start with equally many escapes, so the rare letters here all fall into one.
fn one_large_class() -> Vec<u8> {
    let mut random = Random(8);
    let common: Vec<_> = (0..100_000).map(|_| random.below(400) as u16).collect();
    little_endian(common.into_iter().chain(400..3400))
}

fn large_inputs_of_sorting(method: Method, of_method: &[Branch]) {
    let number = Branch::Method(method_number(method));
    let branches = [of_method, &[SeveralWalks, SeveralClasses]].concat();
    check(&prose(5, 150_000), &bytes_by(method), &branches);
    let fine = units(method).window(5000).delta(delta(0.001));
    let branches = [SeveralClasses, FullWindow, Halvings];
    check(&scattered_units(60_000, 1 << 16), &fine, &branches);
    check(&one_large_class(), &units(method), &[LateGroup]);
    check(
        &cycling_units(100),
        &units(method),
        &[Followers, SecondStep],
    );
    check(&sparse(50_000), &bytes_by(method), &[LongRun]);
    check(
        &noise(6, 70_000).repeat(2),
        &bytes_by(method),
        &[number, Unsorted, NewDistance],
    );
}

#[test]
fn large_inputs_of_sort() {
    large_inputs_of_sorting(Method::Sort, &[]);
}

#[test]
fn large_inputs_of_mix() {
    large_inputs_of_sorting(Method::Mix, &[WrappedClock, OldestMixerRow]);
}

/// The number of literals over 32 is just above a power of two here, so the way in which it is
/// rounded decides the stride of the Burrows-Wheeler transform.
#[test]
fn the_stride_of_a_long_text() {
    let mut random = Random(7);
    let original: Vec<u8> = (0..(1 << 20) + 1).map(|_| random.below(4) as u8).collect();
    check(&original, &bytes_by(Method::Sort), &[SeveralWalks]);
}
