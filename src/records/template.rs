//! The letters of the sequences, and the bytes of the templates.
//!
//! A template is the text of a value, with at most one placeholder, which a number or a copy of
//! another value fills: `17 ms` and `230 ms` share a template. Each sequence has a value table, and
//! a letter either says that the value is the guessed one, names an entry of that table (a hit), or
//! brings a new value, which may become an entry.
//!
//! The format freezes everything in this file.

use crate::coder::integers::group_of;

/// In every sequence, the value is the guessed one. After its end, a column's sequence goes on with
/// this letter.
pub const GUESSED: u16 = 0;
/// In every sequence, a hit on the entry after that of the last hit. With it, a run of values is
/// cheap the second time that it comes, and not only from the third time on.
pub const NEXT_ENTRY: u16 = 1;
/// A hit on the entry before that of the last hit. It serves a run that comes again backwards, as
/// the border that two regions of a map share does.
pub const PREVIOUS_ENTRY: u16 = 2;

/// The template or piece is the next string of the text, and does not enter the value table.
pub const NEW: u16 = 3;
/// The template or piece is the next string of the text, and becomes the table's next entry.
pub const NEW_ENTRY: u16 = 4;
/// Among templates and pieces, the letter of a hit on entry 0.
pub const FIRST_STRING_ENTRY: u16 = 5;

/// A residual is a number less its prediction. Its letter is this one, plus 4 times the group of
/// its magnitude, plus 2 if it becomes an entry, plus 1 if it is negative.
pub const FIRST_RESIDUAL: u16 = 3;
/// What is added to the letter of a residual that becomes an entry.
pub const RESIDUAL_BECOMES_ENTRY: u16 = 2;
/// Among numbers, the letter of a hit on entry 0.
pub const FIRST_NUMBER_ENTRY: u16 = FIRST_RESIDUAL + 4 * (group_of(u64::MAX) as u16 + 1);

/// The most entries in one value table. With it, every letter fits in 16 bits.
pub const MAX_ENTRIES: usize = 64_000;

/// In a text, this byte makes the next one a part of the string, even if that is `ESCAPE` or `END`.
pub const ESCAPE: u8 = 1;
/// In a text, this byte ends a string.
pub const END: u8 = 2;

/// In a column with numbers or a copy source, a template's first byte says what its placeholder
/// holds. The placeholder's parameters follow, a byte each, and then the text. A *place* is an
/// offset in that text.
pub mod placeholder {
    /// There is no placeholder, and the text is the value.
    pub const NONE: u8 = 16;
    /// The placeholder holds the last value of the copy source. The one parameter is its place.
    pub const COPY: u8 = 17;
    /// The placeholder holds a decimal number. The parameters are its place, the fewest digits
    /// before the point, its scale, the fewest digits after the point, and the byte that serves as
    /// the point.
    pub const DECIMAL: u8 = 18;
    /// The placeholder holds a hexadecimal number. The parameters are its place, the fewest digits,
    /// and the byte that stands for ten.
    pub const HEX: u8 = 19;
    /// A date or time is written over the text. There is a parameter for each of the
    /// [`TIMESTAMP_PARTS`](super::TIMESTAMP_PARTS) and for the fraction of a second: its place plus
    /// 1, or 0 if it is absent. The last parameter is the fraction's number of digits.
    pub const TIMESTAMP: u8 = 20;
    /// Front coding. With the byte `PREFIX + n`, the value starts with the last value of the copy
    /// source, less that value's last `n` bytes. There are no parameters.
    pub const PREFIX: u8 = 32;
}

/// One part of a date or a time. A timestamp is a mixed-radix number whose digits are its parts.
pub struct TimestampPart {
    pub radix: u64,
    /// What is shown for the digit 0: days and months count from 1.
    pub first: u8,
}

/// Second, minute, hour, day, month and year. The century is a part of the template's text.
pub const TIMESTAMP_PARTS: [TimestampPart; 6] = [
    TimestampPart {
        radix: 60,
        first: 0,
    },
    TimestampPart {
        radix: 60,
        first: 0,
    },
    TimestampPart {
        radix: 24,
        first: 0,
    },
    TimestampPart {
        radix: 31,
        first: 1,
    },
    TimestampPart {
        radix: 12,
        first: 1,
    },
    TimestampPart {
        radix: 100,
        first: 0,
    },
];
pub const MAX_FRACTION_DIGITS: u8 = 9;

// The byte of the template's text at a part's place says how the part is printed: as one digit, as
// the name of a month, or, for any other byte, as two digits.
pub const ONE_DIGIT: u8 = b'1';
pub const MONTH_NAME: u8 = b'M';
pub const MONTHS: [&[u8; 3]; 12] = [
    b"Jan", b"Feb", b"Mar", b"Apr", b"May", b"Jun", b"Jul", b"Aug", b"Sep", b"Oct", b"Nov", b"Dec",
];
