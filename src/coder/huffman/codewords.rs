//! A canonical Huffman code over groups. Each codeword is followed at once by the position in its
//! group, as extra bits, so one small table gives the decoder the group and the length of both.

use crate::bits::raw::{BitField, BitReader, BitWriter};
use crate::bits::sections::{Input, put_number, put_section};
use crate::bits::{Corrupt, ensure};
use crate::coder::Letter;
use crate::coder::group_table::Group;

/// The longest codeword. A length is stored plus 1 in four bits, where 0 stands for a group that
/// does not occur. The format freezes this.
const MAX_BITS: u32 = 14;
/// Each step of a decoder waits for the one before, so values are cut into this many streams whose
/// decoders take turns. The format freezes this.
const STREAMS: usize = 4;

/// A group's codeword: `len` bits, the first of them lowest.
#[derive(Clone, Copy, Default)]
pub struct Codeword {
    bits: u32,
    len: u32,
    group: Group,
}

impl Codeword {
    /// The bits that stand for `rank`: the codeword, and then the position in its group.
    #[inline(always)]
    pub fn with_position(self, rank: u32) -> BitField {
        let position = self.group.position_of(rank);
        BitField {
            value: u64::from(self.bits) | position.value << self.len,
            width: self.len + position.width,
        }
    }
}

/// Builds the code for groups that occur `counts` times, and appends its description.
pub fn put_code(counts: &[u32], groups: &[Group], out: &mut Vec<u8>) -> Vec<Codeword> {
    let used = counts
        .iter()
        .rposition(|&count| count > 0)
        .map_or(0, |last| last + 1);
    let lengths = code_lengths(&counts[..used]);
    put_number(out, used);
    put_nibbles(lengths.iter().map(|len| len.map_or(0, |len| len + 1)), out);
    let mut code = vec![Codeword::default(); groups.len()];
    assign_codewords(&lengths, groups, |index, codeword| code[index] = codeword);
    code
}

/// Appends `values` in four bits each, the low half of a byte first.
pub fn put_nibbles(mut values: impl Iterator<Item = u32>, out: &mut Vec<u8>) {
    while let Some(low) = values.next() {
        out.push((low | values.next().unwrap_or(0) << 4) as u8);
    }
}

/// Reads the `count` values that [`put_nibbles`] wrote.
pub fn read_nibbles(input: &mut Input, count: usize) -> Result<impl Iterator<Item = u32>, Corrupt> {
    let bytes = input.bytes(count.div_ceil(2))?.iter();
    let nibbles = bytes.flat_map(|byte| [byte & 15, byte >> 4]);
    Ok(nibbles.take(count).map(u32::from))
}

/// Whether codewords of these `lengths` make a complete code, in which none is longer than `limit`.
pub fn is_complete(lengths: &[Option<u32>], limit: u32) -> bool {
    let share = |&len: &u32| Some(1_u64 << limit.checked_sub(len)?);
    lengths.iter().flatten().map(share).sum::<Option<u64>>() == Some(1 << limit)
}

/// About how many bits the codewords take for groups that occur `counts` times, with the code's
/// description.
pub fn coded_bits(counts: &[u32]) -> u64 {
    let bits = |(len, &count): (Option<u32>, &u32)| {
        len.map_or(0, |len| 4 + u64::from(len) * u64::from(count))
    };
    code_lengths(counts).into_iter().zip(counts).map(bits).sum()
}

/// Appends `count` values in [`STREAMS`] sections, each in the bits that `bits_of` gives for its index.
#[inline(always)]
pub fn put_values(count: usize, bits_of: impl Fn(usize) -> BitField, out: &mut Vec<u8>) {
    let share = count.div_ceil(STREAMS);
    for stream in 0..STREAMS {
        let mut writer = BitWriter::default();
        let start = count.min(stream * share);
        writer.put_all(share.min(count - start), |at| bits_of(start + at));
        put_section(out, &writer.finish());
    }
}

