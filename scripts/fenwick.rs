//! The grouped arithmetic code beside the paper's rival: a Fenwick tree over the whole alphabet,
//! with the same window, pseudo-counts and range coder.
//!
//! `cargo bench --bench fenwick [-- FILE]` prints a table for generated letters, and for the
//! 16-bit units of FILE.

#[path = "../src/bits/range.rs"]
mod range;
#[path = "../src/bits/unaligned.rs"]
mod unaligned;

use std::hint::select_unpredictable;
use std::time::Instant;

use gz_like::coder::{ArithmeticCode, Delta, GroupSizes, Grouping};
use range::{RangeDecoder, RangeEncoder, SteadyTotal, Total};

const WINDOW: usize = 1 << 15;
const LETTERS: usize = 2_000_000;
const ROUNDS: usize = 11;

/// Every letter weighs 1, plus `unit` for each time that it is in the window.
struct Tree {
    /// From index 1 on, the weight of as many letters as the index's lowest set bit says.
    sums: Vec<u32>,
    weights: Vec<u32>,
    unit: u32,
    total: SteadyTotal,
}

impl Tree {
    /// `size` is a power of two.
    fn new(size: usize) -> Self {
        let pseudo_total = (WINDOW / 64).min(size / 4);
        Self {
            sums: (0..size as u32)
                .map(|index| index & index.wrapping_neg())
                .collect(),
            weights: vec![1; size],
            unit: (size / pseudo_total) as u32,
            total: SteadyTotal::new(size as u32),
        }
    }

    fn weight_before(&self, mut letter: usize) -> u32 {
        let mut sum = 0;
        while letter > 0 {
            sum += self.sums[letter];
            letter &= letter - 1;
        }
        sum
    }

    /// The letter that owns `target`, and the weight before it, by a descent without branches.
    fn find(&self, target: u32) -> (usize, u32) {
        let (mut letter, mut rest) = (0, target);
        let mut step = self.sums.len() / 2;
        while step > 0 {
            let sum = self.sums[letter + step];
            letter = select_unpredictable(sum <= rest, letter + step, letter);
            rest = select_unpredictable(sum <= rest, rest.wrapping_sub(sum), rest);
            step /= 2;
        }
        (letter, target - rest)
    }

    fn add(&mut self, letter: u32, amount: u32) {
        let mut index = letter as usize;
        self.weights[index] = self.weights[index].wrapping_add(amount);
        index += 1;
        while let Some(sum) = self.sums.get_mut(index) {
            *sum = sum.wrapping_add(amount);
            index += index & index.wrapping_neg();
        }
    }

    fn slide(&mut self, letters: &[u32], at: usize) {
        self.add(letters[at], self.unit);
        if at >= WINDOW {
            self.add(letters[at - WINDOW], self.unit.wrapping_neg());
        } else {
            self.total = SteadyTotal::new(self.total.value() + self.unit);
        }
    }
}

fn encode_by_tree(letters: &[u32], size: usize) -> Vec<u8> {
    let (mut tree, mut coder) = (Tree::new(size), RangeEncoder::default());
    for (at, &letter) in letters.iter().enumerate() {
        coder.encode(
            tree.weight_before(letter as usize),
            tree.weights[letter as usize],
            tree.total,
        );
        tree.slide(letters, at);
    }
    coder.finish()
}

fn decode_by_tree(bytes: &[u8], len: usize, size: usize) -> Vec<u32> {
    let (mut tree, mut coder) = (Tree::new(size), RangeDecoder::new(bytes));
    let mut letters = vec![0; len];
    for at in 0..len {
        let (letter, before) = tree.find(coder.target(tree.total));
        coder.consume(before, tree.weights[letter]);
        letters[at] = letter as u32;
        tree.slide(&letters, at);
    }
    letters
}

/// Letters by Zipf's law with an exponent of 1.2, scattered over the alphabet.
fn zipf_letters(size: usize) -> Vec<u32> {
    const EXCESS: f64 = 0.2;
    let mut state = 1_u64;
    let mut letter = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let uniform = (state >> 11) as f64 / (1_u64 << 53) as f64;
        let rank = (1.0 - uniform * (1.0 - (size as f64).powf(-EXCESS))).powf(-1.0 / EXCESS);
        (rank as u32).wrapping_mul(0x9e37_79b1) % size as u32
    };
    (0..LETTERS).map(|_| letter()).collect()
}

/// One coder's size, and its best times in nanoseconds a letter.
struct Row {
    name: String,
    code: Option<ArithmeticCode>,
    bits: f64,
    times: [f64; 2],
}

impl Row {
    fn new(name: String, code: Option<ArithmeticCode>) -> Self {
        Self {
            name,
            code,
            bits: 0.0,
            times: [f64::INFINITY; 2],
        }
    }

    fn measure(&mut self, letters: &[u32], size: usize) {
        let start = Instant::now();
        let bytes = match &self.code {
            Some(code) => code.encode(letters).expect("the letters fit the alphabet"),
            None => encode_by_tree(letters, size),
        };
        let middle = Instant::now();
        let decoded = match &self.code {
            Some(code) => code
                .decode(&bytes, letters.len())
                .expect("the code is sound"),
            None => decode_by_tree(&bytes, letters.len(), size),
        };
        for (best, time) in self
            .times
            .iter_mut()
            .zip([middle - start, middle.elapsed()])
        {
            *best = best.min(time.as_nanos() as f64 / letters.len() as f64);
        }
        assert!(decoded == letters, "{} does not round-trip", self.name);
        self.bits = 8.0 * bytes.len() as f64 / letters.len() as f64;
    }
}

fn compare(source: &str, letters: &[u32], size: usize) {
    let mut rows = vec![Row::new("Fenwick tree".into(), None)];
    for bits in [0.16, 0.01] {
        let delta = Delta::new(bits).expect("δ is in range");
        let grouping = Grouping::fewest(size as u32, delta, GroupSizes::PowersOfTwo)
            .expect("the size is in range");
        let name = format!("δ = {delta}, {} groups", grouping.sizes().len());
        rows.push(Row::new(
            name,
            Some(ArithmeticCode::new(&grouping, WINDOW as u32).expect("the window is in range")),
        ));
    }
    // In turns, so that a noisy machine slows all alike.
    for _ in 0..ROUNDS {
        rows.iter_mut().for_each(|row| row.measure(letters, size));
    }
    let tree = rows[0].times;
    for Row {
        name,
        bits,
        times: [encode, decode],
        ..
    } in rows
    {
        let gains = [tree[0] / encode, tree[1] / decode];
        println!(
            "| {source} | {name} | {bits:.3} | {encode:.1} ({:.1}×) | {decode:.1} ({:.1}×) |",
            gains[0], gains[1]
        );
    }
}

fn main() -> std::io::Result<()> {
    println!(
        "| letters | coder | bits a letter | encode, ns | decode, ns |\n|---|---|--:|--:|--:|"
    );
    for bits in [8, 16, 20] {
        compare(
            &format!("Zipf, N = 2^{bits}"),
            &zipf_letters(1 << bits),
            1 << bits,
        );
    }
    for path in std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
    {
        let unit = |&pair: &[u8; 2]| u32::from(u16::from_le_bytes(pair));
        let units: Vec<u32> = std::fs::read(&path)?
            .as_chunks()
            .0
            .iter()
            .map(unit)
            .collect();
        compare(path.rsplit('/').next().unwrap_or(&path), &units, 1 << 16);
    }
    Ok(())
}
