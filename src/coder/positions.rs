//! The second half of a grouped code: a letter's position inside its group.
//!
//! Models with contexts work best over few groups. So they always code the [`coarse_groups`], and
//! a smaller δ refines those here: each halving of the groups halves the worst loss, and the
//! encoder halves only while that shortens the output.

use super::bits::{BitReader, BitWriter};
use super::groups::{Group, Groups};
use super::range::{RangeDecoder, RangeEncoder};
use super::wire::{Input, put_number};
use super::{Corrupt, Delta, GroupSizes, Grouping, Letter, ensure};
use crate::simd::with_simd;

/// Enough to take the default δ below the smallest.
const MOST_HALVINGS: u32 = 8;
/// A section's length and its number of halvings share one number.
const HALVING_BITS: u32 = 4;

/// The groups for `delta`, but no finer than the default's: fewer than 64 for 65,536 letters.
pub fn coarse_groups(letters: usize, delta: Delta, kind: GroupSizes) -> Groups {
    Groups::new(&Grouping::fewest_unchecked(
        letters as u32,
        delta.max(Delta::DEFAULT),
        kind,
    ))
}

/// Appends the positions of `ranks` in the [`coarse_groups`] for `delta`.
pub fn encode(ranks: &[u16], groups: &Groups, delta: Delta, out: &mut Vec<u8>) {
    let attempt = |halvings| {
        let mut writer = PositionWriter::halved(groups, halvings);
        let mut indices = [0; 512];
        with_simd!(_ => for ranks in ranks.chunks(indices.len()) {
            writer.put_all(groups, ranks, &mut indices);
        });
        let mut section = Vec::new();
        writer.finish(&mut section);
        section
    };
    let mut best = attempt(0);
    let needed =
        |halvings: &u32| Delta::DEFAULT.millionths() >> (halvings - 1) > delta.millionths();
    for halvings in (1..=MOST_HALVINGS).take_while(needed) {
        let finer = attempt(halvings);
        if finer.len() >= best.len() {
            break;
        }
        best = finer;
    }
    out.extend_from_slice(&best);
}

/// How often each half of each part of each group has occurred.
struct Halves {
    halvings: u32,
    /// For each group a binary tree, with its root at 1.
    weights: Vec<[u32; 2]>,
}

impl Halves {
    /// Halves are nearly equally likely, so it takes some evidence to move them apart.
    const FIRST_WEIGHT: u32 = 32;
    const MOST_WEIGHT: u32 = 1 << 14;

    /// `None` where positions are raw bits.
    fn new(groups: &Groups, halvings: u32) -> Option<Self> {
        (halvings > 0 || groups.kind == GroupSizes::Any).then(|| Self {
            halvings,
            weights: vec![[Self::FIRST_WEIGHT; 2]; groups.list.len() << halvings],
        })
    }

    /// Narrows a group to the start and size of a flat part. `is_upper` codes each choice, given
    /// the weights of the halves and the rank at which the upper one starts.
    fn narrow(
        &mut self,
        index: usize,
        Group {
            mut start,
            mut size,
            ..
        }: Group,
        mut is_upper: impl FnMut([u32; 2], u32) -> bool,
    ) -> (u32, u32) {
        let mut node = 1;
        while node < 1 << self.halvings && size > 1 {
            let weights = &mut self.weights[(index << self.halvings) + node];
            let upper = is_upper(*weights, start + size / 2);
            weights[usize::from(upper)] += 1;
            if weights[0] + weights[1] == Self::MOST_WEIGHT {
                *weights = weights.map(|weight| weight.div_ceil(2));
            }
            (start, size) = if upper {
                (start + size / 2, size - size / 2)
            } else {
                (start, size / 2)
            };
            node = 2 * node + usize::from(upper);
        }
        (start, size)
    }
}

/// The start and the weight of one of two halves.
fn span(weights: [u32; 2], upper: bool) -> (u32, u32) {
    if upper {
        (weights[0], weights[1])
    } else {
        (0, weights[0])
    }
}

pub struct PositionWriter {
    raw: BitWriter,
    /// Boxed and out of line, so that the raw path keeps its state in registers.
    ranged: Option<Box<(Halves, RangeEncoder)>>,
}

impl PositionWriter {
    /// Flat positions, as the paper has them.
    #[inline(always)]
    pub fn new(groups: &Groups) -> Self {
        Self::halved(groups, 0)
    }

    #[inline(always)]
    fn halved(groups: &Groups, halvings: u32) -> Self {
        let ranged =
            Halves::new(groups, halvings).map(|halves| Box::new((halves, RangeEncoder::default())));
        Self {
            raw: BitWriter::default(),
            ranged,
        }
    }

    /// Takes the positions of `ranks`, and tells the index of each one's group.
    #[inline(always)]
    pub fn put_all<R: Letter>(&mut self, groups: &Groups, ranks: &[R], indices: &mut [u16]) {
        let (list, of_rank) = (&groups.list[..], &groups.of_rank[..]);
        let indices = &mut indices[..ranks.len()];
        let mut locate = |at: usize| {
            let rank: u32 = ranks[at].into();
            indices[at] = of_rank[rank as usize];
            (usize::from(indices[at]), rank)
        };
        match &mut self.ranged {
            None => self.raw.put_all(ranks.len(), |at| {
                let (index, rank) = locate(at);
                ((rank - list[index].start).into(), list[index].width)
            }),
            Some(ranged) => (0..ranks.len())
                .map(locate)
                .for_each(|(index, rank)| put_ranged(ranged, index, list[index], rank)),
        }
    }

