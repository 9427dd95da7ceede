//! `Write` and `Read` adapters, which code on the caller's thread.

use std::fmt;
use std::io::{self, BufRead, Read, Write};

use super::input::Input;
use super::options::Plan;
use super::pool::Pool;
use super::reader::{ArchiveReader, Original};
use super::resources::{Budget, memory_to_decode};
use super::scheduler::Stop;
use super::writer::ArchiveWriter;
use super::{Error, Options};
use crate::format::encode_blocks;

/// Makes a failure final. It may strike halfway through a block, and going on from there could
/// drop or repeat bytes.
#[derive(Default)]
struct Fuse {
    blown: bool,
}

impl Fuse {
    fn guard<T>(&mut self, step: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        if self.blown {
            return Err(io::Error::other("the stream has failed before"));
        }
        step().inspect_err(|_| self.blown = true)
    }
}

/// Compresses what is written to it, on the caller's thread.
///
/// Only [`finish`](Self::finish) completes the archive. An encoder that is merely dropped leaves
/// one that decoders report as cut short, so a failed job cannot pass for a whole one.
/// [`flush`](Write::flush) ends the current block early; without it, the bytes are the same as
/// [`compress`](crate::compress) gives. After an error, every further call fails.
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
#[must_use = "an archive is complete only after `finish`"]
pub struct Encoder<W> {
    writer: ArchiveWriter<W>,
    plan: Plan,
    pending: Vec<u8>,
    fuse: Fuse,
}

impl<W: Write> Encoder<W> {
    /// Starts an archive. Nothing is written before its first block is complete.
    ///
    /// # Errors
    /// As [`Options::check`].
    pub fn new(output: W, options: &Options) -> Result<Self, Error> {
        let plan = options.plan()?;
        Ok(Self {
            writer: ArchiveWriter::new(output, &plan.settings.coding),
            plan,
            pending: Vec::new(),
            fuse: Fuse::default(),
        })
    }

    /// Writes the last block and the end record, flushes, and gives the writer back.
    ///
    /// # Errors
    /// If the writer fails, or has failed before.
    pub fn finish(mut self) -> Result<W, Error> {
        self.flush().map_err(Error::Write)?;
        Ok(self.writer.finish().map_err(Error::Write)?.0)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.fuse.guard(|| Ok(()))?;
        let len = bytes.len().min(self.plan.block_size - self.pending.len());
        self.pending.extend_from_slice(&bytes[..len]);
        if self.pending.len() == self.plan.block_size {
            self.flush()?;
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.fuse.guard(|| {
            if !self.pending.is_empty() {
                let blocks = encode_blocks(&mut self.pending, &self.plan.settings);
                self.writer.write_blocks(&blocks, &self.pending)?;
                self.pending.clear();
            }
            self.writer.flush()
        })
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Reads the originals of one or more joined archives, decoding on the caller's thread.
///
/// No byte of a block is handed out before its checksum has matched. Errors wrap an [`Error`], and
/// after one, every further call fails.
///
/// ```
/// use gz_like::{Decoder, Options};
/// use std::io::BufRead;
///
/// let archive = gz_like::compress("один\nδύο\n".as_bytes(), &Options::new())?;
/// let lines: Vec<String> = Decoder::new(&archive[..]).lines().collect::<Result<_, _>>()?;
/// assert_eq!(lines, ["один", "δύο"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    reader: ArchiveReader<R>,
    pool: Pool,
    block: Option<Original>,
    /// How much of `block` has been handed out.
    served: usize,
    fuse: Fuse,
}

impl<R: Read> Decoder<R> {
    /// Reads nothing yet. `input` needs no buffering, and is read to its end.
    pub fn new(input: R) -> Self {
        Self {
            reader: ArchiveReader::new(Input::new(input, Stop::default())),
            pool: Pool::default(),
            block: None,
            served: 0,
            fuse: Fuse::default(),
        }
    }

    fn unserved(&self) -> &[u8] {
        let bytes = self.block.as_ref().map(Original::bytes);
        bytes
            .and_then(|bytes| bytes.get(self.served..))
            .unwrap_or(&[])
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unserved().is_empty() {
            if let Some(finished) = self.block.take() {
                finished.recycle(&self.pool);
            }
            self.served = 0;
            self.block = self.fuse.guard(|| {
                let Some(block) = self.reader.next_block()? else {
                    return Ok(None);
                };
                Budget::new(None, None).allow(memory_to_decode(&block.header))?;
                let payload = self.reader.read_payload(block, &self.pool)?;
                Ok(Some(payload.decode(&self.pool)?))
            })?;
        }
        Ok(self.unserved())
    }

    fn consume(&mut self, len: usize) {
        self.served += len;
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Decoder").finish_non_exhaustive()
    }
}
