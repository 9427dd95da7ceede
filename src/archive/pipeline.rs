//! The entry points that use several threads.

use std::fmt;
use std::io::{Read, Seek, Write};
use std::num::NonZero;
use std::ops::Range;

use super::buffers::{BufferCache, BufferPool};
use super::decompress::EVERYTHING;
use super::input::PeekReader;
use super::resources::Budget;
use super::totals::Report;
use super::{Dictionary, Error, Loss, Options, Totals};
use crate::parallel::ordered::Stop;

/// Copies from a reader to a writer, coding blocks on several threads.
///
/// Memory does not grow with the input, and the bytes written depend on neither the threads nor the
/// memory limit. Each block is written and flushed as soon as it is finished, and a decoded one only
/// after its checksum has matched. The same holds for the segments of a live block. Neither side
/// needs buffering.
///
/// After a failure the call still waits for a read in progress. A reader that may stall for long can
/// return [`Interrupted`](std::io::ErrorKind::Interrupted) now and then, which is retried only while
/// all is well.
///
/// ```
/// use gz_like::{Options, Pipeline};
///
/// let text = "to be, or not to be, ".repeat(1000);
/// let pipeline = Pipeline::new().threads(2).memory(512 << 20);
///
/// let mut archive = Vec::new();
/// let totals = pipeline.compress(text.as_bytes(), &mut archive, &Options::new())?;
/// assert_eq!(totals.compressed, archive.len() as u64);
///
/// let mut restored = Vec::new();
/// pipeline.decompress(&archive[..], &mut restored)?;
/// assert_eq!(restored, text.as_bytes());
/// # Ok::<(), gz_like::Error>(())
/// ```
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Pipeline<'a> {
    threads: Option<NonZero<usize>>,
    memory: Option<u64>,
    flushes_when_idle: bool,
    dictionary: Option<&'a Dictionary>,
    cache: Option<&'a BufferCache>,
    report: Option<Report<'a>>,
}

