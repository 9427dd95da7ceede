//! An output: a stream that is written to, or a file that appears only when it is complete.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::{DictionaryFile, Placed, Source, Staged};
use crate::cli::args::Flags;
use crate::cli::console::{Console, skip};
use crate::cli::name::Name;
use crate::cli::os::{self, FileKind, FileStatus, Identity, Location};
use crate::cli::streams::StreamWriter;

pub enum Target {
    /// The output of `-t`, which is thrown away.
    Nowhere(io::Sink),
    /// It is never replaced, never given attributes, and never a reason to remove the source.
    Stream(StreamWriter),
    File(Staged),
    /// A file that has its final name while it is still being written.
    Growing(StreamWriter, Placed),
}

impl Target {
    pub fn stdout(source: Option<&Source>) -> Result<Self> {
        Self::stream(StreamWriter::stdout()?.0, source)
    }

    fn stream(file: File, source: Option<&Source>) -> Result<Self> {
        ensure_distinct(os::status_of(&file)?, source)?;
        Ok(Self::Stream(StreamWriter(file)))
    }

    /// Settles what happens to anything that is at `path` already, before any work is done. With no
    /// `console`, nothing is asked or opened, and whatever would take that is an error.
    pub fn at(
        path: &Path,
        source: Option<&Source>,
        dictionary: Option<&DictionaryFile>,
        flags: &Flags,
        console: Option<&Console>,
    ) -> Result<Self> {
        let cannot_create = || format!("cannot create {}", Name(path));
        let location =
            Location::near(path, source.and_then(Source::location)).with_context(cannot_create)?;
        let entry = match location.entry() {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            entry => Some(entry.with_context(cannot_create)?),
        };
        let confirm = || confirm_overwrite(path, flags, console);
        if let Some(entry) = entry {
            let is_descriptor = location.names_a_descriptor(entry);
            // A dangling link leads nowhere, and is replaced like a file.
            let existing = location.target().ok();
            if let Some(existing) = existing {
                ensure!(
                    existing.kind != FileKind::Folder,
                    "{} is a directory",
                    Name(path)
                );
                ensure_distinct(existing, source)?;
                ensure!(
                    dictionary.is_none_or(|dictionary| !dictionary.is_at(&location)),
                    "{} is the dictionary in use, and is not overwritten",
                    Name(path)
                );
            }
            let kind = existing.map_or(FileKind::File, |existing| existing.kind);
            if is_descriptor || kind != FileKind::File {
                ensure!(console.is_some(), "{} is not a regular file", Name(path));
                if flags.output.is_none() || kind == FileKind::BlockDevice {
                    confirm()?;
                }
                let file = location.open_to_write(kind);
                let file = file.with_context(|| format!("cannot open {}", Name(path)))?;
                return Self::stream(file, source);
            }
            confirm()?;
        }
        let may_overwrite = flags.force || entry.is_some();
        let staged = Staged::new(location, path, may_overwrite).with_context(cannot_create)?;
        Ok(Self::File(staged))
    }

    /// Gives a file its final name now, for others to read while it grows.
    pub fn published(self, source: &Source) -> Result<Self> {
        let Self::File(staged) = self else {
            return Ok(self);
        };
        let (file, name) = staged.publish(source)?;
        Ok(Self::Growing(StreamWriter(file), name))
    }

    /// The file whose place it would take.
    pub fn would_replace(&self) -> Option<Identity> {
        match self {
            Self::File(staged) => staged.name.would_replace(),
            _ => None,
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Stream(stream) if stream.0.is_terminal())
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Nowhere(sink) => sink,
            Self::Stream(stream) | Self::Growing(stream, _) => stream,
            Self::File(staged) => &mut staged.content,
        }
    }
}

/// One terminal or socket on both sides is fine; one file, disk or FIFO would feed on itself.
fn ensure_distinct(output: FileStatus, source: Option<&Source>) -> Result<()> {
    ensure!(
        output.kind == FileKind::Other
            || source.is_none_or(|source| output.identity != source.identity()),
        "the output is the same file as the input"
    );
    Ok(())
}

fn confirm_overwrite(path: &Path, flags: &Flags, console: Option<&Console>) -> Result<()> {
    if flags.force {
        return Ok(());
    }
    let name = Name(path);
    let question = format!("{name} already exists; overwrite it?");
    match console.and_then(|console| console.ask(question)) {
        Some(true) => Ok(()),
        Some(false) => skip!("skipped, and {name} is not overwritten"),
        None => bail!("{name} already exists; use -f to overwrite it"),
    }
}
