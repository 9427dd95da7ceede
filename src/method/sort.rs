//! `sort` and `mix`: the Burrows-Wheeler transform, then recent letters and grouped ranks. The two
//! differ only in how they predict.

use super::{Coding, Method, Settings};
use crate::buffer::Buffer;
use crate::coder::Corrupt;
use crate::coder::sorted::{self, Parameters, Prediction, used};
use crate::coder::wire::{Input, put_number};
use crate::transform::sort::{sort, unsort, walks};

fn parameters(method: Method, size: usize, coding: &Coding) -> Parameters {
    Parameters {
        prediction: match method {
            Method::Mix => Prediction::Mixed,
            _ => Prediction::Counted,
        },
        size,
        delta: coding.delta,
        group_sizes: coding.group_sizes,
        window: coding.window as usize,
    }
}

/// How often the letters are dealt into classes anew.
fn rounds(level: u8) -> u32 {
    match level {
        ..=7 => 3,
        _ => 10,
    }
}

pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    let (mut letters, size) = used::encode(letters, size, out);
    for row in sort(&mut letters, size) {
        put_number(out, row as usize);
    }
    let parameters = parameters(settings.method, size, &settings.coding);
    sorted::encode(&mut letters, &parameters, rounds(settings.level), out);
}

pub fn decode(
    method: Method,
    input: &mut Input,
    len: usize,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    let names = used::decode(input, size)?;
    let rows = (0..walks(len))
        .map(|_| Ok(input.number(len, "a row lies outside the block")? as u32))
        .collect::<Result<Vec<_>, _>>()?;
    let mut letters = Buffer::zeroed(len);
    sorted::decode(
        input,
        &parameters(method, names.len(), coding),
        &mut letters,
    )?;
    unsort(&mut letters, &rows, &names)?;
    Ok(letters)
}
