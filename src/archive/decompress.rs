//! Decodes, in parallel, the blocks that hold a range of the original.

use std::io::{Read, Write};
use std::ops::Range;

use super::input::Input;
use super::pool::Pool;
use super::reader::{ArchiveReader, Located, Original, Payload};
use super::resources::{Budget, memory_to_decode};
use super::scheduler::{self, Source, Stop};
use super::totals::Report;
use super::{Dictionary, Error, Totals};

/// A first block below this size is most likely the only one.
const SMALL_BLOCK: usize = 1 << 20;

pub const EVERYTHING: Range<u64> = 0..u64::MAX;

/// `stop` is the one that `input` was made with.
pub fn decompress(
    input: Input<impl Read + Send>,
    stop: &Stop,
    mut output: impl Write + Send,
    range: Range<u64>,
    budget: Budget,
    dictionary: Option<&Dictionary>,
    report: Report,
) -> Result<Totals, Error> {
    let pool = Pool::default();
    let mut blocks = Blocks {
        reader: ArchiveReader::new(input),
        pool: &pool,
        range: range.clone(),
        budget,
        announced: None,
        fetched: 0,
    };
    blocks.reader.dictionary = dictionary.cloned();
    let mut totals = Totals::default();
    let write = |original: Original| {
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
        original.recycle(&pool);
        report(totals);
        Ok(())
    };
    let decode = |payload: Payload| payload.decode(dictionary);
    scheduler::run(&mut blocks, decode, write, budget, stop)?;
    let len = blocks.reader.original_len();
    if range.start > len {
        return Err(Error::RangeOutside { len });
    }
    totals.compressed = blocks.reader.offset();
    Ok(totals)
}

struct Blocks<'a, R> {
    reader: ArchiveReader<R>,
    pool: &'a Pool,
    range: Range<u64>,
    budget: Budget,
    announced: Option<Located>,
    fetched: u64,
}

impl<R: Read + Send> Source for Blocks<'_, R> {
    type Job = Payload;

    fn announce(&mut self) -> Result<Option<u64>, Error> {
        // Even for an empty range, the input must prove to be an archive.
        while self.reader.original_len() < self.range.end.max(1) {
            let Some(block) = self.reader.next_block()? else {
                break;
            };
            if self.range.is_empty() || self.reader.original_len() <= self.range.start {
                self.budget.allow(block.memory_to_skip())?;
                self.reader.skip_payload(&block)?;
                continue;
            }
            let memory = memory_to_decode(&block.header);
            self.budget.allow(memory)?;
            self.announced = Some(block);
            return Ok(Some(memory));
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
        passed < self.range.end && (self.fetched > 2 || passed >= SMALL_BLOCK as u64)
    }
}
