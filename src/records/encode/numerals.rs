//! Finding the number in a value, and the placeholder that would print it again.

use std::hint::select_unpredictable;

use crate::records::predict::{MAX_SCALE, Number, TENS};
use crate::records::span::Span;
use crate::records::syntax::{TimestampReader, read_digits};
use crate::records::template::placeholder;

/// A placeholder starts no further into its template.
const MAX_PLACE: usize = 200;
/// So many decimal digits always fit in a number.
const MAX_DIGITS: usize = 18;
/// A decimal with this many digits may end in the noise of binary floating point.
const MIN_NOISY_DIGITS: usize = 14;
/// The scale is lowered when more fractions in a row than this are shorter.
const MAX_SHORT_FRACTIONS: u32 = 4;

const LOWER: u8 = 0x10;
const UPPER: u8 = 0x20;
const NO_DIGIT: u8 = LOWER | UPPER;
/// Each hexadecimal digit's value, with `LOWER` or `UPPER` set if it is a letter.
const HEX_DIGITS: [u8; 256] = {
    let (mut digits, mut value) = ([NO_DIGIT; 256], 0);
    while value < 16 {
        if value < 10 {
            digits[(b'0' + value) as usize] = value;
        } else {
            digits[(b'a' + value - 10) as usize] = LOWER | value;
            digits[(b'A' + value - 10) as usize] = UPPER | value;
        }
        value += 1;
    }
    digits
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Decimal,
    Hex,
    /// Dates and times. A value that has none is read as a decimal.
    Timestamp,
}

/// A number, and the template that it goes into.
#[derive(Clone, Copy, Default)]
pub struct Numeral {
    pub number: Number,
    /// The kind of placeholder.
    pub placeholder: u8,
    /// The placeholder's parameters, with the first in the lowest byte, and their count.
    pub parameters: u64,
    pub parameter_count: u8,
    pub before: Span,
    /// In a timestamp's template, the reader's last spelling stands between `before` and `after`.
    pub after: Span,
}

/// Keeps to the last placeholder for as long as that fits, so that a column has few templates.
pub struct NumeralReader {
    notation: Notation,
    pub timestamps: TimestampReader,
    /// Counts the changes of the timestamps' spelling.
    pub spelling_changes: u32,
    // The parameters of the last placeholder.
    width: usize,
    scale: usize,
    min_fraction: usize,
    point: u8,
    ten: u8,
    /// How many fractions in a row were shorter than the scale.
    short_fractions: u32,
}

impl NumeralReader {
    pub fn new(notation: Notation) -> Self {
        Self {
            notation,
            timestamps: TimestampReader::default(),
            spelling_changes: 0,
            width: 1,
            scale: 0,
            min_fraction: 0,
            point: b'.',
            ten: b'a',
            short_fractions: 0,
        }
    }

    /// The number in `value`, if the template of `last` prints it. `last` is what was read last.
    #[inline(always)]
    pub fn read_as(&mut self, last: &Numeral, bytes: &[u8], value: Span) -> Option<Number> {
        let mut inner = value;
        if last.before.len | last.after.len != 0 {
            let (start, end) = (
                value.start() + last.before.len(),
                value.end().checked_sub(last.after.len())?,
            );
            let fits = start < end
                && Span::new(value.start(), start).is_same(last.before, bytes)
                && Span::new(end, value.end()).is_same(last.after, bytes);
            inner = fits.then(|| Span::new(start, end))?;
        }
        match last.placeholder {
            placeholder::DECIMAL => self.decimal_as(last.parameters, bytes, inner),
            placeholder::TIMESTAMP => {
                self.timestamps
                    .read_as_last(bytes, inner.start(), inner.len())
            }
            _ => None,
        }
    }

    /// Fills in `numbers` for as many of `values` as the template of `last` prints, and tells how many.
    #[inline(always)]
    pub fn read_run(
        &mut self,
        last: &Numeral,
        bytes: &[u8],
        values: &[Span],
        numbers: &mut [Option<Number>],
    ) -> usize {
        let last = *last;
        for (count, (&value, number)) in values.iter().zip(numbers).enumerate() {
            let Some(Number { value, scale }) = self.read_as(&last, bytes, value) else {
                return count;
            };
            *number = Some(Number { value, scale });
        }
        values.len()
    }

