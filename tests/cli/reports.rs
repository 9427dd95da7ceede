//! `list`, `groups` and `analyze`.

use gz_like::Syntax;
use serde_json::{Value, json};

use crate::common::layout::Layout;
use crate::common::records::records;
use crate::sandbox::Sandbox;

fn report(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_slice(&sandbox.run(&format!("{arguments} --json")).succeeds()).unwrap()
}

#[test]
fn list_tells_how_an_archive_was_made() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox
        .run("--delta 0.5 --group-sizes any --window 999 --block-size 4K f")
        .succeeds();
    let size = sandbox.read("f.gzl").len();
    let groups = report(
        &sandbox,
        "groups --letters 65536 --delta 0.5 --group-sizes any",
    );
    let entry = &report(&sandbox, "list f")[0];
    let expected = json!({
        "file": "f.gzl",
        "compressed": size,
        "original": 10_000,
        "ratio": size as f64 / 10_000.0,
        "archives": 1,
        "blocks": 3,
        "methods": {"stream": 3},
        "delta": 0.5,
        "group_sizes": "any",
        "groups": groups["groups"],
        "window": 999,
        "memory": entry["memory"],
    });
    assert_eq!(entry, &expected);
    sandbox
        .run(&format!("-t --memory {} f", entry["memory"]))
        .succeeds();
    assert_eq!(report(&sandbox, "-l < <(cat f.gzl)")[0]["compressed"], size);
}

#[test]
fn list_has_no_single_parameter_for_unlike_archives_joined() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox
        .shell("gz-like -c f > g.gzl; gz-like -c --delta 1 f >> g.gzl")
        .succeeds();
    let entry = &report(&sandbox, "list g.gzl")[0];
    assert_eq!(
        [&entry["archives"], &entry["original"], &entry["delta"]],
        [&json!(2), &json!(20_000), &Value::Null]
    );
}

#[test]
fn the_list_starts_with_the_columns_of_gzip_and_goes_on_after_a_bad_file() {
    let sandbox = Sandbox::with(&["a.gzl", "b.gzl", "plain"]);
    let size = sandbox.read("a.gzl").len();
    let table = sandbox
        .run("-l a.gzl plain b.gzl")
        .fails("plain: not in gz-like format");
    let table = String::from_utf8(table).unwrap();
    let ends = table.lines().map(|line| {
        let cells: Vec<_> = line.split_whitespace().collect();
        format!("{} {} {}", cells[0], cells[1], cells[cells.len() - 1])
    });
    let expected = [
        "compressed original name".to_owned(),
        format!("{size} 10000 a.gzl"),
        format!("{size} 10000 b.gzl"),
        format!("{} 20000 (totals)", 2 * size),
    ];
    assert!(ends.eq(expected), "{table}");
    assert!(table.lines().all(|line| line.len() <= 80));
    assert_eq!(sandbox.run("-lq a.gzl b.gzl").prints().lines().count(), 2);
}

#[test]
fn list_and_analyze_show_records() {
    let sandbox = Sandbox::new();
    sandbox.write("f", records(Syntax::Table, 1, 2000));
    sandbox.run("-k f").succeeds();
    assert!(
        sandbox
            .run("-l f.gzl")
            .prints()
            .contains(" stream/records ")
    );
    assert_eq!(report(&sandbox, "list f.gzl")[0]["records"], 1);
    let analysis = report(&sandbox, "analyze f");
    assert_eq!(
        [&analysis["alphabet"], &analysis["syntax"]],
        ["records", "table"]
    );
    assert_eq!(analysis["columns"][0]["name"], "name");
    let text = sandbox.run("analyze f").prints();
    assert!(
        text.contains("Syntax: table") && text.lines().all(|line| line.chars().count() <= 80),
        "{text}"
    );
}

#[test]
fn the_list_fits_80_columns_and_with_v_has_a_row_for_each_block() {
    let name = "access.log-2024-01-31.gzl";
    let sandbox = Sandbox::with(&[name]);
    assert_eq!(
        sandbox.run(&format!("-l {name}")).prints().lines().count(),
        2
    );
    let table = sandbox.run(&format!("-lv {name}")).prints();
    assert!(table.lines().all(|line| line.len() <= 80), "{table}");
    assert!(table.contains("delta 0.16,"), "{table}");
    let rows = table
        .lines()
        .skip_while(|line| !line.contains("at byte"))
        .skip(1);
    let rows: Vec<Vec<usize>> = rows
        .filter(|row| !row.is_empty())
        .map(|row| row.split_whitespace().flat_map(str::parse).collect())
        .collect();
    let blocks = Layout::of(&sandbox.read(name)).blocks.into_iter().zip(1..);
    let expected: Vec<_> = blocks
        .map(|(block, number)| {
            let (whole, original) = (block.whole, block.original);
            vec![
                whole.len(),
                original.len(),
                number,
                whole.start,
                original.start,
            ]
        })
        .collect();
    assert_eq!(rows, expected);
}

#[test]
fn groups_gives_the_figures_of_the_paper() {
    let sandbox = Sandbox::new();
    for (arguments, letters, delta, groups) in [
        ("--group-sizes any", 256, 0.08, 35),
        ("--group-sizes pow2", 256, 0.08, 41),
        ("--group-sizes any", 1 << 16, 0.16, 39),
        ("--group-sizes any", 1 << 20, 0.2, 40),
    ] {
        let arguments = format!("groups --letters {letters} --delta {delta} {arguments}");
        let grouping = report(&sandbox, &arguments);
        let sizes = grouping["sizes"].as_array().unwrap();
        assert_eq!((&grouping["groups"], sizes.len()), (&json!(groups), groups));
        assert!(sizes.iter().filter_map(Value::as_u64).sum::<u64>() >= letters);
        assert!((0.9 * delta..=delta).contains(&grouping["redundancy"].as_f64().unwrap()));
        assert!(
            sandbox
                .run(&arguments)
                .prints()
                .starts_with(&format!("{groups} groups"))
        );
    }
}

#[test]
fn analyze_reports_the_sizes_that_compressing_gives() {
    let sandbox = Sandbox::with(&["f"]);
    let analysis = report(&sandbox, "analyze f");
    let size = |flags: String| sandbox.run(&format!("-c f {flags}")).succeeds().len();
    for (key, flag, rows) in [("levels", "level", 9), ("deltas", "delta", 5)] {
        let trials = analysis[key].as_array().unwrap();
        assert_eq!(trials.len(), rows);
        for trial in trials {
            assert_eq!(
                trial["compressed"],
                size(format!("--{flag} {}", trial[flag]))
            );
            assert!(trial["decompress_mb_per_s"].as_f64().unwrap() > 0.0);
        }
    }
    let table = sandbox.run("analyze f").prints();
    assert!(
        table.contains('█') && table.lines().all(|line| line.chars().count() <= 80),
        "{table}"
    );
    sandbox.assert_holds(&["f"]);
}

#[test]
fn analyze_detects_the_alphabet_and_its_entropy() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "abcd".repeat(100));
    let analysis = report(&sandbox, "analyze --alphabet bytes f");
    let facts = ["alphabet", "letters", "distinct_letters", "entropy"].map(|key| &analysis[key]);
    assert_eq!(json!(facts), json!(["bytes", 400, 4, 2.0]));
    sandbox.run("analyze < /dev/null").fails("stdin: is empty");
}
