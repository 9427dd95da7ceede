//! `stream`: matches, then the adaptive grouped arithmetic code.

use std::sync::Mutex;

use super::lz_layout::{self, ParseCounts};
use super::{Alphabet, Coding, Settings};
use crate::bits::Corrupt;
use crate::bits::sections::Input;
use crate::lz::{Expander, LITERAL_CHUNK, Matches, OVERSHOOT, ParseSink};
use crate::model::stream::literals::{self, LiteralParameters};
use crate::model::stream::matches::{MatchDecoder, MatchEncoder};
use crate::parallel;

fn parameters(size: usize, coding: &Coding) -> LiteralParameters {
    LiteralParameters {
        size,
        delta: coding.delta,
        group_sizes: coding.group_sizes,
        window: coding.window as usize,
    }
}

/// Codes the matches that the search finds, and passes the literals on.
struct StreamSink<'a> {
    matches: MatchEncoder,
    pass: &'a mut (dyn FnMut(Vec<u16>) + Send),
    counts: ParseCounts,
}

impl ParseSink for StreamSink<'_> {
    fn matches(&mut self, chunk: &Matches) {
        self.counts.matches += chunk.len();
        self.matches.encode(chunk);
    }

    fn takes_literals(&self) -> bool {
        true
    }

    fn literals(&mut self, chunk: &[u16]) {
        self.counts.literals += chunk.len();
        (self.pass)(chunk.to_vec());
    }
}

/// Searching, ranking and coding are three stages, of which each can have a thread.
pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    let (mut rank, mut literals) = literals::encoder(
        parameters(size, &settings.coding),
        letters.len(),
        settings.alphabet != Alphabet::Records,
    );
    let search = |pass: &mut (dyn FnMut(Vec<u16>) + Send)| {
        let mut sink = StreamSink {
            matches: MatchEncoder::default(),
            pass,
            counts: ParseCounts::default(),
        };
        for chunk in lz_layout::search(letters, size, settings, &mut sink).chunks(LITERAL_CHUNK) {
            sink.literals(chunk);
        }
        sink.counts.write(out);
        sink.matches
    };
    let pays = letters.len() > 2 * LITERAL_CHUNK;
    let matches = parallel::relay(
        pays,
        move |pass| parallel::relay(pays, search, |chunk| pass(rank(chunk))),
        |ranks: Vec<u16>| literals.encode(&ranks),
    );
    literals.finish(out);
    matches.finish(out);
}

/// What the decoder's first stage hands to its second.
enum DecodedChunk {
    Ranks(Vec<u16>),
    Matches(Matches),
}

/// A chunk that the second stage is done with, for the first to fill again. On one thread, the same
/// chunk goes round and stays in the cache.
#[derive(Default)]
struct SpareChunk<T>(Mutex<T>);

impl<T: Default> SpareChunk<T> {
    fn take(&self) -> T {
        let spare = self.0.lock().map(|mut spare| std::mem::take(&mut *spare));
        spare.unwrap_or_default()
    }

    fn give(&self, chunk: T) {
        if let Ok(mut spare) = self.0.lock() {
            *spare = chunk;
        }
    }
}

/// One stage reads the codes, and another makes letters of what they say.
pub fn decode(
    input: &mut Input,
    room: &mut [u16],
    size: usize,
    coding: &Coding,
) -> Result<(), Corrupt> {
    let len = room.len() - OVERSHOOT;
    let pays = len > 2 * LITERAL_CHUNK;
    let counts = ParseCounts::read(input, len)?;
    let (mut ranking, mut ranks) =
        literals::decoder(input, parameters(size, coding), counts.literals)?;
    let (mut expander, mut done, mut expanded) = (Expander::new(room, counts.literals), 0, Ok(()));
    let (spare_ranks, spare_matches) = (
        SpareChunk::<Vec<u16>>::default(),
        SpareChunk::<Matches>::default(),
    );
    let read = |pass: &mut (dyn FnMut(DecodedChunk) + Send)| {
        for start in (0..counts.literals).step_by(LITERAL_CHUNK) {
            let mut chunk = spare_ranks.take();
            chunk.resize(LITERAL_CHUNK.min(counts.literals - start), 0);
            ranks.decode(input, &mut chunk)?;
            pass(DecodedChunk::Ranks(chunk));
        }
        let mut integers = MatchDecoder::default();
        for len in counts.chunk_lens() {
            let mut chunk = spare_matches.take();
            chunk.resize(len);
            integers.decode(input, &mut chunk)?;
            pass(DecodedChunk::Matches(chunk));
        }
        Ok(())
    };
    parallel::relay(pays, read, |read| match read {
        DecodedChunk::Ranks(chunk) => {
            ranking.unrank(&chunk, &mut expander.literals()[done..][..chunk.len()]);
            done += chunk.len();
            spare_ranks.give(chunk);
        }
        DecodedChunk::Matches(chunk) => {
            expanded = expanded.and_then(|()| expander.expand(&chunk));
            spare_matches.give(chunk);
        }
    })?;
    expanded.and_then(|()| expander.finish())
}
