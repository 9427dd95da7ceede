//! The kinds of records that people store. Each costs little more than a plainer spelling of its data.

use gz_like::{Alphabet, Options};

use crate::common::data::{CYRILLIC, LATIN, sentences};
use crate::common::records::{NAMES, rows};
use crate::common::testing::Random;
use crate::round_trip;

const ROWS: usize = 6000;

fn size(original: impl AsRef<[u8]>) -> usize {
    round_trip("a kind of records", original.as_ref(), &Options::new()).len()
}

#[track_caller]
fn assert_within(percent: usize, name: &str, original: &str, plainer_size: usize) {
    let found = size(original);
    assert!(
        100 * found <= (100 + percent) * plainer_size,
        "{name}: {found} for {plainer_size}"
    );
}

/// The text that `spell` makes of each of the same rows.
fn spelt(spell: impl FnMut([String; 9]) -> String) -> String {
    rows(21).take(ROWS).map(spell).collect()
}

/// The size of those rows as a table, with only the cells at `indices`.
fn table_size(indices: &[usize]) -> usize {
    size(spelt(|row| {
        let cells: Vec<&str> = indices.iter().map(|&index| row[index].as_str()).collect();
        cells.join(",") + "\n"
    }))
}

#[test]
fn logs_cost_what_a_table_of_their_fields_does() {
    let table = table_size(&[0, 1, 2, 4, 5]);
    type Spelling = fn([String; 9]) -> String;
    let logs: [(&str, Spelling); 4] = [
        ("logfmt", |[id, time, city, _, price, size, ..]| {
            format!("ts=\"{time}\" level=info id={id} city=\"{city}\" price={price} size={size}\n")
        }),
        (
            "a time on its own line",
            |[id, time, city, _, price, size, ..]| {
                format!("{time}\nSent order {id} to \"{city}\"\nIt cost {price} for {size} bytes\n")
            },
        ),
        ("SQL in lines", |[id, time, city, _, price, size, ..]| {
            format!(
                "{time} LOG:  statement: INSERT INTO orders VALUES ({id}, \"{city}\", {price}, {size});\n"
            )
        }),
        ("JSON in lines", |[id, time, city, _, price, size, ..]| {
            format!(
                "{time} INFO sent {{\"id\":{id},\"to\":{{\"city\":\"{city}\"}},\"price\":{price},\"size\":{size}}}\n"
            )
        }),
    ];
    for (name, spell) in logs {
        assert_within(5, name, &spelt(spell), table);
    }
}

#[test]
fn stack_traces_cost_little_more_than_their_numbers() {
    let (mut random, words) = (Random(1), sentences(1, 3000, LATIN));
    let words: Vec<&str> = words.split_whitespace().collect();
    let mut frame = || {
        let [class, method] = [(); 2].map(|()| words[random.below(words.len())]);
        format!(
            "\tat shop.{class}.{method}({class}.java:{})\n",
            random.below(900)
        )
    };
    let traces: Vec<String> = (0..8).map(|_| (0..12).map(|_| frame()).collect()).collect();
    let log = |trace: &dyn Fn(usize) -> String| {
        let mut random = Random(2);
        spelt(|[id, time, _, _, price, ..]| match random.below(80) {
            number @ ..8 => format!(
                "{time} ERROR order {id} at {price} failed\n{}",
                trace(number)
            ),
            _ => format!("{time} INFO order {id} at {price} sent\n"),
        })
    };
    let apart = size(log(&|number| format!("trace {number}\n"))) + size(traces.concat());
    assert_within(
        10,
        "stack traces",
        &log(&|number| traces[number].clone()),
        apart,
    );
}

#[test]
fn an_identifier_is_spelt_once_however_many_templates_have_it() {
    const VERBS: [&str; 8] = [
        "Pulling an image for",
        "Mounted the volumes of",
        "Started",
        "Probing",
        "Lost contact with",
        "Evicting the pod",
        "Cleaned up after",
        "No route to",
    ];
    // Both logs name the verb, so they hold the same facts.
    let log = |line: fn(&str, &str, &str) -> String| {
        let mut random = Random(3);
        let pods: Vec<String> = (0..300)
            .map(|_| format!("pod-{:016x}", random.next()))
            .collect();
        spelt(|row| {
            line(
                &row[1],
                VERBS[random.below(8)],
                &pods[random.below(pods.len())],
            )
        })
    };
    let table = size(log(|time, verb, pod| format!("{time},{verb},{pod}\n")));
    let templates = log(|time, verb, pod| format!("{time} {verb} {pod}\n"));
    assert_within(10, "identifiers", &templates, table);
}

#[test]
fn tables_cost_the_same_however_their_cells_are_parted() {
    let table = table_size(&[0, 3, 4, 5]);
    let fixed = spelt(|[id, _, _, country, price, size, ..]| {
        format!("{id:0>6}{price:0>8}{size:0>4}{country:_<20}\n")
    });
    assert_within(10, "fixed widths", &fixed, table);
    let blanks =
        spelt(|[id, _, _, country, price, size, ..]| format!("{id} {country}  {price} {size}\n"));
    assert_within(5, "blanks", &blanks, table);
}

