//! Threads, memory limits and the way that bytes arrive change nothing.

use std::io::{self, Read, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use gz_like::{Error, Options, Pipeline};

use crate::METHODS;
use crate::common::data::{CYRILLIC, big_endian, log_lines, noise, prose, sentences};
use crate::common::layout::{Layout, with_block_spoilt};
use crate::common::testing::Random;
use crate::common::{BLOCK, archive_of, assert_same, small_blocks};

/// Gives its bytes in odd amounts, with interruptions, as a pipe may.
pub struct Dribble<'a>(pub &'a [u8], pub Random);

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.1.skewed(3000).min(buffer.len()) {
            0 => Err(io::ErrorKind::Interrupted.into()),
            len => self.0.read(&mut buffer[..len]),
        }
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("broken"))
    }
}

fn ten_unlike_blocks() -> Vec<u8> {
    let blocks = (0..10).map(|seed| match seed % 5 {
        0 => prose(seed, BLOCK),
        1 => noise(seed, BLOCK),
        2 => big_endian(
            sentences(seed, 2 * BLOCK, CYRILLIC)
                .encode_utf16()
                .take(BLOCK / 2),
        ),
        3 => log_lines(seed, BLOCK),
        _ => vec![seed as u8; BLOCK],
    });
    blocks.flatten().collect()
}

#[test]
fn no_state_leaks_between_blocks_or_threads() {
    let original = ten_unlike_blocks();
    for method in METHODS {
        let options = small_blocks().method(method);
        let expected = gz_like::compress(&original, &options).unwrap();
        for threads in [1, 2, 7] {
            let pipeline = Pipeline::new().threads(threads);
            let (mut whole, mut dribbled, mut restored) = (Vec::new(), Vec::new(), Vec::new());
            pipeline
                .compress(&original[..], &mut whole, &options)
                .unwrap();
            pipeline
                .compress(Dribble(&original, Random(1)), &mut dribbled, &options)
                .unwrap();
            pipeline
                .decompress(Dribble(&expected, Random(2)), &mut restored)
                .unwrap();
            let context = format!("{method:?} on {threads} threads");
            assert_same(&whole, &expected, &context);
            assert_same(&dribbled, &expected, &context);
            assert_same(&restored, &original, &context);
        }
    }
}

#[test]
fn lengths_around_the_first_look_at_an_input_survive() {
    for len in [16 << 10, 256 << 10]
        .into_iter()
        .flat_map(|edge| edge - 1..=edge + 1)
    {
        crate::round_trip("noise", &noise(1, len), &Options::new().level(1));
    }
}

#[test]
fn the_memory_that_an_error_names_is_enough_and_gives_the_same_bytes() {
    let original = ten_unlike_blocks();
    let expected = archive_of(&original);
    let within = |memory| Pipeline::new().threads(7).memory(memory);
    let refusal = within(100).compress(&original[..], io::sink(), &small_blocks());
    let Err(Error::Memory { needed, .. }) = refusal else {
        panic!("{refusal:?}");
    };
    let mut archive = Vec::new();
    within(needed)
        .compress(&original[..], &mut archive, &small_blocks())
        .unwrap();
    assert_same(&archive, &expected, "the archive");

    let needed = gz_like::list(io::Cursor::new(&archive)).unwrap().memory;
    assert!(within(needed).decompress(&archive[..], io::sink()).is_ok());
    let refusal = within(needed - 1).decompress(&archive[..], io::sink());
    assert!(matches!(refusal, Err(Error::Memory { .. })));
}

#[test]
fn a_small_input_needs_no_memory_for_a_whole_block() {
    let options = Options::new().level(9).block_size(64 << 20);
    for len in [1000, 300_000] {
        let pipeline = Pipeline::new().memory(60 << 20);
        let totals = pipeline
            .compress(&prose(1, len)[..], io::sink(), &options)
            .unwrap();
        assert_eq!(totals.original, len as u64);
    }
}

#[test]
fn reading_stays_a_few_blocks_ahead_of_a_slow_writer() {
    struct Counted<'a>(&'a [u8], &'a AtomicUsize);
    impl Read for Counted<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let len = self.0.read(buffer)?;
            self.1.fetch_add(len, SeqCst);
            Ok(len)
        }
    }
    let archive = archive_of(&noise(2, 100 * BLOCK));
    let (read, lead) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let dawdle = |totals: gz_like::Totals| {
        std::thread::sleep(std::time::Duration::from_millis(1));
        lead.fetch_max(read.load(SeqCst) - totals.compressed as usize, SeqCst);
    };
    let pipeline = Pipeline::new().threads(3).on_progress(&dawdle);
    pipeline
        .decompress(Counted(&archive, &read), io::sink())
        .unwrap();
    assert!(lead.into_inner() <= 12 * BLOCK);
}

#[test]
fn the_first_fault_is_reported_and_all_before_it_is_written() {
    let original = prose(3, 40 * BLOCK);
    let archive = archive_of(&original);
    let start = Layout::of(&archive).blocks[30].whole.start as u64;
    let damaged = with_block_spoilt(&with_block_spoilt(&archive, 30), 32);
    for threads in [1, 2, 7] {
        let mut output = Vec::new();
        let outcome = Pipeline::new()
            .threads(threads)
            .decompress(&damaged[..], &mut output);
        assert!(matches!(outcome, Err(Error::Damaged { offset, .. }) if offset == start));
        assert_same(&output, &original[..30 * BLOCK], "the output");
    }
}

