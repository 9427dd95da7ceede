//! Templates, which are checked and taken apart once, when they are new.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable, cast};

use super::batch::Cells;
use crate::bits::Corrupt;
use crate::records::predict::{MAX_SCALE, fingerprint, template_hash};
use crate::records::span::Span;
use crate::records::template::{MAX_FRACTION_DIGITS, MONTH_NAME, ONE_DIGIT, placeholder};

pub const MALFORMED: Corrupt = Corrupt("a template is malformed");
/// The most digits that a number is padded to.
const MAX_WIDTH: u8 = 20;

/// What a template's placeholder holds. Those from `INTEGER` on take a number.
pub mod kind {
    pub const NONE: u8 = 0;
    /// Front coding is a copy too, which drops some bytes.
    pub const COPY: u8 = 1;
    /// A decimal without padding, fraction or any text around it. It is the commonest number, and
    /// its template is not looked at again.
    pub const INTEGER: u8 = 2;
    pub const DECIMAL: u8 = 3;
    pub const HEX: u8 = 4;
    pub const TIMESTAMP: u8 = 5;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Placeholder {
    /// One of [`kind`].
    pub kind: u8,
    pub scale: u8,
    /// Its offset in the text.
    pub place: u8,
    /// Of a copy, how many bytes to drop from its end. Of a timestamp, a bit for each part that is
    /// not printed as two digits.
    pub detail: u8,
}

/// A template or a piece. All zeros are the empty one. The parameters that [`Placeholder`] has no
/// room for are read from the string, where they stand just before the text.
///
/// It is packed into two words, because the compiler would copy smaller fields one by one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Template {
    text: u64,
    /// The placeholder is in the low half. The high half is the template's share of a fingerprint,
    /// which is computed only if the column is a key.
    rest: u64,
}

/// What the templates of a column may hold.
#[derive(Clone, Copy)]
pub struct Rules {
    pub has_numbers: bool,
    pub has_source: bool,
    pub is_key: bool,
}

impl Rules {
    pub fn has_placeholders(self) -> bool {
        self.has_numbers || self.has_source
    }
}

impl Template {
    /// A template without a placeholder, or a piece.
    #[inline(always)]
    pub fn plain(text: Span) -> Self {
        Self {
            text: cast(text),
            rest: 0,
        }
    }

    /// Checks a new template's string, and takes it apart.
    #[inline(always)]
    pub fn parse(string: Span, strings: &[u8], rules: Rules) -> Result<Self, Corrupt> {
        let (mut text, mut placeholder) = (string, Placeholder::zeroed());
        if rules.has_placeholders() {
            let rest;
            (placeholder, rest) = parse_placeholder(string.of(strings), rules).ok_or(MALFORMED)?;
            text = Span::new(string.end() - rest.len(), string.end());
        }
        let hash = rules.is_key.then(|| template_hash(string.hash(strings, 0)));
        Ok(Self {
            text: cast(text),
            rest: u64::from(hash.unwrap_or(0)) << 32 | u64::from(cast::<_, u32>(placeholder)),
        })
    }

    #[inline(always)]
    pub fn text(&self) -> Span {
        cast(self.text)
    }

    #[inline(always)]
    pub fn placeholder(&self) -> Placeholder {
        cast(self.rest as u32)
    }

    #[inline(always)]
    pub fn has_number(&self) -> bool {
        self.placeholder().kind >= kind::INTEGER
    }

    #[inline(always)]
    pub fn scale(&self) -> u32 {
        self.placeholder().scale.into()
    }

    /// The fingerprint of a value with this template. `amount` is 0 if it has no number.
    #[inline(always)]
    pub fn fingerprint(&self, amount: i64) -> u64 {
        fingerprint((self.rest >> 32) as u32, amount)
    }

    /// The last `N` parameters.
    #[inline(always)]
    pub fn parameters<const N: usize>(&self, strings: &[u8]) -> [u8; N] {
        *strings[..self.text().start()]
            .last_chunk()
            .expect("a placeholder's parameters stand before its text")
    }

    /// The text before the placeholder, and that after it.
    #[inline(always)]
    pub fn around_placeholder(&self) -> (Span, Span) {
        let place = self.text().start() + usize::from(self.placeholder().place);
        (
            Span::new(self.text().start(), place),
            Span::new(place, self.text().end()),
        )
    }
}

