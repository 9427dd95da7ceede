//! From the numbers of a column's shapes, or from its differences, to its letters.

use super::pool::Index;
use crate::bits::cost::log2;
use crate::bits::raw::BitWriter;
use crate::records::layout::Sequence;
use crate::records::shape::{
    FIRST_KEPT_DIFFERENCE, FIRST_KEPT_STRING, FIRST_SPELT, GUESSED, MOST_KEPT, NEW, NEW_KEPT,
    NEXT_KEPT, PREVIOUS_KEPT, magnitude_group,
};
use crate::records::span::stir;

/// Stands for a shape that is the guessed one.
pub const AS_GUESSED: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Standing {
    Passing,
    ToKeep,
    Kept(u16),
    Recalled(u16),
}

/// Which values are kept, and under which letters.
struct Shelf {
    standings: Vec<Standing>,
    first_letter: u16,
    kept: u16,
    next_kept: u16,
}

impl Shelf {
    /// Keeps the values that are worth most, of those that are worth anything.
    fn new(worths: &[u32], first_letter: u16) -> Self {
        let mut worthy: Vec<u32> = worths.iter().copied().filter(|&worth| worth > 0).collect();
        let (mut least, mut ties) = (0, 0);
        if worthy.len() > MOST_KEPT {
            least = *worthy.select_nth_unstable_by(MOST_KEPT, |a, b| b.cmp(a)).1;
            ties = MOST_KEPT - worthy.iter().filter(|&&worth| worth > least).count();
        }
        let standing = |&worth: &u32| {
            let wins_tie = worth == least && ties > 0;
            ties -= usize::from(wins_tie);
            if worth > least || wins_tie {
                Standing::ToKeep
            } else {
                Standing::Passing
            }
        };
        Self {
            standings: worths.iter().map(standing).collect(),
            first_letter,
            kept: 0,
            next_kept: 0,
        }
    }

    /// The letter that recalls a value. Otherwise it must be spelt out: whether it is then kept.
    #[inline(always)]
    fn letter(&mut self, value: u32) -> Result<u16, bool> {
        let standing = &mut self.standings[value as usize];
        let (index, is_first) = match *standing {
            Standing::Recalled(index) => (index, false),
            Standing::Kept(index) => (index, true),
            Standing::Passing => return Err(false),
            Standing::ToKeep => {
                *standing = Standing::Kept(self.kept);
                self.kept += 1;
                return Err(true);
            }
        };
        *standing = Standing::Recalled(index);
        // Later on, a letter of its own is cheap, and a second way to say it would only cost.
        Ok(
            match std::mem::replace(&mut self.next_kept, index + 1).wrapping_sub(index) {
                0 if is_first => NEXT_KEPT,
                2 if is_first => PREVIOUS_KEPT,
                _ => self.first_letter + index,
            },
        )
    }

    fn finish(self, mut letters: Vec<u16>) -> Sequence {
        letters.truncate(
            letters
                .iter()
                .rposition(|&letter| letter != GUESSED)
                .map_or(0, |last| last + 1),
        );
        Sequence {
            letters,
            size: usize::from(self.first_letter + self.kept),
        }
    }
}

/// How often each of `different` values comes again.
fn recalls(values: &[u32], different: usize) -> Vec<u32> {
    let mut counts = vec![0_u32; different];
    for &value in values {
        if let Some(count) = counts.get_mut(value as usize) {
            *count += 1;
        }
    }
    counts
        .iter_mut()
        .for_each(|count| *count = count.saturating_sub(1));
    counts
}

/// The letters for `shapes`, which lie below `different` or are `AS_GUESSED`, and the indices of
/// those that are new.
pub fn of_shapes(shapes: &[u32], different: usize) -> (Sequence, Vec<u32>) {
    let mut shelf = Shelf::new(&recalls(shapes, different), FIRST_KEPT_STRING);
    let mut new = Vec::new();
    let letter = |(index, &shape): (usize, &u32)| match shape {
        AS_GUESSED => GUESSED,
        _ => shelf.letter(shape).unwrap_or_else(|is_kept| {
            new.push(index as u32);
            if is_kept { NEW_KEPT } else { NEW }
        }),
    };
    let letters = shapes.iter().enumerate().map(letter).collect();
    (shelf.finish(letters), new)
}

/// Takes the position of `difference`, and returns its letter.
#[inline(always)]
fn spell(difference: i64, is_kept: bool, positions: &mut BitWriter) -> u16 {
    let (letter, width) = spelt(difference);
    let position = difference.unsigned_abs() & ((1 << width) - 1);
    positions.put(position & 0xffff_ffff, width.min(32));
    if width > 32 {
        positions.put(position >> 32, width - 32);
    }
    letter + 2 * u16::from(is_kept)
}

