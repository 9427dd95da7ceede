//! An input: whether to accept it, how to read it, and the last look before it is removed.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::operand::Operand;
use crate::cli::console::skip;
use crate::cli::os::{self, FileKind, FileStatus, Identity, Location, Mapped};
use crate::cli::streams::StreamReader;

/// This much is mapped at a time. Less is cheaper to read, and more would add to the resident memory.
const MAP_LEN: usize = 1 << 20;

/// What is going to be done with an input, which decides what it may be.
#[derive(Clone, Copy, Default)]
pub struct Purpose {
    pub is_archive: bool,
    /// Whether the output is a file beside it.
    pub in_place: bool,
    pub removes: bool,
    pub force: bool,
    /// Whether `-r` would take a folder in its place.
    pub could_recurse: bool,
    /// A batch sets this to refuse all but a regular file of at most this size, with just one name.
    pub plain_up_to: Option<u64>,
}

pub struct Source {
    pub(super) file: File,
    /// How it was when it was opened.
    status: FileStatus,
    /// The attributes that an output takes from it. Only a regular file with a name has any.
    pub(super) metadata: Option<Metadata>,
    /// This is `None` for standard input, and for the name of a descriptor.
    entry: Option<NamedEntry>,
    /// The file's offset, if it is a regular file.
    position: u64,
    mappable: bool,
    stream: StreamReader,
}

/// The name that was given, and what bore it at first: a link, or the file itself.
struct NamedEntry {
    location: Location,
    identity: Identity,
}

impl Source {
    pub fn open(operand: &Operand, purpose: Purpose) -> Result<Self> {
        let source = if operand.is_stdin() {
            ensure!(purpose.plain_up_to.is_none(), "is not a plain file");
            Self::stdin()?
        } else {
            Self::named(operand, purpose)?
        };
        let is_terminal = || !source.is_file() && source.file.is_terminal();
        ensure!(
            !purpose.is_archive || purpose.force || !is_terminal(),
            "will not read compressed data from a terminal; use -f to force it, or -h for help"
        );
        Ok(source)
    }

    fn stdin() -> io::Result<Self> {
        let mut source = Self::new(os::stdin()?, None)?;
        if source.is_file() {
            // Even a regular file may not seek, if the kernel or FUSE makes it up.
            source.position = source.file.stream_position().unwrap_or(0);
        }
        Ok(source)
    }

    fn new(file: File, entry: Option<NamedEntry>) -> io::Result<Self> {
        let status = os::status_of(&file)?;
        let is_named_file = entry.is_some() && status.kind == FileKind::File;
        Ok(Self {
            metadata: is_named_file.then(|| file.metadata()).transpose()?,
            file,
            status,
            entry,
            position: 0,
            // On tmpfs, reading a hole through a map allocates it, which can fill the file system.
            mappable: !status.is_sparse,
            stream: StreamReader::default(),
        })
    }

    /// Judges the file before opening it, because opening a FIFO or a device can block or have effects.
    fn named(operand: &Operand, purpose: Purpose) -> Result<Self> {
        let location = Location::of(&operand.path)?;
        let entry = location.entry()?;
        let is_link = entry.kind == FileKind::Link;
        let is_descriptor = location.names_a_descriptor(entry);
        let is_careful = purpose.removes && !purpose.force && !is_descriptor;
        if is_link && (is_careful || !operand.is_named) {
            skip!("is a symbolic link, skipped; use -k, -c or -f");
        }
        let expected = if is_link { location.target()? } else { entry };
        let is_file = expected.kind == FileKind::File;
        if expected.kind == FileKind::Folder && !purpose.could_recurse {
            skip!("is a directory, skipped");
        } else if expected.kind == FileKind::Folder && is_link {
            skip!("is a link to a directory, skipped; use -r and end its name with a slash");
        } else if expected.kind == FileKind::Folder {
            skip!("is a directory, skipped; use -r");
        } else if purpose.in_place && (is_descriptor || !is_file) {
            skip!("is not a regular file, skipped; use -c");
        } else if is_careful && expected.has_other_names {
            skip!("has other hard links, skipped; use -k, -c or -f");
        } else if is_careful && expected.is_set_id {
            skip!("is setuid or setgid, skipped; use -k, -c or -f");
        } else if is_careful && location.has_alternate_streams() {
            skip!("has alternate data streams, which would be lost, skipped; use -k, -c or -f");
        }
        if let Some(max_len) = purpose.plain_up_to {
            // A file that states no size may be one of the kernel's, where reading has effects.
            let sizes = u64::from(!purpose.in_place)..=max_len;
            let is_plain = is_file && !is_link && !(purpose.removes && expected.has_other_names);
            ensure!(
                is_plain && sizes.contains(&expected.len),
                "is not a plain file"
            );
        }
        let opened = if purpose.removes && is_file {
            location.open_to_remove()
        } else {
            location.open_to_read(expected.kind)
        };
        if purpose.removes
            && opened
                .as_ref()
                .is_err_and(|error| error.kind() == ErrorKind::ResourceBusy)
        {
            skip!("is open in another program, skipped and kept");
        }
        let identity = entry.identity;
        let source = Self::new(
            opened?,
            (!is_descriptor).then_some(NamedEntry { location, identity }),
        )?;
        if is_file && source.identity() != expected.identity {
            skip!("was replaced while it was being opened, skipped");
        }
        Ok(source)
    }

