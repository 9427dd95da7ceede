//! Cutting a block into stretches that have one syntax each, or none.

use std::collections::BTreeSet;
use std::ops::Range;

use super::nested::{ANY_NAME, Nested};
use super::scan::{Place, Sink};
use super::sniff::sniff;
use super::{Grammar, Syntax};
use crate::records::span::Span;

/// The syntax is looked at this often.
const WINDOW: usize = 128 << 10;
const TAR_BLOCK: usize = 512;
/// Of a tar's small members, only those with such a name are looked at.
const RECORD_SUFFIXES: [&[u8]; 12] = [
    b".csv", b".tsv", b"json", b"jsonl", b".log", b".sql", b".xml", b".svg", b".htm", b".html",
    b".yml", b".yaml",
];

pub struct Region {
    pub range: Range<usize>,
    pub(in crate::records) grammar: Grammar,
}

impl Region {
    /// What any text can be read as.
    pub fn of_words(len: usize) -> Self {
        Self {
            range: 0..len,
            grammar: Grammar::Log,
        }
    }

    pub fn syntax(&self) -> Syntax {
        self.grammar.syntax()
    }
}

/// The stretches of `bytes` that seem to be records, in order.
pub fn regions(bytes: &[u8]) -> Vec<Region> {
    let mut regions = Vec::new();
    let mut at = 0;
    while let Some((name, member)) = next_member(bytes, at) {
        add_regions(bytes, at..member.start - TAR_BLOCK, &mut regions);
        if member.len() >= WINDOW / 2 || RECORD_SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
        {
            add_regions(bytes, member.clone(), &mut regions);
        }
        at = member.end;
    }
    add_regions(bytes, at..bytes.len(), &mut regions);
    for region in &mut regions {
        if let Grammar::Nested(Nested::Json { whole_paths }) = &mut region.grammar {
            *whole_paths =
                region.range.len() >= WINDOW / 2 && paths_repeat(bytes, region.range.clone());
        }
    }
    regions
}

/// The name and the place of the first member of a tar whose header starts at `from` or later.
fn next_member(bytes: &[u8], from: usize) -> Option<(&[u8], Range<usize>)> {
    // A block of a tar starts on a multiple of its block size, unless an odd size was asked for.
    let first = from.next_multiple_of(TAR_BLOCK);
    let mut headers = bytes
        .get(first..)?
        .as_chunks::<TAR_BLOCK>()
        .0
        .iter()
        .enumerate();
    headers.find_map(|(index, header)| {
        let size = header[257..]
            .starts_with(b"ustar")
            .then(|| str::from_utf8(&header[124..135]).ok())??;
        let size = u64::from_str_radix(size.trim(), 8)
            .ok()?
            .min(bytes.len() as u64) as usize;
        let start = first + (index + 1) * TAR_BLOCK;
        let name = header[..100].split(|&byte| byte == 0).next()?;
        Some((name, start..bytes.len().min(start + size)))
    })
}

fn add_regions(bytes: &[u8], range: Range<usize>, regions: &mut Vec<Region>) {
    if range.len() < TAR_BLOCK {
        return;
    }
    let bytes = &bytes[..range.end];
    let line_behind = |at: usize| match bytes.get(at..at + WINDOW / 2) {
        Some(ahead) => at + memchr::memchr(b'\n', ahead).map_or(0, |end| end + 1),
        None => range.end,
    };
    let mut windows: Vec<(Range<usize>, Option<Grammar>)> = Vec::new();
    let mut start = range.start;
    while start < range.end {
        let end = line_behind(start + WINDOW);
        // Away from the start, which may be a title or a licence.
        let look = |at: usize| sniff(&bytes[at..]);
        let (middle, last) = (
            start + (end - start) / 3,
            windows.last().and_then(|window| window.1),
        );
        let found = look(middle);
        let is_sure = found == last || end - start < WINDOW / 4;
        let second = if is_sure {
            found
        } else {
            look(middle + (end - start) / 3)
        };
        let grammar = match (found, second) {
            _ if found == second => found,
            _ if second == last => last,
            (Some(_), Some(_)) => found,
            _ => last,
        };
        windows.push((start..end, grammar));
        start = end;
    }
    // One odd window is more often a long field than another syntax.
    for index in 0..windows.len().saturating_sub(1) {
        let [before, behind] = [index.checked_sub(1).unwrap_or(index + 2), index + 1]
            .map(|other| windows.get(other).and_then(|window| window.1));
        if before.is_some() && before == behind {
            windows[index].1 = before;
        }
    }
    for run in windows.chunk_by(|a, b| a.1 == b.1) {
        let range = run[0].0.start..run[run.len() - 1].0.end;
        regions.extend(run[0].1.map(|grammar| Region { range, grammar }));
    }
}

/// Whether whole paths of keys make columns, as they do not where keys are names or numbers.
fn paths_repeat(bytes: &[u8], range: Range<usize>) -> bool {
    const FIELDS: usize = 1500;
    #[derive(Default)]
    struct Paths {
        seen: BTreeSet<u64>,
        fields: usize,
        new_in_last_third: usize,
    }
    impl Sink for Paths {
        fn field(&mut self, _: Span, place: Place) {
            self.fields += 1;
            self.new_in_last_third += usize::from(
                (self.seen.insert(place.fine) || place.fine == ANY_NAME)
                    && 3 * self.fields > 2 * FIELDS,
            );
        }

        fn is_full(&self) -> bool {
            self.fields >= FIELDS
        }
    }
    let mut paths = Paths::default();
    Grammar::Nested(Nested::Json { whole_paths: true }).parse(bytes, range, &mut paths);
    paths.is_full() && paths.new_in_last_third * 100 < FIELDS
}
