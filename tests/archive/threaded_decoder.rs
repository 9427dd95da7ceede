//! `Decoder` with threads, beside one without.

use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::LazyLock;

use gz_like::{Decoder, Error, Options, compress};

use crate::common::data::{noise, prose};
use crate::common::layout::{Layout, with_block_spoilt};
use crate::common::messages::{dictionary_of, message};
use crate::common::testing::Random;
use crate::common::{archive_of, assert_same};
use crate::retries::{Moody, retried};
use crate::seeking::watched;

/// Large enough to be decoded ahead.
const BLOCK: usize = 70_000;

/// An original of seven blocks, and its archive.
static SAMPLE: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let original = [prose(1, BLOCK).repeat(4), noise(1, 3 * BLOCK)].concat();
    let archive = compress(&original, &Options::new().level(1).block_size(BLOCK));
    (original, archive.unwrap())
});

#[test]
fn it_moves_as_a_cursor_does_even_over_a_reader_that_blocks() {
    let (small, (large, archive)) = (prose(2, 9000), &*SAMPLE);
    let file = [&archive[..], &archive_of(&small), archive].concat();
    let original = [&large[..], &small, large].concat();
    for seed in 0..6 {
        let (mut random, mut position) = (Random(seed), 0);
        let reader: Box<dyn Seekable> = match seed % 2 {
            0 => Box::new(Cursor::new(&file)),
            _ => Box::new(Moody::new(Cursor::new(&file), ErrorKind::WouldBlock, seed)),
        };
        let mut decoder = Decoder::new(reader).threads(3);
        for _ in 0..20 {
            let end = original.len().min(position + random.below(4 * BLOCK));
            let (mut part, mut found) = ((&mut decoder).take((end - position) as u64), Vec::new());
            retried(ErrorKind::WouldBlock, || part.read_to_end(&mut found));
            assert_same(&found, &original[position..end], "what was read");
            position = match random.below(2) {
                0 => random.below(original.len()),
                _ => original.len().min(end + random.below(2 * BLOCK)),
            };
            let target = SeekFrom::Start(position as u64);
            retried(ErrorKind::WouldBlock, || decoder.seek(target));
        }
    }
}

trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

#[test]
fn it_fetches_ahead_only_when_read_on_and_within_its_memory() {
    let archive = &SAMPLE.1;
    let blocks = Layout::of(archive).blocks;
    let fetched = |decoder: &mut Decoder<Cursor<&Vec<u8>>>| {
        let len = decoder.fill_buf().unwrap().len();
        decoder.consume(len);
        let offset = decoder.get_ref().position() as usize;
        blocks.partition_point(|block| block.whole.end <= offset)
    };
    let mut tight = Decoder::new(&archive[..]).memory(1);
    let Ok(Error::Memory { needed, .. }) = tight.fill_buf().unwrap_err().downcast() else {
        panic!("one byte of memory was enough");
    };
    for (memory, wanted) in [(u64::MAX, 3), (needed * 5 / 2, 2), (needed * 3 / 2, 1)] {
        let decoder = Decoder::new(Cursor::new(archive)).single_archive();
        let mut decoder = decoder.threads(3).memory(memory);
        assert_eq!(fetched(&mut decoder), wanted);
    }
    let mut decoder = Decoder::new(Cursor::new(archive)).threads(3);
    decoder.seek(SeekFrom::Start(BLOCK as u64)).unwrap();
    for wanted in [2, 5] {
        assert_eq!(fetched(&mut decoder), wanted);
    }
}

#[test]
fn damage_shows_where_it_lies() {
    let (original, archive) = &*SAMPLE;
    let layout = Layout::of(archive);
    let read_all = |archive: &[u8], threads| {
        let mut bytes = Vec::new();
        let outcome = Decoder::new(archive)
            .threads(threads)
            .read_to_end(&mut bytes);
        (bytes.len(), outcome.unwrap_err().to_string())
    };
    for block in 1..5 {
        let without: Vec<_> = (0..7).filter(|&other| other != block).collect();
        for damaged in [
            with_block_spoilt(archive, block),
            layout.rearranged(archive, &without),
            archive[..layout.blocks[block].whole.end - 1].to_vec(),
        ] {
            let found = read_all(&damaged, 3);
            assert_eq!(found.0, block * BLOCK);
            assert_eq!(found, read_all(&damaged, 1));

            // A caller that rewinds before it reaches the damage gets no error.
            let mut decoder = Decoder::new(Cursor::new(&damaged)).threads(3);
            for _ in 0..2 {
                let mut bytes = vec![0; block * BLOCK];
                decoder.read_exact(&mut bytes).unwrap();
                assert_same(&bytes, &original[..block * BLOCK], "before the damage");
                decoder.rewind().unwrap();
            }
        }
    }
}

#[test]
fn what_it_meets_ahead_changes_no_outcome() {
    let large = compress(&noise(1, 2 * BLOCK), &Options::new().block_size(BLOCK)).unwrap();
    let dictionary = dictionary_of(0..30, 4096);
    let trained = |original: &[u8]| compress(original, &Options::new().dictionary(&dictionary));
    let mut damaged_short = archive_of(&prose(1, 300));
    *damaged_short.last_mut().unwrap() ^= 1;
    for next in [
        damaged_short,
        trained(&message(50)).unwrap(),
        trained(&noise(2, BLOCK)).unwrap(),
        compress(&[0; 200_000], &Options::new()).unwrap(),
        b"garbage".to_vec(),
    ] {
        let file = [
            &large[..],
            &next,
            &compress(b"tail", &Options::new()).unwrap(),
        ]
        .concat();
        let targets = [0, 2 * BLOCK + 9, 3 * BLOCK].map(|at| SeekFrom::Start(at as u64));
        for target in targets.into_iter().chain([SeekFrom::End(-4)]) {
            let outcome = |threads| {
                let mut decoder = Decoder::new(Cursor::new(&file))
                    .threads(threads)
                    .memory(1 << 20);
                decoder.read_exact(&mut vec![0; BLOCK + 1]).unwrap();
                let mut bytes = [0; 4];
                let read = decoder.seek(target).and_then(|_| decoder.read(&mut bytes));
                (read.map_err(|error| error.to_string()), bytes)
            };
            assert_eq!(outcome(3), outcome(1), "{target:?}");
        }
    }
}

#[test]
fn on_a_pipe_it_moves_forward_into_what_it_has_fetched() {
    let (original, archive) = &*SAMPLE;
    let mut decoder = watched(archive, false).threads(4);
    io::copy(&mut (&mut decoder).take(BLOCK as u64 + 1), &mut io::sink()).unwrap();
    decoder.seek(SeekFrom::Start(3 * BLOCK as u64)).unwrap();
    let mut rest = Vec::new();
    decoder.read_to_end(&mut rest).unwrap();
    assert_same(&rest, &original[3 * BLOCK..], "the rest");
}

/// A `Decoder` keeps the auto traits that it was released with.
const _: fn() = || {
    fn has_the_traits<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    has_the_traits::<Decoder<&[u8]>>();
};
