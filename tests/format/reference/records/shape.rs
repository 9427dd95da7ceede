//! From a shape with a slot to its value.

use crate::reference::branches::{Branch, reach, reach_if};
use crate::reference::input::Input;
use crate::reference::{Verdict, require};

pub struct Shape<'a> {
    byte: u8,
    parameters: &'a [u8],
    text: &'a [u8],
}

impl<'a> Shape<'a> {
    pub fn read(rest: &'a [u8]) -> Verdict<Self> {
        let mut input = Input { rest };
        let byte = input.byte()?;
        reach(Branch::Slot(byte.min(32)));
        let parameters = input.bytes(match byte {
            16 | 32.. => 0,
            17 => 1,
            18 => 5,
            19 => 3,
            20 => 8,
            _ => return Err("an unknown slot"),
        })?;
        Ok(Self {
            byte,
            parameters,
            text: input.rest,
        })
    }

    /// `None` if it takes no number.
    pub fn scale(&self, has_numbers: bool) -> Verdict<Option<u8>> {
        let (scale, most) = match self.byte {
            18 => (self.parameters[2], 18),
            19 => (0, 0),
            20 => (self.parameters[7], 9),
            _ => return Ok(None),
        };
        require(
            has_numbers && scale <= most,
            "a slot that cannot take a number",
        )?;
        Ok(Some(scale))
    }

    pub fn value(&self, amount: i64, source: Option<(&[u8], u8, u8)>) -> Verdict<Vec<u8>> {
        let copy = |dropped: u8| {
            let (value, from, to) = source.ok_or("no source")?;
            reach_if(from != to && value.contains(&from), Branch::Swap);
            let kept = value
                .len()
                .checked_sub(dropped.into())
                .ok_or("too short a source")?;
            Ok(value[..kept]
                .iter()
                .map(|&byte| if byte == from { to } else { byte })
                .collect())
        };
        let (place, filling): (u8, Verdict<Vec<u8>>) = match (self.byte, self.parameters) {
            (16, _) => (0, Ok(Vec::new())),
            (17, &[place]) => (place, copy(0)),
            (18, &[place, width, scale, least, point]) => (
                place,
                decimal(amount, width.into(), scale.into(), least.into(), point),
            ),
            (19, &[place, width, ten]) => (place, hexadecimal(amount as u64, width.into(), ten)),
            (20, _) => return self.clock(amount as u64),
            _ => (0, copy(self.byte - 32)),
        };
        let (before, behind) = self
            .text
            .split_at_checked(place.into())
            .ok_or("a place outside the text")?;
        Ok([before, &filling?, behind].concat())
    }

    fn clock(&self, mut amount: u64) -> Verdict<Vec<u8>> {
        let mut value = self.text.to_vec();
        let mut write = |place: u8, text: &str| {
            let start = usize::from(place).checked_sub(1).ok_or("no fraction")?;
            let room = value.get_mut(start..start + text.len());
            room.ok_or("a place outside the text")
                .map(|room| room.copy_from_slice(text.as_bytes()))
        };
        let scale = usize::from(self.parameters[7]);
        if scale > 0 {
            reach(Branch::ClockFraction);
            let unit = 10_u64.pow(scale as u32);
            write(self.parameters[6], &format!("{:0scale$}", amount % unit))?;
            amount /= unit;
        }
        for (&place, (radix, first)) in
            self.parameters
                .iter()
                .zip([(60, 0), (60, 0), (24, 0), (31, 1), (12, 1), (100, 0)])
        {
            if place > 0 {
                let (count, shown) = ((amount % radix) as usize, amount % radix + first);
                amount /= radix;
                let byte = self.text.get(usize::from(place) - 1);
                reach(Branch::ClockPart(
                    *byte.filter(|byte| b"1M".contains(byte)).unwrap_or(&0),
                ));
                match byte {
                    Some(b'1') => write(place, &(shown % 10).to_string())?,
                    Some(b'M') => write(
                        place,
                        &"JanFebMarAprMayJunJulAugSepOctNovDec"[count % 12 * 3..][..3],
                    )?,
                    _ => write(place, &format!("{shown:02}"))?,
                }
            }
        }
        Ok(value)
    }
}

fn padded(digits: String, len: usize) -> Vec<u8> {
    format!("{:0>len$}", digits.trim_start_matches('0')).into_bytes()
}

fn decimal(amount: i64, width: usize, scale: usize, least: usize, point: u8) -> Verdict<Vec<u8>> {
    require(width <= 20 && least <= scale, "a bad decimal")?;
    let mut text = padded(amount.unsigned_abs().to_string(), width + scale);
    let mut fraction = text.split_off(text.len() - scale);
    while fraction.len() > least && fraction.ends_with(b"0") {
        fraction.pop();
    }
    text.splice(..0, (amount < 0).then_some(b'-'));
    text.extend((!fraction.is_empty()).then_some(point));
    Ok([text, fraction].concat())
}

fn hexadecimal(amount: u64, width: usize, ten: u8) -> Verdict<Vec<u8>> {
    require(width <= 20, "a bad width")?;
    let spell = |digit: u8| {
        if digit < b'a' {
            digit
        } else {
            ten.wrapping_add(digit - b'a')
        }
    };
    Ok(padded(format!("{amount:x}"), width)
        .into_iter()
        .map(spell)
        .collect())
}
