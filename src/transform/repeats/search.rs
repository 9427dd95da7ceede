//! Choosing repeats: one is taken where it costs less than the letters it stands for.

use fearless_simd::Simd;

use super::chains::{BATCH, Batch, Chains, KEY_LIMIT, MOST_COST};
use super::{CHUNK, Effort, LEAST_LEN, Recent, Repeats, TakeChunk};
use crate::bits::cost::{BIT, log2};
use crate::machine::buffer::Buffer;
use crate::machine::simd::with_simd;
use crate::transform::compare::common_prefix;

/// About the bits that a repeat takes, beyond those of its distance.
const REPEAT_COST: i32 = 10;
/// The same at the most recent distance, all in.
const RECENT_COST: i32 = 9;
/// Even the most frequent letter counts this much: covering it tends to spare another repeat.
const LEAST_COST: u8 = 4;
/// A repeat of this many letters ends the search.
const LONG_ENOUGH: usize = 256;

/// Hands the repeats in `letters`, from an alphabet of `size`, to `take_chunk`, and returns the
/// literals.
pub fn find(letters: &[u16], size: usize, effort: Effort, take_chunk: TakeChunk) -> Buffer<u16> {
    let mut chains = Chains::new(letters.len(), letter_costs(letters, size), effort);
    let mut literals = Buffer::zeroed(letters.len() + STEP);
    let mut parse = Parse {
        literals: &mut literals,
        literal_count: 0,
        repeats: Repeats::default(),
        recent: Recent::FIRST,
        anchor: 0,
    };
    let mut at = 0;
    while at < letters.len() {
        if at >= chains.batch().end {
            with_simd!(simd => chains.link(simd, letters, at));
        }
        let search = Search {
            letters,
            links: chains.links(),
            batch: chains.batch(),
            effort,
        };
        at = match effort.depth {
            0 => with_simd!(simd => search.parse::<_, false>(simd, &mut parse, at)),
            _ => with_simd!(simd => search.parse::<_, true>(simd, &mut parse, at)),
        };
        if parse.repeats[0].len() == CHUNK {
            take_chunk(&parse.repeats);
            parse.repeats.iter_mut().for_each(Vec::clear);
        }
    }
    if !parse.repeats[0].is_empty() {
        take_chunk(&parse.repeats);
    }
    parse.keep_literals(letters, letters.len());
    let literal_count = parse.literal_count;
    literals.truncate(literal_count);
    literals
}

/// The bits that each letter would cost as a literal, judged from a sample.
fn letter_costs(letters: &[u16], size: usize) -> Vec<u8> {
    const SLICE: usize = 64;
    let mut counts = vec![0_u32; size];
    for slice in letters.chunks(SLICE).step_by(1 + (letters.len() >> 17)) {
        for &letter in slice {
            counts[usize::from(letter)] += 1;
        }
    }
    let all = log2(counts.iter().sum::<u32>().max(1));
    let cost = |count: u32| {
        (((all - log2(count.max(1))) + BIT / 2) / BIT).clamp(LEAST_COST.into(), MOST_COST.into())
            as u8
    };
    counts.into_iter().map(cost).collect()
}

/// Letters are copied this many at a time.
const STEP: usize = 16;

struct Parse<'a> {
    literals: &'a mut [u16],
    literal_count: usize,
    repeats: Repeats,
    recent: Recent,
    /// Where the last repeat ended.
    anchor: usize,
}

impl Parse<'_> {
    #[inline(always)]
    fn keep_literals(&mut self, letters: &[u16], end: usize) {
        let (run, room) = (end - self.anchor, &mut self.literals[self.literal_count..]);
        match (
            letters[self.anchor..].first_chunk::<{ 2 * STEP }>(),
            room.first_chunk_mut(),
        ) {
            (Some(steps), Some(room)) if run <= steps.len() => *room = *steps,
            _ => room[..run].copy_from_slice(&letters[self.anchor..end]),
        }
        self.literal_count += run;
    }

    #[inline(always)]
    fn push(&mut self, letters: &[u16], repeat: Repeat) {
        self.keep_literals(letters, repeat.start);
        let code = self.recent.code(repeat.distance as u32);
        self.recent.take(code);
        self.repeats[0].push((repeat.start - self.anchor) as u32);
        self.repeats[1].push(code);
        self.repeats[2].push((repeat.len - LEAST_LEN) as u32);
        self.anchor = repeat.start + repeat.len;
    }
}

