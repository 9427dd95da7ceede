//! The proof that an archive gives its source back, before the source is removed.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::unix::fs::FileExt;

use anyhow::{Context, Result, ensure};
use gz_like::Pipeline;

use super::{Source, Staged};

/// Small enough to stay in the cache between the read and the comparison.
const PIECE: usize = 128 << 10;

/// Decodes what was written and compares it, byte for byte, with a second reading of the source.
pub fn verify(archive: &Staged, source: &Source, pipeline: Pipeline) -> Result<()> {
    let outcome = compare(&archive.file, source, pipeline);
    // If the source has changed, that is the news, and the archive is not to blame.
    outcome.or_else(|error| {
        source.ensure_unchanged()?;
        Err(error).context("verification failed, so the source is kept")
    })
}

fn compare(mut archive: &File, source: &Source, pipeline: Pipeline) -> Result<()> {
    archive.rewind()?;
    let mut comparer = Comparer {
        source: &source.file,
        offset: 0,
        piece: Vec::new(),
    };
    match pipeline.decompress(archive, &mut comparer) {
        Err(gz_like::Error::Write(difference)) => return Err(difference.into()),
        decoded => decoded?,
    };
    let left_over = source.file.read_at(&mut [0], comparer.offset)?;
    ensure!(left_over == 0, "the archive ends before its source does");
    Ok(())
}

/// Accepts only the bytes of `source`.
struct Comparer<'a> {
    source: &'a File,
    offset: u64,
    piece: Vec<u8>,
}

impl Write for Comparer<'_> {
    fn write(&mut self, decoded: &[u8]) -> io::Result<usize> {
        let len = decoded.len().min(PIECE);
        self.piece.resize(len, 0);
        self.source.read_exact_at(&mut self.piece, self.offset)?;
        if self.piece != decoded[..len] {
            return Err(io::Error::other("the archive differs from its source"));
        }
        self.offset += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use gz_like::Options;

    use super::super::{Operand, Purpose};
    use super::*;

    /// Checksums cannot catch these: the archives are sound, but of something else.
    #[test]
    fn only_an_archive_of_the_very_same_bytes_passes() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(b"the only copy").unwrap();
        let operand = Operand {
            path: file.path().to_owned(),
            is_named: true,
        };
        let source = Source::open(&operand, Purpose::default()).unwrap();
        let passes = |original: &str| {
            let mut archive = tempfile::tempfile().unwrap();
            let bytes = gz_like::compress(original.as_bytes(), &Options::new()).unwrap();
            archive.write_all(&bytes).unwrap();
            compare(&archive, &source, Pipeline::new()).is_ok()
        };
        let candidates = [
            "the only copy",
            "the only cope",
            "the only",
            "the only copy!",
            "",
        ];
        assert_eq!(candidates.map(passes), [true, false, false, false, false]);
    }
}
