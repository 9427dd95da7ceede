//! The models of `sort`.

use super::misses::MissModel;
use super::slots::{MISS, SlotModel, State, take_out};
use super::tables::{Table, Wide, symbol};
use crate::reference::range::RangeDecoder;

pub struct Misses {
    shared: Table,
    by_last_class: Vec<Table>,
    last_class: usize,
    groups: Vec<Wide>,
}

impl Misses {
    pub fn new(class_count: usize) -> Self {
        Self {
            shared: Table::even(6),
            by_last_class: vec![Table::settling(); 32],
            last_class: 0,
            groups: vec![Wide::new(); class_count],
        }
    }
}

impl MissModel for Misses {
    fn class(&mut self, decoder: &mut RangeDecoder) -> usize {
        let picked = &mut self.by_last_class[self.last_class];
        self.last_class = symbol(decoder, &mut [&mut self.shared, picked]);
        self.last_class
    }

    fn group(&mut self, decoder: &mut RangeDecoder, class: usize) -> usize {
        self.groups[class].value(decoder)
    }
}

pub struct Slots {
    by_kinds: Vec<Table>,
    by_shares: Vec<Table>,
    shares: Vec<usize>,
}

impl Slots {
    pub fn new() -> Self {
        let start = [
            90, 122, 141, 154, 164, 172, 178, 183, 187, 191, 194, 197, 200, 202, 204, 255,
        ];
        let table = Table::starting_as(start.map(|value| 256 * value).to_vec(), 7);
        Self {
            by_kinds: vec![table.clone(); 256],
            by_shares: vec![table; 512],
            shares: vec![0; MISS],
        }
    }
}

impl SlotModel for Slots {
    fn slot(&mut self, decoder: &mut RangeDecoder, state: &State) -> usize {
        let level = |slot: usize| self.shares[slot] >> 12;
        let by_shares = 32 * level(0) + 4 * level(1).min(7) + level(2).min(3);
        let first = &mut self.by_kinds[state.by_kinds()];
        symbol(decoder, &mut [first, &mut self.by_shares[by_shares]])
    }

    fn bring_to_front(&mut self, slot: usize, _: usize, _: &State) {
        for share in &mut self.shares {
            *share -= *share >> 5;
        }
        let old = take_out(&mut self.shares, slot);
        self.shares
            .insert(0, 2047 + if slot == MISS { 0 } else { old });
    }
}
