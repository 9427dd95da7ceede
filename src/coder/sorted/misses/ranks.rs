//! The paper's ordered alphabet under a sliding window, once for each class of letters.

use super::MOST_CLASSES;
use crate::coder::Corrupt;
use crate::coder::groups::{Group, Groups};
use crate::coder::ordered::{AlphabetTables, OrderedAlphabet};
use crate::coder::positions::coarse_groups;
use crate::coder::sorted::Parameters;

/// The classes laid end to end, so that one number names a class and a rank in it.
pub struct Layout<'a> {
    class_of: &'a [u8],
    /// The letters, class by class.
    members: Vec<u16>,
    /// Where each class starts among the members and the ranks, and where the last one ends.
    first_ranks: Vec<usize>,
    /// The same among the groups.
    first_groups: Vec<usize>,
    pub groups: Groups,
    /// For each of all groups, its class and its index in that class.
    owners: Vec<(u8, u8)>,
    /// How many of its own misses each class remembers.
    window: usize,
}

impl<'a> Layout<'a> {
    /// `class_of` has an entry below `classes` for each letter.
    pub fn new(class_of: &'a [u8], classes: usize, parameters: &Parameters) -> Self {
        let mut by_class = vec![Vec::new(); classes];
        for (letter, &class) in class_of.iter().enumerate() {
            by_class[usize::from(class)].push(letter as u16);
        }
        let largest = by_class.iter().map(Vec::len).max().unwrap_or(1);
        let pattern = coarse_groups(largest, parameters.delta, parameters.group_sizes);
        let mut layout = Self {
            class_of,
            members: by_class.concat(),
            first_ranks: vec![0],
            first_groups: vec![0],
            groups: Groups {
                list: Vec::new(),
                of_rank: Vec::with_capacity(class_of.len()),
                kind: pattern.kind,
            },
            owners: Vec::new(),
            window: parameters.window.div_ceil(classes),
        };
        for (class, members) in (0..).zip(&by_class) {
            layout.append(class, members.len() as u32, &pattern.list);
        }
        layout
    }

    /// Gives `class` the groups of `pattern`, cut off after `size` ranks.
    fn append(&mut self, class: u8, size: u32, pattern: &[Group]) {
        let Groups { list, of_rank, .. } = &mut self.groups;
        for (index, group) in (0..).zip(pattern.iter().take_while(|group| group.start < size)) {
            let (start, size) = (of_rank.len(), group.size.min(size - group.start));
            of_rank.resize(start + size as usize, list.len() as u16);
            list.push(Group {
                start: start as u32,
                size,
                width: size.next_power_of_two().ilog2(),
            });
            self.owners.push((class, index));
        }
        self.first_ranks.push(of_rank.len());
        self.first_groups.push(list.len());
    }

    /// How many groups each class has.
    pub fn group_counts(&self) -> Vec<usize> {
        lengths(&self.first_groups).collect()
    }

    #[inline(always)]
    pub fn class_and_group(&self, rank: u16) -> (usize, usize) {
        let (class, group) = self.owners[usize::from(self.groups.of_rank[usize::from(rank)])];
        (class.into(), group.into())
    }

    /// The index among all groups.
    #[inline(always)]
    pub fn group_index(&self, class: usize, group: usize) -> Result<usize, Corrupt> {
        match self.first_groups.get(class..class + 2) {
            Some(&[first, end]) if first + group < end => Ok(first + group),
            _ => Err(Corrupt("a group does not exist")),
        }
    }

    /// Replaces each letter by the rank that it has when it comes.
    pub fn rank(&self, misses: &mut [u16]) {
        let mut place_of = vec![0; self.members.len()];
        for (place, &letter) in self.members.iter().enumerate() {
            place_of[usize::from(letter)] = place as u16;
        }
        let class_of = |letter: u16| usize::from(self.class_of[usize::from(letter)]);
        self.replace(misses, class_of, |letter, first, alphabet| {
            let member = u32::from(place_of[usize::from(letter)]) - first;
            (member, (first + alphabet.rank(member)) as u16)
        });
    }

    /// The inverse of [`Self::rank`].
    pub fn unrank(&self, misses: &mut [u16]) {
        let class_of = |rank| self.class_and_group(rank).0;
        self.replace(misses, class_of, |rank, first, alphabet| {
            let member = alphabet.letter(u32::from(rank) - first);
            (member, self.members[(first + member) as usize])
        });
    }

    /// Slides the windows over `misses`. Given a miss, its class's first rank and its alphabet,
    /// `convert` returns the member that came and what replaces the miss.
    #[inline(always)]
    fn replace(
        &self,
        misses: &mut [u16],
        class_of: impl Fn(u16) -> usize,
        convert: impl Fn(u16, u32, &OrderedAlphabet) -> (u32, u16),
    ) {
        let len = self.window.min(misses.len());
        let mut tables: Vec<_> = lengths(&self.first_ranks)
            .map(|size| AlphabetTables::new(size, len + 1))
            .collect();
        let mut rings = vec![0; len * tables.len()];
        let mut windows = Vec::with_capacity(MOST_CLASSES);
        for (tables, ring) in tables.iter_mut().zip(rings.chunks_mut(len.max(1))) {
            windows.push(Window {
                alphabet: tables.alphabet(),
                ring,
                next: 0,
                full: false,
            });
        }
        for miss in misses {
            let class = class_of(*miss);
            let window = &mut windows[class];
            let member;
            (member, *miss) = convert(*miss, self.first_ranks[class] as u32, &window.alphabet);
            window.slide(member);
        }
    }
}

fn lengths(firsts: &[usize]) -> impl Iterator<Item = usize> {
    firsts.windows(2).map(|pair| pair[1] - pair[0])
}

/// The members of one class, ordered by their counts among its latest misses.
struct Window<'a> {
    alphabet: OrderedAlphabet<'a>,
    ring: &'a mut [u16],
    next: usize,
    full: bool,
}

impl Window<'_> {
    #[inline(always)]
    fn slide(&mut self, member: u32) {
        self.alphabet.increment(member);
        let oldest = std::mem::replace(&mut self.ring[self.next], member as u16);
        if self.full {
            self.alphabet.decrement(oldest.into());
        }
        self.next += 1;
        if self.next == self.ring.len() {
            (self.next, self.full) = (0, true);
        }
    }
}
