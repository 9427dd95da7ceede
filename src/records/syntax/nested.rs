//! JSON and the tuples of SQL: a field is a value, and its column is the path of keys to it.

use fearless_simd::Simd;

use super::field::{Place, Sink};
use super::paths::Path;
use super::scan::{Class, Scanner};
use crate::bits::hash::GOLDEN;
use crate::records::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nested {
    /// Without `whole_paths`, only the last two keys count. That suits paths that seldom repeat.
    Json {
        whole_paths: bool,
    },
    /// JSON in a string, whose quotes are doubled or stand after a backslash.
    Quoted,
    Sql,
}

const BARE: Class = Class::word_and(b"_.+-");

/// Stands in a path for any key that is data, such as a name in a map.
const ANY_NAME: u64 = GOLDEN >> 1;
/// The place of these keys themselves.
pub const NAMES: Place = Place { fine: 1, coarse: 1 };

/// Tells the keys of a schema from those that are data, such as the names in a map.
#[derive(Default)]
struct Keys {
    count: usize,
    /// How often each hash has come, up to `SCHEMA_FROM`.
    seen: Vec<u8>,
    rare: usize,
}

impl Keys {
    /// This many keys at the start all count as the schema's, since in the first records every key
    /// is new.
    const LEARNING: usize = 1500;
    const SCHEMA_FROM: u8 = 3;
    /// After this many rare keys their counts are cleared, since keys that share a count would soon
    /// pass for the schema's.
    const MAX_RARE: usize = 1 << 13;

    #[cold]
    fn forget_the_rare(&mut self) {
        self.rare = 0;
        for seen in &mut self.seen {
            *seen *= u8::from(*seen == Self::SCHEMA_FROM);
        }
    }

    #[inline(always)]
    fn is_name(&mut self, hash: u64) -> bool {
        self.count += 1;
        // The table is made late, so that a short text, such as one cell, does without it.
        if self.count == Self::LEARNING / 8 {
            self.seen = vec![0; 1 << 16];
        }
        let Some(seen) = self.seen.get_mut((hash >> 47) as usize & 0xffff) else {
            return false;
        };
        let is_rare = *seen < Self::SCHEMA_FROM;
        *seen += u8::from(is_rare);
        self.rare += usize::from(is_rare);
        if self.rare == Self::MAX_RARE {
            self.forget_the_rare();
        }
        is_rare && self.count > Self::LEARNING
    }
}

impl Nested {
    /// Whether `line` starts a record at the top level.
    pub fn can_start_at(self, line: &[u8]) -> bool {
        line.starts_with(if self == Self::Sql { b"INSERT" } else { b"{" })
    }

    /// All paths start from the hash `root`.
    #[inline(always)]
    pub fn parse<S: Simd>(self, scan: Scanner<S>, mut at: usize, root: u64, sink: &mut Sink) {
        let (is_sql, has_whole_paths) =
            (self == Self::Sql, self != Self::Json { whole_paths: false });
        let (mut path, mut keys) = (Path::new(root), Keys::default());
        // The place, the end and the depth of the last value, and the end of the gap that was repeated.
        let (mut last, mut repeated_to) = (None, 0);
        while at < scan.end && !sink.is_full() {
            let (byte, start) = (scan.bytes[at], at);
            at += 1;
            let value = match byte {
                b'"' | b'\'' if is_sql == (byte == b'\'') => {
                    let Some((string, end)) = self.string(scan, at, byte) else {
                        continue;
                    };
                    at = end;
                    if scan.byte(at + usize::from(scan.byte(at) == b' ')) == b':' && !is_sql {
                        path.level.key = string.hash(scan.bytes, 1) | 1 << 63;
                        if keys.is_name(path.level.key) {
                            sink.field(string, NAMES);
                            (path.level.key, last) = (ANY_NAME, None);
                        }
                        at += 1 + usize::from(scan.byte(at + 1) == b' ');
                        continue;
                    }
                    string
                }
                b'{' | b'[' | b'(' => {
                    if byte == b'{' && start > 0 && scan.bytes[start - 1] == b'\n' {
                        path.restart();
                    }
                    path.open(byte);
                    continue;
                }
                b'}' | b']' | b')' => {
                    path.close();
                    continue;
                }
                b',' => {
                    path.pass_comma();
                    continue;
                }
                b'\n' => {
                    at = scan.skip_spaces(at);
                    continue;
                }
                b';' if is_sql => {
                    path.restart();
                    continue;
                }
                _ if BARE.has(byte) => {
                    at = scan.skip(at, &BARE);
                    let word = Span::new(start, at);
                    if is_sql && path.depth == 0 {
                        path.level.path = word.hash(scan.bytes, path.level.path);
                        continue;
                    }
                    // Other bare words, such as the names of a statement's columns, are no values.
                    if byte > b'9'
                        && !matches!(word.of(scan.bytes), b"true" | b"false" | b"null" | b"NULL")
                    {
                        continue;
                    }
                    word
                }
                _ => continue,
            };
            let place = path.place(has_whole_paths);
            sink.field(value, place);
            if is_sql {
                // The next cell of a tuple mostly follows at once.
                if scan.byte(at) == b',' {
                    path.pass_comma();
                    at += 1;
                }
                continue;
            }
            if let Some((after, end, depth)) = last
                && start != repeated_to
            {
                sink.gaps.note(after, Span::new(end, start), depth, &path);
            }
            last = Some((place, at, path.depth));
            path.start_gap();
            at += sink.gaps.repeat(
                place,
                scan.bytes,
                Span::new(at.min(scan.end), scan.end),
                &mut path,
            );
            repeated_to = at;
        }
    }

    /// What the string that starts at `start` holds, and where its closing quote ends. `None` if
    /// the quote before `start` opens no string, as when the block starts inside one.
    #[inline(always)]
    fn string<S: Simd>(
        self,
        scan: Scanner<S>,
        mut start: usize,
        quote: u8,
    ) -> Option<(Span, usize)> {
        const MAX_REREAD_LEN: usize = 256;
        const AFTER_STRING: Class = Class::of(b",:}]) \r\n\0");
        if self == Self::Quoted {
            let is_doubled =
                scan.bytes[start.saturating_sub(2)] != b'\\' && scan.byte(start) == quote;
            start += usize::from(is_doubled);
            let close = scan.find(start, [quote]);
            let escape = usize::from(close > start && scan.bytes[close - 1] == b'\\');
            let end = close + 1 + usize::from(is_doubled);
            return (close < scan.end).then(|| (Span::new(start, close - escape), end));
        }
        let mut at = start;
        loop {
            at = scan.find(at, [quote, b'\\', b'\n']);
            match scan.byte(at) {
                b'\\' => at += 2,
                b'\'' if scan.byte(at + 1) == b'\'' => at += 2,
                byte if byte == quote && AFTER_STRING.has(scan.byte(at + 1)) => {
                    return Some((Span::new(start, at), at + 1));
                }
                // A long string that ends badly is taken as it is. Going back to `start` would read
                // a text of escaped quotes over and over.
                _ if at - start > MAX_REREAD_LEN => {
                    return Some((Span::new(start, at.min(scan.end)), at));
                }
                _ => return None,
            }
        }
    }
}