    /// The number that a decimal placeholder with `parameters` prints as `text`, if there is one.
    #[inline(always)]
    fn decimal_as(&mut self, parameters: u64, bytes: &[u8], text: Span) -> Option<Number> {
        let [_, width, scale, min_fraction, point, ..] = parameters.to_le_bytes();
        let (width, scale, min_fraction) = (
            usize::from(width),
            usize::from(scale),
            usize::from(min_fraction),
        );
        let is_negative = *text.of(bytes).first()? == b'-';
        let start = text.start() + usize::from(is_negative);
        let (whole, mut magnitude) = read_digits(bytes, start, text.end() - start, 0);
        let mut fits = whole >= width
            && whole + scale <= MAX_DIGITS
            && (whole == width) | (bytes[start] != b'0');
        let mut fraction = 0;
        if start + whole < text.end() {
            let first = start + whole + 1;
            (fraction, magnitude) = read_digits(bytes, first, text.end() - first, magnitude);
            fits &= (bytes[first - 1] == point) & (first + fraction == text.end()) & (fraction > 0);
            fits &= (fraction == min_fraction) | (bytes[text.end() - 1] != b'0');
            fits &= whole + fraction < MIN_NOISY_DIGITS;
        }
        // After several fractions that are shorter than the scale, this fails, so that `decimal`
        // can lower the scale.
        let short_fractions = select_unpredictable(
            fraction == scale,
            0,
            self.short_fractions + u32::from(magnitude != 0),
        );
        fits &=
            (min_fraction..=scale).contains(&fraction) & (short_fractions <= MAX_SHORT_FRACTIONS);
        if !(fits & (!is_negative | (magnitude != 0))) {
            return None;
        }
        self.short_fractions = short_fractions;
        let value = (magnitude * TENS[scale - fraction]) as i64;
        Some(Number {
            value: select_unpredictable(is_negative, -value, value),
            scale: scale as u32,
        })
    }

    #[inline(always)]
    pub fn read(&mut self, bytes: &[u8], value: Span) -> Option<Numeral> {
        if self.notation == Notation::Hex {
            return self.hex(bytes, value);
        }
        // A sign is passed over without a branch, since signs come at random.
        let text = value.of(bytes);
        let sign = usize::from(text.first() == Some(&b'-'));
        let place = sign
            + text[sign..]
                .iter()
                .take(MAX_PLACE)
                .position(u8::is_ascii_digit)?;
        if self.notation == Notation::Timestamp
            && let Some(numeral) = self.timestamp(bytes, value, place)
        {
            return Some(numeral);
        }
        self.decimal(bytes, value, place)
    }

    #[inline(always)]
    fn timestamp(&mut self, bytes: &[u8], value: Span, place: usize) -> Option<Numeral> {
        let start = value.start() + place;
        let (number, has_changed) = self.timestamps.read(bytes, start, value.end())?;
        self.spelling_changes += u32::from(has_changed);
        let spelling = &self.timestamps.last;
        let mut parameters = [spelling.fraction_digits; 8];
        for (parameter, part) in parameters.iter_mut().zip(spelling.places) {
            *parameter = if part == 0 { 0 } else { part + place as u8 };
        }
        Some(Numeral {
            number,
            placeholder: placeholder::TIMESTAMP,
            parameters: u64::from_le_bytes(parameters),
            parameter_count: 8,
            before: Span::new(value.start(), start),
            after: Span::new(start + spelling.len, value.end()),
        })
    }

    /// Chooses the width that the number is padded to. A leading zero sets it. Otherwise the last
    /// width stays, unless that would pad these digits.
    #[inline(always)]
    fn fit_width(&mut self, digits: &[u8]) {
        let unpadded = if self.width > digits.len() {
            1
        } else {
            self.width
        };
        self.width = select_unpredictable(digits[0] == b'0', digits.len(), unpadded);
    }

