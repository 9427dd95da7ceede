//! The shell examples of the documents, run as written.

use crate::sandbox::Sandbox;

const README: &str = include_str!("../../README.md");
pub const USAGE: &str = include_str!("../../docs/usage.md");

/// The fenced blocks in this language.
pub fn blocks<'a>(document: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = document.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// Each block starts afresh, with the files that examples speak of.
fn run_examples(chosen: impl Fn(&str) -> bool) {
    let examples = [blocks(README, "sh"), blocks(USAGE, "sh")].concat();
    // Building and testing are what has brought us here.
    let examples = examples
        .into_iter()
        .filter(|example| !example.starts_with("cargo"));
    let examples: Vec<_> = examples.filter(|example| chosen(example)).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let sandbox = Sandbox::with(&["notes.txt", "app.log.gzl", "project/main.c"]);
        let finished = sandbox.shell(example);
        assert!(
            finished.0.status.success(),
            "{example}{}",
            finished.stderr()
        );
    }
}

#[test]
fn the_examples_run() {
    run_examples(|example| !example.contains("parallel"));
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_examples_with_other_tools_run() {
    run_examples(|example| example.contains("parallel"));
}

#[test]
fn every_flag_is_in_the_manual() {
    let help = Sandbox::new().run("--help").prints();
    for flag in help
        .split_whitespace()
        .filter(|word| word.starts_with("--"))
    {
        assert!(USAGE.contains(flag), "{flag}");
    }
}
