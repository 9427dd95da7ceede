//! The shell examples of the documents, run as written.

use crate::sandbox::Sandbox;

const README: &str = include_str!("../../README.md");
const USAGE: &str = include_str!("../../docs/usage.md");
pub const RECIPES: &str = include_str!("../../docs/recipes.md");
const PAGES: [&str; 9] = [
    README,
    USAGE,
    RECIPES,
    include_str!("../../docs/dictionaries.md"),
    include_str!("../../docs/files.md"),
    include_str!("../../docs/gzip.md"),
    include_str!("../../docs/pipes.md"),
    include_str!("../../docs/records.md"),
    include_str!("../../docs/searching.md"),
];
/// Programs that not every machine has.
const TOOLS: [&str; 6] = ["parallel ", "rsync ", "file -m", "less ", "rg ", "git "];

/// The fenced blocks in this language.
pub fn blocks<'a>(document: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = document.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// The example that has these words.
pub fn recipe(words: &str) -> &'static str {
    let mut examples = blocks(RECIPES, "sh").into_iter();
    examples.find(|example| example.contains(words)).unwrap()
}

/// With the files that examples speak of.
pub fn example_sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&["notes.txt", "app.log.gzl", "project/main.c"]);
    sandbox.write("gz-like.magic", include_str!("../../docs/gz-like.magic"));
    sandbox
}

fn needs_tools(example: &str) -> bool {
    TOOLS.iter().any(|tool| example.contains(tool))
}

/// Each block starts afresh.
fn run_examples(chosen: impl Fn(&str) -> bool) {
    let examples = PAGES.map(|page| blocks(page, "sh")).concat();
    // Building and testing are what has brought us here.
    let examples = examples
        .into_iter()
        .filter(|example| !example.starts_with("cargo"));
    let examples: Vec<_> = examples.filter(|example| chosen(example)).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let finished = example_sandbox().shell(example);
        assert!(
            finished.0.status.success(),
            "{example}{}",
            finished.stderr()
        );
    }
}

#[test]
fn the_examples_run() {
    run_examples(|example| !needs_tools(example));
}

#[test]
#[ignore = "needs GNU parallel, rsync, file, less, ripgrep and git"]
fn the_examples_with_other_tools_run() {
    run_examples(needs_tools);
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
