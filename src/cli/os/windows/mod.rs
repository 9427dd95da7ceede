//! Windows. Files are reached by their full paths, and Ctrl-C takes the place of signals.
//!
//! Every `unsafe` block here is a call of the Win32 API that the standard library does not wrap.

#![allow(unsafe_code)]

mod alternate_streams;
mod attributes;
mod folder;
mod handover;
mod interrupts;
mod location;
mod names;
mod security;
mod status;
mod streams;
mod temporary;

pub use attributes::{copy_attributes, may_all_read, set_usual_access};
pub use folder::{Folder, sync, sync_unwritten};
pub use handover::Handover;
pub use interrupts::{GracefulStop, is_stopping, watched_write};
pub use location::Location;
pub use names::{decode_list, expand_wildcards, is_same_name, name_from_bytes, program_name};
pub use status::status_of;
pub use streams::{TimedReader, stdin, stdout, write_stream};
pub use temporary::Temporary;

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::os::windows::fs::FileExt;
use std::process::{ChildStdin, ExitStatus};

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, ERROR_SHARING_VIOLATION,
};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::core::BOOL;

use super::{Killed, Mapped};

pub fn prepare() {
    interrupts::install_handler();
}

pub fn installed_memory() -> Option<u64> {
    let mut status = MEMORYSTATUSEX {
        dwLength: size_of::<MEMORYSTATUSEX>() as u32,
        ..Default::default()
    };
    // SAFETY: the structure states its own length.
    check(unsafe { GlobalMemoryStatusEx(&mut status) }).ok()?;
    Some(status.ullTotalPhys)
}

/// Windows allows millions of handles.
pub fn max_open_files() -> usize {
    usize::MAX
}

pub fn reserve_open_files(_count: usize) {}

/// Closing a handle reports no failed write on Windows. Only a sync does.
pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

pub fn read_at(mut file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    // Unlike `pread`, this call moves the file's position, so that is put back.
    let position = file.stream_position()?;
    let outcome = file.seek_read(buffer, offset);
    file.seek(SeekFrom::Start(position))?;
    outcome
}

/// Files are always read here. A failing device raises an exception in a map, which Rust cannot catch.
pub fn copy_mapped(_file: &File, _offset: u64, _buffer: &mut [u8]) -> Mapped {
    Mapped::Refused
}

/// The size of a pipe is fixed when it is made.
pub fn widen_pipe(_pipe: &ChildStdin) {}

/// With no SIGPIPE, a write to a pipe with no reader always fails like any other.
pub fn survive_broken_pipes() {}

pub fn die_of_broken_pipe() {}

/// Every process ends with an exit code here.
pub fn killed(_status: ExitStatus) -> Option<Killed> {
    None
}

/// Turns the result of a Win32 call that returns a `BOOL` into the thread's last error.
fn check(succeeded: BOOL) -> io::Result<()> {
    match succeeded {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

fn has_code(error: &io::Error, code: u32) -> bool {
    error.raw_os_error() == Some(code as i32)
}

/// Counts it as a success if the file system has no such operation.
fn unless_unsupported(outcome: io::Result<()>) -> io::Result<()> {
    let codes = [ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED];
    match outcome {
        Err(error) if codes.iter().any(|&code| has_code(&error, code)) => Ok(()),
        outcome => outcome,
    }
}

/// Puts a sharing violation in plain words, and gives it the kind by which callers know it.
fn name_sharing_violation(error: io::Error) -> io::Error {
    if has_code(&error, ERROR_SHARING_VIOLATION) {
        io::Error::new(ErrorKind::ResourceBusy, "it is open in another program")
    } else {
        error
    }
}
