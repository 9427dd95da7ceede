//! Putting off a request to end, until what was read from a pipe has been written: those bytes
//! exist nowhere else.

use std::ffi::{c_int, c_void};
use std::io;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64};
use std::time::Instant;

use super::actions::{self, Action};
use super::leftovers;

const REQUESTS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
/// How long one write may take once the end has been asked for.
const BLOCKED_SECONDS: u64 = 5;
/// Short, so that a slow reader does not pass for one that has stopped.
const LONGEST_WRITE: usize = 32 << 10;
/// A closing terminal and its shell each send a signal, as does systemd when told to send SIGHUP.
const ECHO_MILLISECONDS: u64 = 100;
/// `timeout` signals its child and then the group that it leads, and may be held up in between.
const LEADER_ECHO_MILLISECONDS: u64 = 500;

static IS_ARMED: AtomicBool = AtomicBool::new(false);
/// Set before arming, so that a handler finds it ready.
static EPOCH: OnceLock<Instant> = OnceLock::new();
/// The signal that was put off, or 0.
static REQUEST: AtomicI32 = AtomicI32::new(0);
/// Both in milliseconds, as [`now`] gives them.
static REQUESTED_AT: AtomicU64 = AtomicU64::new(NEVER);
static WRITING_SINCE: AtomicU64 = AtomicU64::new(NEVER);
const NEVER: u64 = u64::MAX;

/// While it lives, the first request to end only makes [`is_winding_down`] true. Dropping it then
/// ends the program.
pub struct WindDown(());

impl WindDown {
    pub fn arm() -> Self {
        EPOCH.get_or_init(Instant::now);
        IS_ARMED.store(true, SeqCst);
        Self(())
    }
}

impl Drop for WindDown {
    fn drop(&mut self) {
        IS_ARMED.store(false, SeqCst);
        if is_winding_down() {
            leftovers::die(REQUEST.load(SeqCst));
        }
    }
}

pub fn is_winding_down() -> bool {
    REQUEST.load(SeqCst) != 0
}

/// Passes the front of `bytes` to `write`, in such a way that a blocked output is noticed.
pub fn watched_write(
    bytes: &[u8],
    write: impl FnOnce(&[u8]) -> io::Result<usize>,
) -> io::Result<usize> {
    if !IS_ARMED.load(SeqCst) {
        return write(bytes);
    }
    WRITING_SINCE.store(now(), SeqCst);
    let written = write(&bytes[..bytes.len().min(LONGEST_WRITE)]);
    WRITING_SINCE.store(NEVER, SeqCst);
    written
}

/// Reading the clock is allowed in a handler.
fn now() -> u64 {
    EPOCH
        .get()
        .map_or(0, |epoch| epoch.elapsed().as_millis() as u64)
}

/// For a handler: true if the program is to live on for now.
pub(super) fn absorbs(signal: c_int, sender: libc::pid_t) -> bool {
    if !(REQUESTS.contains(&signal) && IS_ARMED.load(SeqCst)) {
        return false;
    }
    let first = REQUESTED_AT.fetch_min(now(), SeqCst);
    if first == NEVER {
        REQUEST.store(signal, SeqCst);
        actions::set(libc::SIGALRM, Action::Call(on_alarm));
        set_alarm();
        // The work may have ended meanwhile, with nobody left to look at the request.
        return IS_ARMED.load(SeqCst);
    }
    // SAFETY: this only asks for a number.
    let is_from_leader = sender != 0 && sender == unsafe { libc::getpgrp() };
    let echo = if is_from_leader && signal == REQUEST.load(SeqCst) {
        LEADER_ECHO_MILLISECONDS
    } else {
        ECHO_MILLISECONDS
    };
    now().saturating_sub(first) < echo
}

fn set_alarm() {
    // SAFETY: this only sets a timer, and is allowed in a handler.
    unsafe { libc::alarm(1) };
}

extern "C" fn on_alarm(_: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    let since = WRITING_SINCE.load(SeqCst).max(REQUESTED_AT.load(SeqCst));
    if now().saturating_sub(since) >= 1000 * BLOCKED_SECONDS {
        leftovers::die(REQUEST.load(SeqCst));
    }
    set_alarm();
}
