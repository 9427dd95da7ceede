//! An output's owner, mode and times. Nobody may read it who could not read its source.

use std::fs::{File, FileTimes, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use rustix::fs::Mode;

use super::location::Location;
use super::owners::change_owner;
use super::temporary::Temporary;
use crate::cli::os::FileKind;

const EVERYONE: u32 = 0o777;
const OWNER_ALONE: u32 = 0o700;

/// Tries every step, and returns the first failure. `original` is the source as it was before reading.
pub fn copy_attributes(source: &File, original: &Metadata, output: &File) -> io::Result<()> {
    let timed = copy_times(original, output);
    let own = output.metadata().ok();
    let opened = copy_access(source, original, output, own.as_ref(), EVERYONE);
    // Only root can give a file away. It comes last, since the other steps are the owner's to take.
    if own.is_none_or(|own| own.uid() != original.uid()) {
        let _ = change_owner(output, Some(original.uid()), None);
    }
    timed.and(opened)
}

/// Gives the mode that a shell's redirection would have given a new file at `location`, but no access
/// that the file now there does not give.
pub fn set_usual_access(output: &File, location: &Location) -> io::Result<()> {
    // The umask, or else the folder's default access list, decides. An empty file shows how.
    let (_name, sample) = Temporary::with_mode(location, Mode::from_raw_mode(0o666))?;
    let usual = sample.metadata()?.mode() & EVERYONE;
    let old = match location.target() {
        Err(error) if error.kind() == ErrorKind::NotFound => return set_mode(output, usual),
        Ok(old) if old.kind == FileKind::File => location.open_to_read(old.kind).ok(),
        _ => None,
    };
    match old {
        Some(old) => copy_access(
            &old,
            &old.metadata()?,
            output,
            output.metadata().ok().as_ref(),
            usual,
        ),
        None => set_mode(output, usual & OWNER_ALONE),
    }
}

/// Whether everybody may read the file, and pass through the folders on the way to its `path`.
pub fn may_all_read(file: &Metadata, path: &Path) -> bool {
    let is_open = |folder: &Path| {
        folder
            .metadata()
            .is_ok_and(|folder| folder.mode() & 0o001 != 0)
    };
    file.mode() & 0o004 != 0
        && path
            .canonicalize()
            .is_ok_and(|path| path.ancestors().skip(1).all(is_open))
}

fn copy_times(original: &Metadata, output: &File) -> io::Result<()> {
    let times = FileTimes::new()
        .set_accessed(original.accessed()?)
        .set_modified(original.modified()?);
    output.set_times(times)
}

/// Copies group, access list and the bits of the mode that are `allowed`. `own` is what is known of
/// the output.
fn copy_access(
    model: &File,
    metadata: &Metadata,
    output: &File,
    own: Option<&Metadata>,
    allowed: u32,
) -> io::Result<()> {
    let has_group = own.is_some_and(|own| own.gid() == metadata.gid())
        || change_owner(output, None, Some(metadata.gid())).is_ok();
    let mode = metadata.mode() & allowed;
    let mode = if !copy_access_list(model, output, has_group) {
        mode & OWNER_ALONE
    } else if has_group {
        mode
    } else {
        for_another_group(mode)
    };
    set_mode(output, mode)
}

fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

/// The mode for a copy that belongs to another group. Some people then move between the classes
/// "group" and "others", so each class gets only what both had.
fn for_another_group(mode: u32) -> u32 {
    let shared = mode >> 3 & mode & 0o7;
    mode & 0o700 | shared << 3 | shared
}

/// Returns false if the output's POSIX access list could not be made the same as the source's. Under
/// a list the mode's group bits are only a mask, and a new file may have inherited a list from
/// its folder.
#[cfg(target_os = "linux")]
fn copy_access_list(source: &File, output: &File, has_group: bool) -> bool {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const NAME: &str = "system.posix_acl_access";
    let has_list = |file| match fgetxattr(file, NAME, &mut [0_u8; 0]) {
        Ok(_) => Some(true),
        Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => Some(false),
        Err(_) => None,
    };
    match has_list(source) {
        Some(true) if has_group => {
            // This is the longest value that an attribute can have.
            let mut list = vec![0; 64 << 10];
            let len = fgetxattr(source, NAME, &mut list[..]);
            len.and_then(|len| fsetxattr(output, NAME, &list[..len], XattrFlags::empty()))
                .is_ok()
        }
        Some(false) => has_list(output) == Some(false) || fremovexattr(output, NAME).is_ok(),
        _ => false,
    }
}

#[cfg(not(target_os = "linux"))]
fn copy_access_list(_source: &File, _output: &File, _has_group: bool) -> bool {
    true
}

#[cfg(test)]
mod tests {
    use super::for_another_group;

    #[test]
    fn another_group_gains_nothing() {
        let modes = [0o640, 0o664, 0o604, 0o755].map(for_another_group);
        assert_eq!(modes, [0o600, 0o644, 0o600, 0o755]);
    }
}
