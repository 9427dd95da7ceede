//! An output: a stream that is written to, or a file that appears only when it is complete.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::{Patient, Source, Staged, names_a_descriptor, same_file};
use crate::cli::args::Flags;
use crate::cli::console::{Console, Name, skip};

pub enum Target {
    /// For a test.
    Nowhere(io::Sink),
    /// Never replaced, never given attributes, and never a reason to remove the source.
    Stream(Patient),
    File(Staged),
}

impl Target {
    pub fn stdout(source: &Source) -> Result<Self> {
        Self::stream(Patient::stdout()?.0, source)
    }

    fn stream(file: File, source: &Source) -> Result<Self> {
        ensure_distinct(&file.metadata()?, source)?;
        Ok(Self::Stream(Patient(file)))
    }

    /// Settles what happens to anything that is at `path` already, before any work is done.
    pub fn at(path: &Path, source: &Source, flags: &Flags, console: &Console) -> Result<Self> {
        let cannot_create = || format!("cannot create {}", Name(path));
        if let Err(error) = path.symlink_metadata() {
            if error.kind() != ErrorKind::NotFound {
                return Err(error).with_context(cannot_create);
            }
            return Staged::beside(path, flags.force)
                .map(Self::File)
                .with_context(cannot_create);
        }
        let confirm = || confirm_overwrite(path, flags, console);
        // A dangling link has nothing behind it, and is replaced like a file.
        if let Ok(existing) = path.metadata() {
            ensure!(!existing.is_dir(), "{} is a directory", Name(path));
            ensure_distinct(&existing, source)?;
            if !existing.is_file() || names_a_descriptor(path) {
                if flags.output.is_none() || existing.file_type().is_block_device() {
                    confirm()?;
                }
                let mut options = File::options();
                options
                    .write(true)
                    .append(existing.is_file())
                    .custom_flags(libc::O_NOCTTY);
                let file = options.open(path);
                let file = file.with_context(|| format!("cannot open {}", Name(path)))?;
                return Self::stream(file, source);
            }
        }
        confirm()?;
        Staged::beside(path, true)
            .map(Self::File)
            .with_context(cannot_create)
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Stream(stream) if stream.0.is_terminal())
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Nowhere(sink) => sink,
            Self::Stream(stream) => stream,
            Self::File(staged) => &mut staged.file,
        }
    }
}

/// One terminal or socket on both sides is fine; one file, disk or FIFO would feed on itself.
fn ensure_distinct(output: &Metadata, source: &Source) -> Result<()> {
    let kind = output.file_type();
    ensure!(
        kind.is_char_device() || kind.is_socket() || !same_file(output, &source.metadata),
        "the output is the same file as the input"
    );
    Ok(())
}

fn confirm_overwrite(path: &Path, flags: &Flags, console: &Console) -> Result<()> {
    if flags.force {
        return Ok(());
    }
    let name = Name(path);
    match console.ask(format_args!("{name} already exists; overwrite it?")) {
        Some(true) => Ok(()),
        Some(false) => skip!("skipped, and {name} is not overwritten"),
        None => bail!("{name} already exists; use -f to overwrite it"),
    }
}
