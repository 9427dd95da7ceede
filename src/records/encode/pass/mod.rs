//! The one pass that turns a block into letters under a plan.
//!
//! The parser hands over its fields in batches, which stay in the cache. A batch is routed, and gives
//! its letters to the skeleton. It is then sorted by column, and coded one column after another, so
//! that each loop does one thing to many values. Where a batch has many fields that the plan did not
//! foresee, as at a dump's next table, it serves as the sample from which the plan is extended.
//!
//! So the batch `7`, `Oslo`, `8`, `Rome` first gives four letters to the skeleton. One loop then
//! reads `7` and `8` as numbers, and another looks up `Oslo` and `Rome`.

mod batch;
mod column;
mod numbers;
mod skeleton;
mod texts;

use std::collections::BTreeMap;

use self::column::{ColumnCoder, Shared};
use self::skeleton::{Named, Skeleton};
use super::index::Index;
use super::notes::{ColumnKind, Note};
use super::plan::{ColumnPlan, Form, Plan};
use super::room::Room;
use super::router::Router;
use super::variants::Variant;
use super::{Split, Task, planner};
use crate::records::layout::{
    Allowance, Column, CopySource, FIRST_NAMED_COLUMN, Key, LINKS, Layout, Sequence,
};
use crate::records::span::Span;
use crate::records::syntax::{Field, Place, Sink};

/// A place with this many strays in one batch is worth a column. A quarter as many will do where
/// over a quarter of the fields are leftovers, since a batch holds few rows of a wide table.
const MIN_STRAYS: usize = 48;
/// A place that was planned as a constant gets a column once it has had other values this often.
const MAX_MISSES: usize = 12;
/// A batch ends early once its fields have been cut into this many, which bounds its memory.
const MAX_ROUTED: usize = 1 << 16;

struct Pass<'a> {
    plan: Plan,
    variants: &'a [Variant],
    can_extend: bool,
    router: Router,
    /// For each place that was planned as a constant, how often it has had another value.
    misses: BTreeMap<u32, usize>,
    skeleton: Skeleton,
    columns: Vec<ColumnCoder>,
    /// The numbers of the columns, each after those that it reads.
    order: Vec<u16>,
    texts: Vec<Vec<u8>>,
    shared: Shared<'a>,
    /// The end of the last field.
    done: usize,
    max_fields: usize,
}

/// Carries out `task`. There is one of `variants` for each column that the plan has or may gain.
pub fn run(task: Task, variants: &[Variant]) -> Split {
    let Task {
        bytes,
        part,
        plan,
        max_fields,
    } = task;
    let mut pass = Pass {
        plan: plan.clone(),
        variants,
        can_extend: true,
        router: Router::default(),
        misses: BTreeMap::new(),
        skeleton: Skeleton::new(),
        columns: Vec::new(),
        order: Vec::new(),
        texts: Vec::new(),
        shared: Shared {
            bytes,
            batch: Default::default(),
            new_strings: Default::default(),
            work: Default::default(),
            // An entry takes about 40 bytes.
            room: Room::new((128 << 10) + bytes.len() / 64),
        },
        done: part.start(),
        max_fields,
    };
    pass.follow_plan();
    let mut consume = |fields: &mut Vec<Field>| pass.take_batch(fields, true);
    let mut sink = Sink::batching(plan.effort.batch_len, &mut consume);
    for region in plan
        .regions
        .iter()
        .filter(|region| (part.start()..part.end()).contains(&region.range.start))
    {
        let range = region.range.start..region.range.end.min(part.end());
        region.grammar.parse(bytes, range, region.seed, &mut sink);
    }
    let (mut is_cut_short, mut rest) = (sink.is_full(), sink.fields);
    while !is_cut_short && !rest.is_empty() {
        is_cut_short = !pass.take_batch(&mut rest, false) && !rest.is_empty();
    }
    let end = match is_cut_short {
        true => pass.done + distance_to_break(&bytes[pass.done..part.end()]),
        false => part.end(),
    };
    pass.finish(end)
}

