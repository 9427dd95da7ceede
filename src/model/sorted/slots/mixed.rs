//! The slots of the `mix` method: a logistic mix of contexts, and of each recent letter's past and
//! future.

use fearless_simd::prelude::*;

use super::{History, MISS, Model, Recent, SLOTS};
use crate::machine::buffer::Buffer;
use crate::model::sorted::channel::Channel;
use crate::model::sorted::heat::{self, COLD};
use crate::model::sorted::lanes::{Lanes, indices};
use crate::model::sorted::softmax::Mixer;

/// What a heat loses with each letter: a quick one and a slow one.
const COOLING: [i32; 2] = [128, 4];
/// A bias is remembered in these units. Rounding towards zero keeps it from drifting off.
const BIAS_UNIT: i32 = 256;
/// A letter that will be missed again within this many misses is about to drop out of the list.
const SOON: i32 = 18;
/// Letters this close in the alphabet are often alike: samples, or forms of one word.
const NEAR: i32 = 16;
/// Stands for every longer wait.
const NEVER: u8 = u8::MAX;

/// What is known of a letter from when it came last.
#[derive(Clone, Copy)]
struct Memory {
    heats: [i16; 2],
    bias: i16,
    time: u16,
}

pub struct Mixed<S: Simd> {
    mixer: Mixer<S, 1, 5>,
    memories: Vec<Memory>,
    time: u16,
    /// For each miss, how many misses later its letter is missed again.
    ///
    /// The code of the misses wastes weight on letters that are in the list. This wins it back.
    waits: Buffer<u8>,
    misses: usize,
    /// These lanes move with the recent letters.
    heats: [Lanes<S, 1>; 2],
    /// The sum of the errors made on each letter.
    biases: Lanes<S, 1>,
    /// The number of the miss that will bring each letter back.
    returns: Lanes<S, 1>,
    letters: Lanes<S, 1>,
}

fn waits(misses: &[u16], size: usize) -> Buffer<u8> {
    let mut waits = Buffer::zeroed(misses.len());
    let mut next = vec![u32::MAX; size];
    for (at, (wait, &letter)) in waits.iter_mut().zip(misses).enumerate().rev() {
        let next = std::mem::replace(&mut next[usize::from(letter)], at as u32);
        *wait = (next - at as u32).min(NEVER.into()) as u8;
    }
    waits
}

impl<S: Simd> Model<S> for Mixed<S> {
    const FORESEES: bool = true;

    #[inline(always)]
    fn new(simd: S, size: usize, misses: &[u16]) -> Self {
        let blank = Memory {
            heats: [COLD as i16; 2],
            bias: 0,
            time: 0,
        };
        let mut mixer = Mixer::new(simd, History::KINDS + History::RUNS, [8, 8, 16, -8, 0], 4);
        for row in 0..History::KINDS {
            mixer.presume(simd, row, MISS, 4);
        }
        Self {
            mixer,
            memories: vec![blank; size.max(SLOTS)],
            time: 0,
            waits: waits(misses, size),
            misses: 0,
            heats: [Lanes::splat(simd, COLD); 2],
            biases: Lanes::splat(simd, 0),
            returns: Lanes::splat(simd, i32::MAX),
            letters: Lanes([indices(simd, 0)]),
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
        let rows = [history.kinds(), History::KINDS + history.runs()];
        let urgency = (-self.returns.0[0] + (self.misses as i32 + SOON)).max(0);
        let distance = (self.letters.0[0] - self.letters.0[0][0]).abs();
        let mut features = [
            heat::feature(simd, &self.heats[0]),
            heat::feature(simd, &self.heats[1]),
            Lanes([self.biases.0[0] >> 13]),
            Lanes([urgency << 4]),
            Lanes([(-distance + NEAR).max(0) << 3]),
        ];
        for feature in &mut features {
            feature.set(simd, MISS, 0);
        }
        let (slot, errors) = self.mixer.code(simd, channel, rows, &features, slot);
        self.biases.0[0] += errors.0[0] >> 2;
        slot
    }

    #[inline(always)]
    fn promote(&mut self, simd: S, recent: &Recent<S>, slot: usize, letter: u16) {
        let leaving = slot.min(MISS - 1);
        let bias = (self.biases.get(leaving) / BIAS_UNIT) as i16;
        self.memories[usize::from(recent[leaving])].bias = bias;

        self.time = self.time.wrapping_add(1);
        let memory = &mut self.memories[usize::from(letter)];
        let gap = i32::from(self.time.wrapping_sub(memory.time));
        memory.time = self.time;
        for ((heats, kept), cooling) in self.heats.iter_mut().zip(&mut memory.heats).zip(COOLING) {
            let heat = heat::warmed(i32::from(*kept) - gap * cooling);
            *kept = heat as i16;
            heats.promote(simd, slot, heat);
            heat::cool(simd, heats, cooling);
        }
        let bias = i32::from(memory.bias) * BIAS_UNIT;
        self.biases.promote(simd, slot, bias);
        self.letters.promote(simd, slot, letter.into());

        let wait = self.waits.get(self.misses).copied().unwrap_or(NEVER);
        let next = if wait == NEVER {
            i32::MAX
        } else {
            self.misses as i32 + i32::from(wait)
        };
        self.returns.set(simd, MISS, next);
        self.returns.promote(simd, slot, self.returns.get(slot));
        self.misses += usize::from(slot == MISS);
    }
}
