//! Flushes that keep their history, in live blocks.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use gz_like::{Alphabet, Decoder, Encoder, Error, Method, Options, Pipeline, list, list_blocks};

use crate::common::data::{log_lines, noise, prose};
use crate::common::layout::{MARKER, first_block, usual_header, varint, with_bit_flipped};
use crate::common::live::{Flushed, LIVE, lines_of};
use crate::common::testing::Random;
use crate::common::{BLOCK, archive_of, assert_same, small_blocks};
use crate::pipeline::Dribble;
use crate::retries::{Moody, retried};

/// Lines for several live blocks, a write of more than a block, noise, and lines again.
fn mixed_pieces() -> Vec<Vec<u8>> {
    let long = vec![prose(2, BLOCK + 100), noise(2, 1000)];
    let lines = |seed, len| lines_of(&log_lines(seed, len), 1);
    [lines(1, 4 * BLOCK), long, lines(3, 1000)].concat()
}

static MIXED: LazyLock<Flushed> = LazyLock::new(|| Flushed::new(&mixed_pieces(), &small_blocks()));

/// Short enough to be cut and damaged at every byte, with two live blocks.
static SHORT: LazyLock<Flushed> = LazyLock::new(|| {
    let pieces = [
        lines_of(&log_lines(4, 300), 1),
        vec![vec![b'-'; 2000]; 2],
        lines_of(&log_lines(5, 200), 1),
    ];
    let log = Flushed::new(&pieces.concat(), &small_blocks());
    assert_eq!(live_blocks(&log.archive), 2);
    log
});

fn live_blocks(archive: &[u8]) -> u64 {
    let blocks = list(Cursor::new(archive)).unwrap().blocks;
    blocks.get(&Method::Live).copied().unwrap_or(0)
}

/// Gives each piece and then idles, as a quiet pipe does.
struct Bursts<'a> {
    pieces: &'a [Vec<u8>],
    rest: &'a [u8],
}

impl Read for Bursts<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rest.is_empty()
            && let Some(next) = self.pieces.split_off_first()
        {
            self.rest = next;
            return Err(ErrorKind::WouldBlock.into());
        }
        self.rest.read(buffer)
    }
}

#[test]
fn a_log_that_is_flushed_at_every_line_shrinks_at_every_level() {
    let pieces = lines_of(&log_lines(1, 30_000), 1);
    for level in [1, 6, 9] {
        let log = Flushed::new(&pieces, &Options::new().level(level));
        assert!(
            log.archive.len() < 14 * pieces.len(),
            "{}",
            log.archive.len()
        );
        assert_same(
            &gz_like::decompress(&log.archive).unwrap(),
            &log.original,
            "the log",
        );
    }
}

#[test]
fn the_pipeline_and_the_encoder_agree_on_any_number_of_threads() {
    // An empty piece at the end makes the reader idle after the last line too.
    let pieces = [mixed_pieces(), vec![Vec::new()]].concat();
    for threads in [1, 3] {
        let encoder = Encoder::new(Vec::new(), &small_blocks())
            .unwrap()
            .threads(threads);
        assert_same(
            &Flushed::by(encoder, &pieces).archive,
            &MIXED.archive,
            "the encoder",
        );

        let pipeline = Pipeline::new().threads(threads).flush_when_idle(true);
        let (mut archive, mut restored) = (Vec::new(), Vec::new());
        let input = Bursts {
            pieces: &pieces,
            rest: &[],
        };
        let totals = pipeline
            .compress(input, &mut archive, &small_blocks())
            .unwrap();
        assert_same(&archive, &MIXED.archive, "the pipeline");
        let dribble = Dribble(&archive, Random(1));
        assert_eq!(pipeline.decompress(dribble, &mut restored).unwrap(), totals);
        assert_same(&restored, &MIXED.original, "the original");
    }
}

