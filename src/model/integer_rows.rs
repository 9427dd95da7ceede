//! The adaptive code of `stream` for repeats.

use super::rows::{Mode, RowDecoder, RowEncoder};
use super::tallied::Start;
use crate::bits::Corrupt;
use crate::bits::raw::{BitReader, BitWriter};
use crate::bits::sections::{Input, put_section};
use crate::coder::integers::{INTEGER_GROUPS, locate, read_position};
use crate::machine::simd::with_simd;

/// Of the runs, codes and extras in a short text.
const WARM: [Start; 3] = [
    &[
        120, 56, 32, 24, 20, 16, 12, 10, 8, 8, 6, 6, 4, 4, 4, 4, 12, 6, 4, 2,
    ],
    &[
        16, 6, 4, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 16, 16, 28, 24, 32, 24, 28, 20, 24, 16,
        16, 10, 10, 6, 4, 2,
    ],
    &[
        12, 40, 56, 40, 28, 24, 20, 16, 12, 10, 8, 8, 6, 6, 6, 4, 24, 12, 12, 6, 4, 2,
    ],
];

/// Codes the three columns of repeats, chunk after chunk. The integers are their own ranks.
#[derive(Default)]
pub struct IntegerEncoder(Option<RowEncoder<3>>);

impl IntegerEncoder {
    pub fn encode(&mut self, columns: &[Vec<u32>; 3]) {
        let mut rows = vec![[0; 3]; columns[0].len()];
        let positions = with_simd!(_ => {
            let mut positions = BitWriter::default();
            for (field, column) in columns.iter().enumerate() {
                let rows = &mut rows[..column.len()];
                positions.put_all(column.len(), |at| {
                    let (group, position) = locate(column[at]);
                    rows[at][field] = group as u8;
                    position
                });
            }
            positions.finish()
        });
        let mode = Mode::for_len(rows.as_flattened().len(), true);
        let code = self
            .0
            .get_or_insert_with(|| RowEncoder::new(mode, INTEGER_GROUPS.len(), WARM, &rows));
        put_section(code.encode(&rows), &positions);
    }

    /// Appends the code of all chunks, if there were any.
    pub fn finish(self, out: &mut Vec<u8>) {
        if let Some(code) = self.0 {
            code.finish(out);
        }
    }
}

#[derive(Default)]
pub struct IntegerDecoder<'a>(Option<RowDecoder<'a, 3>>);

impl<'a> IntegerDecoder<'a> {
    /// Fills `columns`, which are equally long.
    pub fn decode(
        &mut self,
        input: &mut Input<'a>,
        columns: &mut [Vec<u32>; 3],
    ) -> Result<(), Corrupt> {
        let code = match &mut self.0 {
            Some(code) => code,
            none => {
                let mode = Mode::read(input)?;
                none.insert(RowDecoder::new(input, mode, INTEGER_GROUPS.len(), WARM)?)
            }
        };
        let mut rows = vec![[0; 3]; columns[0].len()];
        code.decode(input, &mut rows)?;
        let section = input.section()?;
        with_simd!(_ => {
            let mut positions = BitReader::new(section);
            for (field, column) in columns.iter_mut().enumerate() {
                for (row, value) in rows.iter().zip(column) {
                    *value = read_position(row[field].into(), &mut positions);
                }
            }
        });
        Ok(())
    }
}
