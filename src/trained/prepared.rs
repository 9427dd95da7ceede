//! A dictionary's file, and its tables ready for use.

use std::sync::OnceLock;

use super::code::Code;
use super::decoding::Tables;
use super::index::Index;
use super::letters::{BYTE_CONTEXTS, MOST_LANDMARKS, REPEAT_CODES, size_of_code};
use super::prices::{Prices, source_bits};
use crate::bits::sections::{Input, put_number, put_section};
use crate::bits::{Corrupt, Refusal, checksums_agree, ensure};

const MAGIC: [u8; 4] = *b"\x8fGZD";
const VERSION: u8 = 1;
/// The most bytes in a file.
pub const MOST_LEN: usize = 16 << 20;
/// Bytes are copied this many at a time.
pub const STEP: usize = 32;

pub struct Prepared {
    pub file: Vec<u8>,
    pub checksum: u32,
    /// With `STEP` zeros behind it.
    padded_text: Vec<u8>,
    /// The places in the text at which repeats often start, rising.
    pub landmarks: Vec<u32>,
    /// The first is for the contexts without one of their own.
    byte_codes: Vec<Code>,
    code_of_context: [u16; BYTE_CONTEXTS],
    pub repeat_codes: Vec<Code>,
    /// Only an encoder needs them.
    for_search: OnceLock<(Index, Prices)>,
    /// Only a decoder needs them.
    tables: OnceLock<Tables>,
}

/// A whole file. `codes` are the descriptions of all codes.
pub fn file_of(text: &[u8], landmarks: &[u32], codes: &[u8]) -> Vec<u8> {
    let mut file = [&MAGIC[..], &[VERSION]].concat();
    put_section(&mut file, text);
    put_number(&mut file, landmarks.len());
    let mut next = 0;
    for &landmark in landmarks {
        put_number(
            &mut file,
            (landmark - std::mem::replace(&mut next, landmark + 1)) as usize,
        );
    }
    file.extend_from_slice(codes);
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

pub fn rising(size: usize) -> Vec<u16> {
    (0..size as u16).collect()
}

impl Prepared {
    pub fn read(file: &[u8]) -> Result<Self, Refusal> {
        let rest = file
            .strip_prefix(&MAGIC)
            .ok_or(Corrupt("it does not start as one does"))?;
        let version = Input(rest).byte()?;
        if version != VERSION {
            return Err(Refusal::Unknown("dictionary version", version));
        }
        ensure(file.len() <= MOST_LEN, "it is larger than 16 MiB")?;
        let (fields, stated) = rest[1..]
            .split_last_chunk()
            .ok_or(Corrupt("it is cut short"))?;
        let checksum = crc32fast::hash(&file[..file.len() - stated.len()]);
        ensure(
            checksums_agree(u32::from_le_bytes(*stated), checksum),
            "it is damaged or cut short: it fails its checksum",
        )?;

        let input = &mut Input(fields);
        let text = input.section()?;
        let (mut landmarks, mut next) = (Vec::new(), 0);
        for _ in 0..input.number(MOST_LANDMARKS, "it has too many landmarks")? {
            const OUTSIDE: &str = "a landmark lies outside its text";
            next += input.number(text.len(), OUTSIDE)? + 1;
            ensure(next <= text.len(), OUTSIDE)?;
            landmarks.push(next as u32 - 1);
        }
        let mut byte_codes = vec![Code::read(input, &rising(256))?];
        let mut code_of_context = [0; BYTE_CONTEXTS];
        let has_own = input.bytes(BYTE_CONTEXTS / 8)?;
        for context in
            (0..BYTE_CONTEXTS).filter(|context| has_own[context / 8] >> (context % 8) & 1 == 1)
        {
            code_of_context[context] = byte_codes.len() as u16;
            byte_codes.push(Code::read(input, &byte_codes[0].order)?);
        }
        let repeat_codes = (0..REPEAT_CODES)
            .map(|code| Code::read(input, &rising(size_of_code(code, landmarks.len()))));
        let repeat_codes = repeat_codes.collect::<Result<_, _>>()?;
        Input(input.0).finish()?;
        Ok(Self {
            file: file.to_vec(),
            checksum,
            padded_text: [text, &[0; STEP]].concat(),
            landmarks,
            byte_codes,
            code_of_context,
            repeat_codes,
            for_search: OnceLock::new(),
            tables: OnceLock::new(),
        })
    }

    #[inline(always)]
    pub fn text(&self) -> &[u8] {
        &self.padded_text[..self.padded_text.len() - STEP]
    }

    #[inline(always)]
    pub fn padded_text(&self) -> &[u8] {
        &self.padded_text
    }

    #[inline(always)]
    pub fn byte_code(&self, context: usize) -> &Code {
        &self.byte_codes[usize::from(self.code_of_context[context])]
    }

    pub fn for_search(&self) -> &(Index, Prices) {
        self.for_search.get_or_init(|| {
            let prices = Prices::of(self);
            let index = Index::of(self.text(), |place| {
                let (source, (_, width)) = prices.source_of(place);
                source_bits(self, source) + width
            });
            (index, prices)
        })
    }

    #[inline(always)]
    pub fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| Tables::of(self))
    }

    /// The most that [`for_search`](Self::for_search) takes while it is built.
    pub fn index_memory(&self) -> u64 {
        (Index::MEMORY_FOR_A_BYTE + Prices::MEMORY_FOR_A_BYTE) * self.text().len() as u64
    }
}
