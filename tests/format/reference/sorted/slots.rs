//! The sorted letters, as slots of a list of recent ones.

use super::tables::Wide;
use crate::reference::branches::{Branch, reach, reach_if};
use crate::reference::range::RangeDecoder;
use crate::reference::{Verdict, require};

pub const MISS: usize = 15;

/// A model keeps its values for the entries in a list of its own, which moves in step.
pub trait SlotModel {
    fn slot(&mut self, decoder: &mut RangeDecoder, state: &State) -> usize;
    /// Called before `state` changes.
    fn bring_to_front(&mut self, slot: usize, letter: usize, state: &State);
}

#[derive(Default)]
pub struct State<'a> {
    pub list: Vec<usize>,
    pub all_misses: &'a [usize],
    pub taken: usize,
    kinds: usize,
    run: usize,
    before: usize,
    misses: usize,
    repeats: usize,
}

impl State<'_> {
    pub fn by_kinds(&self) -> usize {
        16 * (self.misses >> 12) + self.kinds
    }

    pub fn by_runs(&self) -> usize {
        let length = (2 * self.run.min(64) + 1).ilog2() as usize;
        64 * length + 16 * self.before + (self.repeats >> 12)
    }

    fn update(&mut self, slot: usize, letter: usize) {
        take_out(&mut self.list, slot);
        self.list.insert(0, letter);
        self.taken += usize::from(slot == MISS);
        let kind = match slot {
            0 => 0,
            1 | 2 => 1,
            3..MISS => 2,
            _ => 3,
        };
        self.kinds = (4 * self.kinds + kind) % 16;
        self.run = if slot == 0 { self.run + 1 } else { 0 };
        self.before = if slot == 0 { self.before } else { kind };
        self.misses = self.misses - (self.misses >> 4) + 4095 * usize::from(slot == MISS);
        self.repeats = self.repeats - (self.repeats >> 4) + 4095 * usize::from(slot == 0);
    }
}

/// Removes the entry in this slot, or the last one for a miss.
pub fn take_out<T>(list: &mut Vec<T>, slot: usize) -> T {
    list.remove(slot.min(MISS - 1))
}

pub fn letters(
    mut decoder: RangeDecoder,
    count: usize,
    misses: &[usize],
    mut model: impl SlotModel,
) -> Verdict<Vec<usize>> {
    let mut state = State {
        list: (0..MISS).collect(),
        all_misses: misses,
        ..State::default()
    };
    let (mut letters, mut long_runs) = (Vec::new(), Wide::new());
    while letters.len() < count {
        let slot = model.slot(&mut decoder, &state);
        let letter = match slot {
            MISS => *misses.get(state.taken).ok_or("too few misses")?,
            _ => state.list[slot],
        };
        reach_if(
            slot == MISS && state.list.contains(&letter),
            Branch::MissInList,
        );
        letters.push(letter);
        model.bring_to_front(slot, letter, &state);
        state.update(slot, letter);
        if state.run == 64 {
            reach(Branch::LongRun);
            let end = letters.len() + long_runs.integer(&mut decoder);
            require(end <= count, "a run past the end")?;
            letters.resize(end, letter);
        }
    }
    require(state.taken == misses.len(), "misses left over")?;
    Ok(letters)
}
