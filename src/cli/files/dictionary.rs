//! The file that `-D` names. Archives are lost without it, so no run may remove or replace it.

use std::io::Read;
use std::path::Path;

use anyhow::{Result, anyhow};
use gz_like::Dictionary;

use super::{Identity, Operand, Purpose, Source};
use crate::cli::args::Flags;
use crate::cli::name::Name;

#[derive(Clone, Debug)]
pub struct LoadedDictionary {
    pub dictionary: Dictionary,
    identity: Identity,
}

impl LoadedDictionary {
    pub fn read(path: &Path) -> Result<Self> {
        let read = || {
            let source = Source::open(&Operand::named(path), Purpose::default())?;
            let (identity, mut file) = (source.identity(), Vec::new());
            source
                .take(Dictionary::MAX_SIZE as u64 + 1)
                .read_to_end(&mut file)?;
            let dictionary = Dictionary::new(&file)?;
            anyhow::Ok(Self {
                dictionary,
                identity,
            })
        };
        // Flattened, so that what would only skip an operand is an error here.
        read().map_err(|error| anyhow!("{}: {error:#}", Name(path)))
    }

    pub fn is(file: Identity, flags: &Flags) -> bool {
        let loaded = flags.tuning.loaded.as_ref();
        loaded.is_some_and(|loaded| loaded.identity == file)
    }
}
