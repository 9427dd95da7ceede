//! Kinds of input that have broken other compressors, for every method and alphabet.

use gz_like::Options;
use gz_like::coder::{Delta, GroupSizes};

use crate::common::data::{
    CYRILLIC, big_endian, little_endian, log_lines, noise, prose, repeated, sentences,
};
use crate::common::{BLOCK, small_blocks};
use crate::{ALPHABETS, METHODS, round_trip};

fn survives_with(options: &Options, name: &str, original: &[u8]) {
    for method in METHODS {
        for alphabet in ALPHABETS {
            round_trip(
                name,
                original,
                &options.clone().method(method).alphabet(alphabet),
            );
        }
    }
}

fn survives(name: &str, original: &[u8]) {
    survives_with(&Options::new(), name, original);
}

fn short_inputs() -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    (0..=300).flat_map(|len| {
        [
            ("one byte", vec![b'a'; len]),
            ("text", prose(1, len)),
            ("noise", noise(1, len)),
        ]
    })
}

#[test]
fn every_short_length() {
    for (name, original) in short_inputs() {
        survives(name, &original);
    }
}

#[test]
fn every_short_tail_after_a_full_block() {
    let block = repeated(b"a full block. ", BLOCK);
    // The test above tries each of these with every method and alphabet, so one pairing will do here.
    for (turn, (name, tail)) in short_inputs().enumerate() {
        let options = small_blocks()
            .method(METHODS[turn % 5])
            .alphabet(ALPHABETS[turn / 5 % ALPHABETS.len()]);
        round_trip(name, &[&block[..], &tail].concat(), &options);
    }
}

#[test]
fn noise_around_the_block_size() {
    for len in [BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK] {
        survives_with(&small_blocks(), "noise", &noise(2, len));
    }
}

#[test]
fn anything_on_or_across_a_block_edge() {
    let text = prose(3, BLOCK);
    let wide = little_endian(text.iter().map(|&byte| byte.into()));
    let pair = little_endian("😀".encode_utf16());
    for (name, filler, item) in [
        ("a match", &text, &text[100..160]),
        ("CR LF", &text, b"\r\n"),
        ("a character", &text, "😀".as_bytes()),
        ("a surrogate pair", &wide, &pair),
    ] {
        for before_edge in (0..item.len().min(4)).chain([item.len()]) {
            let original = [&filler[..BLOCK - before_edge], item, &filler[..500]].concat();
            survives_with(&small_blocks(), name, &original);
        }
    }
}

#[test]
fn broken_assumptions_about_text() {
    let text = String::from_utf8(prose(4, 10_000)).unwrap();
    let crlf = text.replace('\n', "\r\n");
    for bare in ["\n", "\r"] {
        survives(
            "a bare line end",
            format!("{crlf}x{bare}y{crlf}").as_bytes(),
        );
    }
    for spaces in [1, 2, 100] {
        survives("leading spaces", (" ".repeat(spaces) + &text).as_bytes());
    }
    let between = (0..=255).flat_map(|byte| [&b"the"[..], &[byte], b"and the and "].concat());
    survives("each byte between words", &between.collect::<Vec<_>>());
}

#[test]
fn a_word_of_a_megabyte() {
    let word: Vec<u8> = noise(5, 1 << 20)
        .iter()
        .map(|byte| b'a' + byte % 26)
        .collect();
    survives("a long word", &[b"a ", &word[..], b" b"].concat());
}

#[test]
fn word_counts_around_the_largest_alphabet() {
    let word = |number: u32| {
        let letter = |place| b'a' + (number / 26u32.pow(place) % 26) as u8;
        [b' ', letter(0), letter(1), letter(2), letter(3)]
    };
    // Twice over, since a word seen once does not enter the word list.
    let words = |count| {
        (0..count)
            .chain(0..count)
            .flat_map(word)
            .collect::<Vec<_>>()
    };
    survives("too many words", &words(70_000));
    for (count, method) in (65_534..).zip(METHODS) {
        let options = Options::new()
            .method(method)
            .alphabet(gz_like::Alphabet::Words);
        round_trip("just enough words", &words(count), &options);
    }
}

