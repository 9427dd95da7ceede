//! Cheap tests on a few lines, which nominate the grammars that are worth a trial.
//!
//! A test that passes wrongly costs only the time of a trial, so they are generous. Their thresholds
//! were set by looking at the tuning files (docs/measurements.md).

use memchr::memmem;

use super::Grammar;
use super::field::Sink;
use super::fixed::FixedWidth;
use super::lines::{INDENT, Lines, key_of};
use super::log::{Fields, Log};
use super::nested::{NAMES, Nested};
use super::table::{Blanks, Rows, Table};
use crate::bits::prefix::common_start;

/// Bytes are counted in this much of an excerpt's start.
const COUNTED_LEN: usize = 2048;
const MAX_LINES: usize = 32;
/// Lines are looked for this far, if the counted bytes hold too few.
const MAX_REACH: usize = 128 << 10;
/// A row of more cells than this may have too few rows below it for each cell to earn a column.
const WIDE_ROW: u32 = 64;

const JSON: Grammar = Grammar::Nested(Nested::Json { whole_paths: true });

/// The start of some text.
struct Excerpt<'a> {
    bytes: &'a [u8],
    /// How often each byte occurs in `bytes`.
    counts: [u16; 256],
    line_end: u8,
    /// Whole lines without their ends. They may reach beyond `bytes`.
    lines: Vec<&'a [u8]>,
}

/// The grammar that `bytes` most seem to start with. They may start anywhere in a record.
pub fn likeliest(bytes: &[u8]) -> Option<Grammar> {
    let excerpt = Excerpt::of(bytes, MAX_LINES, 2 * COUNTED_LEN);
    let by_lines = || match excerpt.line_end {
        _ if excerpt.lines.len() < 3 => None,
        b'\n' => excerpt.by_lines(),
        _ => excerpt.table().map(Grammar::Table),
    };
    excerpt
        .nested()
        .or_else(|| excerpt.markup())
        .or_else(by_lines)
        .or_else(|| excerpt.long_lines())
}

/// The grammars to try on `text`, whose `likeliest` is known. `runs` are a sample of it and of more
/// such texts. The more promising grammars come first.
pub fn nominees(text: &[u8], runs: &[&[u8]], likeliest: Grammar) -> Vec<Grammar> {
    if likeliest == JSON && !paths_repeat(text) {
        return vec![Grammar::Nested(Nested::Json { whole_paths: false }), JSON];
    }
    let mut excerpt = Excerpt::of(runs[runs.len() / 2], 0, 0);
    for run in runs {
        excerpt
            .lines
            .extend(Excerpt::of(run, 4 * MAX_LINES / runs.len(), usize::MAX).lines);
    }
    let others = match likeliest {
        Grammar::Nested(_) | Grammar::Markup | Grammar::Lines(Lines::Fastq) => Vec::new(),
        _ if excerpt.lines.len() < 3 => Vec::new(),
        Grammar::Table(table) => excerpt.variants_of(table),
        _ => excerpt.readings_of_lines(),
    };
    let mut nominees = vec![likeliest];
    // A sample holds too few very wide rows to tell their cells apart, so the grammar that gives
    // them one column goes first.
    if let [Grammar::Table(table), ..] = others[..]
        && matches!(table.rows, Rows::AlikeFrom(_))
        && excerpt.widths(table.delimiter)[0] > 4 * WIDE_ROW
    {
        nominees.insert(0, Grammar::Table(table));
    }
    for grammar in others {
        if !nominees.contains(&grammar) {
            nominees.push(grammar);
        }
    }
    nominees
}

/// Whether whole paths of keys make columns, as they do not where keys are names or numbers.
fn paths_repeat(json: &[u8]) -> bool {
    const FIELDS: usize = 1500;
    let mut sink = Sink::collecting(FIELDS);
    JSON.parse(json, 0..json.len(), 0, &mut sink);
    let (early, late) = sink.fields.split_at(sink.fields.len() * 2 / 3);
    let mut known: Vec<u32> = early.iter().map(|field| field.place.fine).collect();
    known.sort_unstable();
    let new = late
        .iter()
        .filter(|field| field.place == NAMES || known.binary_search(&field.place.fine).is_err());
    30 * new.count() <= late.len()
}

