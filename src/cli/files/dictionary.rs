//! The file that `-D` names. Archives are lost without it, so no run may remove or replace it.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use gz_like::Dictionary;

use super::operands::read_up_to;
use super::{Identity, Source};
use crate::cli::args::Flags;
use crate::cli::name::Name;

#[derive(Clone, Debug)]
pub struct LoadedDictionary {
    pub dictionary: Dictionary,
    identity: Identity,
}

impl LoadedDictionary {
    pub fn read(path: &Path) -> Result<Self> {
        let (file, identity) = read_up_to(path, Dictionary::MAX_SIZE as u64 + 1)?;
        let dictionary = Dictionary::new(&file).with_context(|| Name(path).to_string())?;
        Ok(Self {
            dictionary,
            identity,
        })
    }

    /// Judged by the bytes, since the dictionary may have come through a pipe.
    pub fn is_in(source: &Source, flags: &Flags) -> bool {
        flags.tuning.loaded.as_ref().is_some_and(|loaded| {
            let (wanted, mut found) = (loaded.dictionary.as_bytes(), Vec::new());
            source.size() == Some(wanted.len() as u64)
                && source
                    .reread()
                    .take(wanted.len() as u64)
                    .read_to_end(&mut found)
                    .is_ok()
                && found == wanted
        })
    }

    pub fn is(file: Identity, flags: &Flags) -> bool {
        let loaded = flags.tuning.loaded.as_ref();
        loaded.is_some_and(|loaded| loaded.identity == file)
    }
}