#[test]
fn broken_utf16() {
    let text: Vec<u16> = sentences(6, 6000, CYRILLIC).encode_utf16().collect();
    let (bom, opposite) = (&[0xfeff][..], &[0xfffe][..]);
    for (name, units) in [
        ("no BOM", text.clone()),
        ("a BOM", [bom, &text].concat()),
        ("a double BOM", [bom, bom, &text].concat()),
        ("the opposite BOM", [opposite, &text].concat()),
        ("a BOM in the middle", [&text, bom, &text].concat()),
        (
            "lone surrogates",
            [&[0xdc00][..], &text, &[0xd800], &text, &[0xd83d]].concat(),
        ),
        (
            "reversed surrogates",
            [&text[..], &[0xde00, 0xd83d], &text].concat(),
        ),
    ] {
        for bytes in [little_endian(units.clone()), big_endian(units)] {
            survives(name, &bytes);
            survives("an odd length", &bytes[..bytes.len() - 1]);
            survives("a shift by one byte", &bytes[1..]);
        }
    }
}

#[test]
fn all_units() {
    survives(
        "all units",
        &little_endian((0..=u16::MAX).chain(0..=u16::MAX)),
    );
}

#[test]
fn broken_utf8() {
    let text = sentences(7, 6000, CYRILLIC).into_bytes();
    let flaws: [&[u8]; 7] = [
        b"\xc0\xaf",
        b"\xe0\x80\xaf",
        b"\xed\xa0\x80",
        b"\xf4\x90\x80\x80",
        b"\xf0\x9f\x98",
        b"\xd0",
        b"\x80",
    ];
    for flaw in flaws {
        survives("broken UTF-8", &[flaw, &text, flaw, &text, flaw].concat());
    }
}

/// Inputs of `len` bytes that make a naive match finder or suffix sort take quadratic time.
pub fn hard_to_search(len: usize) -> [(&'static str, Vec<u8>); 6] {
    let (mut previous, mut fibonacci) = (b"b".to_vec(), b"a".to_vec());
    while fibonacci.len() < len {
        (fibonacci, previous) = ([&fibonacci[..], &previous].concat(), fibonacci);
    }
    fibonacci.truncate(len);
    [
        ("a Fibonacci string", fibonacci),
        ("zeros", vec![0; len]),
        ("abab", repeated(b"ab", len)),
        (
            "one line",
            repeated(b"the same line, again and again\n", len),
        ),
        ("noise twice", noise(8, len / 2).repeat(2)),
        ("UTF-16 spaces", repeated(b" \0", len)),
    ]
}

/// `work.rs` bounds the work on these.
#[test]
fn inputs_that_are_hard_to_search() {
    for (name, original) in hard_to_search(100_000) {
        survives(name, &original);
    }
}

#[test]
fn letter_counts_around_two_to_the_sixteenth() {
    for len in [(1 << 16) - 1, 1 << 16, (1 << 16) + 1, (1 << 17) + 2] {
        survives("log lines", &log_lines(9, len));
    }
}

#[test]
fn every_level() {
    let mixed = [prose(10, 70_000), noise(10, 70_000), log_lines(10, 70_000)].concat();
    for level in 1..=9 {
        round_trip("mixed content", &mixed, &Options::new().level(level));
    }
}

#[test]
fn the_extremes_of_every_parameter() {
    let text = sentences(11, 30_000, CYRILLIC).into_bytes();
    let mut tried = 0;
    for delta in [0.001, 1.0].map(|bits| Delta::new(bits).unwrap()) {
        for group_sizes in [GroupSizes::PowersOfTwo, GroupSizes::Any] {
            let base = Options::new().delta(delta).group_sizes(group_sizes);
            for options in [base.clone().window(16), base.clone().window(1 << 20), base] {
                let all = METHODS.map(|method| options.clone().method(method));
                for options in all.iter().filter(|options| options.check().is_ok()) {
                    round_trip("text", &text, options);
                    tried += 1;
                }
            }
        }
    }
    // Only Huffman refuses any: it has no window, and takes only powers of two.
    assert_eq!(tried, 4 * 12 + 2);
}
