//! Where a block lies, in the input and in the originals.

use crate::format::BlockHeader;

/// A block whose header has been read, and where it lies.
#[derive(Clone, Copy)]
pub struct Located {
    pub header: BlockHeader,
    /// Where its header starts in the input.
    pub offset: u64,
    pub payload_offset: u64,
    /// Where its bytes start in the originals of all archives, joined.
    pub original_offset: u64,
    /// Whether it is a whole archive in the short form, whose length only decoding confirms.
    pub is_short: bool,
    /// The memory that it takes to decode it. For a run of segments, that is its whole block's.
    pub memory: u64,
    /// The checksum of the dictionary that its archive names.
    pub dictionary: Option<u32>,
}

impl Located {
    /// The memory that it takes to skip its payload.
    pub fn memory_to_skip(&self) -> u64 {
        match self.is_short {
            true => self.memory,
            false => 0,
        }
    }

    /// Where its bytes end in the originals of all archives, joined.
    pub fn original_end(&self) -> u64 {
        self.original_offset + self.header.len as u64
    }
}