#[test]
fn failures_name_their_side_and_never_complete_an_archive() {
    let original = prose(4, 20 * BLOCK);
    for threads in [1, 7] {
        let pipeline = Pipeline::new().threads(threads);
        let mut partial = Vec::new();
        let outcome = pipeline.compress(original.chain(Broken), &mut partial, &small_blocks());
        assert!(matches!(outcome, Err(Error::Read(_))));
        assert!(matches!(
            gz_like::decompress(&partial),
            Err(Error::Truncated)
        ));

        let outcome = pipeline.compress(&original[..], &mut [0; 9000][..], &small_blocks());
        assert!(matches!(outcome, Err(Error::Write(_))));
        let outcome = pipeline.decompress(&archive_of(&original)[..], &mut [0; 50_000][..]);
        assert!(matches!(outcome, Err(Error::Write(_))));
    }
}

#[test]
fn a_panic_on_one_thread_does_not_hang_the_others() {
    struct Panicking(usize);
    impl Write for Panicking {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self
                .0
                .checked_sub(bytes.len())
                .expect("the writer gives up");
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let archive = archive_of(&prose(5, 50 * BLOCK));
    let run = || {
        Pipeline::new()
            .threads(4)
            .decompress(&archive[..], Panicking(10 * BLOCK))
    };
    assert!(std::panic::catch_unwind(run).is_err());
}

#[test]
fn progress_is_reported_block_by_block() {
    let reports = Mutex::new(Vec::new());
    let note = |totals: gz_like::Totals| reports.lock().unwrap().push(totals.original);
    let pipeline = Pipeline::new().threads(3).on_progress(&note);
    pipeline
        .compress(&prose(6, 10_000)[..], io::sink(), &small_blocks())
        .unwrap();
    assert_eq!(reports.into_inner().unwrap(), [4096, 8192, 10_000]);
}

#[test]
fn all_that_was_read_before_a_failure_is_written() {
    let original = prose(7, 5 * BLOCK);
    for options in [
        Options::new(),
        small_blocks(),
        small_blocks().rsyncable(true),
    ] {
        for len in [1, BLOCK, BLOCK + 1, original.len()] {
            let (mut partial, mut restored) = (Vec::new(), Vec::new());
            let outcome =
                Pipeline::new().compress(original[..len].chain(Broken), &mut partial, &options);
            assert!(matches!(outcome, Err(Error::Read(_))));
            let outcome = Pipeline::new().decompress(&partial[..], &mut restored);
            assert!(matches!(outcome, Err(Error::Truncated)));
            assert_same(&restored, &original[..len], "what was read");
        }
    }
}

fn block_lens(archive: &[u8]) -> Vec<usize> {
    let blocks = Layout::of(archive).blocks;
    blocks.iter().map(|block| block.original.len()).collect()
}

#[test]
fn an_idle_reader_ends_the_block_only_on_request() {
    /// Idles once, and then ends.
    struct Idle(bool);
    impl Read for Idle {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            if std::mem::take(&mut self.0) {
                return Err(io::ErrorKind::WouldBlock.into());
            }
            Ok(0)
        }
    }
    let original = noise(8, 2 * BLOCK);
    let input = || {
        let start = Idle(true).chain(&original[..10]).chain(Idle(true));
        start
            .chain(Idle(true))
            .chain(&original[10..5000])
            .chain(Idle(true))
            .chain(&original[5000..])
    };
    let mut archive = Vec::new();
    let pipeline = Pipeline::new().flush_when_idle(true);
    pipeline
        .compress(input(), &mut archive, &small_blocks())
        .unwrap();
    assert_eq!(block_lens(&archive), [10, BLOCK, 894, 3192]);
    assert_same(
        &gz_like::decompress(&archive).unwrap(),
        &original,
        "flushed",
    );
    let outcome = Pipeline::new().compress(input(), io::sink(), &small_blocks());
    assert!(matches!(outcome, Err(Error::Read(_))));
}

#[test]
fn rsyncable_blocks_end_at_the_same_content_however_it_arrives() {
    let options = small_blocks().rsyncable(true);
    let original = noise(9, 100 * BLOCK);
    let archive = gz_like::compress(&original, &options).unwrap();
    assert_same(&gz_like::decompress(&archive).unwrap(), &original, "whole");
    let mut dribbled = Vec::new();
    let input = Dribble(&original, Random(3));
    Pipeline::new()
        .threads(5)
        .compress(input, &mut dribbled, &options)
        .unwrap();
    assert_same(&dribbled, &archive, "dribbled");

    let lens = block_lens(&archive);
    let allowed = BLOCK * 2 / 5..=BLOCK;
    assert!(
        lens[..lens.len() - 1]
            .iter()
            .all(|len| allowed.contains(len))
    );
    for inserted in [1, 100, 3 * BLOCK + 7] {
        let edited = [noise(10, inserted), original.clone()].concat();
        let edited = block_lens(&gz_like::compress(&edited, &options).unwrap());
        assert!(edited.ends_with(&lens[10..]), "{inserted}");
    }
}
