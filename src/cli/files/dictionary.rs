//! The file that `-D` names. Archives are lost without it, so no run may remove or replace it.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use gz_like::Dictionary;

use super::operands::read_up_to;
use super::{Role, Source};
use crate::cli::args::LoadedDictionary;
use crate::cli::gzip::Gunzip;
use crate::cli::name::Name;

pub fn load_dictionary(path: &Path) -> Result<LoadedDictionary> {
    let (content, file) = read_up_to(path, Dictionary::MAX_SIZE as u64 + 1)?;
    let dictionary = Dictionary::new(&content).with_context(|| Name(path).to_string())?;
    Ok(LoadedDictionary { dictionary, file })
}

/// Judged by the bytes, since the dictionary may have come through a pipe.
pub fn holds_dictionary(source: &Source, role: Role, dictionary: &Dictionary) -> bool {
    let (wanted, mut found) = (dictionary.as_bytes(), Vec::new());
    let content: Box<dyn Read> = match (source.size(), role) {
        (Some(_), Role::Gzip) => Box::new(Gunzip::new(source.reread())),
        (Some(size), _) if size == wanted.len() as u64 => Box::new(source.reread()),
        _ => return false,
    };
    let read = content
        .take(wanted.len() as u64 + 1)
        .read_to_end(&mut found);
    read.is_ok() && found == wanted
}
