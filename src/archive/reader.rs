//! Walks over the blocks of one or more joined archives, and holds them to their order.

use std::io::Read;
use std::sync::Arc;

use super::buffers::BufferPool;
use super::error::explain;
use super::input::PeekReader;
use super::live::SharedLiveBlock;
use super::located::Located;
use super::payload::{Original, Payload, PayloadBytes};
use super::resources::{Budget, memory_to_decode};
use super::{Dictionary, Error};
use crate::format::{
    BlockHeader, Header, LIVE_END, LiveExtent, MAGIC, ParseError, Position, Record, ShortHeader,
    foreign_format,
};
use crate::method::{Coding, Method};

/// On one thread, a run of segments ends at about this many original bytes, which stay in the cache.
const CACHED_RUN_LEN: usize = 64 << 10;

/// What [`ArchiveReader::next`] has come to.
pub enum ArchivePart {
    Header(Header),
    /// A block header, whose payload must be read or skipped next.
    Block(Located),
    /// The header of a live block.
    LiveStart(BlockHeader),
    /// Some of its segments, which can be read or skipped like a block. See [`super::live`].
    LiveRun(Located),
    /// Its end, and all of it described as one block.
    LiveEnd(Located),
}

/// A place between blocks, to which a reader can return. The default is the start.
#[derive(Clone, Copy, Default)]
pub struct Bookmark {
    pub offset: u64,
    pub original_offset: u64,
    open: Option<OpenArchive>,
}

/// An archive whose header has been read, but not yet its end record.
#[derive(Clone, Copy)]
struct OpenArchive {
    header: Header,
    /// Where its next block must start.
    reached: Position,
}

/// A live block whose header has been read, but not yet its end.
struct OpenLiveBlock {
    /// The place before its header. A reader cannot return to any place inside it.
    before: Bookmark,
    start: Located,
    extent: LiveExtent,
    shared: Arc<SharedLiveBlock>,
}

impl OpenLiveBlock {
    /// Describes the segments that have been passed since the block had reached `before`.
    #[inline]
    fn run_since(&self, before: &BlockHeader, offset: u64, original_offset: u64) -> Located {
        let mut header = self.extent.reached;
        header.len -= before.len;
        header.payload_len -= before.payload_len;
        Located {
            header,
            offset,
            payload_offset: offset,
            original_offset,
            ..self.start
        }
    }
}

/// Reads headers and payloads in turn. If the input fails, any call can be repeated, except
/// [`read_payload`](Self::read_payload).
pub struct ArchiveReader<R> {
    pub input: PeekReader<R>,
    /// Whether all that follows the first archive is left alone.
    pub stops_after_one: bool,
    /// Whether a run of segments is as long as can be, so that each thread gets a whole live block.
    pub feeds_threads: bool,
    pub dictionary: Option<Dictionary>,
    open: Option<OpenArchive>,
    /// The block of the short archive whose header was the last item.
    short: Option<Located>,
    live: Option<OpenLiveBlock>,
    original_len: u64,
    /// How many zeros have been passed since the last archive ended.
    padding: u64,
}

impl<R: Read> ArchiveReader<R> {
    pub fn new(input: PeekReader<R>) -> Self {
        Self {
            input,
            stops_after_one: false,
            feeds_threads: false,
            dictionary: None,
            open: None,
            short: None,
            live: None,
            original_len: 0,
            padding: 0,
        }
    }

    /// The bytes of input passed so far.
    pub fn offset(&self) -> u64 {
        self.input.offset()
    }

    /// The original bytes of all blocks met so far.
    pub fn original_len(&self) -> u64 {
        self.original_len
    }

    /// The place that has been reached, or the start of the live block that it lies in. No payload
    /// may be waiting to be read or skipped.
    pub fn bookmark(&self) -> Bookmark {
        if let Some(live) = &self.live {
            return live.before;
        }
        Bookmark {
            offset: self.offset(),
            original_offset: self.original_len,
            open: self.open,
        }
    }

    pub fn return_to(&mut self, bookmark: Bookmark) -> Result<(), Error> {
        self.input.seek(bookmark.offset)?;
        (self.open, self.original_len) = (bookmark.open, bookmark.original_offset);
        self.padding = 0;
        (self.short, self.live, self.input.reads_in_bulk) = (None, None, false);
        Ok(())
    }

    /// The next header or block, or `None` where the input ends as it should.
    pub fn next(&mut self) -> Result<Option<ArchivePart>, Error> {
        if let Some(part) = self.live_part()? {
            return Ok(Some(part));
        }
        let before = self.bookmark();
        let block = match self.open {
            Some(open) => self.record(open.header, open.reached)?,
            None => self.short.take(),
        };
        if let Some(block) = block {
            if block.header.method == Method::Live {
                self.input.reads_in_bulk = true;
                self.live = Some(OpenLiveBlock {
                    before,
                    start: block,
                    extent: LiveExtent::new(block.header),
                    shared: Arc::new(SharedLiveBlock::new(block.header)),
                });
                return Ok(Some(ArchivePart::LiveStart(block.header)));
            }
            self.original_len = block.original_end();
            return Ok(Some(ArchivePart::Block(block)));
        }
        let header = self.header()?;
        self.padding = 0;
        Ok(header.map(ArchivePart::Header))
    }

