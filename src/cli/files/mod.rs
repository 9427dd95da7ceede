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

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;

fn same_file(one: &Metadata, other: &Metadata) -> bool {
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}