/// Keeps track of a column's last template, which is its guess unless a key knows better.
#[derive(Clone, Copy)]
pub struct LastTemplate {
    /// The choice that stands for the guess. Between batches, the last template is kept there.
    guess: u32,
    index: u32,
}

impl LastTemplate {
    pub fn new(guess: u32) -> Self {
        Self {
            guess,
            index: guess,
        }
    }

    #[inline(always)]
    pub fn of<'a>(&self, templates: &'a [Template]) -> &'a Template {
        &templates[self.index as usize]
    }

    /// The index of the template for the next `choice`, which then is the last one.
    #[inline(always)]
    pub fn follow(&mut self, choice: u32) -> usize {
        self.index = select_unpredictable(choice == self.guess, self.index, choice);
        self.index as usize
    }

    /// The template of `cell` in a column whose guess is `held` if its key `is_known`. That need
    /// not be among the templates any more, so the cell's own place there gets a copy.
    #[inline(always)]
    pub fn follow_key(
        &mut self,
        cell: usize,
        cells: &Cells,
        is_known: bool,
        held: &Template,
        templates: &mut [Template],
    ) -> Template {
        let choice = cells.choices[cell];
        let chosen = &templates[self.follow(choice)];
        let template = *select_unpredictable(is_known & (choice == self.guess), held, chosen);
        (templates[cell], self.index) = (template, cell as u32);
        template
    }

    /// Saves the last template from the cells' places, which the next batch overwrites.
    pub fn end_batch(&mut self, templates: &mut [Template]) {
        templates[self.guess as usize] = templates[self.index as usize];
        self.index = self.guess;
    }
}

/// The placeholder of a template's string, and the text that follows its parameters. Returns `None`
/// if the format or the column's `rules` forbid it.
#[inline(always)]
fn parse_placeholder(string: &[u8], rules: Rules) -> Option<(Placeholder, &[u8])> {
    let mut found = Placeholder::zeroed();
    let text;
    (found.kind, text) = match *string {
        [] => (kind::NONE, string),
        [placeholder::NONE, ref text @ ..] => (kind::NONE, text),
        [prefix @ placeholder::PREFIX..=u8::MAX, ref text @ ..] => {
            found.detail = prefix - placeholder::PREFIX;
            (kind::COPY, text)
        }
        [placeholder::COPY, place, ref text @ ..] => {
            found.place = place;
            (kind::COPY, text)
        }
        [placeholder::DECIMAL, 0, 1, 0, 0, _] => (kind::INTEGER, &[][..]),
        [
            placeholder::DECIMAL,
            place,
            ..=MAX_WIDTH,
            scale,
            min_fraction,
            _,
            ref text @ ..,
        ] if min_fraction <= scale && scale <= MAX_SCALE => {
            (found.place, found.scale) = (place, scale);
            (kind::DECIMAL, text)
        }
        [placeholder::HEX, place, ..=MAX_WIDTH, _, ref text @ ..] => {
            found.place = place;
            (kind::HEX, text)
        }
        [placeholder::TIMESTAMP, ref rest @ ..] => {
            let (&parameters, text) = rest.split_first_chunk::<8>()?;
            let [.., scale] = parameters;
            (found.detail, found.scale) = (odd_parts(parameters, text)?, scale);
            (kind::TIMESTAMP, text)
        }
        _ => return None,
    };
    let is_allowed = match found.kind {
        kind::NONE => true,
        kind::COPY => rules.has_source,
        _ => rules.has_numbers,
    };
    (is_allowed && usize::from(found.place) <= text.len()).then_some((found, text))
}

/// A bit for each part of a timestamp that is not printed as two digits. Returns `None` unless all
/// parts lie inside `text`.
fn odd_parts([places @ .., fraction_place, scale]: [u8; 8], text: &[u8]) -> Option<u8> {
    let from = |place: u8| text.get(usize::from(place.checked_sub(1)?)..);
    if scale > MAX_FRACTION_DIGITS || scale > 0 && from(fraction_place)?.len() < scale.into() {
        return None;
    }
    let mut odd = 0;
    for (part, place) in (0..).zip(places).filter(|&(_, place)| place > 0) {
        match from(place)? {
            [ONE_DIGIT, ..] | [MONTH_NAME, _, _, ..] => odd |= 1 << part,
            [MONTH_NAME, ..] | [] | [_] => return None,
            _ => {}
        }
    }
    Some(odd)
}
