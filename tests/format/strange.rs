//! Valid payloads of `sort` and `mix` that the encoder would never write, such as those with a miss
//! whose letter is still in the list. Blind damage hardly ever leaves a transform that can be undone.

use gz_like::{Alphabet, Method, Options};

use crate::common::assert_same;
use crate::common::data::noise;
use crate::common::layout::varint;
use crate::forge::Block;
use crate::reference::branches::{Branch, traced};
use crate::reference::{Input, Verdict};

const LENGTH: usize = 300;

/// Makes blocks like this one, with a random slot code and with a given row and number of misses.
fn with_random_slots(block: &Block, seed: u64) -> Verdict<impl Fn(usize, usize) -> Block> {
    let mut input = Input {
        rest: &block.payload,
    };
    let offset = |input: &Input| block.payload.len() - input.rest.len();
    let (_alphabet, literals) = (input.byte()?, input.number()?);
    assert_eq!(literals, LENGTH);
    let (_repeats_and_order, _used) = (input.bytes(2)?, input.section()?);
    let head = &block.payload[..offset(&input)];
    let (_row, _misses) = (input.number()?, input.number()?);
    let start = offset(&input);
    let (_followers_and_classes, _codes) = (input.bytes(2)?, [input.section()?, input.section()?]);
    let shape = input.number()?;
    input.bytes(shape / 16)?;
    let misses = &block.payload[start..offset(&input)];
    Ok(move |row: usize, miss_count: usize| {
        let numbers = [varint(row as u64), varint(miss_count as u64)].concat();
        Block {
            payload: [head, &numbers, misses, &[16], &noise(seed, 16)].concat(),
            ..*block
        }
    })
}

/// Looks for a number of misses that the slots use up, and a row from which the walk succeeds.
fn valid_choice(forge: impl Fn(usize, usize) -> Block) -> Option<Block> {
    let counts: Vec<_> = (0..=LENGTH).collect();
    let misses = counts.partition_point(|&count| forge(1, count).decode() == Err("too few misses"));
    let mut blocks = (1..=LENGTH).map(|row| forge(row, misses));
    let block = blocks.find(|block| block.decode() != Err("a walk into the gap"))?;
    block.decode().is_ok().then_some(block)
}

#[test]
fn random_slots_decode_alike() {
    let original: Vec<_> = noise(1, LENGTH).iter().map(|byte| byte % 20).collect();
    for method in [Method::Sort, Method::Mix] {
        let options = Options::new().method(method).alphabet(Alphabet::Bytes);
        let usual = Block::of(&gz_like::compress(&original, &options).unwrap());
        let valid =
            (0..500).filter_map(|seed| valid_choice(with_random_slots(&usual, seed).unwrap()));
        let mut strange = 0;
        for block in valid.take(3) {
            let (wanted, reached) = traced(|| block.decode().unwrap());
            let found = gz_like::decompress(&block.archive(&wanted)).unwrap();
            assert_same(&found, &wanted, &format!("{method:?}"));
            strange += usize::from(reached.contains(&Branch::MissInList));
        }
        assert_eq!(strange, 3, "{method:?}");
    }
}
