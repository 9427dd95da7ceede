use proptest::prelude::*;

use super::*;
use crate::records::span::Span;
use crate::records::syntax::{Place, regions};
use crate::testing::{Random, seeded};

fn plan_of(text: &str, level: u8) -> Plan {
    let bytes = text.as_bytes();
    plan(bytes, &regions(bytes), Effort::of_level(level)).plan
}

#[test]
fn a_plan_names_each_columns_form_and_prediction() {
    let mut random = Random(1);
    let row = |id: usize| {
        let (city, time) = (random.below(26) as u8, 7 * id + random.below(5));
        let [city, country] = [city, city % 7].map(|letter| char::from(b'a' + letter));
        let (minute, second) = (time / 60 % 60, time % 60);
        format!(
            "{id},EUR,{:02}:{minute:02}:{second:02},{city}ton,{country}land\n",
            time / 3600
        )
    };
    let text: String = (1000..5000).map(row).collect();
    let mut expected = format!("bytes 0..{}: table, ',' between cells\n", text.len());
    expected += concat!(
        "column 0: Decimal from Last\n",
        "column 1: Timestamp from Last\n",
        "column 2: plain\n",
        "column 3: plain, key 2\n",
        // The currency is a constant, and these two await the fields that the sample did not show.
        "column 4: Decimal from Zero\n",
        "column 5: plain\n",
    );
    assert_eq!(plan_of(&text, 6).to_string(), expected);
}

#[test]
fn an_extension_adds_no_column_that_nothing_leads_to() {
    let text: String = (1000..5000)
        .map(|id| format!("{id},x{}\n", id % 7))
        .collect();
    let mut plan = plan_of(&text, 6);
    // The identifiers have one place in common, and each of the names has a place to itself.
    let stray = |index: usize| {
        let (start, is_name) = (8 * (index / 2), index % 2 == 1);
        Field {
            value: match is_name {
                true => Span::new(start + 5, start + 7),
                false => Span::new(start, start + 4),
            },
            place: Place::of(1, if is_name { index as u64 } else { 0 }),
        }
    };
    let (strays, before): (Vec<_>, _) = ((0..400).map(stray).collect(), plan.columns.len());
    assert!(extend(&mut plan, text.as_bytes(), &strays));
    assert_eq!(plan.columns.len(), before + 1, "{plan}");
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Each of these columns tells the others, so each would like to read them.
    #[test]
    fn no_column_depends_on_itself_through_others(seed: u64, width in 2..12_usize, level in 1..=9_u8) {
        let (mut random, mut state) = (Random(seed), 0);
        let mut cell = |column: usize| {
            state = (3 * state + 1 + usize::from(random.below(20) == 0)) % 101;
            format!("{}{}", ["", "name"][column % 2], 37 * state + 1000 * column)
        };
        let row = |_| (0..width).map(&mut cell).collect::<Vec<_>>().join(";") + "\n";
        let plan = plan_of(&(0..2000).map(row).collect::<String>(), level);
        let (mut done, mut reads) = (Vec::new(), 0);
        for column in plan.order_from(0) {
            done.push(column);
            for input in plan.columns[usize::from(column)].inputs() {
                prop_assert!(done.contains(&input), "{plan}");
                reads += usize::from(input != column);
            }
        }
        prop_assert!(reads > 0, "{plan}");
    }
}
