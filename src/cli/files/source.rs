//! An input: whether to accept it, how to read it, and the last look before it is removed.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::patient::read_stream;
use super::{Operand, names_a_descriptor, same_file};
use crate::cli::console::skip;
use crate::cli::system::{Mapped, copy_mapped};

/// A shorter read is cheaper than a map.
const MAP_FROM: usize = 1 << 20;
/// Mapped pages count as resident, so only this much is mapped at a time.
const MAP_AT_MOST: usize = 4 << 20;
const SET_ID_BITS: u32 = 0o6000;

/// What is going to be done with an input, which decides what it may be.
#[derive(Clone, Copy, Default)]
pub struct Purpose {
    pub is_archive: bool,
    /// The output is a file beside it.
    pub in_place: bool,
    pub removes: bool,
    pub force: bool,
}

pub struct Source {
    pub(super) file: File,
    /// As it was when opened.
    pub(super) metadata: Metadata,
    /// The name, and what bore it: a link, or the file itself. `None` for a descriptor.
    entry: Option<(PathBuf, Metadata)>,
    /// The file's offset, if it is a regular file.
    position: u64,
    mappable: bool,
}

impl Source {
    pub fn open(operand: &Operand, purpose: Purpose) -> Result<Self> {
        let source = if operand.is_stdin() {
            Self::stdin()?
        } else {
            Self::named(operand, purpose)?
        };
        let is_terminal = || !source.metadata.is_file() && source.file.is_terminal();
        ensure!(
            !purpose.is_archive || purpose.force || !is_terminal(),
            "will not read compressed data from a terminal; use -f to force it, or -h for help"
        );
        Ok(source)
    }

    fn stdin() -> io::Result<Self> {
        let mut file = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        Ok(Self {
            metadata: file.metadata()?,
            position: file.stream_position().unwrap_or(0),
            file,
            entry: None,
            mappable: true,
        })
    }

    /// Judges before opening, because merely opening a FIFO or a device can block or have effects.
    fn named(operand: &Operand, purpose: Purpose) -> Result<Self> {
        let path = &operand.path;
        let entry = path.symlink_metadata()?;
        let is_descriptor = entry.is_symlink() && names_a_descriptor(path);
        let is_careful = purpose.removes && !purpose.force && !is_descriptor;
        if entry.is_symlink() && (is_careful || !operand.is_named) {
            skip!("is a symbolic link, skipped; use -k, -c or -f");
        }
        let expected = if entry.is_symlink() {
            path.metadata()?
        } else {
            entry.clone()
        };
        if expected.is_dir() && entry.is_symlink() {
            skip!("is a link to a directory, skipped; use -r and end its name with a slash");
        } else if expected.is_dir() {
            skip!("is a directory, skipped; use -r");
        } else if purpose.in_place && (is_descriptor || !expected.is_file()) {
            skip!("is not a regular file, skipped; use -c");
        } else if is_careful && expected.nlink() > 1 {
            skip!("has other hard links, skipped; use -k, -c or -f");
        } else if is_careful && expected.mode() & SET_ID_BITS != 0 {
            skip!("is setuid or setgid, skipped; use -k, -c or -f");
        }
        // Should a FIFO have taken the file's place just now, this must not wait for a writer.
        let no_wait = if expected.is_file() {
            libc::O_NONBLOCK
        } else {
            0
        };
        let mut options = File::options();
        let file = options
            .read(true)
            .custom_flags(libc::O_NOCTTY | no_wait)
            .open(path)?;
        let metadata = file.metadata()?;
        if expected.is_file() && !same_file(&metadata, &expected) {
            skip!("was replaced while it was being opened, skipped");
        }
        Ok(Self {
            file,
            metadata,
            entry: (!is_descriptor).then(|| (path.clone(), entry)),
            position: 0,
            mappable: true,
        })
    }

    /// The name of a regular file. Streams have no attributes to pass on, and are never removed.
    pub fn regular_path(&self) -> Option<&Path> {
        let (path, _) = self.entry.as_ref().filter(|_| self.metadata.is_file())?;
        Some(path)
    }

    /// Warns unless the name still leads to the same file, with the same content.
    pub fn ensure_unchanged(&self) -> Result<()> {
        let stamp = |file: &Metadata| {
            let times = [
                file.mtime(),
                file.mtime_nsec(),
                file.ctime(),
                file.ctime_nsec(),
            ];
            (file.len(), times)
        };
        if let Some((path, entry)) = &self.entry
            && !path
                .symlink_metadata()
                .is_ok_and(|now| same_file(&now, entry))
        {
            skip!("was moved or replaced while it was being read, and is kept");
        }
        if stamp(&self.file.metadata()?) != stamp(&self.metadata) {
            skip!("changed while it was being read, and is kept");
        }
        Ok(())
    }

    /// Removes the name that was given: a link, never its target.
    pub fn remove(self) -> Result<()> {
        self.ensure_unchanged()?;
        if let Some(Err(error)) = self.regular_path().map(fs::remove_file) {
            skip!("is kept, because it cannot be removed: {error}");
        }
        Ok(())
    }

    /// The size that a file states is only a hint, as in /proc, unless it has dropped since.
    fn ensure_not_cut_below(&self, end: u64) -> io::Result<()> {
        if self.file.metadata()?.len() < end {
            return Err(io::Error::other(
                "the file was cut short while it was being read",
            ));
        }
        Ok(())
    }

    /// `None` where the bytes have to be read instead.
    fn read_mapped(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let left = self.metadata.len().saturating_sub(self.position);
        let len = left.min(buffer.len().min(MAP_AT_MOST) as u64) as usize;
        if !self.mappable || len < MAP_FROM {
            return Ok(None);
        }
        let outcome = copy_mapped(&self.file, self.position, &mut buffer[..len]);
        // A cut inside the last page raises no signal: the rest of the page reads as zeros.
        let end = self.position + len as u64;
        self.ensure_not_cut_below(end)?;
        match outcome {
            Mapped::Copied => self.seek(SeekFrom::Start(end)).map(|_| Some(len)),
            Mapped::Lost => Err(io::Error::other("part of the file could not be reached")),
            Mapped::Refused => {
                self.mappable = false;
                Ok(None)
            }
        }
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.metadata.is_file() {
            return read_stream(&self.file, buffer);
        }
        if let Some(len) = self.read_mapped(buffer)? {
            return Ok(len);
        }
        let len = self.file.read(buffer)?;
        self.position += len as u64;
        if len == 0 && self.position < self.metadata.len() {
            self.ensure_not_cut_below(self.metadata.len())?;
        }
        Ok(len)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        // Tapes and terminals claim to seek, and stay where they are.
        if !self.metadata.is_file() {
            return Err(io::ErrorKind::NotSeekable.into());
        }
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}
