//! The bytes that start an archive.

use super::Fault;
use super::fields::{FieldReader, FieldWriter};
use crate::method::Coding;

/// The first bytes of every archive.
pub const MAGIC: [u8; 4] = *b"\x8fGZL";
const VERSION: u8 = 1;

pub fn write_header(coding: &Coding, out: &mut Vec<u8>) {
    let mut fields = FieldWriter::new(out, &MAGIC);
    fields.byte(VERSION);
    fields.coding(coding);
    fields.seal();
}

/// The coding in the header at the front of `bytes`, and the header's length.
pub fn parse_header(bytes: &[u8]) -> Result<(Coding, usize), Fault> {
    let mut fields = FieldReader::new(bytes, &MAGIC)?;
    // Another version may lay out everything after this byte differently, the check included.
    let version = fields.byte()?;
    if version != VERSION {
        return Err(Fault::Unknown("format version", version));
    }
    let coding = fields.coding()?;
    let len = fields.unseal("the header fails its check")?;
    Ok((coding.validate()?, len))
}

/// The name of the other compressor whose files start as `bytes` do.
pub fn foreign_format(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x1f, 0x8b, ..] => Some("gzip"),
        [0xfd, b'7', b'z', b'X', ..] => Some("xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("zstd"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some("bzip2"),
        [b'B', b'Z', b'3', b'v', ..] => Some("bzip3"),
        [0x04, 0x22, 0x4d, 0x18, ..] => Some("lz4"),
        [b'P', b'K', 3, 4, ..] => Some("zip"),
        _ => None,
    }
}
