//! The strings of all texts, handed out one by one.

use crate::bits::{Corrupt, ensure};
use crate::records::shape::{END, ESCAPE};
use crate::records::span::Span;

/// Strings are copied this many bytes at a time.
pub const STEP: usize = 32;

pub struct Strings {
    /// All texts in a row, and `STEP` spare bytes.
    pub bytes: Vec<u8>,
    /// What is unread of each text.
    unread: Vec<std::ops::Range<usize>>,
}

impl Strings {
    pub fn new(texts: Vec<Vec<u8>>) -> Self {
        let (mut bytes, mut unread) = (Vec::new(), Vec::new());
        for text in texts {
            unread.push(bytes.len()..bytes.len() + text.len());
            if bytes.is_empty() {
                bytes = text;
            } else {
                bytes.reserve_exact(text.len());
                bytes.extend(text);
            }
        }
        bytes.reserve_exact(STEP);
        bytes.extend([0; STEP]);
        Self { bytes, unread }
    }

    /// The next string of a text. Its escapes are taken out where it stands.
    pub fn next(&mut self, text: u8) -> Result<Span, Corrupt> {
        const CUT: &str = "a text of the records ends early";
        let unread = &mut self.unread[usize::from(text)];
        let (start, mut end) = (unread.start, unread.start);
        // After an escape, the first byte is taken as it is.
        let mut escaped = 0;
        loop {
            let ahead = self.bytes[unread.clone()]
                .get(escaped..)
                .ok_or(Corrupt(CUT))?;
            let len = escaped + memchr::memchr2(END, ESCAPE, ahead).ok_or(Corrupt(CUT))?;
            let mark = self.bytes[unread.start + len];
            if escaped > 0 {
                self.bytes
                    .copy_within(unread.start..unread.start + len, end);
            }
            (end, unread.start, escaped) = (end + len, unread.start + len + 1, 1);
            if mark == END {
                return Ok(Span::new(start, end));
            }
        }
    }

    pub fn finish(&self) -> Result<(), Corrupt> {
        let is_read = self.unread.iter().all(|unread| unread.is_empty());
        ensure(is_read, "a text of the records has strings left over")
    }
}
