//! Splitting a column's values into templates and numbers, and numbering the templates.

use super::interner::{Interner, UNKNOWN};
use super::numerals::{Notation, Numeral, NumeralReader};
use super::room::Room;
use crate::records::predict::Number;
use crate::records::span::Span;
use crate::records::template::placeholder;

/// Strings are read 16 bytes at a time, which is slow at the very end of a buffer.
const PADDING: [u8; 16] = [0; _];

/// A template that the interner had no room for is known only for one batch, by this number plus its
/// index among such templates.
const FIRST_UNKNOWN: u32 = 1 << 31;

/// Whether the number `template` goes on standing for its template after the batch.
#[inline(always)]
pub fn is_lasting(template: u32) -> bool {
    template < FIRST_UNKNOWN
}

/// The templates of a column whose values are not their own templates.
#[derive(Default)]
pub struct Templates {
    interner: Interner,
    pub buffer: Vec<u8>,
    /// The length of what `buffer` holds, without its padding.
    len: usize,
    /// Where in `buffer` each template lies.
    pub strings: Vec<Span>,
    unknown: Vec<Span>,
}

impl Templates {
    #[inline(always)]
    pub fn string(&self, template: u32) -> Span {
        match template.checked_sub(FIRST_UNKNOWN) {
            Some(index) => self.unknown[index as usize],
            None => self.strings[template as usize],
        }
    }

    /// Forgets the templates that were known only for the last batch.
    pub fn forget_unknown(&mut self) {
        self.unknown.clear();
        self.len = self.strings.last().map_or(0, |last| last.end());
    }

    /// The number of the template that `spell` appends.
    #[inline(always)]
    fn intern(&mut self, room: &mut Room, spell: impl FnOnce(&mut Vec<u8>)) -> u32 {
        self.buffer.truncate(self.len);
        spell(&mut self.buffer);
        let string = Span::new(self.len, self.buffer.len());
        self.buffer.extend_from_slice(&PADDING);
        let number = self.interner.intern(&self.buffer, string, 0, room);
        if (number as usize) < self.strings.len() {
            return number;
        }
        self.len = string.end();
        if number == UNKNOWN {
            self.unknown.push(string);
            return FIRST_UNKNOWN + self.unknown.len() as u32 - 1;
        }
        self.strings.push(string);
        number
    }

    /// The number of the template that is `head`, and then the `parts` of `bytes`.
    #[inline(always)]
    fn of_parts(&mut self, head: &[u8], bytes: &[u8], parts: &[Span], room: &mut Room) -> u32 {
        self.intern(room, |buffer| {
            buffer.extend_from_slice(head);
            for part in parts {
                part.append_to(buffer, bytes);
            }
        })
    }

    /// The template of `value` in front coding, after the value `last`.
    #[inline(always)]
    pub fn of_prefix(&mut self, bytes: &[u8], value: Span, last: Span, room: &mut Room) -> u32 {
        let shared = last.shared_start(value, bytes);
        let (head, rest) =
            match u8::try_from(last.len() - shared + usize::from(placeholder::PREFIX)) {
                Ok(head) if shared > 0 => (head, Span::new(value.start() + shared, value.end())),
                _ => (placeholder::NONE, value),
            };
        self.of_parts(&[head], bytes, &[rest], room)
    }

    /// The template of `value` with a placeholder for `copied`, if it holds that.
    #[inline(always)]
    pub fn of_copy(
        &mut self,
        bytes: &[u8],
        value: Span,
        copied: Span,
        swap: [u8; 2],
        room: &mut Room,
    ) -> u32 {
        let Some(place) = find_copy(value.of(bytes), copied.of(bytes), swap) else {
            return self.of_parts(&[placeholder::NONE], bytes, &[value], room);
        };
        let before = Span::new(value.start(), value.start() + place);
        let after = Span::new(before.end() + copied.len(), value.end());
        self.of_parts(
            &[placeholder::COPY, place as u8],
            bytes,
            &[before, after],
            room,
        )
    }
}

