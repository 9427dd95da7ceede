//! Finds the places in a dictionary's text that match a string, each for longer than the last.
//!
//! The places form a tree. A root is the first place with its four bytes. A child is the first that
//! follows its parent for some bytes and then goes on with another. Landmarks come first, so the
//! cheapest place of each length is met on the way to the longest.

use super::letters::{BYTE_CONTEXTS, FIRST_LANDMARK, FIRST_PAGE, page_bits};
use crate::bits::hash::stir;
use crate::bits::prefix::common_start;
use crate::bits::unaligned::padded;
use crate::machine::simd::prefetch;

pub const KEY_LEN: usize = 4;
/// Places that agree for longer are not told apart.
pub const DEEPEST: usize = 200;
const TAG_BITS: u32 = 8;

#[inline(always)]
pub fn root_key(bytes: &[u8], at: usize) -> u64 {
    u32::from_le_bytes(padded::<KEY_LEN>(bytes, at)).into()
}

/// A slot holds a place plus 1 above some bits of its key's hash, or 0.
struct Table(Vec<u32>);

impl Table {
    fn new(entries: usize) -> Self {
        Self(vec![0; 2 * entries + 1])
    }

    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        (((stir(0, key) >> 32) * self.0.len() as u64) >> 32) as usize
    }

    fn enter(&mut self, key: u64, place: usize) {
        if let Err((slot, tag)) = self.find(key) {
            self.0[slot] = (place as u32 + 1) << TAG_BITS | tag;
        }
    }

    /// The place for `key`, or else the slot for one, and the tag that goes into it.
    #[inline(always)]
    fn find(&self, key: u64) -> Result<usize, (usize, u32)> {
        let (mut slot, tag) = (
            self.home(key),
            (stir(0, key) >> 28) as u32 % (1 << TAG_BITS),
        );
        loop {
            match self.0[slot] {
                0 => return Err((slot, tag)),
                entry if entry % (1 << TAG_BITS) == tag => {
                    return Ok((entry >> TAG_BITS) as usize - 1);
                }
                _ => {
                    slot = if slot + 1 == self.0.len() {
                        0
                    } else {
                        slot + 1
                    }
                }
            }
        }
    }
}

pub struct Index {
    /// Of the roots, and of the children.
    tables: [Table; 2],
    /// For each place in the text, the letter that names it or its page.
    pub source_of_place: Vec<u16>,
    /// The bits of each byte in each context.
    pub byte_bits: Box<[[u8; 256]; BYTE_CONTEXTS]>,
}

impl Index {
    /// Of the text: 2 for its source, 16 in the first tables, up to 32 in the lists, and 12 at last.
    pub const MEMORY_FOR_A_BYTE: u64 = 62;

    pub fn of(text: &[u8], landmarks: &[u32], byte_bits: impl Fn(usize, usize) -> u8) -> Self {
        let bits = page_bits(text.len());
        let mut source_of_place: Vec<u16> = (0..text.len())
            .map(|place| (FIRST_PAGE + (place >> bits)) as u16)
            .collect();
        for (source, &place) in (FIRST_LANDMARK as u16..).zip(landmarks) {
            source_of_place[place as usize] = source;
        }
        let mut index = Self {
            tables: [(); 2].map(|()| Table::new(text.len())),
            source_of_place: Vec::new(),
            byte_bits: Box::new(std::array::from_fn(|context| {
                std::array::from_fn(|byte| byte_bits(context, byte))
            })),
        };
        let mut entered = [Vec::new(), Vec::new()];
        let others =
            (0..text.len()).filter(|&place| usize::from(source_of_place[place]) < FIRST_LANDMARK);
        for place in landmarks.iter().map(|&place| place as usize).chain(others) {
            let string = &text[place..text.len().min(place + DEEPEST)];
            if let Some((table, key)) = index.walk(text, string, |_, _| {}) {
                index.tables[table].enter(key, place);
                entered[table].push((key, place));
            }
        }
        // Tables that are no larger than they must be stay in the cache.
        let tables = entered.map(|entered| {
            let mut table = Table::new(entered.len() + entered.len() / 2);
            entered
                .into_iter()
                .for_each(|(key, place)| table.enter(key, place));
            table
        });
        Self {
            tables,
            source_of_place,
            ..index
        }
    }

    /// Starts to fetch what a walk from `at` needs first.
    #[inline(always)]
    pub fn expect(&self, bytes: &[u8], at: usize) {
        let roots = &self.tables[0];
        prefetch(&roots.0, roots.home(root_key(bytes, at)));
    }

    /// Gives `visit` each place and for how many bytes it matches. Tells the table and the key with
    /// which `string` would be entered, unless it has no need.
    #[inline(always)]
    pub fn walk(
        &self,
        text: &[u8],
        string: &[u8],
        mut visit: impl FnMut(usize, usize),
    ) -> Option<(usize, u64)> {
        let (mut key, mut table, mut longest) = (root_key(string, 0), 0, KEY_LEN - 1);
        while longest < string.len() {
            let Ok(place) = self.tables[table].find(key) else {
                return Some((table, key));
            };
            let len = common_start(&text[place..], string);
            // The tag has matched by chance.
            if len <= longest {
                return None;
            }
            visit(place, len);
            key = (place as u64) << 32 | (len as u64) << 8 | u64::from(*string.get(len)?);
            (table, longest) = (1, len);
        }
        None
    }
}
