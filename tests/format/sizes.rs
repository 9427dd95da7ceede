//! The exact sizes of archives, so that a loss of compression shows. Gains must be pasted in too.

use gz_like::{Method, Options};

use crate::common::data::{CYRILLIC, little_endian, log_lines, prose, sentences};
use crate::samples::scattered_units;

const PINNED: &str = "
level     prose  cyrillic     utf16       log     units     short
1         48175     29645     29386     35196     65708       984
2         48175     29645     29377     35189     65708       982
3         47248     29079     28672     31483     65707       980
4         46238     28206     27769     30484     62202       935
5         46238     28206     27769     30484     62202       935
6         46236     28206     27363     30538     62202       935
7         49740     30585     26092     28481     69174       993
8         49629     30473     26013     28434     68528       993
9         46193     28269     24273     26388     64802       915
plain    104787     93752     59386     97906     65353      1120
";

#[test]
fn compressed_sizes_are_as_pinned() {
    let chinese = sentences(3, 150_000, &('\u{4e00}'..'\u{5600}').collect::<String>());
    let inputs = [
        ("prose", prose(1, 200_000)),
        ("cyrillic", sentences(2, 200_000, CYRILLIC).into_bytes()),
        ("utf16", little_endian(chinese.encode_utf16())),
        ("log", log_lines(4, 200_000)),
        ("units", scattered_units(50_000, 20_000)),
        ("short", prose(5, 2000)),
    ];
    let levels = (1..=9).map(|level| (level.to_string(), Options::new().level(level)));
    let plain = ("plain".to_owned(), Options::new().method(Method::Plain));

    let mut table = "\nlevel".to_owned();
    for (name, _) in &inputs {
        table += &format!("{name:>10}");
    }
    for (level, options) in levels.chain([plain]) {
        table += &format!("\n{level:5}");
        for (_, original) in &inputs {
            table += &format!(
                "{:10}",
                gz_like::compress(original, &options).unwrap().len()
            );
        }
    }
    table += "\n";
    assert!(table == PINNED, "sizes have moved from{PINNED}to{table}");
}