/// The length of each group's codeword, or `None` if it does not occur.
fn code_lengths(counts: &[u32]) -> Vec<Option<u32>> {
    let used = counts.iter().filter(|&&count| count > 0).count();
    // A limit of 11 bits keeps the decoder's table in the L1 cache. Only many groups need more.
    limited_lengths(counts, (used.max(1).ilog2() + 5).clamp(11, MAX_BITS))
}

/// The lengths of a Huffman code that is limited to `limit` bits. The counts of rare groups are
/// raised until the tree is shallow enough.
pub fn limited_lengths(counts: &[u32], limit: u32) -> Vec<Option<u32>> {
    let mut leaves: Vec<usize> = (0..counts.len())
        .filter(|&group| counts[group] > 0)
        .collect();
    leaves.sort_by_key(|&group| counts[group]);
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let mut min_weight = (total >> (limit + 1)).max(1);
    loop {
        let depths = tree_depths(
            leaves
                .iter()
                .map(|&group| min_weight.max(counts[group].into()))
                .collect(),
        );
        if depths.iter().all(|&depth| depth <= limit) {
            let mut lengths = vec![None; counts.len()];
            for (&group, depth) in leaves.iter().zip(depths) {
                lengths[group] = Some(depth);
            }
            return lengths;
        }
        min_weight += min_weight.div_ceil(2);
    }
}

/// The depth of each leaf in the Huffman tree of rising `weights`.
fn tree_depths(mut weights: Vec<u64>) -> Vec<u32> {
    let leaves = weights.len();
    let nodes = (2 * leaves).saturating_sub(1);
    let mut parents = vec![0; nodes];
    // Joined nodes arise in rising order too, so the lightest node heads one of two queues.
    let (mut leaf, mut joined) = (0, leaves);
    for parent in leaves..nodes {
        let mut sum = 0;
        for _ in 0..2 {
            let take_leaf = leaf < leaves && (joined == parent || weights[leaf] <= weights[joined]);
            let lightest = if take_leaf { &mut leaf } else { &mut joined };
            sum += weights[*lightest];
            parents[*lightest] = parent;
            *lightest += 1;
        }
        weights.push(sum);
    }
    let mut depths = vec![0; nodes];
    for node in (0..nodes.saturating_sub(1)).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// Calls `assign` with each group's index and canonical codeword: shorter codewords come first, and
/// among equally long ones the earlier group.
pub fn assign_codewords(
    lengths: &[Option<u32>],
    groups: &[Group],
    mut assign: impl FnMut(usize, Codeword),
) {
    let mut order: Vec<(u32, usize)> = lengths
        .iter()
        .zip(0..)
        .filter_map(|(&len, index)| Some((len?, index)))
        .collect();
    order.sort_unstable();
    let mut next = 0_u32;
    for (len, index) in order {
        let bits = next.reverse_bits() >> (u32::BITS - MAX_BITS);
        assign(
            index,
            Codeword {
                bits,
                len,
                group: groups[index],
            },
        );
        next += 1 << (MAX_BITS - len);
    }
}

/// What a decoder's table holds for the bits that start with one codeword.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub struct DecodeEntry<T> {
    /// The first rank or integer of the codeword's group.
    pub start: T,
    /// The length of the codeword, and of that and the position together.
    pub len: u8,
    pub len_with_position: u8,
}

impl<T: Letter> DecodeEntry<T> {
    /// For a codeword of `len` bits whose `group` starts at a value that fits `T`.
    pub fn new(group: Group, len: u32) -> Self {
        Self {
            start: T::narrow(group.start),
            len: len as u8,
            len_with_position: (len + group.width) as u8,
        }
    }

    /// The rank or integer that `bits` start with.
    #[inline(always)]
    pub fn value_in(self, bits: u64) -> u32 {
        let position = (bits & ((1 << self.len_with_position) - 1)) >> self.len;
        self.start.into() + position as u32
    }