impl<'a> Excerpt<'a> {
    /// Takes up to `max_lines`, but stops after `reach` bytes if it has five by then.
    fn of(bytes: &'a [u8], max_lines: usize, reach: usize) -> Self {
        let (mut lines, wide) = (
            Vec::with_capacity(max_lines),
            &bytes[..bytes.len().min(MAX_REACH)],
        );
        // Spreadsheets on the Mac save rows with a lone CR after them.
        let line_end = memchr::memchr(b'\n', wide).map_or(b'\r', |_| b'\n');
        let mut ends = memchr::memchr_iter(line_end, wide);
        let mut start = ends.next().map_or(0, |end| end + 1);
        for end in ends {
            let line = &bytes[start..end];
            lines.push(line.strip_suffix(b"\r").unwrap_or(line));
            start = end + 1;
            if lines.len() >= max_lines || lines.len() >= 5 && end > reach {
                break;
            }
        }
        let (bytes, mut counts) = (&bytes[..bytes.len().min(COUNTED_LEN)], [0; 256]);
        for &byte in bytes {
            counts[usize::from(byte)] += 1;
        }
        Self {
            bytes,
            counts,
            line_end,
            lines,
        }
    }

    fn count(&self, set: &[u8]) -> usize {
        set.iter()
            .map(|&byte| usize::from(self.counts[usize::from(byte)]))
            .sum()
    }

    fn occurrences(&self, string: &[u8]) -> usize {
        memmem::find_iter(self.bytes, string).count()
    }

    fn digits(&self) -> usize {
        self.count(b"0123456789")
    }

    fn letters(&self) -> usize {
        self.counts[usize::from(b'A')..]
            .iter()
            .map(|&count| usize::from(count))
            .sum()
    }

    fn separators(&self) -> usize {
        self.count(b" \t,;:|")
    }

    fn has_many_spaces(&self) -> bool {
        self.count(b" ") * 30 > self.bytes.len()
    }

    /// The number of words in each line, sorted.
    fn word_counts(&self) -> Vec<usize> {
        let words = |line: &&[u8]| {
            line.split(|&byte| byte == b' ')
                .filter(|word| !word.is_empty())
                .count()
        };
        let mut counts: Vec<usize> = self.lines.iter().map(words).collect();
        counts.sort_unstable();
        counts
    }

    /// The number of cells in each line, sorted.
    fn widths(&self, delimiter: u8) -> Vec<u32> {
        let mut widths: Vec<u32> = self
            .lines
            .iter()
            .map(|line| cells(line, delimiter))
            .collect();
        widths.sort_unstable();
        widths
    }

    /// Whether the text is mostly digits that stand alone. These gain little from columns, and
    /// take twice as long.
    fn has_lone_digits(&self) -> bool {
        self.letters() * 8 <= self.bytes.len() && 2 * self.digits() < 3 * self.count(b" \t,;|")
    }

    /// Whether the lines start with the same few bytes, but for their digits. Times do that in a
    /// log with few other numbers, and so do addresses in a table with blanks.
    fn starts_alike(&self) -> bool {
        let start = |line: &[u8]| {
            let start: &[u8; 5] = line.first_chunk()?;
            let is_indented = start[0].is_ascii_whitespace() || start[1].is_ascii_whitespace();
            (!is_indented)
                .then(|| start.map(|byte| if byte.is_ascii_digit() { b'0' } else { byte }))
        };
        let usual = start(self.lines[self.lines.len() / 2]);
        let has_words = self.count(b" ") >= self.count(b"\n");
        usual.is_some()
            && has_words
            && self.lines.len() >= 8
            && self.mostly(7, |line| start(line) == usual)
    }

