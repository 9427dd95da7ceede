//! The models of `mix`.

use std::num::Wrapping;

use super::misses::MissModel;
use super::mixer::{Mixer, Value};
use super::slots::{MISS, SlotModel, State, take_out};
use super::tables::Wide;
use crate::reference::branches::{Branch, reach_if};
use crate::reference::range::RangeDecoder;

const COLD: i32 = -8192;

fn warm(heat: i32) -> i32 {
    heat.max(0) + ((8192 - heat.abs()).max(0).pow(2) >> 15)
}

fn cool(heat: i32, by: i32) -> i32 {
    (heat - by).max(COLD)
}

pub struct Misses {
    class_mixer: Mixer,
    last_classes: [usize; 2],
    heats: [[i32; 3]; 32],
    group_mixer: Mixer,
    now: i32,
    /// By class and symbol.
    times: Vec<[i32; 32]>,
    late_groups: Wide,
}

impl Misses {
    pub fn new(group_counts: &[usize]) -> Self {
        let classes = group_counts.len();
        let class_rows = |row, symbol| -24 * i32::from(row < 32 && symbol >= classes);
        let group_rows = |class: usize, symbol| -24 * i32::from(symbol >= group_counts[class]);
        Self {
            class_mixer: Mixer::new(32, 4, &[6, 6, 6], 64, class_rows),
            last_classes: [0; 2],
            heats: [[COLD; 3]; 32],
            group_mixer: Mixer::new(32, 6, &[-8, 0], classes, group_rows),
            now: 0,
            times: vec![[0; 32]; classes],
            late_groups: Wide::new(),
        }
    }
}

impl MissModel for Misses {
    fn class(&mut self, decoder: &mut RangeDecoder) -> usize {
        let [last, before] = self.last_classes;
        let features = self.heats.map(|heats| heats.map(|heat| heat >> 6));
        let (class, _) = self
            .class_mixer
            .decode(decoder, &[last, 32 + before], &features);
        self.last_classes = [class, last];
        self.heats[class] = self.heats[class].map(warm);
        self.heats = self
            .heats
            .map(|[a, b, c]| [cool(a, 256), cool(b, 32), cool(c, 4)]);
        class
    }

    fn group(&mut self, decoder: &mut RangeDecoder, class: usize) -> usize {
        self.now += 1;
        let features = self.times[class].map(|time| {
            let since = self.now - time;
            [16 * (16 - since).max(0), (1024 - since).max(0) >> 4]
        });
        let (symbol, _) = self.group_mixer.decode(decoder, &[class], &features);
        self.times[class][symbol] = self.now;
        match symbol {
            31 => 31 + self.late_groups.value(decoder),
            _ => symbol,
        }
    }
}

#[derive(Clone)]
struct Entry {
    quick: i32,
    slow: i32,
    bias: Value,
    due: Option<usize>,
}

#[derive(Clone)]
struct Memory {
    quick: i32,
    slow: i32,
    kept: i16,
    time: u16,
}

pub struct Slots {
    mixer: Mixer,
    entries: Vec<Entry>,
    memories: Vec<Memory>,
    clock: u16,
}

impl Slots {
    pub fn new(used: usize) -> Self {
        let first_rows = |row, symbol| 4 * i32::from(row < 256 && symbol == MISS);
        let entry = Entry {
            quick: COLD,
            slow: COLD,
            bias: Wrapping(0),
            due: None,
        };
        let memory = Memory {
            quick: COLD,
            slow: COLD,
            kept: 0,
            time: 0,
        };
        Self {
            mixer: Mixer::new(16, 4, &[8, 8, 16, -8, 0], 256 + 512, first_rows),
            entries: vec![entry; MISS],
            memories: vec![memory; used.max(16)],
            clock: 0,
        }
    }
}

impl SlotModel for Slots {
    fn slot(&mut self, decoder: &mut RangeDecoder, state: &State) -> usize {
        let mut features = [[0; 5]; 16];
        for (slot, entry) in self.entries.iter().enumerate() {
            let nearness = entry
                .due
                .map_or(0, |due| (state.taken + 18).saturating_sub(due));
            features[slot] = [
                entry.quick >> 6,
                entry.slow >> 6,
                entry.bias.0 >> 13,
                16 * nearness as i32,
                8 * (16 - state.list[slot].abs_diff(state.list[0]) as i32).max(0),
            ];
        }
        let picked = [state.by_kinds(), 256 + state.by_runs()];
        let (slot, errors) = self.mixer.decode(decoder, &picked, &features);
        for (entry, error) in self.entries.iter_mut().zip(errors) {
            entry.bias += error >> 2;
        }
        slot
    }

    fn bring_to_front(&mut self, slot: usize, letter: usize, state: &State) {
        let old = take_out(&mut self.entries, slot);
        self.memories[state.list[slot.min(MISS - 1)]].kept = (old.bias.0 / 256) as i16;

        self.clock = self.clock.wrapping_add(1);
        reach_if(self.clock == 0, Branch::WrappedClock);
        let memory = &mut self.memories[letter];
        let gap = i32::from(self.clock.wrapping_sub(memory.time));
        memory.time = self.clock;
        memory.quick = warm(memory.quick - 128 * gap);
        memory.slow = warm(memory.slow - 4 * gap);

        let mut soon = state.taken + 1..=state.taken + 254;
        let due = match slot {
            MISS => soon.find(|&index| state.all_misses.get(index) == Some(&letter)),
            _ => old.due,
        };
        let front = Entry {
            quick: memory.quick,
            slow: memory.slow,
            bias: Wrapping(256 * i32::from(memory.kept)),
            due,
        };
        self.entries.insert(0, front);
        for entry in &mut self.entries {
            (entry.quick, entry.slow) = (cool(entry.quick, 128), cool(entry.slow, 4));
        }
    }
}
