//! The adaptive code of `stream`: ranks in the paper's ordered alphabet, with tallied groups.

use super::refinement::encode_positions;
use super::tallied::{MOST_BLUR, TalliedCode, blur_for};
use crate::bits::Corrupt;
use crate::bits::raw::{BitReader, BitWriter};
use crate::bits::sections::{Input, put_number, put_section};
use crate::coder::Delta;
use crate::coder::group_table::GroupTable;
use crate::coder::integers::{INTEGER_GROUPS, group_of};
use crate::coder::ordered_alphabet::{AlphabetTables, Passage};
use crate::coder::positions::PositionReader;
use crate::machine::simd::with_simd;

/// Letters are coded in chunks of this many, whose ranks stay in the cache between the passes.
const CHUNK: usize = 1 << 17;

/// `groups` are the coarse groups for `delta`.
pub fn encode(
    letters: &[u16],
    groups: &GroupTable,
    delta: Delta,
    window: usize,
    out: &mut Vec<u8>,
) {
    let blur = blur_for(letters.len());
    put_number(out, blur as usize);
    let mut code = TalliedCode::new(groups.list.len(), blur);
    let mut tables = AlphabetTables::<u32>::new(groups.letters(), letters.len().min(window + 1));
    let (mut passage, mut ranks, mut rows) = (Passage::default(), Vec::new(), Vec::new());
    for start in (0..letters.len()).step_by(CHUNK) {
        let letters = &letters[..letters.len().min(start + CHUNK)];
        ranks.clear();
        while start + ranks.len() < letters.len() {
            let len = tables.slide(letters, start + ranks.len(), window, &mut passage);
            ranks.extend(passage.ranks[..len].iter().map(|&rank| rank as u16));
        }
        rows.clear();
        rows.extend(
            ranks
                .iter()
                .map(|&rank| [groups.of_rank[usize::from(rank)] as u8]),
        );
        code.encode(&rows, out);
        encode_positions(&ranks, groups, delta, out);
    }
}

/// Fills `letters`.
pub fn decode(
    input: &mut Input,
    groups: &GroupTable,
    window: usize,
    letters: &mut [u16],
) -> Result<(), Corrupt> {
    let mut code = TalliedCode::new(groups.list.len(), read_blur(input)?);
    let mut tables = AlphabetTables::<u32>::new(groups.letters(), letters.len().min(window + 1));
    let mut rows = Vec::new();
    for start in (0..letters.len()).step_by(CHUNK) {
        rows.resize(CHUNK.min(letters.len() - start), [0]);
        code.decode(input, &mut rows)?;
        let letters = &mut letters[..start + rows.len()];
        let mut positions = PositionReader::new(input, groups)?;
        with_simd!(_ => positions.fill(&groups.list, rows.as_flattened(), &mut letters[start..]))?;
        ranks_to_letters(&mut tables, letters, start, window);
    }
    Ok(())
}

/// Replaces the ranks in `letters`, from `start` on, by their letters.
fn ranks_to_letters(tables: &mut AlphabetTables, letters: &mut [u16], start: usize, window: usize) {
    const AHEAD: usize = 8;
    let mut alphabet = tables.alphabet();
    let mut at = start;
    // Most letters come before the window is full, and have a loop without the test for that.
    while let Some(ranks) = letters[at..]
        .first_chunk_mut::<{ 2 * AHEAD + 1 }>()
        .filter(|_| at < window)
    {
        alphabet.prefetch(ranks[AHEAD].into(), ranks[2 * AHEAD].into());
        let letter = alphabet.letter(ranks[0].into());
        ranks[0] = letter as u16;
        alphabet.increment(letter);
        at += 1;
    }
    for at in at..letters.len() {
        if let Some(ranks) = letters[at..].first_chunk::<{ 2 * AHEAD + 1 }>() {
            alphabet.prefetch(ranks[AHEAD].into(), ranks[2 * AHEAD].into());
        }
        letters[at] = alphabet.letter(letters[at].into()) as u16;
        alphabet.take_in(&letters[..=at], window);
    }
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
                let rows = &mut rows[..column.len()];
                positions.put_all(column.len(), |at| {
                    let index = group_of(column[at]);
                    rows[at][field] = index as u8;
                    ((column[at] - INTEGER_GROUPS[index].start).into(), INTEGER_GROUPS[index].width)
                });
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
