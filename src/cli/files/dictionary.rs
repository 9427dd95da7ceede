//! The files of dictionaries. An archive is lost without its dictionary, so no run destroys one, and
//! no source is removed before its archive's dictionary is safely on the disk.

use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail, ensure};
use gz_like::{Dictionary, Error};

use super::names::with_suffix;
use super::operands::read_up_to;
use super::{Role, Source, Staged, SyncedFolders};
use crate::cli::console::skip;
use crate::cli::gzip::Gunzip;
use crate::cli::name::Name;
use crate::cli::os::{self, FileKind, Location};

/// One byte more than a dictionary can have, so that a longer file is not mistaken for one.
const MAX_READ: u64 = Dictionary::MAX_SIZE as u64 + 1;

/// The dictionary that `-D` names, and the file or stream that it came from.
pub struct DictionaryFile {
    pub dictionary: Dictionary,
    path: PathBuf,
    source: Source,
    /// The outcome of the run's only sync of it. As with a folder, a repeat would prove nothing.
    synced: OnceLock<Result<(), String>>,
}

impl DictionaryFile {
    pub fn load(path: &Path) -> Result<Self> {
        let (content, source) = read_up_to(path, MAX_READ)?;
        Ok(Self {
            dictionary: Dictionary::new(&content).with_context(|| Name(path).to_string())?,
            path: path.to_owned(),
            source,
            synced: OnceLock::new(),
        })
    }

    /// Whether it is a regular file with a name. One that came through a pipe or a descriptor may
    /// exist nowhere once the run has ended.
    pub fn outlasts_the_run(&self) -> bool {
        self.source.is_named_file()
    }

    /// Fails unless the file is still as it was read, and is on the disk if that is asked for.
    pub fn ensure_stored(&self, durably: bool) -> Result<()> {
        let name = Name(&self.path);
        if self.source.ensure_unchanged().is_err() {
            skip!("is kept, because the dictionary {name} has been changed or removed");
        }
        let sync = || self.sync().map_err(|error| error.to_string());
        match durably.then(|| self.synced.get_or_init(sync)) {
            Some(Err(cause)) => bail!("cannot sync the dictionary {name}; see --no-sync: {cause}"),
            _ => Ok(()),
        }
    }

    /// Syncs the file, its folder, and the folder of each link that leads to it.
    fn sync(&self) -> io::Result<()> {
        os::sync_unwritten(&self.source.file)?;
        let location = self.source.location().ok_or(ErrorKind::NotFound)?;
        let mut synced = SyncedFolders::default();
        synced.sync(location.folder())?;
        location
            .link_chain()
            .try_for_each(|location| synced.sync(location.folder()))
    }

    /// Whether `source` holds this dictionary. The bytes decide, since a copy may be the only one.
    pub fn is_held_by(&self, source: &Source, role: Role) -> bool {
        match (source.size(), role) {
            (Some(_), Role::Gzip) => self.is_all_of(Gunzip::new(source.reread())),
            (Some(size), _) => size == self.len() && self.is_all_of(source.reread()),
            (None, _) => false,
        }
    }

    /// Whether the regular file at `location` is this dictionary or a copy of it.
    pub(super) fn is_at(&self, location: &Location) -> bool {
        location.target().is_ok_and(|file| {
            file.kind == FileKind::File
                && file.len == self.len()
                && location
                    .open_to_read(file.kind)
                    .is_ok_and(|file| self.is_all_of(file))
        })
    }

    fn len(&self) -> u64 {
        self.dictionary.as_bytes().len() as u64
    }

    fn is_all_of(&self, content: impl Read) -> bool {
        let mut found = Vec::new();
        let read = content.take(self.len() + 1).read_to_end(&mut found);
        read.is_ok() && found == self.dictionary.as_bytes()
    }
}

/// If `path` holds another dictionary than `new`, copies that to a name with its checksum, which is
/// returned. The copy is complete before `path` is overwritten.
pub fn set_aside_dictionary(
    path: &Path,
    new: &Dictionary,
    durably: bool,
) -> Result<Option<PathBuf>> {
    let is_file = |location: &Location| {
        location
            .target()
            .is_ok_and(|file| file.kind == FileKind::File)
    };
    if !is_file(&Location::of(path)?) {
        return Ok(None);
    }
    let (content, source) = read_up_to(path, MAX_READ)
        .context("cannot tell whether the output is a dictionary that archives need")?;
    let old = match Dictionary::new(&content) {
        Ok(old) if old != *new => old,
        Err(Error::Unsupported { .. }) => bail!(
            "{} is a dictionary of a later release, and is not overwritten",
            Name(path)
        ),
        _ => return Ok(None),
    };
    let aside = with_suffix(path, format!(".{:08x}", old.checksum()));
    let copy = || {
        let location = Location::of(&aside)?;
        // An earlier run may have left the same copy. It is written again, so that it is synced.
        let is_taken = is_file(&location);
        ensure!(
            !is_taken || read_up_to(&aside, MAX_READ)?.0 == content,
            "another file has that name"
        );
        let mut staged = Staged::new(location, &aside, is_taken)?;
        staged.content.write_all(&content)?;
        // Where attributes cannot be given, the copy stays private.
        let _ = staged.take_attributes(&source);
        let placed = staged.seal(durably)?.rename()?;
        if durably {
            placed.sync_name(&mut SyncedFolders::default())?;
        }
        Ok(())
    };
    copy().map_err(|error: anyhow::Error| {
        let (path, aside) = (Name(path), Name(&aside));
        anyhow!("{path} is not overwritten, because it cannot be kept as {aside}: {error:#}")
    })?;
    Ok(Some(aside))
}
