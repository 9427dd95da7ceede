//! A block on its way through a decoder: as it was read, and as it has been decoded.

use std::sync::Arc;

use super::buffers::BufferPool;
use super::error::explain;
use super::live::SharedLiveBlock;
use super::located::Located;
use super::{Dictionary, Error};
use crate::format::{BlockHeader, decode_block};
use crate::machine::buffer::Buffer;

/// A block or a run of segments as it was read, not yet decoded.
pub struct Payload {
    pub block: Located,
    pub(super) bytes: PayloadBytes,
}

pub(super) enum PayloadBytes {
    Own(Buffer<u8>),
    /// A run's segments wait in their live block. The offsets are those of its first segment.
    Queued {
        shared: Arc<SharedLiveBlock>,
        original_offset: u64,
        payload_offset: u64,
    },
}

/// The size of a buffer in which `block` turns from its payload into its bytes, if it can.
fn room_in_place(block: &BlockHeader) -> Option<usize> {
    crate::method::room_in_place(block.method, block.layer, block.len, block.payload_len)
}

impl PayloadBytes {
    /// Room for the payload of `block`. A large buffer is only address space until bytes arrive, so
    /// a forged size costs nothing.
    pub(super) fn awaited(block: &BlockHeader, pool: &BufferPool) -> Self {
        Self::Own(match room_in_place(block) {
            Some(room) => pool.take(block.payload_len, room),
            None => pool.replace(block.payload_len),
        })
    }
}

impl Payload {
    /// If a segment of a run is damaged, the original ends before it, and comes with its error.
    pub fn decode(
        self,
        dictionary: Option<&Dictionary>,
    ) -> Result<(Original, Option<Error>), Error> {
        let mut block = self.block;
        let (bytes, damage) = match self.bytes {
            PayloadBytes::Own(bytes) => {
                let decoded =
                    decode_block(&block.header, bytes, dictionary.map(Dictionary::prepared));
                (decoded.map_err(|fault| explain(fault, block.offset))?, None)
            }
            PayloadBytes::Queued {
                shared,
                original_offset,
                payload_offset,
            } => {
                let start = (block.original_offset - original_offset) as usize;
                let (bytes, damage) = shared.decode(start, block.header.len);
                block.header.len = bytes.len();
                let damage = damage.map(|segment| {
                    explain(segment.refusal, payload_offset + segment.offset as u64)
                });
                (bytes, damage)
            }
        };
        match damage {
            Some(error) if bytes.is_empty() => Err(error),
            _ => Ok((Original { block, bytes }, damage)),
        }
    }
}

/// A block or a run of segments that has been decoded and checked.
pub struct Original {
    pub block: Located,
    pub(super) bytes: Buffer<u8>,
}

impl Original {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.block.header.len]
    }

    /// Gives back the buffer, if it is of the kind that `pool` hands out.
    pub fn recycle(self, pool: &BufferPool) {
        if room_in_place(&self.block.header).is_some() {
            pool.give(self.bytes);
        }
    }
}
