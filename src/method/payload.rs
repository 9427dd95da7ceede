//! The payload of a coded block: its alphabet, its word list if it has one, and its letters.

use std::ops::Deref;

use super::select::alphabet;
use super::{Alphabet, Coding, Method, Settings, letters};
use crate::alphabet::detect::Content;
use crate::alphabet::strings::{EntryBytes, entry_count};
use crate::alphabet::word_list::{MAX_SYMBOLS, MAX_WORD_LIST_ENTRIES, WordList, symbol_count};
use crate::alphabet::{Encoding, units};
use crate::bits::sections::{Input, put_number};
use crate::bits::{Corrupt, Refusal, ensure};
use crate::coder::huffman;
use crate::lz::OVERSHOOT;
use crate::machine::buffer::Buffer;
use crate::parallel;

// The first byte names the alphabet. Word lists follow in the order of `Encoding::ALL`.
const BYTES: u8 = 0;
const UNITS_LE: u8 = 1;
const UNITS_BE: u8 = 2;
const FIRST_WORD_LIST: u8 = 3;

/// A word list gets a thread of its own if it has more symbols to encode, or more entries to decode,
/// than these. With fewer, the work is over before a thread has started.
const MANY_SYMBOLS: usize = 1 << 14;
const MANY_ENTRIES: usize = 1 << 12;

/// What the letters of a block stand for.
pub enum Meaning {
    Bytes,
    Units { big_endian: bool },
    Entries(Encoding, WordList),
}

impl Meaning {
    pub fn alphabet(&self) -> Alphabet {
        match self {
            Self::Bytes => Alphabet::Bytes,
            Self::Units { big_endian: false } => Alphabet::Utf16Le,
            Self::Units { big_endian: true } => Alphabet::Utf16Be,
            Self::Entries(..) => Alphabet::Words,
        }
    }

    /// The size of the alphabet.
    pub fn size(&self) -> usize {
        match self {
            Self::Bytes => 1 << 8,
            Self::Units { .. } => 1 << 16,
            Self::Entries(_, word_list) => word_list.entries,
        }
    }
}

/// The bytes of a block, written in the letters of some alphabet.
pub struct BlockLetters {
    pub meaning: Meaning,
    pub letters: Buffer<u16>,
    /// The last of an odd number of bytes. Letters of 16-bit units leave it over.
    odd_byte: Option<u8>,
}

impl BlockLetters {
    pub fn new(bytes: &[u8], meaning: Meaning, letters: Buffer<u16>) -> Self {
        let odd_byte = bytes.as_chunks::<2>().1.first().copied();
        Self {
            meaning,
            letters,
            odd_byte,
        }
    }
}

/// The payload for `bytes`, in the alphabet that suits them.
pub fn encode(bytes: &[u8], content: Content, settings: &Settings) -> Vec<u8> {
    let mut out = Vec::new();
    encode_letters(
        &alphabet::choose(bytes, content, settings),
        settings,
        &mut out,
    );
    out
}

/// Appends the payload for a block whose alphabet has been chosen.
pub fn encode_letters(block: &BlockLetters, settings: &Settings, out: &mut Vec<u8>) {
    let (meaning, letters) = (&block.meaning, &block.letters);
    let (alphabet, width) = match *meaning {
        Meaning::Bytes => (BYTES, 1),
        Meaning::Units { big_endian } => (if big_endian { UNITS_BE } else { UNITS_LE }, 2),
        Meaning::Entries(encoding, _) => (FIRST_WORD_LIST + encoding as u8, encoding.width()),
    };
    let settings = &Settings {
        alphabet: meaning.alphabet(),
        ..*settings
    };
    out.push(alphabet);
    out.extend(block.odd_byte.filter(|_| width == 2));
    // Pages that stay untouched cost nothing, but a vector that grows is copied into fresh ones.
    out.reserve(letters.len());
    let encode_letters =
        |out: &mut Vec<u8>| letters::encode(letters, meaning.size(), settings, out);
    let Meaning::Entries(_, word_list) = meaning else {
        return encode_letters(out);
    };
    // The short list is put in front afterwards, so that the long code is never held twice.
    let (start, mut list) = (out.len(), Vec::new());
    parallel::both(
        word_list.symbols.len() > MANY_SYMBOLS,
        || encode_letters(out),
        || encode_word_list(word_list, settings, &mut list),
    );
    put_number(&mut list, letters.len());
    out.splice(start..start, list);
}

/// The `len` bytes that `payload` stands for. A payload that is owned is freed before the letters
/// are joined, which is when most memory is in use.
pub fn decode(
    method: Method,
    coding: &Coding,
    payload: impl Deref<Target = [u8]>,
    len: usize,
) -> Result<Buffer<u8>, Refusal> {
    let mut input = Input(&payload);
    let mut head = PayloadHead::read(method, coding, &mut input, len)?;
    // The bytes take the letters' place, since fresh memory costs as much as the join itself.
    let mut letters = Buffer::with_room(head.count + OVERSHOOT, len + 2 * OVERSHOOT);
    let entries = head.decode_letters(input, &mut letters)?;
    drop(payload);
    head.join(letters, entries, true)
}

/// As [`decode`], in the payload's own buffer, which has [`room_in_place`](super::room_in_place).
/// The code moves out of the way of the letters, and the bytes then overwrite both.
pub fn decode_in_place(
    method: Method,
    coding: &Coding,
    payload: Buffer<u8>,
    len: usize,
) -> Result<Buffer<u8>, Refusal> {
    let mut input = Input(&payload);
    let mut head = PayloadHead::read(method, coding, &mut input, len)?;
    let code = payload.len() - input.0.len()..payload.len();
    let letters_len = 2 * (head.count + OVERSHOOT);
    let moved_len = code.len();
    let mut buffer = payload.reshaped::<u8>(code.end.max(letters_len + moved_len));
    buffer.copy_within(code, letters_len);
    let (letters, code) = buffer.split_at_mut(letters_len);
    let entries =
        head.decode_letters(Input(&code[..moved_len]), bytemuck::cast_slice_mut(letters))?;
    head.join(buffer.reshaped(head.count), entries, false)
}

