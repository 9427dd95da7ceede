//! The layout of `huffman`, `stream`, `sort` and `mix`: the literals, then the matches in chunks.

use super::{Alphabet, Settings};
use crate::bits::Corrupt;
use crate::bits::sections::{Input, put_number};
use crate::coder::huffman;
use crate::lz::{
    self, Expander, MATCH_CHUNK, MIN_MATCH_LEN, MatchEffort, Matches, OVERSHOOT, ParseSink, Subject,
};
use crate::machine::buffer::Buffer;

/// The search for matches of `huffman` and `stream`.
pub fn search(
    letters: &[u16],
    size: usize,
    settings: &Settings,
    sink: &mut dyn ParseSink,
) -> Buffer<u16> {
    let subject = match settings.alphabet {
        Alphabet::Records => Subject::Column,
        _ if settings.is_small && settings.level >= 6 => Subject::SmallInput,
        Alphabet::Words => Subject::Words,
        _ => Subject::Other,
    };
    let effort = MatchEffort::new(settings.level, letters.len(), subject);
    lz::find(letters, size, effort, sink)
}

/// How many literals and how many matches a block has.
#[derive(Clone, Copy, Default)]
pub struct ParseCounts {
    pub literals: usize,
    pub matches: usize,
}

impl ParseCounts {
    pub fn write(self, out: &mut Vec<u8>) {
        put_number(out, self.literals);
        put_number(out, self.matches);
    }

    /// Reads the counts of a block of `len` letters.
    pub fn read(input: &mut Input, len: usize) -> Result<Self, Corrupt> {
        let literals = input.number(len, "a block has more literals than letters")?;
        let matches = input.number(
            (len - literals) / MIN_MATCH_LEN,
            "a block has more matches than fit in it",
        )?;
        Ok(Self { literals, matches })
    }

    /// How many matches each chunk has.
    pub fn chunk_lens(self) -> impl Iterator<Item = usize> {
        let starts = (0..self.matches).step_by(MATCH_CHUNK);
        starts.map(move |start| MATCH_CHUNK.min(self.matches - start))
    }
}

/// Appends the counts, the literals, and then the matches in Huffman codes. `find` hands the
/// matches to its sink, and returns the literals.
pub fn encode(
    find: impl FnOnce(&mut dyn ParseSink) -> Buffer<u16>,
    out: &mut Vec<u8>,
    encode_literals: impl FnOnce(&mut [u16], &mut Vec<u8>),
) {
    let (mut count, mut coded_matches) = (0, Vec::new());
    let mut literals = find(&mut |chunk: &Matches| {
        count += chunk.len();
        for column in chunk.columns() {
            huffman::encode_integers(column, &mut coded_matches);
        }
    });
    ParseCounts {
        literals: literals.len(),
        matches: count,
    }
    .write(out);
    encode_literals(&mut literals, out);
    out.extend_from_slice(&coded_matches);
}

/// The counterpart of [`encode`].
pub fn decode(
    input: &mut Input,
    room: &mut [u16],
    decode_literals: impl FnOnce(&mut Input, &mut [u16]) -> Result<(), Corrupt>,
) -> Result<(), Corrupt> {
    let counts = ParseCounts::read(input, room.len() - OVERSHOOT)?;
    let mut expander = Expander::new(room, counts.literals);
    decode_literals(input, expander.literals())?;
    let mut chunk = Matches::default();
    for len in counts.chunk_lens() {
        chunk.resize(len);
        for column in chunk.columns_mut() {
            huffman::decode_integers(input, column)?;
        }
        expander.expand(&chunk)?;
    }
    expander.finish()
}
