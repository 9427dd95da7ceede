//! Folders that a path does not lead to.

use crate::sandbox::{Sandbox, text, wait_until};
use crate::terminal::Terminal;

#[test]
fn the_folders_above_may_be_closed() {
    let sandbox = Sandbox::with(&["closed/open/f"]);
    let setup = "cd closed/open; chmod 777 .; chmod 644 f; chmod 0 ..";
    let finished = sandbox.run_unprivileged_after(setup, "f");
    sandbox.set_mode("closed", 0o700);
    finished.succeeds();
    sandbox.assert_holds(&["closed/open/f.gzl"]);
}

#[test]
fn a_drop_box_takes_an_output() {
    let sandbox = Sandbox::with(&["f"]);
    let finished =
        sandbox.run_unprivileged_after("chmod 644 f; mkdir -m 333 box", "-o box/f.gzl f");
    sandbox.set_mode("box", 0o700);
    finished.succeeds();
    sandbox.assert_holds(&["box/f.gzl", "f"]);
}

#[test]
fn a_folder_may_lie_deeper_than_the_longest_path() {
    let sandbox = Sandbox::with(&["f"]);
    let script = r#"name=$(printf %0200d 0); exec 3< f
        descend() { for _ in {1..25}; do mkdir -p $name; cd $name; done; }
        (descend; cat <&3 > f; gz-like f; ls -A)
        gz-like -dr $name; (descend; ls -A)
        gz-like -r $name; (descend; ls -A; gz-like -dc f.gzl | cmp - /dev/fd/3)"#;
    assert_eq!(sandbox.shell(script).prints(), "f.gzl\nf\nf.gzl\n");
}

#[test]
fn a_folder_may_be_renamed_during_the_run() {
    let sandbox = Sandbox::with(&["old/f"]);
    sandbox.write("old/f.gzl", "stale");
    let mut terminal = Terminal::run(&sandbox, "old/f");
    terminal.wait_for("[y/N]");
    sandbox.shell("mv old new").succeeds();
    terminal.press("y\n");
    terminal.ends_with(0, "");
    sandbox.assert_holds(&["new/f.gzl"]);

    for script in ["exec gz-like -o old/f.gzl", "cd old; exec gz-like -o f.gzl"] {
        let sandbox = Sandbox::new();
        sandbox.shell("mkdir old").succeeds();
        let mut running = sandbox.start(script);
        running.feed(&text());
        wait_until(|| !sandbox.names().is_empty());
        sandbox.shell("mv old new").succeeds();
        running.close_input_and_wait().succeeds();
        sandbox.assert_holds(&["new/f.gzl"]);
    }
}
