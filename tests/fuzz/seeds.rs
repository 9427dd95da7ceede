//! Valid inputs for each target to start from.

use gz_like::{Alphabet, Method, Options};

use crate::common::data::{
    CYRILLIC, big_endian, little_endian, log_lines, noise, prose, repeated, sentences, sparse,
};
use crate::common::layout::Layout;
use crate::common::live::{Flushed, lines_of, segments_of};
use crate::common::messages::{dictionary_of, message};
use crate::common::records::{SYNTAXES, counters, machine_code, records, table};
use crate::common::{ALPHABETS, METHODS, small_blocks};
use crate::forge::Block;
use crate::targets::{DICTIONARY, FILTERED, RECORDS, Target, options};

pub fn seeds(target: Target) -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (index, original) in (0_u8..).zip(originals(target)) {
        seeds.extend((0..5).filter_map(|variant| seed(target, &original, index, variant)));
    }
    if let Target::Decoder(method) = target {
        let long = payload(&sparse(1_100_000), [0, 3], method, Alphabet::Bytes);
        seeds.extend(long.map(|(_, bytes)| bytes));
    }
    if let Target::Container = target {
        let logs = [300, 5000].map(|len| lines_of(&log_lines(7, len), 2));
        seeds.extend(logs.map(|pieces| Flushed::new(&pieces, &small_blocks()).archive));
    }
    seeds
}

fn seed(target: Target, original: &[u8], index: u8, variant: u8) -> Option<Vec<u8>> {
    let choice = [index * variant % 8, index + variant];
    let (method, alphabet) = (
        METHODS[usize::from(variant)],
        ALPHABETS[usize::from(variant)],
    );
    let number = usize::from(5 * index + variant);
    match target {
        Target::Container => {
            let options = if number % 6 == 0 {
                small_blocks().dictionary(&DICTIONARY)
            } else {
                small_blocks().method(method)
            };
            let archive =
                gz_like::compress(&original[..original.len().min(9000)], &options).unwrap();
            Some([&archive[..], &[0; 3], &archive].concat())
        }
        Target::Decoder(method) => payload(original, choice, method, alphabet)
            .filter(|(kind, _)| *kind < FILTERED)
            .map(|(_, bytes)| bytes),
        Target::Layer(bit) => {
            let alphabet = if bit == RECORDS {
                Alphabet::Records
            } else {
                Alphabet::Auto
            };
            let (kind, bytes) = payload(original, choice, method, alphabet)?;
            (kind & bit != 0).then(|| [&[kind][..], &bytes].concat())
        }
        Target::Trained => {
            let original = message(100 + number);
            let archive =
                gz_like::compress(&original, &Options::new().dictionary(&DICTIONARY)).unwrap();
            let length = (original.len() as u16).to_le_bytes();
            Some([&length[..], &Block::of(&archive).payload].concat())
        }
        Target::Dictionary => {
            let mut file = dictionary_of(number..2 * number + 8, 4096)
                .as_bytes()
                .to_vec();
            file.truncate(file.len() - 4);
            Some(file)
        }
        Target::RoundTrip => Some(
            [
                &choice[..],
                &[10 * ((variant + index) % 7) + (index + 2 * variant) % 10],
                original,
            ]
            .concat(),
        ),
        Target::RecordLayouts => {
            // With so few columns, 1,280 fields are more than one batch.
            let recipe = [number as u8, variant % 4, 0, 1 + 4 * (index % 2)];
            let change = noise(number as u64, 3 * (number % 2));
            Some([&recipe[..], &noise(number as u64, 8), &change].concat())
        }
        Target::Live => {
            let original = &original[..original.len().min(1500)];
            let mut bytes = Vec::new();
            for segment in segments_of(original, 1 + 40 * usize::from(variant)) {
                bytes.push(segment.payload.len() as u8);
                bytes.extend((segment.length as u16).to_le_bytes());
                bytes.extend(segment.payload);
            }
            Some(bytes)
        }
        Target::Flushes => {
            (variant < 3).then(|| [&choice, &original[..original.len().min(14_000)]].concat())
        }
        Target::RecordParsers => Some([&[variant], &original[usize::from(variant)..]].concat()),
    }
}

/// The kind of the block, and the input that a decoder's target takes for it. `None` unless
/// `original` makes one coded block.
fn payload(
    original: &[u8],
    choice: [u8; 2],
    method: Method,
    alphabet: Alphabet,
) -> Option<(u8, Vec<u8>)> {
    let options = options(choice, method == Method::Huffman)
        .method(method)
        .alphabet(alphabet);
    let archive = gz_like::compress(original, &options).unwrap();
    let block = (Layout::of(&archive).blocks.len() == 1).then(|| Block::of(&archive))?;
    let length = (original.len() as u32).to_le_bytes();
    (block.kind != 0).then(|| (block.kind, [&choice, &length[..3], &block.payload].concat()))
}

fn originals(target: Target) -> Vec<Vec<u8>> {
    let russian = sentences(1, 700, CYRILLIC);
    match target {
        Target::Layer(FILTERED) => [1500, 1600, 2000]
            .into_iter()
            .flat_map(|count| {
                [
                    machine_code(false, count),
                    machine_code(true, count),
                    counters(3 * count),
                ]
            })
            .collect(),
        Target::Layer(_) | Target::RecordParsers | Target::RecordLayouts => {
            let wide = little_endian(table(1, 30, ";", str::to_owned).encode_utf16());
            SYNTAXES
                .iter()
                .map(|&syntax| records(syntax, 1, 45))
                .chain([wide])
                .collect()
        }
        _ => vec![
            prose(2, 400),
            little_endian(russian.encode_utf16()),
            [big_endian(russian.encode_utf16()), vec![7]].concat(),
            russian.into_bytes(),
            log_lines(3, 9000),
            prose(4, 12_000),
            prose(4, 40_000),
            repeated(&prose(5, 300), 40_000),
            [noise(6, 100), vec![0; 3000], noise(6, 100)].concat(),
            repeated(b"\xba\xec\xc2\xa5 \xc3\xce\xb5\xc4\n", 700),
        ],
    }
}
