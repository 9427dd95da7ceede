//! Gathering a sample's fields into columns.

use std::collections::BTreeMap;

use super::cost;
use super::sample::Scale;
use super::series::Series;
use super::symbols::Symbols;
use crate::bits::cost::BIT;
use crate::records::encode::Effort;
use crate::records::encode::index::Index;
use crate::records::encode::interner::Interner;
use crate::records::encode::plan::{Route, leftover_place};
use crate::records::encode::room::Room;
use crate::records::encode::router::{MAX_CUT_DEPTH, Routed};
use crate::records::layout::MAX_COLUMNS;
use crate::records::span::Span;
use crate::records::syntax::Field;

/// A column with fewer values in the block does not earn its description and its models back.
const MIN_VALUES_IN_BLOCK: u64 = 48;
/// From fewer values in the sample, too little can be told of it.
const MIN_VALUES: u64 = 6;
/// This many equal values are taken for a constant.
const MIN_CONSTANT_VALUES: usize = 12;

/// A column, and the places whose fields it takes.
pub struct SampledColumn {
    pub places: Vec<u32>,
    pub series: Series,
}

#[derive(Default)]
pub struct Partition {
    pub columns: Vec<SampledColumn>,
    /// The places that get no column.
    pub other_routes: Vec<(u32, Route)>,
    /// The values that are too rare for a column of their own.
    pub leftovers: Vec<Span>,
    /// The cost of the texts between the fields.
    pub skeleton_cost: u64,
}

/// What stays the same while a sample is partitioned.
#[derive(Clone, Copy)]
pub struct Partitioner<'a> {
    pub bytes: &'a [u8],
    pub scale: Scale,
    pub effort: Effort,
    /// The routes that the plan has already.
    pub routes: &'a BTreeMap<u32, Route>,
}

impl SampledColumn {
    pub fn cost(&self, partitioner: Partitioner) -> u64 {
        self.series.cost(partitioner.scale)
            + partitioner.effort.field_penalty * self.series.values.len() as u64
    }
}

impl Partition {
    pub fn of(columns: Vec<SampledColumn>) -> Self {
        Self {
            columns,
            ..Self::default()
        }
    }

    pub fn cost(&self, partitioner: Partitioner) -> u64 {
        self.skeleton_cost
            + self
                .columns
                .iter()
                .map(|column| column.cost(partitioner))
                .sum::<u64>()
    }
}

