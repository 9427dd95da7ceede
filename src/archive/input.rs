//! A reader with a little look-ahead. It never waits for more bytes than the next step needs, so
//! that a slow pipe cannot hold back a finished block.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use super::Error;
use super::scheduler::Stop;
use crate::format::Fault;

const READ_AHEAD: usize = 16 << 10;

type Jump<R> = fn(&mut R, SeekFrom) -> io::Result<u64>;

pub struct Input<R> {
    reader: R,
    /// `ahead[start..end]` has been read but not consumed.
    ahead: Vec<u8>,
    start: usize,
    end: usize,
    consumed: u64,
    /// Once set, the reader is left alone: a terminal would wait for more.
    ended: bool,
    jump: Option<Jump<R>>,
    stop: Stop,
}

impl<R: Read + Seek> Input<R> {
    /// Skips by seeking, where that works.
    pub fn seeking(reader: R, stop: Stop) -> Self {
        Self {
            jump: Some(R::seek),
            ..Self::new(reader, stop)
        }
    }
}

impl<R: Read> Input<R> {
    pub fn new(reader: R, stop: Stop) -> Self {
        Self {
            reader,
            ahead: Vec::new(),
            start: 0,
            end: 0,
            consumed: 0,
            ended: false,
            jump: None,
            stop,
        }
    }

    pub fn offset(&self) -> u64 {
        self.consumed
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
            let count = read_once(&mut self.reader, &mut self.ahead[self.end..], &self.stop)?;
            self.ended = count == 0;
            self.end += count;
        }
        Ok(&self.ahead[self.start..self.end])
    }

    /// Grows with the bytes that are really there, whatever length was asked for.
    fn make_room(&mut self) {
        self.ahead.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        let wanted = self.end + READ_AHEAD.max(self.end / 2);
        self.ahead.resize(wanted.max(self.ahead.len()), 0);
    }

    /// Drops up to `len` of the bytes read ahead, and tells how many.
    pub fn consume(&mut self, len: usize) -> usize {
        let len = len.min(self.end - self.start);
        self.start += len;
        self.consumed += len as u64;
        len
    }

    /// Consumes bytes up to the first that is `wanted`. False if the input ends first.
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
        parse: impl Fn(&[u8]) -> Result<T, Fault>,
    ) -> Result<Result<T, Fault>, Error> {
        let mut wanted = 1;
        loop {
            let ahead = self.peek(wanted)?;
            match parse(ahead) {
                Err(Fault::Short) if ahead.len() >= wanted => wanted = ahead.len() + 1,
                outcome => return Ok(outcome),
            }
        }
    }

    /// Fills `buffer`, unless the input ends first, and tells how far.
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

    /// Passes over `len` bytes. If fewer are left, the next read finds the input at its end.
    pub fn skip(&mut self, len: usize) -> Result<(), Error> {
        let mut left = len - self.consume(len);
        if let Some(jump) = self.jump.filter(|_| left > 0) {
            if jump(&mut self.reader, SeekFrom::Current(left as i64)).is_ok() {
                self.consumed += left as u64;
                return Ok(());
            }
            self.jump = None;
        }
        while left > 0 && !self.peek(1)?.is_empty() {
            left -= self.consume(left);
        }
        Ok(())
    }
}

fn read_once(reader: &mut impl Read, buffer: &mut [u8], stop: &Stop) -> Result<usize, Error> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted && !stop.is_set() => {}
            outcome => return outcome.map_err(Error::Read),
        }
    }
}
