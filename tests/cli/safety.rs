//! Situations in which a compressor can lose a file.

use std::os::unix::fs::{FileTypeExt, MetadataExt};

use crate::common::archive_of;
use crate::common::data::noise;
use crate::common::layout::with_block_spoilt;
use crate::sandbox::{Sandbox, is_root, text};

#[test]
fn nothing_is_removed_without_a_new_file_to_show_for_it() {
    let sandbox = Sandbox::with(&["f", "g.gzl"]);
    let null = || {
        std::fs::metadata("/dev/null")
            .map(|null| (null.ino(), null.mode()))
            .unwrap()
    };
    let before = null();
    for arguments in [
        "-c f",
        "-dc g.gzl",
        "-t g.gzl",
        "-l g.gzl",
        "-o /dev/null f",
        "-df -o /dev/null g.gzl",
    ] {
        sandbox.run(&format!("{arguments} --rm")).succeeds();
        sandbox.assert_holds(&["f", "g.gzl"]);
    }
    assert_eq!(null(), before);
}

#[test]
fn a_fifo_is_written_to_and_left_as_it_is() {
    let sandbox = Sandbox::with(&["f"]);
    for arguments in ["--rm -o f.gzl f", "-f f"] {
        let script =
            format!("mkfifo -m 622 f.gzl; gz-like {arguments} & gz-like -dc f.gzl; wait $!");
        assert_eq!(sandbox.shell(&script).succeeds(), text());
        assert!(sandbox.metadata("f.gzl").file_type().is_fifo());
        assert_eq!(sandbox.mode("f.gzl"), 0o622);
        std::fs::remove_file(sandbox.path("f.gzl")).unwrap();
        sandbox.assert_holds(&["f"]);
    }
}

#[test]
fn a_name_for_a_descriptor_is_neither_replaced_nor_removed() {
    let sandbox = Sandbox::with(&["f"]);
    let script = "ln -s /dev/fd/1 out; gz-like -f --rm -o out f > f.gzl; test -L out; rm out";
    sandbox.shell(script).succeeds();
    sandbox.run("-o /dev/fd/3 f 3> g.gzl").succeeds();
    let script = "ln -s /dev/fd/0 in; gz-like -f --rm -o g.gzl in < f; test -L in";
    sandbox.shell(script).succeeds();
    sandbox.run("-f in < f").warns("in: is not a regular file");
    sandbox.shell("rm in").succeeds();
    sandbox.assert_holds(&["f", "f.gzl", "g.gzl"]);
}

#[test]
fn a_chain_of_links_to_a_descriptor_is_one_too() {
    for target in [
        "/dev/stdout",
        "/proc/$$/fd/1",
        "/proc/thread-self/fd/1",
        "descriptors/1",
    ] {
        let sandbox = Sandbox::with(&["f"]);
        let script = format!(
            "ln -s /dev/fd descriptors; ln -s {target} near; ln -s near far
            exec gz-like -f --rm -o far f > f.gzl"
        );
        sandbox.shell(&script).succeeds();
        sandbox
            .shell("test -L far; rm descriptors near far")
            .succeeds();
        sandbox.assert_holds(&["f", "f.gzl"]);
    }
}

#[test]
fn an_output_from_a_pipe_is_no_more_open_than_the_file_that_it_replaces() {
    for flags in ["", "--flush-timeout 1"] {
        for (setup, mode) in [
            ("touch p; chmod 600 p", 0o600),
            ("touch p; chmod 640 p", 0o640),
            ("touch p; chmod 777 p", 0o644),
            ("touch q; chmod 600 q; ln -s q p", 0o600),
        ] {
            let sandbox = Sandbox::new();
            let script = format!("umask 022; {setup}; echo text | gz-like {flags} -f -o p");
            sandbox.shell(&script).succeeds();
            assert_eq!(sandbox.mode("p"), mode, "{script}");
        }
    }
}

#[test]
fn an_existing_output_needs_force() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox.write("f.gzl", "precious");
    sandbox.run("f").fails("f: f.gzl already exists; use -f");
    sandbox
        .run("-d f.gzl")
        .fails("f.gzl: f already exists; use -f");
    // The input never ends, so the refusal must come before any work.
    sandbox
        .start("gz-like -o f.gzl")
        .wait()
        .fails("already exists");
    assert_eq!(
        (sandbox.read("f"), sandbox.read("f.gzl")),
        (text(), b"precious".to_vec())
    );
    sandbox.run("-f f").succeeds();
    sandbox.assert_holds(&["f.gzl"]);
}

#[test]
fn a_link_in_the_way_is_replaced_and_never_followed() {
    for target in ["nowhere", "other"] {
        let sandbox = Sandbox::with(&["f", "other"]);
        std::os::unix::fs::symlink(target, sandbox.path("f.gzl")).unwrap();
        sandbox.run("f").fails("f.gzl already exists; use -f");
        sandbox.run("-f f").succeeds();
        sandbox.assert_holds(&["f.gzl", "other"]);
    }
}

#[test]
fn a_folder_in_the_way_or_missing_is_an_error() {
    let sandbox = Sandbox::with(&["f", "f.gzl/inside"]);
    sandbox.run("-f f").fails("f.gzl is a directory");
    sandbox
        .run("--rm -o missing/g f")
        .fails("cannot create missing/g: No such file");
    sandbox
        .run("--rm -o missing/ f")
        .fails("cannot create missing/");
    sandbox.assert_holds(&["f", "f.gzl/inside"]);
}

