//! Which files a run is about, and what their outputs are called.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Result, anyhow};
use walkdir::WalkDir;

use crate::cli::args::{DEFAULT_SUFFIX, Flags};
use crate::cli::console::{Console, Name, skip};

pub struct Operand {
    pub path: PathBuf,
    /// Named by the user, not found by `-r`.
    pub is_named: bool,
}

impl Operand {
    pub fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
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

/// Folders are walked before any work starts, so that no output is taken for an input.
pub fn operands(flags: &Flags, decoding: bool, console: &Console) -> Vec<Operand> {
    let mut operands = Vec::new();
    for path in &flags.files {
        let mut operand = Operand {
            path: path.clone(),
            is_named: true,
        };
        if !operand.is_stdin() {
            if flags.recursive && path.symlink_metadata().is_ok_and(|found| found.is_dir()) {
                walk(path, flags, decoding, console, &mut operands);
                continue;
            }
            if decoding && let Some(archive) = archive_meant_by(path, flags) {
                operand.path = archive;
            }
        }
        operands.push(operand);
    }
    operands
}

fn walk(root: &Path, flags: &Flags, decoding: bool, console: &Console, found: &mut Vec<Operand>) {
    for entry in WalkDir::new(root).sort_by_file_name() {
        match entry {
            Ok(entry) => {
                let is_archive = without_suffix(entry.path(), flags).is_some();
                if entry.file_type().is_file() && is_archive == decoding {
                    found.push(Operand {
                        path: entry.into_path(),
                        is_named: false,
                    });
                }
            }
            Err(error) => {
                let cause = error
                    .io_error()
                    .map_or(error.to_string(), io::Error::to_string);
                console.fail(&anyhow!("{}: {cause}", Name(error.path().unwrap_or(root))));
            }
        }
    }
}

/// As in gzip, the usual suffix is known even where `-S` gives another.
fn suffixes(flags: &Flags) -> [&OsStr; 2] {
    [&flags.suffix, OsStr::new(DEFAULT_SUFFIX)]
}

fn with_suffix(path: &Path, suffix: &OsStr) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn without_suffix(path: &Path, flags: &Flags) -> Option<PathBuf> {
    let name = path.file_name()?.as_bytes();
    let stem = suffixes(flags)
        .into_iter()
        .find_map(|suffix| name.strip_suffix(suffix.as_bytes()))?;
    (!stem.is_empty()).then(|| path.with_file_name(OsStr::from_bytes(stem)))
}

/// FILE.gzl, if that exists and FILE does not.
fn archive_meant_by(path: &Path, flags: &Flags) -> Option<PathBuf> {
    let exists = |path: &Path| path.symlink_metadata().is_ok();
    if without_suffix(path, flags).is_some() || exists(path) {
        return None;
    }
    let candidates = suffixes(flags).map(|suffix| with_suffix(path, suffix));
    candidates.into_iter().find(|archive| exists(archive))
}

pub fn output_name(source: &Path, flags: &Flags, decoding: bool) -> Result<PathBuf> {
    match (without_suffix(source, flags), decoding) {
        (Some(original), true) => Ok(original),
        (None, true) => skip!(
            "does not end in {}, skipped; use -S, -o or -c",
            flags.suffix.display()
        ),
        (Some(_), false) if !flags.force => {
            skip!("already has the suffix, skipped; use -f to compress it again")
        }
        (_, false) => Ok(with_suffix(source, &flags.suffix)),
    }
}
