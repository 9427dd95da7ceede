//! Generated records of every syntax. The same arguments always give the same bytes.

use gz_like::Syntax;

use super::data::{LATIN, sentences};
use super::testing::Random;

pub const SYNTAXES: [Syntax; 8] = [
    Syntax::Table,
    Syntax::Json,
    Syntax::Sql,
    Syntax::Markup,
    Syntax::Log,
    Syntax::Stanzas,
    Syntax::List,
    Syntax::Fastq,
];

pub const NAMES: [&str; 9] = [
    "id", "time", "city", "country", "price", "size", "tag", "name", "slug",
];

/// Cells under `NAMES`: a counter, a timestamp, a known value and one that follows from it, a
/// decimal that wanders, a number, a hexadecimal one, some words and their echo.
pub fn rows(seed: u64) -> impl Iterator<Item = [String; 9]> {
    let mut random = Random(seed);
    let text = sentences(seed, 6000, LATIN).replace(['.', ','], "");
    let words: Vec<String> = text.split_whitespace().map(str::to_owned).collect();
    let (mut seconds, mut cents) = (0, 50_000);
    (1000..).map(move |id| {
        seconds += random.below(90);
        cents = (cents + random.below(41)).max(120) - 20;
        let (day, city) = (seconds / 86_400, random.skewed(60));
        let name = format!(
            "{} {}",
            words[random.below(words.len())],
            words[random.below(words.len())]
        );
        [
            id.to_string(),
            format!(
                "{}-{:02}-{:02} {:02}:{:02}:{:02}",
                2020 + day / 336,
                1 + day / 28 % 12,
                1 + day % 28,
                seconds / 3600 % 24,
                seconds / 60 % 60,
                seconds % 60
            ),
            format!("Sankt {}é", words[city]),
            words[100 + city % 7].to_uppercase(),
            format!("{}.{:02}", cents / 100, cents % 100),
            random.skewed(5000).to_string(),
            format!("0x{:06x}", 0xa0_0000 + 26 * id + random.below(8)),
            name.clone(),
            format!("/of/{}", name.replace(' ', "_")),
        ]
    })
}

/// With headings. `cell` spells each one.
pub fn table(seed: u64, count: usize, delimiter: &str, cell: impl Fn(&str) -> String) -> String {
    let rows = [NAMES.map(String::from)]
        .into_iter()
        .chain(rows(seed).take(count));
    rows.map(|row| row.map(|text| cell(&text)).join(delimiter) + "\n")
        .collect()
}

fn quoted(text: &str, quote: char) -> String {
    if text.parse::<f64>().is_ok() {
        text.to_owned()
    } else {
        format!("{quote}{text}{quote}")
    }
}

/// One array. `indent` stands before each member, and `colon` after its key.
pub fn json(seed: u64, count: usize, indent: &str, colon: &str) -> String {
    let object = |row: [String; 9]| {
        let members = NAMES
            .iter()
            .zip(&row)
            .map(|(name, text)| format!("{indent}\"{name}\"{colon}{}", quoted(text, '"')));
        format!(
            "{{{}{}}}",
            members.collect::<Vec<_>>().join(","),
            indent.trim_end_matches(' ')
        )
    };
    format!(
        "[{}]",
        rows(seed)
            .take(count)
            .map(object)
            .collect::<Vec<_>>()
            .join(",")
    )
}

fn log_line([id, time, city, country, price, size, tag, name, _]: [String; 9]) -> String {
    match size.len() {
        1 => format!("{time} WARN order {id} from \"{city}\" waits for {name}\n"),
        _ => format!(
            "{time} INFO sent {size} bytes at {tag} to \"{city}\" \"{country}\", price={price}\n"
        ),
    }
}

/// `count` records.
pub fn records(syntax: Syntax, seed: u64, count: usize) -> Vec<u8> {
    let each = |spell: &mut dyn FnMut([String; 9]) -> String| {
        rows(seed).take(count).map(spell).collect::<String>()
    };
    let named = |row: &[String; 9], spell: fn(&str, &str) -> String| {
        NAMES
            .iter()
            .zip(row)
            .map(|(name, text)| spell(name, text))
            .collect::<String>()
    };
    let mut random = Random(seed);
    let text = match syntax {
        Syntax::Table => table(seed, count, ",", str::to_owned),
        Syntax::Json => json(seed, count, "", ":"),
        Syntax::Sql => each(&mut |row| {
            format!(
                "INSERT INTO orders VALUES ({});\n",
                row.map(|text| quoted(&text, '\'')).join(",")
            )
        }),
        Syntax::Markup => each(&mut |row| {
            format!(
                "<order size=\"{}\">\n{}</order>\n",
                row[5],
                named(&row, |name, text| format!("  <{name}>{text}</{name}>\n"))
            )
        }),
        Syntax::Log => each(&mut log_line),
        Syntax::Stanzas => {
            each(&mut |row| named(&row, |name, text| format!("{name}: {text}\n")) + "\n")
        }
        Syntax::List => {
            let mut lines: Vec<String> = (0..count)
                .map(|_| {
                    (0..7)
                        .map(|_| char::from(b'a' + random.below(5) as u8))
                        .collect::<String>()
                        + "\n"
                })
                .collect();
            lines.sort();
            lines.concat()
        }
        _ => each(&mut |row| {
            let mut line = |of: &[u8]| {
                (0..60)
                    .map(|_| char::from(of[random.below(of.len())]))
                    .collect::<String>()
            };
            format!(
                "@run:7:{}:{} 1:N:0\n{}\n+\n{}\n",
                row[0],
                row[5],
                line(b"ACGT"),
                line(b"JJJJJJJJFF<A")
            )
        }),
    };
    text.into_bytes()
}

/// Machine code that calls a few places from many.
pub fn machine_code(is_arm: bool, calls: u32) -> Vec<u8> {
    let (mut random, mut code) = (Random(6), Vec::new());
    for _ in 0..calls {
        let (target, at) = (0x400 * random.skewed(20) as u32 + 0x340, code.len() as u32);
        if is_arm {
            let (words, pages) = (
                target.wrapping_sub(at) / 4 % (1 << 26),
                (target >> 8).wrapping_sub(at >> 12),
            );
            let page = 0x9000_0001 | (pages % 4) << 29 | (pages / 4 % (1 << 19)) << 5;
            code.extend(
                [0x9400_0000 | words, page, 0xaa13_03e0]
                    .map(u32::to_le_bytes)
                    .as_flattened(),
            );
        } else {
            let way = |len: u32| target.wrapping_sub(at + len).to_le_bytes();
            code.extend(
                [
                    &[0xe8][..],
                    &way(5),
                    &[0x48, 0x8d, 0x05],
                    &way(12),
                    &[1, 0xc3],
                ]
                .concat(),
            );
        }
    }
    code
}

pub fn counters(count: u32) -> Vec<u8> {
    (0..count)
        .flat_map(|count| (3 * count).to_le_bytes())
        .collect()
}