    /// Whether at least `tenths` of the lines pass.
    fn mostly(&self, tenths: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        10 * self.lines.iter().filter(|line| test(line)).count() >= tenths * self.lines.len()
    }

    fn nested(&self) -> Option<Grammar> {
        let len = self.bytes.len();
        if self.count(b",") * 400 < len {
            return None;
        }
        let tuples = || {
            [&b"),("[..], b"),\n(", b"),\r\n(", b"INSERT INTO"].map(|mark| self.occurrences(mark))
        };
        let is_tuple =
            |line: &[u8]| line.trim_ascii_start().starts_with(b"(") && line.ends_with(b"),");
        let has_tuples = || {
            self.lines.len() >= 3 && self.mostly(8, is_tuple)
                || tuples().iter().any(|&count| count > 0)
        };
        let starts_as_sql = |line: &[u8]| {
            let line = line.trim_ascii_start();
            line.starts_with(b"(") || line.iter().take(3).all(u8::is_ascii_alphabetic)
        };
        if self.count(b"(") > 0
            && self.count(b"'0123456789") * 50 > len
            && has_tuples()
            && self.count(b"{") <= self.count(b"'")
            // A database's log quotes statements too, but not at the start of its lines.
            && (self.lines.len() < 3 || self.mostly(5, starts_as_sql))
        {
            return Some(Grammar::Nested(Nested::Sql));
        }
        let starts_as_json = |line: &[u8]| {
            line.trim_ascii_start().first().is_none_or(|byte| {
                b"\"{}[]-".contains(byte) || byte.is_ascii_digit() && line.len() < 40
            })
        };
        let has_keys = self.count(b"\"") >= 4
            && (self.occurrences(b"\":") + self.occurrences(b"\" :")) * 400 > len;
        let is_numbers = (self.count(b"[") * 100 > len || self.count(b"\n") == 0)
            && self.count(b"0123456789.,-e[] \t\r\n") * 10 > 9 * len;
        let is_cell = || {
            self.occurrences(b"\"\":") + self.occurrences(b"\\\":")
                > self.occurrences(b"\":") * 3 / 4
        };
        let is_json = (has_keys && !is_cell() || is_numbers)
            && (self.count(b"\n") == 0 || self.mostly(9, starts_as_json));
        is_json.then_some(JSON)
    }

    fn markup(&self) -> Option<Grammar> {
        let opens = self.count(b"<");
        let is_markup = opens * 200 > self.bytes.len()
            && opens.abs_diff(self.count(b">")) <= 2 + opens / 8
            && (self.occurrences(b"</") + self.occurrences(b"/>")) * 4 > opens;
        is_markup.then_some(Grammar::Markup)
    }

    fn by_lines(&self) -> Option<Grammar> {
        let starts_read = |lines: &[&[u8]]| {
            lines[0].starts_with(b"@")
                && lines[2].starts_with(b"+")
                && lines[1].len() == lines[3].len()
        };
        if self.lines.windows(4).any(starts_read) {
            return Some(Grammar::Lines(Lines::Fastq));
        }
        let has_digit = |line: &[u8]| line.iter().take(160).any(u8::is_ascii_digit);
        let is_log = self.digits() * 16 > self.bytes.len() && self.mostly(6, has_digit);
        let tabs = || self.ragged_table().filter(|table| table.delimiter == b'\t');
        if let Some(table) = self.table().or_else(tabs) {
            Some(Grammar::Table(table))
        } else if self.is_stanzas() {
            Some(Grammar::Lines(Lines::Stanzas))
        } else if !self.has_many_spaces()
            && (self.is_sorted() || self.count(b"0123456789.-\r\n") == self.bytes.len())
        {
            Some(Grammar::Lines(Lines::List))
        } else if is_log && self.separators() > 0 && !self.has_lone_digits()
            || self.starts_alike()
            || is_log && FixedWidth::of(&self.lines).is_some()
        {
            Some(Grammar::Log(Log::USUAL))
        } else if self.is_sorted() {
            Some(Grammar::Lines(Lines::List))
        } else {
            self.ragged_table().map(Grammar::Table)
        }
    }