    /// The next block or run of segments, for a caller that decodes. An archive whose dictionary is
    /// not at hand is an error. So is a live block that is too large for `budget`, since even the
    /// segments that are skipped are kept.
    pub fn next_block(&mut self, budget: Budget) -> Result<Option<Located>, Error> {
        loop {
            match self.next()? {
                Some(ArchivePart::Header(header)) => {
                    Dictionary::check(self.dictionary.as_ref(), header.dictionary)?
                }
                Some(ArchivePart::Block(block) | ArchivePart::LiveRun(block)) => {
                    return Ok(Some(block));
                }
                Some(ArchivePart::LiveStart(header)) => budget.allow(memory_to_decode(&header))?,
                Some(ArchivePart::LiveEnd(_)) => {}
                None => return Ok(None),
            }
        }
    }

    pub fn skip_payload(&mut self, block: &Located) -> Result<(), Error> {
        // Only decoding confirms a short archive's length, and a wrong one would shift all offsets
        // after it.
        let can_decode = block.header.method != Method::Trained
            || Dictionary::check(self.dictionary.as_ref(), block.dictionary).is_ok();
        if block.is_short && can_decode {
            let pool = BufferPool::default();
            return self
                .read_payload(*block, &pool)?
                .decode(self.dictionary.as_ref())
                .map(drop);
        }
        self.input
            .skip(block.header.payload_len - self.passed_of(block))
    }

    pub fn read_payload(&mut self, block: Located, pool: &BufferPool) -> Result<Payload, Error> {
        let mut payload = self.await_payload(block, pool);
        self.fill_payload(&mut payload)?;
        Ok(payload)
    }

    /// Makes room for [`fill_payload`](Self::fill_payload).
    pub fn await_payload(&self, block: Located, pool: &BufferPool) -> Payload {
        let bytes = match &self.live {
            Some(live) => PayloadBytes::Queued {
                shared: Arc::clone(&live.shared),
                original_offset: live.start.original_offset,
                payload_offset: live.start.payload_offset,
            },
            None => PayloadBytes::awaited(&block.header, pool),
        };
        Payload { block, bytes }
    }

    pub fn fill_payload(&mut self, Payload { block, bytes }: &mut Payload) -> Result<(), Error> {
        let PayloadBytes::Own(bytes) = bytes else {
            return Ok(());
        };
        let missing = &mut bytes[self.passed_of(block)..block.header.payload_len];
        if self.input.fill(missing)? < missing.len() {
            return Err(Error::Truncated);
        }
        Ok(())
    }

    /// How much of the payload ahead an earlier attempt has taken.
    fn passed_of(&self, block: &Located) -> usize {
        (self.offset() - block.payload_offset) as usize
    }

    /// Passes the zeros with which tar pads its output. Returns false if the input ends with them.
    fn skip_padding(&mut self) -> Result<bool, Error> {
        let start = self.offset();
        let found = self.input.find(|byte| byte != 0);
        self.padding += self.offset() - start;
        found
    }

    /// If a live block is open, passes its end or all the segments that have arrived.
    fn live_part(&mut self) -> Result<Option<ArchivePart>, Error> {
        let enough = if self.feeds_threads {
            usize::MAX
        } else {
            CACHED_RUN_LEN
        };
        let Some(live) = &mut self.live else {
            return Ok(None);
        };
        let (offset, before) = (self.input.offset(), live.extent.reached);
        let segments = match self.input.peek_segments(&live.extent)? {
            Ok(Some(segments)) => segments,
            Ok(None) => {
                self.input.consume(size_of_val(&LIVE_END));
                let whole = Located {
                    header: before,
                    ..live.start
                };
                if let Some(open) = &mut self.open {
                    open.reached = open.reached.after(&before);
                }
                (self.live, self.input.reads_in_bulk) = (None, false);
                return Ok(Some(ArchivePart::LiveEnd(whole)));
            }
            Err(fault) => return Err(self.explain_within_archive(fault)),
        };
        live.extent.pass_all(segments, enough);
        let run = live.run_since(&before, offset, self.original_len);
        live.shared.push(&segments[..run.header.payload_len]);
        self.pass_run(&run);
        Ok(Some(ArchivePart::LiveRun(run)))
    }

