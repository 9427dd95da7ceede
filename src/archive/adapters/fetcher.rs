//! Fetches the block at a place in the original, and can go on where the reader has failed.

use std::io::{self, Read, Seek};

use super::bookmarks::Bookmarks;
use crate::archive::Error;
use crate::archive::buffers::BufferPool;
use crate::archive::input::PeekReader;
use crate::archive::located::Located;
use crate::archive::payload::Payload;
use crate::archive::reader::ArchiveReader;
use crate::archive::resources::Budget;
use crate::parallel::ordered::Stop;

/// This is enough for all the records between two payloads, and little of a payload that is not wanted.
const READ_AHEAD_WHILE_SEEKING: usize = 128;

pub struct BlockFetcher<R> {
    pub reader: ArchiveReader<R>,
    pub pool: BufferPool,
    pub memory: Option<u64>,
    ahead: Option<Ahead>,
    /// These are kept only from the first seek on, so that an endless stream does not fill the memory.
    bookmarks: Option<Bookmarks>,
}

/// A block whose header has been read, but not all of its payload.
enum Ahead {
    /// None of the payload has been read.
    Met(Located),
    /// The payload is being skipped.
    Unwanted(Located),
    /// The payload is being read.
    Wanted(Payload),
}

impl<R: Read + Seek> BlockFetcher<R> {
    pub fn prepare_to_seek(&mut self) {
        if self.bookmarks.is_none() {
            self.bookmarks = Some(Bookmarks::default());
            self.reader.input.skip_by_seeking();
            self.reader.input.limit_read_ahead(READ_AHEAD_WHILE_SEEKING);
        }
    }

    /// Fails if the reader cannot seek after all, as on a pipe.
    pub fn ensure_seekable(&mut self) -> io::Result<()> {
        self.reader.input.reader_mut().stream_position().map(drop)
    }
}

impl<R: Read> BlockFetcher<R> {
    pub fn new(input: R) -> Self {
        Self {
            reader: ArchiveReader::new(PeekReader::new(input, Stop::default())),
            pool: BufferPool::default(),
            memory: None,
            ahead: None,
            bookmarks: None,
        }
    }

    /// Whether the reader must go back for the block that holds `position`.
    pub fn has_passed(&self, position: u64) -> bool {
        match &self.ahead {
            Some(Ahead::Met(block) | Ahead::Wanted(Payload { block, .. })) => {
                position < block.original_offset
            }
            _ => position < self.reader.original_len(),
        }
    }

    /// Whether all blocks before `position` have been passed, and none after it has been met.
    pub fn stands_at(&self, position: u64) -> bool {
        self.ahead.is_none() && self.reader.original_len() == position
    }

    /// The block that holds `position`, or `None` if the originals end before it.
    pub fn payload_at(&mut self, position: u64) -> Result<Option<Payload>, Error> {
        let Some(block) = self.locate(position)? else {
            return Ok(None);
        };
        let mut payload = match self.ahead.take() {
            Some(Ahead::Wanted(begun)) => begun,
            _ => {
                self.budget().allow(block.memory)?;
                self.reader.await_payload(block, &self.pool)
            }
        };
        if let Err(error) = self.reader.fill_payload(&mut payload) {
            self.ahead = Some(Ahead::Wanted(payload));
            return Err(error);
        }
        Ok(Some(payload))
    }

    /// As [`payload_at`](Self::payload_at), but it stops before the block's payload.
    pub fn locate(&mut self, position: u64) -> Result<Option<Located>, Error> {
        self.approach(position)?;
        loop {
            if let Some(
                Ahead::Met(block) | Ahead::Unwanted(block) | Ahead::Wanted(Payload { block, .. }),
            ) = self.ahead
            {
                if position < block.original_end() {
                    return Ok(Some(block));
                }
                self.ahead = Some(Ahead::Unwanted(block));
                self.budget().allow(block.memory_to_skip())?;
                self.reader.skip_payload(&block)?;
                self.ahead = None;
            }
            if let Some(bookmarks) = &mut self.bookmarks {
                bookmarks.note(self.reader.bookmark());
            }
            let Some(block) = self.reader.next_block(self.budget())? else {
                return Ok(None);
            };
            self.ahead = Some(Ahead::Met(block));
        }
    }

    fn budget(&self) -> Budget {
        Budget::new(None, self.memory)
    }

    /// Goes to the last bookmark before `position`, unless the reader is nearer already.
    fn approach(&mut self, position: u64) -> Result<(), Error> {
        let Some(bookmarks) = &self.bookmarks else {
            return Ok(());
        };
        let bookmark = bookmarks.before(position);
        if self.has_passed(position) || bookmark.offset > self.reader.offset() {
            self.reader.return_to(bookmark)?;
            self.ahead = None;
        }
        Ok(())
    }
}
