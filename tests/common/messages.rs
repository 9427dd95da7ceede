//! Small inputs of one kind, and a dictionary for them.

use std::sync::LazyLock;

use gz_like::{Dictionary, Trainer};

use super::data::{CYRILLIC, sentences};
use super::records::json;
use super::testing::Random;

/// A few hundred bytes of JSON, with some Cyrillic.
pub fn message(number: usize) -> Vec<u8> {
    static PARTS: LazyLock<(String, String)> =
        LazyLock::new(|| (json(1, 400, " ", ": "), sentences(1, 20_000, CYRILLIC)));
    let (objects, note) = &*PARTS;
    let (objects, words): (Vec<_>, Vec<_>) =
        (objects.split('}').collect(), note.split(' ').collect());
    let mut random = Random(number as u64);
    let mut pick = |from: &[&str], count| {
        (0..count)
            .map(|_| from[random.below(from.len())])
            .collect::<String>()
    };
    format!(
        "{} \"note\": \"{}\" {number}}}",
        pick(&objects, 2),
        pick(&words, 9)
    )
    .into_bytes()
}

/// Trained on the messages with these numbers.
pub fn dictionary_of(numbers: std::ops::Range<usize>, size: usize) -> Dictionary {
    let mut trainer = Trainer::with_size(size).unwrap();
    numbers.for_each(|number| trainer.add(&message(number)));
    trainer.train().unwrap()
}
