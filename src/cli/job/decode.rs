//! Decoding an input by what its first bytes say that it is.

use std::io::{self, Read, Write};

use gz_like::{Error, MAGIC, Pipeline, Totals};

use super::replay::Replayable;
use crate::cli::gzip::{self, Gunzip, GzipError};

/// Twice the most that a decoder reads beyond the end of an archive, which it does after a live block.
const MAX_READ_AHEAD: usize = 2 << 20;
const COPY_BUFFER_LEN: usize = 128 << 10;

/// What becomes of an input that is not one of our archives.
#[derive(Clone, Copy)]
pub struct Formats {
    /// If not, a gzip file counts as `other`.
    pub decodes_gzip: bool,
    pub other: OtherData,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OtherData {
    Refuse,
    /// As `zcat -f` does, for scripts that read files which may or may not be compressed.
    /// Other data after an archive is copied too.
    Copy,
    /// Copies it, unless another compressor wrote it.
    CopyIfPlain,
}

/// What decoding an input has come to.
#[derive(Default)]
pub struct DecodeOutcome {
    /// This is `None` if any of the input was copied through.
    pub totals: Option<Totals>,
    /// It says where other data starts after a gzip file's last member, if that data was left out.
    pub garbage: Option<GzipError>,
}

pub fn decode(
    pipeline: Pipeline,
    mut input: impl Read + Send,
    output: &mut (dyn Write + Send),
    formats: Formats,
) -> Result<DecodeOutcome, Error> {
    let start = read_start(&mut input).map_err(Error::Read)?;
    // An input that has ended is not read again, since a terminal would wait for a second end.
    let has_ended = start.len() < MAGIC.len();
    let rest = input.take(if has_ended { 0 } else { u64::MAX });
    let input = start.as_slice().chain(rest);
    let is_gzip = formats.decodes_gzip && start.starts_with(&gzip::MAGIC);
    let copies_all = match formats.other {
        _ if is_gzip || start == MAGIC => false,
        OtherData::Refuse => false,
        OtherData::Copy => true,
        OtherData::CopyIfPlain => !is_foreign(&start),
    };
    if copies_all {
        return copy(input, output, &mut 0).map(|()| DecodeOutcome::default());
    }

    let copies_rest = formats.other == OtherData::Copy;
    let mut input = Replayable::new(input, if copies_rest { MAX_READ_AHEAD } else { 0 });
    let outcome = if is_gzip {
        gunzip(&mut input, output)
    } else {
        let totals = pipeline.decompress(&mut input, &mut *output);
        totals.map(|totals| DecodeOutcome {
            totals: Some(totals),
            garbage: None,
        })
    };
    if let Err(Error::TrailingGarbage {
        offset, padding, ..
    })
    | Ok(DecodeOutcome {
        garbage: Some(GzipError::TrailingGarbage { offset, padding }),
        ..
    }) = outcome
        && copies_rest
        && let Some(rest) = input.replay_from(offset)
    {
        let rest = io::repeat(0).take(padding).chain(rest);
        return copy(rest, output, &mut 0).map(|()| DecodeOutcome::default());
    }
    outcome
}

/// The first bytes, which tell the format. It waits for no more of a pipe than it must.
fn read_start(input: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    input.take(MAGIC.len() as u64).read_to_end(&mut start)?;
    // Only the next byte tells an lzip file from a text about lzip.
    if start == b"LZIP" {
        input.take(1).read_to_end(&mut start)?;
    }
    Ok(start)
}

fn gunzip(input: impl Read, output: &mut dyn Write) -> Result<DecodeOutcome, Error> {
    let (mut members, mut totals) = (Gunzip::new(input), Totals::default());
    let garbage = match copy(&mut members, output, &mut totals.original) {
        Ok(()) => None,
        Err(Error::Read(cause)) => match cause.downcast() {
            Ok(garbage @ GzipError::TrailingGarbage { .. }) => Some(garbage),
            Ok(error) => return Err(Error::Read(io::Error::other(error))),
            Err(cause) => return Err(Error::Read(cause)),
        },
        Err(error) => return Err(error),
    };
    totals.compressed = members.compressed_len();
    Ok(DecodeOutcome {
        totals: Some(totals),
        garbage,
    })
}

fn is_foreign(start: &[u8]) -> bool {
    matches!(
        gz_like::list(io::Cursor::new(start)),
        Err(Error::ForeignFormat(_))
    )
}

/// Adds the bytes that it writes to `copied`. `io::copy` would not say which side had failed.
fn copy(mut input: impl Read, output: &mut dyn Write, copied: &mut u64) -> Result<(), Error> {
    let mut piece = vec![0; COPY_BUFFER_LEN];
    loop {
        match input.read(&mut piece) {
            Ok(0) => return Ok(()),
            Ok(len) => {
                output.write_all(&piece[..len]).map_err(Error::Write)?;
                *copied += len as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
}
