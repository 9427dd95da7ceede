//! Section 3 of the paper: the adaptive arithmetic code of a grouped alphabet.
//!
//! A group's weight is its letters' count in a sliding window, plus a small pseudo-count. The
//! group goes through the range coder and the position inside it through a flat code.
//!
//! For example, let the groups be the ranks 0, 1, and 2 to 3, and let the window hold `aaaabbcd`.
//! Pseudo-counts aside, the groups weigh 4, 2 and 2. So `d`, at rank 3, takes two bits for its
//! group and one for its position.

pub mod cumulative;

use std::borrow::Cow;

use fearless_simd::Simd;

use self::cumulative::{Cumulative, LANES, TotalsRow, TotalsTree};
use super::Letter;
use super::group_table::GroupTable;
use super::ordered_alphabet::{AlphabetTables, RANK_BATCH, RankBatch, TableWord};
use super::positions::{PositionReader, PositionWriter};
use crate::bits::Corrupt;
use crate::bits::range::{RangeDecoder, RangeEncoder, SteadyTotal, Total};
use crate::bits::sections::{Input, put_section};
use crate::machine::simd::with_simd;

/// The longest window whose totals fit 16-bit lanes.
const NARROW_WINDOW: usize = 1 << 15;
/// The weight of one letter in the window where the totals have 32-bit lanes. Each group weighs at
/// least 1, and with thousands of groups that must be far less than a letter. The format freezes
/// this, and [`NARROW_WINDOW`].
const WIDE_UNIT: u32 = 64;

/// The weight of one letter, and each group's weight while the window is empty.
fn first_weights(groups: &GroupTable, window: usize) -> (u32, Vec<u32>) {
    let unit = if groups.list.len() <= LANES && window <= NARROW_WINDOW {
        1
    } else {
        WIDE_UNIT
    };
    // The paper's pseudo-count of 1 a letter would outweigh the window on a large alphabet. So all
    // letters together get 1/64 of the window, or a quarter of a count each if that is less.
    let letters = groups.letters() as u64;
    let pseudo_total = u64::from(unit) * (window as u64 / 64).min(letters / 4).max(1);
    let weight = |size: u32| (pseudo_total * u64::from(size) / letters).max(1) as u32;
    (
        unit,
        groups.list.iter().map(|group| weight(group.size)).collect(),
    )
}

/// The groups' weights, which encoder and decoder both know.
struct GroupWeights<'a, T> {
    group_of_rank: &'a [u16],
    table: T,
    total: SteadyTotal,
    unit: u32,
    /// The groups that gained and lost a letter last. They reach the table one letter late, so
    /// that the decoder need not wait for a letter before it starts on the next.
    gained: usize,
    lost: usize,
}

impl<T: Cumulative> GroupWeights<'_, T> {
    /// Updates the table for the letter before `at`. `STEADY` promises that the window is full by
    /// then, which saves the test.
    #[inline(always)]
    fn catch_up<S: Simd, const STEADY: bool>(&mut self, simd: S, at: usize, window: usize) {
        if STEADY || at > window {
            self.table.shift(simd, self.lost, self.gained);
        } else if at > 0 {
            self.table.raise(simd, self.gained);
            self.total = SteadyTotal::new(self.total.value() + self.unit);
        }
    }

    /// Notes the groups of the ranks whose counts rose and fell, for the next `catch_up`.
    #[inline(always)]
    fn note<W: TableWord>(&mut self, (risen, fallen): (W, W)) {
        self.gained = self.group_of_rank[W::index(risen.into())].into();
        self.lost = self.group_of_rank[W::index(fallen.into())].into();
    }
}

/// A pass over the letters, to encode or to decode them. It is generic over the tables, which
/// [`run`] chooses.
trait CodingPass {
    type Output;
    fn run<S: Simd, T: Cumulative, W: TableWord, const VAST: bool>(
        self,
        simd: S,
        model: GroupWeights<T>,
        tables: AlphabetTables<W, VAST>,
    ) -> Self::Output;
}

