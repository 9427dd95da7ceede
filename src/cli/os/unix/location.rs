//! A name in an open folder, and what is found there.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::{AtFlags, Mode, OFlags, openat, readlinkat, statat, unlinkat};

use super::folder::Folder;
use crate::cli::os::{FileKind, FileStatus};

/// The longest chain of links that is followed. Linux has the same limit.
const MAX_LINKS: usize = 40;

pub struct Location {
    pub(super) folder: Arc<Folder>,
    /// The path as it was given. Only its last name is used once the folder is open.
    path: PathBuf,
}

/// Splits a path into its folder and its last name. Unlike `Path`'s own methods, this keeps a closing
/// slash or dot, which the kernel takes as a demand for a folder.
fn split(path: &Path) -> (&Path, &OsStr) {
    let bytes = path.as_os_str().as_bytes();
    let end = bytes.iter().rposition(|&byte| byte != b'/').unwrap_or(0);
    let slash = bytes[..end].iter().rposition(|&byte| byte == b'/');
    let (folder, name) = bytes.split_at(slash.map_or(0, |slash| slash + 1));
    (
        Path::new(OsStr::from_bytes(folder)),
        OsStr::from_bytes(name),
    )
}

impl Location {
    pub fn of(path: &Path) -> io::Result<Self> {
        Self::near(path, None)
    }

    /// Shares the folder of `neighbour`, if their paths spell it alike.
    pub fn near(path: &Path, neighbour: Option<&Self>) -> io::Result<Self> {
        let (folder, _) = split(path);
        let folder = match neighbour.filter(|other| split(&other.path).0 == folder) {
            Some(neighbour) => Arc::clone(&neighbour.folder),
            None => Arc::new(Folder::open(folder)?),
        };
        let path = path.to_owned();
        Ok(Self { folder, path })
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    pub(super) fn name(&self) -> &OsStr {
        split(&self.path).1
    }

    /// What bears the name, which may be a link.
    pub fn entry(&self) -> io::Result<FileStatus> {
        Ok(statat(&self.folder, self.name(), AtFlags::SYMLINK_NOFOLLOW)?.into())
    }

    /// What the name leads to.
    pub fn target(&self) -> io::Result<FileStatus> {
        Ok(statat(&self.folder, self.name(), AtFlags::empty())?.into())
    }

    fn open(&self, flags: OFlags) -> io::Result<File> {
        let flags = flags | OFlags::NOCTTY | OFlags::CLOEXEC;
        let open = || openat(&self.folder, self.name(), flags, Mode::empty());
        Ok(rustix::io::retry_on_intr(open)?.into())
    }

    /// Only Windows has alternate data streams.
    pub fn has_alternate_streams(&self) -> bool {
        false
    }

    /// Opens what was found to be of this `kind`.
    pub fn open_to_read(&self, kind: FileKind) -> io::Result<File> {
        // Should a FIFO have taken a file's place just now, this must not wait for a writer.
        let mut flags = OFlags::RDONLY;
        flags.set(OFlags::NONBLOCK, kind == FileKind::File);
        self.open(flags)
    }

    /// Opens a regular file that is going to be removed. Unix has no way to keep writers out of it.
    pub fn open_to_remove(&self) -> io::Result<File> {
        self.open_to_read(FileKind::File)
    }

    /// Opens a device, a FIFO or a descriptor. A file that a descriptor leads to is appended to.
    pub fn open_to_write(&self, kind: FileKind) -> io::Result<File> {
        let mut flags = OFlags::WRONLY;
        flags.set(OFlags::APPEND, kind == FileKind::File);
        self.open(flags)
    }

    pub fn remove(&self) -> io::Result<()> {
        Ok(unlinkat(&self.folder, self.name(), AtFlags::empty())?)
    }

    /// Whether this is a name such as /dev/stdout, or a chain of links to one. It leads to a regular
    /// file when redirected, but is a stream to us: its name must be neither replaced nor removed.
    pub fn names_a_descriptor(&self, entry: FileStatus) -> bool {
        // Only Linux shows descriptors as links.
        if cfg!(target_os = "linux") && entry.kind != FileKind::Link {
            return false;
        }
        let is_one = |location: &Self| {
            let is_number = location.name().as_bytes().iter().all(u8::is_ascii_digit);
            is_number && location.folder.holds_descriptors()
        };
        is_one(self) || self.link_chain().any(|location| is_one(&location))
    }

    /// Where this link points, where that one points, and so on. It is empty if this is no link.
    pub fn link_chain(&self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.followed(), Self::followed).take(MAX_LINKS)
    }

    /// Where a link points.
    fn followed(&self) -> Option<Self> {
        let text = readlinkat(&self.folder, self.name(), Vec::new()).ok()?;
        let path = Path::new(".").join(OsStr::from_bytes(text.as_bytes()));
        let folder = Arc::new(self.folder.enter(split(&path).0).ok()?);
        Some(Self { folder, path })
    }
}