    /// Enters `codeword` in `table`, at every index whose low bits it is.
    pub fn enter(table: &mut [Self], Codeword { bits, len, group }: Codeword) {
        let slots = table[bits as usize..].iter_mut().step_by(1 << len);
        slots.for_each(|slot| *slot = Self::new(group, len));
    }
}

/// The decoder's side of a code: an entry for every pattern of as many bits as the longest word.
pub struct DecodeTable(Vec<DecodeEntry<u32>>);

impl DecodeTable {
    pub fn read(input: &mut Input, groups: &[Group]) -> Result<Self, Corrupt> {
        let used = input.number(groups.len(), "a Huffman code has too many groups")?;
        let lengths: Vec<_> = read_nibbles(input, used)?
            .map(|stored| stored.checked_sub(1))
            .collect();
        ensure(
            is_complete(&lengths, MAX_BITS),
            "a Huffman code is not complete",
        )?;
        let longest = lengths.iter().flatten().max().unwrap_or(&0);
        let mut entries = vec![DecodeEntry::default(); 1 << longest];
        assign_codewords(&lengths, groups, |_, codeword| {
            DecodeEntry::enter(&mut entries, codeword)
        });
        Ok(Self(entries))
    }

    /// Fills `values` with what `value_of` makes of each coded rank.
    #[inline(always)]
    pub fn read_values<V>(
        &self,
        input: &mut Input,
        values: &mut [V],
        value_of: impl Fn(u32) -> Result<V, Corrupt>,
    ) -> Result<(), Corrupt> {
        let mut readers = [BitReader::new(&[]); STREAMS];
        for reader in &mut readers {
            *reader = BitReader::new(input.section()?);
        }
        let entries = &self.0[..];
        assert!(!entries.is_empty(), "a table has 2^n entries");
        let next = |reader: &mut BitReader| {
            let bits = reader.peek();
            let entry = entries[bits as usize & (entries.len() - 1)];
            reader.skip(entry.len_with_position.into());
            value_of(entry.value_in(bits))
        };
        let share = values.len().div_ceil(STREAMS);
        let mut parts = values.chunks_mut(share.max(1));
        let mut parts: [&mut [V]; STREAMS] =
            std::array::from_fn(|_| parts.next().unwrap_or_default());
        let common = parts[STREAMS - 1].len();
        let [a, b, c, d] = parts.each_mut().map(|part| &mut part[..common]);
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            *a = next(&mut readers[0])?;
            *b = next(&mut readers[1])?;
            *c = next(&mut readers[2])?;
            *d = next(&mut readers[3])?;
        }
        for (part, mut reader) in parts.into_iter().zip(readers) {
            for value in &mut part[common..] {
                *value = next(&mut reader)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_introductions_code_averages_1_875_bits() {
        let lengths = code_lengths(&[1, 1, 2, 4, 8]);
        assert_eq!(lengths, [4, 4, 3, 2, 1].map(Some));
    }

    #[test]
    fn steep_counts_give_a_complete_code_within_the_limit() {
        for groups in [1, 2, 30, 5000, 1 << MAX_BITS] {
            let counts: Vec<u32> = (0..groups)
                .map(|group| 1 + (1_u32 << 30).unbounded_shr(group))
                .collect();
            let lengths = code_lengths(&counts);
            let filled: u32 = lengths
                .iter()
                .map(|len| 1 << (MAX_BITS - len.unwrap()))
                .sum();
            assert_eq!(filled, 1 << MAX_BITS);
        }
    }

    #[test]
    fn an_incomplete_or_overfull_code_is_refused() {
        let groups = [Group::default(); 4];
        for description in [&[0][..], &[2, 0x32], &[3, 0x22, 0x02]] {
            let refusal = DecodeTable::read(&mut Input(description), &groups).err();
            assert_eq!(refusal, Some(Corrupt("a Huffman code is not complete")));
        }
    }
}
