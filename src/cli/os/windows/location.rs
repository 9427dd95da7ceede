//! A name in a folder, and what is found there.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{self, Component, Path, PathBuf, Prefix};

use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_OPEN_REPARSE_POINT, FILE_READ_ATTRIBUTES, FILE_SHARE_DELETE, FILE_SHARE_READ,
    FILE_WRITE_ATTRIBUTES,
};

use super::folder::{Folder, verbatim};
use super::names::has_wildcards;
use super::status::{look_at, set_read_only, status_of, status_of_device};
use super::{alternate_streams, name_sharing_violation};
use crate::cli::os::{FileKind, FileStatus};

pub struct Location {
    folder: Folder,
    /// A verbatim path, or that of a device.
    pub(super) path: PathBuf,
    /// The kind of device that the name stands for, as `NUL` and `\\.\pipe\name` do.
    device: Option<FileKind>,
}

/// Judges an absolute path by its name alone, since opening a pipe would use up a connection to it.
fn device_at(path: &Path) -> Option<FileKind> {
    let Component::Prefix(prefix) = path.components().next()? else {
        return None;
    };
    let Prefix::DeviceNS(device) = prefix.kind() else {
        return None;
    };
    let device = device.to_string_lossy().to_lowercase();
    let is_disk = device.ends_with(':')
        || ["physicaldrive", "harddisk", "volume{"]
            .iter()
            .any(|start| device.starts_with(start));
    match path.file_name() {
        // A path that goes on leads to a file, as `\\.\UNC\server\share\file` does. Taken for a
        // device, that would be written over with no question asked.
        Some(_) if device != "pipe" => None,
        _ if is_disk => Some(FileKind::BlockDevice),
        _ => Some(FileKind::Other),
    }
}

impl Location {
    pub fn of(path: &Path) -> io::Result<Self> {
        let absolute = path::absolute(path)?;
        if let device @ Some(_) = device_at(&absolute) {
            return Ok(Self {
                folder: Folder(absolute.clone()),
                path: absolute,
                device,
            });
        }
        if has_wildcards(path) {
            return Err(io::Error::new(ErrorKind::NotFound, "no file matches"));
        }
        let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
            // A root or `..` is a folder, and stands for its own.
            let folder = Folder::open(path)?;
            return Ok(Self {
                path: folder.0.clone(),
                folder,
                device: None,
            });
        };
        // Such a stream is a part of another file, and would be removed with it.
        if name.as_encoded_bytes().contains(&b':') {
            let refusal = "alternate data streams are not supported";
            return Err(io::Error::new(ErrorKind::InvalidFilename, refusal));
        }
        let folder = Folder::open(parent)?;
        let mut full = folder.0.join(name);
        // A separator at the end demands a folder, and leads through a link to one.
        let last_byte = path.as_os_str().as_encoded_bytes().last();
        if last_byte.is_some_and(|&byte| path::is_separator(byte.into())) {
            full = verbatim(&full.canonicalize()?)?;
            if !full.is_dir() {
                return Err(ErrorKind::NotADirectory.into());
            }
        }
        Ok(Self {
            folder,
            path: full,
            device: None,
        })
    }

    /// No folder is held open, so there is nothing to share with a neighbour.
    pub fn near(path: &Path, _neighbour: Option<&Self>) -> io::Result<Self> {
        Self::of(path)
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    /// What bears the name, which may be a link.
    pub fn entry(&self) -> io::Result<FileStatus> {
        self.status(FILE_FLAG_OPEN_REPARSE_POINT)
    }

    /// What the name leads to.
    pub fn target(&self) -> io::Result<FileStatus> {
        self.status(0)
    }

    fn status(&self, flags: u32) -> io::Result<FileStatus> {
        match self.device {
            Some(kind) => Ok(status_of_device(kind)),
            None => status_of(&look_at(&self.path, flags).map_err(name_sharing_violation)?),
        }
    }

    /// Whether the file has content besides that which reading it gives.
    pub fn has_alternate_streams(&self) -> bool {
        self.device.is_none() && alternate_streams::any_in(&self.path)
    }

    pub fn open_to_read(&self, _kind: FileKind) -> io::Result<File> {
        File::open(&self.path).map_err(name_sharing_violation)
    }

    /// Opens a regular file so that nobody can write to it, and fails if somebody already can. The
    /// file's times would not show such a write until its writer had closed it.
    pub fn open_to_remove(&self) -> io::Result<File> {
        let mut options = File::options();
        options
            .read(true)
            .share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE);
        options.open(&self.path).map_err(name_sharing_violation)
    }

    pub fn open_to_write(&self, _kind: FileKind) -> io::Result<File> {
        let opened = File::options().write(true).open(&self.path);
        opened.map_err(name_sharing_violation)
    }

    pub fn remove(&self) -> io::Result<()> {
        self.despite_read_only(|| fs::remove_file(&self.path))
            .map_err(name_sharing_violation)
    }

    /// Runs `remove`, which takes the file away. If the read-only attribute prevents that, it tries
    /// again without the attribute, since a file's own mode protects no name on Unix either.
    pub(super) fn despite_read_only(&self, remove: impl Fn() -> io::Result<()>) -> io::Result<()> {
        let refusal = match remove() {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => error,
            outcome => return outcome,
        };
        let set = |is_read_only| {
            let file = File::options()
                .access_mode(FILE_READ_ATTRIBUTES | FILE_WRITE_ATTRIBUTES)
                .custom_flags(FILE_FLAG_OPEN_REPARSE_POINT)
                .open(&self.path)?;
            set_read_only(&file, is_read_only)
        };
        let found = self.path.symlink_metadata();
        if !found.is_ok_and(|file| file.permissions().readonly()) || set(false).is_err() {
            return Err(refusal);
        }
        remove().inspect_err(|_| drop(set(true)))
    }

    /// Windows has no names for a process's open files.
    pub fn names_a_descriptor(&self, _entry: FileStatus) -> bool {
        false
    }

    /// Where this link leads in the end. It is empty if this is no link.
    pub fn link_chain(&self) -> impl Iterator<Item = Self> {
        let end = self.path.is_symlink().then(|| self.path.canonicalize());
        end.and_then(|path| Self::of(&path.ok()?).ok()).into_iter()
    }
}
