//! Which failures an adapter survives.

use std::io::{self, ErrorKind};

/// Whether `error` only says "not now", so that the same call may succeed later.
pub fn is_passing(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
    )
}

/// Makes a panic final, and every failure that is not passing. Going on from there could drop or
/// repeat bytes.
#[derive(Default)]
pub struct Fuse {
    blown: bool,
}

impl Fuse {
    pub fn check(&self) -> io::Result<()> {
        if self.blown {
            return Err(io::Error::other("the stream has failed before"));
        }
        Ok(())
    }

    pub fn guard<T>(&mut self, step: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        self.check()?;
        // It stays so if the step panics.
        self.blown = true;
        let outcome = step();
        self.blown = outcome.as_ref().is_err_and(|error| !is_passing(error));
        outcome
    }
}
