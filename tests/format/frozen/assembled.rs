//! Tiny payloads that reach the branches for which the encoder needs a large input.
//!
//! A range decoder that reads a few random bytes, and zeros behind them, yields varied symbols for
//! ever. Those depend on every detail of the model.

use crate::common::data::noise;
use crate::common::layout::varint;
use crate::forge::Block;
use crate::reference::Coding;

const BYTES: u8 = 0;
const ANY_SIZES: Coding = Coding {
    flags: 1,
    delta: 160_000,
    window: 40_000,
};

fn random_section(seed: u64) -> Vec<u8> {
    [vec![16], noise(seed, 16)].concat()
}

fn random_positions(seed: u64, halvings: u64) -> Vec<u8> {
    [varint(16 * 16 + halvings), noise(seed, 16)].concat()
}

pub fn long_plain() -> Block {
    Block {
        kind: 1,
        coding: ANY_SIZES,
        length: 200_000,
        payload: [vec![BYTES], random_section(1), random_positions(2, 3)].concat(),
    }
}

pub fn long_stream() -> Block {
    let (literals, repeats, blur) = (300_001, 0, 1);
    let mut payload = [vec![BYTES], varint(literals), vec![repeats, blur]].concat();
    for (seed, halvings) in [(10, 8), (20, 0), (30, 2)] {
        payload.extend(random_section(seed));
        payload.extend(random_section(seed + 1));
        payload.extend(random_positions(seed + 2, halvings));
    }
    Block {
        kind: 3,
        coding: ANY_SIZES,
        length: literals as usize,
        payload,
    }
}

/// Huffman values that are all in one group, the first of them at this position.
fn lone_group(group: usize, position: u8) -> Vec<u8> {
    let mut lengths = vec![0; group / 2 + 1];
    lengths[group / 2] = 1 << (4 * (group % 2));
    [vec![group as u8 + 1], lengths, vec![1, position, 0, 0, 0]].concat()
}

/// A chunk of literals that are all the first letter of the 256, or all the last.
fn lone_literal(first: bool) -> Vec<u8> {
    let (used, mark_count) = (1, 2);
    let streams = [1, u8::from(first), 1, u8::from(!first), 0, 0];
    let marks = [&[2, 0x22][..], &streams].concat();
    let gap_of_254 = lone_group(23, 254 - 192);
    [vec![used, mark_count], marks, gap_of_254, lone_group(0, 0)].concat()
}

pub fn huffman_chunks() -> Block {
    let (literals, repeats) = (32_768 + 500, 32_768 + 100);
    let chunk = |run, code, extra| {
        [run, code, extra]
            .map(|value| lone_group(value, 0))
            .concat()
    };
    let fields = [
        vec![BYTES],
        varint(literals),
        varint(repeats),
        lone_literal(true),
        lone_literal(false),
        chunk(1, 0, 0),
        chunk(3, 2, 5),
    ];
    Block {
        kind: 2,
        coding: Coding {
            flags: 0,
            ..ANY_SIZES
        },
        length: literals as usize + 32_768 * 2 + 100 * 7,
        payload: fields.concat(),
    }
}
