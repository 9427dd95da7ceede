//! Starting a thread on another core than its parent's.
//!
//! In a virtual machine, Linux may take an idle core for a busy one, and leave both threads on one
//! for milliseconds. That is as long as some of the work that a thread is started for.

use std::thread::{self, Scope, ScopedJoinHandle};

/// `None` if the system has no thread to give.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, T>> {
    #[cfg(target_os = "linux")]
    let work = {
        let core = rustix::thread::sched_getcpu();
        move || {
            leave(core);
            work()
        }
    };
    let thread = thread::Builder::new().spawn_scoped(scope, work);
    // If it waits behind this thread, it gets its turn to leave.
    thread::yield_now();
    thread.ok()
}

/// Moves this thread away if it is on `core`, and then lets it run wherever it could before.
#[cfg(target_os = "linux")]
fn leave(core: usize) {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    if sched_getcpu() == core
        && core < CpuSet::MAX_CPU
        && let Ok(allowed) = sched_getaffinity(None)
    {
        let mut others = allowed;
        others.unset(core);
        // Only a hint: it fails where there is no other core.
        let _ = sched_setaffinity(None, &others).and_then(|()| sched_setaffinity(None, &allowed));
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::{sched_getaffinity, sched_getcpu};

    #[test]
    fn a_thread_that_has_left_may_run_where_it_could_before() {
        let allowed = sched_getaffinity(None).unwrap();
        super::leave(sched_getcpu());
        assert!(sched_getaffinity(None).unwrap() == allowed);
    }
}
