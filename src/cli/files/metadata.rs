//! An output's owner, mode and times. Nobody may read it who could not read its source.

use std::fs::{File, FileTimes, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use rustix::fs::Mode;
use rustix::process::umask;

use super::Source;

pub fn copy(source: &Source, output: &File) -> io::Result<()> {
    let original = &source.metadata;
    let times = FileTimes::new()
        .set_accessed(original.accessed()?)
        .set_modified(original.modified()?);
    output.set_times(times)?;
    // Only root can give a file away, and others can choose only among their own groups.
    let group = Some(original.gid());
    let has_group =
        fchown(output, Some(original.uid()), group).is_ok() || fchown(output, None, group).is_ok();
    let mode = original.mode() & 0o777;
    let mode = if !copy_access_list(&source.file, output, has_group) {
        mode & 0o700
    } else if has_group {
        mode
    } else {
        for_another_group(mode)
    };
    output.set_permissions(Permissions::from_mode(mode))
}

/// People move between "group" and "others", so each class gets only what both had.
fn for_another_group(mode: u32) -> u32 {
    let shared = mode >> 3 & mode & 0o7;
    mode & 0o700 | shared << 3 | shared
}

/// False if the output's list could not be made the same as the source's. Under a list the mode's
/// group bits are only a mask, and a new file may have inherited a list from its folder.
#[cfg(target_os = "linux")]
fn copy_access_list(source: &File, output: &File, has_group: bool) -> bool {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const NAME: &str = "system.posix_acl_access";
    let mut list = [0; 4096];
    match fgetxattr(source, NAME, &mut list) {
        Ok(len) => has_group && fsetxattr(output, NAME, &list[..len], XattrFlags::empty()).is_ok(),
        Err(Errno::NODATA | Errno::NOTSUP) => {
            matches!(
                fremovexattr(output, NAME),
                Ok(()) | Err(Errno::NODATA | Errno::NOTSUP)
            )
        }
        Err(_) => false,
    }
}

#[cfg(not(target_os = "linux"))]
fn copy_access_list(_source: &File, _output: &File, _has_group: bool) -> bool {
    true
}

/// The mode that a shell's redirection would have given.
pub fn set_usual_mode(output: &File) -> io::Result<()> {
    // The mask can be read only by setting it.
    let mask = umask(Mode::RWXG | Mode::RWXO);
    umask(mask);
    Ok(rustix::fs::fchmod(
        output,
        Mode::from_raw_mode(0o666) - mask,
    )?)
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
