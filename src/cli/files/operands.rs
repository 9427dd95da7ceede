//! Which files a run is about.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::names::{Role, suffixes, with_suffix, without_suffix};
use super::operand::Operand;
use super::{Purpose, Source};
use crate::cli::args::Flags;
use crate::cli::console::Console;
use crate::cli::name::Name;
use crate::cli::os::{self, FileKind, Folder, Location};

fn kind_of(path: &Path) -> Option<FileKind> {
    Some(Location::of(path).ok()?.entry().ok()?.kind)
}

/// Whether there is something of this name that a run with these flags would work on.
pub fn is_there(path: &Path, flags: &Flags) -> bool {
    kind_of(path).is_some_and(|kind| kind != FileKind::Folder || flags.recursive)
}

/// The files that a run works on.
#[derive(Default)]
pub struct FoundFiles {
    pub operands: Vec<Operand>,
    /// How many gzip files `-r` has passed over.
    pub gzip_files: usize,
}

pub fn operands(flags: &Flags, role: Role, console: &Console) -> Vec<Operand> {
    find(flags, role, console).operands
}

/// Folders are walked before any work starts, so that no output is taken for an input.
pub fn find(flags: &Flags, role: Role, console: &Console) -> FoundFiles {
    let mut found = FoundFiles::default();
    for path in &flags.files {
        let mut operand = Operand::named(path);
        if !operand.is_stdin() {
            if flags.recursive && kind_of(path) == Some(FileKind::Folder) {
                walk(path, console, |path| {
                    if role.suits(&path, flags) {
                        let is_named = false;
                        found.operands.push(Operand { path, is_named });
                    } else if Role::Gzip.suits(&path, flags) {
                        found.gzip_files += 1;
                    }
                });
                continue;
            }
            if role == Role::Archive
                && let Some(archive) = archive_meant_by(path, flags)
            {
                operand.path = archive;
            }
        }
        found.operands.push(operand);
    }
    found
}

/// Visits the regular files depth first and by name. One folder is open at a time, so that no depth
/// is too much.
fn walk(root: &Path, console: &Console, mut visit: impl FnMut(PathBuf)) {
    let mut waiting = vec![(root.to_owned(), FileKind::Folder)];
    while let Some((path, kind)) = waiting.pop() {
        if kind == FileKind::Folder {
            let entries = Folder::open(&path).and_then(|folder| folder.entries());
            let entries = console.settle(&path, entries.map_err(Into::into));
            let last_first = entries.into_iter().flatten().rev();
            waiting.extend(last_first.map(|entry| (path.join(entry.name), entry.kind)));
        } else if kind == FileKind::File {
            visit(path);
        }
    }
}

/// Given FILE, this returns FILE.gzl if that exists and FILE does not.
fn archive_meant_by(path: &Path, flags: &Flags) -> Option<PathBuf> {
    if without_suffix(path, flags).is_some() || kind_of(path).is_some() {
        return None;
    }
    let candidates = suffixes(flags).map(|suffix| with_suffix(path, suffix));
    candidates
        .into_iter()
        .find(|archive| kind_of(archive).is_some())
}

/// All of a file that a flag names, or of standard input for `-`.
pub fn read_whole(path: &Path) -> Result<Vec<u8>> {
    Ok(read_up_to(path, u64::MAX)?.0)
}

/// The same for its first `max_len` bytes. The file is returned too, still open.
pub(super) fn read_up_to(path: &Path, max_len: u64) -> Result<(Vec<u8>, Source)> {
    let read = || {
        let mut source = Source::open(&Operand::named(path), Purpose::default())?;
        let mut content = Vec::new();
        source.by_ref().take(max_len).read_to_end(&mut content)?;
        anyhow::Ok((content, source))
    };
    // The error is made anew from its text, so that a mere warning counts as a failure here.
    read()
        .map_err(|error| anyhow::anyhow!("{error:#}"))
        .with_context(|| Name(path).to_string())
}

/// The names in `list`, each of which ends with `separator`. Among them, `-` is a file.
pub fn listed_in(list: &Path, separator: u8) -> Result<Vec<PathBuf>> {
    let content = os::decode_list(read_whole(list)?);
    ensure!(
        separator == 0 || !content.contains(&0),
        "{}: holds zero bytes; use --files0-from",
        Name(list)
    );
    let names = content.split(|&byte| byte == separator);
    let path = |name: &[u8]| os::name_from_bytes(if name == b"-" { b"./-" } else { name }).into();
    Ok(names.filter(|name| !name.is_empty()).map(path).collect())
}