    #[inline(always)]
    pub fn finish(self, out: &mut Vec<u8>) {
        let (halvings, bytes) = match self.ranged {
            None => (0, self.raw.finish()),
            Some(ranged) => (ranged.0.halvings, ranged.1.finish()),
        };
        put_number(out, bytes.len() << HALVING_BITS | halvings as usize);
        out.extend_from_slice(&bytes);
    }
}

#[inline(never)]
fn put_ranged((halves, coder): &mut (Halves, RangeEncoder), index: usize, group: Group, rank: u32) {
    let (start, size) = halves.narrow(index, group, |weights, middle| {
        let (start, weight) = span(weights, rank >= middle);
        coder.encode(start, weight, weights[0] + weights[1]);
        rank >= middle
    });
    coder.encode(rank - start, 1, size);
}

const OUTSIDE: &str = "a rank lies outside the alphabet";

pub struct PositionReader<'a> {
    raw: BitReader<'a>,
    ranged: Option<Box<(Halves, RangeDecoder<'a>)>>,
}

impl<'a> PositionReader<'a> {
    #[inline(always)]
    pub fn new(input: &mut Input<'a>, groups: &Groups) -> Result<Self, Corrupt> {
        let packed = input.number(usize::MAX, "the positions have no valid length")?;
        let halvings = (packed % (1 << HALVING_BITS)) as u32;
        ensure(halvings <= MOST_HALVINGS, "the groups are halved too often")?;
        let bytes = input.bytes(packed >> HALVING_BITS)?;
        let ranged = Halves::new(groups, halvings)
            .map(|halves| Box::new((halves, RangeDecoder::new(bytes))));
        Ok(Self {
            raw: BitReader::new(bytes),
            ranged,
        })
    }

    /// The next rank in each of the groups at `indices`, whose ranks fit 16 bits.
    #[inline(always)]
    pub fn fill(
        &mut self,
        groups: &[Group],
        indices: &[u8],
        ranks: &mut [u16],
    ) -> Result<(), Corrupt> {
        let mut done = 0;
        if self.ranged.is_none() {
            // Three positions fit one look at the bits. Only the last group can be overshot.
            let (mut raw, mut highest) = (self.raw, 0);
            for (ranks, indices) in ranks
                .as_chunks_mut::<3>()
                .0
                .iter_mut()
                .zip(indices.as_chunks::<3>().0)
            {
                let mut bits = raw.peek();
                for (rank, &index) in ranks.iter_mut().zip(indices) {
                    let Group { start, width, .. } = groups[usize::from(index)];
                    let found = start + (bits & ((1 << width) - 1)) as u32;
                    (*rank, highest, bits) = (found as u16, highest.max(found), bits >> width);
                    raw.skip(width);
                }
            }
            ensure(
                groups
                    .last()
                    .is_some_and(|last| highest < last.start + last.size),
                OUTSIDE,
            )?;
            (self.raw, done) = (raw, ranks.len() / 3 * 3);
        }
        for (rank, &index) in ranks.iter_mut().zip(indices).skip(done) {
            *rank = self.rank(index.into(), groups[usize::from(index)])? as u16;
        }
        Ok(())
    }

    /// The next rank, which lies in `group`, the group at `index`.
    #[inline(always)]
    pub fn rank(&mut self, index: usize, group: Group) -> Result<u32, Corrupt> {
        match &mut self.ranged {
            None => {
                let position = self.raw.take(group.width);
                ensure(position < group.size, OUTSIDE)?;
                Ok(group.start + position)
            }
            Some(ranged) => Ok(take_ranged(ranged, index, group)),
        }
    }
}

#[inline(never)]
fn take_ranged((halves, coder): &mut (Halves, RangeDecoder), index: usize, group: Group) -> u32 {
    let (start, size) = halves.narrow(index, group, |weights, _| {
        let upper = coder.target(weights[0] + weights[1]) >= weights[0];
        let (start, weight) = span(weights, upper);
        coder.consume(start, weight);
        upper
    });
    let position = coder.target(size);
    coder.consume(position, 1);
    start + position
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    fn round_trip(ranks: &[u16], delta: f64, kind: GroupSizes) -> usize {
        let delta = Delta::new(delta).unwrap();
        let groups = coarse_groups(5000, delta, kind);
        let mut bytes = Vec::new();
        encode(ranks, &groups, delta, &mut bytes);
        let mut reader = PositionReader::new(&mut Input(&bytes), &groups).unwrap();
        for &rank in ranks {
            let index = usize::from(groups.of_rank[usize::from(rank)]);
            assert_eq!(reader.rank(index, groups.list[index]), Ok(rank.into()));
        }
        bytes.len()
    }

    #[test]
    fn a_smaller_delta_is_never_larger_and_gains_where_groups_are_uneven() {
        let mut random = Random(1);
        let even: Vec<u16> = (0..20_000).map(|_| random.below(5000) as u16).collect();
        let uneven: Vec<u16> = (0..20_000).map(|_| 3000 + random.below(3) as u16).collect();
        for kind in [GroupSizes::PowersOfTwo, GroupSizes::Any] {
            let sizes =
                |ranks| [0.16, 0.1, 0.01, 0.001].map(|delta| round_trip(ranks, delta, kind));
            assert!(sizes(&even).is_sorted_by(|a, b| a >= b));
            assert!(sizes(&uneven).is_sorted_by(|a, b| a > b));
        }
    }
}
