//! The slots of the `sort` method: the mean of two adaptive tables.

use fearless_simd::prelude::*;
use fearless_simd::u16x16;

use super::{History, MISS, Model, Recent, SLOTS, promoted};
use crate::model::sorted::channel::Channel;
use crate::model::sorted::tables::{self, Row};

/// In 256ths. A small block has no time to learn that near slots and misses are common.
const FIRST_TABLE: [u16; SLOTS] = [
    90, 122, 141, 154, 164, 172, 178, 183, 187, 191, 194, 197, 200, 202, 204, 255,
];
const TABLE_RATE: u32 = 7;
const SHARE_RATE: u32 = 5;

pub struct Counted<S: Simd> {
    by_kinds: Vec<u16x16<S>>,
    by_shares: Vec<u16x16<S>>,
    /// For each recent letter, a moving average of how often it came, out of 2^16.
    shares: u16x16<S>,
}

impl<S: Simd> Model<S> for Counted<S> {
    const FORESEES: bool = false;

    #[inline(always)]
    fn new(simd: S, _: usize, _: &[u16]) -> Self {
        let first = u16x16::from_slice(simd, &FIRST_TABLE) << 8;
        Self {
            by_kinds: vec![first; History::KINDS],
            by_shares: vec![first; 16 * 8 * 4],
            shares: u16x16::splat(simd, 0),
        }
    }

    #[inline(always)]
    fn code(
        &mut self,
        simd: S,
        channel: &mut impl Channel,
        history: &History,
        slot: usize,
    ) -> usize {
        let [first, second, third] = [0, 1, 2].map(|slot| usize::from(self.shares[slot] >> 12));
        let shares = first << 5 | second.min(7) << 2 | third.min(3);
        let tables = [
            (&mut self.by_kinds[history.kinds()], TABLE_RATE),
            (&mut self.by_shares[shares], TABLE_RATE),
        ];
        tables::code(simd, channel, tables, slot)
    }

    #[inline(always)]
    fn promote(&mut self, simd: S, _: &Recent<S>, slot: usize, _: u16) {
        let listed = u16x16::indices(simd).simd_lt(MISS as u16);
        let shares = listed.select(
            self.shares - (self.shares >> SHARE_RATE),
            u16x16::splat(simd, 0),
        );
        let share = shares[slot % SLOTS] + (u16::MAX >> SHARE_RATE);
        self.shares = promoted(simd, shares, slot, share);
    }
}
