//! The fuzz targets. Each takes any bytes and panics if gz-like misbehaves on them.

use std::io::{Cursor, Read, sink};

use gz_like::coder::{Delta, GroupSizes};
use gz_like::{Decoder, Method, Options, Pipeline};

use crate::common::data::{
    CYRILLIC, big_endian, little_endian, log_lines, noise, prose, repeated, sentences,
};
use crate::common::layout::{END, Layout, MARKER, header, sealed, varint};
use crate::common::{ALPHABETS, METHODS, method_number};

#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// The bytes are a file, for every reader there is.
    Container,
    /// Two bytes choose a coding, three state a length, and the rest is a payload.
    Decoder(Method),
    /// Two bytes choose a coding and one a level and an alphabet; the rest is an original.
    RoundTrip,
}

pub const TARGETS: [(&str, Target); 7] = [
    ("container", Target::Container),
    ("plain", Target::Decoder(Method::Plain)),
    ("huffman", Target::Decoder(Method::Huffman)),
    ("stream", Target::Decoder(Method::Stream)),
    ("sort", Target::Decoder(Method::Sort)),
    ("mix", Target::Decoder(Method::Mix)),
    ("round-trip", Target::RoundTrip),
];

/// Larger blocks reach no other code, and slow the search down.
const LONGEST_BLOCK: u32 = 1 << 18;

struct Coding {
    delta: u32,
    any_sizes: bool,
    window: u32,
}

impl Coding {
    fn new([first, second]: [u8; 2]) -> Self {
        Self {
            delta: [160_000, 1_000_000, 20_000, 1000][usize::from(first % 4)],
            any_sizes: first & 4 != 0,
            window: [1 << 15, 16, 300, 1 << 20][usize::from(second % 4)],
        }
    }

    /// `huffman` refuses the options that it has no use for.
    fn options(&self, is_huffman: bool) -> Options {
        let options = Options::new().delta(Delta::new(f64::from(self.delta) / 1e6).unwrap());
        match (is_huffman, self.any_sizes) {
            (true, _) => options,
            (false, true) => options.window(self.window).group_sizes(GroupSizes::Any),
            (false, false) => options.window(self.window),
        }
    }
}

impl Target {
    pub fn run(self, bytes: &[u8]) {
        match (self, bytes) {
            (Self::Container, _) => read_in_every_way(bytes),
            (Self::Decoder(method), &[a, b, low, middle, high, ref payload @ ..]) => {
                let len = u32::from_le_bytes([low, middle, high, 0]) % LONGEST_BLOCK;
                let archive = archive_around(payload, len, method, &Coding::new([a, b]));
                if let Ok(original) = gz_like::decompress(&archive) {
                    assert_eq!(original.len(), len as usize);
                }
            }
            (Self::RoundTrip, &[a, b, choice, ref original @ ..]) => {
                let level = choice % 10;
                let options = Coding::new([a, b]).options(matches!(level, 1..=3));
                let options = if level == 0 {
                    options.method(Method::Plain)
                } else {
                    options.level(level)
                };
                let options =
                    options.alphabet(ALPHABETS[usize::from(choice / 10) % ALPHABETS.len()]);
                let archive = gz_like::compress(original, &options).unwrap();
                assert!(gz_like::decompress(&archive).unwrap() == original);
            }
            _ => {}
        }
    }

    /// Valid inputs to start from.
    pub fn seeds(self) -> Vec<Vec<u8>> {
        let mut seeds = Vec::new();
        for (index, original) in (0_u8..).zip(originals()) {
            for variant in 0..5_u8 {
                let (choice, alphabet) = (
                    [index * variant % 8, index + variant],
                    ALPHABETS[usize::from(variant)],
                );
                seeds.extend(match self {
                    Self::Container => {
                        let options = Options::new()
                            .method(METHODS[usize::from(variant)])
                            .block_size(4096);
                        let archive =
                            gz_like::compress(&original[..original.len().min(9000)], &options)
                                .unwrap();
                        Some([&archive[..], &[0; 3], &archive].concat())
                    }
                    Self::Decoder(method) => {
                        let options = Coding::new(choice).options(method == Method::Huffman);
                        let archive = gz_like::compress(
                            &original,
                            &options.method(method).alphabet(alphabet),
                        )
                        .unwrap();
                        let payload = &archive[Layout::of(&archive).blocks[0].payload.clone()];
                        let len = (original.len() as u32).to_le_bytes();
                        (payload.len() < original.len())
                            .then(|| [&choice, &len[..3], payload].concat())
                    }
                    Self::RoundTrip => Some(
                        [
                            &choice[..],
                            &[10 * variant + (index + 2 * variant) % 10],
                            &original,
                        ]
                        .concat(),
                    ),
                });
            }
        }
        seeds
    }
}

fn originals() -> [Vec<u8>; 9] {
    let russian = sentences(1, 700, CYRILLIC);
    [
        prose(2, 400),
        little_endian(russian.encode_utf16()),
        [big_endian(russian.encode_utf16()), vec![7]].concat(),
        russian.into_bytes(),
        log_lines(3, 9000),
        prose(4, 14_000),
        repeated(&prose(5, 300), 40_000),
        [noise(6, 100), vec![0; 3000], noise(6, 100)].concat(),
        repeated(b"\xba\xec\xc2\xa5 \xc3\xce\xb5\xc4\n", 700),
    ]
}

fn read_in_every_way(file: &[u8]) {
    // Forged sizes are the limit's to refuse.
    let pipeline = Pipeline::new().threads(1).memory(24 << 20);
    let listing = gz_like::list(Cursor::new(file));
    let mut original = Vec::new();
    if pipeline.decompress(file, &mut original).is_ok() {
        listing.unwrap();
        let mut streamed = Vec::new();
        Decoder::new(file).read_to_end(&mut streamed).unwrap();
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

/// One block with `payload`. Its checksums are wrong, which only a fuzzing build overlooks.
fn archive_around(payload: &[u8], len: u32, method: Method, coding: &Coding) -> Vec<u8> {
    let header = header(1, coding.any_sizes.into(), coding.delta, coding.window);
    let number = method_number(method);
    let (len, payload_len) = (varint(len.into()), varint(payload.len() as u64));
    let block = sealed(&[
        &MARKER,
        &[0x80 | number, 0],
        &len,
        &payload_len,
        &[0; 4],
        &header[5..12],
    ]);
    [
        &header,
        &block,
        payload,
        &sealed(&[&MARKER, &[END], &len, &[0; 4]]),
    ]
    .concat()
}
