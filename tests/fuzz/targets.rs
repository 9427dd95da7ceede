//! The fuzz targets. Each takes any bytes and panics if gz-like misbehaves on them.

use std::io::{Cursor, Read, sink};
use std::sync::LazyLock;

use gz_like::coder::{Delta, GroupSizes};
use gz_like::{Alphabet, Decoder, Dictionary, Method, Options, Pipeline};

use crate::common::ALPHABETS;
use crate::common::live::{Flushed, Segment, live_archive};
use crate::common::messages::{dictionary_of, message};
use crate::common::testing::Random;
use crate::forge::{Block, trained_archive};
use crate::layouts::{DEPENDENCIES, Recipe, SKELETONS};
use crate::reference::live::LiveState;
use crate::reference::{Coding, trained};

#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// The bytes are a file, for every reader there is.
    Container,
    /// Two bytes choose a coding, three state a length, and the rest is a payload.
    Decoder(Method),
    /// The same after a byte that chooses the method, for a block with this bit of the kind.
    Layer(u8),
    /// Two bytes state a length, and the rest is the payload of a trained block.
    Trained,
    /// The bytes are a dictionary's file, without its checksum.
    Dictionary,
    /// Two bytes choose a coding and one a level and an alphabet; the rest is an original.
    RoundTrip,
    /// A byte chooses a level, and the rest is an original that must be taken as records.
    RecordParsers,
    /// Twelve bytes are the recipe of a valid block of records. Each three bytes after them change one
    /// byte of its payload.
    RecordLayouts,
    /// The segments of a live block: for each, a byte that states its payload's length, two that state
    /// its own, and the payload.
    Live,
    /// A byte chooses a level, and one seeds the places of the flushes; the rest is an original.
    Flushes,
}

pub const FILTERED: u8 = 0x08;
pub const RECORDS: u8 = 0x40;

pub const TARGETS: [(&str, Target); 15] = [
    ("container", Target::Container),
    ("plain", Target::Decoder(Method::Plain)),
    ("huffman", Target::Decoder(Method::Huffman)),
    ("stream", Target::Decoder(Method::Stream)),
    ("sort", Target::Decoder(Method::Sort)),
    ("mix", Target::Decoder(Method::Mix)),
    ("filters", Target::Layer(FILTERED)),
    ("records", Target::Layer(RECORDS)),
    ("trained", Target::Trained),
    ("dictionary", Target::Dictionary),
    ("round-trip", Target::RoundTrip),
    ("record-parsers", Target::RecordParsers),
    ("record-layouts", Target::RecordLayouts),
    ("live", Target::Live),
    ("flushes", Target::Flushes),
];

/// This fills the longest window, and makes the Burrows-Wheeler transform widen its stride.
const LONGEST_BLOCK: u32 = 5 << 18;
/// The reference decoder is too slow for longer blocks.
const LONGEST_COMPARED: usize = 12 << 10;

pub static DICTIONARY: LazyLock<Dictionary> = LazyLock::new(|| dictionary_of(0..40, 4096));

fn coding([first, second]: [u8; 2]) -> Coding {
    Coding {
        delta: [160_000, 1_000_000, 20_000, 1000][usize::from(first % 4)],
        flags: first >> 2 & 1,
        window: [1 << 15, 16, 300, 1 << 20][usize::from(second % 4)],
    }
}

/// `huffman` refuses the options that it has no use for.
pub fn options(choice: [u8; 2], is_huffman: bool) -> Options {
    let coding = coding(choice);
    let options = Options::new().delta(Delta::new(coding.delta as f64 / 1e6).unwrap());
    match (is_huffman, coding.any_sizes()) {
        (true, _) => options,
        (false, true) => options
            .window(coding.window as u32)
            .group_sizes(GroupSizes::Any),
        (false, false) => options.window(coding.window as u32),
    }
}

