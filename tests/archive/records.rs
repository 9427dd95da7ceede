//! Records of every syntax: found, smaller, and back exactly however they are spelt or broken.

use std::io::Cursor;

use gz_like::coder::Delta;
use gz_like::{Alphabet, ColumnKind, Layer, Method, Options, Pipeline, Syntax};
use proptest::prelude::*;

use crate::common::data::{big_endian, little_endian, prose};
use crate::common::records::{SYNTAXES, json, records, rows, table};
use crate::common::testing::{Random, seeded};
use crate::common::{METHODS, assert_same};
use crate::round_trip;

fn forced() -> Options {
    Options::new().alphabet(Alphabet::Records)
}

pub fn size(original: &[u8], options: &Options) -> usize {
    round_trip("records", original, options).len()
}

pub fn record_blocks(original: &[u8], options: &Options) -> u64 {
    records_in(&round_trip("records", original, options))
}

fn records_in(archive: &[u8]) -> u64 {
    let layers = gz_like::list(Cursor::new(archive)).unwrap().layers;
    layers.get(&Layer::Records).copied().unwrap_or(0)
}

#[track_caller]
pub fn survives(name: &str, original: &[u8]) {
    round_trip(name, original, &Options::new());
    for level in [1, 6, 7] {
        round_trip(name, original, &forced().level(level));
    }
}

/// As [`survives`], where the bytes must also have gone through the columns.
#[track_caller]
fn survives_as_records(name: &str, original: &[u8]) {
    for level in [1, 6, 7] {
        let archive = round_trip(name, original, &forced().level(level));
        assert_eq!(records_in(&archive), 1, "{name} at level {level}");
    }
}

#[test]
fn every_syntax_is_found_and_pays_at_every_level() {
    for syntax in SYNTAXES {
        let original = records(syntax, 1, 5000);
        let survey = gz_like::survey(&original, &Options::new()).unwrap();
        assert_eq!(
            (
                survey.alphabet,
                survey.records.map(|records| records.syntax)
            ),
            (Alphabet::Records, Some(syntax))
        );
        for options in (1..=9).map(|level| Options::new().level(level)) {
            let (found, as_words) = (
                size(&original, &options),
                size(&original, &options.clone().alphabet(Alphabet::Words)),
            );
            assert!(
                found * 100 < as_words * 97,
                "{syntax:?} with {options:?}: {found} for {as_words}"
            );
        }
    }
}

#[test]
fn a_survey_finds_no_records_where_blocks_are_stored() {
    let table = records(Syntax::Table, 1, 3000);
    for options in [Options::new(), forced()] {
        let survey = gz_like::survey(&table, &options.method(Method::Stored));
        assert_eq!(survey.unwrap().records, None);
    }
}

#[test]
fn prose_and_other_alphabets_have_no_records() {
    let (text, table) = (prose(1, 300_000), records(Syntax::Table, 1, 3000));
    assert_eq!(record_blocks(&text, &Options::new()), 0);
    assert_eq!(record_blocks(&text, &forced()), 1);
    assert_eq!(record_blocks(&table, &Options::new()), 1);
    for alphabet in [Alphabet::Words, Alphabet::Bytes, Alphabet::Utf16Le] {
        assert_eq!(record_blocks(&table, &Options::new().alphabet(alphabet)), 0);
    }
    for method in METHODS {
        assert_eq!(record_blocks(&table, &forced().method(method)), 1);
    }
}

#[test]
fn each_column_gets_its_kind() {
    use ColumnKind::*;
    let survey = gz_like::survey(&records(Syntax::Table, 2, 4000), &Options::new()).unwrap();
    let columns = survey.records.unwrap().columns;
    let column = |name| {
        columns
            .iter()
            .find(|column| column.name == name)
            .expect(name)
    };
    for (name, kind) in [
        ("id", Numbers),
        ("time", Times),
        ("city", Known),
        ("price", Numbers),
        ("tag", Numbers),
        ("name", Text),
        ("slug", Echo),
    ] {
        assert_eq!(column(name).kind, kind, "{name}");
    }
    // These follow from the row before, and from other cells.
    for name in ["id", "country", "slug"] {
        assert!(column(name).share < 0.02, "{:?}", column(name));
    }
    assert!(columns.is_sorted_by(|a, b| a.share >= b.share));
    assert!((0.9..=1.0).contains(&columns.iter().map(|column| column.share).sum::<f64>()));
}

#[test]
fn delta_acts_on_records() {
    // These values fill only a part of their last group.
    let mut random = Random(3);
    let row = |_| {
        let letters = [random.below(10), random.below(15)].map(|at| char::from(b'a' + at as u8));
        format!("shop,{},open,today\n", String::from_iter(letters))
    };
    let original: String = (0..60_000).map(row).collect();
    let with = |level, bits| {
        size(
            original.as_bytes(),
            &forced().level(level).delta(Delta::new(bits).unwrap()),
        )
    };
    assert!(with(1, 0.15) < with(1, 1.0));
    for level in [1, 6, 9] {
        assert!(with(level, 0.01) < with(level, 0.2), "level {level}");
    }
    assert_eq!(with(6, 0.2), with(6, 1.0));
}

