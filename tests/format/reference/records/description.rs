//! The description of a column.

use crate::reference::input::{Input, Section};
use crate::reference::{Verdict, require};

pub struct Description<'a> {
    pub origin: u8,
    pub text: usize,
    pub key_bits: usize,
    pub keys: Vec<usize>,
    pub guesses_shapes: bool,
    /// With *from* and *to*.
    pub source: Option<(usize, u8, u8)>,
    /// *other* or *back*.
    pub parameter: usize,
    pub divisor: u64,
    pub keeps_values: bool,
    pub positions: Section<'a>,
}

impl<'a> Description<'a> {
    pub fn read(input: &mut Input<'a>, columns: usize, texts: usize) -> Verdict<Self> {
        let flags = input.byte()?;
        let (bit, origin) = (|place: u8| flags >> place & 1 == 1, flags % 8);
        require(origin <= 6 && (bit(3) || !bit(4) && !bit(5)), "bad flags")?;
        let text = if bit(7) { input.unsigned(1)? } else { 0 };
        let key_bits = if bit(3) { input.unsigned(1)? } else { 1 };
        require(
            text < texts && (1..=18).contains(&key_bits),
            "a bad text or key",
        )?;
        let column = |input: &mut Input| input.number_in(0..=columns - 1);
        let keys = [3, 4]
            .into_iter()
            .filter(|&place| bit(place))
            .map(|_| column(input))
            .collect::<Verdict<_>>()?;
        let source = if bit(6) {
            Some((column(input)?, input.byte()?, input.byte()?))
        } else {
            None
        };
        let parameter = match origin {
            4 | 5 => column(input)?,
            6 => input.unsigned(1)?,
            _ => 0,
        };
        require(
            origin != 6 || (2..=16).contains(&parameter),
            "a bad step back",
        )?;
        let (divisor, positions) = match origin {
            0 => (0, Section::new(&[])),
            _ => (input.number_in(0..=(1 << 32) - 1)? as u64, input.section()?),
        };
        require(
            divisor % 2 == 0 || origin != 3 && (bit(5) || !bit(3)),
            "a guess that kept values do not have",
        )?;
        Ok(Self {
            origin,
            text,
            key_bits,
            keys,
            guesses_shapes: bit(5),
            source,
            parameter,
            divisor: divisor / 2,
            keeps_values: divisor % 2 == 1,
            positions,
        })
    }
}
