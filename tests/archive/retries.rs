//! The adapters over readers and writers that block, time out, are interrupted or panic.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use gz_like::{Decoder, Encoder};

use crate::common::data::{noise, prose};
use crate::common::testing::Random;
use crate::common::{BLOCK, archive_of, assert_same, small_blocks};

const TRANSIENT: [ErrorKind; 3] = [
    ErrorKind::WouldBlock,
    ErrorKind::TimedOut,
    ErrorKind::Interrupted,
];

/// Fails every other call or so, and moves few bytes in the rest.
pub struct Moody<T> {
    inner: T,
    kind: ErrorKind,
    random: Random,
    is_flushed: bool,
}

impl<T> Moody<T> {
    pub fn new(inner: T, kind: ErrorKind, seed: u64) -> Self {
        Self {
            inner,
            kind,
            random: Random(seed),
            is_flushed: false,
        }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.random.below(2) {
            0 => Err(self.kind.into()),
            _ => Ok(wanted.min(1 + self.random.skewed(2000))),
        }
    }
}

impl<T: Read> Read for Moody<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<T: Seek> Seek for Moody<T> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.allowance(0)?;
        self.inner.seek(target)
    }
}

impl<T: Write> Write for Moody<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.is_flushed = false;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0)?;
        self.is_flushed = true;
        Ok(())
    }
}

#[track_caller]
pub fn retried<T>(kind: ErrorKind, mut call: impl FnMut() -> io::Result<T>) -> T {
    for _ in 0..100_000 {
        match call() {
            Ok(value) => return value,
            Err(error) => assert_eq!(error.kind(), kind, "{error}"),
        }
    }
    panic!("it makes no progress");
}

/// Stored blocks, coded ones, and a short last one.
fn sample() -> Vec<u8> {
    [noise(1, 2 * BLOCK), prose(1, 3 * BLOCK + 99)].concat()
}

#[test]
fn an_encoder_that_is_retried_writes_the_same_bytes() {
    let original = sample();
    let encode = |output, kind| {
        let mut encoder = Encoder::new(output, &small_blocks()).unwrap();
        for mut part in original.chunks(3 * BLOCK + 5) {
            while !part.is_empty() {
                part = &part[retried(kind, || encoder.write(part))..];
            }
            retried(kind, || encoder.flush());
            let output: &Moody<Vec<u8>> = encoder.get_ref();
            assert!(output.is_flushed);
        }
        retried(kind, || encoder.try_finish());
        assert!(encoder.get_ref().is_flushed && encoder.write(b"late").is_err());
        encoder.finish().unwrap().inner
    };
    let (first, second) = original.split_at(3 * BLOCK + 5);
    let mut calm = Encoder::new(Vec::new(), &small_blocks()).unwrap();
    calm.write_all(first).and_then(|()| calm.flush()).unwrap();
    calm.write_all(second).unwrap();
    let wanted = calm.finish().unwrap();
    for kind in TRANSIENT {
        for seed in 0..10 {
            let archive = encode(Moody::new(Vec::new(), kind, seed), kind);
            assert_same(&archive, &wanted, &format!("{kind}"));
        }
    }
}

#[test]
fn a_decoder_that_is_retried_gives_the_same_bytes() {
    let original = [sample(), prose(2, 300), sample()];
    let archives = original.each_ref().map(|part| archive_of(part));
    let (archive, original) = (archives.join(&[0; 7][..]), original.concat());
    for kind in TRANSIENT {
        for seed in 0..10 {
            let mut decoder = Decoder::new(Moody::new(Cursor::new(&archive), kind, seed));
            let mut restored = Vec::new();
            retried(kind, || decoder.read_to_end(&mut restored));
            assert_same(&restored, &original, &format!("{kind}"));

            let mut random = Random(seed);
            for _ in 0..20 {
                let back = 1 + random.below(original.len());
                retried(kind, || decoder.seek(SeekFrom::End(-(back as i64))));
                // A read that is given up may leave a block half fetched.
                if random.below(2) == 0 {
                    let _ = io::BufRead::fill_buf(&mut decoder);
                    continue;
                }
                let mut byte = [0];
                assert_eq!(retried(kind, || decoder.read(&mut byte)), 1);
                assert_eq!(byte[0], original[original.len() - back]);
            }
        }
    }
}

/// Does its work and then panics, once.
struct Panicky<T>(T, bool);

impl<T> Panicky<T> {
    fn after(&mut self, work: impl FnOnce(&mut T) -> io::Result<usize>) -> io::Result<usize> {
        let outcome = work(&mut self.0);
        assert!(std::mem::replace(&mut self.1, true), "on purpose");
        outcome
    }
}

impl<T: Write> Write for Panicky<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.after(|inner| inner.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<T: Read> Read for Panicky<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.after(|inner| inner.read(buffer))
    }
}

#[test]
fn nothing_succeeds_after_a_panic() {
    let mut encoder = Encoder::new(Panicky(Vec::new(), false), &small_blocks()).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| encoder.write_all(&sample()))).is_err());
    assert!(encoder.flush().is_err() && encoder.finish().is_err());

    // The read that panics takes a whole archive with it, and the next one is sound.
    let archive = archive_of(b"text");
    let mut decoder = Decoder::new(Panicky(archive.chain(&archive[..]), false));
    assert!(catch_unwind(AssertUnwindSafe(|| decoder.read(&mut [0]))).is_err());
    assert!(decoder.read(&mut [0]).is_err());
}