/// The numbers' letters in a column that keeps whole values, the positions, and the indices of the
/// values that are spelt out. `values` lie below `different` or are `AS_GUESSED`.
pub fn of_values(
    values: &[u32],
    different: usize,
    differences: &[Option<i64>],
) -> (Sequence, Vec<u8>, Vec<u32>) {
    let mut shelf = Shelf::new(&recalls(values, different), FIRST_KEPT_DIFFERENCE);
    let (mut positions, mut spelt_out) = (BitWriter::default(), Vec::new());
    let letter = |(index, &value): (usize, &u32)| match value {
        AS_GUESSED => GUESSED,
        _ => shelf.letter(value).unwrap_or_else(|is_kept| {
            spelt_out.push(index as u32);
            spell(differences[index].unwrap_or(0), is_kept, &mut positions)
        }),
    };
    let letters = values.iter().enumerate().map(letter).collect();
    (shelf.finish(letters), positions.finish(), spelt_out)
}

/// The letter of a difference that is spelt out and not kept, and the bits of its position.
#[inline(always)]
pub fn spelt(difference: i64) -> (u16, u32) {
    let (group, width) = magnitude_group(difference.unsigned_abs());
    (FIRST_SPELT + 4 * group + u16::from(difference < 0), width)
}

/// Whether a difference that occurs `count` times, in a group that occurs `in_group` times, is
/// more frequent than chance would make it, by enough to pay for a letter.
#[inline(always)]
pub fn is_frequent(count: u32, in_group: u32, width: u32) -> bool {
    const BIT: i64 = crate::bits::cost::BIT as i64;
    let surprise = i64::from(width) * BIT + log2(count) as i64 - log2(in_group) as i64;
    count > 1 && i64::from(count - 1) * (surprise - BIT / 2) > 6 * BIT
}

/// Counts the differences that have a position.
pub struct Census {
    /// For each difference that was given, its number here, or `u32::MAX`.
    pub numbers: Vec<u32>,
    pub counts: Vec<(i64, u32)>,
    pub of_letter: Vec<u32>,
}

impl Census {
    pub fn take(differences: &[Option<i64>]) -> Self {
        let (mut index, mut counts) = (Index::default(), Vec::<(i64, u32)>::new());
        let mut of_letter = vec![0; FIRST_KEPT_DIFFERENCE.into()];
        let number = |&difference: &Option<i64>| {
            let (letter, width) = difference.map_or((GUESSED, 0), spelt);
            of_letter[usize::from(letter)] += 1;
            let Some(difference) = difference.filter(|_| width > 0) else {
                return u32::MAX;
            };
            let is_it = |number: u32| counts[number as usize].0 == difference;
            let number = index.number(stir(0, difference as u64), counts.len() as u32, is_it);
            match counts.get_mut(number as usize) {
                Some((_, count)) => *count += 1,
                None => counts.push((difference, 1)),
            }
            number
        };
        Self {
            numbers: differences.iter().map(number).collect(),
            counts,
            of_letter,
        }
    }

    /// How often each counted difference would be recalled, if it is worth keeping.
    pub fn worths(&self) -> impl Iterator<Item = u32> {
        self.counts.iter().map(|&(difference, count)| {
            let (letter, width) = spelt(difference);
            if count > 1 && is_frequent(count, self.of_letter[usize::from(letter)], width) {
                count - 1
            } else {
                0
            }
        })
    }
}

/// The letters for `differences`, which are `None` where a number is the guessed one, and the
/// positions of those that are spelt out.
pub fn of_differences(differences: &[Option<i64>]) -> (Sequence, Vec<u8>) {
    let census = Census::take(differences);
    let mut shelf = Shelf::new(&census.worths().collect::<Vec<_>>(), FIRST_KEPT_DIFFERENCE);
    let mut positions = BitWriter::default();
    let letter = |(&difference, &number): (&Option<i64>, &u32)| {
        let Some(difference) = difference else {
            return GUESSED;
        };
        let (letter, width) = spelt(difference);
        if width == 0 {
            return letter;
        }
        shelf
            .letter(number)
            .unwrap_or_else(|is_kept| spell(difference, is_kept, &mut positions))
    };
    let letters = differences
        .iter()
        .zip(&census.numbers)
        .map(letter)
        .collect();
    (shelf.finish(letters), positions.finish())
}

/// Divides `differences` by the largest number of 31 bits that divides them all, and returns it.
pub fn divide(differences: &mut [Option<i64>]) -> u64 {
    let mut divisor = 0;
    for difference in differences.iter().flatten() {
        let mut larger = difference.unsigned_abs();
        while divisor != 0 {
            (larger, divisor) = (divisor, larger % divisor);
        }
        divisor = larger;
        if divisor == 1 {
            return 1;
        }
    }
    if !(2..1 << 31).contains(&divisor) {
        return 1;
    }
    for difference in differences.iter_mut().flatten() {
        *difference /= divisor as i64;
    }
    divisor
}
