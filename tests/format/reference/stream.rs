//! Methods 3 and 6.

use super::branches::{Branch, reach, reach_if};
use super::groups::{coarse_groups, integer_groups};
use super::input::Input;
use super::lanes::LanedCode;
use super::ordered::Ordered;
use super::positions::Positions;
use super::tallied::TalliedCode;
use super::{Coding, Verdict, chunk_lengths, repeats};

const WARM_LITERALS: [&[usize]; 1] = [&[
    48, 40, 32, 28, 28, 24, 40, 40, 32, 52, 40, 32, 48, 32, 24, 32, 16, 8, 4, 2,
]];
const WARM_REPEATS: [&[usize]; 3] = [
    &[
        120, 56, 32, 24, 20, 16, 12, 10, 8, 8, 6, 6, 4, 4, 4, 4, 12, 6, 4, 2,
    ],
    &[
        16, 6, 4, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 16, 16, 28, 24, 32, 24, 28, 20, 24, 16,
        16, 10, 10, 6, 4, 2,
    ],
    &[
        12, 40, 56, 40, 28, 24, 20, 16, 12, 10, 8, 8, 6, 6, 6, 4, 24, 12, 12, 6, 4, 2,
    ],
];
const WARM_BYTES: &str = r#"␣etaoinsrlcdumph¶f.g"b,y_w-v:/=()k'xSTACERIPDNMLOF01BU2GH{}[]#zqjVW><*3K\;45Y6879+@%|&!?$XJ`ZQ~^"#;

enum Rows<'a> {
    Tallied(TalliedCode, bool),
    Laned(LanedCode<'a>),
}

impl<'a> Rows<'a> {
    fn read(input: &mut Input<'a>, warm: &[&[usize]], group_count: usize) -> Verdict<Self> {
        Ok(match input.number_in(0..=15)? {
            blur @ ..7 => Self::Tallied(
                TalliedCode::new(blur, &vec![&[][..]; warm.len()], group_count),
                false,
            ),
            7 => Self::Laned(LanedCode::read(input, 8, warm.len(), group_count)?),
            8 => Self::Laned(LanedCode::read(input, 32, warm.len(), group_count)?),
            mode => {
                reach(Branch::Warm);
                Self::Tallied(TalliedCode::new(mode - 9, warm, group_count), true)
            }
        })
    }

    fn rows(&mut self, input: &mut Input, count: usize) -> Verdict<Vec<usize>> {
        match self {
            Self::Tallied(code, _) => code.rows(input, count),
            Self::Laned(code) => Ok(code.rows(count)),
        }
    }
}

pub fn letters(
    input: &mut Input,
    count: usize,
    size: usize,
    coding: Coding,
) -> Verdict<Vec<usize>> {
    let literals = |input: &mut Input, count| literals(input, count, size, coding);
    let mut code = None;
    repeats::letters(input, count, literals, |input, len| {
        if code.is_none() {
            code = Some(Rows::read(input, &WARM_REPEATS, integer_groups().len())?);
        }
        repeat_chunk(input, len, code.as_mut().unwrap())
    })
}

fn literals(input: &mut Input, count: usize, size: usize, coding: Coding) -> Verdict<Vec<usize>> {
    let groups = coarse_groups(size, coding);
    let mut code = Rows::read(input, &WARM_LITERALS, groups.len())?;
    let (window, settling) = match code {
        Rows::Laned(_) if size <= 1024 => (
            coding.window.min(16 * size.max(256)),
            (32 * size).next_multiple_of(1024),
        ),
        _ => (coding.window, count),
    };
    let mut alphabet = Ordered::new(size, window);
    if matches!(code, Rows::Tallied(_, true)) && size == 256 {
        for (rank, byte) in WARM_BYTES
            .replace('␣', " ")
            .replace('¶', "\n")
            .bytes()
            .enumerate()
        {
            alphabet.swap_to(byte.into(), rank);
        }
    }
    let mut literals = Vec::new();
    for len in chunk_lengths(count, 131_072) {
        reach_if(!literals.is_empty(), Branch::SeveralLiteralChunks);
        let rows = code.rows(input, len)?;
        let mut positions = Positions::read(input, coding)?;
        for group in rows {
            let letter = alphabet.letter(positions.rank(group, groups[group])?);
            literals.push(letter);
            if literals.len() <= settling {
                alphabet.slide(letter);
            } else if literals.len() % 256 == 0 {
                reach(Branch::SettledOrder);
                for &letter in literals[literals.len() - 256..].iter().step_by(7) {
                    alphabet.slide(letter);
                }
            }
        }
    }
    Ok(literals)
}

fn repeat_chunk(input: &mut Input, len: usize, code: &mut Rows) -> Verdict<repeats::Chunk> {
    let groups = integer_groups();
    let rows = code.rows(input, len)?;
    let mut positions = input.section()?;
    Ok([0, 1, 2].map(|field| {
        let column = rows.chunks(3).map(|row| groups[row[field]]);
        let values = column.map(|group| group.start + positions.bits(group.width()));
        values.collect()
    }))
}
