//! Holds the short form against the reference decoder, and lists its frozen archives.

use gz_like::{Method, Options};

use crate::assert_restores;
use crate::common::data::{noise, prose, repeated};
use crate::common::layout::{Layout, short, with_bit_flipped};
use crate::common::{BLOCK, METHODS, method_number};
use crate::reference::branches::Branch::{self, *};
use crate::reference::decode_file;
use crate::samples::{Sample, bytes_by, delta};

pub fn samples() -> Vec<Sample> {
    let sample = |name: &str, original, options, number, coding| Sample {
        name: name.to_owned(),
        original,
        options,
        branches: vec![ShortForm, Branch::Method(number), coding],
    };
    let [stored, plain, huffman] = [Method::Stored, Method::Plain, Method::Huffman].map(bytes_by);
    let tuned = |options: &Options| options.clone().delta(delta(0.03));
    let (text, longest) = (|| prose(1, 600), repeated(b"the longest ", 65_536));
    vec![
        sample(
            "stored-short_tuned",
            noise(1, 200),
            tuned(&stored),
            0,
            StatedCoding,
        ),
        sample("stored-short", noise(1, 1), stored, 0, ImpliedCoding),
        sample(
            "plain-bytes-pow2-short_tuned",
            text(),
            tuned(&plain).window(100),
            1,
            StatedCoding,
        ),
        sample("plain-bytes-pow2-short", text(), plain, 1, ImpliedCoding),
        sample(
            "huffman-bytes-pow2-short",
            text(),
            huffman.clone(),
            2,
            ImpliedCoding,
        ),
        sample(
            "huffman-bytes-pow2-short_longest",
            longest,
            huffman,
            2,
            ImpliedCoding,
        ),
    ]
}

fn huffman_archive(original: &[u8]) -> Vec<u8> {
    gz_like::compress(original, &bytes_by(Method::Huffman).block_size(BLOCK)).unwrap()
}

/// A file of two short archives, a long one, some zeros and another short one, and its original.
pub fn joined() -> (Vec<u8>, Vec<u8>) {
    let originals = [prose(2, 400), noise(2, 5), repeated(b"long ", 5000)];
    let archives = originals.each_ref().map(|part| huffman_archive(part));
    let file = [&archives.concat()[..], &[0; 3], &archives[0]].concat();
    (file, [&originals.concat()[..], &originals[0]].concat())
}

/// The name of a flaw, the rule that it breaks, and an archive that has it.
pub type Flaw = (&'static str, &'static str, fn() -> Vec<u8>);

pub const FLAWS: [Flaw; 3] = [
    ("short_cut_short", "ends early", || {
        huffman_archive(&prose(2, 400))[..100].to_vec()
    }),
    ("short_too_long", "a bad length", || {
        short(0x42, 65_537 * 65_536 / 2, &[], &[], &[])
    }),
    ("short_wrong_checksum", "a wrong checksum", || {
        let original = prose(2, 400);
        let mut archive = huffman_archive(&original);
        // The checksum of the original alone is right in a block header, and wrong here.
        let payload = Layout::of(&archive).blocks[0].payload.start;
        archive[payload - 4..payload].copy_from_slice(&crc32fast::hash(&original).to_le_bytes());
        archive
    }),
];

#[test]
fn the_reference_decoder_restores_every_method() {
    let original = prose(3, 3000);
    for method in METHODS {
        let usual = Options::new().method(method);
        let tuned = usual.clone().delta(delta(0.5));
        for (options, coding) in [(usual, ImpliedCoding), (tuned, StatedCoding)] {
            let archive = gz_like::compress(&original, &options).unwrap();
            let branches = [ShortForm, Branch::Method(method_number(method)), coding];
            assert_restores(&format!("{options:?}"), &archive, &original, &branches);
        }
    }
}

/// Each forgery gets the right checksum, so that only the rules for its fields can refuse it.
#[test]
fn both_decoders_judge_every_version_byte_and_flipped_field_alike() {
    let mut restored = 0;
    for sample in &samples()[..5] {
        let archive = sample.archive();
        let payload = Layout::of(&archive).blocks[0].payload.clone();
        let framing = &archive[..payload.start - 4];
        let versions = (0..=255).map(|version| [&framing[..4], &[version], &framing[5..]].concat());
        let flips = (40..8 * framing.len()).map(|bit| with_bit_flipped(framing, bit / 8, bit % 8));
        for framing in versions.chain(flips) {
            let payload = &archive[payload.clone()];
            let checksum = crc32fast::hash(&[&framing, payload, &sample.original].concat());
            let forged = [&framing[..], &checksum.to_le_bytes(), payload].concat();
            let found = gz_like::decompress(&forged).ok();
            assert_eq!(found, decode_file(&forged).ok(), "{framing:02x?}");
            restored += usize::from(found.is_some());
        }
    }
    assert!(restored > 20, "{restored}");
}