#[test]
fn a_damaged_archive_does_not_replace_a_good_file() {
    let sandbox = Sandbox::with(&["f"]);
    let archive = archive_of(&text());
    for (damaged, message) in [
        (
            with_block_spoilt(&archive, 2),
            "f.gzl: damaged at byte*--salvage",
        ),
        (archive[..archive.len() - 1].to_vec(), "f.gzl: *cut short"),
    ] {
        sandbox.write("f.gzl", &damaged);
        sandbox.run("-df f.gzl").fails(message);
        sandbox.run("-t f.gzl").fails(message);
        assert_eq!(sandbox.names(), ["f", "f.gzl"]);
        assert_eq!(
            (sandbox.read("f"), sandbox.read("f.gzl")),
            (text(), damaged)
        );
    }
}

#[test]
fn the_output_may_not_be_the_source() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox.shell("ln f hard; ln -s f soft").succeeds();
    for arguments in [
        "-f -o f f",
        "-f -o hard f",
        "-f -o soft f",
        "-f -o f < f",
        "-c f >> f",
        "< f >> hard",
    ] {
        sandbox
            .run(arguments)
            .fails("the output is the same file as the input");
        sandbox.assert_holds(&["f", "hard", "soft"]);
    }
}

#[test]
fn a_failed_write_leaves_the_source_and_nothing_else() {
    let sandbox = Sandbox::with(&["f", "g.gzl"]);
    for arguments in ["f", "-d g.gzl"] {
        let script = format!("ulimit -f 1; exec gz-like {arguments}");
        sandbox.shell(&script).fails("cannot write: File too large");
    }
    for arguments in [
        "-c f > /dev/full",
        "--rm -o /dev/full f",
        "-dc g.gzl > /dev/full",
        "-l g.gzl > /dev/full",
    ] {
        sandbox
            .run(arguments)
            .fails("cannot write: No space left on device");
    }
    sandbox.assert_holds(&["f", "g.gzl"]);
}

#[test]
fn one_bad_file_does_not_stop_the_rest_and_the_worst_code_wins() {
    let sandbox = Sandbox::with(&["a", "b", "folder/c"]);
    sandbox.run("folder a").warns("folder: is a directory");
    sandbox
        .run("missing folder b")
        .says(1, &["missing: No such file", "folder: is a directory"]);
    sandbox.assert_holds(&["a.gzl", "b.gzl", "folder/c"]);
}

#[test]
fn missing_permissions_are_named_and_lose_nothing() {
    let sandbox = Sandbox::with(&["locked/f", "secret"]);
    sandbox.set_mode("secret", 0o000);
    sandbox.set_mode("locked/f", 0o644);
    sandbox.set_mode("locked", 0o555);
    sandbox
        .run_unprivileged("secret")
        .fails("secret: Permission denied");
    sandbox
        .run_unprivileged("locked/f")
        .fails("cannot create locked/f.gzl: Permission denied");
    sandbox
        .run_unprivileged("--rm locked/f -o g.gzl")
        .warns("kept, because it cannot be removed");
    sandbox.set_mode("secret", 0o600);
    sandbox.set_mode("locked", 0o755);
    sandbox.assert_holds(&["g.gzl", "locked/f", "secret"]);
}

#[test]
fn a_group_that_cannot_be_kept_gains_no_access() {
    let sandbox = Sandbox::with(&["f"]);
    sandbox.set_mode("f", 0o664);
    sandbox.run_unprivileged("-k f").succeeds();
    // Only root can stage a file whose group is not one of its reader's.
    assert_eq!(sandbox.mode("f.gzl"), if is_root() { 0o644 } else { 0o664 });
}

#[test]
fn too_little_memory_is_one_clear_error() {
    let sandbox = Sandbox::new();
    sandbox.write("f", noise(1, 1 << 16).repeat(200));
    sandbox
        .run("--memory 1M f")
        .fails("f: needs * MiB of memory, but the limit is 1 MiB;*--block-size");
    sandbox
        .run("--memory=1K f")
        .fails("but the limit is 1 KiB;");
    sandbox.run("-M 100 f").fails("but the limit is 100 bytes;");
    sandbox
        .shell("ulimit -v 60000; exec gz-like -9 f")
        .fails("f: needs * MiB of memory");
    assert_eq!(sandbox.names(), ["f"]);
    sandbox.run("-1 f").succeeds();
    sandbox
        .run("-d --memory 1M f")
        .fails("f.gzl: needs * MiB of memory*--memory");
    assert_eq!(sandbox.names(), ["f.gzl"]);
}

#[test]
fn little_memory_means_fewer_threads_and_the_same_bytes() {
    let sandbox = Sandbox::new();
    sandbox.write("f", text().repeat(1000));
    let script = "gz-like -1 -T1 --block-size 1M -k f; ulimit -v 100000
        gz-like -1 -T64 --block-size 1M -c f | cmp - f.gzl; gz-like -T64 -dc f.gzl | cmp - f";
    sandbox.shell(script).succeeds();
}