#[test]
fn long_flushes_get_blocks_of_their_own_where_those_are_smaller() {
    let row = |number: usize| format!("{number},{},{},open\n", 7 * number, 1000 + 3 * number);
    let table: String = (0..16_000).map(row).collect();
    let long = lines_of(table.as_bytes(), 2000);
    assert_eq!(
        live_blocks(&Flushed::new(&long, &Options::new()).archive),
        0
    );

    // A live block that short flushes have opened soon gives way.
    let pieces = [lines_of(&log_lines(1, 500), 1), long].concat();
    let (log, mut live_len) = (Flushed::new(&pieces, &Options::new()), 0);
    list_blocks(Cursor::new(&log.archive), |block| {
        live_len += block.len.original * u64::from(block.method == Method::Live);
    })
    .unwrap();
    assert!(
        (400..table.len() as u64 / 4).contains(&live_len),
        "{live_len}"
    );
    assert_same(
        &gz_like::decompress(&log.archive).unwrap(),
        &log.original,
        "both kinds",
    );
}

#[test]
fn a_method_or_an_alphabet_that_was_asked_for_is_kept_to() {
    let pieces = lines_of(&log_lines(1, 1000), 1);
    for options in [
        Options::new().method(Method::Stream),
        Options::new().alphabet(Alphabet::Bytes),
    ] {
        assert_eq!(live_blocks(&Flushed::new(&pieces, &options).archive), 0);
    }
    let refusal = Options::new().method(Method::Live).check();
    assert!(matches!(refusal, Err(Error::Options(_))));
}

#[test]
fn a_follower_gets_each_flush_without_asking_for_more() {
    /// Fails for good if it is asked for a byte that has not been written.
    struct Growing<'a>(&'a [u8]);
    impl Read for Growing<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            assert!(!self.0.is_empty(), "this read would wait");
            self.0.read(buffer)
        }
    }
    let mut pieces = lines_of(&log_lines(1, 1000), 1);
    pieces.insert(10, vec![b'-'; 100_000]);
    for log in [&MIXED, &Flushed::new(&pieces, &Options::new())] {
        let plain = || Decoder::new(Growing(&[]));
        for mut decoder in [plain(), plain().threads(3), plain().single_archive()] {
            let (mut restored, mut start) = (Vec::new(), 0);
            for flush in &log.flushes {
                decoder.get_mut().0 = &log.archive[start..flush.archive];
                let done = restored.len();
                restored.resize(flush.original, 0);
                decoder.read_exact(&mut restored[done..]).unwrap();
                start = flush.archive;
            }
            assert_same(&restored, &log.original, "followed");
        }
    }
}

/// What the pipeline writes before it fails, which must be what a decoder gives.
fn before_failure(archive: &[u8]) -> (Vec<u8>, Error) {
    let mut written = Vec::new();
    let error = Pipeline::new()
        .decompress(archive, &mut written)
        .unwrap_err();
    // Segments that arrive a few at a time take another path than those that are all at hand.
    let (mut whole, mut dribble) = (archive, Dribble(archive, Random(1)));
    for input in [&mut whole as &mut dyn Read, &mut dribble] {
        let mut read = Vec::new();
        let other = Decoder::new(input).read_to_end(&mut read).unwrap_err();
        assert_eq!((&read, other.to_string()), (&written, error.to_string()));
    }
    (written, error)
}

#[test]
fn a_cut_costs_only_the_segment_that_it_is_in() {
    for len in SHORT.flushes[0].archive..SHORT.archive.len() {
        let (cut, wanted) = (
            &SHORT.archive[..len],
            &SHORT.original[..SHORT.within(len).original],
        );
        let (written, error) = before_failure(cut);
        assert!(
            written == wanted && matches!(error, Error::Truncated),
            "{len}: {error}"
        );
        let mut rescued = Vec::new();
        let losses = Pipeline::new().salvage(cut, &mut rescued).unwrap();
        let losses: Vec<_> = losses.iter().map(|loss| (loss.start, loss.len)).collect();
        assert!(
            rescued == wanted && losses == [(wanted.len() as u64, None)],
            "{len}: {losses:?}"
        );
    }
}

