//! The caller's choices, and the check that they make sense together.

use std::ops::RangeInclusive;

use super::resources::memory_to_encode;
use super::{Dictionary, Error, cuts};
use crate::coder::{Delta, GroupSizes};
use crate::format::{BlockHeader, Header, encode_blocks};
use crate::method::{
    Alphabet, Coding, DEFAULT_LEVEL, LEVELS, MAX_BLOCK_SIZE, Method, Settings, WINDOWS,
    default_block_size,
};

const BLOCK_SIZES: RangeInclusive<usize> = 4 << 10..=MAX_BLOCK_SIZE;
/// The window that the header states for a method that has none.
const UNUSED_WINDOW: u32 = 1 << 15;
/// An input below this size is coded so soon that a deeper search for matches goes unnoticed.
const SMALL_INPUT: usize = 1 << 20;

/// Everything that decides the bytes of an archive. Decoding needs none of it but the dictionary.
///
/// ```
/// use gz_like::{Method, Options, coder::Delta};
///
/// let options = Options::new().level(7).delta(Delta::new(0.01)?);
/// assert!(options.check().is_ok());
/// // Level 7 is not one of the Huffman method's.
/// assert!(options.method(Method::Huffman).check().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    level: Option<u8>,
    method: Option<Method>,
    alphabet: Alphabet,
    delta: Delta,
    group_sizes: GroupSizes,
    window: Option<u32>,
    block_size: Option<usize>,
    rsyncable: bool,
    dictionary: Option<Dictionary>,
}

/// Checked options, with every default filled in.
pub(super) struct CheckedOptions {
    pub settings: Settings,
    pub block_size: usize,
    /// Whether a full block ends where [`cuts::block_len`] says.
    pub rsyncable: bool,
    dictionary: Option<Dictionary>,
}

impl CheckedOptions {
    pub fn header(&self) -> Header {
        Header {
            coding: self.settings.coding,
            dictionary: self.dictionary.as_ref().map(Dictionary::checksum),
        }
    }

    /// Whether the caller has asked for no method and no alphabet.
    pub fn leaves_method_open(&self) -> bool {
        self.settings.may_switch && self.settings.alphabet == Alphabet::Auto
    }

    /// The memory that one thread needs to compress `len` bytes.
    pub fn memory_for(&self, len: usize) -> u64 {
        let index = |dictionary: &Dictionary| dictionary.prepared().index_memory();
        memory_to_encode(self.settings.method, len) + self.dictionary.as_ref().map_or(0, index)
    }

    /// Codes `bytes` in place, as [`encode_blocks`] does.
    pub fn encode(&self, bytes: &mut [u8]) -> Vec<BlockHeader> {
        let dictionary = self.dictionary.as_ref().map(Dictionary::prepared);
        // A full block is likely to be one of many.
        let is_small = bytes.len() < self.block_size.min(SMALL_INPUT);
        encode_blocks(
            bytes,
            &Settings {
                is_small,
                ..self.settings
            },
            dictionary,
        )
    }
}

impl Options {
    /// The defaults: level 6, with the alphabet chosen for each block.
    pub fn new() -> Self {
        Self::default()
    }

    /// The level, from 1, the fastest, to 9, the smallest. A level implies its method, though from 6
    /// on a block may get another one that suits it better.
    pub fn level(mut self, level: u8) -> Self {
        self.level = Some(level);
        self
    }

    /// How all blocks are coded. If a level is set too, it must be one of this method's.
    pub fn method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// What the letters are.
    pub fn alphabet(mut self, alphabet: Alphabet) -> Self {
        self.alphabet = alphabet;
        self
    }

    /// The bits a letter that grouping may lose.
    pub fn delta(mut self, delta: Delta) -> Self {
        self.delta = delta;
        self
    }

    /// The sizes that groups may have. The Huffman method takes only powers of two.
    pub fn group_sizes(mut self, group_sizes: GroupSizes) -> Self {
        self.group_sizes = group_sizes;
        self
    }

    /// How many recent letters the statistics come from: 16 to 2^20. The Huffman method has none.
    pub fn window(mut self, letters: u32) -> Self {
        self.window = Some(letters);
        self
    }