#[test]
fn ragged_rows_cost_what_rows_with_empty_cells_do() {
    let table = |is_ragged: bool| {
        let mut random = Random(4);
        spelt(|row| {
            let mut cells = vec![row[0].clone(), row[1].clone()];
            for index in 2..7 {
                match random.below(3) {
                    0 if is_ragged => {}
                    0 => cells.push(String::new()),
                    _ => cells.push(format!("{}:{}", NAMES[index], row[index])),
                }
            }
            cells.join("\t") + "\n"
        })
    };
    assert_within(12, "ragged rows", &table(true), size(table(false)));
}

#[test]
fn floats_with_17_digits_cost_little_more_than_the_decimals_that_they_stand_for() {
    let table = |print: fn(f64) -> String| {
        let (mut random, mut cents) = (Random(5), [7000, 9000, 11_000, 12_000]);
        spelt(|row| {
            let prices = cents.each_mut().map(|cents| {
                *cents = *cents + random.below(101) - 50;
                print(*cents as f64 / 100.0)
            });
            format!("{},{}\n", row[0], prices.join(","))
        })
    };
    let short = size(table(|price| format!("{price:.2}")));
    let singles = table(|price| f64::from(price as f32).to_string());
    assert_within(25, "32-bit floats", &singles, short);
    assert_within(
        25,
        "64-bit floats",
        &table(|price| format!("{price:.15}")),
        short,
    );
}

#[test]
fn hundreds_of_like_columns_cost_what_one_does() {
    let mut random = Random(6);
    let values: Vec<String> = (0..500)
        .map(|_| format!("{:x}", random.next() >> 24))
        .collect();
    let cells: Vec<&str> = (0..60_000)
        .map(|_| values[random.skewed(500)].as_str())
        .collect();
    let table = |width| -> String {
        cells
            .chunks(width)
            .map(|row| row.join("\t") + "\n")
            .collect()
    };
    assert_within(0, "like columns", &table(600), size(table(1)));
}

#[test]
fn digests_cost_their_raw_size() {
    const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let (table, mut random) = (table_size(&[0, 7]), Random(7));
    for (name, digits, count, raw_len) in [
        ("hexadecimal", &b"0123456789abcdef"[..], 40, 20),
        ("base64", BASE64, 44, 33),
    ] {
        let original = spelt(|row| {
            let digest = (0..count).map(|_| char::from(digits[random.below(digits.len())]));
            let digest = String::from_iter(digest);
            format!(
                "{{\"id\":{},\"name\":\"{}\",\"sum\":\"sha-{digest}\"}}\n",
                row[0], row[7]
            )
        });
        assert_within(4, name, &original, table + ROWS * raw_len);
    }
}

/// Lines of JSON, each with a number and with some of `text`, in which `spell` writes each character.
fn posts(text: &str, spell: fn(char) -> String) -> String {
    let post = |(id, sentence): (usize, &str)| {
        let body: String = sentence.replace('\n', " ").chars().map(spell).collect();
        format!("{{\"id\":{id},\"body\":\"{body}\"}}\n")
    };
    text.split_inclusive('.').enumerate().map(post).collect()
}

#[test]
fn escapes_in_json_cost_less_than_twice_what_utf_8_does() {
    let text = sentences(8, 400_000, CYRILLIC);
    let escaped = posts(&text, |letter| match letter.is_ascii() {
        true => letter.into(),
        false => format!("\\u{:04x}", u32::from(letter)),
    });
    // Every letter is escaped here, and a token holds only a few escapes, so most words take several.
    assert_within(90, "escapes", &escaped, size(posts(&text, String::from)));
}

#[test]
fn free_text_in_records_does_no_worse_than_as_words() {
    let original = posts(&sentences(9, 600_000, LATIN), String::from);
    let words = Options::new().alphabet(Alphabet::Words);
    let as_words = round_trip("posts", original.as_bytes(), &words).len();
    assert_within(0, "free text", &original, as_words);
}

#[test]
fn a_dump_of_many_tables_costs_what_they_do_apart() {
    let table = |number: usize| -> String {
        let insert = |mut row: [String; 9]| {
            row.rotate_left(number % 9);
            let cells = row[..4].join("','");
            format!(
                "INSERT INTO table_{} VALUES ('{cells}');\n",
                char::from(b'a' + number as u8)
            )
        };
        rows(number as u64).take(1500).map(insert).collect()
    };
    let tables: Vec<String> = (0..20).map(table).collect();
    assert_within(5, "a dump", &tables.concat(), tables.iter().map(size).sum());
}

#[test]
fn interleaved_counters_cost_what_their_steps_do() {
    let table = |has_sums: bool| {
        let mut random = Random(10);
        let mut sums = [(); 12].map(|()| random.below(90_000_000));
        spelt(|_| {
            let (host, step) = (random.below(sums.len()), random.below(9));
            sums[host] += step;
            let reading = if has_sums { sums[host] } else { step };
            format!("host-{},up,{reading}\n", char::from(b'k' + host as u8))
        })
    };
    assert_within(10, "counters", &table(true), size(table(false)));
}

#[test]
fn a_second_and_nearly_equal_table_costs_little() {
    let first = spelt(|row| row.join(",") + "\n");
    let second = first
        .replacen("Sankt", "Saint", 5)
        .replacen(":00,", ":01,", 5);
    assert_within(
        35,
        "a second table",
        &(first.clone() + &second),
        size(&first),
    );
}
