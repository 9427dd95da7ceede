//! The payload of a block of records: a table, and each part in a method's code.

use super::{Alphabet, Coding, Method, Settings, letters, payload};
use crate::alphabet::Encoding;
use crate::alphabet::detect::{self, Content};
use crate::bits::sections::{Input, put_number, put_section};
use crate::bits::{Corrupt, Refusal, ensure};
use crate::crew;
use crate::machine::buffer::Buffer;
use crate::records::{
    self, Allowance, Effort, Layout, Note, Region, Sequence, Split, Syntax, wide,
};

// The first byte says what the joined records are.
const AS_THEY_ARE: u8 = 0;
const NARROWED_LE: u8 = 1;
const NARROWED_BE: u8 = 2;

/// A part of at most this many letters is cheapest as plain numbers.
const FEW_LETTERS: usize = 8;

/// A shorter block does not pay for a thread.
const SHARED_FROM: usize = 1 << 18;

/// Some bytes as the parsers see them, and what they make of them.
pub struct Reading<'a> {
    pub bytes: std::borrow::Cow<'a, [u8]>,
    form: u8,
    regions: Vec<Region>,
}

pub struct Encoded {
    pub payload: Vec<u8>,
    /// The original bytes that it stands for.
    pub len: usize,
    pub anatomy: Anatomy,
}

/// What a report can say of a payload.
pub struct Anatomy {
    /// For each column, with the bytes of the payload that it takes.
    pub notes: Vec<(Note, usize)>,
    pub sequences: Vec<Sequence>,
    pub coded_len: usize,
}

impl<'a> Reading<'a> {
    /// `None` unless a fair share of `original` seems to be records, or records are asked for.
    pub fn of(original: &'a [u8], content: Content, settings: &Settings) -> Option<Self> {
        const LEAST_LEN: usize = 2 << 10;
        let is_forced = settings.alphabet == Alphabet::Records;
        let is_open = settings.alphabet == Alphabet::Auto
            && settings.method != Method::Plain
            && matches!(content, Content::Text(_))
            && original.len() >= LEAST_LEN;
        if !is_forced && !is_open {
            return None;
        }
        let (form, bytes) = match content {
            Content::Text(encoding) if encoding.width() == 2 => {
                let big_endian = encoding == Encoding::Utf16Be;
                if !is_forced && !wide_seems_records(original, big_endian) {
                    return None;
                }
                (
                    NARROWED_LE + u8::from(big_endian),
                    wide::narrow(original, big_endian).into(),
                )
            }
            _ => (AS_THEY_ARE, std::borrow::Cow::from(original)),
        };
        let mut regions = records::regions(&bytes);
        if is_forced && regions.is_empty() {
            regions.push(Region::of_words(bytes.len()));
        }
        let covered: usize = regions.iter().map(|region| region.range.len()).sum();
        // Code has tables in it, but loses more from being cut up than they gain.
        let least_share = if detect::is_minified(&bytes) { 2 } else { 8 };
        (is_forced || least_share * covered > bytes.len()).then_some(Self {
            bytes,
            form,
            regions,
        })
    }

    /// The syntax of most of the bytes.
    pub fn syntax(&self) -> Syntax {
        let mut lens = std::collections::BTreeMap::<Syntax, usize>::new();
        for region in &self.regions {
            *lens.entry(region.syntax()).or_default() += region.range.len();
        }
        lens.into_iter()
            .max_by_key(|&(_, len)| len)
            .map_or(Syntax::Log, |(syntax, _)| syntax)
    }

