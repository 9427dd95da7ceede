//! Inputs and options that lead the encoder to each method, alphabet and kind of grouping.

use gz_like::coder::{Delta, GroupSizes};
use gz_like::{Alphabet, Method, Options};

use crate::common::data::{CYRILLIC, big_endian, little_endian, prose, sentences, sparse};
use crate::common::method_number;
use crate::common::testing::Random;
use crate::reference::branches::Branch::{self, *};

fn method_name(method: Method) -> String {
    format!("{method:?}").to_lowercase()
}

pub fn delta(bits: f64) -> Delta {
    Delta::new(bits).unwrap()
}

pub fn bytes_by(method: Method) -> Options {
    Options::new().method(method).alphabet(Alphabet::Bytes)
}

#[derive(Clone)]
pub struct Sample {
    pub name: String,
    pub original: Vec<u8>,
    pub options: Options,
    /// The branches of the specification that decoding its archive must take.
    pub branches: Vec<Branch>,
}

impl Sample {
    pub fn archive(&self) -> Vec<u8> {
        gz_like::compress(&self.original, &self.options).expect(&self.name)
    }
}

/// A name, an option and a text for each alphabet, in the order of their numbers in the format.
fn alphabets(len: usize) -> [(&'static str, Alphabet, Vec<u8>); 8] {
    let russian = sentences(1, len, CYRILLIC);
    let chinese = sentences(2, len, &('\u{4e00}'..'\u{4e40}').collect::<String>());
    let odd = |bytes: Vec<u8>| [bytes, vec![b'!']].concat();
    let little = little_endian(russian.encode_utf16());
    let big = big_endian(russian.encode_utf16());
    let single_byte = russian.chars().map(|letter| match letter {
        'а'..='я' => (letter as u32 - 'а' as u32) as u8 + 0xe0,
        _ => letter as u8,
    });
    let double_byte = chinese.chars().flat_map(|letter| match letter as u8 {
        low if letter.is_ascii() => vec![low],
        low => vec![0xb0 + low % 8, 0xa1 + low],
    });
    let broken_utf8 = [russian.as_bytes(), b"\xff", "語😀".as_bytes()].concat();
    [
        ("bytes", Alphabet::Bytes, russian.clone().into_bytes()),
        ("units_le", Alphabet::Utf16Le, odd(little.clone())),
        ("units_be", Alphabet::Utf16Be, big.clone()),
        ("words_single", Alphabet::Words, single_byte.collect()),
        ("words_double", Alphabet::Words, double_byte.collect()),
        ("words_utf8", Alphabet::Words, broken_utf8),
        ("words_utf16le", Alphabet::Words, little),
        ("words_utf16be", Alphabet::Words, odd(big)),
    ]
}

/// A text of roughly `len` bytes for each alphabet and each kind of grouping that the method has.
pub fn every_pairing(method: Method, len: usize) -> Vec<Sample> {
    let mut samples = Vec::new();
    for (number, (alphabet_name, alphabet, original)) in (0..).zip(alphabets(len)) {
        for (grouping, sizes) in [("pow2", GroupSizes::PowersOfTwo), ("any", GroupSizes::Any)] {
            if method == Method::Huffman && sizes == GroupSizes::Any {
                continue;
            }
            let mut branches = vec![
                Branch::Method(method_number(method)),
                Branch::Alphabet(number),
            ];
            branches.extend((sizes == GroupSizes::Any).then_some(AnyGroupSizes));
            branches.extend(matches!(number, 1 | 7).then_some(OddByte));
            branches.extend((number >= 3).then_some(DroppedCharacters));
            branches.extend((number == 5).then_some(RawByteInUtf8));
            samples.push(Sample {
                name: format!("{}-{alphabet_name}-{grouping}", method_name(method)),
                original: original.clone(),
                options: Options::new()
                    .method(method)
                    .alphabet(alphabet)
                    .group_sizes(sizes),
                branches,
            });
        }
    }
    samples
}

/// Samples for the branches of a method that only unusual inputs or options reach.
pub fn special_cases(method: Method) -> Vec<Sample> {
    let bytes = bytes_by(method);
    let units = bytes.clone().alphabet(Alphabet::Utf16Le);
    let sample = |name: &str, original, options: &Options, branches: &[Branch]| Sample {
        name: format!("{}-{name}", method_name(method)),
        original,
        options: options.clone(),
        branches: [branches, &[Branch::Method(method_number(method))]].concat(),
    };
    let fine = bytes.clone().delta(delta(0.001));
    let mut coarse = bytes.clone().delta(delta(1.0));
    let mut of_coarse = vec![StatedCoding];
    if method != Method::Huffman {
        coarse = coarse.window(16);
        of_coarse.push(FullWindow);
    }
    let mut samples = vec![
        sample("bytes-pow2-fine", prose(1, 2000), &fine, &[StatedCoding]),
        sample("bytes-pow2-coarse", prose(2, 2000), &coarse, &of_coarse),
    ];
    if matches!(method, Method::Sort | Method::Mix) {
        let even_bytes: Vec<u8> = (0..2048)
            .map(|at| (at * (at / 256 * 2 + 1)) as u8)
            .collect();
        samples.extend([
            sample(
                "bytes-pow2-walks",
                sparse(70_000),
                &bytes,
                &[SeveralWalks, LongRun],
            ),
            sample(
                "bytes-pow2-unsorted",
                even_bytes.repeat(2),
                &bytes,
                &[Unsorted],
            ),
            sample(
                "bytes-pow2-repeats",
                prose(3, 300).repeat(400),
                &bytes,
                &[NewDistance],
            ),
            sample(
                "units_le-pow2-followers",
                cycling_units(20),
                &units,
                &[Followers],
            ),
            sample(
                "units_le-pow2-classes",
                scattered_units(3000, 1000),
                &units.clone().window(500),
                &[SeveralClasses, FullWindow],
            ),
        ]);
    }
    samples
}

/// Little-endian 16-bit letters with a skewed distribution but few matches.
pub fn scattered_units(count: usize, alphabet: usize) -> Vec<u8> {
    little_endian(Random(3).letters(count, alphabet))
}

/// `count` records, each of two random bytes and one of three strings, so each makes one match.
pub fn records(count: usize) -> Vec<u8> {
    let mut random = Random(4);
    let kinds = [(); 3].map(|()| random.bytes(9));
    let record = |_| [random.bytes(2), kinds[random.below(3)].clone()].concat();
    (0..count).flat_map(record).collect()
}

/// 16-bit letters with no long match, which sort into the same cycle of 100 letters over and over.
/// Each escape then predicts the next.
pub fn cycling_units(rounds: u16) -> Vec<u8> {
    let pairs = (0..rounds).flat_map(|round| (0..100).map(move |step| [step, 100 + round]));
    little_endian(pairs.flatten())
}
