//! Valid payloads of `sort` and `mix` that the encoder would never write, such as those with an
//! escape whose letter is still in the move-to-front list.
//!
//! They are searched for, because random damage hardly ever leaves a Burrows-Wheeler transform that
//! can be inverted.

use gz_like::Method;

use crate::common::assert_same;
use crate::common::data::noise;
use crate::common::layout::varint;
use crate::forge::Block;
use crate::reference::branches::{Branch, traced};
use crate::reference::{Input, Verdict};
use crate::samples::bytes_by;

const LENGTH: usize = 300;

/// Returns a maker of blocks like this one but with random move-to-front ranks. The maker takes the
/// transform's first row and the number of escapes.
fn with_random_ranks(block: &Block, seed: u64) -> Verdict<impl Fn(usize, usize) -> Block> {
    let mut input = Input {
        rest: &block.payload,
    };
    let offset = |input: &Input| block.payload.len() - input.rest.len();
    let (_alphabet, literals) = (input.byte()?, input.number()?);
    assert_eq!(literals, LENGTH);
    let (_matches_and_order, _used) = (input.bytes(2)?, input.section()?);
    let head = &block.payload[..offset(&input)];
    let (_row, _escapes) = (input.number()?, input.number()?);
    let start = offset(&input);
    let (_followers_and_classes, _codes) = (input.bytes(2)?, [input.section()?, input.section()?]);
    let positions_head = input.number()?;
    input.bytes(positions_head / 16)?;
    let escapes = &block.payload[start..offset(&input)];
    Ok(move |row: usize, escape_count: usize| {
        let numbers = [varint(row as u64), varint(escape_count as u64)].concat();
        Block {
            payload: [head, &numbers, escapes, &[16], &noise(seed, 16)].concat(),
            ..*block
        }
    })
}

/// Looks for the number of escapes that the ranks use up, and for a row from which the transform
/// inverts.
fn valid_choice(forge: impl Fn(usize, usize) -> Block) -> Option<Block> {
    let counts: Vec<_> = (0..=LENGTH).collect();
    let escapes =
        counts.partition_point(|&count| forge(1, count).decode() == Err("too few escapes"));
    let mut blocks = (1..=LENGTH).map(|row| forge(row, escapes));
    let block = blocks.find(|block| block.decode() != Err("a walk into the gap"))?;
    block.decode().is_ok().then_some(block)
}

#[test]
fn random_ranks_decode_alike() {
    let original: Vec<_> = noise(1, LENGTH).iter().map(|byte| byte % 20).collect();
    for method in [Method::Sort, Method::Mix] {
        let usual = Block::of(&gz_like::compress(&original, &bytes_by(method)).unwrap());
        let valid =
            (0..500).filter_map(|seed| valid_choice(with_random_ranks(&usual, seed).unwrap()));
        let mut strange = 0;
        for block in valid.take(3) {
            let (wanted, reached) = traced(|| block.decode().unwrap());
            let found = gz_like::decompress(&block.archive(&wanted)).unwrap();
            assert_same(&found, &wanted, &format!("{method:?}"));
            strange += usize::from(reached.contains(&Branch::EscapeInList));
        }
        assert_eq!(strange, 3, "{method:?}");
    }
}
