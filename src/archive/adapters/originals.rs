//! Decodes the block at a place in the original, and with threads, those after it too.

use std::collections::VecDeque;
use std::io::Read;
use std::num::NonZero;
use std::ops::RangeInclusive;
use std::panic::AssertUnwindSafe;

use super::fetcher::BlockFetcher;
use super::poison::is_transient;
use crate::archive::jobs;
use crate::archive::located::Located;
use crate::archive::payload::{Original, Payload};
use crate::archive::resources::Budget;
use crate::archive::{Dictionary, Error};
use crate::method::Method;
use crate::parallel::ordered::{JobList, Stop};

pub struct Originals {
    pub threads: Option<NonZero<usize>>,
    /// The blocks that were decoded ahead, in order and with no gap. An error among them is only
    /// ever moved out, so a panic cannot leave one half changed.
    ready: AssertUnwindSafe<VecDeque<Ready>>,
}

/// What a read at any of these positions gets.
struct Ready {
    positions: RangeInclusive<u64>,
    outcome: Result<Original, Error>,
}

/// A block up to this size is decoded in about the time that it takes to start a thread.
const SMALL_BLOCK: usize = 64 << 10;

/// Whether `block` is worth decoding ahead on another thread. An archive in the short form never
/// is: a seek past it must still report its damage, and would drop an error that was found ahead.
fn is_large(block: &Located) -> bool {
    !block.is_short && block.header.len > SMALL_BLOCK
}

/// What reads in `payload` get: the bytes that are intact, and after them the error of any damage.
fn decoded(
    payload: Payload,
    dictionary: Option<&Dictionary>,
) -> impl Iterator<Item = Ready> + use<> {
    let (start, end) = (payload.block.original_offset, payload.block.original_end());
    let (original, damage) = match payload.decode(dictionary) {
        Ok((original, damage)) => (Some(original), damage),
        Err(error) => (None, Some(error)),
    };
    let intact_end = original
        .as_ref()
        .map_or(start, |original| original.block.original_end());
    let intact = original.map(|original| Ready {
        positions: start..=intact_end - 1,
        outcome: Ok(original),
    });
    let damaged = damage.map(|error| Ready {
        positions: intact_end..=end - 1,
        outcome: Err(error),
    });
    intact.into_iter().chain(damaged)
}

impl Originals {
    pub fn new() -> Self {
        Self {
            threads: NonZero::new(1),
            ready: AssertUnwindSafe(VecDeque::new()),
        }
    }

    /// Whether the block that holds `position` has been decoded ahead.
    pub fn holds(&self, position: u64) -> bool {
        let is_ready = |ready: &Ready| ready.positions.contains(&position);
        self.ready.iter().any(is_ready)
    }

    /// The block that holds `position`, or `None` if the originals end before it. If the caller
    /// `reads_on`, one more is decoded on each further thread.
    pub fn at(
        &mut self,
        fetcher: &mut BlockFetcher<impl Read>,
        position: u64,
        reads_on: bool,
    ) -> Result<Option<Original>, Error> {
        if let Some(outcome) = self.take(position) {
            return outcome.map(Some);
        }
        let budget = Budget::new(self.threads, fetcher.memory);
        fetcher.reader.feeds_threads = budget.threads() > 1;
        let Some(first) = fetcher.payload_at(position)? else {
            return Ok(None);
        };
        let gathers = reads_on && is_large(&first.block);
        let mut batch = JobList {
            memory_each: first.block.memory,
            jobs: VecDeque::from([first]),
        };
        let mut fault = None;
        while gathers && batch.jobs.len() < budget.threads() {
            let last = batch.jobs[batch.jobs.len() - 1].block;
            // A live block's next segment may be hours away.
            if last.header.method == Method::Live && fetcher.reader.input.buffered().is_empty() {
                break;
            }
            let end = last.original_end();
            match Self::gather(fetcher, end, &mut batch, budget) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(Error::Read(error)) if is_transient(&error) => {}
                // This failure may be the caller's own way to stop a read, so it cannot wait.
                Err(Error::Read(error)) => return Err(Error::Read(error)),
                Err(error) => {
                    let (positions, outcome) = (end..=u64::MAX, Err(error));
                    fault = Some(Ready { positions, outcome });
                }
            }
            break;
        }
        self.decode(batch, budget, fetcher.reader.dictionary.as_ref())?;
        self.ready.extend(fault);
        self.take(position).transpose()
    }

    /// Puts the next segments of a live block in the place of those in `run`, and returns true, if
    /// they start at `position`. That is a short cut, for what [`at`](Self::at) would give.
    #[inline]
    pub fn follow(
        &self,
        fetcher: &mut BlockFetcher<impl Read>,
        run: &mut Original,
        position: u64,
    ) -> Result<bool, Error> {
        let reader = &fetcher.reader;
        // What has been read ahead may be enough for several threads.
        let is_for_threads = reader.feeds_threads && !reader.input.buffered().is_empty();
        let is_next = run.block.header.method == Method::Live
            && self.ready.is_empty()
            && fetcher.stands_at(position);
        Ok(is_next && !is_for_threads && fetcher.reader.decode_next_run(run)?)
    }

    /// What is ready for `position`. All that lies before it is dropped.
    fn take(&mut self, position: u64) -> Option<Result<Original, Error>> {
        let mut all = std::iter::from_fn(|| self.ready.pop_front());
        let ready = all.find(|ready| ready.positions.contains(&position))?;
        Some(ready.outcome)
    }

    /// Adds the block at `position`, if it is worth a thread and there is room for it.
    fn gather(
        fetcher: &mut BlockFetcher<impl Read>,
        position: u64,
        batch: &mut JobList<Payload>,
        budget: Budget,
    ) -> Result<bool, Error> {
        let Some(block) = fetcher.locate(position)?.filter(is_large) else {
            return Ok(false);
        };
        let memory = batch.memory_each.max(block.memory);
        let count = batch.jobs.len() + 1;
        if !budget.fits(memory.saturating_mul(count as u64), count) {
            return Ok(false);
        }
        batch.jobs.extend(fetcher.payload_at(position)?);
        batch.memory_each = memory;
        Ok(true)
    }

    fn decode(
        &mut self,
        mut batch: JobList<Payload>,
        budget: Budget,
        dictionary: Option<&Dictionary>,
    ) -> Result<(), Error> {
        let all = &mut *self.ready;
        let decode = |payload| Ok(decoded(payload, dictionary));
        let keep = |ready| {
            all.extend(ready);
            Ok(())
        };
        jobs::run(&mut batch, decode, keep, budget, &Stop::default())
    }
}
