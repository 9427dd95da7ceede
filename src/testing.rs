//! Seeded data for unit tests.

use proptest::test_runner::{Config, RngSeed};

/// Property tests give the same cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x677a_6c6b),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The SplitMix64 generator.
pub struct Random(pub u64);

impl Random {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    /// A value below `limit` whose every octave is equally likely, as ranks of words are.
    pub fn skewed(&mut self, limit: usize) -> usize {
        let octave = self.below(limit.ilog2() as usize + 2);
        self.below(limit.min(1 << octave))
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.next() as u8).collect()
    }

    /// Skewed letters of an alphabet of up to 65,536, the frequent ones scattered over it.
    pub fn letters(&mut self, len: usize, alphabet: usize) -> Vec<u16> {
        (0..len)
            .map(|_| (self.skewed(alphabet) * 40_507 % alphabet) as u16)
            .collect()
    }

    /// Fresh letters and copies of up to `longest` earlier ones, `pieces` times in turn.
    pub fn repetitive_letters(
        &mut self,
        pieces: usize,
        alphabet: usize,
        longest: usize,
    ) -> Vec<u16> {
        let mut letters = Vec::new();
        for _ in 0..pieces {
            let fresh = 1 + self.skewed(longest / 8);
            letters.extend(self.letters(fresh, alphabet));
            let distance = 1 + self.skewed(letters.len());
            for _ in 0..self.skewed(longest) {
                letters.push(letters[letters.len() - distance]);
            }
        }
        letters
    }
}
