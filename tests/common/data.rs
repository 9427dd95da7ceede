//! Generated inputs. The same arguments always give the same bytes.

use super::testing::Random;

pub const LATIN: &str = "etaoinshrdlcumwfgypbvkjxqz";
pub const CYRILLIC: &str = "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэф";

pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    Random(seed).bytes(len)
}

/// At least `len` bytes of sentences, with word frequencies as skewed as a language's.
pub fn sentences(seed: u64, len: usize, letters: &str) -> String {
    let letters: Vec<char> = letters.chars().collect();
    let mut random = Random(seed);
    let mut text = String::new();
    while text.len() < len {
        let mut spelling = Random(random.skewed(4000) as u64);
        for _ in 0..2 + spelling.below(7) {
            let common = 1 + spelling.below(letters.len());
            text.push(letters[spelling.below(common)]);
        }
        text.push_str(match random.below(16) {
            0 => ".\n",
            1 => ", ",
            _ => " ",
        });
    }
    text
}

pub fn prose(seed: u64, len: usize) -> Vec<u8> {
    let mut text = sentences(seed, len, LATIN).into_bytes();
    text.truncate(len);
    text
}

pub fn log_lines(seed: u64, len: usize) -> Vec<u8> {
    let mut random = Random(seed);
    let (mut log, mut time) = (String::new(), 0);
    while log.len() < len {
        time += random.below(50);
        log += &format!("{time:09} GET /item/{} 200\n", random.skewed(1000));
    }
    log.truncate(len);
    log.into_bytes()
}

pub fn repeated(unit: &[u8], len: usize) -> Vec<u8> {
    unit.iter().copied().cycle().take(len).collect()
}

pub fn little_endian(units: impl IntoIterator<Item = u16>) -> Vec<u8> {
    units.into_iter().flat_map(u16::to_le_bytes).collect()
}

pub fn big_endian(units: impl IntoIterator<Item = u16>) -> Vec<u8> {
    units.into_iter().flat_map(u16::to_be_bytes).collect()
}

/// Bytes of which nearly all are the same, though never for long.
pub fn sparse(len: usize) -> Vec<u8> {
    let mut random = Random(5);
    let byte = |at| {
        if at % 40 == 0 {
            random.next() as u8
        } else {
            b'.'
        }
    };
    (0..len).map(byte).collect()
}
