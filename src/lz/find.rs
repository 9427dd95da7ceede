//! Estimates what each letter costs as a literal, picks the match finders that suit those costs,
//! and runs them.

use std::ops::Range;

use super::chains::{HashChains, MAX_COST, MAX_KEY_LEN};
use super::far::{Spacing, find_far};
use super::lazy::{LazyMatcher, MATCH_COST, MIN_COST};
use super::parse::Parse;
use super::{
    LITERAL_CHUNK, MATCH_CHUNK, Match, MatchEffort, Matches, ParseSink, RepeatOffsets, Subject,
};
use crate::bits::cost::{BIT, log2, total_cost};
use crate::machine::buffer::Buffer;
use crate::machine::simd::with_simd;
use crate::sampling;

/// The search for long matches that runs beside the hash chains, and only adds what they miss.
const SPARSE: Spacing = Spacing {
    stride: 64,
    period: 4096,
    key_len: 32,
    min_len: 128,
};

/// Letters count as cheap if their order-0 entropy lies in this range, as that of DNA or of digits
/// does. Below it they are mostly runs, which are far quicker as matches and cost next to nothing
/// either way.
const CHEAP: Range<u64> = BIT / 4..4 * BIT + BIT / 8;
/// Among cheap letters without structure, a match is more than chance only if its letters would
/// cost this much as literals.
const MIN_COVERED_COST: u64 = 48 * BIT;
/// Cheap letters get the hash chains only if those save one part in this many of a sample.
const MIN_SAVING_SHARE: u64 = 8;
/// Fewer letters than this are too few to sample, and always get the hash chains.
const MIN_SAMPLED_LEN: usize = 256;
/// In no more letters than this, the hash chains reach every long match by themselves.
const CHAINS_REACH: usize = 1 << 16;
/// The letters are counted in runs of this length, about 2^`COUNTED_BITS` of them in all.
const COUNTED_RUN: usize = 64;
const COUNTED_BITS: u32 = 17;

/// Hands the matches in `letters`, from an alphabet of `size`, to `sink`, and returns the
/// literals.
pub fn find(
    letters: &[u16],
    size: usize,
    effort: MatchEffort,
    sink: &mut dyn ParseSink,
) -> Buffer<u16> {
    let mut counts = vec![0_u32; size];
    let stride = COUNTED_RUN * (1 + (letters.len() >> COUNTED_BITS));
    for slice in sampling::every(letters, stride, COUNTED_RUN) {
        for &letter in slice {
            counts[usize::from(letter)] += 1;
        }
    }
    let sampled: u32 = counts.iter().sum();
    let all = log2(sampled.max(1));
    let cost = |count: u32| all - log2(count.max(1));
    let costs = counts.iter().map(|&count| {
        ((cost(count) + BIT / 2) / BIT).clamp(MIN_COST.into(), MAX_COST.into()) as u8
    });
    let costs: Vec<u8> = costs.collect();
    let mean_cost = total_cost(&counts) / u64::from(sampled.max(1));
    let is_cheap = CHEAP.contains(&mean_cost);
    if is_cheap
        && letters.len() >= MIN_SAMPLED_LEN
        && !short_matches_pay(letters, &costs, |letter| cost(counts[usize::from(letter)]))
    {
        let min_len = (MIN_COVERED_COST / mean_cost) as usize;
        let key_len = min_len.next_multiple_of(4).clamp(16, 48);
        let spacing = Spacing {
            stride: 4,
            period: 32,
            key_len,
            min_len: min_len.max(key_len),
        };
        return parse(letters, &find_far(letters, spacing), None, effort, sink);
    }
    let far = if letters.len() > CHAINS_REACH || is_cheap {
        find_far(letters, SPARSE)
    } else {
        Vec::new()
    };
    parse(
        letters,
        &far,
        Some(HashChains::new(letters.len(), costs, effort)),
        effort,
        sink,
    )
}

