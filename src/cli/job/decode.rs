//! Decoding an input by what its first bytes say that it is.

use std::io::{self, Read, Write};

use gz_like::{Error, MAGIC, Pipeline, Totals};

use crate::cli::gzip::{self, Gunzip};

/// What becomes of an input that is not one of our archives.
#[derive(Clone, Copy)]
pub struct Formats {
    /// If not, a gzip file counts as `other`.
    pub decodes_gzip: bool,
    pub other: Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Other {
    Refuse,
    /// As `zcat -f` does, for scripts that read files which may or may not be compressed.
    Copy,
    /// Copies it, unless another compressor wrote it.
    CopyIfPlain,
}

/// `None` if the input was copied through.
pub fn decode(
    pipeline: Pipeline,
    mut input: impl Read + Send,
    output: &mut (dyn Write + Send),
    formats: Formats,
) -> Result<Option<Totals>, Error> {
    let mut start = Vec::new();
    let mut first_bytes = input.by_ref().take(MAGIC.len() as u64);
    first_bytes.read_to_end(&mut start).map_err(Error::Read)?;
    // A terminal would wait for a second end.
    let rest = input.take(if start.len() < MAGIC.len() {
        0
    } else {
        u64::MAX
    });
    let input = start.as_slice().chain(rest);
    if formats.decodes_gzip && start.starts_with(&gzip::MAGIC) {
        let mut members = Gunzip::new(input);
        let mut totals = Totals::default();
        totals.original = copy(&mut members, output)?;
        totals.compressed = members.compressed_len();
        return Ok(Some(totals));
    }
    let copies = start != MAGIC
        && match formats.other {
            Other::Refuse => false,
            Other::Copy => true,
            Other::CopyIfPlain => !is_foreign(&start),
        };
    if copies {
        copy(input, output).map(|_| None)
    } else {
        pipeline.decompress(input, output).map(Some)
    }
}

fn is_foreign(start: &[u8]) -> bool {
    matches!(
        gz_like::list(io::Cursor::new(start)),
        Err(Error::ForeignFormat(_))
    )
}

/// `io::copy` would not say which side had failed.
fn copy(mut input: impl Read, output: &mut dyn Write) -> Result<u64, Error> {
    let (mut piece, mut copied) = (vec![0; 128 << 10], 0);
    loop {
        match input.read(&mut piece) {
            Ok(0) => return Ok(copied),
            Ok(len) => {
                output.write_all(&piece[..len]).map_err(Error::Write)?;
                copied += len as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
}
