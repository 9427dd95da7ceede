//! Lays coded blocks out as an archive.

use std::io::{self, Write};

use super::Totals;
use super::flushes::Coded;
use crate::format::{BlockHeader, CodedSegment, Header, LIVE_END, Position, Record, short_archive};

/// Payloads below this size are gathered with their headers, to save system calls.
const GATHER_BELOW: usize = 32 << 10;

/// Writes the header, the blocks and the end record of one archive.
pub struct ArchiveWriter<W> {
    output: W,
    /// Bytes that wait to go out in one write.
    gathered: Vec<u8>,
    /// The whole archive in the short form. If it ends now, this goes out instead of `gathered`.
    short: Option<Vec<u8>>,
    dictionary: Option<u32>,
    /// Where the next block starts, or the live one that is open.
    position: Position,
    /// The live block that is open, as far as it has come.
    live: Option<BlockHeader>,
    written: u64,
}

impl<W: Write> ArchiveWriter<W> {
    pub fn new(output: W, header: Header) -> Self {
        let mut gathered = Vec::new();
        header.write(&mut gathered);
        Self {
            output,
            gathered,
            dictionary: header.dictionary,
            short: None,
            position: Position::default(),
            live: None,
            written: 0,
        }
    }

    pub fn totals(&self) -> Totals {
        let waiting = self.short.as_ref().unwrap_or(&self.gathered);
        Totals {
            original: self.position.offset + self.live.map_or(0, |live| live.len as u64),
            compressed: self.written + waiting.len() as u64,
        }
    }

    /// Writes what some original bytes have become. `bytes` are what then stands in their place.
    pub fn write(&mut self, coded: &Coded, bytes: &[u8]) -> io::Result<()> {
        match coded {
            Coded::Blocks(blocks) => self.write_blocks(blocks, bytes)?,
            Coded::Segment(segment) => self.gather_segment(segment),
        }
        Ok(())
    }

    /// Writes what [`encode_blocks`](crate::format::encode_blocks) made of `coded`.
    pub fn write_blocks(&mut self, blocks: &[BlockHeader], mut coded: &[u8]) -> io::Result<()> {
        for block in blocks {
            self.end_live_block();
            let payload = &coded[..block.payload_len];
            let is_alone = self.position.offset == 0 && self.written == 0;
            self.short = is_alone
                .then(|| short_archive(block, payload, self.dictionary))
                .flatten();
            self.gather_record(Some(*block));
            self.position = self.position.after(block);
            if payload.len() < GATHER_BELOW || self.short.is_some() {
                self.gathered.extend_from_slice(payload);
            } else {
                self.write_gathered()?;
                self.output.write_all(payload)?;
                self.written += payload.len() as u64;
            }
            coded = &coded[block.len..];
        }
        Ok(())
    }

    fn gather_segment(&mut self, segment: &CodedSegment) {
        if segment.is_first {
            self.end_live_block();
            self.gather_record(Some(segment.block_header(self.position)));
        }
        segment.write(self.position, &mut self.gathered);
        (self.live, self.short) = (Some(segment.extent.reached), None);
    }

    fn end_live_block(&mut self) {
        if let Some(block) = self.live.take() {
            self.gathered.push(LIVE_END);
            self.position = self.position.after(&block);
        }
    }

    /// Writes all that waits. That rules out the short form, since more may follow.
    pub fn flush(&mut self) -> io::Result<()> {
        self.short = None;
        self.write_gathered()?;
        self.output.flush()
    }

    pub fn output_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// Completes the archive. Nothing may be written after that.
    pub fn end(&mut self) -> io::Result<()> {
        self.end_live_block();
        match self.short.take() {
            Some(archive) => self.gathered = archive,
            None => self.gather_record(None),
        }
        self.flush()
    }

    fn gather_record(&mut self, block: Option<BlockHeader>) {
        let position = self.position;
        Record { position, block }.write(&mut self.gathered);
    }

    fn write_gathered(&mut self) -> io::Result<()> {
        self.output.write_all(&self.gathered)?;
        self.written += self.gathered.len() as u64;
        self.gathered.clear();
        Ok(())
    }
}
