//! Recognising a syntax, and finding the fields of a text. All of it is the encoder's policy.

mod clock;
mod lines;
mod log;
mod markup;
mod nested;
mod regions;
mod scan;
mod sniff;
mod table;

use std::ops::Range;

pub(super) use clock::ClockReader;
use lines::Lines;
use nested::Nested;
pub use regions::{Region, regions};
use scan::Scanner;
pub(super) use scan::{FIELD_LIMIT, Place, Sink};
use table::Table;

use crate::machine::simd::with_simd;

/// A way in which programs write records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// Rows of cells, with a comma, semicolon, tab or bar between them.
    Table,
    /// JSON, or a JSON value on each line.
    Json,
    /// `INSERT` statements.
    Sql,
    /// XML or HTML.
    Markup,
    /// Lines of fixed text with times, numbers and names in it.
    Log,
    /// Lines of `Key: value`.
    Stanzas,
    /// A sorted list, or a number on each line.
    List,
    /// Reads of DNA.
    Fastq,
}

/// A syntax, with all that its parser must know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grammar {
    Table(Table),
    Nested(Nested),
    Markup,
    Log,
    Lines(Lines),
}

impl Grammar {
    pub fn syntax(self) -> Syntax {
        match self {
            Self::Table(_) => Syntax::Table,
            Self::Nested(Nested::Sql) => Syntax::Sql,
            Self::Nested(_) => Syntax::Json,
            Self::Markup => Syntax::Markup,
            Self::Log => Syntax::Log,
            Self::Lines(Lines::Stanzas) => Syntax::Stanzas,
            Self::Lines(Lines::List) => Syntax::List,
            Self::Lines(Lines::Fastq) => Syntax::Fastq,
        }
    }

    pub fn parse(self, bytes: &[u8], Range { start, end }: Range<usize>, sink: &mut impl Sink) {
        match self {
            Self::Table(table) => {
                with_simd!(simd => table.parse(Scanner { simd, bytes, end }, start, sink))
            }
            Self::Nested(nested) => parse_nested(nested, bytes, start..end, 0, sink),
            Self::Markup => {
                with_simd!(simd => markup::parse(Scanner { simd, bytes, end }, start, sink))
            }
            Self::Log => parse_log(bytes, start..end, 0, sink),
            Self::Lines(lines) => {
                with_simd!(simd => lines.parse(Scanner { simd, bytes, end }, start, sink))
            }
        }
    }
}

fn parse_nested(
    nested: Nested,
    bytes: &[u8],
    Range { start, end }: Range<usize>,
    root: u64,
    sink: &mut impl Sink,
) {
    with_simd!(simd => nested.parse(Scanner { simd, bytes, end }, start, root, sink));
}

/// Finds the fields of a log, or of a message in a field of the column `root`.
pub(super) fn parse_log(
    bytes: &[u8],
    Range { start, end }: Range<usize>,
    root: u64,
    sink: &mut impl Sink,
) {
    with_simd!(simd => log::parse(Scanner { simd, bytes, end }, start, root, sink));
}

/// Finds the fields of the JSON in a field of the column `root`.
pub(super) fn parse_quoted_json(
    bytes: &[u8],
    range: Range<usize>,
    root: u64,
    sink: &mut impl Sink,
) {
    parse_nested(Nested::Quoted, bytes, range, root, sink);
}
