//! Prepares items on several threads, for the caller's thread to accept in order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

#[derive(Clone, Copy)]
pub struct Limits {
    /// The caller's included.
    pub threads: usize,
    /// The most items that have been started and not yet accepted.
    pub ahead: usize,
}

/// Tells how many items were accepted before `prepare` or `accept` declined one. Whatever was
/// prepared behind that one is dropped.
///
/// Threads are started only when `prepare` calls its second argument, so that an item which is
/// declined at a glance costs none.
pub fn run<'a, I: Sync, T: Send>(
    items: &'a [I],
    limits: Limits,
    prepare: impl Fn(&I, &dyn Fn()) -> Option<T> + Sync,
    mut accept: impl FnMut(&'a I, T) -> bool,
) -> usize {
    let shared = Shared {
        prepare: &|index, call_for_help| prepare(&items[index], call_for_help),
        limits,
        line: Mutex::new(Line {
            accepted: 0,
            started: 0,
            end: items.len(),
            ready: BTreeMap::new(),
            threads: 1,
            sleepers: 0,
        }),
        changed: Condvar::new(),
    };
    thread::scope(|scope| {
        let _guard = EndOnPanic(&shared);
        let mut line = shared.lock();
        while line.accepted < line.end {
            let index = line.accepted;
            let Some(prepared) = line.ready.remove(&index) else {
                line = shared.work_or_wait(line, scope);
                continue;
            };
            drop(line);
            let is_accepted = accept(&items[index], prepared);
            line = shared.lock();
            if is_accepted {
                line.accepted += 1;
            } else {
                line.end = index;
            }
            shared.wake(&line);
        }
        line.accepted
    })
}

type Prepare<'a, T> = &'a (dyn Fn(usize, &dyn Fn()) -> Option<T> + Sync);

struct Shared<'a, T> {
    prepare: Prepare<'a, T>,
    limits: Limits,
    line: Mutex<Line<T>>,
    changed: Condvar,
}

struct Line<T> {
    accepted: usize,
    started: usize,
    /// The first item that was declined, or the number of items.
    end: usize,
    ready: BTreeMap<usize, T>,
    threads: usize,
    sleepers: usize,
}

impl<T: Send> Shared<'_, T> {
    fn work_or_wait<'scope>(
        &'scope self,
        mut line: MutexGuard<'scope, Line<T>>,
        scope: &'scope Scope<'scope, '_>,
    ) -> MutexGuard<'scope, Line<T>> {
        let index = line.started;
        if index >= line.end.min(line.accepted + self.limits.ahead) {
            line.sleepers += 1;
            line = self
                .changed
                .wait(line)
                .unwrap_or_else(PoisonError::into_inner);
            line.sleepers -= 1;
            return line;
        }
        line.started += 1;
        drop(line);
        let prepared = (self.prepare)(index, &|| self.add_thread(scope));
        let mut line = self.lock();
        match prepared {
            Some(prepared) => line.ready.extend([(index, prepared)]),
            None => line.end = line.end.min(index),
        }
        self.wake(&line);
        line
    }

    fn add_thread<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let mut line = self.lock();
        if line.threads == self.limits.threads || line.started >= line.end {
            return;
        }
        line.threads += 1;
        drop(line);
        // If the system has no thread to give, those that run do all the work.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let _guard = EndOnPanic(self);
            let mut line = self.lock();
            while line.started < line.end {
                line = self.work_or_wait(line, scope);
            }
        });
    }
}

impl<T> Shared<'_, T> {
    fn lock(&self) -> MutexGuard<'_, Line<T>> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waking costs a system call even where nobody sleeps.
    fn wake(&self, line: &Line<T>) {
        if line.sleepers > 0 {
            self.changed.notify_all();
        }
    }
}

/// Without it, the other threads would wait forever for the item of one that panicked.
struct EndOnPanic<'s, 'a, T>(&'s Shared<'a, T>);

impl<T> Drop for EndOnPanic<'_, '_, T> {
    fn drop(&mut self) {
        if thread::panicking() {
            let mut line = self.0.lock();
            line.end = 0;
            self.0.wake(&line);
        }
    }
}
