//! Files that are passed over, and folders.

use crate::sandbox::{Sandbox, text};

#[test]
fn unsuitable_names_are_skipped_with_advice() {
    let sandbox = Sandbox::with(&["f", "folder/inside", "g.gzl"]);
    sandbox
        .shell("mkfifo fifo; ln -s folder link; cp g.gzl .gzl")
        .succeeds();
    for (arguments, message) in [
        ("folder", "folder: is a directory*-r"),
        ("-c folder", "folder: is a directory*-r"),
        ("-rk link", "link: is a link to a directory"),
        ("fifo", "fifo: is not a regular file*-c"),
        ("-f fifo", "fifo: is not a regular file*-c"),
        ("/dev/null", "/dev/null: is not a regular file*-c"),
        ("g.gzl", "g.gzl: already has the suffix*-f"),
        ("-d f", "f: does not end in .gzl*-S"),
        ("-d .gzl", ".gzl: does not end in .gzl"),
    ] {
        sandbox.run(arguments).warns(message);
        sandbox.run(&format!("-q {arguments}")).says(2, &[]);
    }
    sandbox.shell("rm fifo link .gzl").succeeds();
    sandbox.assert_holds(&["f", "folder/inside", "g.gzl"]);
    sandbox.run("-q missing").fails("missing");
    sandbox.run("-f g.gzl").succeeds();
    assert_eq!(
        sandbox
            .shell("gz-like -dc g.gzl.gzl | gz-like -d")
            .succeeds(),
        text()
    );
}

#[test]
fn recursion_passes_over_the_rest_silently_and_follows_no_links() {
    let sandbox = Sandbox::with(&["out/side", "tree/a", "tree/b.gzl", "tree/deep/c"]);
    sandbox
        .shell("mkfifo tree/fifo; ln -s ../out tree/far; ln -s ../out/side tree/link")
        .succeeds();
    let others = ["tree/far", "tree/fifo", "tree/link"];
    sandbox.run("-rf tree").succeeds();
    let archives = ["out/side", "tree/a.gzl", "tree/b.gzl", "tree/deep/c.gzl"];
    assert_eq!(sandbox.names(), [&archives[..], &others].concat());
    sandbox.write("tree/plain", text());
    sandbox.run("-tr tree").succeeds();
    assert_eq!(sandbox.run("-dcr tree").succeeds(), text().repeat(3));
    sandbox.run("-dr tree").succeeds();
    sandbox
        .shell(&format!("rm {}", others.join(" ")))
        .succeeds();
    sandbox.assert_holds(&["out/side", "tree/a", "tree/b", "tree/deep/c", "tree/plain"]);
}

#[test]
fn links_and_setuid_files_need_consent() {
    for (setup, message) in [
        ("ln -s other f", "symbolic link"),
        ("ln other f", "hard links"),
        ("cp other f; chmod 4755 f", "setuid"),
    ] {
        let sandbox = Sandbox::with(&["other"]);
        sandbox.shell(setup).succeeds();
        sandbox
            .run("f")
            .warns(&format!("f: *{message}*-k, -c or -f"));
        assert_eq!(
            sandbox.shell("gz-like -c f | gz-like -d").succeeds(),
            text()
        );
        sandbox.assert_holds(&["f", "other"]);
        sandbox.run("-k f").succeeds();
        sandbox.assert_holds(&["f", "f.gzl", "other"]);
        sandbox.run("-f f").succeeds();
        sandbox.assert_holds(&["f.gzl", "other"]);
        assert_eq!(
            sandbox.mode("f.gzl") & 0o7002,
            0,
            "neither setuid nor a link's own mode"
        );
    }
}

#[test]
fn a_tip_to_use_r_comes_only_where_that_helps() {
    let sandbox = Sandbox::with(&["folder/file"]);
    for arguments in [
        "folder",
        "-l folder",
        "--grep x folder",
        "analyze folder",
        "-D folder",
        "-o x folder",
    ] {
        let message = sandbox.run(arguments).stderr();
        let helps = matches!(arguments, "folder" | "-l folder");
        assert!(
            message.contains("is a directory") && message.contains("use -r") == helps,
            "{message}"
        );
    }
}

#[test]
fn a_file_named_as_a_dash_is_not_called_stdin() {
    let sandbox = Sandbox::with(&["-", "-.gzl"]);
    sandbox.run("-d -- -.gzl").fails("./- already exists");
}
