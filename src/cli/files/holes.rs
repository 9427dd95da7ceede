//! Writing to a new file, with holes in place of long runs of zeros.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// The usual size of a file system's blocks. Only whole ones can be left out.
const PAGE: usize = 4096;

/// The file must be empty at first, and is complete only after [`finish`](Self::finish).
pub struct Content {
    pub file: File,
    pub makes_holes: bool,
    /// Of all that was given to it.
    len: u64,
    /// The zeros at the end of that, which the file does not have yet.
    owed: u64,
}

fn is_zero(page: &[u8]) -> bool {
    *page == [0; PAGE][..page.len()]
}

impl Content {
    pub fn new(file: File) -> Self {
        Self {
            file,
            makes_holes: false,
            len: 0,
            owed: 0,
        }
    }

    /// Gives the file the zeros that it is owed.
    pub fn finish(&mut self) -> io::Result<()> {
        let owed = std::mem::take(&mut self.owed);
        if owed >= PAGE as u64 {
            if self.file.set_len(self.len).is_ok() {
                return self.file.seek(SeekFrom::Start(self.len)).map(drop);
            }
            // Some mounts can only append.
            self.makes_holes = false;
        }
        io::copy(&mut io::repeat(0).take(owed), &mut self.file).map(drop)
    }

    /// Whether `bytes` start with zeros to the end of a page, and for how long their pages are alike
    /// in that.
    fn first_run(&self, bytes: &[u8]) -> (bool, usize) {
        let to_boundary = PAGE - (self.len % PAGE as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let is_hole = is_zero(first);
        let alike = rest
            .chunks(PAGE)
            .take_while(|page| is_zero(page) == is_hole);
        (is_hole, first.len() + alike.map(<[u8]>::len).sum::<usize>())
    }
}

impl Write for Content {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (is_hole, mut len) = if self.makes_holes {
            self.first_run(bytes)
        } else {
            (false, bytes.len())
        };
        if is_hole {
            self.owed += len as u64;
        } else {
            self.finish()?;
            len = self.file.write(&bytes[..len])?;
        }
        self.len += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
