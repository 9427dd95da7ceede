//! What can go wrong with an archive or a stream.

use std::io;

use crate::bits::Refusal;
use crate::format::ParseError;

/// Why compressing or decompressing failed. An `offset` counts bytes of the compressed input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range or would have no effect; the text says which.
    #[error("{0}")]
    Options(String),
    /// The input could not be read.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The output could not be written.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The input does not start as an archive does.
    #[error("not in gz-like format")]
    NotAnArchive,
    /// The input was written by the compressor named.
    #[error("in {0} format, not gz-like format")]
    ForeignFormat(&'static str),
    /// The archive uses something that this release does not know.
    #[error("unknown {field} {value} at byte {offset}; a newer gz-like may open it")]
    #[non_exhaustive]
    Unsupported {
        /// Where the header or record starts.
        offset: u64,
        /// The field's name, such as "format version" or "method".
        field: &'static str,
        /// The field's value.
        value: u8,
    },
    /// The input is empty, or ends inside an archive.
    #[error("unexpected end of file: the archive is cut short")]
    Truncated,
    /// The archive is not what an encoder wrote.
    #[error("damaged at byte {offset}: {cause}")]
    #[non_exhaustive]
    Damaged {
        /// Where the damaged header, block or record starts.
        offset: u64,
        /// The rule that it breaks.
        cause: &'static str,
    },
    /// Something other than zeros or another archive follows a complete archive.
    #[error("trailing garbage at byte {offset}")]
    #[non_exhaustive]
    TrailingGarbage {
        /// Where it starts.
        offset: u64,
        /// How many zero bytes lie between the end of the archive and `offset`.
        padding: u64,
    },
    /// Even one thread would need more memory than it may have.
    #[error("needs {} of memory, but the limit is {}", size(*needed, u64::div_ceil), size(*limit, u64::div_euclid))]
    #[non_exhaustive]
    Memory {
        /// The bytes that one thread needs.
        needed: u64,
        /// The bytes that it may have.
        limit: u64,
    },
    /// The range asked for starts after the end of the original.
    #[error("the range starts after the end of the original, which has {len} bytes")]
    #[non_exhaustive]
    RangeOutside {
        /// The original's length.
        len: u64,
    },
    /// The archive was written with a dictionary, and none is given.
    #[error("needs the dictionary {}", needed.map_or("that it was written with".to_owned(), |checksum| format!("{checksum:08x}")))]
    #[non_exhaustive]
    MissingDictionary {
        /// Its checksum, unless the header that names it is lost.
        needed: Option<u32>,
    },
    /// The archive was written with another dictionary than the one given.
    #[error("needs the dictionary {needed:08x}, not {given:08x}")]
    #[non_exhaustive]
    WrongDictionary {
        /// The checksum that the archive names.
        needed: u32,
        /// The checksum of the dictionary given.
        given: u32,
    },
    /// Some bytes are no dictionary, or a damaged one; the text says why.
    #[error("not a sound dictionary: {0}")]
    BadDictionary(&'static str),
    /// There is too little to train a dictionary on.
    #[error(
        "too few samples: training needs {needed} different ones that are not empty, and has {found}"
    )]
    #[non_exhaustive]
    TooFewSamples {
        /// How many there are.
        found: usize,
        /// How many it takes.
        needed: usize,
    },
}

/// `bytes` in a handy unit. A need is rounded up and a limit down, so that they never read alike.
fn size(bytes: u64, round: fn(u64, u64) -> u64) -> String {
    match bytes {
        ..1024 => format!("{bytes} bytes"),
        1024..0x10_0000 => format!("{} KiB", round(bytes, 1 << 10)),
        _ => format!("{} MiB", round(bytes, 1 << 20)),
    }
}

/// The public error for the header, record or block at `offset`.
pub(super) fn explain(fault: impl Into<ParseError>, offset: u64) -> Error {
    let damaged = |cause| Error::Damaged { offset, cause };
    match fault.into() {
        ParseError::Incomplete => Error::Truncated,
        ParseError::NoMarker => damaged("neither a block nor the end record starts here"),
        ParseError::Refused(Refusal::Corrupt(cause)) => damaged(cause),
        ParseError::Refused(Refusal::Unknown(field, value)) => Error::Unsupported {
            offset,
            field,
            value,
        },
    }
}

impl From<Error> for io::Error {
    /// Failures of the reader or writer come back as they were. Any other error is wrapped, and
    /// [`io::Error::downcast`] gets it out again.
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(cause) | Error::Write(cause) => return cause,
            Error::Options(_) | Error::RangeOutside { .. } | Error::TooFewSamples { .. } => {
                io::ErrorKind::InvalidInput
            }
            Error::Truncated => io::ErrorKind::UnexpectedEof,
            Error::Memory { .. } => io::ErrorKind::OutOfMemory,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