#[derive(Clone, Copy, Default)]
struct Repeat {
    start: usize,
    distance: usize,
    len: usize,
    /// The bits that it saves.
    gain: i32,
}

struct Search<'a> {
    letters: &'a [u16],
    links: &'a [u32],
    batch: &'a Batch,
    effort: Effort,
}

impl Search<'_> {
    /// Goes on from `at` to the end of the batch or of a chunk, and returns where it stopped.
    #[inline(always)]
    fn parse<S: Simd, const THOROUGH: bool>(
        &self,
        simd: S,
        parse: &mut Parse,
        mut at: usize,
    ) -> usize {
        let end = self.batch.end;
        while parse.repeats[0].len() < CHUNK {
            if !THOROUGH || at >= parse.anchor + self.effort.recent_reach {
                at = self.batch.next_linked(at);
            }
            if at >= end {
                return end.max(parse.anchor);
            }
            let mut best = self.best_at::<S, THOROUGH>(simd, at, parse.recent, Repeat::default());
            at += 1;
            if best.gain <= 0 {
                continue;
            }
            while THOROUGH && at < end && best.len < LONG_ENOUGH {
                let later = self.best_at::<S, THOROUGH>(simd, at, parse.recent, best);
                if later.start != at {
                    break;
                }
                best = later;
                at += 1;
            }
            while best.start > parse.anchor.max(best.distance)
                && self.letters[best.start - 1] == self.letters[best.start - 1 - best.distance]
            {
                best.start -= 1;
                best.len += 1;
            }
            parse.push(self.letters, best);
            at = parse.anchor;
        }
        at
    }

    /// The repeat at `at` that gains most, or `best` if none beats it.
    #[inline(always)]
    fn best_at<S: Simd, const THOROUGH: bool>(
        &self,
        simd: S,
        at: usize,
        recent: Recent,
        mut best: Repeat,
    ) -> Repeat {
        if THOROUGH && self.effort.recent_reach > 0 {
            for (slot, distance) in (0..).zip(recent.0) {
                let distance = distance as usize;
                if distance <= at
                    && self.letters[at - distance..].first_chunk::<LEAST_LEN>()
                        == self.letters[at..].first_chunk()
                {
                    best = best.or_better(self.repeat(simd, at, distance, RECENT_COST + slot));
                }
            }
        }
        let mut distance = 0;
        for _ in 0..if THOROUGH { self.effort.depth } else { 1 } {
            let link = self.links[(at - distance) & (self.links.len() - 1)] as usize;
            distance += link;
            if link == 0 || distance > at {
                break;
            }
            // The same repeat, a letter shorter, cannot win.
            if !THOROUGH || distance != best.distance {
                best = best.or_better(self.repeat(
                    simd,
                    at,
                    distance,
                    REPEAT_COST + distance.ilog2() as i32,
                ));
            }
            if best.len >= LONG_ENOUGH || distance + BATCH > self.links.len() {
                break;
            }
        }
        best
    }

    /// The longest repeat at `at` and `distance`, which takes `cost` bits to code.
    #[inline(always)]
    fn repeat<S: Simd>(&self, simd: S, at: usize, distance: usize, cost: i32) -> Repeat {
        let len = common_prefix(simd, &self.letters[at - distance..], &self.letters[at..]);
        let first =
            (self.batch.running_costs(at) >> (8 * (len.clamp(1, KEY_LIMIT) - 1))) as u8 as usize;
        let saved = first + (len.clamp(KEY_LIMIT, 1 << 20) - KEY_LIMIT) * LEAST_COST as usize;
        Repeat {
            start: at,
            distance,
            len,
            gain: if len < LEAST_LEN {
                0
            } else {
                saved as i32 - cost
            },
        }
    }
}

impl Repeat {
    #[inline(always)]
    fn or_better(self, other: Self) -> Self {
        if other.gain > self.gain { other } else { self }
    }
}
