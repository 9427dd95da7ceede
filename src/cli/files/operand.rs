//! One of the files that a run is about.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::name::is_dash;

pub struct Operand {
    pub path: PathBuf,
    /// Named by the user, not found by `-r`.
    pub is_named: bool,
}

impl Operand {
    pub fn named(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            is_named: true,
        }
    }

    pub fn is_stdin(&self) -> bool {
        is_dash(&self.path)
    }

    /// `None` for a stream.
    pub fn size(&self) -> Option<u64> {
        let path = if self.is_stdin() {
            Path::new("/dev/stdin")
        } else {
            &self.path
        };
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => Some(metadata.len()),
            Ok(metadata) if !metadata.is_dir() => None,
            _ => Some(0),
        }
    }
}
