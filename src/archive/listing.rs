//! What the headers of an archive tell, without decoding it.

use std::collections::{BTreeMap, HashSet};
use std::io::{Read, Seek};

use super::input::Input;
use super::reader::{ArchiveReader, Item};
use super::resources::memory_to_decode;
use super::scheduler::Stop;
use super::{Error, Totals};
use crate::coder::{Delta, GroupSizes};
use crate::method::Method;

/// A summary of one or more joined archives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listing {
    /// The sizes of the whole input and of all its originals.
    pub totals: Totals,
    /// How many archives are joined.
    pub archives: u64,
    /// How many blocks each method has coded.
    pub blocks: BTreeMap<Method, u64>,
    /// The different parameters of the archives, in order of appearance; never empty.
    pub parameters: Vec<Parameters>,
    /// The bytes of memory that one thread needs to decompress it.
    pub memory: u64,
}

/// What an archive's header says of its coding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Parameters {
    /// The bits a letter that grouping may lose.
    pub delta: Delta,
    /// The sizes that groups may have.
    pub group_sizes: GroupSizes,
    /// How many recent letters the statistics come from, in the methods that have a window.
    pub window: u32,
}

/// Reads every header in `input` and seeks over the payloads, or reads them where seeking fails.
///
/// ```
/// let archive = gz_like::compress(&[7; 5000], &gz_like::Options::new())?;
/// let listing = gz_like::list(std::io::Cursor::new(archive))?;
/// assert_eq!(listing.totals.original, 5000);
/// # Ok::<(), gz_like::Error>(())
/// ```
///
/// # Errors
/// If the reader fails, or the input is not a complete archive. Damage in a payload goes unseen.
pub fn list(input: impl Read + Seek) -> Result<Listing, Error> {
    let mut reader = ArchiveReader::new(Input::seeking(input, Stop::default()));
    let mut listing = Listing::default();
    let mut seen = HashSet::new();
    while let Some(item) = reader.next()? {
        match item {
            Item::Header(coding) => {
                listing.archives += 1;
                let parameters = Parameters {
                    delta: coding.delta,
                    group_sizes: coding.group_sizes,
                    window: coding.window,
                };
                if seen.insert(parameters) {
                    listing.parameters.push(parameters);
                }
            }
            Item::Block(block) => {
                *listing.blocks.entry(block.header.method).or_default() += 1;
                listing.memory = listing.memory.max(memory_to_decode(&block.header));
                reader.skip_payload(&block)?;
            }
        }
    }
    listing.totals.original = reader.original_len();
    listing.totals.compressed = reader.offset();
    Ok(listing)
}
