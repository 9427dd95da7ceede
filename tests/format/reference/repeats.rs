//! The layout that all methods with repeats share.

use super::branches::{Branch, reach, reach_if};
use super::input::Input;
use super::{Verdict, chunk_lengths, require};

/// The runs, the codes and the extras of some repeats.
pub type Chunk = [Vec<usize>; 3];

pub fn letters<'a>(
    input: &mut Input<'a>,
    count: usize,
    read_literals: impl FnOnce(&mut Input<'a>, usize) -> Verdict<Vec<usize>>,
    mut read_chunk: impl FnMut(&mut Input<'a>, usize) -> Verdict<Chunk>,
) -> Verdict<Vec<usize>> {
    let literal_count = input.number_in(0..=count)?;
    let repeat_count = input.number_in(0..=(count - literal_count) / 2)?;
    reach_if(repeat_count > 32_768, Branch::SeveralRepeatChunks);
    let mut literals = read_literals(input, literal_count)?.into_iter();

    let (mut letters, mut recent) = (Vec::new(), [1, 2, 4]);
    for len in chunk_lengths(repeat_count, 32_768) {
        let [runs, codes, extras] = read_chunk(input, len)?;
        for ((run, code), extra) in runs.into_iter().zip(codes).zip(extras) {
            require(run <= literals.len(), "a run past the literals")?;
            letters.extend(literals.by_ref().take(run));
            if code < 3 {
                reach(Branch::RecentDistance(code));
                recent[..=code].rotate_right(1);
            } else {
                reach(Branch::NewDistance);
                recent = [code - 2, recent[0], recent[1]];
            }
            require(recent[0] <= letters.len(), "a distance past the start")?;
            require(letters.len() + extra + 2 <= count, "a repeat past the end")?;
            for _ in 0..extra + 2 {
                letters.push(letters[letters.len() - recent[0]]);
            }
        }
    }
    letters.extend(literals);
    require(letters.len() == count, "another number of letters")?;
    Ok(letters)
}
