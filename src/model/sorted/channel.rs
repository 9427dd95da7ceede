//! One interface over the range encoder and the range decoder, so that each model is written once.

use crate::bits::range::{RangeDecoder, RangeEncoder, Total};

/// The weights of some symbols.
pub trait Distribution {
    fn total(&self) -> impl Total;

    /// The symbol that owns `target`, which is below the total.
    fn find(&self, target: u32) -> usize;

    /// The weight before `symbol`, and its own.
    fn span(&self, symbol: usize) -> (u32, u32);
}

/// Equal weights for this many symbols.
pub struct Flat(pub u32);

impl Distribution for Flat {
    #[inline(always)]
    fn total(&self) -> impl Total {
        self.0
    }

    #[inline(always)]
    fn find(&self, target: u32) -> usize {
        target as usize
    }

    #[inline(always)]
    fn span(&self, symbol: usize) -> (u32, u32) {
        (symbol as u32, 1)
    }
}

pub trait Channel {
    /// An encoder writes `symbol` and returns it. A decoder ignores it and returns what it reads.
    /// Every `code` function of the models follows this pattern.
    fn code(&mut self, distribution: &impl Distribution, symbol: usize) -> usize;
}

impl Channel for RangeEncoder {
    #[inline(always)]
    fn code(&mut self, distribution: &impl Distribution, symbol: usize) -> usize {
        let (start, weight) = distribution.span(symbol);
        self.encode(start, weight, distribution.total());
        symbol
    }
}

impl Channel for RangeDecoder<'_> {
    #[inline(always)]
    fn code(&mut self, distribution: &impl Distribution, _: usize) -> usize {
        let symbol = distribution.find(self.target(distribution.total()));
        let (start, weight) = distribution.span(symbol);
        self.consume(start, weight);
        symbol
    }
}