impl<'a> Pipeline<'a> {
    /// A pipeline with as many threads as the cores and the memory allow.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most threads to use, the caller's included; 0 means one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = NonZero::new(threads);
        self
    }

    /// Runs fewer threads where more would take over `bytes`, and fails with [`Error::Memory`] where
    /// even one would. The limits of the process and its cgroup always apply in the same way.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// Gives the dictionary for the archives that were written with it. Other archives decode as
    /// usual. To write with a dictionary, see [`Options::dictionary`].
    pub fn dictionary(mut self, dictionary: &'a Dictionary) -> Self {
        self.dictionary = Some(dictionary);
        self
    }

    /// Keeps working memory in `cache` from one call to the next.
    pub fn buffer_cache(mut self, cache: &'a BufferCache) -> Self {
        self.cache = Some(cache);
        self
    }

    /// When compressing, takes [`WouldBlock`](std::io::ErrorKind::WouldBlock) from the reader as a
    /// request to [flush](crate::Encoder#flushing) all that it has given. The next read follows at
    /// once, so the reader itself must do the waiting, as a socket with a read timeout does.
    pub fn flush_when_idle(mut self, flushes: bool) -> Self {
        self.flushes_when_idle = flushes;
        self
    }

    /// Divides the threads and the memory, for a caller with many small inputs. Tells how many can
    /// be coded at one time with `min_memory` bytes or more for each, though never fewer than one,
    /// and gives the one-thread pipeline that each is to use, which has no cache.
    ///
    /// ```
    /// let (at_once, _each) = gz_like::Pipeline::new().threads(8).memory(10 << 20).share(4 << 20);
    /// assert_eq!(at_once, 2);
    /// ```
    pub fn share(&self, min_memory: u64) -> (usize, Self) {
        let share = self.budget().share(min_memory);
        let each = Self {
            cache: None,
            ..*self
        };
        (share.threads, each.threads(1).memory(share.memory_each))
    }

    /// Calls `report` with the totals so far, each time that a block has been written.
    pub fn on_progress(mut self, report: &'a (dyn Fn(Totals) + Sync)) -> Self {
        self.report = Some(report);
        self
    }

    /// Writes all of `input` to `output` as one archive.
    ///
    /// # Errors
    /// If the options are invalid, memory is short, or the reader or writer fails. If it is the
    /// reader, all that it gave before has been written, with no end record.
    pub fn compress(
        &self,
        input: impl Read + Send,
        output: impl Write + Send,
        options: &Options,
    ) -> Result<Totals, Error> {
        let (options, budget, report) = (options.checked()?, self.budget(), self.report());
        self.with_pool(|pool| {
            super::compress::compress(
                input,
                output,
                &options,
                budget,
                pool,
                self.flushes_when_idle,
                report,
            )
        })
    }

    /// Writes the originals of all the joined archives in `input` to `output`.
    ///
    /// # Errors
    /// If the input is anything but intact archives, memory is short, or the reader or writer fails.
    /// Every block before the fault has then been written.
    pub fn decompress(
        &self,
        input: impl Read + Send,
        output: impl Write + Send,
    ) -> Result<Totals, Error> {
        self.decode(PeekReader::new(input, Stop::default()), output, EVERYTHING)
    }

    /// Writes `len` original bytes from `start` on, or as many as there are, and decodes only the
    /// blocks that hold them. If seeking fails, as on a pipe, the others are read and dropped.
    ///
    /// ```
    /// use gz_like::{Options, Pipeline};
    /// use std::io::Cursor;
    ///
    /// let archive = gz_like::compress(b"one two three", &Options::new())?;
    /// let mut word = Vec::new();
    /// Pipeline::new().decompress_range(Cursor::new(archive), &mut word, 4, 3)?;
    /// assert_eq!(word, b"two");
    /// # Ok::<(), gz_like::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`decompress`](Self::decompress), and [`Error::RangeOutside`].
    pub fn decompress_range(
        &self,
        input: impl Read + Seek + Send,
        output: impl Write + Send,
        start: u64,
        len: u64,
    ) -> Result<Totals, Error> {
        let input = PeekReader::seeking(input, Stop::default());
        self.decode(input, output, start..start.saturating_add(len))
    }

    /// Writes every intact block of a damaged input, and a live one up to its damage, with nothing in
    /// place of what is lost, and returns the losses: none if the input was intact. It uses one thread.
    ///
    /// ```
    /// use gz_like::{Options, Pipeline};
    ///
    /// let mut archive = gz_like::compress(&[b'x'; 10_000], &Options::new().block_size(4096))?;
    /// archive[20] ^= 1;
    /// let mut rescued = Vec::new();
    /// let losses = Pipeline::new().salvage(&archive[..], &mut rescued)?;
    /// assert_eq!((losses[0].start, losses[0].len), (0, Some(4096)));
    /// assert_eq!(rescued.len(), 10_000 - 4096);
    /// # Ok::<(), gz_like::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the input has no trace of an archive, its dictionary is not at hand, memory is short, or
    /// the reader or writer fails.
    pub fn salvage(&self, input: impl Read, output: impl Write) -> Result<Vec<Loss>, Error> {
        super::salvage::salvage(input, output, self.budget(), self.dictionary, self.report())
    }

    fn decode(
        &self,
        input: PeekReader<impl Read + Send>,
        output: impl Write + Send,
        range: Range<u64>,
    ) -> Result<Totals, Error> {
        let (budget, dictionary, report) = (self.budget(), self.dictionary, self.report());
        self.with_pool(|pool| {
            super::decompress::decompress(input, output, range, budget, pool, dictionary, report)
        })
    }

    /// Runs one call with the cache's buffers, or else with some that end with the call.
    fn with_pool<T>(&self, call: impl FnOnce(&BufferPool) -> T) -> T {
        let Some(BufferCache(pool)) = self.cache else {
            return call(&BufferPool::default());
        };
        let outcome = call(pool);
        pool.trim(self.budget());
        outcome
    }

    fn budget(&self) -> Budget {
        Budget::new(self.threads, self.memory)
    }

    fn report(&self) -> Report<'a> {
        self.report.unwrap_or(&|_| {})
    }
}

impl fmt::Debug for Pipeline<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Pipeline")
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}

/// The archive of `original`, made by a default [`Pipeline`].
///
/// # Errors
/// If the options are invalid or memory is short.
pub fn compress(original: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut archive = Vec::new();
    Pipeline::new().compress(original, &mut archive, options)?;
    Ok(archive)
}

/// The original of one or more joined archives, decoded by a default [`Pipeline`].
///
/// A small archive can hold a huge original. To bound what a stranger's archive may cost, read from
/// a [`Decoder`](crate::Decoder) through [`Read::take`].
///
/// # Errors
/// If `archive` is anything but intact archives, or memory is short.
pub fn decompress(archive: &[u8]) -> Result<Vec<u8>, Error> {
    let mut original = Vec::new();
    Pipeline::new().decompress(archive, &mut original)?;
    Ok(original)
}
