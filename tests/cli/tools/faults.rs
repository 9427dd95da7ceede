//! File systems that lack a call or fail in one. strace stands in for them.

use crate::batches::with_small_files;
use crate::common::archive_of;
use crate::dictionaries::trained;
use crate::sandbox::{Finished, Sandbox, is_root, text, wait_until};

/// The start of a command. Each fault is such as `fsync:error=EIO`.
fn failing(faults: &[&str]) -> String {
    let injections = faults.iter().map(|fault| format!(" -e inject={fault}"));
    format!(
        "strace -f -o /dev/null{} gz-like",
        injections.collect::<String>()
    )
}

fn run_failing(sandbox: &Sandbox, faults: &[&str], arguments: &str) -> Finished {
    sandbox.shell(&format!("{} {arguments}", failing(faults)))
}

#[test]
#[ignore = "needs strace"]
fn a_mount_without_a_safe_rename_works_and_overwrites_nothing() {
    // Only the first call fails, since on some CPUs the plain rename after it is `renameat2` too.
    let no_flags = "renameat2:error=EINVAL:when=1";
    for faults in [&[no_flags][..], &[no_flags, "?link,linkat:error=EPERM"]] {
        let sandbox = Sandbox::with(&["f"]);
        sandbox
            .shell(&format!("cat f | {} -o g.gzl", failing(faults)))
            .succeeds();
        run_failing(&sandbox, faults, "f").succeeds();
        sandbox.assert_holds(&["f.gzl", "g.gzl"]);

        let running = sandbox.start(&format!("{} -o h", failing(faults)));
        wait_until(|| sandbox.temporary_file().is_some());
        sandbox.write("h", text());
        running.close_input_and_wait().fails("h already exists");
        sandbox.assert_holds(&["f.gzl", "g.gzl", "h"]);
    }
}

#[test]
#[ignore = "needs strace"]
fn a_sync_that_is_not_supported_is_no_failure_but_one_that_fails_is() {
    // The first call is for the file, and the second for its folder.
    for (error, call, message, left) in [
        ("EINVAL", "1+", None, &["f.gzl"][..]),
        ("EOPNOTSUPP", "1+", None, &["f.gzl"]),
        ("ENOSYS", "1+", None, &["f.gzl"]),
        ("EIO", "1", Some("cannot write: Input/output"), &["f"]),
        ("ENOSPC", "1", Some("cannot write: No space"), &["f"]),
        ("EIO", "2", Some("cannot sync the folder"), &["f", "f.gzl"]),
        (
            "ENOSPC",
            "2",
            Some("cannot sync the folder"),
            &["f", "f.gzl"],
        ),
    ] {
        let sandbox = Sandbox::with(&["f"]);
        let finished = run_failing(
            &sandbox,
            &[&format!("fsync:error={error}:when={call}")],
            "f",
        );
        finished.says(i32::from(message.is_some()), message.as_slice());
        sandbox.assert_holds(left);
    }
}

#[test]
#[ignore = "needs strace and setfacl"]
fn each_attribute_is_tried_and_access_never_widens() {
    use std::os::unix::fs::MetadataExt;

    let inherited = "setfacl -dm u:4321:r .";
    for (setup, fault, warning, mode) in [
        (
            ":",
            "utimensat:error=EPERM",
            Some("its mode and times"),
            0o640,
        ),
        (":", "fremovexattr:error=EPERM", None, 0o640),
        (inherited, "fremovexattr:error=EPERM", None, 0o600),
        (
            "setfacl -m u:1:r,g::- f",
            "fsetxattr:error=EPERM",
            None,
            0o600,
        ),
        (":", "fchmod:error=EPERM", Some("its mode and times"), 0o600),
    ] {
        let sandbox = Sandbox::with(&["f"]);
        let give_away = if is_root() { "chown 1234:5678 f" } else { ":" };
        sandbox
            .shell(&format!(
                "chmod 640 f; touch -d 2001-01-01 f; {give_away}; {setup}"
            ))
            .succeeds();
        run_failing(&sandbox, &[fault], "-k f")
            .says(2 * i32::from(warning.is_some()), warning.as_slice());
        let (source, output) = (sandbox.metadata("f"), sandbox.metadata("f.gzl"));
        assert_eq!(sandbox.mode("f.gzl"), mode, "{fault}");
        assert_eq!((output.uid(), output.gid()), (source.uid(), source.gid()));
        assert_eq!(
            output.mtime() == source.mtime(),
            !fault.starts_with("utimensat")
        );
    }
}

#[test]
#[ignore = "needs getfacl and setfacl"]
fn an_output_from_a_pipe_obeys_the_default_access_list() {
    for list in ["o::-", "u:1234:rw,g::-,o::-", "g::rw,o::r"] {
        let script = format!(
            "umask 022; setfacl -dm {list} .; echo text > by-shell; echo text | gz-like -o by-flag
            diff <(getfacl -c by-shell) <(getfacl -c by-flag)"
        );
        Sandbox::new().shell(&script).succeeds();
    }
}