#[test]
fn damage_costs_only_the_rest_of_its_block() {
    let mut blocks = Vec::new();
    list_blocks(Cursor::new(&SHORT.archive), |block| blocks.push(block)).unwrap();
    for byte in SHORT.flushes[0].archive..SHORT.flushes.last().unwrap().archive {
        let damaged = with_bit_flipped(&SHORT.archive, byte, byte % 8);
        // The range decoder does not need the last bits of a payload.
        if let Ok(restored) = gz_like::decompress(&damaged) {
            assert!(restored == SHORT.original && SHORT.within(byte + 1).archive == byte + 1);
            continue;
        }
        let intact = SHORT.within(byte).original;
        assert!(
            before_failure(&damaged).0 == SHORT.original[..intact],
            "{byte}"
        );

        let later = blocks
            .iter()
            .find(|block| block.start.compressed > byte as u64);
        let resumed = later.map_or(SHORT.original.len(), |block| block.start.original as usize);
        let mut rescued = Vec::new();
        let losses = Pipeline::new().salvage(&damaged[..], &mut rescued).unwrap();
        let losses: Vec<_> = losses.iter().map(|loss| (loss.start, loss.len)).collect();
        assert_eq!(
            losses,
            [(intact as u64, Some((resumed - intact) as u64))],
            "{byte}"
        );
        assert!(rescued == [&SHORT.original[..intact], &SHORT.original[resumed..]].concat());

        // A range that ends before the damage does not see it, and no other gets wrong bytes.
        for (start, len) in [(intact - 5, 5), (intact, 5), (SHORT.original.len() - 5, 5)] {
            let (input, mut part) = (Cursor::new(&damaged), Vec::new());
            let outcome = Pipeline::new().decompress_range(input, &mut part, start as u64, len);
            assert!(outcome.is_ok() || start >= intact, "{byte}");
            assert!(SHORT.original[start..].starts_with(&part), "{byte}");
            assert!(outcome.is_err() || part.len() == 5, "{byte}");
        }
    }
}

#[test]
fn an_archive_after_an_open_live_block_is_named_and_can_be_salvaged() {
    let flush = SHORT.flushes[5];
    let joined = [&SHORT.archive[..flush.archive], &archive_of(b"later")].concat();
    let error = before_failure(&joined).1.to_string();
    assert!(
        error.contains("has no end, and another one follows"),
        "{error}"
    );
    let mut rescued = Vec::new();
    Pipeline::new().salvage(&joined[..], &mut rescued).unwrap();
    assert_eq!(
        rescued,
        [&SHORT.original[..flush.original], b"later"].concat()
    );
}

#[test]
fn ranges_and_seeks_reach_every_place() {
    let (archive, original) = (MIXED.archive.repeat(2), MIXED.original.repeat(2));
    let mut random = Random(1);
    let mut decoder = Decoder::new(Moody::new(Cursor::new(&archive), ErrorKind::WouldBlock, 1));
    let end = retried(ErrorKind::WouldBlock, || decoder.seek(SeekFrom::End(0)));
    assert_eq!(end, original.len() as u64);
    for _ in 0..100 {
        let (start, len) = (random.below(original.len()), 1 + random.skewed(2 * BLOCK));
        let wanted = &original[start..original.len().min(start + len)];
        let (input, mut part) = (Cursor::new(&archive), Vec::new());
        Pipeline::new()
            .decompress_range(input, &mut part, start as u64, len as u64)
            .unwrap();
        assert_same(&part, wanted, "a range");

        retried(ErrorKind::WouldBlock, || {
            decoder.seek(SeekFrom::Start(start as u64))
        });
        let (mut limited, mut part) = ((&mut decoder).take(len as u64), Vec::new());
        retried(ErrorKind::WouldBlock, || limited.read_to_end(&mut part));
        assert_same(&part, wanted, "after a seek");
    }
}

#[test]
fn threads_read_long_runs_of_segments() {
    let line = [b"-".repeat(3000), b"\n".to_vec()].concat();
    let pieces: Vec<_> = (0..400)
        .map(|seed| [log_lines(seed, 200), line.clone()].concat())
        .collect();
    let log = Flushed::new(&pieces, &Options::new().block_size(200_000));
    assert!(live_blocks(&log.archive) > 5);
    let (mut written, mut read) = (Vec::new(), Vec::new());
    Pipeline::new()
        .threads(4)
        .decompress(&log.archive[..], &mut written)
        .unwrap();
    Decoder::new(&log.archive[..])
        .threads(4)
        .read_to_end(&mut read)
        .unwrap();
    assert!(written == log.original && read == log.original);
}