    fn is_file(&self) -> bool {
        self.status.kind == FileKind::File
    }

    /// This is `None` for a pipe, a terminal or a device, whose bytes can be read only once.
    pub fn size(&self) -> Option<u64> {
        self.is_file().then_some(self.status.len)
    }

    pub fn identity(&self) -> Identity {
        self.status.identity
    }

    pub fn is_encrypted(&self) -> bool {
        self.status.is_encrypted
    }

    /// Whether it is the regular file that standard output writes to.
    pub fn is_stdout(&self) -> bool {
        let stdout = os::stdout().and_then(|stdout| os::status_of(&stdout));
        self.is_file() && stdout.is_ok_and(|stdout| stdout.identity == self.identity())
    }

    /// Whether everybody may read it, and pass through the folders on the way to its `path`.
    pub fn may_all_read(&self, path: &Path) -> bool {
        let metadata = self.file.metadata();
        metadata.is_ok_and(|metadata| os::may_all_read(&metadata, path))
    }

    /// Whether it is a regular file with a name. Others have no attributes to pass on, and are never
    /// removed.
    pub fn is_named_file(&self) -> bool {
        self.location().is_some()
    }

    pub(super) fn location(&self) -> Option<&Location> {
        Some(&self.entry.as_ref().filter(|_| self.is_file())?.location)
    }

    /// Makes a read from a stream fail with `WouldBlock` once a byte has waited for `delay`.
    pub fn flush_after(&mut self, delay: Option<Duration>) {
        self.stream.flush_after = delay;
    }

    /// A second reading of a regular file, from its start.
    pub fn reread(&self) -> impl Read + Send {
        Rereading {
            file: &self.file,
            offset: 0,
        }
    }

    /// Warns unless the name still leads to the same file, with the same content.
    pub fn ensure_unchanged(&self) -> Result<()> {
        if let Some(NamedEntry { location, identity }) = &self.entry
            && !location.entry().is_ok_and(|now| now.identity == *identity)
        {
            skip!("was moved or replaced while it was being read, and is kept");
        }
        let now = os::status_of(&self.file)?;
        if (now.len, now.times) != (self.status.len, self.status.times) {
            skip!("changed while it was being read, and is kept");
        }
        Ok(())
    }

    /// Removes the name that was given: a link, never its target.
    pub fn remove(&self) -> Result<()> {
        self.ensure_unchanged()?;
        if let Some(Err(error)) = self.location().map(Location::remove) {
            skip!("is kept, because it cannot be removed: {error}");
        }
        Ok(())
    }

    /// Fails if the file is now shorter than `end`. A read that ends early proves nothing by itself,
    /// since the files in /sys state a size that they do not have.
    fn ensure_not_cut_below(&self, end: u64) -> io::Result<()> {
        if self.file.metadata()?.len() < end {
            return Err(io::Error::other(
                "the file was cut short while it was being read",
            ));
        }
        Ok(())
    }

    /// Returns `None` where the bytes have to be read instead.
    fn read_mapped(&mut self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let left = self.status.len.saturating_sub(self.position);
        if !self.mappable || left < MAP_LEN as u64 || buffer.len() < MAP_LEN {
            return Ok(None);
        }
        let outcome = os::copy_mapped(&self.file, self.position, &mut buffer[..MAP_LEN]);
        // A cut inside the last page raises no signal: the rest of the page reads as zeros.
        let end = self.position + MAP_LEN as u64;
        self.ensure_not_cut_below(end)?;
        match outcome {
            Mapped::Copied => self.seek(SeekFrom::Start(end)).map(|_| Some(MAP_LEN)),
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
        if !self.is_file() {
            return self.stream.read(&self.file, buffer);
        }
        if let Some(len) = self.read_mapped(buffer)? {
            return Ok(len);
        }
        let len = self.file.read(buffer)?;
        self.position += len as u64;
        if len == 0 && self.position < self.status.len {
            self.ensure_not_cut_below(self.status.len)?;
        }
        Ok(len)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        // Tapes and terminals claim to seek, and stay where they are.
        if !self.is_file() {
            return Err(ErrorKind::NotSeekable.into());
        }
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

struct Rereading<'a> {
    file: &'a File,
    offset: u64,
}

impl Read for Rereading<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = os::read_at(self.file, buffer, self.offset)?;
        self.offset += len as u64;
        Ok(len)
    }
}
