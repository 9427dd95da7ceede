//! A reader with a little look-ahead. It never waits for more bytes than the next step needs, so
//! that a slow pipe cannot hold back a finished block. If the reader fails, no byte is lost, and
//! [`PeekReader::offset`] tells how far the step came.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use super::Error;
use crate::format::{LIVE_END, LiveExtent, ParseError, SegmentHeader};
use crate::parallel::ordered::Stop;

/// The least by which the buffer grows, and so the usual size of a read.
const READ_AHEAD: usize = 16 << 10;
/// The first size of the buffer. Clearing more would be much of the work on a short message.
const FIRST_READ: usize = 4 << 10;
/// The size that the buffer grows to while reading in bulk. That is room for several live blocks.
const BULK_READ: usize = 1 << 20;

type SeekFn<R> = fn(&mut R, SeekFrom) -> io::Result<u64>;

/// Buffers a reader, so that a parser can look at bytes before it consumes them.
pub struct PeekReader<R> {
    reader: R,
    /// `ahead[start..end]` has been read but not consumed.
    ahead: Vec<u8>,
    start: usize,
    end: usize,
    consumed: u64,
    /// Whether the reader has reported its end. It is not asked again, since a terminal would wait.
    ended: bool,
    /// The most bytes to ask the reader for, unless more are needed.
    read_ahead: usize,
    /// Whether to read far ahead, unless `read_ahead` is 0. A reader gives what it has at once, so
    /// this is how to get many small pieces without waiting for one too many.
    pub reads_in_bulk: bool,
    /// The reader's `seek`, if it has one that may be used.
    seek_fn: Option<SeekFn<R>>,
    stop: Stop,
}

impl<R> PeekReader<R> {
    pub fn reader(&self) -> &R {
        &self.reader
    }

    pub fn reader_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    pub fn into_reader(self) -> R {
        self.reader
    }

    /// Reads at most `len` bytes at a time, unless more are needed. With 0, no byte is read early.
    pub fn limit_read_ahead(&mut self, len: usize) {
        self.read_ahead = self.read_ahead.min(len);
    }
}

impl<R: Read + Seek> PeekReader<R> {
    /// As [`new`](Self::new), but bytes are skipped by seeking where that works.
    pub fn seeking(reader: R, stop: Stop) -> Self {
        let mut input = Self::new(reader, stop);
        input.skip_by_seeking();
        input
    }

    pub fn skip_by_seeking(&mut self) {
        self.seek_fn = Some(R::seek);
    }
}

impl<R: Read> PeekReader<R> {
    pub fn new(reader: R, stop: Stop) -> Self {
        Self {
            reader,
            ahead: Vec::new(),
            start: 0,
            end: 0,
            consumed: 0,
            ended: false,
            read_ahead: usize::MAX,
            reads_in_bulk: false,
            seek_fn: None,
            stop,
        }
    }

    /// The flag that ends the retries of an interrupted read.
    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> u64 {
        self.consumed
    }

    /// The bytes that have been read but not consumed.
    pub fn buffered(&self) -> &[u8] {
        &self.ahead[self.start..self.end]
    }

    pub fn is_exhausted(&self) -> bool {
        self.ended && self.start == self.end
    }

    /// All that has been read ahead: at least `len` bytes, unless the input ends first.
    pub fn peek(&mut self, len: usize) -> Result<&[u8], Error> {
        while self.end - self.start < len && !self.ended {
            if self.end == self.ahead.len() {
                self.make_room();
            }
            let missing = len - (self.end - self.start);
            let room = &mut self.ahead[self.end..];
            let wanted = match self.reads_in_bulk && self.read_ahead > 0 {
                true => room.len(),
                false => room.len().min(missing.max(self.read_ahead)),
            };
            let count = read_once(&mut self.reader, &mut room[..wanted], &self.stop)?;
            self.ended = count == 0;
            self.end += count;
        }
        Ok(&self.ahead[self.start..self.end])
    }

    /// Makes room for another read. The buffer grows only with the bytes that have really arrived,
    /// so a forged length costs no memory.
    fn make_room(&mut self) {
        self.ahead.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        let wanted = match self.ahead.is_empty() {
            true => FIRST_READ,
            false => self.end + READ_AHEAD.max(self.end / 2),
        };
        let doubled = (2 * self.ahead.len()).min(BULK_READ);
        let wanted = if self.reads_in_bulk {
            wanted.max(doubled)
        } else {
            wanted
        };
        self.ahead.resize(wanted.max(self.ahead.len()), 0);
    }

