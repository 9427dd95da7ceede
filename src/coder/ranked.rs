//! The adaptive code of `stream`: ranks in the paper's ordered alphabet, with tallied groups.

use super::bits::{BitReader, BitWriter};
use super::groups::Groups;
use super::integers::{INTEGER_GROUPS, group_of};
use super::ordered::{AlphabetTables, OrderedAlphabet};
use super::positions::{self, PositionReader};
use super::tallied::{MOST_BLUR, TalliedCode, blur_for};
use super::wire::{Input, put_number, put_section};
use super::{Corrupt, Delta};
use crate::buffer::Buffer;
use crate::simd::with_simd;

/// Counts `letters[at]` and forgets the letter that leaves the window.
#[inline(always)]
fn slide(alphabet: &mut OrderedAlphabet, letters: &[u16], at: usize, window: usize) {
    alphabet.increment(letters[at].into());
    if at >= window {
        alphabet.decrement(letters[at - window].into());
    }
}

/// `groups` are the coarse groups for `delta`.
pub fn encode(letters: &[u16], groups: &Groups, delta: Delta, window: usize, out: &mut Vec<u8>) {
    let mut tables = AlphabetTables::new(groups.letters(), letters.len().min(window + 1));
    let mut alphabet = tables.alphabet();
    let mut ranks = Buffer::zeroed(letters.len());
    let mut rows = Buffer::<[u8; 1]>::zeroed(letters.len());
    let group_of_rank = &groups.of_rank[..];
    for (at, (rank, row)) in ranks.iter_mut().zip(rows.iter_mut()).enumerate() {
        *rank = alphabet.rank(letters[at].into()) as u16;
        *row = [group_of_rank[usize::from(*rank)] as u8];
        slide(&mut alphabet, letters, at, window);
    }
    let blur = blur_for(letters.len());
    put_number(out, blur as usize);
    TalliedCode::new(groups.list.len(), blur).encode(&rows, out);
    positions::encode(&ranks, groups, delta, out);
}

/// Fills `letters`.
pub fn decode(
    input: &mut Input,
    groups: &Groups,
    window: usize,
    letters: &mut [u16],
) -> Result<(), Corrupt> {
    let mut rows = Buffer::<[u8; 1]>::zeroed(letters.len());
    TalliedCode::new(groups.list.len(), read_blur(input)?).decode(input, &mut rows)?;
    let mut tables = AlphabetTables::new(groups.letters(), letters.len().min(window + 1));
    with_simd!(_ => {
        let mut positions = PositionReader::new(input, groups)?;
        let (mut alphabet, list) = (tables.alphabet(), &groups.list[..]);
        for (at, &[group]) in rows.iter().enumerate() {
            let rank = positions.rank(group.into(), list[usize::from(group)])?;
            letters[at] = alphabet.letter(rank) as u16;
            slide(&mut alphabet, letters, at, window);
        }
        Ok(())
    })
}

fn read_blur(input: &mut Input) -> Result<u32, Corrupt> {
    Ok(input.number(MOST_BLUR as usize, "contexts are blurred past their width")? as u32)
}

/// Codes columns of integers, chunk after chunk. The integers are their own ranks.
pub struct IntegerCode<const FIELDS: usize>(Option<TalliedCode<FIELDS>>);

impl<const FIELDS: usize> IntegerCode<FIELDS> {
    pub fn new() -> Self {
        Self(None)
    }

    pub fn encode(&mut self, columns: &[Vec<u32>; FIELDS], out: &mut Vec<u8>) {
        let mut rows = vec![[0; FIELDS]; columns[0].len()];
        let code = self.0.get_or_insert_with(|| {
            let blur = blur_for(rows.len());
            put_number(out, blur as usize);
            TalliedCode::new(INTEGER_GROUPS.len(), blur)
        });
        let positions = with_simd!(_ => {
            let mut positions = BitWriter::default();
            for (field, column) in columns.iter().enumerate() {
                for (row, &value) in rows.iter_mut().zip(column) {
                    let group = group_of(value);
                    row[field] = group as u8;
                    let group = INTEGER_GROUPS[group];
                    positions.put((value - group.start).into(), group.width);
                }
            }
            positions.finish()
        });
        code.encode(&rows, out);
        put_section(out, &positions);
    }

    /// Fills `columns`, which are equally long.
    pub fn decode(
        &mut self,
        input: &mut Input,
        columns: &mut [Vec<u32>; FIELDS],
    ) -> Result<(), Corrupt> {
        let code = match &mut self.0 {
            Some(code) => code,
            none => none.insert(TalliedCode::new(INTEGER_GROUPS.len(), read_blur(input)?)),
        };
        let mut rows = vec![[0; FIELDS]; columns[0].len()];
        code.decode(input, &mut rows)?;
        let section = input.section()?;
        with_simd!(_ => {
            let mut positions = BitReader::new(section);
            for (field, column) in columns.iter_mut().enumerate() {
                for (row, value) in rows.iter().zip(column) {
                    let group = INTEGER_GROUPS[usize::from(row[field])];
                    *value = group.start + positions.take(group.width);
                }
            }
        });
        Ok(())
    }
}
