//! Files that change under the program. Each race is staged at a point where the program waits.

use std::fs::File;
use std::os::unix::fs::FileExt;

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, waitid};

use crate::common::data::{log_lines, noise};
use crate::sandbox::{Sandbox, text, wait_until};
use crate::terminal::Terminal;

/// The question about overwriting comes after the source is opened and before it is read.
pub fn interfere(sandbox: &Sandbox, arguments: &str, output: &str, script: &str) -> Terminal {
    sandbox.write(output, "old");
    let mut terminal = Terminal::run(sandbox, arguments);
    terminal.wait_for("[y/N]");
    sandbox.shell(script).succeeds();
    terminal.press("y\n");
    terminal
}

#[test]
fn a_source_that_changes_is_kept() {
    let edit = "printf X | dd of=f conv=notrunc status=none";
    for (script, message) in [
        (
            "echo more >> f",
            "f: changed while it was being read, and is kept",
        ),
        (edit, "f: changed"),
        ("mv f f.1; echo new > f", "f: was moved or replaced"),
    ] {
        for arguments in ["f", "--no-verify f"] {
            let sandbox = Sandbox::with(&["f"]);
            sandbox.shell("touch -d 2001-01-01 f").succeeds();
            let terminal = interfere(
                &sandbox,
                arguments,
                "f.gzl",
                &format!("{script}; cp f changed"),
            );
            terminal.ends_with(2, message);
            assert_eq!(sandbox.read("f"), sandbox.read("changed"));
            assert_eq!(sandbox.temporary_file(), None);
            sandbox.run("-t f.gzl").succeeds();
        }
    }
}

#[test]
fn an_archive_that_is_replaced_meanwhile_is_kept() {
    let sandbox = Sandbox::with(&["f.gzl"]);
    let terminal = interfere(&sandbox, "-d f.gzl", "f", "cp f.gzl new; mv new f.gzl");
    terminal.ends_with(2, "f.gzl: was moved or replaced");
    sandbox.assert_holds(&["f", "f.gzl"]);
}

#[test]
fn a_source_that_is_cut_short_is_a_read_error_and_the_run_goes_on() {
    // The first file is mapped and loses whole pages, which raises SIGBUS. The second is cut within
    // its last page, and the third is too short to be mapped.
    for (len, cut_to) in [(3_000_000, 5000), (3_000_000, 2_999_999), (9000, 10)] {
        let sandbox = Sandbox::with(&["g"]);
        sandbox.write("f", noise(1, len));
        let terminal = interfere(&sandbox, "f g", "f.gzl", &format!("truncate -s {cut_to} f"));
        terminal.ends_with(1, "f: cannot read: the file was cut short");
        assert_eq!(sandbox.names(), ["f", "f.gzl", "g.gzl"]);
        assert_eq!(
            (sandbox.read("f").len(), sandbox.read("f.gzl")),
            (cut_to, b"old".to_vec())
        );
    }
}

#[test]
fn an_output_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::new();
    let mut running = sandbox.start("exec gz-like -o f.gzl");
    running.feed(&text());
    wait_until(|| sandbox.temporary_file().is_some());
    sandbox.write("f.gzl", "precious");
    running.close_input_and_wait().fails("f.gzl already exists");
    assert_eq!(sandbox.names(), ["f.gzl"]);
    assert_eq!(sandbox.read("f.gzl"), b"precious");
}

/// Stops the program while it writes f's archive, and calls `tamper` with the temporary file. If the
/// stop comes too late, the attempt proves nothing and is made again.
fn tamper_midway(
    flags: &str,
    tamper: impl Fn(&Sandbox, File),
) -> (Sandbox, crate::sandbox::Finished) {
    let original = log_lines(1, 3_000_000);
    let whole = crate::common::archive_of(&original).len() as u64;
    for _attempt in 0..50 {
        let sandbox = Sandbox::new();
        sandbox.write("f", &original);
        let operand = if flags == "--recompress" {
            sandbox.shell("gzip -1 f").succeeds();
            "f.gz"
        } else {
            "f"
        };
        let running = sandbox.start(&format!(
            "exec gz-like -T1 --block-size 4K {flags} {operand}"
        ));
        let partial = || {
            let path = sandbox.path(sandbox.temporary_file()?);
            let file = File::options().read(true).write(true).open(path).ok()?;
            (1000..whole / 2)
                .contains(&file.metadata().ok()?.len())
                .then_some(file)
        };
        wait_until(|| partial().is_some() || sandbox.path("f.gzl").exists());
        running.signal(Signal::STOP);
        let stopped = WaitIdOptions::STOPPED | WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        waitid(WaitId::Pid(Pid::from_child(&running.0)), stopped).unwrap();
        if let Some(file) = partial() {
            tamper(&sandbox, file);
            running.signal(Signal::CONT);
            return (sandbox, running.wait());
        }
    }
    panic!("the program could never be stopped in time");
}

fn spoil(_: &Sandbox, archive: File) {
    archive.write_all_at(b"a failing disk", 500).unwrap();
}

#[test]
fn a_spoilt_block_fails_verification_and_the_source_is_kept() {
    let (sandbox, finished) = tamper_midway("", spoil);
    finished.fails("f: verification failed, so the source is kept: damaged at byte");
    assert_eq!(sandbox.names(), ["f"]);
    assert!(sandbox.read("f") == log_lines(1, 3_000_000));
}

#[test]
fn a_gzip_file_is_kept_if_its_new_archive_fails_verification() {
    let (sandbox, finished) = tamper_midway("--recompress", spoil);
    finished.fails("f.gz: verification failed, so the source is kept");
    assert_eq!(sandbox.names(), ["f.gz"]);
}

#[test]
fn verification_is_skipped_on_request_and_where_the_source_stays() {
    for flags in ["--no-verify", "-k"] {
        let (sandbox, finished) = tamper_midway(flags, spoil);
        finished.succeeds();
        sandbox.run("-t f.gzl").fails("damaged");
    }
}

#[test]
fn an_edit_of_bytes_already_read_leaves_the_source_and_no_stale_archive() {
    let (sandbox, finished) = tamper_midway("", |sandbox, _| {
        let source = File::options().write(true).open(sandbox.path("f")).unwrap();
        source.write_all_at(b"edited", 0).unwrap();
        source
            .set_modified(std::time::SystemTime::UNIX_EPOCH)
            .unwrap();
    });
    finished.warns("f: changed while it was being read");
    assert_eq!(sandbox.names(), ["f"]);
}
