//! What can go wrong with an archive or a stream.

use std::io;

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
    },
    /// Even one thread would need more memory than it may have.
    #[error("needs {} MiB of memory, but the limit is {} MiB", needed.div_ceil(1 << 20), limit >> 20)]
    #[non_exhaustive]
    Memory {
        /// In bytes.
        needed: u64,
        /// In bytes.
        limit: u64,
    },
    /// The range asked for starts behind the end of the original.
    #[error("the range starts behind the end of the original, which has {len} bytes")]
    #[non_exhaustive]
    RangeOutside {
        /// The original's length.
        len: u64,
    },
}

impl From<Error> for io::Error {
    /// Failures of the reader or writer come back as they were. Any other error is wrapped, and
    /// [`io::Error::downcast`] gets it out again.
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Read(cause) | Error::Write(cause) => return cause,
            Error::Options(_) | Error::RangeOutside { .. } => io::ErrorKind::InvalidInput,
            Error::Truncated => io::ErrorKind::UnexpectedEof,
            Error::Memory { .. } => io::ErrorKind::OutOfMemory,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
