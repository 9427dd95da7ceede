//! `stream`: repeats, then the adaptive grouped arithmetic code.

use super::{Alphabet, Coding, Settings, repeated};
use crate::bits::Corrupt;
use crate::bits::sections::Input;
use crate::crew;
use crate::machine::buffer::Buffer;
use crate::model::integer_rows::{IntegerDecoder, IntegerEncoder};
use crate::model::ranked::{self, LetterEncoder, Parameters};
use crate::transform::repeats::{LITERAL_CHUNK, Repeats, Takes};

const _: () = assert!(LITERAL_CHUNK == ranked::CHUNK);

fn parameters(size: usize, coding: &Coding) -> Parameters {
    Parameters {
        size,
        delta: coding.delta,
        group_sizes: coding.group_sizes,
        window: coding.window as usize,
    }
}

enum Found {
    Literals(Vec<u16>),
    Repeats(Repeats),
}

/// Passes on what the search finds, so that another thread can code it meanwhile.
struct Passer<'a>(&'a mut dyn FnMut(Found) -> bool);

impl Takes for Passer<'_> {
    fn repeats(&mut self, chunk: &Repeats) {
        self.0(Found::Repeats(chunk.clone()));
    }

    fn literals(&mut self, chunk: &[u16]) -> bool {
        self.0(Found::Literals(chunk.to_vec()));
        true
    }
}

pub fn encode(letters: &[u16], size: usize, settings: &Settings, out: &mut Vec<u8>) {
    let mut literals = LetterEncoder::new(
        parameters(size, &settings.coding),
        letters.len(),
        settings.alphabet != Alphabet::Records,
    );
    let mut repeats = IntegerEncoder::default();
    let (mut literal_count, mut repeat_count) = (0, 0);
    let search = |pass: &mut dyn FnMut(Found) -> bool| {
        let mut passer = Passer(pass);
        for chunk in repeated::search(letters, size, settings, &mut passer).chunks(LITERAL_CHUNK) {
            passer.literals(chunk);
        }
    };
    crew::relay(
        letters.len() > 2 * LITERAL_CHUNK,
        search,
        |found| match found {
            Found::Literals(chunk) => {
                literal_count += chunk.len();
                literals.encode(&chunk);
            }
            Found::Repeats(chunk) => {
                repeat_count += chunk[0].len();
                repeats.encode(&chunk);
            }
        },
    );
    repeated::put_counts(literal_count, repeat_count, out);
    literals.finish(out);
    repeats.finish(out);
}

pub fn decode(
    input: &mut Input,
    letters: Buffer<u16>,
    size: usize,
    coding: &Coding,
) -> Result<Buffer<u16>, Corrupt> {
    let mut integers = IntegerDecoder::default();
    repeated::decode(
        input,
        letters,
        |input, literals, read_ahead| {
            ranked::decode(input, parameters(size, coding), literals, read_ahead)
        },
        |input, columns| integers.decode(input, columns),
    )
}
