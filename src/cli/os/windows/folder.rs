//! A folder, known by its verbatim path.
//!
//! A verbatim path is absolute and starts with `\\?\`. Windows takes it as it stands: it may be longer
//! than 260 characters, and a dot or a space at the end of a name is not dropped.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::path::{self, Component, Path, PathBuf, Prefix};

use windows_sys::Win32::Foundation::{GENERIC_WRITE, INVALID_HANDLE_VALUE};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_SHARE_DELETE, FILE_SHARE_READ, FILE_SHARE_WRITE, ReOpenFile,
};

use super::status::{kind_of, look_at, status_of};
use super::unless_unsupported;
use crate::cli::os::{FileKind, FolderEntry, Identity};

pub struct Folder(pub(super) PathBuf);

impl Folder {
    /// An empty path means the working directory.
    pub fn open(path: &Path) -> io::Result<Self> {
        verbatim(&Path::new(".").join(path)).map(Self)
    }

    pub fn identity(&self) -> io::Result<Identity> {
        Ok(status_of(&look_at(&self.0, 0)?)?.identity)
    }

    /// What it holds, sorted by name. Links are not followed.
    pub fn entries(&self) -> io::Result<Vec<FolderEntry>> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(&self.0)? {
            let entry = entry?;
            let (name, kind): (_, FileKind) = (entry.file_name(), kind_of(entry.file_type()?));
            entries.push(FolderEntry { name, kind });
        }
        entries.sort_unstable_by(|one, other| one.name.cmp(&other.name));
        Ok(entries)
    }

    /// Puts its names on the disk. That takes the right to write to it, and is left out without.
    pub fn sync(&self) -> io::Result<()> {
        let mut options = File::options();
        options.write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
        unless_denied(options.open(&self.0).and_then(|folder| sync(&folder)))
    }
}

/// Puts a file on the disk, as far as its file system has a way to.
pub fn sync(file: &File) -> io::Result<()> {
    unless_unsupported(file.sync_all())
}

/// The same for a file that is open only for reading. Windows syncs through a handle that may write,
/// so a file that cannot be opened so is left as it is.
pub fn sync_unwritten(file: &File) -> io::Result<()> {
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    // SAFETY: the handle is open.
    let handle = unsafe { ReOpenFile(file.as_raw_handle(), GENERIC_WRITE, sharing, 0) };
    if handle == INVALID_HANDLE_VALUE {
        return Ok(());
    }
    // SAFETY: the new handle is open, and nothing else owns it.
    sync(&unsafe { File::from_raw_handle(handle) })
}

fn unless_denied(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        outcome => outcome,
    }
}

pub(super) fn verbatim(path: &Path) -> io::Result<PathBuf> {
    let path = path::absolute(path)?;
    let Some(Component::Prefix(prefix)) = path.components().next() else {
        return Ok(path);
    };
    let (new_start, old_start) = match prefix.kind() {
        Prefix::Disk(_) => (r"\\?\", ""),
        Prefix::UNC(..) => (r"\\?\UNC\", r"\\"),
        Prefix::DeviceNS(_) => (r"\\?\", r"\\.\"),
        _ => return Ok(path),
    };
    let rest = path.as_os_str().encode_wide().skip(old_start.len());
    let units: Vec<u16> = new_start.encode_utf16().chain(rest).collect();
    Ok(OsString::from_wide(&units).into())
}