/// The offset of `copied` in `text`, with one byte value swapped for another.
#[inline(always)]
pub fn find_copy(text: &[u8], copied: &[u8], [from, to]: [u8; 2]) -> Option<usize> {
    /// Few offsets are tried, which bounds the work on text that repeats itself.
    const MAX_OFFSETS: usize = 96;
    if !(2..=255).contains(&copied.len()) {
        return None;
    }
    let swapped = |byte: u8| if byte == from { to } else { byte };
    let is_at = |&offset: &usize| match from == to {
        true => text[offset..].starts_with(copied),
        false => text[offset..]
            .iter()
            .zip(copied)
            .all(|(&byte, &copied)| byte == swapped(copied)),
    };
    let offsets = (text.len() + 1)
        .saturating_sub(copied.len())
        .min(MAX_OFFSETS);
    (0..offsets)
        .filter(|&offset| text[offset] == swapped(copied[0]))
        .find(is_at)
}

/// Reads the values of a column of numbers.
pub struct NumberReader {
    numerals: NumeralReader,
    /// The value whose template was spelt last, and that template's number.
    last: Numeral,
    last_template: u32,
    /// The reader's count of changes in the spelling of timestamps, at that time.
    spelling_changes: u32,
}

impl NumberReader {
    pub fn new(notation: Notation) -> Self {
        Self {
            numerals: NumeralReader::new(notation),
            last: Numeral::default(),
            last_template: UNKNOWN,
            spelling_changes: 0,
        }
    }

    /// Forgets the last template if it was known only for the last batch.
    pub fn forget_unknown(&mut self) {
        if !is_lasting(self.last_template) {
            self.last = Numeral::default();
        }
    }

    /// The number of the template of `value`, and the number in its placeholder if it has one.
    #[inline(always)]
    pub fn read(
        &mut self,
        bytes: &[u8],
        value: Span,
        templates: &mut Templates,
        room: &mut Room,
    ) -> (u32, Option<Number>) {
        // Most values have the template of the last one, which then need not be worked out.
        if let Some(number) = self.numerals.read_as(&self.last, bytes, value) {
            return (self.last_template, Some(number));
        }
        self.read_anew(bytes, value, templates, room)
    }

    /// As [`read`](Self::read) for each of `values`, into `symbols` and `numbers`, which are as long.
    #[inline(always)]
    pub fn read_all(
        &mut self,
        bytes: &[u8],
        values: &[Span],
        templates: &mut Templates,
        room: &mut Room,
        symbols: &mut [u32],
        numbers: &mut [Option<Number>],
    ) {
        let mut done = 0;
        while done < values.len() {
            let count =
                self.numerals
                    .read_run(&self.last, bytes, &values[done..], &mut numbers[done..]);
            symbols[done..][..count].fill(self.last_template);
            done += count;
            if let Some(&value) = values.get(done) {
                (symbols[done], numbers[done]) = self.read_anew(bytes, value, templates, room);
                done += 1;
            }
        }
    }

    #[inline(never)]
    fn read_anew(
        &mut self,
        bytes: &[u8],
        value: Span,
        templates: &mut Templates,
        room: &mut Room,
    ) -> (u32, Option<Number>) {
        let Some(numeral) = self.numerals.read(bytes, value) else {
            return (
                templates.of_parts(&[placeholder::NONE], bytes, &[value], room),
                None,
            );
        };
        let is_as_last = numeral.placeholder == self.last.placeholder
            && numeral.parameters == self.last.parameters
            && self.spelling_changes == self.numerals.spelling_changes
            && numeral.before.is_same(self.last.before, bytes)
            && numeral.after.is_same(self.last.after, bytes);
        if !is_as_last {
            self.last_template =
                templates.intern(room, |buffer| self.spell(&numeral, bytes, buffer));
            (self.last, self.spelling_changes) = (numeral, self.numerals.spelling_changes);
        }
        (self.last_template, Some(numeral.number))
    }

    /// Appends the template of `numeral`.
    #[inline(always)]
    fn spell(&self, numeral: &Numeral, bytes: &[u8], buffer: &mut Vec<u8>) {
        let len = buffer.len() + 1 + usize::from(numeral.parameter_count);
        let head = u128::from(numeral.parameters) << 8 | u128::from(numeral.placeholder);
        buffer.extend_from_slice(&head.to_le_bytes());
        buffer.truncate(len);
        numeral.before.append_to(buffer, bytes);
        if numeral.placeholder == placeholder::TIMESTAMP {
            let spelling = &self.numerals.timestamps.last;
            buffer.extend_from_slice(&spelling.pattern[..spelling.len]);
        }
        numeral.after.append_to(buffer, bytes);
    }
}
