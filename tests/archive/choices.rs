//! Kinds of input on which a compressor is easily a bad choice. Each is held against its own
//! content, or against another setting.

use std::io::Cursor;

use gz_like::coder::Delta;
use gz_like::{Alphabet, Method, Options, Pipeline, Syntax};

use crate::common::data::{log_lines, noise, prose};
use crate::common::layout::Layout;
use crate::common::records::{counters, machine_code, records};
use crate::common::testing::Random;
use crate::{round_trip, round_trip_by};

fn size(original: &[u8], options: &Options) -> usize {
    round_trip("an input", original, options).len()
}

fn drawn(from: &[u8], len: usize) -> Vec<u8> {
    let mut random = Random(1);
    (0..len).map(|_| from[random.below(from.len())]).collect()
}

/// Each with the most bytes that it may take.
fn hard_inputs() -> Vec<(&'static str, Vec<u8>, usize)> {
    let base64: Vec<u8> = (b'+'..b'+' + 64).collect();
    let flags = drawn(b"01", 80_000)
        .into_iter()
        .enumerate()
        .flat_map(|(at, flag)| [flag, if at % 40 == 39 { b'\n' } else { b',' }]);
    let counting = (0..100_000).flat_map(|number| format!("{number}\n").into_bytes());
    let mut mutated = drawn(b"ACGT", 200_000).repeat(2);
    mutated[200_000..]
        .iter_mut()
        .step_by(500)
        .for_each(|base| *base = b'A');
    vec![
        (
            "a genome five times",
            drawn(b"ACGT", 200_000).repeat(5),
            52_000,
        ),
        ("a genome and its mutant", mutated, 53_000),
        (
            "flags five times",
            flags.collect::<Vec<_>>().repeat(5),
            23_000,
        ),
        (
            "noise twice, far apart",
            noise(2, 3 << 20).repeat(2),
            (3 << 20) + 8000,
        ),
        ("counting in text", counting.collect(), 400),
        ("counters", counters(200_000), 2000),
        ("base64", drawn(&base64, 400_000), 303_000),
        ("hex", drawn(b"0123456789abcdef", 400_000), 202_000),
    ]
}

#[test]
fn hard_inputs_cost_about_their_content_and_no_more_when_sorted() {
    for (name, original, most) in hard_inputs() {
        let default = size(&original, &Options::new());
        assert!(default <= most, "{name}: {default}");
        for level in [7, 9] {
            let sorted = size(&original, &Options::new().level(level));
            assert!(
                sorted * 100 <= default * 101,
                "{name} at {level}: {sorted} for {default}"
            );
        }
    }
}

#[test]
fn machine_code_is_filtered() {
    for is_arm in [false, true] {
        let code = machine_code(is_arm, 20_000);
        for options in [1, 6, 7].map(|level| Options::new().level(level)) {
            let (filtered, unfiltered) = (
                size(&code, &options),
                size(&code, &options.alphabet(Alphabet::Bytes)),
            );
            assert!(2 * filtered < unfiltered, "{filtered} for {unfiltered}");
        }
    }
}

#[test]
fn a_level_may_switch_its_method_but_a_named_method_stays() {
    let methods = |original: &[u8], options: Options| {
        let listing = gz_like::list(Cursor::new(round_trip("an input", original, &options)));
        listing.unwrap().blocks.into_keys().collect::<Vec<_>>()
    };
    let hex = drawn(b"0123456789abcdef", 50_000);
    assert_eq!(methods(&hex, Options::new().level(7)), [Method::Stream]);
    assert_eq!(
        methods(&hex, Options::new().method(Method::Sort)),
        [Method::Sort]
    );
    let words = String::from_utf8(prose(3, 300_000)).unwrap();
    let minified = words
        .replace(", ", "=")
        .replace(".\n", ");")
        .replace(' ', "(");
    assert_eq!(methods(minified.as_bytes(), Options::new()), [Method::Sort]);
    // Release 1.0 reports damage if a block's window differs from the archive header's.
    let archive = gz_like::compress(minified.as_bytes(), &Options::new()).unwrap();
    let block_header = &archive[..Layout::of(&archive).blocks[0].payload.start - 3];
    assert!(block_header.ends_with(&archive[5..12]));
    assert_eq!(
        methods(minified.as_bytes(), Options::new().method(Method::Stream)),
        [Method::Stream]
    );
}

#[test]
fn a_smaller_delta_is_never_much_larger() {
    for original in [
        prose(4, 3000),
        prose(4, 300_000),
        log_lines(4, 200_000),
        records(Syntax::Json, 4, 2000),
        records(Syntax::Log, 4, 3000),
    ] {
        for level in 1..=9 {
            let with = |bits| {
                size(
                    &original,
                    &Options::new().level(level).delta(Delta::new(bits).unwrap()),
                )
            };
            // 0.16 is left out, since an archive saves a few bytes by not stating that default.
            let sizes = [1.0, 0.5, 0.15, 0.05, 0.01, 0.001].map(with);
            let min_before = |index: usize| sizes[..index].iter().min().unwrap();
            assert!(
                (1..sizes.len()).all(|index| sizes[index] * 1000 <= min_before(index) * 1001),
                "level {level}: {sizes:?}"
            );
        }
    }
}

#[test]
fn threads_within_a_block_change_no_byte() {
    let wordless = drawn(b"abcdefghijklmnopqrstuvw ", 2 << 20);
    for original in [
        prose(5, 3 << 20),
        wordless,
        records(Syntax::Table, 5, 10_000),
    ] {
        for options in [1, 6].map(|level| Options::new().level(level)) {
            let archives = [1, 2, 5].map(|threads| {
                round_trip_by(Pipeline::new().threads(threads), &original, &options)
            });
            assert!(archives.iter().all(|archive| *archive == archives[0]));
        }
    }
}
