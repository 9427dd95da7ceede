//! The shell examples of the documents, run as written.

use std::fs;
use std::path::Path;

use crate::common::data::prose;
use crate::common::messages::message;
use crate::sandbox::Sandbox;

pub const RECIPES: &str = include_str!("../../docs/recipes.md");
/// Commands that build, install, test or measure. They are not the program's, and take minutes.
const CHORES: [&str; 3] = ["cargo ", "pip ", "scripts/"];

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

/// A sandbox with the files that the examples speak of.
pub fn example_sandbox() -> Sandbox {
    Sandbox::with(&["notes.txt", "app.log.gzl", "project/main.c"])
}

/// Each block starts afresh. The recipes need other programs, so `tools::recipes` runs them.
#[test]
fn the_examples_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|suffix| suffix == "md"))
        .filter(|path| !path.ends_with("recipes.md"))
        .chain([root.join("README.md")])
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    let examples = pages.iter().flat_map(|page| blocks(page, "sh"));
    let examples: Vec<_> = examples
        .filter(|example| !CHORES.iter().any(|chore| example.starts_with(chore)))
        .collect();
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

/// They run in order in one folder, so each may use the files of those before it.
#[test]
fn the_examples_of_the_help_run() {
    for flag in ["-h", "--help"] {
        let sandbox = Sandbox::with(&["notes.txt", "src/main.c", "logs/old", "broken.gzl"]);
        sandbox.write("big", prose(1, 1_100_000));
        sandbox.write("event.json", message(99));
        (0..30).for_each(|number| sandbox.write(format!("events/{number}"), message(number)));
        sandbox
            .shell("gzip logs/old; gz-like -1 big; echo ERROR | gz-like > app.log.gzl")
            .succeeds();
        let help = sandbox.run(flag).prints();
        let examples = help
            .lines()
            .filter(|line| line.starts_with("  gz-like") || line.starts_with("  tar "));
        let examples: Vec<_> = examples
            .filter_map(|line| line.trim().split("  ").next())
            .collect();
        assert!(examples.len() >= 3);
        for example in examples {
            sandbox
                .shell(&format!("{example} < <(echo piped)"))
                .succeeds();
        }
    }
}
