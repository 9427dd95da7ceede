//! Live blocks, which stay open and grow by one segment at each flush.
//!
//! ```text
//! live block = block-header  segment+  00
//! segment    = payload-length  length  checksum  payload
//! ```
//!
//! The header is written before the block's size is known, so its two lengths are only limits.
//!
//! A segment's checksum is the exclusive or of three values:
//!
//! - The CRC of all original bytes of the block so far, which holds the segments to their order.
//! - The payload length. A payload often still decodes with more bytes after it, so otherwise a
//!   damaged length could swallow the next block's header.
//! - The header's checksum, which is the CRC of all earlier blocks. Otherwise the segments of one
//!   block would fit after the header of another.

use crc32fast::Hasher;

use super::fields::{FieldReader, FieldWriter};
use super::record::implied_coding;
use super::{BlockHeader, ParseError, Position};
use crate::bits::{Refusal, checksums_agree};
use crate::method::live::{SegmentDecoder, SegmentEncoder};
use crate::method::{Layer, Method};

/// This byte stands in place of a payload length, and ends a live block.
pub const LIVE_END: u8 = 0;
/// A payload may be this much longer than its segment's original, which the format freezes. Beyond
/// that a stored block is about as short. The bound also keeps an archive's magic from passing for
/// a segment.
const MAX_GROWTH: u64 = 16;
const CHECKSUM_LEN: usize = 4;

/// The header of a live block that has no segment yet. Its lengths and its checksum then grow with
/// each segment, so that they describe the block as it stands.
fn empty_block() -> BlockHeader {
    BlockHeader {
        method: Method::Live,
        layer: Layer::None,
        coding: implied_coding(Method::Live),
        len: 0,
        payload_len: 0,
        checksum: 0,
    }
}

/// All of a segment that stands before its payload.
#[derive(Clone, Copy)]
pub struct SegmentHeader {
    len: usize,
    checksum: u32,
    payload_start: usize,
    /// The length of the header and the payload together.
    pub coded_len: usize,
}

/// How far a live block has come, and how far it may go.
#[derive(Clone, Copy)]
pub struct LiveExtent {
    /// The header as the archive has it.
    pub limits: BlockHeader,
    /// The header that would describe the segments so far, if they were one block with one payload.
    pub reached: BlockHeader,
}

impl SegmentHeader {
    /// The fewest bytes in a segment: two lengths, the checksum, and a payload of one byte.
    pub const MIN_CODED_LEN: usize = 2 + CHECKSUM_LEN + 1;
}

impl LiveExtent {
    pub fn new(limits: BlockHeader) -> Self {
        let reached = empty_block();
        Self { limits, reached }
    }

    /// The header of the next segment, at the front of `bytes`, or `None` at the block's end.
    #[inline(always)]
    pub fn parse_next(&self, bytes: &[u8]) -> Result<Option<SegmentHeader>, ParseError> {
        let mut fields = FieldReader::new(bytes, &[])?;
        let payload_len = fields.varint()?;
        if payload_len == u64::from(LIVE_END) {
            return match self.reached.len {
                0 => Err(ParseError::corrupt("a live block has no segment")),
                _ => Ok(None),
            };
        }
        let len = fields.varint()?;
        let checksum = fields.fixed(CHECKSUM_LEN)? ^ payload_len as u32 ^ self.limits.checksum;
        let payload_start = fields.taken();
        if len == 0 || payload_len > len + MAX_GROWTH {
            return Err(ParseError::corrupt("a segment's lengths do not fit"));
        }
        let coded_len = payload_start as u64 + payload_len;
        if len > self.room() as u64
            || coded_len > (self.limits.payload_len - self.reached.payload_len) as u64
        {
            return Err(ParseError::corrupt("a segment overfills its block"));
        }
        Ok(Some(SegmentHeader {
            len: len as usize,
            checksum,
            payload_start,
            coded_len: coded_len as usize,
        }))
    }

    /// Moves past the whole segments at the front of `bytes` without decoding them, but stops once
    /// they have `enough` original bytes.
    pub fn pass_all(&mut self, mut bytes: &[u8], enough: usize) {
        let start = self.reached.len;
        while self.reached.len - start < enough
            && let Ok(Some(segment)) = self.parse_next(bytes)
            && let Some(rest) = bytes.get(segment.coded_len..)
        {
            self.pass(&segment);
            bytes = rest;
        }
    }

    fn pass(&mut self, segment: &SegmentHeader) {
        self.reached.len += segment.len;
        self.reached.payload_len += segment.coded_len;
        self.reached.checksum = segment.checksum;
    }

    /// How many more original bytes the block may take.
    fn room(&self) -> usize {
        self.limits.len - self.reached.len
    }

