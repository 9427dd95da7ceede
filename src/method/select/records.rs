//! The choice between coding a block as records and coding it whole, here called "as words".
//!
//! The planner's estimates compare parsers well, but know little of the long matches that words
//! profit from. So wherever words may win, both ways are really coded: first on a part of the block,
//! and on all of it if that leaves a doubt.

use super::Block;
use super::method::without_records;
use crate::alphabet::detect::Content;
use crate::method::records::{self, Anatomy, Encoded, Reading, Trial};
use crate::method::{Alphabet, Layer, Settings};
use crate::records::{Candidate, Effort, Plan, Planned, plan};

/// Up to this length, columns may be too short to pay, and both ways are quickly tried.
const TRY_BOTH_UP_TO: usize = 192 << 10;
/// In a shorter trial, both ways would still be learning when it ends.
const MIN_PART_LEN: usize = 64 << 10;
/// Levels 3 to 6 try words only if texts and skeleton leave at most this share of the code to the
/// columns.
const MAX_COLUMNS_PERCENT: usize = 30;
/// Words are first tried on this fraction of a block: 1/24 up to level 6, and 1/4 with block
/// sorting.
const TRIAL_PARTS: usize = 24;
const SORTED_TRIAL_PARTS: usize = 4;
/// On that part, records settle the choice if they take at most this share of what words do.
const SURE_PERCENT: usize = 96;
/// A part cannot show the long matches of the whole block, which favour words. They are likely if
/// words shrink the part by this factor, and records must then do better.
const REPETITIVE_FACTOR: usize = 12;
const SURE_PERCENT_IF_REPETITIVE: usize = 90;
/// With fewer bytes than this for every two fields, records are too slow for what they gain.
const MIN_LEN_OF_TWO_FIELDS: u64 = 5;

/// What was weighed for a block, for reports.
#[derive(Default)]
pub struct Weighing<'a> {
    pub grammars: Vec<Candidate>,
    /// The last trial of records against words, on a part of the block or on all of it.
    pub trial: Option<Trial>,
    /// The records, if they won.
    pub records: Option<(Reading<'a>, Plan, Anatomy)>,
}

/// The first block of `bytes`, which are a part of an input of `input_len` bytes: as records where
/// that pays or is asked for.
pub fn choose<'a>(
    bytes: &'a [u8],
    input_len: usize,
    content: Content,
    settings: &Settings,
) -> (Block, Weighing<'a>) {
    let as_words = |len: usize| without_records(&bytes[..len], content, settings);
    let mut weighing = Weighing::default();
    let Some(reading) = Reading::of(bytes, content, settings) else {
        return (as_words(bytes.len()), weighing);
    };
    // This bounds the memory of both directions.
    let max_fields = (256 << 10) + input_len / 6;
    let Planned {
        plan,
        candidates,
        fields,
    } = best_plan(&reading, bytes, max_fields, settings);
    weighing.grammars = candidates;
    let is_forced = settings.alphabet == Alphabet::Records;
    let is_dense = MIN_LEN_OF_TWO_FIELDS * fields > 2 * reading.bytes.len() as u64;
    let encoded = (is_forced || !is_dense)
        .then(|| records::encode(&reading, bytes, &plan, max_fields, settings));
    let Some(encoded) = encoded.flatten() else {
        return (as_words(bytes.len()), weighing);
    };
    let tries_words =
        !is_forced && words_may_win(&reading, &plan, &encoded, settings, &mut weighing.trial);
    let Encoded {
        payload,
        len,
        anatomy,
    } = encoded;
    if tries_words {
        let rival = as_words(len);
        weighing.trial = Some(Trial {
            len,
            as_records: payload.len(),
            as_words: rival.payload.len(),
        });
        if rival.payload.len() <= payload.len() {
            // Words have no limit on fields, so they take all the bytes.
            let block = if len < bytes.len() {
                as_words(bytes.len())
            } else {
                rival
            };
            return (block, weighing);
        }
    }
    weighing.records = Some((reading, plan, anatomy));
    (Block::new(settings, Layer::Records, len, payload), weighing)
}

/// The plan for `reading`, which was made from `bytes`. A larger sample mostly gives a better plan,
/// but not always. So the levels that sort also make the default level's plan, code the block
/// quickly with each, and keep the better one.
fn best_plan(reading: &Reading, bytes: &[u8], max_fields: usize, settings: &Settings) -> Planned {
    let at_level = |level| plan(&reading.bytes, &reading.regions, Effort::of_level(level));
    let own = at_level(settings.level);
    let Some(quick) = settings.unsorted() else {
        return own;
    };
    let ratio = |planned: &Planned| {
        let encoded = records::encode(reading, bytes, &planned.plan, max_fields, &quick);
        encoded.map_or(u64::MAX, |encoded| {
            ((encoded.payload.len() as u64) << 24) / encoded.len as u64
        })
    };
    let usual = at_level(quick.level);
    match ratio(&usual) < ratio(&own) {
        true => usual,
        false => own,
    }
}

/// Whether the whole block is worth coding as words too. That may take a `trial` on a part.
fn words_may_win(
    reading: &Reading,
    plan: &Plan,
    encoded: &Encoded,
    settings: &Settings,
    trial: &mut Option<Trial>,
) -> bool {
    let (len, coded_len) = (reading.bytes.len(), encoded.payload.len());
    if len <= TRY_BOTH_UP_TO || 2 * coded_len > encoded.len || settings.level == 9 {
        return true;
    }
    // Words cannot win back what columns gain on numbers and on known values, if that is much of
    // the block. With block sorting they can.
    let columns_percent = 100 - 100 * encoded.anatomy.strings_len() / coded_len;
    let (part_len, credit) = match settings.level {
        // Columns are still learning when a part ends, so they do better on the whole block. The
        // larger their share of the code, the more credit they get for that.
        3..=6 if columns_percent <= MAX_COLUMNS_PERCENT => (len / TRIAL_PARTS, columns_percent),
        7.. => (len / SORTED_TRIAL_PARTS, 0),
        _ => return false,
    };
    *trial = records::try_a_part(reading, plan, part_len.max(MIN_PART_LEN), settings);
    trial.as_ref().is_none_or(|trial| {
        let sure_percent = match REPETITIVE_FACTOR * trial.as_words < trial.len {
            true => SURE_PERCENT_IF_REPETITIVE,
            false => SURE_PERCENT,
        };
        100 * trial.as_records > (sure_percent + credit) * trial.as_words
    })
}
