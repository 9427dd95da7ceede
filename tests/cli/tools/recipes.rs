//! The documented recipes do what they are said to.

use crate::common::data::prose;
use crate::documents::{example_sandbox, recipe};
use crate::sandbox::{Sandbox, text};

#[test]
#[ignore = "needs rsync"]
fn after_an_inserted_line_rsync_sends_little_of_an_rsyncable_archive() {
    let (sandbox, mut original) = (Sandbox::new(), prose(1, 16 << 20));
    sandbox.write("f", &original);
    let script = "gz-like -c f > ordinary; gz-like --rsyncable -c f > copy
        cat f | gz-like --rsyncable -T5 | cmp - copy";
    sandbox.shell(script).succeeds();
    let size = |name| sandbox.metadata(name).len();
    assert!(100 * size("copy") <= 115 * size("ordinary"));

    original.splice(1000..1000, *b"one more line\n");
    sandbox.write("f", original);
    let script =
        "gz-like --rsyncable f; rsync --no-whole-file -I --stats f.gzl copy; cmp f.gzl copy";
    let report = sandbox.shell(script).prints();
    let sent = report
        .lines()
        .find_map(|line| line.strip_prefix("Total bytes sent: "));
    let sent: u64 = sent.unwrap().replace(',', "").parse().unwrap();
    assert!(5 * sent < size("copy"), "{report}");
}

#[test]
#[ignore = "needs file"]
fn file_knows_an_archive_and_nothing_else() {
    let script = "file -bm gz-like.magic --mime-type app.log.gzl notes.txt";
    assert_eq!(
        example_sandbox().shell(script).prints(),
        "application/x-gz-like\ntext/plain\n"
    );
}

#[test]
#[ignore = "needs less"]
fn less_shows_the_original() {
    assert_eq!(
        example_sandbox().shell(recipe("LESSOPEN")).succeeds(),
        text()
    );
}

#[test]
#[ignore = "needs ripgrep"]
fn ripgrep_searches_the_original() {
    let sandbox = example_sandbox();
    let count = sandbox.shell("grep -c e notes.txt").prints();
    let found = sandbox.shell(recipe("rg --pre")).prints();
    assert!(found.contains(&format!("app.log.gzl:{count}")), "{found}");
}

#[test]
#[ignore = "needs git"]
fn git_shows_what_changed_inside() {
    let change = "git add .; echo 'a new line' | gz-like >> app.log.gzl; git diff";
    let script = format!(
        "export GIT_CONFIG_GLOBAL=/dev/null\n{}{change}",
        recipe("textconv")
    );
    let difference = example_sandbox().shell(&script).prints();
    assert!(difference.ends_with("a new line\n"), "{difference}");
}

#[test]
fn tar_does_not_know_the_suffix() {
    let script = "tar -caf project.tar.gzl project; gz-like -t project.tar.gzl";
    example_sandbox()
        .shell(script)
        .fails("not in gz-like format");
}
