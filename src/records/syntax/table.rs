//! Tables: a field is a cell, and its column is its place in the row.

use fearless_simd::Simd;

use super::scan::{FIELD_LIMIT, Place, Scanner, Sink};
use crate::records::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table {
    pub delimiter: u8,
    pub row_end: u8,
    /// The usual number of cells in a row. It keeps unlike tables apart.
    pub width: u32,
    /// Whether quotes are so usual that the skeleton holds them more cheaply than the cells would.
    pub strips_quotes: bool,
    /// The same for a space in front of a cell.
    pub strips_space: bool,
}

/// In a table with too few rows for its width, the places from here on share a column.
const SHARED_FROM: usize = 16;

impl Table {
    #[inline(always)]
    pub fn parse<S: Simd>(self, scan: Scanner<S>, mut at: usize, sink: &mut impl Sink) {
        let table = Place::only(u64::from(self.width) << 8 | u64::from(self.delimiter));
        let width = self.width as usize;
        let is_squat = width > 4 * SHARED_FROM && (scan.end - at) / width < 64 * width;
        let last_index = if is_squat {
            SHARED_FROM
        } else {
            width + SHARED_FROM
        };
        let mut index = 0;
        while at < scan.end && !sink.is_full() {
            let closed = if scan.bytes[at] == b'"' {
                closing_quote(scan, at)
            } else {
                at
            };
            let end = scan.find(closed, [self.delimiter, self.row_end]);
            let ends_row = scan.byte(end) != self.delimiter;
            let cell_end = if ends_row {
                scan.without_return(at, end)
            } else {
                end
            };
            let quotes = usize::from(self.strips_quotes && closed > at && closed + 1 == cell_end);
            sink.field(
                Span::new(at + quotes, cell_end - quotes),
                table.within(index),
            );
            index = if ends_row {
                0
            } else {
                last_index.min(index + 1)
            };
            at = end + 1;
            at += usize::from(self.strips_space && scan.byte(at) == b' ');
        }
    }
}

/// The quote that closes the one at `open`, or that one itself if none does.
#[inline(always)]
fn closing_quote<S: Simd>(scan: Scanner<S>, open: usize) -> usize {
    let near = Scanner {
        end: scan.end.min(open + FIELD_LIMIT),
        ..scan
    };
    let mut at = near.find(open + 1, [b'"']);
    while near.byte(at + 1) == b'"' {
        at = near.find(at + 2, [b'"']);
    }
    if at < near.end { at } else { open }
}
