//! The user's files. Nothing outside this module opens, creates, renames or removes one.

mod metadata;
mod names;
mod patient;
mod source;
mod staged;
mod target;
mod verify;

pub use names::{Operand, operands, output_name};
pub use patient::Patient;
pub use source::{Purpose, Source};
pub use staged::Staged;
pub use target::Target;
pub use verify::verify;

use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

fn same_file(one: &Metadata, other: &Metadata) -> bool {
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

/// Such as /dev/stdout. It leads to a regular file when redirected, but is a stream to us: its name
/// must be neither replaced nor removed.
fn names_a_descriptor(path: &Path) -> bool {
    let is_one = |path: &Path| path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd");
    is_one(path) || fs::read_link(path).is_ok_and(|target| is_one(&target))
}
