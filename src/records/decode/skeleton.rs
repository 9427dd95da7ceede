//! Reads the skeleton a batch at a time, and finds each field's piece and column.

use std::hint::select_unpredictable;

use super::Decoded;
use super::batch::{Fields, bounded};
use super::letters::{TableState, TemplateReader};
use super::strings::Requests;
use super::templates::Template;
use crate::bits::{Corrupt, ensure};
use crate::machine::simd::with_simd;
use crate::records::layout::{FIRST_NAMED_COLUMN, NEXT_COLUMN, NO_COLUMN};

/// The columns of the new pieces.
struct Links<'a> {
    unread: std::slice::Iter<'a, u16>,
    columns: u16,
    /// How many columns have been named.
    named: u16,
}

impl Links<'_> {
    /// A piece that no value follows gets the column after the last one, whose values are empty.
    fn next_column(&mut self) -> Result<u16, Corrupt> {
        const BAD_LINK: &str = "a piece has no column";
        match *self.unread.next().ok_or(Corrupt(BAD_LINK))? {
            NO_COLUMN => Ok(self.columns),
            NEXT_COLUMN => {
                ensure(self.named < self.columns, BAD_LINK)?;
                self.named += 1;
                Ok(self.named - 1)
            }
            link => {
                ensure(link - FIRST_NAMED_COLUMN < self.named, BAD_LINK)?;
                Ok(link - FIRST_NAMED_COLUMN)
            }
        }
    }
}

/// All that decides, besides its letters, which pieces a batch has.
#[derive(Clone, Copy, PartialEq, Eq)]
struct SkeletonState {
    table: TableState,
    last_piece: u32,
    unread_links: usize,
}

pub struct Skeleton<'a> {
    reader: TemplateReader<'a>,
    links: Links<'a>,
    /// For each index of a piece among the templates, its column.
    piece_columns: Vec<u16>,
    /// From this index on, the templates have a place for each field's piece if that is no entry.
    first_spare: u32,
    last_piece: u32,
    max_fields: usize,
    /// The letters of the last batch, if it left the state as it found it. The same letters then
    /// give the same batch again.
    repeatable: Option<&'a [u16]>,
}

impl<'a> Skeleton<'a> {
    /// The pieces lie among the templates from `table_end` on, which is moved past them.
    pub fn new(
        [skeleton, links]: [&Decoded<'a>; 2],
        columns: usize,
        max_fields: usize,
        table_end: &mut usize,
    ) -> Self {
        let first_spare = std::mem::replace(table_end, *table_end + max_fields) as u32;
        let reader = TemplateReader::new(skeleton, table_end);
        let mut piece_columns = vec![0; *table_end];
        piece_columns[reader.base as usize] = columns as u16;
        Self {
            last_piece: reader.base,
            reader,
            links: Links {
                unread: links.letters.iter(),
                columns: columns as u16,
                named: 0,
            },
            piece_columns,
            first_spare,
            max_fields,
            repeatable: None,
        }
    }

    pub fn has_fields(&self) -> bool {
        !self.reader.letters.unread.is_empty()
    }

    pub fn is_read(&self) -> bool {
        !self.has_fields() && self.links.unread.len() == 0
    }

    fn state(&self) -> SkeletonState {
        SkeletonState {
            table: self.reader.letters.state,
            last_piece: self.last_piece,
            unread_links: self.links.unread.len(),
        }
    }

    /// Moves past the next batch if it has the same fields as the last one, as in a regular table.
    pub fn skip_repeated_batch(&mut self) -> bool {
        let unread = &mut self.reader.letters.unread;
        let rest = self.repeatable.and_then(|last| unread.strip_prefix(last));
        rest.map(|rest| *unread = rest).is_some()
    }

    /// Sets the pieces and columns of the next batch, counts the fields of each column in `counts`,
    /// and asks for the strings of the new pieces.
    pub fn read(
        &mut self,
        fields: &mut Fields,
        counts: &mut [u16],
        requests: &mut Requests,
    ) -> Result<(), Corrupt> {
        let (unread, state) = (self.reader.letters.unread, self.state());
        fields.len = batch_len(unread, self.max_fields);
        let new_piece = |field: usize, entry: Option<u32>| {
            let piece = entry.unwrap_or(self.first_spare + field as u32);
            self.piece_columns[piece as usize] = self.links.next_column()?;
            requests.ask_for_piece(field, piece);
            Ok(piece)
        };
        with_simd!(simd => self.reader.read(simd, fields.len, &mut fields.pieces.0, new_piece))?;
        let last = find_columns(fields, self.reader.base, &self.piece_columns, counts);
        if last != self.reader.base {
            self.last_piece = last;
        }
        self.repeatable = (self.state() == state).then_some(&unread[..fields.len]);
        Ok(())
    }

    /// Makes the batch's last piece the guess of the next batch.
    pub fn end_batch(&mut self, fields: &Fields, templates: &mut [Template]) {
        let guess = self.reader.base as usize;
        let last = fields.pieces[fields.len - 1] as usize;
        templates[guess] = templates[last];
        self.piece_columns[guess] = self.piece_columns[last];
    }
}

/// How many of the `unread` letters the next batch takes. If they are periodic, it takes whole
/// periods, so that the batches after it repeat it.
fn batch_len(unread: &[u16], max_len: usize) -> usize {
    /// The lengths that are tried. In a table, the first one is usually right.
    const MAX_TRIES: usize = 16;
    /// A length is taken for a period if this many letters come again after it.
    const COMPARED: usize = 256;
    if unread.len() < 2 * max_len {
        return unread.len().min(max_len);
    }
    let starts_alike = |&len: &usize| unread[len] == unread[0];
    let lens = (max_len.div_ceil(2)..=max_len).rev().filter(starts_alike);
    let repeats = |&len: &usize| unread[len..].starts_with(&unread[..len.min(COMPARED)]);
    lens.take(MAX_TRIES).find(repeats).unwrap_or(max_len)
}

/// Replaces each `guess` with the piece before it, looks up each piece's column, and counts the
/// fields of each column. A field's cell is for now the count before it. Returns the last piece.
#[inline(never)]
fn find_columns(fields: &mut Fields, guess: u32, piece_columns: &[u16], counts: &mut [u16]) -> u32 {
    let mut piece = guess;
    for field in bounded(0..fields.len) {
        let choice = fields.pieces[field];
        piece = select_unpredictable(choice == guess, piece, choice);
        let column = piece_columns[piece as usize];
        (fields.pieces[field], fields.columns[field]) = (piece, column);
        let count = &mut counts[usize::from(column)];
        fields.cells[field] = std::mem::replace(count, *count + 1);
    }
    piece
}
