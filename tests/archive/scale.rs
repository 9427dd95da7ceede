//! Sizes at which counters overflow. Run with `cargo test --release -- --ignored scale`.

use gz_like::{Alphabet, Options};

use crate::common::data::log_lines;
use crate::{ALPHABETS, METHODS, round_trip};

const LARGEST_BLOCK: usize = 64 << 20;

#[test]
#[ignore = "takes minutes"]
fn a_full_largest_block_of_log_lines() {
    let original = log_lines(1, LARGEST_BLOCK);
    for method in METHODS {
        for alphabet in ALPHABETS {
            let options = Options::new()
                .block_size(LARGEST_BLOCK)
                .method(method)
                .alphabet(alphabet);
            round_trip("log lines", &original, &options);
        }
    }
}

#[test]
#[ignore = "takes minutes"]
fn letter_counts_around_two_to_the_twenty_fourth() {
    let original = log_lines(2, (2 << 24) + 2);
    for method in METHODS {
        for (alphabet, width) in [(Alphabet::Bytes, 1), (Alphabet::Utf16Le, 2)] {
            let options = Options::new()
                .block_size(LARGEST_BLOCK)
                .method(method)
                .alphabet(alphabet);
            for letters in (1 << 24) - 1..=(1 << 24) + 1 {
                round_trip("log lines", &original[..width * letters], &options);
            }
        }
    }
}
