//! How many threads and how much memory this process may use.

use std::fs::File;
use std::io::Read;
use std::num::NonZero;
use std::path::Path;
use std::sync::OnceLock;

use super::Error;
use crate::format::BlockHeader;
use crate::method::{Method, decoder_memory, encoder_memory};

/// What the program itself takes of a limit that the system sets: code, stacks and a mapped window.
const PROCESS_OVERHEAD: u64 = 16 << 20;
/// The address space that glibc reserves for a new thread's heap, and the thread's stack.
const THREAD_ADDRESS_SPACE: u64 = 130 << 20;

/// What one thread needs to compress `len` bytes: the block, its payloads and the method's own.
pub fn memory_to_encode(method: Method, len: usize) -> u64 {
    (2 * len + encoder_memory(method, len)) as u64
}

/// What one thread needs to decompress `block`.
pub fn memory_to_decode(block: &BlockHeader) -> u64 {
    let original = match block.method {
        Method::Stored => 0,
        _ => block.len,
    };
    (block.payload_len + original + decoder_memory(block.method, block.len)) as u64
}

#[derive(Clone, Copy)]
pub struct Budget {
    pub memory: u64,
    /// What each thread after the first takes of `memory` merely by existing.
    pub thread_overhead: u64,
    threads: Option<NonZero<usize>>,
}

impl Budget {
    /// The caller's wishes, cut down to what the system allows.
    pub fn new(threads: Option<NonZero<usize>>, memory: Option<u64>) -> Self {
        static SYSTEM: OnceLock<(u64, u64)> = OnceLock::new();
        let &(allowed, thread_overhead) = SYSTEM.get_or_init(|| {
            let address_space = address_space_limit();
            let limits = [address_space, cgroup_limit(), installed_memory()];
            let least = limits.into_iter().flatten().min().unwrap_or(u64::MAX);
            let thread_overhead = address_space.map_or(0, |_| THREAD_ADDRESS_SPACE);
            (least.saturating_sub(PROCESS_OVERHEAD), thread_overhead)
        });
        Self {
            memory: memory.map_or(allowed, |wanted| wanted.min(allowed)),
            thread_overhead,
            threads,
        }
    }

    pub fn threads(&self) -> usize {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        self.threads
            .map_or_else(|| *CORES.get_or_init(cores), NonZero::get)
    }

    pub fn allow(&self, needed: u64) -> Result<(), Error> {
        if needed <= self.memory {
            return Ok(());
        }
        let limit = self.memory;
        Err(Error::Memory { needed, limit })
    }
}

#[cfg(unix)]
fn address_space_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    limits.into_iter().flatten().min()
}

#[cfg(not(unix))]
fn address_space_limit() -> Option<u64> {
    None
}

/// These files state no size, so `fs::read_to_string` would take them in many small steps.
fn read_report(path: impl AsRef<Path>) -> Option<String> {
    let mut report = [0; 4096];
    let len = File::open(path).ok()?.read(&mut report).ok()?;
    Some(String::from_utf8_lossy(&report[..len]).into_owned())
}

fn installed_memory() -> Option<u64> {
    let report = read_report("/proc/meminfo")?;
    let kibibytes = report
        .strip_prefix("MemTotal:")?
        .split_whitespace()
        .next()?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}

fn cgroup_limit() -> Option<u64> {
    let memberships = read_report("/proc/self/cgroup")?;
    least_cgroup_limit(&memberships, Path::new("/sys/fs/cgroup"))
}

/// A cgroup is bound by its ancestors' limits too.
fn least_cgroup_limit(memberships: &str, mount: &Path) -> Option<u64> {
    let limit_of = |membership: &str| {
        let (controllers, group) = membership.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        Path::new(group)
            .ancestors()
            .filter_map(|group| read_report(root.join(group).join(file)))
            .filter_map(|limit| limit.trim().parse::<u64>().ok())
            .min()
    };
    memberships.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_tightest_ancestor_sets_the_cgroup_limit() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("outer/memory.max", "5000\n"),
            ("outer/inner/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "9000\n"),
            ("memory/job/memory.limit_in_bytes", "7000\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        let limit = |memberships| least_cgroup_limit(memberships, mount.path());
        assert_eq!(limit("0::/outer/inner\n"), Some(5000));
        assert_eq!(limit("5:cpu:/outer\n4:memory:/job\n0::/\n"), Some(7000));
        assert_eq!(limit("4:memory:/not/mounted/here\n"), Some(9000));
        assert_eq!(limit("0::/\n"), None);
    }
}
