//! All of the program's `unsafe`: signal handlers, the allocator's tuning, and reading from a map
//! that may vanish.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_void};
use std::fs::File;
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::{io, mem, ptr};

use memmap2::MmapOptions;

/// Signals that end the program, unless whoever started it had them ignored.
const FATAL: [c_int; 6] = [
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGABRT,
    libc::SIGTERM,
    libc::SIGXCPU,
];

/// The file to remove before dying of a signal. Whoever swaps the pointer out owns it.
static DOOMED: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// The pages of the map that is being copied from, and whether they were lost meanwhile.
static MAP_START: AtomicUsize = AtomicUsize::new(0);
static MAP_LEN: AtomicUsize = AtomicUsize::new(0);
static MAP_LOST: AtomicBool = AtomicBool::new(false);

pub fn prepare() {
    keep_freed_memory();
    let die = die as *const () as libc::sighandler_t;
    for signal in FATAL.into_iter().filter(|&signal| !is_ignored(signal)) {
        handle(signal, die);
    }
    // Rust's runtime ignores SIGPIPE, but a filter should end as soon as its reader leaves.
    handle(libc::SIGPIPE, die);
    // Past the file size limit, a write should fail like any other.
    handle(libc::SIGXFSZ, libc::SIG_IGN);
    handle(
        libc::SIGBUS,
        on_bus_error as *const () as libc::sighandler_t,
    );
}

/// glibc would hand its heap back after each small file, and fault it in again for the next.
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (threshold, bytes) in [
        (libc::M_TRIM_THRESHOLD, 4 << 20),
        (libc::M_MMAP_THRESHOLD, 1 << 20),
    ] {
        // SAFETY: this only sets a number in the allocator, before there is a second thread.
        unsafe { libc::mallopt(threshold, bytes) };
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

fn handle(signal: c_int, handler: libc::sighandler_t) {
    // SAFETY: both handlers take the three arguments of SA_SIGINFO, and use nothing but atomics and
    // plain system calls. The full mask keeps a second signal from cutting the first one short.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler;
        action.sa_flags = libc::SA_SIGINFO;
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

extern "C" fn die(signal: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    /// A signal may strike a second thread while the first is still cleaning up.
    static DYING: AtomicBool = AtomicBool::new(false);
    if DYING.swap(true, SeqCst) {
        return;
    }
    let path = DOOMED.swap(ptr::null_mut(), SeqCst);
    // SAFETY: a pointer in `DOOMED` is a C string, which the swap has made ours. These calls are
    // allowed in a handler. The signal raised is delivered when the handler returns.
    unsafe {
        if !path.is_null() {
            libc::unlink(path);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Names the one file that a fatal signal removes, or none.
pub fn remove_on_signal(path: Option<&Path>) {
    let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
    let previous = DOOMED.swap(path.map_or(ptr::null_mut(), CString::into_raw), SeqCst);
    if !previous.is_null() {
        // SAFETY: it came from `into_raw`, and after the swap no handler can reach it.
        drop(unsafe { CString::from_raw(previous) });
    }
}

/// Puts zeros in place of a map whose file was cut short, so that the copy can end and report it.
extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let (start, len) = (MAP_START.load(SeqCst), MAP_LEN.load(SeqCst));
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
    // SAFETY: the kernel passes a valid `info`. The pages replaced are those of the map that the
    // interrupted `copy_mapped` owns, and they stay readable until it unmaps them.
    let replaced = unsafe {
        ((*info).si_addr() as usize).wrapping_sub(start) < len
            && libc::mmap(start as *mut c_void, len, libc::PROT_READ, flags, -1, 0)
                != libc::MAP_FAILED
    };
    if replaced {
        MAP_LOST.store(true, SeqCst);
    } else {
        die(signal, info, context);
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Mapped {
    Copied,
    /// This file cannot be mapped, and must be read.
    Refused,
    /// Some pages were gone: the file has been cut short, or its device has failed.
    Lost,
}

/// Fills `buffer` from `offset` of `file` through a map, which is gone again afterwards.
pub fn copy_mapped(file: &File, offset: u64, buffer: &mut [u8]) -> Mapped {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let mut options = MmapOptions::new();
    options.offset(offset).len(buffer.len()).populate();
    let Ok(map) = options.map_raw_read_only(file) else {
        return Mapped::Refused;
    };
    let into_page = map.as_ptr() as usize % rustix::param::page_size();
    MAP_START.store(map.as_ptr() as usize - into_page, SeqCst);
    MAP_LEN.store(into_page + buffer.len(), SeqCst);
    // SAFETY: the map has `buffer.len()` bytes, and the handler keeps them readable. Other processes
    // may change them, so no reference to them is made; they are copied once, and any value is valid.
    unsafe { ptr::copy_nonoverlapping(map.as_ptr(), buffer.as_mut_ptr(), buffer.len()) };
    MAP_LEN.store(0, SeqCst);
    if MAP_LOST.swap(false, SeqCst) {
        Mapped::Lost
    } else {
        Mapped::Copied
    }
}

/// Network file systems may report a failed write only now, and dropping a `File` would hide that.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was the file's alone, and the file has given it up.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_map_that_loses_its_pages_is_reported_each_time() {
        handle(
            libc::SIGBUS,
            on_bus_error as *const () as libc::sighandler_t,
        );
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&[7; 100_000]).unwrap();
        let mut buffer = vec![0; 500_000];
        for offset in [0, 4097] {
            assert_eq!(copy_mapped(&file, offset, &mut buffer), Mapped::Lost);
        }
        assert_eq!(copy_mapped(&file, 1, &mut buffer[..99_999]), Mapped::Copied);
        assert_eq!(buffer[..99_999], [7; 99_999]);
    }
}
