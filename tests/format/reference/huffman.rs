//! Huffman values, and methods 2 and 7.

use std::collections::BTreeMap;

use super::branches::{Branch, reach, reach_if};
use super::groups::{Group, groups, integer_groups};
use super::input::{Input, Section};
use super::{Coding, Verdict, chunk_lengths, repeats, require};

/// The group of each codeword, by its length and its bits.
pub type Codewords = BTreeMap<(u8, usize), usize>;

fn codewords(input: &mut Input, group_count: usize) -> Verdict<Codewords> {
    let listed = input.number_in(0..=group_count)?;
    let halves = input.bytes(listed.div_ceil(2))?;
    let mut lengths = Vec::new();
    for group in 0..listed {
        let half = halves[group / 2] >> (4 * (group % 2)) & 15;
        lengths.extend(half.checked_sub(1).map(|length| (length, group)));
    }
    give_out(lengths)
}

/// For groups with these lengths, each in front of its group.
pub fn give_out(mut lengths: Vec<(u8, usize)>) -> Verdict<Codewords> {
    let space: usize = lengths.iter().map(|(length, _)| 1 << (14 - length)).sum();
    require(space == 1 << 14, "codewords that do not fill the code")?;
    reach_if(lengths.len() == 1, Branch::LoneCodeword);

    lengths.sort();
    let (mut codewords, mut next, mut last_length) = (BTreeMap::new(), 0, 0);
    for (length, group) in lengths {
        next <<= length - last_length;
        codewords.insert((length, next), group);
        (next, last_length) = (next + 1, length);
    }
    Ok(codewords)
}

pub fn value(stream: &mut Section, codewords: &Codewords, groups: &[Group]) -> usize {
    let mut word = (0, 0);
    while !codewords.contains_key(&word) {
        word = (word.0 + 1, 2 * word.1 + stream.bits(1));
    }
    let group = groups[codewords[&word]];
    group.start + stream.bits(group.width())
}

fn values(input: &mut Input, count: usize, groups: &[Group]) -> Verdict<Vec<usize>> {
    let codewords = codewords(input, groups.len())?;
    let mut values = Vec::new();
    for _ in 0..4 {
        let mut stream = input.section()?;
        for _ in 0..count.div_ceil(4).min(count - values.len()) {
            values.push(value(&mut stream, &codewords, groups));
        }
    }
    Ok(values)
}

pub fn integers(input: &mut Input, count: usize) -> Verdict<Vec<usize>> {
    reach_if(count > 32_768, Branch::SeveralIntegerChunks);
    let mut integers = Vec::new();
    for len in chunk_lengths(count, 32_768) {
        integers.extend(values(input, len, &integer_groups())?);
    }
    Ok(integers)
}

pub fn letters(
    input: &mut Input,
    count: usize,
    size: usize,
    coding: Coding,
) -> Verdict<Vec<usize>> {
    let literals = |input: &mut Input, count| literals(input, count, size, coding, true);
    repeats::letters(input, count, literals, repeat_chunk)
}

pub fn repeat_chunk(input: &mut Input, len: usize) -> Verdict<repeats::Chunk> {
    let mut field = || integers(input, len);
    Ok([field()?, field()?, field()?])
}

pub fn literals(
    input: &mut Input,
    count: usize,
    size: usize,
    coding: Coding,
    has_rungs: bool,
) -> Verdict<Vec<usize>> {
    const RUNGS: [usize; 10] = [1000, 640, 320, 160, 80, 40, 20, 10, 4, 1];
    let mut literals = Vec::new();
    for len in chunk_lengths(count, (128 * size).max(32_768)) {
        reach_if(!literals.is_empty(), Branch::SeveralLiteralChunks);
        let mut delta = coding.delta;
        if has_rungs && input.rest.first() == Some(&0) {
            reach(Branch::Rung);
            delta = 1000
                * RUNGS
                    .get(usize::from(input.bytes(2)?[1]))
                    .ok_or("an unknown rung")?;
        }
        let used = input.number_in(0..=size)?;
        let groups = groups(used, delta, false);
        let by_rank = letters_by_rank(input, size, &groups)?;
        for rank in values(input, len, &groups)? {
            literals.push(*by_rank.get(rank).ok_or("a rank that is not used")?);
        }
    }
    Ok(literals)
}

fn letters_by_rank(input: &mut Input, size: usize, groups: &[Group]) -> Verdict<Vec<usize>> {
    let mark_count = input.number_in(0..=size)?;
    let marks = integers(input, mark_count)?;
    let mut gaps = integers(input, marks.iter().filter(|&&mark| mark == 0).count())?.into_iter();

    let (mut members, mut letter) = (vec![Vec::new(); groups.len()], 0);
    for mark in marks {
        if mark == 0 {
            letter += gaps.next().unwrap();
        } else {
            require(mark <= groups.len(), "a mark without a group")?;
            members[groups.len() - mark].push(letter);
        }
        letter += 1;
    }
    require(letter == size, "marks that do not cover the alphabet")?;
    for (group, members) in groups.iter().zip(&members) {
        require(members.len() == group.size, "a group not filled exactly")?;
    }
    Ok(members.concat())
}
