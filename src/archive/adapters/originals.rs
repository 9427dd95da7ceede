//! Decodes the block at a place in the original, and with threads, those behind it too.

use std::collections::VecDeque;
use std::io::Read;
use std::num::NonZero;
use std::ops::RangeInclusive;
use std::panic::AssertUnwindSafe;

use super::blocks::Blocks;
use super::fuse::is_passing;
use crate::archive::Error;
use crate::archive::reader::{Located, Original, Payload};
use crate::archive::resources::{Budget, memory_to_decode};
use crate::archive::scheduler::{self, Batch, Stop};

pub struct Originals<R> {
    pub blocks: Blocks<R>,
    pub threads: Option<NonZero<usize>>,
    /// In order, and with no gap. An error in it is only ever moved out.
    ready: AssertUnwindSafe<VecDeque<Ready>>,
}

/// What a read at any of these positions gets.
struct Ready {
    positions: RangeInclusive<u64>,
    outcome: Result<Original, Error>,
}

/// A smaller block does not pay for a thread. Nor may an archive in the short form be decoded
/// ahead, since its damage must show even to one who seeks past it.
fn is_large(block: &Located) -> bool {
    block.header.len > 64 << 10
}

impl<R: Read> Originals<R> {
    pub fn new(input: R) -> Self {
        Self {
            blocks: Blocks::new(input),
            threads: NonZero::new(1),
            ready: AssertUnwindSafe(VecDeque::new()),
        }
    }

    /// Whether the reader must go back for the block that holds `position`.
    pub fn has_passed(&self, position: u64) -> bool {
        let is_ready = |ready: &Ready| ready.positions.contains(&position);
        !self.ready.iter().any(is_ready) && self.blocks.has_passed(position)
    }

    pub fn len(&mut self) -> Result<u64, Error> {
        self.at(u64::MAX, false)?;
        Ok(self.blocks.reader.original_len())
    }

    /// The block that holds `position`, or `None` if the originals end before it. If the caller
    /// `reads_on`, one more is decoded on each further thread.
    pub fn at(&mut self, position: u64, reads_on: bool) -> Result<Option<Original>, Error> {
        while let Some(ready) = self.ready.pop_front() {
            if ready.positions.contains(&position) {
                return ready.outcome.map(Some);
            }
        }
        let Some(first) = self.blocks.payload_at(position)? else {
            return Ok(None);
        };
        let budget = Budget::new(self.threads, self.blocks.memory);
        let gathers = reads_on && is_large(&first.block);
        let mut batch = Batch {
            memory: memory_to_decode(&first.block.header),
            jobs: VecDeque::from([first]),
        };
        let mut fault = None;
        while gathers && batch.jobs.len() < budget.threads() {
            let end = batch.jobs[batch.jobs.len() - 1].block.original_end();
            match self.gather(end, &mut batch, budget) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(Error::Read(error)) if is_passing(&error) => {}
                // It may be the caller's own way to stop a read, so it cannot wait.
                Err(Error::Read(error)) => return Err(Error::Read(error)),
                Err(error) => {
                    let (positions, outcome) = (end..=u64::MAX, Err(error));
                    fault = Some(Ready { positions, outcome });
                }
            }
            break;
        }
        self.decode(batch, budget)?;
        self.ready.extend(fault);
        self.ready
            .pop_front()
            .map(|ready| ready.outcome)
            .transpose()
    }

    /// Adds the block at `position`, if it is worth a thread and there is room for it.
    fn gather(
        &mut self,
        position: u64,
        batch: &mut Batch<Payload>,
        budget: Budget,
    ) -> Result<bool, Error> {
        let Some(block) = self.blocks.locate(position)?.filter(is_large) else {
            return Ok(false);
        };
        let memory = batch.memory.max(memory_to_decode(&block.header));
        let count = batch.jobs.len() + 1;
        if !budget.fits(memory.saturating_mul(count as u64), count) {
            return Ok(false);
        }
        batch.jobs.extend(self.blocks.payload_at(position)?);
        batch.memory = memory;
        Ok(true)
    }

    fn decode(&mut self, mut batch: Batch<Payload>, budget: Budget) -> Result<(), Error> {
        let (dictionary, all) = (self.blocks.reader.dictionary.as_ref(), &mut *self.ready);
        let decode = |payload: Payload| {
            Ok(Ready {
                positions: payload.block.original_offset..=payload.block.original_end() - 1,
                outcome: payload.decode(dictionary),
            })
        };
        let keep = |ready| {
            all.push_back(ready);
            Ok(())
        };
        scheduler::run(&mut batch, decode, keep, budget, &Stop::default())
    }
}
