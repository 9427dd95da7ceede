//! A grouped Huffman code whose ranks and lengths a dictionary states.

use crate::bits::raw::{BitField, BitWriter};
use crate::bits::sections::{Input, put_number};
use crate::bits::{Corrupt, ensure};
use crate::coder::Delta;
use crate::coder::huffman::codewords::{
    DecodeEntry, assign_codewords, is_complete, limited_lengths, put_nibbles, read_nibbles,
};
use crate::coder::huffman::ladder::groups_for;

/// The longest codeword. It is short because hundreds of tables must stay in the cache. The format
/// freezes this.
const MAX_FIXED_BITS: u32 = 9;

pub struct FixedCode {
    /// The letters by rank.
    pub order: Vec<u16>,
    /// For each letter, its codeword and position, with the number of their bits in the low byte.
    codewords: Vec<u32>,
    entries: [DecodeEntry<u16>; 1 << MAX_FIXED_BITS],
}

/// `first`, and then the other letters as `default_order` has them. `None` if one comes twice.
fn completed(mut first: Vec<u16>, default_order: &[u16]) -> Option<Vec<u16>> {
    let mut is_first = vec![false; default_order.len()];
    for &letter in &first {
        is_first[usize::from(letter)] = true;
    }
    first.extend(
        default_order
            .iter()
            .filter(|&&letter| !is_first[usize::from(letter)]),
    );
    (first.len() == default_order.len()).then_some(first)
}

impl FixedCode {
    pub const OUTSIDE: Corrupt = Corrupt("a rank lies outside the alphabet");

    /// Appends the description of a code for letters with these `weights`: the letters that
    /// `is_seen` by falling weight, and then the length of each group's codeword in four bits. The
    /// other letters are not listed, and follow in `default_order`.
    pub fn describe(
        weights: &[u32],
        is_seen: impl Fn(usize) -> bool,
        default_order: &[u16],
        out: &mut Vec<u8>,
    ) {
        let mut first: Vec<u16> = default_order
            .iter()
            .copied()
            .filter(|&letter| is_seen(letter.into()))
            .collect();
        first.sort_by_key(|&letter| std::cmp::Reverse(weights[usize::from(letter)]));
        put_number(out, first.len());
        first
            .iter()
            .for_each(|&letter| put_number(out, letter.into()));
        let order = completed(first, default_order).expect("the letters are different");
        let weight = |start: u32, size: u32| {
            order[start as usize..][..size as usize]
                .iter()
                .map(|&letter| weights[usize::from(letter)])
                .sum::<u32>()
                .max(1)
        };
        let counts: Vec<u32> = groups_for(order.len(), Delta::DEFAULT)
            .iter()
            .map(|group| weight(group.start, group.size))
            .collect();
        let lengths = limited_lengths(&counts, MAX_FIXED_BITS);
        put_nibbles(lengths.into_iter().flatten(), out);
    }

    /// Reads what [`describe`](Self::describe) wrote with the same `default_order`.
    pub fn read(input: &mut Input, default_order: &[u16]) -> Result<Self, Corrupt> {
        const MALFORMED: &str = "a code is malformed";
        let size = default_order.len();
        let first = (0..input.number(size, MALFORMED)?)
            .map(|_| Ok(input.number(size - 1, MALFORMED)? as u16));
        let order =
            completed(first.collect::<Result<_, _>>()?, default_order).ok_or(Corrupt(MALFORMED))?;
        let groups = groups_for(size, Delta::DEFAULT);
        let lengths: Vec<_> = read_nibbles(input, groups.len())?.map(Some).collect();
        ensure(is_complete(&lengths, MAX_FIXED_BITS), MALFORMED)?;
        let mut code = Self {
            order,
            codewords: vec![0; size],
            entries: [DecodeEntry::default(); _],
        };
        assign_codewords(&lengths, &groups, |index, codeword| {
            let group = groups[index];
            for rank in group.start..group.start + group.size {
                let BitField {
                    value: bits,
                    width: len,
                } = codeword.with_position(rank);
                code.codewords[usize::from(code.order[rank as usize])] = (bits as u32) << 8 | len;
            }
            DecodeEntry::enter(&mut code.entries, codeword);
        });
        Ok(code)
    }

