//! Chooses how the bytes before a flush are coded: as a segment of a live block, or as a block of
//! their own.
//!
//! A segment gains from all that went before it, and a block of its own from the stronger methods.
//! So short flushes favour segments and long ones blocks, and where the line lies depends on the
//! input. Both are therefore tried. While no live block is open, the segments go into one that is
//! never written, which shows what the history would have been worth.
//!
//! A change between segments and blocks has a price, since a live block starts with no history and
//! loses it at its end. So the change comes only once staying has cost as much, as in the ski
//! rental problem.

use super::options::CheckedOptions;
use super::resources::Budget;
use crate::format::{BlockHeader, CodedSegment, LiveEncoder};
use crate::method::live::SegmentEncoder;

/// The most original bytes in a live block. Damage or a seek costs up to this much. On logs, half
/// of it makes archives up to 4% larger, and twice as much up to 3% smaller.
const MAX_LIVE_LEN: usize = 2 << 20;
/// In an open live block, a flush is tried as a block of its own only if it has this many original
/// bytes and [`MIN_TRIAL_CODED_LEN`] coded ones. With fewer, that could save next to nothing.
const MIN_TRIAL_LEN: usize = 4 << 10;
const MIN_TRIAL_CODED_LEN: usize = 256;
/// Once a segment has won its trial, this many original bytes follow without another trial.
const TRIAL_INTERVAL: usize = 256 << 10;
/// If segments still lose with this much history, long flushes go without a trial for
/// [`TRIAL_PAUSE`] original bytes. Trying costs several times what coding them does.
const FAIR_HISTORY: usize = MAX_LIVE_LEN / 2;
const TRIAL_PAUSE: usize = 16 * FAIR_HISTORY;
/// About what it costs to learn a log's lines again after a live block has ended.
const HISTORY_WORTH: usize = 2 << 10;
/// About the length of a block header.
const HEADER_LEN: usize = 20;

/// What some original bytes have become.
pub enum Coded {
    /// Their payloads have taken the place of those bytes.
    Blocks(Vec<BlockHeader>),
    Segment(CodedSegment),
}

/// What the choice remembers from one flush to the next. The default remembers nothing.
#[derive(Default)]
pub struct FlushCoder {
    block: Option<LiveEncoder>,
    /// Whether the segments of `block` are written, and not just tried.
    is_open: bool,
    /// The bytes that the other choice, segments or blocks, would have saved lately.
    regret: usize,
    /// The regret that it takes to open a live block.
    price: usize,
    /// The original bytes that are still to pass before long flushes are tried again.
    until_trial: usize,
}

impl FlushCoder {
    /// A longer flush gains too little from the history to pay for the trial.
    pub const MAX_LEN: usize = MAX_LIVE_LEN / 4;

    /// Codes the bytes before a flush, or those before the end of the input if `is_last`. Returns
    /// `None`, and forgets the earlier flushes, if the caller is to code them as ordinary blocks.
    pub fn code(
        &mut self,
        bytes: &mut [u8],
        is_last: bool,
        options: &CheckedOptions,
        budget: Budget,
    ) -> Option<Coded> {
        let max_len = options.block_size.min(MAX_LIVE_LEN);
        let memory = options.memory_for(bytes.len()) + SegmentEncoder::memory(max_len) as u64;
        let is_eligible = options.leaves_method_open()
            && (self.is_open || !is_last)
            && bytes.len() <= Self::MAX_LEN.min(max_len / 2)
            && budget.allow(memory).is_ok();
        let coded = is_eligible.then(|| self.choose(bytes, is_last, options, max_len));
        coded.flatten().or_else(|| {
            *self = Self::default();
            None
        })
    }

    fn choose(
        &mut self,
        bytes: &mut [u8],
        is_last: bool,
        options: &CheckedOptions,
        max_len: usize,
    ) -> Option<Coded> {
        let level = options.settings.level;
        self.until_trial = self.until_trial.saturating_sub(bytes.len());
        if !self.is_open && self.until_trial > 0 && bytes.len() >= MIN_TRIAL_LEN {
            return Some(Coded::Blocks(options.encode(bytes)));
        }
        let segment = self.block.as_mut().and_then(|block| block.append(bytes));
        let segment = segment.or_else(|| self.restart(bytes, max_len, level))?;
        let is_long = bytes.len() >= MIN_TRIAL_LEN && segment.bytes.len() >= MIN_TRIAL_CODED_LEN;
        if self.is_open && (!is_long || self.until_trial > 0) {
            // Without a trial, it is taken to have saved a block header.
            self.regret = self.regret.saturating_sub(HEADER_LEN);
            return Some(Coded::Segment(segment));
        }
        let blocks = options.encode(bytes);
        let with_header = |block: &BlockHeader| HEADER_LEN + block.payload_len;
        let as_blocks: usize = blocks.iter().map(with_header).sum();
        let as_segment = segment.bytes.len() + HEADER_LEN * usize::from(segment.is_first);

        if self.is_open {
            self.regret = (self.regret + as_segment).saturating_sub(as_blocks);
            self.until_trial = if self.regret == 0 { TRIAL_INTERVAL } else { 0 };
            let is_worth_ending = match is_last {
                true => as_blocks < as_segment,
                false => self.regret > HISTORY_WORTH,
            };
            if !is_worth_ending {
                return Some(Coded::Segment(segment));
            }
            (self.is_open, self.regret, self.price) = (false, 0, HISTORY_WORTH);
        } else if segment.is_first {
            if as_segment < as_blocks {
                (self.is_open, self.regret, self.until_trial) = (true, 0, 0);
                return Some(Coded::Segment(segment));
            }
            self.price = as_segment - as_blocks;
        } else {
            self.regret = (self.regret + as_blocks).saturating_sub(as_segment);
            if self.regret == 0 && segment.extent.reached.len >= FAIR_HISTORY {
                (self.block, self.until_trial) = (None, TRIAL_PAUSE);
            } else if self.regret > self.price {
                // The decoder has not seen the history of the trials, so the block starts anew.
                let tried = self.block.as_ref().map_or(&[][..], LiveEncoder::original);
                let original = tried[tried.len() - bytes.len()..].to_vec();
                if let Some(first) = self.restart(&original, max_len, level) {
                    (self.is_open, self.regret, self.until_trial) = (true, 0, 0);
                    return Some(Coded::Segment(first));
                }
            }
        }
        Some(Coded::Blocks(blocks))
    }

    /// Starts a new live block, and returns its first segment unless that would not fit.
    fn restart(&mut self, original: &[u8], max_len: usize, level: u8) -> Option<CodedSegment> {
        // The old block goes first, so that the two never take memory together.
        self.block = None;
        let mut block = LiveEncoder::new(max_len, level);
        let first = block.append(original)?;
        self.block = Some(block);
        Some(first)
    }
}
