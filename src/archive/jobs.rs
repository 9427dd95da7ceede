//! Runs blocks in the ordered pool, within a budget of threads and memory.

use std::sync::OnceLock;

use super::Error;
use super::resources::Budget;
use crate::parallel::ThreadBudget;
use crate::parallel::ordered::{self, JobContext, JobSource, PoolLimits, Stop};

/// With a second block in hand, a thread can go on while a slow block holds up the output.
const BLOCKS_PER_THREAD: usize = 2;

/// The threads that a job may borrow while they are idle.
struct Lendable {
    threads: ThreadBudget,
    /// A job that takes more memory than this leaves no room for them.
    max_memory: u64,
}

/// As [`ordered::run`]. A job may also borrow idle threads, of which there are as many as the
/// budget allows for jobs of the first one's size.
pub fn run<S: JobSource<Error>, T: Send>(
    source: &mut S,
    work: impl Fn(S::Job) -> Result<T, Error> + Sync,
    deliver: impl FnMut(T) -> Result<(), Error> + Send,
    budget: Budget,
    stop: &Stop,
) -> Result<(), Error> {
    let lendable = OnceLock::new();
    let work = |job, context: JobContext| {
        let lendable = lendable.get_or_init(|| {
            let share = budget.share_within_a_job(context.memory);
            Lendable {
                threads: ThreadBudget::new(share.threads),
                max_memory: share.memory_each,
            }
        });
        (context.add_thread)();
        if context.memory > lendable.max_memory {
            return work(job);
        }
        lendable.threads.work(|| work(job))
    };
    let limits = PoolLimits {
        threads: budget.threads(),
        jobs_per_thread: BLOCKS_PER_THREAD,
        fits: &|memory, threads| budget.fits(memory, threads),
    };
    ordered::run(source, work, deliver, limits, stop)
}
