//! Threads and memory for a coder that runs inside another program.
//!
//! Rust aborts when an allocation fails. The library's memory budget prevents that, but it assumes
//! that all of `RLIMIT_AS` is ours, and a host program may have used up most of it.

use std::num::NonZero;

use crate::archive::resources::{Budget, THREAD_ADDRESS_SPACE};
use crate::{Dictionary, Error};

/// A bound on the memory that loading a dictionary takes, for each byte of its file.
const DICTIONARY_MEMORY_PER_BYTE: u64 = 4;
/// What is kept free for stacks, small allocations and the rounding of large ones to huge pages.
#[cfg(target_os = "linux")]
const RESERVE: u64 = 8 << 20;
/// One more thread runs for each stretch of free address space of this size, so that most of it
/// stays for the blocks.
const MIN_ROOM_PER_THREAD: u64 = 4 * THREAD_ADDRESS_SPACE;

/// The most that a coder may use.
#[derive(Clone, Copy)]
pub struct Limits {
    /// 0 means one for each core.
    pub threads: usize,
    /// In bytes.
    pub memory: u64,
}

impl Limits {
    /// These limits, cut down to the address space that the process has left at this moment.
    pub fn at_present(self) -> Self {
        let Some(room) = Self::address_space_left() else {
            return self;
        };
        let wanted = Budget::new(NonZero::new(self.threads), None).threads();
        let further_threads = (wanted as u64 - 1).min(room / MIN_ROOM_PER_THREAD);
        let room = room - further_threads * THREAD_ADDRESS_SPACE;
        Self {
            threads: 1 + further_threads as usize,
            memory: self.memory.min(room),
        }
    }

    /// Fails where an allocation of `needed` bytes would abort the process.
    pub fn require_address_space(needed: u64) -> Result<(), Error> {
        match Self::address_space_left() {
            Some(limit) if limit < needed => Err(Error::Memory { needed, limit }),
            _ => Ok(()),
        }
    }

    /// How many more bytes the process may map, or `None` if it has no such limit.
    #[cfg(target_os = "linux")]
    pub fn address_space_left() -> Option<u64> {
        use rustix::process::{Resource, getrlimit};
        /// Each limit, and the field of `/proc/self/statm` that counts the pages held against it.
        const LIMITS: [(Resource, usize); 2] = [(Resource::As, 0), (Resource::Data, 5)];
        let left = |(resource, field)| {
            let limit = getrlimit(resource).current?;
            let counts = std::fs::read_to_string("/proc/self/statm").ok()?;
            let pages: u64 = counts.split(' ').nth(field)?.parse().ok()?;
            Some(limit.saturating_sub(pages * rustix::param::page_size() as u64 + RESERVE))
        };
        LIMITS.into_iter().filter_map(left).min()
    }

    /// Other systems do not enforce such a limit, or do not say how much of it is used.
    #[cfg(not(target_os = "linux"))]
    pub fn address_space_left() -> Option<u64> {
        None
    }
}

/// As [`Dictionary::new`], if there is room for the dictionary.
pub fn load_dictionary(file: &[u8]) -> Result<Dictionary, Error> {
    Limits::require_address_space(DICTIONARY_MEMORY_PER_BYTE * file.len() as u64)?;
    Dictionary::new(file)
}
