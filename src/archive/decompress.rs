//! Decodes, in parallel, the blocks that hold a range of the original.

use std::io::{Read, Write};
use std::ops::Range;

use super::buffers::BufferPool;
use super::input::PeekReader;
use super::jobs;
use super::located::Located;
use super::payload::{Original, Payload};
use super::reader::ArchiveReader;
use super::resources::Budget;
use super::totals::Report;
use super::{Dictionary, Error, Totals};
use crate::parallel::ordered::JobSource;

/// A first block below this size is most likely the only one, so no second thread is started for it.
const MAX_LONE_BLOCK: usize = 1 << 20;

/// After more small blocks than this, many are likely to follow.
const FEW_BLOCKS: u64 = 2;

pub const EVERYTHING: Range<u64> = 0..u64::MAX;

/// Writes the bytes of the original that lie in `range`.
pub fn decompress(
    input: PeekReader<impl Read + Send>,
    mut output: impl Write + Send,
    range: Range<u64>,
    budget: Budget,
    pool: &BufferPool,
    dictionary: Option<&Dictionary>,
    report: Report,
) -> Result<Totals, Error> {
    let stop = input.stop().clone();
    let mut blocks = BlocksInRange {
        reader: ArchiveReader::new(input),
        pool,
        range: range.clone(),
        budget,
        announced: None,
        fetched: 0,
    };
    blocks.reader.dictionary = dictionary.cloned();
    blocks.reader.feeds_threads = budget.threads() > 1;
    let mut totals = Totals::default();
    let write = |(original, damage): (Original, Option<Error>)| {
        let (block, bytes) = (original.block, original.bytes());
        let within = |offset: u64| {
            let from_block = offset.saturating_sub(block.original_offset);
            from_block.min(bytes.len() as u64) as usize
        };
        let wanted = &bytes[within(range.start)..within(range.end)];
        let written = output.write_all(wanted).and_then(|()| output.flush());
        written.map_err(Error::Write)?;
        totals.original += wanted.len() as u64;
        totals.compressed = block.offset + block.header.payload_len as u64;
        original.recycle(pool);
        report(totals);
        let damage = damage.filter(|_| range.end > block.original_end());
        damage.map_or(Ok(()), Err)
    };
    let decode = |payload: Payload| payload.decode(dictionary);
    jobs::run(&mut blocks, decode, write, budget, &stop)?;
    let len = blocks.reader.original_len();
    if range.start > len {
        return Err(Error::RangeOutside { len });
    }
    totals.compressed = blocks.reader.offset();
    Ok(totals)
}

/// The pool's source of jobs: the blocks that overlap `range`.
struct BlocksInRange<'a, R> {
    reader: ArchiveReader<R>,
    pool: &'a BufferPool,
    range: Range<u64>,
    budget: Budget,
    announced: Option<Located>,
    fetched: u64,
}

impl<R: Read + Send> JobSource<Error> for BlocksInRange<'_, R> {
    type Job = Payload;

    fn announce(&mut self) -> Result<Option<u64>, Error> {
        // Even for an empty range, the input must prove to be an archive.
        while self.reader.original_len() < self.range.end.max(1) {
            let Some(block) = self.reader.next_block(self.budget)? else {
                break;
            };
            if self.range.is_empty() || self.reader.original_len() <= self.range.start {
                self.budget.allow(block.memory_to_skip())?;
                self.reader.skip_payload(&block)?;
                continue;
            }
            self.budget.allow(block.memory)?;
            self.announced = Some(block);
            return Ok(Some(block.memory));
        }
        Ok(None)
    }

    fn fetch(&mut self) -> Result<Payload, Error> {
        let block = self.announced.take().expect("a block was announced");
        self.fetched += 1;
        self.reader.read_payload(block, self.pool)
    }

    fn promises_more(&self) -> bool {
        let passed = self.reader.original_len();
        passed < self.range.end && (self.fetched > FEW_BLOCKS || passed >= MAX_LONE_BLOCK as u64)
    }
}