#[test]
#[ignore = "needs strace"]
fn a_mount_that_can_only_append_gets_zeros_for_holes() {
    let sandbox = Sandbox::new();
    let original = [&text()[..], &[0; 20_000]].concat().repeat(2);
    sandbox.write("f.gzl", archive_of(&original));
    run_failing(&sandbox, &["ftruncate:error=EPERM"], "-d f.gzl").succeeds();
    assert!(sandbox.read("f") == original);
}

#[test]
#[ignore = "needs strace"]
fn small_files_share_threads_and_syncs_and_none_goes_before_its_archive_is_safe() {
    let sandbox = with_small_files(200);
    let calls = "'trace=/^(fsync|rename|unlink|clone)'";
    let script = format!("strace -f -y -qq -e {calls} -o .trace gz-like -T3 *; cat .trace");
    let trace = sandbox.shell(&script).prints();
    let (mut synced, mut renamed, mut safe) = (Vec::new(), Vec::new(), Vec::new());
    let (mut threads, mut folder_syncs, mut removed) = (1, 0, 0);
    for line in trace.lines().filter(|line| !line.contains("resumed>")) {
        let names: Vec<_> = line.split('"').skip(1).step_by(2).collect();
        if line.contains(" clone") {
            threads += usize::from(!line.contains("ENOSYS"));
        } else if line.contains(" rename") {
            assert!(
                synced.iter().any(|sync: &&str| sync.contains(names[0])),
                "{line}"
            );
            renamed.push(names[1]);
        } else if line.contains(" unlink") {
            assert!(safe.contains(&&*format!("{}.gzl", names[0])), "{line}");
            removed += 1;
        } else if line.contains(".gz-like-") {
            synced.push(line);
        } else {
            safe.append(&mut renamed);
            folder_syncs += 1;
        }
    }
    assert_eq!((threads, removed), (3, 200));
    assert!(folder_syncs < 20, "{folder_syncs}");
}

#[test]
#[ignore = "needs strace"]
fn no_source_goes_if_the_shared_sync_fails() {
    // The first three calls are for the files. After the fourth, a repeat would succeed.
    for calls in ["4", "4+"] {
        let sandbox = Sandbox::with(&["a", "b", "c"]);
        let fault = format!("fsync:error=EIO:when={calls}");
        let finished = run_failing(&sandbox, &[&fault], "-T1 a b c");
        finished.says(1, &["a: cannot sync", "b: cannot sync", "c: cannot sync"]);
        sandbox.assert_holds(&["a", "a.gzl", "b", "b.gzl", "c", "c.gzl"]);
    }
}

#[test]
#[ignore = "needs strace"]
fn the_dictionary_and_its_folders_are_synced_once_before_any_source_goes() {
    let script = "mkdir real links; mv d real; ln -s ../real/d links/d
        strace -f -y -qq -e 'trace=/^(fsync|unlink)' gz-like -T1 -D links/d m s/1 s/2 2>&1";
    let trace = trained().shell(script).prints();
    let (before, after) = trace.split_once("unlink").unwrap();
    for synced in ["/real/d>", "/real>", "/links>"] {
        let counts = [before, after].map(|part| part.matches(synced).count());
        assert_eq!(counts, [1, 0], "{synced} in {trace}");
    }
}

#[test]
#[ignore = "needs strace"]
fn no_source_goes_if_the_sync_of_the_dictionary_fails() {
    // The two archives and their folder come first, then the dictionary and its folder.
    for call in [4, 5] {
        let (sandbox, fault) = (trained(), format!("fsync:error=EIO:when={call}"));
        run_failing(&sandbox, &[&fault], "-T1 -D d s/1 s/2")
            .says(1, &["cannot sync the dictionary d"; 2]);
        assert!(sandbox.path("s/1").exists() && sandbox.path("s/2").exists());
    }
}

#[test]
#[ignore = "needs strace"]
fn an_archive_is_not_packed_anew_if_the_sync_of_the_new_one_fails() {
    let sandbox = Sandbox::with(&["f.gzl"]);
    run_failing(&sandbox, &["fsync:error=EIO:when=1"], "--recompress f.gzl").fails("cannot write");
    assert_eq!(sandbox.names(), ["f.gzl"]);
    assert!(sandbox.read("f.gzl") == archive_of(&text()));
}

#[test]
#[ignore = "needs strace"]
fn a_growing_file_is_synced_on_request() {
    let sandbox = Sandbox::with(&["f"]);
    let command = format!(
        "cat f | {} --flush-timeout 9 -f -o o",
        failing(&["fsync:error=EIO"])
    );
    sandbox.shell(&command).succeeds();
    sandbox
        .shell(&format!("{command} --synchronous"))
        .fails("cannot write: Input/output");
}