/// Runs `pass` over `len` letters, with the smallest tables that can hold these groups and this
/// window. Each combination is compiled once for every CPU tier and both directions, so there are
/// few.
fn run<P: CodingPass, L: Letter>(
    pass: P,
    groups: &GroupTable,
    window: usize,
    len: usize,
) -> P::Output {
    let (unit, weights) = first_weights(groups, window);
    let total = SteadyTotal::new(weights.iter().sum());
    macro_rules! run_with {
        ($table:expr, $word:ty, $vast:literal) => {{
            let table = $table;
            let tables = AlphabetTables::<$word, $vast>::new(groups.letters(), len.min(window + 1));
            let mut group_of_rank = Cow::from(&groups.of_rank);
            if group_of_rank.len() < <$word>::table_len(groups.letters()) {
                group_of_rank.to_mut().resize(<$word>::table_len(groups.letters()), 0);
            }
            with_simd!(simd => {
                let group_of_rank = &group_of_rank[..<$word>::table_len(groups.letters())];
                pass.run(simd, GroupWeights { group_of_rank, table, total, unit, gained: 0, lost: 0 }, tables)
            })
        }};
    }
    let fits_two_levels = weights.len() <= TotalsTree::<2>::MAX_GROUPS;
    if const { L::ALPHABET <= 1 << 16 } {
        if unit == 1 {
            return run_with!(TotalsRow::new(weights), u16, false);
        } else if fits_two_levels && window <= NARROW_WINDOW {
            return run_with!(TotalsTree::<2>::new(weights, unit), u16, false);
        }
        run_with!(TotalsTree::<3>::new(weights, unit), u32, false)
    } else if unit == 1 {
        run_with!(TotalsRow::new(weights), u32, true)
    } else if fits_two_levels {
        run_with!(TotalsTree::<2>::new(weights, unit), u32, true)
    } else {
        run_with!(TotalsTree::<3>::new(weights, unit), u32, true)
    }
}

struct EncodePass<'a, L> {
    letters: &'a [L],
    groups: &'a GroupTable,
    window: usize,
    out: &'a mut Vec<u8>,
}

impl<L: Letter> CodingPass for EncodePass<'_, L> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, T: Cumulative, W: TableWord, const VAST: bool>(
        self,
        simd: S,
        mut model: GroupWeights<T>,
        mut tables: AlphabetTables<W, VAST>,
    ) {
        let Self {
            letters,
            groups,
            window,
            out,
        } = self;
        let (mut coder, mut positions) = (RangeEncoder::default(), PositionWriter::new(groups));
        let (mut batch, mut indices) = (RankBatch::default(), [0; RANK_BATCH]);
        let mut start = 0;
        while start < letters.len() {
            let len = tables
                .slide(letters, start, window, &mut batch)
                .min(RANK_BATCH);
            positions.put_all(groups, &batch.ranks[..len], &mut indices);
            macro_rules! encode_groups {
                ($steady:literal) => {
                    for (at, &index) in indices[..len].iter().enumerate() {
                        let (before, weight) = model.table.span(index.into());
                        coder.encode(before, weight, model.total);
                        model.catch_up::<S, $steady>(simd, start + at, window);
                        model.note((batch.risen[at], batch.fallen[at]));
                    }
                };
            }
            if start > window {
                encode_groups!(true)
            } else {
                encode_groups!(false)
            }
            start += len;
        }
        put_section(out, &coder.finish());
        positions.finish(out);
    }
}

struct DecodePass<'a, 'b, L> {
    input: &'a mut Input<'b>,
    groups: &'a GroupTable,
    window: usize,
    letters: &'a mut [L],
}

impl<L: Letter> CodingPass for DecodePass<'_, '_, L> {
    type Output = Result<(), Corrupt>;

    #[inline(always)]
    fn run<S: Simd, T: Cumulative, W: TableWord, const VAST: bool>(
        self,
        simd: S,
        mut model: GroupWeights<T>,
        mut tables: AlphabetTables<W, VAST>,
    ) -> Self::Output {
        let Self {
            input,
            groups,
            window,
            letters,
        } = self;
        let mut coder = RangeDecoder::new(input.section()?);
        let mut positions = PositionReader::new(input, groups)?;
        let (mut alphabet, list) = (tables.alphabet(), &groups.list[..]);
        macro_rules! next_rank {
            () => {{
                let group = model.table.find(simd, coder.target(model.total));
                let (before, weight) = model.table.span(group);
                coder.consume(before, weight);
                positions.rank(group, list[group])
            }};
        }
        // The next rank is read before this one's letter is counted, so the two overlap. The one
        // after the last letter is never looked at.
        let mut rank = next_rank!();
        macro_rules! decode_letters {
            ($range:expr, $steady:literal) => {
                for at in $range {
                    model.catch_up::<S, $steady>(simd, at, window);
                    let letter = alphabet.letter(std::mem::replace(&mut rank, next_rank!())?);
                    letters[at] = L::narrow(letter);
                    model.note(match $steady || at >= window {
                        true => alphabet.exchange(letter, letters[at - window].into()),
                        false => (alphabet.increment(letter), W::default()),
                    });
                }
            };
        }
        let filling = letters.len().min(window + 1);
        decode_letters!(0..filling, false);
        decode_letters!(filling..letters.len(), true);
        Ok(())
    }
}