    /// Reads the last run of hexadecimal digits in `value`, or the last 16 of them.
    fn hex(&mut self, bytes: &[u8], value: Span) -> Option<Numeral> {
        let text = value.of(bytes);
        let end = text.iter().rposition(u8::is_ascii_hexdigit)? + 1;
        // The last letter settles the case.
        let (mut place, mut number, mut cases) = (end, 0, 0);
        for (shift, &byte) in (0..64).step_by(4).zip(text[..end].iter().rev()) {
            let digit = HEX_DIGITS[usize::from(byte)];
            if (cases | digit) & NO_DIGIT == NO_DIGIT {
                break;
            }
            (place, number, cases) = (
                place - 1,
                number | i64::from(digit % 16) << shift,
                cases | digit,
            );
        }
        self.ten = match cases & NO_DIGIT {
            LOWER => b'a',
            UPPER => b'A',
            _ => self.ten,
        };
        self.fit_width(&text[place..end]);
        (place < MAX_PLACE).then(|| Numeral {
            number: Number {
                value: number,
                scale: 0,
            },
            placeholder: placeholder::HEX,
            parameters: packed([place, self.width, self.ten.into()]),
            parameter_count: 3,
            before: Span::new(value.start(), value.start() + place),
            after: Span::new(value.start() + end, value.end()),
        })
    }

    #[inline(always)]
    fn decimal(&mut self, bytes: &[u8], value: Span, mut place: usize) -> Option<Numeral> {
        let text = value.of(bytes);
        let digits = |from: usize, max_count: usize, number| {
            read_digits(
                bytes,
                value.start() + from,
                max_count.min(text.len() - from),
                number,
            )
        };
        let (whole, mut magnitude) = digits(place, MAX_DIGITS + 1, 0);
        self.fit_width(&text[place..][..whole]);
        let mut end = place + whole;
        let (mut fraction, mut is_cut) = (0, false);
        if let [point @ (b'.' | b','), b'0'..=b'9', ..] = text[end..]
            && whole < MAX_DIGITS
        {
            let mut with_fraction;
            (fraction, with_fraction) = digits(end + 1, MAX_DIGITS - whole, magnitude);
            if whole + fraction >= MIN_NOISY_DIGITS
                && let Some(kept) = self.before_noise(&text[end + 1..][..fraction])
            {
                (fraction, with_fraction) = digits(end + 1, kept, magnitude);
                is_cut = true;
            }
            (self.point, magnitude, end) = (point, with_fraction, end + 1 + fraction);
        }
        let min_fraction = if is_cut {
            self.scale = fraction;
            fraction
        } else {
            self.fit_fraction(whole, fraction, text[end - 1] == b'0', magnitude == 0);
            self.min_fraction
        };
        let mut number = i64::try_from(magnitude * TENS[self.scale - fraction]).ok()?;
        // After a letter, a dash is a hyphen.
        let is_negative = (text[place.saturating_sub(1)] == b'-')
            & (place < 2 || !text[place - 2].is_ascii_alphanumeric())
            & (number != 0);
        place -= usize::from(is_negative);
        number = select_unpredictable(is_negative, -number, number);
        Some(Numeral {
            number: Number {
                value: number,
                scale: self.scale as u32,
            },
            placeholder: placeholder::DECIMAL,
            parameters: packed([
                place,
                self.width,
                self.scale,
                min_fraction,
                self.point.into(),
            ]),
            parameter_count: 5,
            before: Span::new(value.start(), value.start() + place),
            after: Span::new(value.start() + end, value.end()),
        })
    }

    /// Chooses the scale. The last one stays as long as it wastes few digits and has lately been
    /// needed.
    #[inline(always)]
    fn fit_fraction(&mut self, whole: usize, fraction: usize, ends_in_zero: bool, is_zero: bool) {
        const { assert!(MAX_DIGITS <= MAX_SCALE as usize) };
        if fraction != self.scale {
            self.short_fractions += u32::from(!is_zero);
            let is_wasteful = !is_zero
                && (self.scale > fraction + 2 || self.short_fractions > MAX_SHORT_FRACTIONS);
            if fraction > self.scale || is_wasteful || whole + self.scale > MAX_DIGITS {
                (self.scale, self.short_fractions) = (fraction, 0);
            }
        } else {
            self.short_fractions = 0;
        }
        self.min_fraction = if ends_in_zero {
            fraction
        } else {
            self.min_fraction.min(fraction)
        };
    }

