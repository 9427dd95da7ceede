//! Bounds on work, as instructions that Valgrind counts. Unlike a time, that count does not depend
//! on what else the machine does. These tests need `valgrind`, so they run only with `--ignored`.

use std::process::Command;
use std::{env, io};

use gz_like::{Alphabet, Options, Pipeline};

use crate::common::data::{log_lines, prose};
use crate::common::layout::{first_block, varint};
use crate::common::live::{Flushed, LIVE, lines_of};
use crate::inputs::hard_to_search;
use crate::planning::misleading;
use crate::round_trip;

/// Tells a test that runs under Valgrind which of its cases to do.
const CASE: &str = "GZ_LIKE_TEST_CASE";

/// The instructions that `work` takes for each case below `cases`. The test named `test`, which
/// must be the caller, runs again for each of them. In those runs this returns `None`.
fn instructions(test: &str, cases: usize, work: impl Fn(usize)) -> Option<Vec<u64>> {
    if let Ok(case) = env::var(CASE) {
        work(case.parse().unwrap());
        return None;
    }
    let count = |case: usize| {
        let output = Command::new("valgrind")
            .args([
                "--tool=cachegrind",
                "--cache-sim=no",
                "--cachegrind-out-file=/dev/null",
            ])
            .arg(env::current_exe().unwrap())
            .args(["--ignored", "--exact", test])
            .env(CASE, case.to_string())
            .output()
            .expect("valgrind is installed");
        let (verdict, report) = (
            String::from_utf8_lossy(&output.stdout),
            String::from_utf8_lossy(&output.stderr),
        );
        assert!(verdict.contains("1 passed"), "{verdict}{report}");
        let (_, total) = report.split_once("refs:").expect("valgrind gives a total");
        let total = total.split_whitespace().next().unwrap();
        total.replace(',', "").parse().unwrap()
    };
    Some((0..cases).map(count).collect())
}

/// At this length, a quadratic search would take over ten times the work of prose, even if it
/// compared 16 letters at a time.
#[test]
#[ignore = "needs valgrind"]
fn inputs_that_make_naive_searches_quadratic() {
    const LEN: usize = 200_000;
    let mut inputs = vec![("prose", prose(8, LEN))];
    inputs.extend(hard_to_search(LEN));
    let code = |case: usize| {
        let (name, original) = &inputs[case];
        for level in [1, 6, 7] {
            for alphabet in [Alphabet::Bytes, Alphabet::Words, Alphabet::Records] {
                round_trip(
                    name,
                    original,
                    &Options::new().level(level).alphabet(alphabet),
                );
            }
        }
    };
    let test = "work::inputs_that_make_naive_searches_quadratic";
    let Some(counts) = instructions(test, inputs.len(), code) else {
        return;
    };
    for ((name, _), &count) in inputs.iter().zip(&counts) {
        assert!(
            count < 3 * counts[0],
            "{name}: {count}, prose: {}",
            counts[0]
        );
    }
}

/// A plan that is extended again and again would take work that grows faster than the input.
#[test]
#[ignore = "needs valgrind"]
fn inputs_that_mislead_the_planner() {
    const LEN: usize = 400_000;
    let code = |case: usize| {
        let (name, original) = &misleading(LEN << (2 * (case % 2)))[case / 2];
        round_trip(name, original, &Options::new());
    };
    let Some(counts) = instructions("work::inputs_that_mislead_the_planner", 6, code) else {
        return;
    };
    for [short, long] in counts.as_chunks().0 {
        assert!(*long < 5 * short, "four times the input: {counts:?}");
    }
}

#[test]
#[ignore = "needs valgrind"]
fn a_flush_takes_no_more_as_its_block_fills() {
    let pieces = lines_of(&log_lines(1, 2_000_000), 4);
    let write_and_read = |case: usize| {
        let quarters = [0, 1, 3, 4][case];
        let log = Flushed::new(&pieces[..pieces.len() / 4 * quarters], &Options::new());
        assert!(gz_like::decompress(&log.archive).unwrap() == log.original);
    };
    let test = "work::a_flush_takes_no_more_as_its_block_fills";
    let Some(counts) = instructions(test, 4, write_and_read) else {
        return;
    };
    let (first, last) = (counts[1] - counts[0], counts[3] - counts[2]);
    assert!(last < first + first / 4, "{first}, then {last}");
}

/// Each false header has one segment, whose payload covers all the later ones.
#[test]
#[ignore = "needs valgrind"]
fn false_live_blocks_whose_segments_overlap() {
    let salvage = |case: usize| {
        let count = [1000, 4000][case];
        let len = varint(100 * count as u64);
        let header = first_block(LIVE, 1 << 20, 1 << 19);
        let mut input = [&header[..], &len, &len, &[0; 4]].concat().repeat(count);
        input.resize(200 * count, 1);
        assert!(
            !Pipeline::new()
                .salvage(&input[..], io::sink())
                .unwrap()
                .is_empty()
        );
    };
    let test = "work::false_live_blocks_whose_segments_overlap";
    if let Some(counts) = instructions(test, 2, salvage) {
        assert!(counts[1] < 5 * counts[0], "{counts:?}");
    }
}