#[test]
fn a_live_block_is_listed_once_with_its_true_size() {
    let mut blocks = Vec::new();
    let listing = list_blocks(Cursor::new(&MIXED.archive), |block| blocks.push(block)).unwrap();
    assert_eq!(listing.totals.original, MIXED.original.len() as u64);
    assert!(
        (5..=7).contains(&listing.blocks[&Method::Live]),
        "{listing:?}"
    );
    for pair in blocks.windows(2) {
        assert_eq!(
            pair[0].start.original + pair[0].len.original,
            pair[1].start.original
        );
        assert_eq!(
            pair[0].start.compressed + pair[0].len.compressed,
            pair[1].start.compressed
        );
    }
}

#[test]
fn the_memory_limit_knows_live_blocks() {
    let pieces = lines_of(&log_lines(1, 1000), 1);
    let archive = Flushed::new(&pieces, &Options::new()).archive;
    let needed = list(Cursor::new(&archive)).unwrap().memory;
    for (limit, fits) in [(needed, true), (needed - 1, false)] {
        let pipeline = Pipeline::new().memory(limit);
        let mut decoder = Decoder::new(&archive[..]).memory(limit);
        let outcomes = [
            pipeline.decompress(&archive[..], io::sink()).err(),
            pipeline.salvage(&archive[..], io::sink()).err(),
            io::copy(&mut decoder, &mut io::sink())
                .err()
                .map(|error| error.downcast().unwrap()),
        ];
        for error in outcomes {
            assert!(
                matches!(
                    (fits, &error),
                    (true, None) | (false, Some(Error::Memory { .. }))
                ),
                "{error:?}"
            );
        }
    }

    // A limit that leaves no room for the history costs size, but nothing fails.
    let encoder = |limit| {
        Encoder::new(Vec::new(), &Options::new())
            .unwrap()
            .memory(limit)
    };
    let mut starved = encoder(0);
    let error = io::Write::write(&mut starved, &[0; 100]).unwrap_err();
    let Ok(Error::Memory { needed, .. }) = error.downcast() else {
        panic!("no need is stated");
    };
    assert_eq!(
        live_blocks(&Flushed::by(encoder(needed), &pieces).archive),
        0
    );
    assert_eq!(
        live_blocks(&Flushed::by(encoder(needed + (4 << 20)), &pieces).archive),
        1
    );
}

#[test]
fn a_live_block_with_another_flag_is_refused_by_name() {
    for (flag, name) in [
        (0x08, "method 24"),
        (0x20, "method 48"),
        (0x40, "block flag 64"),
    ] {
        let archive = [usual_header(), first_block(LIVE | flag, 100, 99)].concat();
        let error = gz_like::decompress(&archive).unwrap_err().to_string();
        assert!(error.starts_with(&format!("unknown {name} ")), "{error}");
    }
}

#[test]
fn salvage_finds_a_live_block_inside_the_payload_that_a_false_segment_claims() {
    let claim = varint(SHORT.archive.len() as u64);
    let false_block = [
        first_block(LIVE, 1 << 20, 1 << 19),
        claim.repeat(2),
        vec![0; 4],
    ];
    let (input, mut rescued) = (
        [&false_block.concat()[..], &SHORT.archive].concat(),
        Vec::new(),
    );
    Pipeline::new().salvage(&input[..], &mut rescued).unwrap();
    assert_same(&rescued, &SHORT.original, "the live blocks");
}

#[test]
fn the_segments_of_one_block_do_not_fit_after_the_header_of_another() {
    let log = Flushed::new(&lines_of(&log_lines(1, 4 * BLOCK), 1), &small_blocks());
    let start_of_block = [&MARKER[..], &[LIVE]].concat();
    let starts =
        (0..log.archive.len()).filter(|&at| log.archive[at..].starts_with(&start_of_block));
    let [_, second, third, ..] = starts.collect::<Vec<_>>()[..] else {
        panic!("there are too few live blocks");
    };
    // Both offsets take two bytes, and so do the two limits.
    let header_len = start_of_block.len() + 2 + 4 + 2 + 2 + 4 + 3;
    let spliced = [
        &log.archive[..second + header_len],
        &log.archive[third + header_len..],
    ]
    .concat();
    let mut restored = Vec::new();
    let error = Decoder::new(&spliced[..])
        .read_to_end(&mut restored)
        .unwrap_err();
    assert!(
        error.to_string().contains("a segment fails its checksum"),
        "{error}"
    );
    assert!(log.original.starts_with(&restored));
}
