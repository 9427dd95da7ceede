//! One interface to all that differs between operating systems.
//!
//! `unix/` and `windows/` each provide every name in the list below, with the same meaning. They
//! supply mechanisms only. What may be done to a file, and in what order, is decided in `files/` and
//! `job/`, which are the same everywhere. All of the program's `unsafe` is in this folder.
//!
//! For example, to write `logs/a.gzl` the caller makes a [`Location`] of that path, creates a
//! [`Temporary`] beside it, writes and [`sync`]s the file, renames it to the location, and syncs
//! its [`Folder`]. On Unix those are calls relative to a descriptor of `logs`. On Windows they
//! use the folder's full path and the file's handle.

mod status;
mod temporary_names;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix as system;
#[cfg(windows)]
use windows as system;

pub use status::{ChangeTimes, FileKind, FileStatus, FolderEntry, Identity};
use temporary_names::{TEMPORARY_PREFIX, random_tag, with_free_name};

// Files and folders.
pub use system::{Folder, Location, Temporary, close, status_of, sync, sync_unwritten};
// Their content and attributes.
pub use system::{copy_attributes, copy_mapped, may_all_read, read_at, set_usual_access};
// Their names.
pub use system::{decode_list, expand_wildcards, is_same_name, name_from_bytes, program_name};
// Pipes, terminals and devices.
pub use system::{TimedReader, stdin, stdout, widen_pipe, write_stream};
// Requests to end.
pub use system::{
    GracefulStop, die_of_broken_pipe, is_stopping, survive_broken_pipes, watched_write,
};
// The process, its limits and its children.
pub use system::{Handover, installed_memory, killed, max_open_files, prepare, reserve_open_files};

use std::time::Duration;

/// How many temporary files may exist at one time.
pub const MAX_TEMPORARY_FILES: usize = 256;
/// How long one write may take during a [`GracefulStop`], before the program ends all the same.
const MAX_BLOCKED_TIME: Duration = Duration::from_secs(5);
/// While a [`GracefulStop`] is armed, writes are cut to this length, so that a slow reader is not
/// taken for a stuck one.
const MAX_WATCHED_WRITE: usize = 32 << 10;

/// What came of an attempt to read through a memory map.
#[derive(Debug, PartialEq, Eq)]
#[cfg_attr(windows, expect(dead_code, reason = "no file is mapped there"))]
pub enum Mapped {
    Copied,
    /// This file cannot be mapped, and must be read.
    Refused,
    /// Some pages were gone: the file has been cut short, or its device has failed.
    Lost,
}

/// Why a child process ended without an exit code.
#[cfg_attr(windows, expect(dead_code, reason = "there are no signals"))]
pub enum Killed {
    ByBrokenPipe,
    BySignal(i32),
}
