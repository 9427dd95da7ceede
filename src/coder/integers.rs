//! The grouping of the integers, for lengths and distances: an alphabet without an end.
//!
//! These are Theorem 3's power-of-two groups for δ = 0.27, where each octave falls into two halves
//! and a value's group can be read off its top bits. Small values are often not in falling order,
//! so the first few stand alone.

use super::group_table::Group;
use crate::bits::raw::BitReader;

const SINGLES: u32 = 16;
/// Every coded integer lies below this.
pub const INTEGER_LIMIT: u32 = 1 << 27;
const COUNT: usize = group_of(INTEGER_LIMIT);

pub const INTEGER_GROUPS: [Group; COUNT] = {
    let mut groups = [Group {
        start: 0,
        size: 1,
        width: 0,
    }; COUNT];
    let mut index = 1;
    while index < COUNT {
        let start = groups[index - 1].start + groups[index - 1].size;
        let width = if start < SINGLES {
            0
        } else {
            start.ilog2() - 1
        };
        groups[index] = Group {
            start,
            size: 1 << width,
            width,
        };
        index += 1;
    }
    groups
};

#[inline(always)]
pub const fn group_of(value: u32) -> usize {
    let width = (value | SINGLES).ilog2() - 1;
    let halves = SINGLES - 2 * SINGLES.ilog2() + 2 * width + (value >> width);
    (if value < SINGLES { value } else { halves }) as usize
}

/// The group of `value`, and its position there with that one's width.
#[inline(always)]
pub fn locate(value: u32) -> (usize, (u64, u32)) {
    let index = group_of(value);
    let Group { start, width, .. } = INTEGER_GROUPS[index];
    (index, ((value - start).into(), width))
}

/// The integer at the next position in the group at `index`.
#[inline(always)]
pub fn read_position(index: usize, positions: &mut BitReader) -> u32 {
    let Group { start, width, .. } = INTEGER_GROUPS[index];
    start + positions.take(width)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coder::{Delta, GroupSizes, Grouping};

    #[test]
    fn the_groups_are_those_of_theorem_3() {
        let delta = Delta::new(0.27).unwrap();
        let theorem = Grouping::unbounded(1 << 24, delta, GroupSizes::PowersOfTwo).unwrap();
        let theorem = crate::coder::group_table::cut(&theorem);
        let from_singles = theorem
            .iter()
            .position(|group| group.start == SINGLES)
            .unwrap();
        assert!(INTEGER_GROUPS[SINGLES as usize..].starts_with(&theorem[from_singles..]));
    }

    #[test]
    fn both_ends_of_each_group_lead_to_it() {
        for (index, group) in INTEGER_GROUPS.iter().enumerate() {
            assert_eq!(
                [
                    group_of(group.start),
                    group_of(group.start + group.size - 1)
                ],
                [index; 2]
            );
        }
    }
}