    /// Drops up to `len` of the bytes read ahead, and tells how many.
    pub fn consume(&mut self, len: usize) -> usize {
        let len = len.min(self.end - self.start);
        self.start += len;
        self.consumed += len as u64;
        len
    }

    /// Consumes bytes up to the first that is `wanted`. Returns false if the input ends first.
    pub fn find(&mut self, wanted: impl Fn(u8) -> bool) -> Result<bool, Error> {
        loop {
            let ahead = self.peek(1)?;
            let found = ahead.iter().position(|&byte| wanted(byte));
            let passed = found.unwrap_or(ahead.len());
            if self.consume(passed) == 0 || found.is_some() {
                return Ok(found.is_some());
            }
        }
    }

    /// Applies `parse` to the bytes ahead, and reads on for as long as it finds them too short.
    pub fn parse<T>(
        &mut self,
        parse: impl Fn(&[u8]) -> Result<T, ParseError>,
    ) -> Result<Result<T, ParseError>, Error> {
        let mut wanted = 1;
        loop {
            let ahead = self.peek(wanted)?;
            match parse(ahead) {
                Err(ParseError::Incomplete) if ahead.len() >= wanted => wanted = ahead.len() + 1,
                outcome => return Ok(outcome),
            }
        }
    }

    /// Reads the next segment of a live block, and returns it with all that has been read after it,
    /// or `None` at the block's end. Consumes nothing.
    #[inline]
    pub fn peek_segments(
        &mut self,
        extent: &LiveExtent,
    ) -> Result<Result<Option<&[u8]>, ParseError>, Error> {
        if self.peek(1)?.first() != Some(&LIVE_END) {
            self.peek(SegmentHeader::MIN_CODED_LEN)?;
        }
        let len = match self.parse(|bytes| extent.parse_next(bytes))? {
            Ok(Some(segment)) => segment.coded_len,
            other => return Ok(other.map(|_| None)),
        };
        let ahead = self.peek(len)?;
        Ok(if ahead.len() < len {
            Err(ParseError::Incomplete)
        } else {
            Ok(Some(ahead))
        })
    }

    /// Fills `buffer`, unless the input ends first, and returns how many bytes it got.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        let start = self.start;
        let mut filled = self.consume(buffer.len());
        buffer[..filled].copy_from_slice(&self.ahead[start..start + filled]);
        while filled < buffer.len() && !self.ended {
            let count = read_once(&mut self.reader, &mut buffer[filled..], &self.stop)?;
            self.ended = count == 0;
            self.consumed += count as u64;
            filled += count;
        }
        Ok(filled)
    }

    /// Moves to `offset`. That counts from where the reader first stood, and not from its start.
    pub fn seek(&mut self, offset: u64) -> Result<(), Error> {
        let unable = || Error::Read(ErrorKind::NotSeekable.into());
        let seek_fn = self.seek_fn.ok_or_else(unable)?;
        let read = self.consumed + (self.end - self.start) as u64;
        let distance = offset.wrapping_sub(read).cast_signed();
        seek_fn(&mut self.reader, SeekFrom::Current(distance)).map_err(Error::Read)?;
        (self.consumed, self.start, self.end, self.ended) = (offset, 0, 0, false);
        Ok(())
    }

    /// Passes over `len` bytes. If fewer are left, the next read finds the input at its end.
    pub fn skip(&mut self, len: usize) -> Result<(), Error> {
        let mut left = len - self.consume(len);
        if left > 0 && self.seek(self.consumed + left as u64).is_ok() {
            return Ok(());
        }
        while left > 0 && !self.peek(left.min(READ_AHEAD))?.is_empty() {
            left -= self.consume(left);
        }
        Ok(())
    }
}

/// One read, which is tried again if it is interrupted, unless the run has stopped.
fn read_once(reader: &mut impl Read, buffer: &mut [u8], stop: &Stop) -> Result<usize, Error> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted && !stop.is_set() => {}
            outcome => return outcome.map_err(Error::Read),
        }
    }
}