impl Pass<'_> {
    /// Sets up the routes, and the columns that the plan has gained.
    fn follow_plan(&mut self) {
        let first = self.columns.len();
        for (number, column) in self.plan.columns.iter().enumerate().skip(first) {
            let text = self.plan.text_of(column);
            let column = self.variants[number].of(*column);
            self.columns
                .push(ColumnCoder::new(column, number as u16, text));
        }
        for ColumnPlan { prediction, .. } in &self.plan.columns[first..] {
            for key in prediction.key.into_iter().flat_map(Key::columns) {
                self.columns[usize::from(key)].is_key = true;
            }
            if let Some(other) = prediction.predictor.other() {
                self.columns[usize::from(other)].is_predictor = true;
            }
        }
        self.order.extend(self.plan.order_from(first));
        self.texts.resize(self.plan.texts.len(), Vec::new());
        self.router = Router::new(&self.plan.routes);
    }

    /// Codes `fields`, and removes them. If unforeseen fields start late in the batch and
    /// `may_wait` is set, those stay for the next batch, which is a better sample of them. Returns
    /// whether the block has room for more.
    fn take_batch(&mut self, fields: &mut Vec<Field>, may_wait: bool) -> bool {
        let bytes = self.shared.bytes;
        let mut len = self.router.route(bytes, fields, MAX_ROUTED);
        let min_strays = match 4 * self.router.leftovers > len {
            true => MIN_STRAYS / 4,
            false => MIN_STRAYS,
        };
        if self.can_extend
            && let Some(first) = first_frequent(&self.router, min_strays)
        {
            let before = fields.partition_point(|field| field.value.end() < first.start());
            if may_wait && before > len / 2 {
                len = before;
            } else {
                self.can_extend = planner::extend(&mut self.plan, bytes, &self.router.strays);
                self.follow_plan();
            }
            len = self.router.route(bytes, &fields[..len], MAX_ROUTED);
        }
        self.put_routed();
        self.drop_failing_constants();
        fields.drain(..len);
        self.has_room()
    }

    /// A constant's misses make the skeleton irregular, which soon costs more than a column does.
    fn drop_failing_constants(&mut self) {
        let columns = self.plan.columns.len();
        for &(place, value) in &self.router.misses {
            let misses = self.misses.entry(place).or_default();
            *misses += 1;
            if *misses == MAX_MISSES && self.can_extend {
                self.can_extend = self.plan.drop_constant(place, value.of(self.shared.bytes));
            }
        }
        if self.plan.columns.len() > columns {
            self.follow_plan();
        }
    }

    fn put_routed(&mut self) {
        let (fields, shared) = (&self.router.routed[..], &mut self.shared);
        shared.new_strings.make_room(fields.len());
        self.skeleton.put_batch(fields, self.done, shared);
        self.done = fields.last().map_or(self.done, |last| last.value.end());
        shared.batch.advance(fields, self.columns.len());
        for &column in &self.order {
            self.columns[usize::from(column)].put_batch(shared);
        }
        shared
            .new_strings
            .append_to(&mut self.texts, shared.bytes, |turn| {
                let column = &self.columns[usize::from(fields[turn].column)];
                (column.text, column.buffer(shared.bytes))
            });
    }

    /// Whether another batch stays within the limit on fields and the decoder's allowance.
    fn has_room(&self) -> bool {
        /// What one batch may take.
        const MARGIN: usize = 2 << 20;
        /// A shorter block is judged by the allowance of this length. Its key tables count in full
        /// from the start, and would otherwise end it at once.
        const MIN_JUDGED_LEN: usize = 512 << 10;
        let skeleton = &self.skeleton.letters;
        let memory = self.texts.iter().map(Vec::len).sum::<usize>()
            + self
                .columns
                .iter()
                .map(ColumnCoder::decoder_memory)
                .sum::<usize>()
            + Allowance::LETTER * (skeleton.letters.len() + self.skeleton.links.len())
            + Allowance::STRING_ENTRY * skeleton.entries;
        skeleton.letters.len() < self.max_fields
            && memory + MARGIN < Allowance::of_block(self.done.max(MIN_JUDGED_LEN)).memory()
    }

    /// Ends the block at `end`.
    fn finish(mut self, end: usize) -> Split {
        if end > self.done {
            let shared = &mut self.shared;
            shared.new_strings.make_room(1);
            self.skeleton.put_last(Span::new(self.done, end), shared);
            shared
                .new_strings
                .append_to(&mut self.texts, shared.bytes, |_| (0, shared.bytes));
        }
        let Skeleton {
            letters,
            links,
            named,
            numbers,
            ..
        } = self.skeleton;
        let links = Sequence {
            letters: links,
            size: 0,
        };
        let mut layout = Layout {
            columns: Vec::new(),
            texts: self.texts,
            sequences: vec![letters.finish(), links],
        };
        // A column may read one that was planned but got no value. One empty column stands for all such.
        let (unnamed, mut reads_unnamed) = (named.len() as u16, false);
        let mut coders: Vec<_> = self.columns.into_iter().map(Some).collect();
        let mut notes = Vec::new();
        for (number, Named { column, before }) in (0..).zip(named) {
            let mut coder = coders[usize::from(column)]
                .take()
                .expect("a column is named once");
            coder.plan.renumber(|other| {
                reads_unnamed |= numbers[usize::from(other)].is_none();
                numbers[usize::from(other)].unwrap_or(unnamed)
            });
            let (plan, text, statistics) = (coder.plan, coder.text as u8, coder.statistics);
            let repeated_bits = coder.repeated_bits();
            let (templates, numbers) = coder.finish(&mut self.shared.room);
            let (numbers, number_letters) = numbers.unzip();
            layout
                .sequences
                .extend([templates].into_iter().chain(number_letters));
            let source = match plan.form {
                Form::Prefix => Some(CopySource {
                    column: number,
                    swap: [0; 2],
                }),
                Form::Copy(source) => Some(source),
                _ => None,
            };
            layout.columns.push(Column {
                text,
                key: plan.prediction.key,
                source,
                numbers,
            });
            notes.push(Note {
                planned: column,
                before,
                first: statistics.first,
                example: statistics.example,
                kind: ColumnKind::of(plan.form, statistics.values, statistics.spelt),
                values: statistics.values,
                text_len: statistics.text_len,
                repeated_bits,
            });
        }
        if reads_unnamed {
            layout.columns.push(Column::default());
            layout
                .sequences
                .push(super::letters::Letters::of_strings().finish());
        }
        layout.sequences[LINKS].size = usize::from(FIRST_NAMED_COLUMN) + layout.columns.len();
        Split { layout, end, notes }
    }
}

/// Finds the place that is the first to reach `min_count` strays, and returns its first stray.
fn first_frequent(router: &Router, min_count: usize) -> Option<Span> {
    let (mut index, mut places) = (Index::default(), Vec::new());
    router.strays.iter().find_map(|stray| {
        let Place { fine, coarse } = stray.place;
        let place = if router.has_route(coarse) {
            fine
        } else {
            coarse
        };
        let number = index.get_or_insert(place, places.len());
        if number == places.len() {
            places.push((stray.value, 0));
        }
        let (first, count) = &mut places[number];
        *count += 1;
        (*count == min_count).then_some(*first)
    })
}

/// How many of `bytes` a block that ends early still takes, so that it ends with a line, or else
/// with a whole character.
fn distance_to_break(bytes: &[u8]) -> usize {
    let ahead = &bytes[..bytes.len().min(4096)];
    let line_end = memchr::memchr(b'\n', ahead).map(|end| end + 1);
    let character_end = || ahead.iter().position(|&byte| byte & 0xc0 != 0x80);
    line_end.or_else(character_end).unwrap_or(ahead.len())
}