    /// The most original bytes in a block: 4 KiB to 64 MiB. The default depends on the level.
    pub fn block_size(mut self, bytes: usize) -> Self {
        self.block_size = Some(bytes);
        self
    }

    /// Ends blocks where the content says, so that after a small edit most of the archive stays the
    /// same. A block then has from two fifths of the block size to all of it, and the block size is
    /// 2.5 MiB unless it is set.
    pub fn rsyncable(mut self, rsyncable: bool) -> Self {
        self.rsyncable = rsyncable;
        self
    }

    /// Codes blocks of up to 256 KiB with `dictionary` where that makes them smaller. It then takes
    /// the same one to decode the archive. No method or alphabet may be set beside it.
    pub fn dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.dictionary = Some(dictionary.clone());
        self
    }

    /// Checks the options now, as everything that takes them will.
    ///
    /// # Errors
    /// [`Error::Options`] if one is out of range, contradicts another, or would have no effect.
    pub fn check(&self) -> Result<(), Error> {
        self.checked().map(drop)
    }

    pub(super) fn checked(&self) -> Result<CheckedOptions, Error> {
        require(self.method != Some(Method::Trained), || {
            "the trained method cannot be asked for; give a dictionary".to_owned()
        })?;
        require(self.method != Some(Method::Live), || {
            "the live method cannot be asked for; short flushes get it by themselves".to_owned()
        })?;
        require(
            self.dictionary.is_none() || self.method.is_none() && self.alphabet == Alphabet::Auto,
            || "a dictionary goes with a level, not with a method or an alphabet".to_owned(),
        )?;
        let (method, level) = self.method_and_level()?;
        let window = self.window.or(method.default_window());
        let window = window.unwrap_or(UNUSED_WINDOW);
        let block_size = self.block_size.unwrap_or(if self.rsyncable {
            cuts::DEFAULT_BLOCK_SIZE
        } else {
            default_block_size(level)
        });
        require(WINDOWS.contains(&window), || {
            let (min, max) = WINDOWS.into_inner();
            format!("the window must be from {min} to {max} letters")
        })?;
        require(BLOCK_SIZES.contains(&block_size), || {
            let (min, max) = (BLOCK_SIZES.start() >> 10, BLOCK_SIZES.end() >> 20);
            format!("the block size must be from {min}K to {max}M")
        })?;
        require(
            self.window.is_none() || method.default_window().is_some(),
            || format!("{} has no window", describe(method)),
        )?;
        require(
            method != Method::Huffman || self.group_sizes == GroupSizes::PowersOfTwo,
            || format!("{} takes only power-of-two group sizes", describe(method)),
        )?;
        let coding = Coding {
            delta: self.delta,
            group_sizes: self.group_sizes,
            window,
        };
        let settings = Settings {
            method,
            level,
            may_switch: self.method.is_none(),
            is_small: false,
            alphabet: self.alphabet,
            coding,
        };
        Ok(CheckedOptions {
            settings,
            block_size,
            rsyncable: self.rsyncable,
            dictionary: self.dictionary.clone(),
        })
    }

    fn method_and_level(&self) -> Result<(Method, u8), Error> {
        let Some(level) = self.level else {
            let method = self.method.unwrap_or(Method::of_level(DEFAULT_LEVEL));
            return Ok((method, method.default_level()));
        };
        require(LEVELS.contains(&level), || {
            let (min, max) = LEVELS.into_inner();
            format!("the level must be from {min} to {max}")
        })?;
        let method = self.method.unwrap_or(Method::of_level(level));
        require(method == Method::of_level(level), || {
            format!("level {level} contradicts {}", describe(method))
        })?;
        Ok((method, level))
    }
}

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Result<(), Error> {
    holds
        .then_some(())
        .ok_or_else(|| Error::Options(complaint()))
}

/// Names a method for a message, such as "the huffman method (levels 1 to 3)".
fn describe(method: Method) -> String {
    let name = format!("{method:?}").to_lowercase();
    let mut levels = LEVELS.filter(|&level| Method::of_level(level) == method);
    match (levels.next(), levels.next_back()) {
        (Some(first), Some(last)) => format!("the {name} method (levels {first} to {last})"),
        (Some(only), None) => format!("the {name} method (level {only})"),
        (None, _) => format!("the {name} method (no levels)"),
    }
}