    /// Codes `original`, or as much as holds `most_fields`. `None` past the limits.
    pub fn encode(
        &self,
        original: &[u8],
        most_fields: usize,
        settings: &Settings,
    ) -> Option<Encoded> {
        let quick = settings.for_trials();
        let trial = |sequence: &Sequence| encode_sequence(sequence, &quick).len();
        let effort = match settings.level {
            ..=3 => Effort {
                reach: 8,
                share: 32,
                trial: None,
            },
            4..=6 => Effort {
                reach: 13,
                share: 16,
                trial: None,
            },
            _ => Effort {
                reach: 24,
                share: 4,
                trial: Some(&trial),
            },
        };
        let is_forced = settings.alphabet == Alphabet::Records;
        let Split {
            layout,
            len: covered,
            notes,
        } = records::split(&self.bytes, &self.regions, most_fields, effort, is_forced)?;
        let mut out = vec![self.form];
        let mut len = covered;
        if self.form != AS_THEY_ARE {
            len = if covered == self.bytes.len() {
                original.len()
            } else {
                wide::wide_len(&self.bytes[..covered])
            };
            out.extend_from_slice(&original[len - len % 2..len]);
            put_number(&mut out, covered);
        }
        let table_start = out.len();
        layout.write_table(&mut out);
        Layout::read_table(&mut Input(&out[table_start..]), Allowance::of_block(len)).ok()?;

        let encode_part = |index: usize| match layout.texts.get(index) {
            Some(text) => encode_text(text, settings),
            None => encode_sequence(&layout.sequences[index - layout.texts.len()], settings),
        };
        let parts = crew::map(
            len > SHARED_FROM,
            layout.texts.len() + layout.sequences.len(),
            &encode_part,
        );
        let (texts, sequences) = parts.split_at(layout.texts.len());
        for part in parts.iter().filter(|part| !part.is_empty()) {
            put_section(&mut out, part);
        }
        let mut of_columns = sequences[2..].iter().map(Vec::len);
        let weighed = notes
            .into_iter()
            .zip(&layout.columns)
            .map(|(note, column)| {
                let text = usize::from(column.text);
                let of_text = texts[text].len() as u64 * note.text_len as u64
                    / layout.texts[text].len().max(1) as u64;
                let of_letters: usize = of_columns
                    .by_ref()
                    .take(1 + usize::from(column.numbers.is_some()))
                    .sum();
                (
                    note,
                    of_text as usize
                        + of_letters
                        + column
                            .numbers
                            .as_ref()
                            .map_or(0, |numbers| numbers.positions.len()),
                )
            });
        Some(Encoded {
            anatomy: Anatomy {
                notes: weighed.collect(),
                sequences: layout.sequences,
                coded_len: out.len(),
            },
            payload: out,
            len,
        })
    }
}

/// A look at a few places, which spares prose from being narrowed as a whole.
fn wide_seems_records(original: &[u8], big_endian: bool) -> bool {
    const LOOK: usize = 8 << 10;
    let mut looks = original.chunks((original.len() / 8).next_multiple_of(2).max(LOOK));
    looks.any(|look| {
        !records::regions(&wide::narrow(&look[..look.len().min(LOOK)], big_endian)).is_empty()
    })
}

/// The shortest that `encode` gives with the methods worth trying, behind that method's number.
fn shortest(
    stored: Option<Vec<u8>>,
    settings: &Settings,
    encode: impl Fn(&Settings, &mut Vec<u8>),
) -> Vec<u8> {
    // Every part has the block's coding.
    let unsorted = settings.unsorted().map(|unsorted| Settings {
        coding: settings.coding,
        ..unsorted
    });
    let coded = [Some(*settings), unsorted]
        .into_iter()
        .flatten()
        .map(|settings| {
            let mut out = vec![settings.method.number()];
            encode(&settings, &mut out);
            out
        });
    stored
        .into_iter()
        .chain(coded)
        .min_by_key(Vec::len)
        .expect("one method is tried")
}

fn encode_text(text: &[u8], settings: &Settings) -> Vec<u8> {
    if text.is_empty() {
        return Vec::new();
    }
    let content = Content::Text(detect::text_encoding(text));
    let settings = &Settings {
        alphabet: Alphabet::Auto,
        ..*settings
    };
    let stored = (text.len() < 1 << 10).then(|| [&[Method::Stored.number()], text].concat());
    shortest(stored, settings, |settings, out| {
        out.extend(payload::encode(text, content, settings))
    })
}

fn encode_sequence(Sequence { letters, size }: &Sequence, settings: &Settings) -> Vec<u8> {
    if letters.is_empty() {
        return Vec::new();
    }
    let stored = (letters.len() < 16 * FEW_LETTERS).then(|| {
        let mut out = vec![Method::Stored.number()];
        letters
            .iter()
            .for_each(|&letter| put_number(&mut out, letter.into()));
        out
    });
    let settings = &Settings {
        alphabet: Alphabet::Records,
        ..*settings
    };
    match stored {
        Some(stored) if letters.len() <= FEW_LETTERS => stored,
        _ => shortest(stored, settings, |settings, out| {
            letters::encode(letters, *size, settings, out)
        }),
    }
}