/// Whether the matches of the hash chains save enough of a sample, at the letters' true costs. The
/// chains overrate frequent letters, which is right where there is structure. Among cheap letters
/// without any, they would take matches that are mere chance.
fn short_matches_pay(letters: &[u16], costs: &[u8], true_cost: impl Fn(u16) -> u64) -> bool {
    let run = (letters.len() / 64).clamp(256, 4096);
    let sample = sampling::joined(sampling::every(
        letters,
        letters.len().div_ceil(4).max(run),
        run,
    ));
    let effort = MatchEffort::new(2, sample.len(), Subject::Other);
    let mut of_matches = 0;
    let literals = parse(
        &sample,
        &[],
        Some(HashChains::new(sample.len(), costs.to_vec(), effort)),
        effort,
        &mut |chunk: &Matches| {
            of_matches += chunk
                .offset_codes
                .iter()
                .map(|&code| MATCH_COST as u64 - 3 + u64::from((code + 1).ilog2()))
                .sum::<u64>()
                * BIT;
        },
    );
    let cost = |letters: &[u16]| letters.iter().map(|&letter| true_cost(letter)).sum::<u64>();
    of_matches + cost(&literals) < cost(&sample) * (MIN_SAVING_SHARE - 1) / MIN_SAVING_SHARE
}

/// Hands the matches in `letters` to `sink`, and returns the literals. It takes all the `far`
/// matches, and if there are `chains`, it looks for more between those.
fn parse(
    letters: &[u16],
    far: &[Match],
    mut chains: Option<HashChains>,
    effort: MatchEffort,
    sink: &mut dyn ParseSink,
) -> Buffer<u16> {
    let takes_literals = sink.takes_literals();
    let mut literals = match takes_literals {
        true => Buffer::in_small_pages(letters.len()),
        false => Buffer::zeroed(letters.len()),
    };
    let mut parse = Parse {
        literals: &mut literals,
        literal_count: 0,
        matches: Matches::default(),
        repeat_offsets: RepeatOffsets::FIRST,
        anchor: 0,
    };
    let (mut at, mut far) = (0, far.iter().peekable());
    while at < letters.len() {
        let limit = far.peek().map_or(letters.len(), |next| next.start);
        if let Some(&found) = far.next_if(|_| at >= limit) {
            let (start, end) = (found.start.max(parse.anchor), found.start + found.len);
            if end >= start + MAX_KEY_LEN {
                parse.push(
                    letters,
                    Match {
                        start,
                        len: end - start,
                        ..found
                    },
                );
                at = end;
            }
        } else if let Some(chains) = &mut chains {
            if at >= chains.batch().end {
                with_simd!(simd => chains.link(simd, letters, at));
            }
            let search = LazyMatcher {
                letters,
                links: chains.links(),
                batch: chains.batch(),
                end: limit.min(chains.batch().end),
                effort,
            };
            at = match effort.depth {
                0 => with_simd!(simd => search.parse::<_, false>(simd, &mut parse, at)),
                _ => with_simd!(simd => search.parse::<_, true>(simd, &mut parse, at)),
            };
        } else {
            at = limit;
        }
        if parse.matches.len() == MATCH_CHUNK {
            sink.matches(&parse.matches);
            parse.matches.resize(0);
        }
        if takes_literals && parse.literal_count >= LITERAL_CHUNK {
            let (chunks, rest) = parse.literals[..parse.literal_count].as_chunks::<LITERAL_CHUNK>();
            chunks.iter().for_each(|chunk| sink.literals(chunk));
            let left = rest.len();
            parse
                .literals
                .copy_within(parse.literal_count - left..parse.literal_count, 0);
            parse.literal_count = left;
        }
    }
    if !parse.matches.is_empty() {
        sink.matches(&parse.matches);
    }
    parse.keep_literals(letters, letters.len());
    let literal_count = parse.literal_count;
    literals.truncate(literal_count);
    literals
}
