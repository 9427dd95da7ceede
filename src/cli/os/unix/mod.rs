//! Unix. Files are reached through a descriptor of their folder, and signal handlers clean up.
//!
//! The `unsafe` here is for those handlers, the allocator's tuning, reading from a map that may
//! vanish, and a few calls that have no safe wrapper.

#![allow(unsafe_code)]

mod actions;
mod attributes;
mod cleanup;
mod folder;
mod graceful_stop;
mod handover;
mod location;
mod mapping;
mod names;
mod owners;
mod signals;
mod status;
mod streams;
mod temporary;

pub use attributes::{copy_attributes, may_all_read, set_usual_access};
// A descriptor that is open only for reading can be synced like any other.
pub use folder::{Folder, sync, sync as sync_unwritten};
pub use graceful_stop::{GracefulStop, is_stopping, watched_write};
pub use handover::Handover;
pub use location::Location;
pub use mapping::copy_mapped;
pub use names::{decode_list, expand_wildcards, is_same_name, name_from_bytes, program_name};
pub use signals::{die_of_broken_pipe, killed, survive_broken_pipes};
pub use status::status_of;
pub use streams::{TimedReader, stdin, stdout, widen_pipe, write_stream};
pub use temporary::Temporary;

use std::fs::File;
use std::io;
use std::os::fd::IntoRawFd;
use std::os::unix::fs::FileExt;

use rustix::process::{Resource, getrlimit};

/// Sets the process up. It must be called before there is a second thread.
pub fn prepare() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_allocator();
    signals::install();
    mapping::catch_lost_pages();
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune_allocator() {
    let set = |option, value| {
        // SAFETY: this only sets a number in the allocator, before there is a second thread.
        unsafe { libc::mallopt(option, value) }
    };
    // glibc would hand its heap back after each small file, and fault it in again for the next.
    set(libc::M_TRIM_THRESHOLD, 4 << 20);
    set(libc::M_MMAP_THRESHOLD, 1 << 20);
    // A heap of its own would cost even an idle thread, such as the bar's, 64 MiB of the limit.
    if getrlimit(Resource::As).current.is_some() {
        set(libc::M_ARENA_MAX, 1);
    }
}

/// The machine's memory, in bytes.
pub fn installed_memory() -> Option<u64> {
    // SAFETY: this only asks for a number.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    Some(u64::try_from(pages).ok()? * rustix::param::page_size() as u64)
}

pub fn max_open_files() -> usize {
    let limit = getrlimit(Resource::Nofile).current;
    limit
        .and_then(|limit| limit.try_into().ok())
        .unwrap_or(usize::MAX)
}

/// Grows the table of descriptors now. Once there is a second thread, Linux takes milliseconds each
/// time that it must grow.
pub fn reserve_open_files(count: usize) {
    let _ = rustix::io::fcntl_dupfd_cloexec(io::stderr(), count as i32);
}

/// Reads from `offset`, and leaves the file's position as it is.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

/// Network file systems may report a failed write only now, and dropping a `File` would hide that.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was the file's alone, and the file has given it up.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}
