//! The letters and columns of some input, for reports.

use super::payload::BlockLetters;
use super::records::{Anatomy, Reading};
use super::select::alphabet;
use super::select::records::{Weighing, choose};
use super::{Alphabet, Settings};
use crate::alphabet::detect;
use crate::coder::letter::{count_letters, entropy};
use crate::records::{ColumnKind, Layout, Note, Syntax};

/// What the encoder makes of some input, for reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// The alphabet chosen; never `Auto`. With records, each column has letters of its own, and the
    /// next three fields take them all together.
    pub alphabet: Alphabet,
    /// The input's length in letters.
    pub letters: usize,
    /// How many different letters occur.
    pub distinct_letters: usize,
    /// The order-0 entropy, in bits a letter.
    pub entropy: f64,
    /// The records, if the encoder takes the input apart.
    pub records: Option<RecordsSurvey>,
    /// The parsers that were tried, and then records and words if these were tried against each other.
    pub candidates: Vec<CandidateSurvey>,
}

/// A way to code the input that the encoder weighed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CandidateSurvey {
    /// A parser and its variant, for people to read; or `records` or `words`, for these as a whole.
    pub name: String,
    /// The coded size over the original's, from 0 to about 1.
    pub ratio: f64,
    /// How many bytes were really coded to find that. It is 0 for an estimate from a sample, which
    /// is fit only to be compared with the other estimates.
    pub coded_bytes: usize,
    /// Whether it won against its rivals.
    pub is_chosen: bool,
}

/// How a block of records is taken apart.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RecordsSurvey {
    /// The syntax of most of the block.
    pub syntax: Syntax,
    /// The costliest first.
    pub columns: Vec<ColumnSurvey>,
}

/// One column of a block of records.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColumnSurvey {
    /// Its heading, key or tag, or the word before it. Empty if it has none.
    pub name: String,
    /// One of its values.
    pub example: String,
    /// How its values are coded.
    pub kind: ColumnKind,
    /// How many values it has.
    pub values: usize,
    /// Its share of the coded block, from 0 to 1.
    pub share: f64,
}

/// Surveys `input`, of at most [`super::MAX_BLOCK_SIZE`] bytes, as one block.
pub fn survey(input: &[u8], settings: &Settings) -> Survey {
    let content = detect::content(input);
    let chosen = Reading::of(input, content, settings)
        .map(|_| choose(input, input.len(), content, settings));
    let candidates = chosen
        .as_ref()
        .map_or_else(Vec::new, |(_, weighing)| candidates(weighing));
    let Some((
        block,
        Weighing {
            records: Some((reading, plan, anatomy)),
            ..
        },
    )) = chosen
    else {
        let BlockLetters {
            meaning, letters, ..
        } = alphabet::choose(input, content, settings);
        return Survey::of(
            meaning.alphabet(),
            &[count_letters(&letters, meaning.size())],
            None,
            candidates,
        );
    };
    let layout = anatomy.layout(&reading, &plan, settings);
    let lens = coded_lens(&anatomy, &layout);
    let mut notes: Vec<_> = anatomy.notes.into_iter().zip(lens).collect();
    notes.sort_by_key(|&(_, len)| std::cmp::Reverse(len));
    let column = |(note, len): (Note, usize)| ColumnSurvey {
        name: name_of(&note, &reading.bytes, plan.syntax()),
        example: String::from_utf8_lossy(note.example.of(&reading.bytes)).into_owned(),
        kind: note.kind,
        values: note.values,
        share: len as f64 / block.payload.len() as f64,
    };
    let records = RecordsSurvey {
        syntax: plan.syntax(),
        columns: notes.into_iter().map(column).collect(),
    };
    let counts: Vec<_> = layout
        .sequences
        .iter()
        .map(|sequence| count_letters(&sequence.letters, sequence.size))
        .collect();
    Survey::of(Alphabet::Records, &counts, Some(records), candidates)
}

fn candidates(weighing: &Weighing) -> Vec<CandidateSurvey> {
    let parsers = weighing.grammars.iter().map(|candidate| CandidateSurvey {
        name: candidate.grammar.to_string(),
        ratio: candidate.coded_len as f64 / candidate.len as f64,
        coded_bytes: 0,
        is_chosen: candidate.is_chosen,
    });
    let tried = weighing.trial.iter().flat_map(|trial| {
        let are_records = weighing.records.is_some();
        [
            ("records", trial.as_records, are_records),
            ("words", trial.as_words, !are_records),
        ]
        .map(|(name, len, is_chosen)| CandidateSurvey {
            name: name.to_owned(),
            ratio: len as f64 / trial.len as f64,
            coded_bytes: trial.len,
            is_chosen,
        })
    });
    parsers.chain(tried).collect()
}

/// The bytes of the payload that each column takes. Those of a shared text count by their share.
fn coded_lens(anatomy: &Anatomy, layout: &Layout) -> Vec<usize> {
    let Anatomy {
        notes, part_lens, ..
    } = anatomy;
    let (texts, sequences) = part_lens.split_at(layout.texts.len());
    // The skeleton and the links come first.
    let mut sequences = sequences[crate::records::LINKS + 1..].iter();
    let mut lens = Vec::new();
    for (note, (column, own)) in notes.iter().zip(layout.columns_with_sequences()) {
        let text = usize::from(column.text);
        let of_text =
            texts[text] as u64 * note.text_len as u64 / layout.texts[text].len().max(1) as u64;
        let of_letters: usize = sequences.by_ref().take(own.len()).sum();
        lens.push(of_text as usize + of_letters + column.extra_bits_len());
    }
    lens
}

impl Survey {
    /// `counts` tell how often each letter of each alphabet occurs.
    fn of(
        alphabet: Alphabet,
        counts: &[Vec<u32>],
        records: Option<RecordsSurvey>,
        candidates: Vec<CandidateSurvey>,
    ) -> Self {
        let len = |counts: &Vec<u32>| counts.iter().sum::<u32>() as usize;
        let letters = counts.iter().map(len).sum();
        let share = |counts: &Vec<u32>| len(counts) as f64 / usize::max(letters, 1) as f64;
        Self {
            alphabet,
            letters,
            distinct_letters: counts.iter().flatten().filter(|&&count| count > 0).count(),
            entropy: counts
                .iter()
                .map(|counts| share(counts) * entropy(counts))
                .sum(),
            records,
            candidates,
        }
    }
}

fn name_of(note: &Note, bytes: &[u8], syntax: Syntax) -> String {
    if syntax == Syntax::Table {
        let first_row = bytes
            .split(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default();
        let mut cells = first_row.split(|byte| b",;|\t".contains(byte));
        let has_headings = cells.all(|cell| !cell.first().is_some_and(u8::is_ascii_digit));
        let heading =
            (has_headings && note.first.end() <= first_row.len()).then(|| note.first.of(bytes));
        return String::from_utf8_lossy(heading.unwrap_or_default())
            .trim_matches(['"', '\u{feff}'])
            .to_owned();
    }
    let before = String::from_utf8_lossy(note.before.of(bytes));
    let line = before.rsplit('\n').next().unwrap_or_default();
    let mut words =
        line.rsplit(|letter: char| !letter.is_alphanumeric() && !"_-.@".contains(letter));
    words
        .find(|word| word.contains(char::is_alphabetic))
        .unwrap_or_default()
        .to_owned()
}
