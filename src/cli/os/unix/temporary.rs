//! A file under a temporary name, which goes when it is dropped or the program is killed.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::sync::Arc;

use rustix::fs::{AtFlags, Mode, OFlags, linkat, openat, renameat, statat, unlinkat};
use rustix::io::Errno;

use super::cleanup::NameGuard;
use super::folder::Folder;
use super::location::Location;
use crate::cli::os::with_free_name;

pub struct Temporary {
    /// This is declared before `folder`, so that it is dropped while the folder is still open.
    name_guard: NameGuard,
    folder: Arc<Folder>,
    is_renamed: bool,
}

impl Temporary {
    /// Creates a file beside `location` that only the user may open.
    pub fn create(location: &Location) -> io::Result<(Self, File)> {
        Self::with_mode(location, Mode::RUSR | Mode::WUSR)
    }

    pub(super) fn with_mode(location: &Location, mode: Mode) -> io::Result<(Self, File)> {
        let folder = &location.folder;
        let flags = OFlags::RDWR | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        let create = |name: &OsStr| Ok(File::from(openat(folder, name, flags, mode)?));
        let (name_guard, file) = with_free_name(|| NameGuard::create(folder.as_fd(), create))?;
        let temporary = Self {
            name_guard,
            folder: Arc::clone(folder),
            is_renamed: false,
        };
        Ok((temporary, file))
    }

    /// Gives it the name of the location that it was created beside, whatever bears that name now.
    pub fn rename_over(mut self, location: &Location) -> io::Result<()> {
        renameat(
            &self.folder,
            self.name_guard.name(),
            &self.folder,
            location.name(),
        )?;
        self.is_renamed = true;
        Ok(())
    }

    /// Fails with `AlreadyExists` if the name is taken. It uses the surest way that the file system has.
    pub fn rename_if_free(mut self, location: &Location) -> io::Result<()> {
        let (folder, own, name) = (&self.folder, self.name_guard.name(), location.name());
        match rename_without_replacing(folder, own, name) {
            Ok(()) => {
                self.is_renamed = true;
                return Ok(());
            }
            Err(Errno::EXIST) => return Err(Errno::EXIST.into()),
            Err(_) => {}
        }
        // A link fails too if the name is taken. Dropping `self` then removes the temporary name.
        if let outcome @ (Ok(()) | Err(Errno::EXIST)) =
            linkat(folder, own, folder, name, AtFlags::empty())
        {
            return Ok(outcome?);
        }
        // This leaves a moment in which another program could take the name, but there is no other way.
        match statat(folder, name, AtFlags::SYMLINK_NOFOLLOW) {
            Ok(_) => Err(Errno::EXIST.into()),
            Err(Errno::NOENT) => self.rename_over(location),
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
            let _ = unlinkat(&self.folder, self.name_guard.name(), AtFlags::empty());
        }
    }
}
