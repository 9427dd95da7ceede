//! The documented recipes do what they are said to, with the program as it is installed.

use super::install::Installation;
use crate::common::data::prose;
use crate::documents::{RECIPES, blocks, example_sandbox, recipe};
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

/// Runs every shell recipe, each in a fresh folder, and then checks what the recipes achieve.
fn all_recipes_work(installed: &Installation) {
    for example in blocks(RECIPES, "sh") {
        let finished = installed.shell(&example_sandbox(), example);
        let stderr = finished.stderr();
        assert!(finished.0.status.success(), "{example}{stderr}");
    }
    logrotate_compresses(installed);
    file_knows_an_archive_and_still_knows_text(installed);
    less_shows_the_original(installed);
    vim_edits_the_original(installed);
    ripgrep_searches_the_original(installed);
    git_shows_what_changed_inside(installed);
}

#[test]
#[ignore = "needs GNU parallel, rsync, logrotate, file, less, vim, ripgrep and git"]
fn the_recipes_work_after_the_script() {
    all_recipes_work(&Installation::by_script());
}

#[test]
#[ignore = "needs the programs of the recipes, and dpkg-dev"]
fn the_recipes_work_after_the_package() {
    all_recipes_work(&Installation::by_package());
}

fn logrotate_compresses(installed: &Installation) {
    let sandbox = Sandbox::with(&["app.log"]);
    let log = sandbox.path("app.log");
    let settings = blocks(RECIPES, "logrotate").concat();
    sandbox.write(
        "settings",
        settings.replace("/var/log/app.log", log.to_str().unwrap()),
    );
    let script = "chmod 700 .; chmod 600 settings
        PATH=$PATH:/usr/sbin logrotate -f -s state settings; rm state settings";
    installed.shell(&sandbox, script).succeeds();
    sandbox.assert_holds(&["app.log.1.gzl"]);
}

fn file_knows_an_archive_and_still_knows_text(installed: &Installation) {
    let script = recipe(".magic").to_owned() + "file -b --mime-type app.log.gzl notes.txt";
    assert_eq!(
        installed.shell(&example_sandbox(), &script).prints(),
        "app.log.gzl: gz-like compressed data\napplication/x-gz-like\ntext/plain\n"
    );
}

fn less_shows_the_original(installed: &Installation) {
    let others = "less notes.txt; gzip notes.txt; less notes.txt.gz";
    let script = recipe("LESSOPEN").to_owned() + others;
    let shown = installed.shell(&example_sandbox(), &script).succeeds();
    assert_eq!(shown, text().repeat(3));
}

fn vim_edits_the_original(installed: &Installation) {
    let sandbox = Sandbox::new();
    sandbox.write(".vimrc", blocks(RECIPES, "vim").concat());
    let script = "seq 3 | gz-like > 'a b.gzl'
        TERM=dumb vim --not-a-term -i NONE -c %s/2/two/ -c wq 'a b.gzl' > /dev/null
        gz-like -dc 'a b.gzl'";
    assert_eq!(installed.shell(&sandbox, script).prints(), "1\ntwo\n3\n");
    assert_eq!(sandbox.names(), [".vimrc", "a b.gzl"]);
}

fn ripgrep_searches_the_original(installed: &Installation) {
    let sandbox = example_sandbox();
    let count = sandbox.shell("grep -c e notes.txt").prints();
    let found = installed.shell(&sandbox, recipe("rg --pre")).prints();
    assert!(found.contains(&format!("app.log.gzl:{count}")), "{found}");
}

fn git_shows_what_changed_inside(installed: &Installation) {
    let change = "git add .; echo 'a new line' | gz-like >> app.log.gzl; git diff";
    let script = format!(
        "export GIT_CONFIG_GLOBAL=/dev/null\n{}{change}",
        recipe("textconv")
    );
    let difference = installed.shell(&example_sandbox(), &script).prints();
    assert!(difference.ends_with("a new line\n"), "{difference}");
}

#[test]
fn tar_does_not_know_the_suffix() {
    let script = "tar -caf project.tar.gzl project; gz-like -t project.tar.gzl";
    example_sandbox()
        .shell(script)
        .fails("not in gz-like format");
}