    /// Puts the next run of the open live block, decoded, in the place of `run`, whose buffer it
    /// takes over. Returns false, and consumes nothing, if anything else than intact segments lies
    /// ahead, or if earlier ones are not decoded yet.
    #[inline]
    pub fn decode_next_run(&mut self, run: &mut Original) -> Result<bool, Error> {
        let Some(live) = &mut self.live else {
            return Ok(false);
        };
        let (offset, before) = (self.input.offset(), live.extent.reached);
        if let Ok(Some(segments)) = self.input.peek_segments(&live.extent)? {
            let (extent, original) = (&mut live.extent, &mut run.bytes);
            (live.shared).decode_directly(extent, segments, CACHED_RUN_LEN, original);
        }
        if live.extent.reached.len == before.len {
            return Ok(false);
        }
        run.block = live.run_since(&before, offset, self.original_len);
        self.pass_run(&run.block);
        Ok(true)
    }

    fn pass_run(&mut self, run: &Located) {
        self.input.consume(run.header.payload_len);
        self.original_len = run.original_end();
    }

    /// The public error for the record or segment ahead.
    fn explain_within_archive(&self, fault: ParseError) -> Error {
        let offset = self.input.offset();
        if self.input.buffered().starts_with(&MAGIC) {
            let cause = "the archive has no end, and another one follows";
            return Error::Damaged { offset, cause };
        }
        explain(fault, offset)
    }

    fn header(&mut self) -> Result<Option<Header>, Error> {
        let is_first = self.input.offset() == 0;
        if !is_first && (self.stops_after_one || !self.skip_padding()?) {
            return Ok(None);
        }
        let offset = self.input.offset();
        match peek_short(&mut self.input)? {
            Ok((block, short)) => {
                self.input.consume(short.len);
                let archive = Header {
                    coding: block.coding,
                    dictionary: short.dictionary,
                };
                self.short = Some(self.locate(archive, block, offset, true)?);
                return Ok(Some(archive));
            }
            Err(ParseError::NoMarker) => {}
            Err(fault) => return Err(explain(fault, offset)),
        }
        let (archive, len) = match self.input.parse(Header::parse)? {
            Ok(parsed) => parsed,
            Err(ParseError::NoMarker) if is_first => {
                let name = foreign_format(self.input.peek(MAGIC.len())?);
                return Err(name.map_or(Error::NotAnArchive, Error::ForeignFormat));
            }
            Err(ParseError::NoMarker) => {
                let padding = self.padding;
                return Err(Error::TrailingGarbage { offset, padding });
            }
            Err(fault) => return Err(explain(fault, offset)),
        };
        self.input.consume(len);
        self.open = Some(OpenArchive {
            header: archive,
            reached: Position::default(),
        });
        Ok(Some(archive))
    }

    /// Reads a record, and returns its block. The end record has none.
    fn record(&mut self, archive: Header, reached: Position) -> Result<Option<Located>, Error> {
        let offset = self.input.offset();
        let damaged = |cause| Err(Error::Damaged { offset, cause });
        let parsed = self.input.parse(Record::parse)?;
        let (record, len) = parsed.map_err(|fault| self.explain_within_archive(fault))?;
        if !record.position.agrees_with(reached) {
            return damaged("a block is missing, repeated or out of place");
        }
        self.input.consume(len);
        self.open = record.block.map(|block| OpenArchive {
            header: archive,
            reached: match block.method {
                // Only its end tells how far a live block goes.
                Method::Live => reached,
                _ => reached.after(&block),
            },
        });
        let Some(header) = record.block else {
            return Ok(None);
        };
        let grouping = |coding: Coding| (coding.delta, coding.group_sizes);
        if header.method.has_coding() && grouping(header.coding) != grouping(archive.coding) {
            return damaged("a block's coding is not its archive's");
        }
        self.locate(archive, header, offset, false).map(Some)
    }

    /// Describes the block whose payload is ahead.
    fn locate(
        &self,
        archive: Header,
        header: BlockHeader,
        offset: u64,
        is_short: bool,
    ) -> Result<Located, Error> {
        if header.method == Method::Trained && archive.dictionary.is_none() {
            let cause = "a block needs a dictionary, but its archive names none";
            return Err(Error::Damaged { offset, cause });
        }
        Ok(Located {
            header,
            offset,
            payload_offset: self.offset(),
            original_offset: self.original_len,
            is_short,
            memory: memory_to_decode(&header),
            dictionary: archive.dictionary,
        })
    }
}

/// The block of the short archive ahead, and what stands before its payload. Reads all of the
/// archive ahead, and consumes nothing.
fn peek_short(
    input: &mut PeekReader<impl Read>,
) -> Result<Result<(BlockHeader, ShortHeader), ParseError>, Error> {
    let header = match input.parse(ShortHeader::parse)? {
        Ok(header) => header,
        Err(fault) => return Ok(Err(fault)),
    };
    let block = header.block(input.peek(header.archive_len())?);
    Ok(block.map(|block| (block, header)))
}
