//! A file under a temporary name, which goes when it is dropped or the program is killed.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::sync::Arc;

use rustix::fs::{AtFlags, Mode, OFlags, linkat, openat, renameat, statat, unlinkat};
use rustix::io::Errno;

use super::folder::Folder;
use crate::cli::system::Leftover;

/// Even two random names that are both taken mean that something else is wrong.
const ATTEMPTS: usize = 16;

pub struct Temporary {
    /// Declared before `folder`, so that it is dropped while the folder is still open.
    leftover: Leftover,
    folder: Arc<Folder>,
    is_renamed: bool,
}

impl Temporary {
    pub fn create(folder: &Arc<Folder>, mode: Mode) -> io::Result<(Self, File)> {
        let flags = OFlags::RDWR | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        let create = |name: &OsStr| Ok(File::from(openat(folder, name, flags, mode)?));
        for _ in 0..ATTEMPTS {
            let (leftover, file) = match Leftover::create(folder.as_fd(), create) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                created => created?,
            };
            let temporary = Self {
                leftover,
                folder: Arc::clone(folder),
                is_renamed: false,
            };
            return Ok((temporary, file));
        }
        Err(io::Error::other("every temporary name is taken"))
    }

    pub fn rename_over(mut self, name: &OsStr) -> io::Result<()> {
        renameat(&self.folder, self.leftover.name(), &self.folder, name)?;
        self.is_renamed = true;
        Ok(())
    }

    /// Fails with `AlreadyExists` if `name` is taken. It uses the surest way that the file system has.
    pub fn rename_if_free(mut self, name: &OsStr) -> io::Result<()> {
        let (folder, own) = (&self.folder, self.leftover.name());
        match rename_without_replacing(folder, own, name) {
            Ok(()) => {
                self.is_renamed = true;
                return Ok(());
            }
            Err(Errno::EXIST) => return Err(Errno::EXIST.into()),
            Err(_) => {}
        }
        // Dropping then removes the temporary name.
        if let outcome @ (Ok(()) | Err(Errno::EXIST)) =
            linkat(folder, own, folder, name, AtFlags::empty())
        {
            return Ok(outcome?);
        }
        // This leaves a moment in which another program could take the name, but there is no other way.
        match statat(folder, name, AtFlags::SYMLINK_NOFOLLOW) {
            Ok(_) => Err(Errno::EXIST.into()),
            Err(Errno::NOENT) => self.rename_over(name),
            Err(error) => Err(error.into()),
        }
    }
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn rename_without_replacing(folder: &Folder, from: &OsStr, to: &OsStr) -> rustix::io::Result<()> {
    rustix::fs::renameat_with(folder, from, folder, to, rustix::fs::RenameFlags::NOREPLACE)
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn rename_without_replacing(_: &Folder, _: &OsStr, _: &OsStr) -> rustix::io::Result<()> {
    Err(Errno::NOSYS)
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = unlinkat(&self.folder, self.leftover.name(), AtFlags::empty());
        }
    }
}
