//! An output's times, access list and read-only attribute. Nobody may read it who could not read its
//! source. It starts out private, and stays so if its access list cannot be set.

use std::fs::{File, FileTimes, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::fs::FileTimesExt;
use std::path::Path;

use super::location::Location;
use super::security::{Inheritance, copy_access_list};
use super::status::set_read_only;
use super::temporary::Temporary;
use super::unless_unsupported;
use crate::cli::os::FileKind;

/// Tries every step, and returns the first failure. `original` is the source as it was before reading.
pub fn copy_attributes(source: &File, original: &Metadata, output: &File) -> io::Result<()> {
    let timed = copy_times(original, output);
    // The output's folder may hand down more access than the source gives.
    let listed = unless_unsupported(copy_access_list(source, output, Inheritance::Blocked));
    let marked = set_read_only(output, original.permissions().readonly());
    timed.and(listed).and(marked)
}

/// Gives the access that a redirection would have given at `location`: that of the file which is there,
/// or else what the folder hands down.
pub fn set_usual_access(output: &File, location: &Location) -> io::Result<()> {
    match location.open_to_read(FileKind::File) {
        Ok(old) => copy_access_list(&old, output, Inheritance::Blocked),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            // An empty file shows what a new one gets.
            let (_name, sample) = Temporary::with_security(location, None)?;
            copy_access_list(&sample, output, Inheritance::Allowed)
        }
        Err(error) => Err(error),
    }
}

/// An access list names groups whose members are not known here, so every file counts as private.
pub fn may_all_read(_file: &Metadata, _path: &Path) -> bool {
    false
}

fn copy_times(original: &Metadata, output: &File) -> io::Result<()> {
    let times = FileTimes::new()
        .set_created(original.created()?)
        .set_accessed(original.accessed()?)
        .set_modified(original.modified()?);
    output.set_times(times)
}
