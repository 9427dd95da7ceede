//! Writing pieces and values behind each other.

use super::strings::STEP;
use crate::bits::{Corrupt, ensure};
use crate::records::predict::{MOST_SCALE, TENS};
use crate::records::shape::{
    CLOCK_PARTS, MONTH_NAME, MONTHS, MOST_FRACTION_DIGITS, ONE_DIGIT, slot,
};
use crate::records::span::Span;

pub const MALFORMED: &str = "a shape is malformed";
const TOO_LONG: &str = "the records are longer than their block";
const DIGITS: usize = 24;

/// The bytes behind the block that printing may overwrite: a number, and a step of copying.
pub const SPARE: usize = 2 * DIGITS + 2 * STEP;

/// A shape's slot, its parameters, and its text.
#[derive(Clone, Copy)]
pub struct Shape {
    pub slot: u8,
    parameters: [u8; 8],
    pub text: Span,
}

impl Shape {
    #[inline(always)]
    pub fn read(string: Span, strings: &[u8]) -> Result<Self, Corrupt> {
        let &[slot, ref parameters @ ..] = strings[string.start()..]
            .first_chunk::<9>()
            .expect("the strings are padded");
        let head = match slot {
            slot::DECIMAL => 6,
            slot::CLOCK => 9,
            slot::HEX => 4,
            slot::ECHO => 2,
            slot::NONE | slot::STEM.. => 1,
            _ => return Err(Corrupt(MALFORMED)),
        };
        ensure(head <= string.len(), MALFORMED)?;
        Ok(Self {
            slot,
            parameters: *parameters,
            text: Span::new(string.start() + head, string.end()),
        })
    }

    /// The digits behind the point, if the slot takes a number.
    #[inline(always)]
    pub fn scale(&self) -> Result<Option<u8>, Corrupt> {
        let (scale, most) = match self.slot {
            slot::DECIMAL => (self.parameters[2], MOST_SCALE),
            slot::CLOCK => (self.parameters[7], MOST_FRACTION_DIGITS),
            slot::HEX => (0, 0),
            _ => return Ok(None),
        };
        ensure(scale <= most, MALFORMED)?;
        Ok(Some(scale))
    }

    /// The text before the slot, and the text behind it.
    #[inline(always)]
    fn around_slot(&self) -> Result<(Span, Span), Corrupt> {
        let place = if self.slot < slot::STEM {
            self.parameters[0]
        } else {
            0
        };
        let (start, end) = (self.text.start(), self.text.end());
        let middle = start + usize::from(place);
        ensure(middle <= end, MALFORMED)?;
        Ok((Span::new(start, middle), Span::new(middle, end)))
    }
}

pub struct Printer<'a> {
    /// The block, and `SPARE` more bytes.
    pub out: &'a mut [u8],
    /// At most the block's length after each call of `copy`.
    pub at: usize,
}

