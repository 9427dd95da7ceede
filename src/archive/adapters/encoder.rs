//! The adapter that compresses.

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::num::NonZero;

use super::poison::{Poison, is_transient};
use crate::archive::flushes::FlushCoder;
use crate::archive::jobs;
use crate::archive::options::CheckedOptions;
use crate::archive::resources::Budget;
use crate::archive::writer::ArchiveWriter;
use crate::archive::{Error, Options, cuts};
use crate::format::BlockHeader;
use crate::parallel::ordered::{JobList, Stop};

/// Compresses what is written to it.
///
/// Only [`finish`](Self::finish) completes the archive. An encoder that is merely dropped leaves
/// one that decoders report as cut short, so a failed job cannot pass for a whole one.
///
/// After `WouldBlock` or `TimedOut` a call can be tried again, and `Interrupted` is tried again
/// unseen. After any other error, or a panic of the writer, every further call fails.
///
/// ```
/// use gz_like::{Encoder, Options};
/// use std::io::Write;
///
/// let mut encoder = Encoder::new(Vec::new(), &Options::new().level(1))?;
/// writeln!(encoder, "first line")?;
/// let archive = encoder.finish()?;
/// assert_eq!(gz_like::decompress(&archive)?, b"first line\n");
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Flushing
/// After [`flush`](Write::flush), all that was written can be decoded. Without a flush, the bytes are
/// the same as [`compress`](crate::compress) gives. Short flushes keep their history, in a block of
/// [`Method::Live`](crate::Method::Live), so a log shrinks even if it is flushed at every line. That
/// is not so if the options name a method or an alphabet: then every flush ends a block.
#[must_use = "an archive is complete only after `finish`"]
pub struct Encoder<W> {
    output: W,
    coder: Coder,
    poison: Poison,
}

impl<W: Write> Encoder<W> {
    /// Starts an archive. Nothing is written before its first block is complete.
    ///
    /// # Errors
    /// As [`Options::check`].
    pub fn new(output: W, options: &Options) -> Result<Self, Error> {
        let options = options.checked()?;
        let coder = Coder {
            threads: NonZero::new(1),
            memory: None,
            pending: Vec::new(),
            full_blocks: Vec::new(),
            block_end: options.block_size,
            writer: ArchiveWriter::new(VecDeque::new(), options.header()),
            flushes: FlushCoder::default(),
            is_flush_due: false,
            has_ended: false,
            options,
        };
        Ok(Self {
            output,
            coder,
            poison: Poison::default(),
        })
    }

    /// Gathers this many blocks and codes them side by side; 0 means one for each core. The default
    /// is 1, the caller's thread alone. The bytes written stay the same.
    pub fn threads(mut self, threads: usize) -> Self {
        self.coder.threads = NonZero::new(threads);
        self
    }

    /// Runs fewer threads where more would take over `bytes`, and fails with [`Error::Memory`] at the
    /// write that makes a block too long for even one. A smaller [`Options::block_size`] needs less.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.coder.memory = Some(bytes);
        self
    }

    /// Writes the last block and the end record, flushes, and gives the writer back.
    ///
    /// # Errors
    /// If the writer fails, or has failed before. With one that may block or time out, first repeat
    /// [`try_finish`](Self::try_finish) until it succeeds.
    pub fn finish(mut self) -> Result<W, Error> {
        self.try_finish().map_err(Error::Write)?;
        Ok(self.output)
    }

    /// As [`finish`](Self::finish), but can be tried again. From the first call on, writes fail.
    ///
    /// # Errors
    /// If the writer fails, or has failed before.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.poison.guard(|| {
            self.coder.end()?;
            self.coder.send(&mut self.output)
        })
    }
}

