//! From the bytes of a block to its [`Layout`]. All of it is the encoder's policy.
//!
//! The `planner` weighs a sample, and makes a [`Plan`]. The `pass` then reads the block once, and
//! turns each field into letters as the plan says. The other files serve both, so that the planner
//! costs what the pass will really do.
//!
//! For rows such as `1001,Oslo,Norway`, the plan says that they are a table with commas; that the
//! first column has numbers, each predicted from the last; that the second is plain; and that the
//! third is guessed with the second as its key. A plan prints itself in about those words.

mod index;
mod interner;
mod letters;
mod notes;
mod numerals;
mod pass;
mod plan;
mod planner;
mod precedence;
mod repeats;
mod residuals;
mod room;
mod router;
mod templates;
mod variants;

pub use notes::{ColumnKind, Note};
pub use plan::Plan;
pub use planner::{Candidate, Planned, plan};

use super::layout::Layout;
use super::span::Span;
use crate::bits::cost::BIT;

/// A shorter block does not pay for a thread.
pub const SHARED_FROM: usize = 1 << 18;

/// How thoroughly a block is planned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort {
    /// How many of the nominated grammars are tried, and on how much of the block.
    max_candidates: usize,
    screening: Share,
    predicts_in_screening: bool,
    /// How much of the block the winner's columns are planned from.
    sample: Share,
    /// How many of the nominated cuts are tried on a column.
    max_cuts: usize,
    /// On how many columns of a record they are tried.
    max_cut_columns: usize,
    /// On how many of its values they are tried first.
    screened_values: usize,
    /// A log's message is cut only if that saves more than its cost divided by this. With 0, it
    /// never is.
    message_margin: u64,
    /// What each field is charged for the time that it takes, in the units of [`BIT`].
    field_penalty: u64,
    /// How many nearby columns are screened as predictors of a column, and how many of the best are
    /// then costed as its key.
    neighbours: usize,
    keys_tried: usize,
    /// The fields that the pass takes at a time, which are also its sample for unforeseen ones.
    batch_len: usize,
}

/// A length divided by `parts`, and then clamped.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Share {
    parts: usize,
    min: usize,
    max: usize,
}

impl Share {
    fn len_for(self, len: usize) -> usize {
        (len / self.parts).clamp(self.min, self.max)
    }
}

impl Effort {
    /// The effort for comparing grammars, which the search for predictions seldom sways.
    fn of_screening(self) -> Self {
        match self.predicts_in_screening {
            true => self,
            false => Self {
                neighbours: 0,
                keys_tried: 0,
                ..self
            },
        }
    }

    pub fn of_level(level: u8) -> Self {
        let share = |parts, min_kib: usize, max_kib: usize| Share {
            parts,
            min: min_kib << 10,
            max: max_kib << 10,
        };
        match level {
            ..=3 => Self {
                max_candidates: 2,
                screening: share(256, 12, 32),
                predicts_in_screening: false,
                sample: share(64, 32, 128),
                max_cuts: 1,
                max_cut_columns: 16,
                screened_values: 128,
                message_margin: 0,
                field_penalty: 4 * BIT,
                neighbours: 8,
                keys_tried: 1,
                batch_len: 4 << 10,
            },
            4..=6 => Self {
                max_candidates: 3,
                screening: share(128, 24, 64),
                predicts_in_screening: false,
                sample: share(32, 64, 256),
                max_cuts: 2,
                max_cut_columns: 32,
                screened_values: 128,
                message_margin: 6,
                field_penalty: BIT / 4,
                neighbours: 13,
                keys_tried: 2,
                batch_len: 4 << 10,
            },
            _ => Self {
                max_candidates: usize::MAX,
                screening: share(16, 128, 512),
                predicts_in_screening: true,
                sample: share(4, 512, 2048),
                max_cuts: usize::MAX,
                max_cut_columns: 1024,
                screened_values: 1024,
                message_margin: 16,
                field_penalty: BIT / 16,
                neighbours: 24,
                keys_tried: 3,
                batch_len: 32 << 10,
            },
        }
    }
}

pub struct Split {
    pub layout: Layout,
    /// The end of the bytes that it covers.
    pub end: usize,
    /// One for each column that has values.
    pub notes: Vec<Note>,
}

/// What a pass is to do.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub bytes: &'a [u8],
    /// The part of `bytes` that is taken apart. It starts at 0 or where a region does.
    pub part: Span,
    pub plan: &'a Plan,
    /// The pass ends early after about this many fields.
    pub max_fields: usize,
}
