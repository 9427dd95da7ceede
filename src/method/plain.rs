//! `plain`: the paper as written.

use super::Coding;
use crate::buffer::Buffer;
use crate::coder::groups::Groups;
use crate::coder::wire::Input;
use crate::coder::{Corrupt, Grouping, arithmetic};

fn groups(size: usize, coding: &Coding) -> Groups {
    Groups::new(&Grouping::fewest_unchecked(
        size as u32,
        coding.delta,
        coding.group_sizes,
    ))
}

pub fn encode(letters: &[u16], size: usize, coding: &Coding, out: &mut Vec<u8>) {
    arithmetic::encode(letters, &groups(size, coding), coding.window as usize, out);
}

pub fn decode(
    input: &mut Input,
    mut letters: Buffer<u16>,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    arithmetic::decode(
        input,
        &groups(size, coding),
        coding.window as usize,
        &mut letters,
    )?;
    Ok(letters)
}