    /// How many digits of `fraction` come before its noise, if it has any. A short decimal that
    /// went through binary floating point goes on with a run of zeros or of nines, and then a few
    /// other digits. There are few such endings, so they go into the template.
    fn before_noise(&self, fraction: &[u8]) -> Option<usize> {
        let is_run = |three: &[u8]| three == b"000" || three == b"999";
        let last = fraction
            .windows(3)
            .rposition(is_run)
            .filter(|&last| last + 7 >= fraction.len())?;
        let first = last
            - fraction[..last]
                .iter()
                .rev()
                .take_while(|&&digit| digit == fraction[last])
                .count();
        let keeps_scale = (first..=first + 2).contains(&self.scale);
        Some(if keeps_scale { self.scale } else { first }.max(1))
    }
}

/// The bytes `parameters` as one number, with the first lowest.
#[inline(always)]
fn packed<const N: usize>(parameters: [usize; N]) -> u64 {
    parameters
        .iter()
        .rev()
        .fold(0, |all, &parameter| all << 8 | parameter as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text before the number in `text`, its value and scale, and the text after it.
    fn read(notation: Notation, text: &str) -> Option<(&str, i64, u32, &str)> {
        let numeral =
            NumeralReader::new(notation).read(text.as_bytes(), Span::new(0, text.len()))?;
        let part = |span: Span| &text[span.start()..span.end()];
        let Number { value, scale } = numeral.number;
        Some((part(numeral.before), value, scale, part(numeral.after)))
    }

    #[test]
    fn decimals_are_found_with_their_sign_and_scale() {
        for (text, expected) in [
            ("none", None),
            ("007", Some(("", 7, 0, ""))),
            ("-12.50", Some(("", -1250, 2, ""))),
            ("1,5 kg", Some(("", 15, 1, " kg"))),
            ("-0", Some(("-", 0, 0, ""))),
            ("eu-1", Some(("eu-", 1, 0, ""))),
            ("t=-1", Some(("t=", -1, 0, ""))),
            ("1.", Some(("", 1, 0, "."))),
            ("1e5", Some(("", 1, 0, "e5"))),
            ("0.30000000000000004", Some(("", 3, 1, "0000000000000004"))),
            ("9223372036854775807", Some(("", i64::MAX, 0, ""))),
            ("9223372036854775808", None),
        ] {
            assert_eq!(read(Notation::Decimal, text), expected, "{text}");
        }
    }

    #[test]
    fn hexadecimal_numbers_are_the_last_digits_of_one_case() {
        for (text, expected) in [
            ("xyz", None),
            ("0x1f", Some(("0x", 0x1f, 0, ""))),
            ("abCD;", Some(("ab", 0xcd, 0, ";"))),
            ("1ffffffffffffffff", Some(("1", -1, 0, ""))),
        ] {
            assert_eq!(read(Notation::Hex, text), expected, "{text}");
        }
    }

    #[test]
    fn timestamps_differ_by_the_time_between_them() {
        for (earlier, later, difference) in [
            ("23:58:59", "23:59:01", 2),
            ("2024-01-31", "2024-02-01", 1),
            ("2023-12-31T23:59:59.990Z", "2024-01-01T00:00:00.015Z", 25),
            (
                "[31/Oct/1999:23:59:59 +0100]",
                "[01/Nov/1999:00:00:09 +0100]",
                10,
            ),
            ("2024-05-06 07:08:09,100", "2024-05-06 07:09:09,100", 60_000),
        ] {
            let value = |text| read(Notation::Timestamp, text).expect(text).1;
            assert_eq!(value(later) - value(earlier), difference, "{earlier}");
        }
    }

    #[test]
    fn what_is_no_time_is_read_as_a_decimal() {
        for text in ["12:61:00", "2024-13-01", "1.2.3", "12"] {
            assert_eq!(
                read(Notation::Timestamp, text),
                read(Notation::Decimal, text),
                "{text}"
            );
        }
    }
}
