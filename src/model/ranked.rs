//! The adaptive code of `stream` for letters: ranks in the paper's ordered alphabet, with groups
//! that are weighed by tallies.

use super::ranking::Ranking;
use super::refinement::{coarse_groups, encode_positions};
use super::rows::{Mode, RowDecoder, RowEncoder};
use super::tallied::Start;
use crate::bits::Corrupt;
use crate::bits::sections::Input;
use crate::coder::group_table::GroupTable;
use crate::coder::positions::PositionReader;
use crate::coder::{Delta, GroupSizes};
use crate::crew;
use crate::machine::simd::with_simd;

/// Letters are coded in chunks of this many, whose ranks stay in the cache between the passes.
pub const CHUNK: usize = 1 << 17;

#[derive(Clone, Copy)]
pub struct Parameters {
    /// Of the alphabet.
    pub size: usize,
    pub delta: Delta,
    pub group_sizes: GroupSizes,
    pub window: usize,
}

/// The order of an alphabet up to this size settles soon, and follows the text with a short window.
const SMALL: usize = 1024;

/// The tallies of the groups in a short text.
const WARM: Start = &[
    48, 40, 32, 28, 28, 24, 40, 40, 32, 52, 40, 32, 48, 32, 24, 32, 16, 8, 4, 2,
];

/// Bytes in the order in which a short text is likely to have them.
const USUAL_BYTES: [u8; 96] = *b" etaoinsrlcdumph\nf.g\"b,y_w-v:/=()k'xSTACERIPDNMLOF01BU2GH{}[]#zqjVW><*3K\\;45Y6879+@%|&!?$XJ`ZQ~^";

impl Parameters {
    fn groups(&self) -> GroupTable {
        coarse_groups(self.size, self.delta, self.group_sizes)
    }

    fn ranking(&self, mode: Mode, len: usize) -> Ranking {
        match mode {
            Mode::Laned { .. } if self.size <= SMALL => {
                let window = self.window.min(16 * self.size.max(256));
                Ranking::new(
                    self.size,
                    len,
                    window,
                    (32 * self.size).next_multiple_of(1024),
                )
            }
            Mode::Tallied { is_warm: true, .. } if self.size == 256 => {
                Ranking::new(self.size, len, self.window, len).starting_with(&USUAL_BYTES)
            }
            _ => Ranking::new(self.size, len, self.window, len),
        }
    }
}

/// Codes letters chunk after chunk.
pub struct LetterEncoder {
    parameters: Parameters,
    most_letters: usize,
    /// Whether the letters are like those of a text.
    is_text: bool,
    groups: GroupTable,
    ranking: Option<Ranking>,
    code: Option<RowEncoder<1>>,
}

impl LetterEncoder {
    pub fn new(parameters: Parameters, most_letters: usize, is_text: bool) -> Self {
        Self {
            parameters,
            most_letters,
            is_text,
            groups: parameters.groups(),
            ranking: None,
            code: None,
        }
    }

    /// Takes [`CHUNK`] letters, or the last ones.
    pub fn encode(&mut self, chunk: &[u16]) {
        let mode = Mode::for_len(chunk.len(), self.is_text);
        let ranking = self
            .ranking
            .get_or_insert_with(|| self.parameters.ranking(mode, self.most_letters));
        let mut ranks = vec![0; chunk.len()];
        ranking.rank(chunk, &mut ranks);
        let of_rank = &self.groups.of_rank[..];
        let rows: Vec<[u8; 1]> = ranks
            .iter()
            .map(|&rank| [of_rank[usize::from(rank)] as u8])
            .collect();
        let code = self
            .code
            .get_or_insert_with(|| RowEncoder::new(mode, self.groups.list.len(), [WARM], &rows));
        encode_positions(
            &ranks,
            &self.groups,
            self.parameters.delta,
            code.encode(&rows),
        );
    }

    /// There has been at least one letter.
    pub fn finish(self, out: &mut Vec<u8>) {
        self.code.expect("a text starts with a literal").finish(out);
    }
}

/// Fills `letters`. If another thread turns the ranks into letters, `meanwhile` is called with the
/// input behind them.
pub fn decode<'a>(
    input: &mut Input<'a>,
    parameters: Parameters,
    letters: &mut [u16],
    meanwhile: impl FnOnce(&mut Input<'a>) -> Result<(), Corrupt>,
) -> Result<(), Corrupt> {
    let mode = Mode::read(input)?;
    let (groups, mut ranking) = (parameters.groups(), parameters.ranking(mode, letters.len()));
    let mut code = RowDecoder::new(input, mode, groups.list.len(), [WARM])?;
    let pays = letters.len() > CHUNK;
    let chunks = letters.chunks_mut(CHUNK);
    crew::relay(
        pays,
        |pass| {
            let (mut rows, mut is_shared) = (Vec::new(), false);
            for chunk in chunks {
                rows.resize(chunk.len(), [0]);
                code.decode(input, &mut rows)?;
                let mut positions = PositionReader::new(input, &groups)?;
                with_simd!(_ => positions.fill(&groups.list, rows.as_flattened(), chunk))?;
                is_shared = pass(chunk);
            }
            if is_shared { meanwhile(input) } else { Ok(()) }
        },
        |ranks| ranking.unrank(ranks),
    )
}
