//! Cuts an input into blocks and codes them in parallel.

use std::io::{ErrorKind, Read, Write};

use super::buffers::BufferPool;
use super::flushes::{Coded, FlushCoder};
use super::input::PeekReader;
use super::jobs;
use super::options::CheckedOptions;
use super::resources::Budget;
use super::totals::Report;
use super::writer::ArchiveWriter;
use super::{Error, Totals, cuts};
use crate::machine::buffer::Buffer;
use crate::parallel::ordered::{JobSource, Stop};

/// An input that ends within this many bytes never gets a buffer of a whole block.
const PROBE_LEN: usize = 256 << 10;

pub fn compress(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &CheckedOptions,
    budget: Budget,
    pool: &BufferPool,
    flushes_when_idle: bool,
    report: Report,
) -> Result<Totals, Error> {
    if flushes_when_idle {
        // The first byte may be hours away, and a limit that is too low should not wait for it.
        budget.allow(options.memory_for(1))?;
    }
    let stop = Stop::default();
    let mut writer = ArchiveWriter::new(output, options.header());
    let mut chunks = Chunks {
        input: PeekReader::new(input, stop.clone()),
        pool,
        options,
        budget,
        flushes_when_idle,
        flushes: FlushCoder::default(),
        carried: Vec::new(),
        failure: None,
    };
    let encode = |mut chunk: Chunk| {
        let coded = chunk.coded.take();
        let coded =
            coded.unwrap_or_else(|| Coded::Blocks(options.encode(&mut chunk.bytes[..chunk.len])));
        Ok((coded, chunk))
    };
    let write = |(coded, chunk): (Coded, Chunk)| {
        writer.write(&coded, &chunk.bytes).map_err(Error::Write)?;
        // The last block goes out in one write with the end record.
        if !chunk.is_last {
            writer.flush().map_err(Error::Write)?;
        }
        pool.give(chunk.bytes);
        report(writer.totals());
        Ok(())
    };
    jobs::run(&mut chunks, encode, write, budget, &stop)?;
    writer.end().map_err(Error::Write)?;
    Ok(writer.totals())
}

/// A private copy of a block's worth of input, which no other writer can change under the coder.
struct Chunk {
    bytes: Buffer<u8>,
    len: usize,
    is_last: bool,
    /// A short flush depends on those before it, so it is coded at once, before the next is read.
    coded: Option<Coded>,
}

/// The pool's source of jobs: the input, a chunk at a time.
struct Chunks<'a, R> {
    input: PeekReader<R>,
    pool: &'a BufferPool,
    options: &'a CheckedOptions,
    budget: Budget,
    flushes_when_idle: bool,
    flushes: FlushCoder,
    /// The bytes after the last content-defined cut, which start the next chunk.
    carried: Vec<u8>,
    /// A failure of the reader, which is held back until the bytes before it have become a job.
    failure: Option<Error>,
}

impl<R: Read> Chunks<'_, R> {
    fn memory_for(&self, len: usize) -> u64 {
        let carried = if self.options.rsyncable { len } else { 0 };
        self.options.memory_for(len) + carried as u64
    }

    fn is_pause(&self, error: &Error) -> bool {
        self.flushes_when_idle
            && matches!(error, Error::Read(cause) if cause.kind() == ErrorKind::WouldBlock)
    }

    /// The size of buffer that the next chunk needs.
    fn capacity(&mut self) -> Result<usize, Error> {
        let block_size = self.options.block_size;
        if self.input.offset() == 0 {
            let probe = PROBE_LEN.min(block_size);
            let found = self.input.peek(probe)?.len();
            if found < probe {
                return Ok(found + 1);
            }
        }
        // The limit may be too low for a whole block, and yet do for all the input that there is.
        let affordable = usize::try_from(self.budget.memory / 2).unwrap_or(usize::MAX);
        Ok(block_size.min(affordable.saturating_add(1)))
    }
}

impl<R: Read + Send> JobSource<Error> for Chunks<'_, R> {
    type Job = Chunk;

    fn announce(&mut self) -> Result<Option<u64>, Error> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        while self.carried.is_empty() {
            match self.input.peek(1).map(<[u8]>::is_empty) {
                Ok(true) => return Ok(None),
                Ok(false) => break,
                Err(error) if self.is_pause(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Some(self.memory_for(self.options.block_size)))
    }

    fn fetch(&mut self) -> Result<Chunk, Error> {
        let (capacity, interruption) = match self.capacity() {
            Ok(capacity) => (capacity, None),
            Err(error) => (self.input.peek(0)?.len(), Some(error)),
        };
        let mut bytes = self.pool.take(capacity, 0);
        let (carried, start) = (self.carried.len(), self.input.offset());
        bytes[..carried].copy_from_slice(&self.carried);
        self.carried.clear();
        let interruption = interruption.or(self.input.fill(&mut bytes[carried..capacity]).err());
        let mut len = carried + (self.input.offset() - start) as usize;

        let is_last = interruption.is_none() && len < capacity;
        let is_full = interruption.is_none() && len == capacity;
        self.failure = interruption.filter(|error| !self.is_pause(error));
        let must_fit = if is_full {
            self.options.block_size
        } else {
            len
        };
        self.budget.allow(self.memory_for(must_fit))?;
        if is_full && self.options.rsyncable {
            len = cuts::block_len(&bytes[..capacity]);
            self.carried.extend_from_slice(&bytes[len..capacity]);
        }
        let coded = if is_full {
            self.flushes = FlushCoder::default();
            None
        } else {
            let has_ended = is_last || self.failure.is_some();
            (self.flushes).code(&mut bytes[..len], has_ended, self.options, self.budget)
        };
        Ok(Chunk {
            coded,
            bytes,
            len,
            is_last,
        })
    }

    fn promises_more(&self) -> bool {
        self.failure.is_none() && !self.input.is_exhausted()
    }
}
