//! `sort` and `mix`: long repeats, the Burrows-Wheeler transform, then recent letters and grouped
//! ranks. The two differ only in how they predict.

use super::{Coding, Method, Settings, repeated};
use crate::buffer::Buffer;
use crate::coder::sorted::{self, Parameters, Prediction, used};
use crate::coder::wire::{Input, put_number};
use crate::coder::{Corrupt, huffman};
use crate::transform::repeats::CHUNK;
use crate::transform::sort::{remove_long_repeats, sort, unsort, walks};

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
        ..=7 => 2,
        _ => 10,
    }
}

/// Writes the layout of [`repeated`], with the literals sorted.
pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    let (mut literals, repeats) = remove_long_repeats(letters);
    let count = repeats[0].len();
    put_number(out, literals.len());
    put_number(out, count);

    let size = used::encode(&mut literals, size, out);
    for row in sort(&mut literals, size) {
        put_number(out, row as usize);
    }
    let parameters = parameters(settings.method, size, &settings.coding);
    sorted::encode(&mut literals, &parameters, rounds(settings.level), out);

    for start in (0..count).step_by(CHUNK) {
        for column in &repeats {
            huffman::encode_integers(&column[start..count.min(start + CHUNK)], out);
        }
    }
}

pub fn decode(
    method: Method,
    input: &mut Input,
    len: usize,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    let decode_literals = |input: &mut Input, literals: &mut [u16]| {
        let names = used::decode(input, size)?;
        let len = literals.len();
        let rows = (0..walks(len))
            .map(|_| Ok(input.number(len, "a row lies outside the block")? as u32))
            .collect::<Result<Vec<_>, _>>()?;
        sorted::decode(input, &parameters(method, names.len(), coding), literals)?;
        unsort(literals, &rows, &names)
    };
    repeated::decode(input, len, decode_literals, |input, columns| {
        let mut columns = columns.iter_mut();
        columns.try_for_each(|column| huffman::decode_integers(input, column))
    })
}
