//! Sorts a batch's fields by column, finds the inputs of each value, and says in which order the
//! cells can be decoded.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u16x32;

use super::batch::{Array, Cells, Fields, INPUT_COUNT, bounded};
use super::letters::CHUNK;
use super::order::Order;
use crate::machine::simd::with_simd;
use crate::records::layout::Column;

/// Some cells of one column.
#[derive(Clone, Copy)]
pub struct Run {
    column: u16,
    start: u16,
    end: u16,
}

impl Run {
    #[inline(always)]
    pub fn column(self) -> usize {
        self.column.into()
    }

    #[inline(always)]
    pub fn cells(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

pub struct Schedule {
    /// For each column, the column that each [`ColumnInput`](super::batch::ColumnInput) reads.
    inputs: Vec<[Option<u16>; INPUT_COUNT]>,
    order: Order,
    /// For each column, and for the fields without a column after these, the first cell.
    starts: Vec<u16>,
    /// The same for where the cells end. Before the sort, this holds their count.
    ends: Vec<u16>,
    /// All cells of each column that has any, from the first column on.
    pub columns: Vec<Run>,
    /// The same cells, in an order in which each comes after its keys and its predictor's input.
    pub in_order: Vec<Run>,
}

impl Schedule {
    pub fn new(columns: &[Column]) -> Self {
        Self {
            inputs: columns.iter().map(Column::inputs).collect(),
            order: Order::of(columns),
            starts: vec![0; columns.len() + 1],
            ends: vec![0; columns.len() + 1],
            columns: Vec::new(),
            in_order: Vec::new(),
        }
    }

    /// Starts a new batch, whose fields the caller counts here for each column.
    pub fn counts(&mut self) -> &mut [u16] {
        self.ends.fill(0);
        &mut self.ends
    }

    fn run(&self, column: usize) -> Run {
        Run {
            column: column as u16,
            start: self.starts[column],
            end: self.ends[column],
        }
    }

    /// Gives each of the counted fields a cell, and lists the runs.
    pub fn plan(&mut self, fields: &mut Fields, cells: &mut Cells) {
        let column_count = self.inputs.len();
        let mut next_cell = column_count as u16;
        for (start, end) in self.starts.iter_mut().zip(&mut self.ends) {
            *start = next_cell;
            next_cell += *end;
            *end = next_cell;
        }
        sort(&self.starts, fields, &mut cells.fields);
        cells.spans.0[self.run(column_count).cells()].fill(Default::default());

        let has_cells = |run: &Run| run.start < run.end;
        let mut runs = std::mem::take(&mut self.columns);
        runs.clear();
        runs.extend(
            (0..column_count)
                .map(|column| self.run(column))
                .filter(has_cells),
        );
        with_simd!(simd => for &run in &runs {
            for (found, input) in cells.inputs.iter_mut().zip(self.inputs[run.column()]) {
                if let Some(input) = input {
                    find_inputs(simd, run, self.run(input.into()), &cells.fields, found);
                }
            }
        });
        self.columns = runs;

        let mut in_order = std::mem::take(&mut self.in_order);
        let whole = |column: &usize| Some(self.run(*column)).filter(has_cells);
        in_order.clear();
        in_order.extend(self.order.before.iter().filter_map(whole));
        if self
            .columns
            .iter()
            .any(|run| self.order.is_cyclic[run.column()])
        {
            take_turns(fields, &self.order.is_cyclic, &mut in_order);
        }
        in_order.extend(self.order.after.iter().filter_map(whole));
        self.in_order = in_order;
    }
}

/// The second half of a counting sort. The first has numbered each column's fields from 0, so no
/// step here waits for the one before it.
#[inline(never)]
fn sort(starts: &[u16], fields: &mut Fields, fields_of_cells: &mut Array<u16>) {
    for field in bounded(0..fields.len) {
        let cell = starts[usize::from(fields.columns[field])] + fields.cells[field];
        (fields.cells[field], fields_of_cells[cell.into()]) = (cell, field as u16);
    }
}

/// For each cell of `run`, finds the last cell of `input` whose field comes before its own, or else
/// that column's carried cell.
///
/// The fields of both are in order, so this is a merge. It holds a window of the input's fields in
/// a vector and counts those that come earlier, which takes a branch only when the window moves on.
#[inline(always)]
fn find_inputs<S: Simd>(
    simd: S,
    run: Run,
    input: Run,
    fields: &Array<u16>,
    found: &mut Array<u16>,
) {
    let mut todo = bounded(run.cells());
    for start in (input.cells().start..).step_by(CHUNK) {
        let window = u16x32::from_slice(simd, &fields.0[start..start + CHUNK]);
        // The count stops at this bit, where the input's cells or the window end.
        let stop = 1 << CHUNK.min(input.cells().end - start);
        let before_window = if start == input.cells().start {
            input.column
        } else {
            start as u16 - 1
        };
        loop {
            if todo.is_empty() {
                return;
            }
            let later = window.simd_ge(fields[todo.start]).to_bitmask();
            let earlier = (later | stop).trailing_zeros() as u16;
            if usize::from(earlier) == CHUNK {
                break;
            }
            let last = (start as u16 + earlier).wrapping_sub(1);
            found[todo.start] = std::hint::select_unpredictable(earlier == 0, before_window, last);
            todo.start += 1;
        }
    }
}

/// Appends a run of one cell for each field whose column is on a cycle.
#[inline(never)]
fn take_turns(fields: &Fields, is_cyclic: &[bool], in_order: &mut Vec<Run>) {
    let mut count = in_order.len();
    let run = |field: usize| Run {
        column: fields.columns[field],
        start: fields.cells[field],
        end: fields.cells[field] + 1,
    };
    in_order.resize(count + fields.len, run(0));
    for run in bounded(0..fields.len).map(run) {
        in_order[count] = run;
        count += usize::from(*is_cyclic.get(run.column()).unwrap_or(&false));
    }
    in_order.truncate(count);
}