impl Printer<'_> {
    #[inline(always)]
    fn check_room(&self, len: usize) -> Result<(), Corrupt> {
        ensure(self.at + len + SPARE <= self.out.len(), TOO_LONG)
    }

    #[inline(always)]
    pub fn copy(&mut self, strings: &[u8], string: Span) -> Result<(), Corrupt> {
        self.check_room(string.len())?;
        self.out[self.at..][..STEP].copy_from_slice(&strings[string.start()..][..STEP]);
        if string.len() > STEP {
            self.out[self.at..][..string.len()].copy_from_slice(string.of(strings));
        }
        self.at += string.len();
        Ok(())
    }

    /// Prints an earlier value of at most `STEP` bytes once more.
    #[inline(always)]
    pub fn again(&mut self, value: Span) -> Result<(), Corrupt> {
        self.check_room(value.len())?;
        self.out
            .copy_within(value.start()..value.start() + STEP, self.at);
        self.at += value.len();
        Ok(())
    }

    /// Prints a shape whose slot takes the value at `source` of the output.
    #[inline(always)]
    pub fn copying(
        &mut self,
        strings: &[u8],
        shape: &Shape,
        source: Span,
        [from, to]: [u8; 2],
    ) -> Result<(), Corrupt> {
        let (before, behind) = shape.around_slot()?;
        let dropped = shape.slot.saturating_sub(slot::STEM);
        let len = source
            .len()
            .checked_sub(dropped.into())
            .ok_or(Corrupt(MALFORMED))?;
        if before.len > 0 {
            self.copy(strings, before)?;
        }
        self.check_room(len)?;
        if len <= STEP / 2 {
            self.out
                .copy_within(source.start()..source.start() + STEP / 2, self.at);
        } else {
            self.out
                .copy_within(source.start()..source.start() + len, self.at);
        }
        if from != to {
            for byte in &mut self.out[self.at..][..len] {
                *byte = if *byte == from { to } else { *byte };
            }
        }
        self.at += len;
        self.copy(strings, behind)
    }

    /// Prints a shape whose slot takes a number, and whose scale has been checked.
    #[inline(always)]
    pub fn number(&mut self, strings: &[u8], shape: &Shape, value: i64) -> Result<(), Corrupt> {
        if shape.slot == slot::CLOCK {
            self.copy(strings, shape.text)?;
            let text = &mut self.out[self.at - shape.text.len()..self.at];
            let pattern = shape.text.of(strings);
            return set_clock(text, pattern, shape.parameters, value as u64)
                .ok_or(Corrupt(MALFORMED));
        }
        let (before, behind) = shape.around_slot()?;
        let width = usize::from(shape.parameters[1]);
        ensure(width <= 20, MALFORMED)?;
        if before.len > 0 {
            self.copy(strings, before)?;
        }
        if shape.slot == slot::HEX {
            self.hex(value as u64, width, shape.parameters[2]);
        } else {
            let [_, _, scale, least, point, ..] = shape.parameters;
            ensure(least <= scale, MALFORMED)?;
            self.decimal(value, width, scale.into(), least.into(), point);
        }
        if behind.len > 0 {
            return self.copy(strings, behind);
        }
        self.check_room(0)
    }

    fn hex(&mut self, value: u64, width: usize, ten: u8) {
        let len = width.max((u64::BITS - value.leading_zeros()).div_ceil(4) as usize);
        for (place, byte) in (0..).zip(self.out[self.at..][..len].iter_mut().rev()) {
            let digit = value.unbounded_shr(4 * place) as u8 % 16;
            *byte = if digit < 10 {
                b'0' + digit
            } else {
                ten.wrapping_add(digit - 10)
            };
        }
        self.at += len;
    }

    #[inline(always)]
    fn decimal(&mut self, value: i64, width: usize, scale: usize, least: usize, point: u8) {
        self.out[self.at] = b'-';
        self.at += usize::from(value < 0);
        let magnitude = value.unsigned_abs();
        // 1233 / 4096 is just below log10(2), so this is the number of digits or one less.
        let about = ((u64::BITS - magnitude.leading_zeros()) as usize * 1233) >> 12;
        let significant = about + usize::from(magnitude >= TENS[about]);
        let whole = width.max(significant.saturating_sub(scale));
        let low = eight_digits((magnitude % TENS[8]) as u32);
        if scale == 0 && (1..=8).contains(&whole) {
            self.out[self.at..][..8].copy_from_slice(&(low >> (64 - 8 * whole)).to_le_bytes());
            self.at += whole;
            return;
        }
        // The digits end at `2 * DIGITS`, with room to copy whole steps from any of them.
        let mut digits = [b'0'; 3 * DIGITS];
        digits[2 * DIGITS - 8..][..8].copy_from_slice(&low.to_le_bytes());
        if significant > 8 {
            let [middle, high] = [magnitude / TENS[8] % TENS[8], magnitude / TENS[16]];
            digits[2 * DIGITS - 16..][..8]
                .copy_from_slice(&eight_digits(middle as u32).to_le_bytes());
            digits[DIGITS..][..8].copy_from_slice(&eight_digits(high as u32).to_le_bytes());
        }
        let (first, mut fraction) = (2 * DIGITS - scale, scale);
        while fraction > least && digits[first + fraction - 1] == b'0' {
            fraction -= 1;
        }
        self.out[self.at..][..DIGITS].copy_from_slice(&digits[first - whole..][..DIGITS]);
        self.at += whole;
        self.out[self.at] = point;
        self.out[self.at + 1..][..DIGITS].copy_from_slice(&digits[first..][..DIGITS]);
        self.at += fraction + usize::from(fraction > 0);
    }
}

/// The digits of a value below 10^8, the first in the lowest byte. Each step splits every lane
/// into its quotient and remainder, by 10^4, 100 and 10, with multiplications for the divisions.
#[inline(always)]
fn eight_digits(value: u32) -> u64 {
    let fours = u64::from(value / 10_000) | u64::from(value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8 | 0x3030_3030_3030_3030
}

/// Spreads `value` over the places of a date or time. `None` if a place lies outside `text`.
#[inline(always)]
fn set_clock(text: &mut [u8], pattern: &[u8], parameters: [u8; 8], mut value: u64) -> Option<()> {
    let [places @ .., fraction_place, fraction_digits] = parameters.map(usize::from);
    if fraction_digits > 0 {
        let fraction = text
            .get_mut(fraction_place.checked_sub(1)?..)?
            .get_mut(..fraction_digits)?;
        for digit in fraction.iter_mut().rev() {
            *digit = b'0' + (value % 10) as u8;
            value /= 10;
        }
    }
    // Unrolled, so that each radix is a constant.
    macro_rules! set_parts {
        ($($index:literal)*) => {$(
            if let Some(place) = places[$index].checked_sub(1) {
                let part = &CLOCK_PARTS[$index];
                let count = (value % part.radix) as u8;
                let shown = count + part.first;
                value /= part.radix;
                match *pattern.get(place)? {
                    ONE_DIGIT => text[place] = b'0' + shown % 10,
                    MONTH_NAME => *text[place..].first_chunk_mut()? = *MONTHS[usize::from(count % 12)],
                    _ => *text[place..].first_chunk_mut()? = [b'0' + shown / 10, b'0' + shown % 10],
                }
            }
        )*};
    }
    set_parts!(0 1 2 3 4 5);
    let _ = value;
    Some(())
}