impl Partitioner<'_> {
    /// Partitions `fields`, which lie in `extents`. Without extents, the skeleton is not counted.
    pub fn partition(self, fields: &[Field], extents: &[Span]) -> Partition {
        let mut partition = self.partition_at_depth(fields, extents, 0);
        // A plan that is being extended has its columns for leftovers already.
        let has_no_route = |value: &Span| {
            !self
                .routes
                .contains_key(&leftover_place(value.of(self.bytes)))
        };
        partition.leftovers.retain(has_no_route);
        partition
            .columns
            .extend(self.leftover_columns(&partition.leftovers));
        partition
    }

    pub fn leftover_columns(self, leftovers: &[Span]) -> Vec<SampledColumn> {
        let place = |value: &Span| leftover_place(value.of(self.bytes));
        let mut leftovers = leftovers.to_vec();
        leftovers.sort_unstable_by_key(|value| (place(value), value.start));
        let column = |values: &[Span]| SampledColumn {
            places: vec![place(&values[0])],
            series: Series::read(self.bytes, values.to_vec(), self.scale),
        };
        leftovers
            .chunk_by(|a, b| place(a) == place(b))
            .map(column)
            .collect()
    }

    /// As [`partition`](Self::partition), for fields that have been cut `depth` times. The
    /// leftovers get no columns yet.
    pub fn partition_at_depth(self, fields: &[Field], extents: &[Span], depth: usize) -> Partition {
        let (mut numbers, places) = self.number_places(fields);
        let mut values: Vec<Vec<Span>> = places
            .iter()
            .map(|&(_, count)| Vec::with_capacity(count))
            .collect();
        let mut partition = Partition::default();
        for (field, &number) in fields.iter().zip(&numbers) {
            values
                .get_mut(number as usize)
                .unwrap_or(&mut partition.leftovers)
                .push(field.value);
        }
        let (mut columns, mut targets) = (Vec::new(), Vec::new());
        for ((place, _), values) in places.into_iter().zip(values) {
            // A place that is here despite its route has already failed as a constant.
            let is_constant = !self.routes.contains_key(&place)
                && values.len() >= MIN_CONSTANT_VALUES
                && values
                    .iter()
                    .all(|value| value.is_same(values[0], self.bytes));
            if is_constant {
                targets.push(IN_SKELETON);
                partition
                    .other_routes
                    .push((place, Route::Constant(values[0])));
            } else {
                targets.push(columns.len() as u32);
                let series = Series::read(self.bytes, values, self.scale);
                columns.push(SampledColumn {
                    places: vec![place],
                    series,
                });
            }
        }
        for number in &mut numbers {
            *number = targets
                .get(*number as usize)
                .map_or(LEFTOVER, |&column| column);
        }
        partition.skeleton_cost = self.skeleton_cost(fields, &numbers, extents);
        if depth == MAX_CUT_DEPTH {
            partition.columns = columns;
            return partition;
        }
        let routed = fields
            .iter()
            .zip(&numbers)
            .filter(|&(_, &number)| number < IN_SKELETON);
        let routed = routed.map(|(field, &number)| Routed {
            value: field.value,
            column: number as u16,
        });
        for parts in self.cut_all(columns, routed, depth) {
            partition.columns.extend(parts.columns);
            partition.other_routes.extend(parts.other_routes);
            partition.leftovers.extend(parts.leftovers);
            partition.skeleton_cost += parts.skeleton_cost;
        }
        partition
    }

    /// For each field, the number of the place that routes it, or `LEFTOVER`; and these places, each
    /// with its count of fields.
    fn number_places(self, fields: &[Field]) -> (Vec<u32>, Vec<(u32, usize)>) {
        let (mut index, mut places) = (Index::with_capacity(256), Vec::<(u32, usize)>::new());
        let mut count = |place: u32, places: &mut Vec<(u32, usize)>| {
            let number = index.get_or_insert(place, places.len());
            if number == places.len() {
                places.push((place, 0));
            }
            places[number].1 += 1;
            number as u32
        };
        let mut numbers: Vec<u32> = fields
            .iter()
            .map(|field| count(field.place.fine, &mut places))
            .collect();
        let min_values = MIN_VALUES.max(MIN_VALUES_IN_BLOCK.div_ceil(self.scale.factor)) as usize;
        let min_values = min_values.max(fields.len() / (MAX_COLUMNS / 4));
        let are_rare: Vec<bool> = places
            .iter()
            .map(|&(_, count)| count < min_values)
            .collect();
        for (number, field) in numbers.iter_mut().zip(fields) {
            if are_rare[*number as usize] {
                places[*number as usize].1 -= 1;
                *number = count(field.place.coarse, &mut places);
            }
        }
        let mut kept = 0;
        let renumber = |&(_, count): &(u32, usize)| {
            kept += u32::from(count >= min_values);
            if count >= min_values {
                kept - 1
            } else {
                LEFTOVER
            }
        };
        let renumbered: Vec<u32> = places.iter().map(renumber).collect();
        numbers
            .iter_mut()
            .for_each(|number| *number = renumbered[*number as usize]);
        places.retain(|&(_, count)| count >= min_values);
        (numbers, places)
    }

    /// The cost of what `fields` leave of `extents`. `numbers` tell their columns apart.
    fn skeleton_cost(self, fields: &[Field], numbers: &[u32], extents: &[Span]) -> u64 {
        let (mut interner, room) = (Interner::with_capacity(256), &mut Room::unlimited());
        let (mut pieces, mut texts) = (
            Vec::with_capacity(fields.len()),
            Vec::with_capacity(fields.len()),
        );
        let mut strings = Vec::new();
        let mut fields = fields
            .iter()
            .zip(numbers)
            .filter(|&(_, &number)| number != IN_SKELETON)
            .peekable();
        for extent in extents {
            let mut put = |text: Span, column: u32| {
                let number = interner.intern(self.bytes, text, column, room);
                strings.extend((number as usize == strings.len()).then_some(text));
                pieces.push(number);
                texts.push(text);
            };
            let mut done = extent.start();
            while let Some((field, &number)) =
                fields.next_if(|(field, _)| field.value.end() <= extent.end())
            {
                put(Span::new(done, field.value.start()), number);
                done = field.value.end();
            }
            put(Span::new(done, extent.end()), IN_SKELETON);
        }
        let symbols = Symbols::new(pieces, &texts, self.scale);
        // A new piece also takes a link.
        let spelling = cost::of_strings(self.bytes, &strings, self.scale.factor)
            + 4 * BIT * symbols.distinct as u64;
        // The skeleton's text mixes all kinds of strings, and the coder does worse on it than estimated.
        symbols.letters_cost(None) + symbols.share_of(spelling) * 11 / 8
    }
}

/// These stand for the number of a field's place if it is too rare for a route, or a constant.
const LEFTOVER: u32 = u32::MAX;
const IN_SKELETON: u32 = u32::MAX - 1;