#[test]
fn blocks_that_start_inside_a_record_do_about_as_well() {
    for syntax in SYNTAXES {
        let original = records(syntax, 4, 6000);
        let whole = size(&original, &Options::new());
        for start in (100..160).step_by(7) {
            let cut = size(&original[start..], &Options::new());
            assert!(
                cut * 100 < whole * 104,
                "{syntax:?} from {start}: {cut} for {whole}"
            );
        }
    }
}

fn tar(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut tar = Vec::new();
    for (name, bytes) in members {
        let header = format!(
            "{name:\0<124}{:\0<133}{:\0<255}",
            format!("{:011o}", bytes.len()),
            "ustar"
        );
        tar.extend([header.as_bytes(), bytes].concat());
        tar.resize(tar.len().next_multiple_of(512), 0);
    }
    tar
}

#[test]
fn each_member_of_a_tar_has_its_own_syntax() {
    let members = [
        ("a.csv", records(Syntax::Table, 5, 600)),
        ("readme", prose(5, 30_000)),
        ("b.json", records(Syntax::Json, 6, 3000)),
        ("messages", records(Syntax::Log, 7, 3000)),
    ];
    let apart: usize = members
        .iter()
        .map(|(_, bytes)| size(bytes, &Options::new()))
        .sum();
    let together = size(&tar(&members), &Options::new());
    assert!(together * 100 < apart * 104, "{together} for {apart}");
}

#[test]
fn records_as_people_save_them_are_within_a_tenth() {
    const ROWS: usize = 4000;
    let clean = table(8, ROWS, ",", str::to_owned);
    let units = || ['\u{feff}' as u16].into_iter().chain(clean.encode_utf16());
    let forms: [(&str, Vec<u8>); 12] = [
        ("semicolons", table(8, ROWS, ";", str::to_owned).into()),
        (
            "decimal commas",
            table(8, ROWS, ";", |cell| cell.replace('.', ",")).into(),
        ),
        ("tabs", table(8, ROWS, "\t", str::to_owned).into()),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        (
            "spaces after commas",
            table(8, ROWS, ", ", str::to_owned).into(),
        ),
        ("a BOM", format!("\u{feff}{clean}").into()),
        ("a title", format!("Orders of the year\n\n\n{clean}").into()),
        (
            "every cell quoted",
            table(8, ROWS, ",", |cell| format!("\"{cell}\"")).into(),
        ),
        ("UTF-16LE", little_endian(units())),
        ("UTF-16BE", big_endian(units())),
        (
            "Latin-1",
            clean.chars().map(|letter| letter as u8).collect(),
        ),
    ];
    let indented = ("indented JSON", json(8, ROWS, "\n    ", ": ").into_bytes());
    let minified = json(8, ROWS, "", ":");
    for (clean, forms) in [(&clean, &forms[..]), (&minified, &[indented])] {
        let clean = size(clean.as_bytes(), &Options::new());
        for (name, original) in forms {
            let found = size(original, &Options::new());
            assert!(
                found.abs_diff(clean) * 10 < clean,
                "{name}: {found} for {clean}"
            );
        }
    }
}

#[test]
fn oddly_spelt_numbers_and_times_come_back() {
    let long = [18, 19, 20, 400].map(|digits| "9".repeat(digits));
    let ends = [
        i64::MAX.to_string(),
        i64::MIN.to_string(),
        u64::MAX.to_string(),
    ];
    let odd = "007|-0|-0.00|+1|1.|.5|1.50|1e5|1E+05|1,5|1 000||NULL|0.30000000000000004|2.9999999999999996|0.000000000000000000001|\
        24:00:00|23:59:60|2021-02-30|0000-00-00|0000-01-01 00:00:00|31/Dec/1999:23:59:59|1/2/03 4:05|13.02.2024|0xFFFFFFFFFFFFFFFF|0X0aB";
    let odd: Vec<&str> = odd
        .split('|')
        .chain(long.iter().chain(&ends).map(String::as_str))
        .collect();
    let mut random = Random(9);
    for rarity in [1, 2, 50] {
        let cell = |text: &str| {
            let mut random = Random(
                text.bytes()
                    .fold(9, |seed, byte| Random(seed + u64::from(byte)).next() / 2),
            );
            if random.below(rarity) == 0 {
                odd[random.below(odd.len())]
            } else {
                text
            }
            .to_owned()
        };
        survives_as_records(
            "odd cells",
            table(random.next(), 1500, ";", cell).as_bytes(),
        );
    }
    for pair in odd.windows(2) {
        survives_as_records(
            "two in turn",
            format!("{}\t{}\n{1}\t{0}\n", pair[0], pair[1])
                .repeat(60)
                .as_bytes(),
        );
    }
}

