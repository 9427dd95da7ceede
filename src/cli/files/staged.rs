//! A private temporary file that takes its final name only when it is complete.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::TempPath;

use super::{Source, metadata};
use crate::cli::console::Name;
use crate::cli::system;

/// Short and fixed, so that the longest final name still works.
const PREFIX: &str = ".gz-like-";

/// Dropping it removes the temporary file.
pub struct Staged {
    pub(super) file: File,
    temporary: TempPath,
    /// Declared after `temporary`, so that it is dropped after it.
    _watch: SignalWatch,
    pub path: PathBuf,
    pub may_overwrite: bool,
}

struct SignalWatch;

impl Drop for SignalWatch {
    fn drop(&mut self) {
        system::remove_on_signal(None);
    }
}

impl Staged {
    pub(super) fn beside(path: &Path, may_overwrite: bool) -> io::Result<Self> {
        let watch = SignalWatch;
        let create = |temporary: &Path| {
            // Before the file exists, so that there is no moment in which a signal would leave it.
            system::remove_on_signal(Some(temporary));
            let mut options = File::options();
            options
                .read(true)
                .write(true)
                .create_new(true)
                .mode(0o600)
                .open(temporary)
        };
        let mut builder = tempfile::Builder::new();
        let created = builder
            .prefix(PREFIX)
            .rand_bytes(8)
            .make_in(folder_of(path), create)?;
        let (file, temporary) = created.into_parts();
        Ok(Self {
            file,
            temporary,
            _watch: watch,
            path: path.to_owned(),
            may_overwrite,
        })
    }

    /// Gives it the source's owner, mode and times, or a new file's mode if the source is a stream.
    pub fn take_attributes(&self, source: &Source) -> io::Result<()> {
        match source.regular_path() {
            Some(_) => metadata::copy(source, &self.file),
            None => metadata::set_usual_mode(&self.file),
        }
    }

    /// Renames it. If `durably`, both content and name are on the disk when this returns.
    pub fn commit(self, durably: bool) -> Result<()> {
        let name = Name(&self.path);
        let synced = if durably {
            self.file.sync_all()
        } else {
            Ok(())
        };
        let closed = synced.and_then(|()| system::close(self.file));
        closed.map_err(gz_like::Error::Write)?;
        let renamed = if self.may_overwrite {
            self.temporary.persist(&self.path)
        } else {
            self.temporary.persist_noclobber(&self.path)
        };
        match renamed.map_err(|failure| failure.error) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                bail!("{name} already exists and is left as it is; use -o for another name")
            }
            renamed => renamed.with_context(|| format!("cannot create {name}"))?,
        }
        if durably {
            sync_folder(folder_of(&self.path))
                .with_context(|| format!("cannot sync the folder of {name}; see --no-sync"))?;
        }
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // A drop box can be written but not opened.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            rustix::fs::sync();
            Ok(())
        }
        // Some file systems have no such thing as syncing a folder.
        Err(error) if error.kind() == ErrorKind::InvalidInput => Ok(()),
        outcome => outcome,
    }
}
