//! A private temporary file that takes its final name only when it is complete. It goes from
//! [`Staged`] through [`Sealed`] to [`Placed`], and dropping it before the last removes it.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gz_like::Error;

use super::holes::SparseWriter;
use super::{Source, SyncedFolders};
use crate::cli::console::skip;
use crate::cli::name::Name;
use crate::cli::os::{self, Identity, Location, Temporary};

/// An output that is being written under its temporary name.
pub struct Staged {
    pub(super) content: SparseWriter,
    pub(super) name: Sealed,
}

/// An output that is complete and closed, but still has its temporary name.
pub struct Sealed {
    temporary: Temporary,
    destination: Placed,
    may_overwrite: bool,
}

/// An output that has its final name.
pub struct Placed {
    location: Location,
    pub path: PathBuf,
}

impl Staged {
    pub(super) fn new(location: Location, path: &Path, may_overwrite: bool) -> io::Result<Self> {
        let (temporary, file) = Temporary::create(&location)?;
        let path = path.to_owned();
        Ok(Self {
            content: SparseWriter::new(file),
            name: Sealed {
                temporary,
                destination: Placed { location, path },
                may_overwrite,
            },
        })
    }

    /// A file that is going to take the place of the one at `path`, with no question asked.
    pub fn over(path: &Path) -> Result<Self> {
        let staged = Location::of(path).and_then(|location| Self::new(location, path, true));
        staged.context("cannot create a file beside it")
    }

    pub fn path(&self) -> &Path {
        &self.name.destination.path
    }

    pub(super) fn file(&self) -> &File {
        &self.content.file
    }

    pub fn make_holes(&mut self) {
        self.content.makes_holes = true;
    }

    pub fn never_overwrite(&mut self) {
        self.name.may_overwrite = false;
    }

    /// This must be called after the last write.
    pub fn finish_writing(&mut self) -> Result<(), Error> {
        self.content.finish().map_err(Error::Write)
    }

    /// Gives it the source's owner, mode and times, or a new file's mode if the source is a stream.
    pub fn take_attributes(&self, source: &Source) -> io::Result<()> {
        match &source.metadata {
            Some(metadata) => os::copy_attributes(&source.file, metadata, self.file()),
            None => self.take_usual_mode(),
        }
    }

    pub fn take_usual_mode(&self) -> io::Result<()> {
        os::set_usual_access(self.file(), &self.name.destination.location)
    }

    /// Closes it. If `durably`, its content is on the disk when this returns.
    pub fn seal(self, durably: bool) -> Result<Sealed, Error> {
        close(self.content.file, durably)?;
        Ok(self.name)
    }

    /// Gives it its final name while it is still open.
    pub(super) fn publish(self, source: &Source) -> Result<(File, Placed)> {
        // Where there are no modes, it merely stays private.
        let _ = self.take_attributes(source);
        Ok((self.content.file, self.name.rename()?))
    }
}

/// If `durably`, the file's content is on the disk when this returns.
pub fn close(file: File, durably: bool) -> Result<(), Error> {
    if durably {
        os::sync(&file).map_err(Error::Write)?;
    }
    os::close(file).map_err(Error::Write)
}

impl Sealed {
    /// The file whose place it would take.
    pub fn would_replace(&self) -> Option<Identity> {
        let existing = self
            .may_overwrite
            .then(|| self.destination.location.entry());
        Some(existing?.ok()?.identity)
    }

    pub fn rename(self) -> Result<Placed> {
        let (location, shown) = (&self.destination.location, Name(&self.destination.path));
        let renamed = if self.may_overwrite {
            self.temporary.rename_over(location)
        } else {
            self.temporary.rename_if_free(location)
        };
        match renamed {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("{shown} already exists and is left as it is; use -o for another name")
            }
            renamed => renamed.with_context(|| format!("cannot create {shown}"))?,
        }
        Ok(self.destination)
    }
}

impl Placed {
    /// Puts its name on the disk, unless its folder is among those `synced` since the rename.
    pub fn sync_name(&self, synced: &mut SyncedFolders) -> Result<()> {
        let name = Name(&self.path);
        synced
            .sync(self.location.folder())
            .with_context(|| format!("cannot sync the folder of {name}; see --no-sync"))
    }

    /// Warns if another program has taken the file away since the rename.
    pub fn ensure_present(&self) -> Result<()> {
        if self.location.entry().is_err() {
            skip!("is kept, because {} has been removed", Name(&self.path));
        }
        Ok(())
    }
}