#[test]
fn broken_records_come_back() {
    let text = |syntax| String::from_utf8(records(syntax, 10, 1500)).unwrap();
    let (table, json, markup) = (
        text(Syntax::Table),
        text(Syntax::Json),
        text(Syntax::Markup),
    );
    let keys: String = (0..70_000)
        .map(|key| format!("\"k{key}\":{{\"v{key}\":{key}}},"))
        .collect();
    let columns: String = (0..1_000_000)
        .map(|cell| ["10,", "231,", "ab,"][cell % 3])
        .collect();
    for (name, original) in [
        (
            "an unclosed quote",
            format!("{table}\"{table}{}", json.replacen('"', "", 1)),
        ),
        ("an unclosed tag", markup.replacen('>', "", 1) + "<a b=\""),
        (
            "line breaks in cells",
            table
                .replace(",Sankt ", ",\"Sankt\n")
                .replace("é,", "\"\"é\","),
        ),
        ("ragged rows", table.replace("1,", "1").replace("2,", "2,,")),
        (
            "two tables",
            table.clone() + &text(Syntax::Sql) + &table.replace(',', "\t"),
        ),
        (
            "deep nesting",
            json.clone() + &"[{\"a\":".repeat(500_000) + "1" + &"}]".repeat(600_000) + &json,
        ),
        ("deep tags", "<a>".repeat(1_000_000) + &markup),
        (
            "a million columns",
            format!("{table}{columns}\n{columns}\n"),
        ),
        ("keys that never repeat", format!("{{{keys}}}")),
        (
            "a field of a megabyte",
            table.replacen("Sankt", &"x1".repeat(500_000), 1),
        ),
        (
            "the bytes that end strings",
            table.replace('e', "\u{1}").replace('t', "\u{2}"),
        ),
    ] {
        survives(name, original.as_bytes());
    }
}

#[test]
fn text_without_a_pattern_does_no_worse_than_as_words() {
    let tags: String = (0..60_000)
        .map(|tag| format!("<t{tag}>{}</t{tag}>", tag % 7))
        .collect();
    let as_words = size(tags.as_bytes(), &Options::new().alphabet(Alphabet::Words));
    assert!(size(tags.as_bytes(), &Options::new()) <= as_words);
}

#[test]
fn the_names_of_a_long_map_stay_a_column() {
    let map = |names: usize| {
        let entries: Vec<_> = (0..names)
            .map(|name| format!("\"user{name}\":true"))
            .collect();
        size(
            format!("{{{}}}", entries.join(",")).as_bytes(),
            &Options::new(),
        )
    };
    let (short, long) = (map(40_000), map(320_000));
    assert!(long < 10 * short, "{long} for {short}");
}

#[test]
fn an_unsorted_column_outlasts_the_window_of_a_sorted_block() {
    let (mut random, names) = (Random(13), rows(13).take(3000).collect::<Vec<_>>());
    let row = |row| format!("{row},{}\n", names[random.skewed(names.len())][7]);
    let original: String = (0..150_000).map(row).collect();
    assert_eq!(
        record_blocks(original.as_bytes(), &Options::new().level(7)),
        1
    );
}

#[test]
fn too_many_fields_end_a_block_early() {
    let mut random = Random(11);
    let row = |_| {
        format!(
            "{},{},{}\n",
            random.below(90),
            random.below(90),
            random.below(90)
        )
    };
    let original: String = (0..400_000).map(row).collect();
    assert_eq!(record_blocks(original.as_bytes(), &forced()), 2);
    assert!(record_blocks(&little_endian(original.encode_utf16()), &forced().level(1)) >= 1);
}

#[test]
fn ranges_and_salvage_reach_into_records() {
    let original = records(Syntax::Log, 12, 3000);
    let mut archive = round_trip("log", &original, &Options::new().block_size(64 << 10));
    let (pipeline, mut part, mut rescued) = (Pipeline::new(), Vec::new(), Vec::new());
    assert!(records_in(&archive) >= 4);
    pipeline
        .decompress_range(Cursor::new(&archive), &mut part, 60_000, 10_000)
        .unwrap();
    assert_same(&part, &original[60_000..70_000], "a range");
    archive[200] ^= 1;
    pipeline.salvage(&archive[..], &mut rescued).unwrap();
    assert_same(&rescued, &original[64 << 10..], "the rescue");
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn changed_records_come_back(seed: u64, syntax in prop::sample::select(&SYNTAXES[..]), count in 20..500_usize, changes in 0..400_usize, level in 1..=9_u8) {
        const MARKS: &[u8] = b"\"'\\,;:\t\r\n {}[]()<>/=-.019aF\0\x01\x02\xc3\xff";
        let (mut random, mut original) = (Random(seed), records(syntax, seed, count));
        for _ in 0..random.skewed(changes + 1) {
            let (at, mark) = (random.below(original.len()), MARKS[random.below(MARKS.len())]);
            match random.below(4) {
                0 => original[at] = mark,
                1 => original.insert(at, mark),
                2 => drop(original.drain(at..original.len().min(at + random.skewed(8)))),
                _ => original.extend_from_within(at..original.len().min(at + random.skewed(300))),
            }
        }
        round_trip("changed records", &original, &forced().level(level));
    }
}
