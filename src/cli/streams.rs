//! Waiting on pipes, terminals and devices, whether or not somebody has made them non-blocking.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::system::{is_winding_down, watched_write};

/// How long a stalled input can keep a run from ending.
const LONGEST_WAIT: Duration = Duration::from_millis(200);

/// The state of reading from a stream.
#[derive(Default)]
pub struct Inflow {
    /// How long a byte may wait for its block to fill.
    pub flush_after: Option<Duration>,
    flush_at: Option<Instant>,
    /// Once the end has been asked for: how much of what the pipe then held is still to be read.
    backlog: Option<usize>,
}

impl Inflow {
    /// Returns `Interrupted` while nothing comes, which gives the pipeline the chance to give up,
    /// and `WouldBlock` when a flush is due.
    pub fn read(&mut self, stream: &File, buffer: &mut [u8]) -> io::Result<usize> {
        if is_winding_down() {
            return self.read_backlog(stream, buffer);
        }
        let left = self
            .flush_at
            .map(|due| due.saturating_duration_since(Instant::now()));
        if left == Some(Duration::ZERO) {
            self.flush_at = None;
            return Err(ErrorKind::WouldBlock.into());
        }
        let wait = left.unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT);
        let len = read_within(wait, stream, buffer)?;
        // The signal has ended the writer too, and this must not pass for the end of its data.
        if len == 0 && is_winding_down() {
            return Err(stopped());
        }
        if let (None, Some(delay)) = (self.flush_at, self.flush_after) {
            self.flush_at = Instant::now().checked_add(delay);
        }
        Ok(len)
    }

    /// The writer has already been told that these bytes were taken.
    fn read_backlog(&mut self, stream: &File, buffer: &mut [u8]) -> io::Result<usize> {
        let waiting = || rustix::io::ioctl_fionread(stream).map_or(0, |len| len as usize);
        let backlog = self.backlog.get_or_insert_with(waiting);
        let wanted = buffer.len().min(*backlog);
        match read_within(Duration::ZERO, stream, &mut buffer[..wanted]) {
            Ok(len @ 1..) => {
                *backlog -= len;
                Ok(len)
            }
            _ => Err(stopped()),
        }
    }
}

fn stopped() -> io::Error {
    io::Error::other("stopped by a signal")
}

fn read_within(wait: Duration, mut stream: &File, buffer: &mut [u8]) -> io::Result<usize> {
    let wait = Timespec::try_from(wait).map_err(io::Error::other)?;
    if poll(&mut [PollFd::new(stream, PollFlags::IN)], Some(&wait))? == 0 {
        return Err(ErrorKind::Interrupted.into());
    }
    stream.read(buffer).map_err(|error| match error.kind() {
        ErrorKind::WouldBlock => ErrorKind::Interrupted.into(),
        _ => error,
    })
}

/// Unbuffered, since the standard streams would search whole blocks for line ends.
pub struct Outflow(pub File);

impl Outflow {
    pub fn stdout() -> io::Result<Self> {
        Ok(Self(io::stdout().as_fd().try_clone_to_owned()?.into()))
    }
}

impl Write for Outflow {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        watched_write(bytes, |bytes| {
            loop {
                match self.0.write(bytes) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {
                        let mut output = [PollFd::new(&self.0, PollFlags::OUT)];
                        rustix::io::retry_on_intr(|| poll(&mut output, None))?;
                    }
                    outcome => return outcome,
                }
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