impl Target {
    pub fn run(self, bytes: &[u8]) {
        match (self, bytes) {
            (Self::Container, _) => read_in_every_way(bytes),
            (Self::Decoder(method), _) => {
                decode_both_ways(crate::common::method_number(method), bytes)
            }
            (Self::Layer(bit), &[method, ref rest @ ..]) => {
                decode_both_ways(bit | (method % 8).max(1), rest)
            }
            (Self::Trained, &[low, high, ref payload @ ..]) => {
                decode_trained(u16::from_le_bytes([low, high]).into(), payload)
            }
            (Self::Dictionary, _) => {
                let file = [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat();
                if let Ok(dictionary) = Dictionary::new(&file) {
                    let original = [&message(1), &bytes[..bytes.len().min(300)]].concat();
                    round_trip(
                        &original,
                        &Options::new().dictionary(&dictionary),
                        &dictionary,
                    );
                }
            }
            (Self::RoundTrip, &[a, b, choice, ref original @ ..]) => {
                let level = choice % 10;
                let options = options([a, b], matches!(level, 1..=3));
                let options = if level == 0 {
                    options.method(Method::Plain)
                } else {
                    options.level(level)
                };
                let options = match ALPHABETS.get(usize::from(choice / 10) % 7) {
                    Some(&alphabet) => options.alphabet(alphabet),
                    None if level > 0 => options.dictionary(&DICTIONARY),
                    None => options,
                };
                round_trip(original, &options, &DICTIONARY);
            }
            (Self::RecordParsers, &[choice, ref original @ ..]) => {
                let options = Options::new().level([1, 6, 6, 7][usize::from(choice % 4)]);
                round_trip(original, &options.alphabet(Alphabet::Records), &DICTIONARY);
            }
            (Self::RecordLayouts, _) => decode_layout(bytes),
            (Self::Live, _) => decode_live(bytes),
            (Self::Flushes, &[level, seed, ref original @ ..]) => {
                let (mut rest, mut pieces, mut random) =
                    (original, Vec::new(), Random(seed.into()));
                while !rest.is_empty() {
                    let (piece, later) = rest.split_at(rest.len().min(random.skewed(6000)));
                    pieces.push(piece.to_vec());
                    rest = later;
                }
                let options = Options::new().level(1 + level % 6).block_size(12 << 10);
                let archive = Flushed::new(&pieces, &options).archive;
                assert!(decompress(&archive, &DICTIONARY).unwrap() == original);
                read_in_every_way(&archive);
            }
            _ => {}
        }
    }
}

fn decompress(archive: &[u8], dictionary: &Dictionary) -> Option<Vec<u8>> {
    let (pipeline, mut original) = (
        Pipeline::new().threads(1).dictionary(dictionary),
        Vec::new(),
    );
    pipeline
        .decompress(archive, &mut original)
        .ok()
        .map(|_| original)
}

fn round_trip(original: &[u8], options: &Options, dictionary: &Dictionary) {
    let archive = gz_like::compress(original, options).unwrap();
    assert!(decompress(&archive, dictionary).unwrap() == original);
}

/// If the reference gives no original, the archive gets a wrong checksum. A fuzzing build ignores
/// checksums, so there the product must refuse the payload itself.
fn decode_both_ways(kind: u8, bytes: &[u8]) {
    let &[a, b, low, middle, high, ref payload @ ..] = bytes else {
        return;
    };
    let length = (u32::from_le_bytes([low, middle, high, 0]) % LONGEST_BLOCK) as usize;
    let block = Block {
        kind,
        coding: coding([a, b]),
        length,
        payload: payload.to_vec(),
    };
    let is_compared = (payload.len() + 1..=LONGEST_COMPARED).contains(&length);
    let wanted = is_compared.then(|| block.decode().ok()).flatten();
    let found = decompress(
        &block.archive(wanted.as_deref().unwrap_or(&[])),
        &DICTIONARY,
    );
    assert!(!is_compared || found == wanted);
}

/// Both decoders must give the same bytes for a block of records, or both refuse it.
fn decode_layout(bytes: &[u8]) {
    let Some((&[style, columns, low, high, seed @ ..], changes)) = bytes.split_first_chunk::<12>()
    else {
        return;
    };
    let recipe = Recipe {
        skeleton: SKELETONS[usize::from(style % 3)],
        dependencies: DEPENDENCIES[usize::from(style / 3 % 3)],
        columns: 1 + usize::from(columns % 40),
        fields: usize::from(u16::from_le_bytes([low, high]) % 10_000),
        seed: u64::from_le_bytes(seed),
    };
    let Some((mut block, original)) = recipe.block() else {
        return;
    };
    let mut wanted = Some(original);
    if let (changes @ [_, ..], _) = changes.as_chunks() {
        for &[low, high, byte] in changes {
            let at = usize::from(u16::from_le_bytes([low, high])) % block.payload.len();
            block.payload[at] = byte;
        }
        wanted = block.decode().ok();
    }
    let archive = block.archive(wanted.as_deref().unwrap_or(&[]));
    assert!(decompress(&archive, &DICTIONARY) == wanted, "{recipe:?}");
}

fn decode_trained(length: usize, payload: &[u8]) {
    static REFERENCE: LazyLock<trained::Dictionary> =
        LazyLock::new(|| trained::Dictionary::read(DICTIONARY.as_bytes()).unwrap());
    if payload.len() < length {
        let wanted = trained::decode(payload, &REFERENCE, length).ok();
        let archive = trained_archive(
            payload,
            length,
            DICTIONARY.checksum(),
            wanted.as_deref().unwrap_or(&[]),
        );
        assert!(decompress(&archive, &DICTIONARY) == wanted);
    }
}

/// The product must give all segments up to the first that the reference refuses, and no more.
fn decode_live(mut bytes: &[u8]) {
    let (mut state, mut segments) = (LiveState::new(), Vec::new());
    let (mut wanted, mut checksum, mut is_sound) = (Vec::new(), crc32fast::Hasher::new(), true);
    while is_sound
        && wanted.len() < 1 << 16
        && let &[payload_length @ 1..=255, low, high, ref rest @ ..] = bytes
        && let Some((payload, later)) = rest.split_at_checked(payload_length.into())
    {
        let length = usize::from(u16::from_le_bytes([low, high]));
        let decoded = state.segment(payload, length).ok();
        let decoded = decoded.filter(|_| length > 0 && payload.len() <= length + 16);
        is_sound = decoded.is_some();
        checksum.update(decoded.as_deref().unwrap_or(&[]));
        wanted.extend(decoded.unwrap_or_default());
        segments.push(Segment {
            length,
            checksum: checksum.clone().finalize(),
            payload: payload.to_vec(),
        });
        bytes = later;
    }
    let (archive, mut found) = (live_archive(1 << 20, (1 << 20) - 1, &segments), Vec::new());
    let outcome = Pipeline::new()
        .threads(1)
        .decompress(&archive[..], &mut found);
    assert!(found == wanted && outcome.is_ok() == (is_sound && !segments.is_empty()));
}

fn read_in_every_way(file: &[u8]) {
    // The memory limit keeps a forged size from being allocated.
    let pipeline = Pipeline::new()
        .threads(1)
        .memory(24 << 20)
        .dictionary(&DICTIONARY);
    let listing = gz_like::list(Cursor::new(file));
    let mut original = Vec::new();
    if pipeline.decompress(file, &mut original).is_ok() {
        listing.unwrap();
        let mut streamed = Vec::new();
        Decoder::new(file)
            .dictionary(&DICTIONARY)
            .read_to_end(&mut streamed)
            .unwrap();
        assert!(streamed == original);
        let (mut part, start) = (Vec::new(), original.len() / 2);
        pipeline
            .decompress_range(Cursor::new(file), &mut part, start as u64, u64::MAX)
            .unwrap();
        assert!(part == original[start..]);
    } else {
        let _ = pipeline.decompress_range(Cursor::new(file), sink(), 5000, 100);
    }
    let _ = pipeline.salvage(file, sink());
}