/// All that a payload says before its letters.
struct PayloadHead<'a> {
    method: Method,
    coding: &'a Coding,
    /// The number of the block's bytes.
    len: usize,
    alphabet: u8,
    /// The byte that letters of two bytes leave over, if there is one.
    odd: Vec<u8>,
    list: Option<CodedWordList>,
    /// The number of letters, and the size of their alphabet.
    count: usize,
    size: usize,
}

/// A word list whose front coding has not been undone yet.
struct CodedWordList {
    encoding: Encoding,
    units: Vec<u16>,
    symbols: Buffer<u16>,
}

impl<'a> PayloadHead<'a> {
    fn read(
        method: Method,
        coding: &'a Coding,
        input: &mut Input,
        len: usize,
    ) -> Result<Self, Refusal> {
        let alphabet = input.byte()?;
        let encoding = match alphabet.checked_sub(FIRST_WORD_LIST) {
            Some(index) => Some(
                *Encoding::ALL
                    .get(usize::from(index))
                    .ok_or(Refusal::Unknown("alphabet", alphabet))?,
            ),
            None => None,
        };
        let width = encoding.map_or(if alphabet == BYTES { 1 } else { 2 }, Encoding::width);
        let odd = input.bytes(len % width)?.to_vec();
        let list = encoding
            .map(|encoding| decode_word_list(method, input, len, coding, encoding))
            .transpose()?;
        let (count, size) = match &list {
            Some(list) => (
                input.number(len / width, "a block has more letters than bytes")?,
                entry_count(&list.symbols)?,
            ),
            None => (len / width, 1 << (8 * width)),
        };
        ensure(count > 0, "a block has no letters")?;
        Ok(Self {
            method,
            coding,
            len,
            alphabet,
            odd,
            list,
            count,
            size,
        })
    }

    /// Decodes the rest of the payload into `room`. Meanwhile the word list, if there is one, is
    /// turned into the bytes of its entries.
    fn decode_letters(
        &mut self,
        mut input: Input,
        room: &mut [u16],
    ) -> Result<Option<EntryBytes>, Corrupt> {
        let list = self.list.take();
        let (decoded, entries) = parallel::both(
            list.is_some() && self.size > MANY_ENTRIES,
            || letters::decode_into(self.method, &mut input, room, self.size, self.coding),
            || list.map(|list| EntryBytes::read(&list.units, &list.symbols, list.encoding)),
        );
        let entries = entries.transpose()?;
        decoded?;
        input.finish().map(|()| entries)
    }

    /// Replaces the letters by the bytes that they stand for. If `may_share`, idle threads help,
    /// and the bytes then get a buffer of their own.
    fn join(
        &self,
        mut letters: Buffer<u16>,
        entries: Option<EntryBytes>,
        may_share: bool,
    ) -> Result<Buffer<u8>, Refusal> {
        letters.truncate(self.count);
        let (whole, spare) = (self.len - self.odd.len(), self.odd.len());
        let mut bytes = match &entries {
            Some(entries) if may_share && EntryBytes::sharing_pays(&letters) => {
                entries.join_in_parts(&letters, whole, spare)?
            }
            Some(entries) => entries.join(letters, whole, spare)?,
            None if self.alphabet == BYTES => units::join_bytes(letters),
            None => units::join_units(letters, self.alphabet == UNITS_BE, spare),
        };
        bytes[whole..].copy_from_slice(&self.odd);
        Ok(bytes)
    }
}

/// Appends the word list: its characters, as the gaps between them, and then its symbols.
fn encode_word_list(word_list: &WordList, settings: &Settings, out: &mut Vec<u8>) {
    let mut next = 0;
    let gap = |&unit: &u16| u32::from(unit) - std::mem::replace(&mut next, u32::from(unit) + 1);
    let gaps: Vec<u32> = word_list.units.iter().map(gap).collect();
    put_number(out, gaps.len());
    huffman::encode_integers(&gaps, out);
    put_number(out, word_list.symbols.len());
    letters::encode(&word_list.symbols, symbol_count(gaps.len()), settings, out);
}

fn decode_word_list(
    method: Method,
    input: &mut Input,
    len: usize,
    coding: &Coding,
    encoding: Encoding,
) -> Result<CodedWordList, Corrupt> {
    const TOO_LARGE: &str = "the word list is too large for its block";
    let mut gaps = vec![0; input.number(len.min(MAX_WORD_LIST_ENTRIES), TOO_LARGE)?];
    huffman::decode_integers(input, &mut gaps)?;
    let mut units = Vec::with_capacity(gaps.len());
    let mut next = 0;
    for gap in gaps {
        units.push(u16::try_from(next + gap).map_err(|_| Corrupt("a character lies above 65535"))?);
        next += gap + 1;
    }
    // A byte of text adds at most one symbol as a character and two as part of a word.
    let count = input.number(MAX_SYMBOLS.min(3 * len), TOO_LARGE)?;
    ensure(count > 0, "the word list is empty")?;
    let symbols = letters::decode(
        method,
        input,
        letters::room_for(count),
        symbol_count(units.len()),
        coding,
    )?;
    Ok(CodedWordList {
        encoding,
        units,
        symbols,
    })
}