/// Appends the code of `letters`. They all lie in the alphabet of `groups`, and that alphabet fits
/// the type `L`.
pub fn encode<L: Letter>(letters: &[L], groups: &GroupTable, window: usize, out: &mut Vec<u8>) {
    run::<_, L>(
        EncodePass {
            letters,
            groups,
            window,
            out,
        },
        groups,
        window,
        letters.len(),
    );
}

/// Fills `letters` from the code that [`encode`] wrote with the same groups and window.
pub fn decode<L: Letter>(
    input: &mut Input,
    groups: &GroupTable,
    window: usize,
    letters: &mut [L],
) -> Result<(), Corrupt> {
    let len = letters.len();
    run::<_, L>(
        DecodePass {
            input,
            groups,
            window,
            letters,
        },
        groups,
        window,
        len,
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::coder::{Delta, GroupSizes, Grouping};
    use crate::machine::simd::for_each_tier;
    use crate::testing::{Random, seeded};

    /// The scalar twin: it sums every weight afresh from the window's sorted counts.
    fn encode_slowly(letters: &[u16], groups: &GroupTable, window: usize) -> Vec<u8> {
        let (unit, pseudo_counts) = first_weights(groups, window);
        let mut tables = AlphabetTables::<u32>::new(groups.letters(), window + 1);
        let mut alphabet = tables.alphabet();
        let (mut coder, mut positions) = (RangeEncoder::default(), PositionWriter::new(groups));
        for (at, &letter) in letters.iter().enumerate() {
            let end = at.saturating_sub(1);
            let mut seen = letters[end.saturating_sub(window)..end].to_vec();
            seen.sort_unstable();
            let mut counts: Vec<_> = seen.chunk_by(|a, b| a == b).map(<[u16]>::len).collect();
            counts.sort_by(|a, b| b.cmp(a));
            let mut weights = pseudo_counts.clone();
            for (&group, count) in groups.of_rank.iter().zip(counts) {
                weights[usize::from(group)] += unit * count as u32;
            }
            let rank = alphabet.rank(letter.into());
            let group = usize::from(groups.of_rank[rank as usize]);
            let total: u32 = weights.iter().sum();
            coder.encode(
                weights[..group].iter().sum(),
                weights[group],
                SteadyTotal::new(total),
            );
            positions.put_all(groups, &[rank], &mut [0]);
            alphabet.take_in(&letters[..=at], window);
        }
        let mut bytes = Vec::new();
        put_section(&mut bytes, &coder.finish());
        positions.finish(&mut bytes);
        bytes
    }

    fn groups(size: usize, delta: f64, kind: GroupSizes) -> GroupTable {
        GroupTable::new(&Grouping::fewest(size as u32, Delta::new(delta).unwrap(), kind).unwrap())
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn every_tier_agrees_with_the_scalar_twin(
            seed: u64,
            len in 0..400_usize,
            size in prop::sample::select(vec![1, 2, 256, 3000, 65_536]),
            delta in prop::sample::select(vec![0.001, 0.01, 0.16, 0.16, 1.0]),
            kind in prop::sample::select(vec![GroupSizes::Any, GroupSizes::PowersOfTwo]),
            window in prop::sample::select(vec![16, 100, 1 << 15, 1 << 20]),
        ) {
            let letters = Random(seed).letters(len, size);
            let groups = groups(size, delta, kind);
            let expected = encode_slowly(&letters, &groups, window);
            for_each_tier(|tier| {
                let mut bytes = Vec::new();
                encode(&letters, &groups, window, &mut bytes);
                assert_eq!(bytes, expected, "{tier}");
                let mut decoded = vec![0_u16; len];
                decode(&mut Input(&bytes), &groups, window, &mut decoded).unwrap();
                assert_eq!(decoded, letters, "{tier}");
            });
        }
    }

    #[test]
    fn a_full_window_of_one_letter_fits_the_lanes() {
        let letters = [
            vec![7_u16; NARROW_WINDOW + 100],
            Random(1).letters(1000, 65_536),
        ]
        .concat();
        let groups = groups(65_536, 0.16, GroupSizes::PowersOfTwo);
        for_each_tier(|tier| {
            let mut bytes = Vec::new();
            encode(&letters, &groups, NARROW_WINDOW, &mut bytes);
            let mut decoded = vec![0_u16; letters.len()];
            decode(&mut Input(&bytes), &groups, NARROW_WINDOW, &mut decoded).unwrap();
            assert!(decoded == letters, "{tier}");
        });
    }
}
