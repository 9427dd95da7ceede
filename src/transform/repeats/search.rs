//! Choosing repeats: one is taken where it costs less than the letters it stands for.

use super::chains::{BATCH, Chains, KEY_LIMIT, MOST_COST, running_costs, word};
use super::{CHUNK, LEAST_LEN, Recent, Repeats};
use crate::buffer::Buffer;
use crate::coder::cost::{BIT, log2};
use crate::coder::letter::count_letters;
use crate::simd::with_simd;

/// How hard to search.
#[derive(Clone, Copy)]
pub struct Effort {
    head_bits: u32,
    link_bits: u32,
    /// The least that the letters of a key cost together, in bits.
    key_cost: u8,
    /// How many earlier places to try.
    depth: u32,
    /// Whether a repeat may give way to a better one that starts a letter later.
    lazy: bool,
    /// For how many letters behind a repeat to try the recent distances.
    recent_reach: usize,
    scale: u64,
    base: i32,
    rep: i32,
    lazy_bias: i32,
}

impl Effort {
    pub fn of_level(level: u8) -> Self {
        let (head_bits, link_bits, key_cost, depth, lazy, recent_reach) = match level {
            ..=1 => (17, 0, 28, 1, false, 0),
            _ => (18, 20, 26, 4, true, 3),
        };
        Self {
            head_bits,
            link_bits,
            key_cost,
            depth,
            lazy,
            recent_reach,
            scale: 16,
            base: 11,
            rep: 10,
            lazy_bias: 0,
        }
    }
}

/// Hands the repeats in `letters`, from an alphabet of `size`, to `take_chunk`, and returns the
/// literals.
pub fn find(
    letters: &[u16],
    size: usize,
    effort: Effort,
    mut take_chunk: impl FnMut(&Repeats),
) -> Buffer<u16> {
    let costs = letter_costs(letters, size, effort.scale);
    let mut chains = Chains::new(
        letters.len(),
        effort.head_bits,
        effort.link_bits,
        effort.key_cost,
    );
    let mut parse = Parse {
        literals: Buffer::zeroed(letters.len() + RUN_STEP),
        literal_count: 0,
        repeats: Repeats::default(),
        recent: Recent::FIRST,
        anchor: 0,
    };
    let mut at = 0;
    while at + KEY_LIMIT <= letters.len() {
        with_simd!(_ => {
            if at >= chains.end {
                chains.link_through(letters, &costs, at);
            }
            let search = Search { letters, costs: &costs, links: chains.links(), linked: chains.end, effort };
            at = search.parse(&mut parse, at);
        });
        if parse.repeats[0].len() == CHUNK {
            take_chunk(&parse.repeats);
            parse.repeats.iter_mut().for_each(Vec::clear);
        }
    }
    if !parse.repeats[0].is_empty() {
        take_chunk(&parse.repeats);
    }
    parse.keep_literals(letters, letters.len());
    parse.literals.truncate(parse.literal_count);
    parse.literals
}

/// The bits that each of `letters` would cost as a literal.
fn letter_costs(letters: &[u16], size: usize, scale: u64) -> Buffer<u8> {
    let all = log2(letters.len().max(1) as u32);
    let cost = |count: u32| {
        (((all - log2(count.max(1))) * scale / 16 + BIT / 2) / BIT).clamp(1, MOST_COST.into()) as u8
    };
    let by_letter: Vec<u8> = count_letters(letters, size).into_iter().map(cost).collect();
    let mut costs = Buffer::zeroed(letters.len());
    for (cost, &letter) in costs.iter_mut().zip(letters) {
        *cost = by_letter[usize::from(letter)];
    }
    costs
}

/// Short runs of literals are copied at this length.
const RUN_STEP: usize = 16;

struct Parse {
    literals: Buffer<u16>,
    literal_count: usize,
    repeats: Repeats,
    recent: Recent,
    /// Where the last repeat ended.
    anchor: usize,
}

impl Parse {
    #[inline(always)]
    fn keep_literals(&mut self, letters: &[u16], end: usize) {
        let (run, room) = (end - self.anchor, &mut self.literals[self.literal_count..]);
        match letters[self.anchor..].first_chunk::<RUN_STEP>() {
            Some(step) if run <= RUN_STEP => room[..RUN_STEP].copy_from_slice(step),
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
    costs: &'a [u8],
    links: &'a [u32],
    linked: usize,
    effort: Effort,
}

impl Search<'_> {
    /// Goes on from `at` to the end of the links or of a chunk, and returns where it stopped.
    #[inline(always)]
    fn parse(&self, parse: &mut Parse, mut at: usize) -> usize {
        while at < self.linked && parse.repeats[0].len() < CHUNK {
            if at >= parse.anchor + self.effort.recent_reach {
                let links = &self.links[at & (self.links.len() - 1)..][..self.linked - at];
                match links.iter().position(|&link| link != 0) {
                    Some(skipped) => at += skipped,
                    None => return self.linked,
                }
            }
            let mut best = self.best_at(at, parse.recent, Repeat::default());
            at += 1;
            if best.gain <= 0 {
                continue;
            }
            while self.effort.lazy && at < self.linked && best.len < 32 {
                let later = self.best_at(
                    at,
                    parse.recent,
                    Repeat {
                        gain: best.gain + self.effort.lazy_bias,
                        ..best
                    },
                );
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
    fn best_at(&self, at: usize, recent: Recent, mut best: Repeat) -> Repeat {
        let running = running_costs(self.costs, at);
        let mut consider = |distance: usize, cost: i32| {
            let len = common_len(&self.letters[at - distance..], &self.letters[at..]);
            let known = len.clamp(1, KEY_LIMIT);
            let first = (running >> (8 * (known - 1))) as u8 as usize;
            let gain = (first + len.saturating_sub(KEY_LIMIT).min(1 << 20) * first / KEY_LIMIT)
                as i32
                - cost;
            if gain > best.gain && len >= LEAST_LEN {
                best = Repeat {
                    start: at,
                    distance,
                    len,
                    gain,
                };
            }
            len
        };
        if self.effort.recent_reach > 0 {
            for (slot, distance) in (0..).zip(recent.0) {
                let distance = distance as usize;
                if distance <= at && self.letters[at - distance..][..2] == self.letters[at..][..2] {
                    consider(distance, self.effort.rep + slot);
                }
            }
        }
        let mut distance = 0;
        for _ in 0..self.effort.depth {
            let link = self.links[(at - distance) & (self.links.len() - 1)] as usize;
            distance += link;
            if link == 0 || distance > at {
                break;
            }
            let len = consider(distance, self.effort.base + distance.ilog2() as i32);
            if len >= 128 || distance + BATCH > self.links.len() {
                break;
            }
        }
        best
    }
}

/// How many letters `earlier` and the shorter `later` start with in common.
#[inline(always)]
fn common_len(earlier: &[u16], later: &[u16]) -> usize {
    let mut len = 0;
    for (a, b) in earlier
        .as_chunks::<8>()
        .0
        .iter()
        .zip(later.as_chunks::<8>().0)
    {
        let difference =
            u128::from(word(a) ^ word(b)) | u128::from(word(&a[4..]) ^ word(&b[4..])) << 64;
        if difference != 0 {
            return len + difference.trailing_zeros() as usize / 16;
        }
        len += 8;
    }
    len + earlier[len..]
        .iter()
        .zip(&later[len..])
        .take_while(|(a, b)| a == b)
        .count()
}
