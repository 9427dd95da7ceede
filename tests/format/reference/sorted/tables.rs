//! Adaptive tables, wide models and integers.

use crate::reference::branches::{Branch, reach};
use crate::reference::groups::integer_groups;
use crate::reference::range::RangeDecoder;

#[derive(Clone)]
pub struct Table {
    values: Vec<usize>,
    /// A settling table has none.
    fixed_rate: Option<u32>,
    uses: usize,
}

impl Table {
    pub fn starting_as(values: Vec<usize>, rate: u32) -> Self {
        Self {
            values,
            fixed_rate: Some(rate),
            uses: 0,
        }
    }

    /// Of 32 symbols.
    pub fn even(rate: u32) -> Self {
        Self::starting_as((1..=32).map(|end| end * 65_280 / 32).collect(), rate)
    }

    pub fn settling() -> Self {
        Self {
            fixed_rate: None,
            ..Self::even(0)
        }
    }

    fn update(&mut self, symbol: usize) {
        self.uses += 1;
        let rate = self.fixed_rate.unwrap_or((self.uses + 7).ilog2().min(8));
        for (index, value) in self.values.iter_mut().enumerate() {
            *value -= *value >> rate;
            *value += if index >= symbol { 65_280 >> rate } else { 0 };
        }
    }
}

/// Decodes a symbol from one table or from two.
pub fn symbol(decoder: &mut RangeDecoder, tables: &mut [&mut Table]) -> usize {
    let count = tables[0].values.len();
    let (mut weights, mut start) = (Vec::with_capacity(count), 0);
    for index in 0..count {
        let end = match tables {
            [only] => index + 1 + only.values[index],
            _ => index + 1 + (tables[0].values[index] >> 1) + (tables[1].values[index] >> 1),
        };
        weights.push(end - start);
        start = end;
    }
    assert_eq!(start, 65_280 + count, "the page's total is the last end");
    let symbol = decoder.symbol_by_reciprocal(&weights);
    for table in tables {
        table.update(symbol);
    }
    symbol
}

#[derive(Clone)]
pub struct Wide([Table; 2]);

impl Wide {
    pub fn new() -> Self {
        Self([Table::settling(), Table::settling()])
    }

    pub fn value(&mut self, decoder: &mut RangeDecoder) -> usize {
        let first = symbol(decoder, &mut [&mut self.0[0]]);
        if first < 31 {
            return first;
        }
        reach(Branch::SecondWideTable);
        first + symbol(decoder, &mut [&mut self.0[1]])
    }

    pub fn integer(&mut self, decoder: &mut RangeDecoder) -> usize {
        let group = integer_groups()[self.value(decoder).min(61)];
        group.start + decoder.uniform(group.size)
    }
}
