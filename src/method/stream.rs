//! `stream`: repeats, then the adaptive grouped arithmetic code.

use super::{Coding, Settings, repeated};
use crate::bits::Corrupt;
use crate::bits::sections::Input;
use crate::machine::buffer::Buffer;
use crate::model::ranked::{self, IntegerCode};
use crate::model::refinement::coarse_groups;

pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    let Coding {
        delta,
        group_sizes,
        window,
    } = settings.coding;
    let groups = coarse_groups(size, delta, group_sizes);
    let mut integers = IntegerCode::new();
    repeated::encode(
        repeated::search(letters, size, settings),
        out,
        |literals, out| ranked::encode(literals, &groups, delta, window as usize, out),
        |columns, out| integers.encode(columns, out),
    );
}

pub fn decode(
    input: &mut Input,
    letters: Buffer<u16>,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    let groups = coarse_groups(size, coding.delta, coding.group_sizes);
    let mut integers = IntegerCode::new();
    repeated::decode(
        input,
        letters,
        |input, literals| ranked::decode(input, &groups, coding.window as usize, literals),
        |input, columns| integers.decode(input, columns),
    )
}