    /// The checksum of a next segment with these original bytes.
    fn checksum_with(&self, original: &[u8]) -> u32 {
        let mut hasher = Hasher::new_with_initial(self.reached.checksum);
        hasher.update(original);
        hasher.finalize()
    }
}

/// A segment that is ready to be written. Its checksum still lacks the CRC of the earlier blocks,
/// which only the writer knows.
pub struct CodedSegment {
    pub bytes: Vec<u8>,
    payload_start: usize,
    /// Whether the header of its block must be written before it.
    pub is_first: bool,
    /// Its block, up to its end.
    pub extent: LiveExtent,
}

impl CodedSegment {
    /// The header of its block, if that starts at `position`.
    pub fn block_header(&self, position: Position) -> BlockHeader {
        BlockHeader {
            checksum: position.checksum,
            ..self.extent.limits
        }
    }

    /// Appends it to `out`, for a block that starts at `position`.
    pub fn write(&self, position: Position, out: &mut Vec<u8>) {
        let checksum_start = out.len() + self.payload_start - CHECKSUM_LEN;
        out.extend_from_slice(&self.bytes);
        for (byte, other) in out[checksum_start..]
            .iter_mut()
            .zip(position.checksum.to_le_bytes())
        {
            *byte ^= other;
        }
    }
}

/// Makes the segments of one live block.
pub struct LiveEncoder {
    extent: LiveExtent,
    payloads: SegmentEncoder,
}

impl LiveEncoder {
    /// For a block of at most `max_len` original bytes.
    pub fn new(max_len: usize, level: u8) -> Self {
        let limits = BlockHeader {
            len: max_len,
            payload_len: max_len - 1,
            ..empty_block()
        };
        Self {
            extent: LiveExtent::new(limits),
            payloads: SegmentEncoder::new(max_len, level),
        }
    }

    /// The original bytes of all segments so far.
    pub fn original(&self) -> &[u8] {
        self.payloads.history()
    }

    /// The next segment, or `None` if it does not fit. The block then cannot be continued.
    pub fn append(&mut self, original: &[u8]) -> Option<CodedSegment> {
        if original.len() > self.extent.room() {
            return None;
        }
        let mut payload = self.payloads.encode(original);
        // The range coder leaves out zeros at its end, but a length of 0 would end the block.
        payload.resize(payload.len().max(1), 0);
        let mut bytes = Vec::with_capacity(payload.len() + 2 * 4 + CHECKSUM_LEN);
        let mut fields = FieldWriter::new(&mut bytes, &[]);
        fields.varint(payload.len() as u64);
        fields.varint(original.len() as u64);
        let checksum = self.extent.checksum_with(original);
        fields.fixed(checksum ^ payload.len() as u32, CHECKSUM_LEN);
        bytes.extend_from_slice(&payload);
        // The decoder's own rules tell whether it fits.
        let segment = self.extent.parse_next(&bytes).ok()??;
        let is_first = self.extent.reached.len == 0;
        self.extent.pass(&segment);
        Some(CodedSegment {
            bytes,
            payload_start: segment.payload_start,
            is_first,
            extent: self.extent,
        })
    }
}

/// Decodes and checks the segments of one live block.
pub struct LiveDecoder {
    /// This covers only the segments whose checksums have matched.
    pub extent: LiveExtent,
    payloads: SegmentDecoder,
    /// What is wrong with the next segment. None after it can be decoded.
    pub refusal: Option<Refusal>,
}

impl LiveDecoder {
    pub fn new(limits: BlockHeader) -> Self {
        Self {
            extent: LiveExtent::new(limits),
            payloads: SegmentDecoder::new(limits.len),
            refusal: None,
        }
    }

    /// The original bytes of all segments that have been checked.
    pub fn original(&self) -> &[u8] {
        &self.payloads.history()[..self.extent.reached.len]
    }

    /// Decodes the whole segments at the front of `bytes`, up to the first that is damaged, but
    /// stops once they have `enough` original bytes.
    pub fn decode_all(&mut self, mut bytes: &[u8], enough: usize) {
        let start = self.extent.reached.len;
        while self.refusal.is_none()
            && self.extent.reached.len - start < enough
            && let Ok(Some(segment)) = self.extent.parse_next(bytes)
            && let Some(coded) = bytes.split_off(..segment.coded_len)
        {
            self.refusal = self.decode(&segment, coded).err();
        }
    }

    fn decode(&mut self, segment: &SegmentHeader, coded: &[u8]) -> Result<(), Refusal> {
        self.payloads
            .decode(&coded[segment.payload_start..], segment.len)?;
        let original = &self.payloads.history()[self.extent.reached.len..];
        if !checksums_agree(segment.checksum, self.extent.checksum_with(original)) {
            return Err(Refusal::Corrupt("a segment fails its checksum"));
        }
        self.extent.pass(segment);
        Ok(())
    }
}
