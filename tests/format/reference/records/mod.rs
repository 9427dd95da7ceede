//! Records: the layout, the parts and the skeleton.

mod column;
mod description;
mod sequence;
mod shape;

use self::column::Columns;
use self::description::Description;
use self::sequence::{Sequence, Text};
use super::alphabet::{decode_usual, letters};
use super::branches::{Branch, reach, reach_if};
use super::input::Input;
use super::payload::first_number;
use super::{Coding, Verdict, require};

pub fn decode(rest: &[u8], method: u8, coding: Coding, length: usize) -> Verdict<Vec<u8>> {
    let input = &mut Input { rest };
    let form = input.byte()?;
    reach(Branch::Records(form));
    require(form <= 2, "an unknown form")?;
    let (odd_byte, joined_length) = match form {
        0 => (&[][..], length),
        _ => (
            input.bytes(length % 2)?,
            input.number_in(0..=3 * (length / 2))?,
        ),
    };
    let text_lengths = (0..input.number_in(1..=16)?)
        .map(|_| input.number_in(0..=length + 4096))
        .collect::<Verdict<Vec<_>>>()?;
    reach_if(text_lengths.len() > 1, Branch::SeveralTexts);
    let mut weight: usize = text_lengths.iter().sum();
    require(weight <= length + 4096, "too much text")?;

    let column_count = input.number_in(0..=4096)?;
    // Each sequence's least size, and the weight of a kept entry.
    let (mut descriptions, mut sizes) = (Vec::new(), vec![(5, 16), (2 + column_count, 0)]);
    for _ in 0..column_count {
        let description = Description::read(input, column_count, text_lengths.len())?;
        weight += if description.keys.is_empty() {
            0
        } else {
            32 << description.key_bits
        };
        let of_numbers = (547, if description.keeps_values { 28 } else { 8 });
        sizes.extend(&[(5, 16), of_numbers][..1 + usize::from(description.origin > 0)]);
        descriptions.push(description);
    }
    let mut counts = Vec::new();
    for (index, (_, of_entry)) in sizes.iter().enumerate() {
        let count = input.number_in(0..=length + 4096)?;
        let kept = input.number_in(0..=if index == 1 { 0 } else { count.min(64_000) })?;
        weight += 2 * count + of_entry * kept;
        counts.push((count, kept));
    }
    require(
        weight <= 2 * length + (16 * length + 65_536).min(8 << 20),
        "too much weight",
    )?;

    let of_part = |method: u8| match first_number(method) {
        3..=5 if coding.delta > 160_000 => {
            reach(Branch::FinerPart);
            Coding {
                delta: 160_000,
                ..coding
            }
        }
        _ => coding,
    };
    let (mut texts, mut sequences) = (Vec::new(), Vec::new());
    for length in text_lengths {
        let bytes = match part(input, length, method)? {
            (0, part) => part.rest.to_vec(),
            (method, part) => decode_usual(part.rest, method, of_part(method), length)?,
        };
        require(bytes.len() == length, "a text of another length")?;
        texts.push(Text(bytes.into_iter()));
    }
    for ((count, kept), (size, _)) in counts.into_iter().zip(sizes) {
        let (method, mut part) = part(input, count, method)?;
        let letters = match method {
            0 => (0..count)
                .map(|_| part.number_in(0..=size + kept - 1))
                .collect(),
            _ => letters(&mut part, method, count, size + kept, of_part(method)),
        };
        sequences.push((letters?, kept));
        require(part.rest.is_empty(), "bytes left over")?;
    }
    require(input.rest.is_empty(), "bytes left over")?;

    let joined = join(descriptions, texts, sequences, joined_length)?;
    let original = if form == 0 {
        joined
    } else {
        [widen(&joined, form == 2)?, odd_byte.to_vec()].concat()
    };
    require(original.len() == length, "an original of another length")?;
    Ok(original)
}

/// Its method and its code. One of length 0 is not there, and stands as a stored one.
fn part<'a>(input: &mut Input<'a>, length: usize, of_block: u8) -> Verdict<(u8, Input<'a>)> {
    if length == 0 {
        return Ok((0, Input { rest: &[] }));
    }
    let mut part = input.part()?;
    let method = part.byte()?;
    require(
        [0, 2, 3, first_number(of_block)].contains(&first_number(method)),
        "a part of another method",
    )?;
    Ok((method, part))
}

fn join(
    descriptions: Vec<Description>,
    mut texts: Vec<Text>,
    sequences: Vec<(Vec<usize>, usize)>,
    length: usize,
) -> Verdict<Vec<u8>> {
    let mut sequences = sequences.into_iter();
    let mut skeleton = Sequence::new(sequences.next().unwrap());
    let mut links = sequences.next().unwrap().0.into_iter();
    let column_count = descriptions.len();
    let mut columns = Columns::new(descriptions, sequences);
    let (mut output, mut piece, mut named) = (Vec::new(), (Vec::new(), None), 0);
    while !skeleton.is_used_up() {
        piece = skeleton.string(piece, || {
            let column = match links.next().ok_or("too few links")? {
                0 => None,
                1 => {
                    named += 1;
                    Some(named - 1)
                }
                link => Some(link - 2),
            };
            require(
                column.is_none_or(|column| column < named.min(column_count)),
                "a bad link",
            )?;
            Ok((texts[0].string()?, column))
        })?;
        output.extend(&piece.0);
        if let Some(column) = piece.1 {
            output.extend(columns.value(column, &mut texts)?);
        }
        require(output.len() <= length, "records that are too long")?;
    }
    let is_used_up =
        links.len() == 0 && columns.are_used_up() && texts.iter().all(|text| text.0.len() == 0);
    require(
        is_used_up && output.len() == length,
        "records that do not come out even",
    )?;
    Ok(output)
}

fn widen(joined: &[u8], high_first: bool) -> Verdict<Vec<u8>> {
    let (mut input, mut bytes) = (Input { rest: joined }, Vec::new());
    while let Ok(first) = input.byte() {
        let (bits, more) = match first {
            ..0x80 => (first, 0),
            0xc0..0xe0 => (first % 32, 1),
            0xe0..0xf0 => (first % 16, 2),
            _ => return Err("a byte that starts no unit"),
        };
        let unit = input
            .bytes(more)?
            .iter()
            .fold(u16::from(bits), |unit, byte| {
                unit * 64 + u16::from(byte % 64)
            });
        bytes.extend(if high_first {
            unit.to_be_bytes()
        } else {
            unit.to_le_bytes()
        });
    }
    Ok(bytes)
}