    /// The other ways to read lines that seem to be a `table`.
    fn variants_of(&self, table: Table) -> Vec<Grammar> {
        let widths = self.widths(table.delimiter);
        let (narrow, wide) = (widths[widths.len() / 16], widths[widths.len() * 15 / 16]);
        let with = |rows| Grammar::Table(Table { rows, ..table });
        let mut variants = Vec::new();
        let is_ragged = narrow < wide || table.rows != Rows::Even;
        if is_ragged {
            variants.push(with(Rows::Ragged));
        } else if wide > WIDE_ROW {
            variants.push(with(Rows::AlikeFrom(16)));
        }
        // A log may have equally many commas or bars in each line.
        let is_wordy = self.has_many_spaces() && self.letters() * 4 > self.bytes.len();
        if (is_ragged || wide <= 4) && is_wordy || self.occurrences(b"=\"") > self.count(b"\n") {
            variants.push(Grammar::Log(Log::USUAL));
        }
        if is_ragged {
            let alike = Rows::AlikeFrom(narrow.min(WIDE_ROW) as u16 - u16::from(narrow == 1));
            variants.extend([alike, Rows::Even].map(with));
        }
        variants
    }

    /// The ways to read lines that have no plain syntax.
    fn readings_of_lines(&self) -> Vec<Grammar> {
        if self.separators() == 0 {
            return FixedWidth::of(&self.lines)
                .map(Grammar::FixedWidth)
                .into_iter()
                .collect();
        }
        let log = |fields, takes_quotes, by_template| {
            Some(Grammar::Log(Log {
                fields,
                takes_quotes: takes_quotes || self.count(b"\"") == 0,
                by_template,
            }))
        };
        let words = self.word_counts();
        let cells = words[words.len() / 8].min(u16::MAX.into()) as u16;
        let blanks = (cells > 1).then_some(Grammar::Blanks(Blanks { cells }));
        let has_even_rows = words[words.len() * 5 / 8] <= usize::from(cells) + 1;
        let times = Log {
            fields: Fields::Times,
            takes_quotes: false,
            by_template: false,
        };
        let readings = [
            FixedWidth::of(&self.lines).map(Grammar::FixedWidth),
            Some(Grammar::Log(Log::USUAL)),
            blanks.filter(|_| has_even_rows),
            log(Fields::Numbers, true, false),
            self.table()
                .or_else(|| self.ragged_table())
                .map(Grammar::Table),
            log(Fields::Paths, false, true).filter(|_| self.count(b"/") > self.count(b"\n")),
            Some(Grammar::Log(times)),
            log(Fields::Numbers, false, true),
            blanks,
            self.is_stanzas().then_some(Grammar::Lines(Lines::Stanzas)),
        ];
        readings.into_iter().flatten().collect()
    }

    /// Numbers on a few very long lines.
    fn long_lines(&self) -> Option<Grammar> {
        (self.lines.len() < 3
            && self.digits() * 3 > self.bytes.len()
            && self.letters() * 16 < self.bytes.len()
            && self.separators() * 20 > self.bytes.len())
        .then_some(Grammar::Log(Log::USUAL))
    }

