//! Running totals of the groups' weights, kept in vector lanes.
//!
//! With a few dozen groups there is no need for a tree: an update adds to every lane at once, and
//! the decoder's search is a comparison and a count of the lanes that pass.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, u16x32, u32x16};

/// A table of weights that can be summed, searched and changed.
pub trait Cumulative {
    /// The total weight before `group`, and its own.
    fn span(&self, group: usize) -> (u32, u32);
    /// The group that owns `target`, which is below the total.
    fn find<S: Simd>(&self, simd: S, target: u32) -> usize;
    /// Adds the weight of one letter to `group`.
    fn raise<S: Simd>(&mut self, simd: S, group: usize);
    /// Takes the weight of one letter from `group`.
    fn lower<S: Simd>(&mut self, simd: S, group: usize);
}

/// The most groups in [`Lanes`].
pub const LANES: usize = 64;

/// The totals of up to 64 groups, in 16-bit lanes.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Lanes {
    /// From index 32 on, the weight up to and including each group, and then the total again.
    /// The zeros in front let the first group look at the one before it like any other.
    ends: [u16; 32 + LANES],
}

impl Lanes {
    /// `weights` sum to less than 2^16.
    #[inline(always)]
    pub fn new(weights: impl IntoIterator<Item = u32>) -> Self {
        let mut ends = [0; 32 + LANES];
        let mut weights = weights.into_iter();
        let mut total = 0;
        for end in &mut ends[32..] {
            total += weights.next().unwrap_or(0);
            *end = total as u16;
        }
        Self { ends }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, group: usize, amount: u16) {
        for (half, lanes) in self.ends[32..].chunks_exact_mut(32).enumerate() {
            let index = i16x32::from_fn(simd, |lane| (32 * half + lane + 1) as i16);
            let ends = u16x32::from_slice(simd, lanes);
            let added = index
                .simd_gt(group as i16)
                .select(u16x32::splat(simd, amount), u16x32::splat(simd, 0));
            (ends + added).store_slice(lanes);
        }
    }
}

impl Cumulative for Lanes {
    #[inline(always)]
    fn span(&self, group: usize) -> (u32, u32) {
        let [start, end] = [31, 32].map(|first| u32::from(self.ends[first + group % LANES]));
        (start, end - start)
    }

    #[inline(always)]
    fn find<S: Simd>(&self, simd: S, target: u32) -> usize {
        let target = u16x32::splat(simd, target as u16);
        let low = u16x32::from_slice(simd, &self.ends[32..64]).simd_le(target);
        let high = u16x32::from_slice(simd, &self.ends[64..]).simd_le(target);
        (low.to_bitmask().count_ones() + high.to_bitmask().count_ones()) as usize
    }

    #[inline(always)]
    fn raise<S: Simd>(&mut self, simd: S, group: usize) {
        self.add(simd, group, 1);
    }

    #[inline(always)]
    fn lower<S: Simd>(&mut self, simd: S, group: usize) {
        self.add(simd, group, u16::MAX);
    }
}

const FAN_OUT: usize = 16;

/// The totals of many groups, or of large weights: a tree with one vector of 32-bit lanes a node.
pub struct Levels<const DEPTH: usize> {
    /// Level by level, the weight that a node holds before each of its children.
    nodes: Vec<Node>,
    first_node: [usize; DEPTH],
    weights: Vec<u32>,
    /// The weight of one letter.
    unit: u32,
}

#[derive(Clone)]
#[repr(align(64))]
struct Node([u32; FAN_OUT]);

impl<const DEPTH: usize> Levels<DEPTH> {
    pub const MOST_GROUPS: usize = FAN_OUT.pow(DEPTH as u32);

    pub fn new(weights: Vec<u32>, unit: u32) -> Self {
        let mut nodes = Vec::new();
        let first_node = std::array::from_fn(|level| {
            let first = nodes.len();
            let child_len = 1 << Self::shift_at(level);
            for covered in weights.chunks(child_len * FAN_OUT) {
                let mut children = covered
                    .chunks(child_len)
                    .map(|child| child.iter().sum::<u32>());
                let mut total = 0;
                nodes.push(Node(std::array::from_fn(|_| {
                    let before = total;
                    // Lanes without a child hold the node's total, which no target reaches.
                    total += children.next().unwrap_or(0);
                    before
                })));
            }
            first
        });
        Self {
            nodes,
            first_node,
            weights,
            unit,
        }
    }

    const fn shift_at(level: usize) -> u32 {
        FAN_OUT.ilog2() * (DEPTH - 1 - level) as u32
    }

    /// The node and the lane that lead to `group`.
    #[inline(always)]
    fn place(&self, level: usize, group: usize) -> (usize, usize) {
        let child = group >> Self::shift_at(level);
        (self.first_node[level] + child / FAN_OUT, child % FAN_OUT)
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, group: usize, amount: u32) {
        self.weights[group] = self.weights[group].wrapping_add(amount);
        for level in 0..DEPTH {
            let (node, lane) = self.place(level, group);
            let node = &mut self.nodes[node].0;
            let later = u32x16::from_fn(simd, |lane| lane as u32).simd_gt(lane as u32);
            let starts = u32x16::from_slice(simd, node);
            later.select(starts + amount, starts).store_slice(node);
        }
    }
}

impl<const DEPTH: usize> Cumulative for Levels<DEPTH> {
    #[inline(always)]
    fn span(&self, group: usize) -> (u32, u32) {
        let mut start = 0;
        for level in 0..DEPTH {
            let (node, lane) = self.place(level, group);
            start += self.nodes[node].0[lane];
        }
        (start, self.weights[group])
    }

    #[inline(always)]
    fn find<S: Simd>(&self, simd: S, mut target: u32) -> usize {
        let mut child = 0;
        for first in self.first_node {
            let starts = &self.nodes[first + child].0;
            let reached = u32x16::from_slice(simd, starts).simd_le(target);
            let lane = (reached.to_bitmask().count_ones() as usize - 1) % FAN_OUT;
            target -= starts[lane];
            child = child * FAN_OUT + lane;
        }
        child
    }

    #[inline(always)]
    fn raise<S: Simd>(&mut self, simd: S, group: usize) {
        self.add(simd, group, self.unit);
    }

    #[inline(always)]
    fn lower<S: Simd>(&mut self, simd: S, group: usize) {
        self.add(simd, group, self.unit.wrapping_neg());
    }
}
