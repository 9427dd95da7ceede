//! From a layout back to the bytes of its block.
//!
//! Each kind of column has a small function of its own, and entries are lent and not returned.
//! Inlined into one loop, they take twice the instructions, mostly to spill registers.

mod column;
mod digits;
mod latest;
mod numbers;
mod print;
mod reader;
mod shapes;
mod strings;

use self::column::ColumnReader;
use self::latest::Latest;
use self::print::SPARE;
use self::reader::Reader;
use self::strings::Strings;
use super::layout::{Column, FIRST_NAMED_COLUMN, NEXT_COLUMN, NO_COLUMN, Sequence};
use super::shape::FIRST_KEPT_STRING;
use super::span::Span;
use crate::bits::{Corrupt, ensure};
use crate::machine::buffer::Buffer;

#[derive(Clone, Copy)]
struct Piece {
    text: Span,
    /// Behind the last column if no value follows.
    column: u32,
}

impl Default for Piece {
    fn default() -> Self {
        Self {
            text: Span::default(),
            column: u32::MAX,
        }
    }
}

/// The columns of the new pieces.
struct Links<'a> {
    letters: std::slice::Iter<'a, u16>,
    columns: usize,
    named: usize,
}

impl Links<'_> {
    fn next_column(&mut self) -> Result<u16, Corrupt> {
        const BAD_LINK: &str = "a piece has no column";
        match *self.letters.next().ok_or(Corrupt(BAD_LINK))? {
            NO_COLUMN => Ok(u16::MAX),
            NEXT_COLUMN => {
                ensure(self.named < self.columns, BAD_LINK)?;
                self.named += 1;
                Ok(self.named as u16 - 1)
            }
            link => {
                ensure(
                    usize::from(link - FIRST_NAMED_COLUMN) < self.named,
                    BAD_LINK,
                )?;
                Ok(link - FIRST_NAMED_COLUMN)
            }
        }
    }
}

/// A sequence as it is decoded.
type Decoded = Sequence<Buffer<u16>>;

/// The `len` bytes that the parts of a layout stand for. They have the lengths that its table states.
pub fn join(
    columns: &[Column],
    texts: Vec<Vec<u8>>,
    sequences: &[Decoded],
    len: usize,
) -> Result<Buffer<u8>, Corrupt> {
    let mut strings = Strings::new(texts);
    let [skeleton, links, of_columns @ ..] = sequences else {
        unreachable!("the table lists every sequence");
    };
    let mut pieces = Reader::<Piece, FIRST_KEPT_STRING>::new(Some(skeleton));
    let mut links = Links {
        letters: links.letters.iter(),
        columns: columns.len(),
        named: 0,
    };
    let latest = Latest::of_columns(columns.len());
    let mut columns = ColumnReader::all(columns, of_columns, &latest);
    let mut joined = Buffer::zeroed(len + SPARE);
    let (out, mut at) = (&mut joined[..], 0);
    while !pieces.is_read() {
        let piece = pieces.string(|| {
            Ok(Piece {
                column: links.next_column()?.into(),
                text: strings.next(0)?,
            })
        })?;
        at = print::copy(out, at, &strings.bytes, piece.text)?;
        if let Some(column) = columns.get_mut(piece.column as usize) {
            at = column.print(out, at, &mut strings)?;
        }
    }
    ensure(at as usize == len, "the records do not fill their block")?;
    ensure(
        links.letters.len() == 0 && columns.iter().all(ColumnReader::is_read),
        "a sequence has letters left over",
    )?;
    strings.finish()?;
    joined.truncate(len);
    Ok(joined)
}