    fn table(&self) -> Option<Table> {
        let with = |delimiter: u8| {
            if self.count(&[delimiter]) < self.count(&[self.line_end]).max(2) * 3 / 4 {
                return None;
            }
            let widths = self.widths(delimiter);
            let usual = widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
            let is_regular =
                usual[0] > 1 && 10 * usual.len() >= if usual[0] > 3 { 6 } else { 9 } * widths.len();
            // Source code indents with tabs, and ends lines with commas and semicolons.
            let is_code = usual[0] <= 3
                && self.mostly(5, |line| {
                    line.first() == Some(&b'\t') || line.last() == Some(&delimiter)
                });
            let is_strict = usual[0] > 3 && usual.len() == widths.len() && widths.len() >= 16;
            // Sentences put a space after a comma, and the times of logs have one in them.
            let is_punctuation = delimiter == b','
                && self.mostly(5, |line| {
                    let comma = memchr::memchr(b',', line).unwrap_or(0);
                    matches!(
                        line[comma.saturating_sub(3)..],
                        [b':', _, _, b',', _, _, _, b' ' | b']', ..]
                    ) || !is_strict
                        && line[comma..].starts_with(b", ")
                        && line[..comma].contains(&b' ')
                });
            (is_regular && !is_code && !is_punctuation).then_some((usual[0], delimiter))
        };
        // A comma may be a decimal one, or stand inside the cells of another table.
        let (_, delimiter) = [b'\t', b';', b'|']
            .into_iter()
            .filter_map(with)
            .max_by_key(|&(width, _)| width)
            .filter(|&(width, _)| width > 2 || with(b',').is_none_or(|(commas, _)| commas <= 3))
            .or_else(|| with(b','))?;
        Some(self.table_with(delimiter, Rows::Even))
    }

    /// A table whose rows differ in width. Unlike in sentences and code, no space follows its
    /// delimiter, and none of its lines starts with one.
    fn ragged_table(&self) -> Option<Table> {
        let is_delimiter = |&delimiter: &u8| {
            self.count(&[delimiter]) > 2 * self.count(b"\n")
                && self.occurrences(&[delimiter, b' ']) * 8 < self.count(&[delimiter])
                && self.mostly(9, |line| {
                    line.first().is_some_and(u8::is_ascii_alphanumeric)
                })
        };
        let delimiter = [b'\t', b','].into_iter().find(is_delimiter)?;
        Some(self.table_with(delimiter, Rows::Ragged))
    }

    fn table_with(&self, delimiter: u8, rows: Rows) -> Table {
        let delimiters = self.count(&[delimiter]);
        Table {
            delimiter,
            row_end: self.line_end,
            rows,
            strips_quotes: self.count(b"\"") > delimiters / 2,
            strips_space: self.occurrences(&[delimiter, b' ']) > delimiters * 7 / 8,
        }
    }

    fn is_stanzas(&self) -> bool {
        let keys = self
            .lines
            .iter()
            .filter_map(|line| Some(&line[..key_of(line)?.0]));
        let mut keys: Vec<&[u8]> = keys.collect();
        let keyed = keys.len();
        keys.sort_unstable();
        keys.dedup();
        let continues = |line: &[u8]| {
            line.first().is_none_or(|&byte| INDENT.has(byte)) || key_of(line).is_some()
        };
        let code = self.count(b";{}") + self.count(b"(") / 4;
        10 * keyed >= 6 * self.lines.len()
            && keys.len() < keyed
            && self.mostly(9, continues)
            && 4 * code < self.count(b"\n")
    }

    /// Whether lines start much as their neighbours do.
    fn is_sorted(&self) -> bool {
        let shared = |pair: &[&[u8]]| common_start(pair[0], pair[1]);
        let rising = self
            .lines
            .windows(2)
            .filter(|pair| pair[0] < pair[1])
            .count();
        let all: usize = self.lines.iter().map(|line| line.len()).sum();
        let is_indented = self.mostly(2, |line| line.first().is_none_or(u8::is_ascii_whitespace));
        !is_indented
            && 10 * rising >= 6 * self.lines.len()
            && 3 * self.lines.windows(2).map(shared).sum::<usize>() > all
    }
}

fn cells(line: &[u8], delimiter: u8) -> u32 {
    let (mut cells, mut is_quoted) = (1, false);
    for at in memchr::memchr2_iter(delimiter, b'"', line) {
        is_quoted ^= line[at] == b'"';
        cells += u32::from(line[at] == delimiter && !is_quoted);
    }
    cells
}
