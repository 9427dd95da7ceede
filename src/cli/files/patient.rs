//! Pipes, terminals and devices, whether or not somebody has made them non-blocking.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

/// How long a stalled input can keep a failed run from ending.
const PATIENCE: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 200_000_000,
};

/// Unbuffered, since the standard streams would search whole blocks for line ends.
pub struct Patient(pub(super) File);

impl Patient {
    pub fn stdout() -> io::Result<Self> {
        Ok(Self(io::stdout().as_fd().try_clone_to_owned()?.into()))
    }
}

/// Returns `Interrupted` while nothing comes, which gives the pipeline the chance to give up.
pub(super) fn read_stream(mut stream: &File, buffer: &mut [u8]) -> io::Result<usize> {
    if poll(&mut [PollFd::new(stream, PollFlags::IN)], Some(&PATIENCE))? == 0 {
        return Err(ErrorKind::Interrupted.into());
    }
    stream.read(buffer).map_err(|error| match error.kind() {
        ErrorKind::WouldBlock => ErrorKind::Interrupted.into(),
        _ => error,
    })
}

impl Write for Patient {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.write(bytes) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    poll(&mut [PollFd::new(&self.0, PollFlags::OUT)], None)?;
                }
                outcome => return outcome,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