impl<W> Encoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The writer. Writing to it puts bytes into the archive.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// Gives the writer back without completing the archive.
    pub fn into_inner(self) -> W {
        self.output
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.coder.has_ended {
            return Err(io::Error::other("the archive has been finished"));
        }
        self.poison.guard(|| {
            self.coder.send(&mut self.output)?;
            let len = self.coder.accept(bytes)?;
            // The bytes have been taken, so a transient failure must wait for the next call.
            match self.coder.send(&mut self.output) {
                Err(error) if !is_transient(&error) => Err(error),
                _ => Ok(len),
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.poison.guard(|| {
            self.coder.flush()?;
            self.coder.send(&mut self.output)
        })
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Codes into a queue, from which the output takes bytes at its own pace.
struct Coder {
    options: CheckedOptions,
    threads: Option<NonZero<usize>>,
    memory: Option<u64>,
    pending: Vec<u8>,
    /// The lengths of the blocks at the front of `pending` whose ends are settled.
    full_blocks: Vec<usize>,
    /// The length of `pending` once its last block is full.
    block_end: usize,
    writer: ArchiveWriter<VecDeque<u8>>,
    flushes: FlushCoder,
    /// This is set while the queue holds bytes, and until the output has been flushed after them.
    is_flush_due: bool,
    has_ended: bool,
}

impl Coder {
    fn budget(&self) -> Budget {
        Budget::new(self.threads, self.memory)
    }

    fn memory_for(&self, len: usize) -> u64 {
        self.options.memory_for(len.min(self.options.block_size))
    }

    /// How many blocks are gathered before they are coded: one for each thread.
    fn batch_len(&self) -> usize {
        let (block_size, budget) = (self.options.block_size, self.budget());
        let affordable = budget.memory.min(isize::MAX as u64) / self.memory_for(block_size);
        budget.threads().min(affordable as usize)
    }

    /// Takes as many of `bytes` as the block has room for, and returns their number.
    fn accept(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(self.block_end - self.pending.len());
        if self.memory.is_some() && len > 0 {
            let needed = self.memory_for(self.pending.len() + len);
            self.budget().allow(needed)?;
        }
        self.pending.extend_from_slice(&bytes[..len]);
        if self.pending.len() == self.block_end {
            let start = self.block_end - self.options.block_size;
            let block_len = match self.options.rsyncable {
                true => cuts::block_len(&self.pending[start..]),
                false => self.options.block_size,
            };
            self.full_blocks.push(block_len);
            self.block_end += block_len;
            if self.full_blocks.len() >= self.batch_len() {
                self.code_pending(start + block_len)?;
                self.is_flush_due = true;
            }
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.code_all(false)?;
        self.is_flush_due = true;
        self.writer.flush()
    }

    fn end(&mut self) -> io::Result<()> {
        if self.has_ended {
            return Ok(());
        }
        self.code_all(true)?;
        (self.has_ended, self.is_flush_due) = (true, true);
        self.writer.end()
    }

    /// Codes all that is pending, for a flush or because it `is_last`.
    fn code_all(&mut self, is_last: bool) -> Result<(), Error> {
        if !self.full_blocks.is_empty() {
            let full_len = self.full_blocks.iter().sum();
            // A rest that may become a segment must wait for the blocks. Any other is coded with them.
            let may_be_segment = !is_last && self.pending.len() - full_len <= FlushCoder::MAX_LEN;
            self.code_pending(if may_be_segment {
                full_len
            } else {
                self.pending.len()
            })?;
        }
        if self.pending.is_empty() {
            return Ok(());
        }
        let budget = self.budget();
        let Some(coded) = self
            .flushes
            .code(&mut self.pending, is_last, &self.options, budget)
        else {
            return self.code_pending(self.pending.len());
        };
        let written = self.writer.write(&coded, &self.pending);
        self.pending.clear();
        written.map_err(Error::Write)
    }

    /// Codes the first `len` bytes: all full blocks, and what is left of them as one more.
    fn code_pending(&mut self, len: usize) -> Result<(), Error> {
        self.flushes = FlushCoder::default();
        let (budget, memory) = (self.budget(), self.memory_for(len));
        let (mut rest, mut blocks) = (&mut self.pending[..len], VecDeque::new());
        let mut full_blocks = self.full_blocks.len();
        for len in self.full_blocks.drain(..) {
            blocks.extend(rest.split_off_mut(..len));
        }
        blocks.extend((!rest.is_empty()).then_some(rest));
        let encode = |bytes| {
            let bytes: &mut [u8] = bytes;
            Ok((self.options.encode(bytes), bytes))
        };
        let write = |(blocks, coded): (Vec<BlockHeader>, &mut [u8])| {
            let mut written = self.writer.write_blocks(&blocks, coded);
            // A full block rules out the short form, as it does in the pipeline, which cannot wait
            // to see whether that block is the last.
            if full_blocks > 0 {
                full_blocks -= 1;
                written = written.and_then(|()| self.writer.flush());
            }
            written.map_err(Error::Write)
        };
        jobs::run(
            &mut JobList {
                jobs: blocks,
                memory_each: memory,
            },
            encode,
            write,
            budget,
            &Stop::default(),
        )?;
        self.pending.drain(..len);
        self.block_end = self.options.block_size;
        Ok(())
    }

    /// Passes the queue on to `output`, and flushes that. After a failure it can be called again.
    fn send(&mut self, output: &mut impl Write) -> io::Result<()> {
        let queue = self.writer.output_mut();
        while self.is_flush_due {
            let step = match queue.as_slices().0 {
                [] => output.flush().map(|()| self.is_flush_due = false),
                bytes => match output.write(bytes) {
                    Ok(0) => Err(ErrorKind::WriteZero.into()),
                    written => written.map(|len| drop(queue.drain(..len))),
                },
            };
            match step {
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
        Ok(())
    }
}
