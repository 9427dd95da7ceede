//! Misses that come in the same order again and again, as the counters in a table's records do.
//!
//! Where that is common, one extra letter stands for whichever followed the miss before it last
//! time.

/// Remembers which miss followed each miss last.
struct Followers {
    of: Vec<u16>,
    last: u16,
}

impl Followers {
    fn new(size: usize) -> Self {
        Self {
            of: vec![0; size],
            last: 0,
        }
    }

    fn expected(&self) -> u16 {
        self.of[usize::from(self.last)]
    }

    /// Returns whether `letter` was expected.
    fn learn(&mut self, letter: u16) -> bool {
        let last = std::mem::replace(&mut self.last, letter);
        std::mem::replace(&mut self.of[usize::from(last)], letter) == letter
    }
}

/// Replaces the expected misses by the letter `size`, if that pays. Returns whether it did.
pub fn replace(misses: &mut [u16], size: usize) -> bool {
    let Ok(extra) = u16::try_from(size) else {
        return false;
    };
    let mut followers = Followers::new(size);
    let expected = misses.iter().filter(|&&miss| followers.learn(miss)).count();
    // Frequent letters follow one another by chance, and are cheap as they are.
    let pays = expected > misses.len() / 4;
    if pays {
        let mut followers = Followers::new(size);
        for miss in misses {
            if followers.learn(*miss) {
                *miss = extra;
            }
        }
    }
    pays
}

/// The inverse of [`replace`].
pub fn restore(misses: &mut [u16], size: usize) {
    let mut followers = Followers::new(size);
    for miss in misses {
        if usize::from(*miss) == size {
            *miss = followers.expected();
        }
        followers.learn(*miss);
    }
}