    #[inline(always)]
    pub fn bits_of(&self, letter: usize) -> u32 {
        self.codewords[letter] & 0xff
    }

    #[inline(always)]
    pub fn put(&self, letter: usize, bits: &mut BitWriter) {
        let packed = self.codewords[letter];
        bits.put((packed >> 8).into(), packed & 0xff);
    }

    /// The rank that `bits` start with, which may lie outside the alphabet, and the bits it takes.
    #[inline(always)]
    pub fn rank_in(&self, bits: u64) -> (usize, u32) {
        let entry = self.entries[bits as usize % self.entries.len()];
        (
            entry.value_in(bits) as usize,
            entry.len_with_position.into(),
        )
    }

    /// The letter that `bits` start with, and how many bits it takes.
    #[inline(always)]
    pub fn letter_in(&self, bits: u64) -> Result<(usize, u32), Corrupt> {
        let (rank, len) = self.rank_in(bits);
        let letter = *self.order.get(rank).ok_or(Self::OUTSIDE)?;
        Ok((letter.into(), len))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dictionary::contents::natural_order;

    fn described(weights: &[u32], default_order: &[u16]) -> Vec<u8> {
        let mut description = Vec::new();
        FixedCode::describe(
            weights,
            |letter| weights[letter] > 0,
            default_order,
            &mut description,
        );
        description
    }

    /// Each of the first few ranks is a group of its own, so these are plain Huffman codes.
    #[test]
    fn weights_give_the_stated_descriptions_and_lengths() {
        for (weights, default_order, description, lengths) in [
            (
                [1, 8, 2, 4],
                [0, 1, 2, 3],
                &[4, 1, 3, 2, 0, 0x21, 0x33][..],
                [3, 1, 3, 2],
            ),
            (
                [5, 5, 5, 5],
                [3, 2, 1, 0],
                &[4, 3, 2, 1, 0, 0x22, 0x22],
                [2; 4],
            ),
            (
                [0, 0, 9, 0],
                [3, 2, 1, 0],
                &[1, 2, 0x31, 0x23],
                [2, 3, 1, 3],
            ),
            ([0; 4], [0, 1, 2, 3], &[0, 0x22, 0x22], [2; 4]),
        ] {
            assert_eq!(described(&weights, &default_order), description);
            let code = FixedCode::read(&mut Input(description), &default_order).unwrap();
            assert_eq!([0, 1, 2, 3].map(|letter| code.bits_of(letter)), lengths);
        }
    }

    #[test]
    fn every_letter_comes_back_whether_it_was_seen_or_not() {
        for size in [2, 3, 62, 256, 4300] {
            let weights: Vec<u32> = (0..size as u32)
                .map(|letter| (1 << 20_u32) >> (letter % 29))
                .collect();
            let default_order = natural_order(size);
            let code = FixedCode::read(
                &mut Input(&described(&weights, &default_order)),
                &default_order,
            )
            .unwrap();
            for letter in 0..size {
                let mut bits = BitWriter::default();
                code.put(letter, &mut bits);
                let ahead = crate::bits::raw::BitReader::new(&bits.finish()).peek();
                assert_eq!(code.letter_in(ahead), Ok((letter, code.bits_of(letter))));
            }
        }
    }

    #[test]
    fn malformed_descriptions_are_refused() {
        for (fault, description) in [
            (
                "more letters than the alphabet has",
                &[5, 0, 1, 2, 3, 0, 0x22, 0x22][..],
            ),
            ("a letter outside the alphabet", &[1, 4, 0x22, 0x22]),
            ("a letter twice", &[2, 1, 1, 0x22, 0x22]),
            ("an incomplete code", &[0, 0x22, 0x32]),
            ("an overfull code", &[0, 0x21, 0x22]),
            ("a codeword that is too long", &[0, 0x21, 0xa2]),
            ("lengths that are cut short", &[0, 0x22]),
        ] {
            assert!(
                FixedCode::read(&mut Input(description), &natural_order(4)).is_err(),
                "{fault}"
            );
        }
    }
}
