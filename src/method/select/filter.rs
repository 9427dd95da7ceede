//! The choice of a filter for binary data. The thresholds were set on binary tuning files.

use crate::alphabet::detect::Content;
use crate::bits::cost::total_cost;
use crate::filter::Filter;
use crate::method::{Alphabet, Method, Settings, payload};
use crate::sampling;

/// A shorter block gives too small a sample to judge by.
const MIN_FILTERED_LEN: usize = 4 << 10;
/// Bytes count as machine code if they have a call more often than once in this many.
const MAX_BYTES_PER_CALL: usize = 1000;
/// The sizes of binary values, or of rows of them, for which the delta filter is tried.
const DELTA_WIDTHS: [u8; 14] = [1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64];
const MAX_DELTA_WIDTH: usize = DELTA_WIDTHS[DELTA_WIDTHS.len() - 1] as usize;

/// The filter for `bytes`, or `None` where none pays.
pub fn choose(bytes: &[u8], content: Content, settings: &Settings) -> Option<Filter> {
    if matches!(content, Content::Text(_))
        || settings.alphabet != Alphabet::Auto
        || settings.method == Method::Plain
        || bytes.len() < MIN_FILTERED_LEN
    {
        return None;
    }
    for_machine_code(bytes)
        .or_else(|| best_delta(bytes).filter(|&filter| pays(filter, bytes, content, settings)))
}

fn sample(bytes: &[u8], runs: usize) -> impl Iterator<Item = &[u8]> {
    sampling::centred(bytes, runs, 16 << 10, 64)
}

/// Whether `cost` is an eighth below `usual`. The delta filter must gain that much on a sample,
/// since it spoils the long matches and the contexts that only the whole block would show.
fn saves_an_eighth(cost: u64, usual: u64) -> bool {
    8 * cost < 7 * usual
}

/// The BCJ filter for the instruction set whose calls are common in `bytes`, if there is one.
fn for_machine_code(bytes: &[u8]) -> Option<Filter> {
    let (mut len, mut x86, mut arm64) = (0, 0, 0);
    for run in sample(bytes, 16) {
        len += run.len();
        let operands = memchr::memchr_iter(0xe8, run).filter_map(|at| run[at + 1..].first_chunk());
        x86 += operands
            .filter(|&&operand| is_near_x86_call(operand))
            .count();
        let words = run.as_chunks().0.iter();
        arm64 += words.filter(|&&word| is_near_arm64_call(word)).count();
    }
    let filter = if x86 > arm64 {
        Filter::X86
    } else {
        Filter::Arm64
    };
    (MAX_BYTES_PER_CALL * x86.max(arm64) > len).then_some(filter)
}

/// Whether a `CALL` with this operand goes at most 4 MiB either way. An operand whose low half is
/// mere padding does not count.
fn is_near_x86_call([low, middle, high, top]: [u8; 4]) -> bool {
    matches!(top, 0 | 0xff) && (high ^ top) < 0x40 && [low, middle] != [top; 2]
}

/// Whether this instruction is a `BL` that goes at most 4 MiB either way.
fn is_near_arm64_call(word: [u8; 4]) -> bool {
    matches!(word, [_, _, ..0x10, 0x94] | [_, _, 0xf0..=0xff, 0x97])
}

/// The delta filter whose output has the lowest order-0 entropy, if that is clearly below the bytes' own.
fn best_delta(bytes: &[u8]) -> Option<Filter> {
    // A width of 0 stands for the bytes as they are.
    let cost = |width: usize| {
        let mut counts = [0; 256];
        for run in sample(bytes, 4).filter_map(|run| run.get(..1024)) {
            for at in MAX_DELTA_WIDTH..run.len() {
                let earlier = if width == 0 { 0 } else { run[at - width] };
                counts[usize::from(run[at].wrapping_sub(earlier))] += 1;
            }
        }
        total_cost(&counts)
    };
    // A multiple of the true width does about as well, so each byte of width costs 1/256 more.
    let weighed = |width: u8| (cost(width.into()) * (256 + u64::from(width)) / 256, width);
    let (lowest, width) = DELTA_WIDTHS.map(weighed).into_iter().min()?;
    saves_an_eighth(lowest, cost(0)).then_some(Filter::Delta(width))
}

/// Codes a sample with the filter and without it, since entropy alone overlooks matches.
fn pays(filter: Filter, bytes: &[u8], content: Content, settings: &Settings) -> bool {
    let mut sample = sampling::joined(sample(bytes, 4));
    let coded_len =
        |sample: &[u8]| payload::encode(sample, content, &settings.for_trials()).len() as u64;
    let unfiltered = coded_len(&sample);
    filter.apply(&mut sample);
    saves_an_eighth(coded_len(&sample), unfiltered)
}