/// The method and the code of the next part.
fn part<'a>(input: &mut Input<'a>, of_block: Method) -> Result<(Method, &'a [u8]), Refusal> {
    let mut part = Input(input.section()?);
    let number = part.byte()?;
    let method = Method::of_number(number).ok_or(Refusal::Unknown("method", number))?;
    // Others may need more memory than the block's header tells.
    let is_allowed =
        method == of_block || matches!(method, Method::Stored | Method::Huffman | Method::Stream);
    ensure(
        is_allowed,
        "a part of the records has a method that its block may not use",
    )?;
    Ok((method, part.0))
}

pub fn decode(
    of_block: Method,
    coding: &Coding,
    payload: &[u8],
    len: usize,
) -> Result<Buffer<u8>, Refusal> {
    let mut input = Input(payload);
    let form = input.byte()?;
    let (odd, joined_len) = match form {
        AS_THEY_ARE => (&[][..], len),
        NARROWED_LE | NARROWED_BE => (
            input.bytes(len % 2)?,
            input.number(len / 2 * 3, "the records are longer than their block")?,
        ),
        _ => return Err(Refusal::Unknown("form of records", form)),
    };
    let (columns, lengths) = Layout::read_table(&mut input, Allowance::of_block(len))?;
    let mut parts = |len: usize| (len > 0).then(|| part(&mut input, of_block)).transpose();
    let texts = lengths
        .texts
        .iter()
        .map(|&len| parts(len))
        .collect::<Result<Vec<_>, _>>()?;
    let sequences = lengths
        .sequences
        .iter()
        .map(|&(count, _)| parts(count))
        .collect::<Result<Vec<_>, _>>()?;
    input.finish()?;
    let text = |index: usize| {
        texts[index].map_or(Ok(Vec::new()), |part| {
            decode_text(part, lengths.texts[index], coding)
        })
    };
    let sequence = |index: usize| {
        let (count, size) = lengths.sequences[index];
        let letters = sequences[index].map_or(Ok(Buffer::zeroed(0)), |part| {
            decode_sequence(part, count, size, coding)
        });
        letters.map(|letters| Sequence { letters, size })
    };
    let pays = len > SHARED_FROM;
    // Without a second thread the texts come first, while there is still room for their work.
    let (sequences, texts) = crew::both(
        pays,
        || crew::map(pays, sequences.len(), &sequence),
        || crew::map(pays, texts.len(), &text),
    );
    let texts = texts.into_iter().collect::<Result<_, _>>()?;
    let sequences: Vec<_> = sequences.into_iter().collect::<Result<_, _>>()?;
    let joined = records::join(&columns, texts, &sequences, joined_len)?;
    drop(sequences);
    if form == AS_THEY_ARE {
        return Ok(joined);
    }
    let mut bytes = wide::widen(&joined, form == NARROWED_BE, len)?;
    bytes[len - odd.len()..].copy_from_slice(odd);
    Ok(bytes)
}

fn decode_text(
    (method, code): (Method, &[u8]),
    len: usize,
    coding: &Coding,
) -> Result<Vec<u8>, Refusal> {
    if method != Method::Stored {
        return Ok(payload::decode(method, coding, code, len)?.to_vec());
    }
    ensure(code.len() == len, "a stored text has two sizes")?;
    Ok(code.to_vec())
}

fn decode_sequence(
    (method, code): (Method, &[u8]),
    count: usize,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    let mut input = Input(code);
    // All sequences are held at once, so none is rounded up to huge pages.
    let mut letters = Buffer::in_small_pages(count + letters::OVERSHOOT / 2);
    letters.truncate(count);
    if method == Method::Stored {
        for letter in &mut *letters {
            *letter = input.number(size - 1, "a letter lies outside its alphabet")? as u16;
        }
    } else {
        letters = letters::decode(method, &mut input, letters, size, coding)?;
    }
    input.finish()?;
    Ok(letters)
}
