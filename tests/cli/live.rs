//! Pipes that stay open: stopping, flushing and following.

use gz_like::{Error, Options, Pipeline};
use rustix::process::Signal;

use crate::common::assert_same;
use crate::common::data::{log_lines, noise};
use crate::common::live::{Flushed, lines_of};
use crate::sandbox::{Running, Sandbox, WITH_DEFAULTS, text, wait_until};

/// More than a pipe holds, so that feeding it proves the program to be reading.
const PLENTY: usize = 300_000;

/// What an archive with no end record holds.
#[track_caller]
fn unfinished(archive: &[u8]) -> Vec<u8> {
    let mut original = Vec::new();
    let outcome = Pipeline::new().decompress(archive, &mut original);
    assert!(matches!(outcome, Err(Error::Truncated)), "{outcome:?}");
    original
}

#[test]
fn a_stopped_pipe_keeps_its_data_and_does_not_pass_for_whole() {
    let original = log_lines(1, PLENTY);
    for (signal, flags) in [
        (Signal::INT, "> o"),
        (Signal::TERM, "-T1 -9 > o"),
        (Signal::HUP, "-T4 --block-size 64K > o"),
        (Signal::TERM, "--rsyncable --block-size 64K > o"),
        (Signal::TERM, "--flush-timeout 1000000 -o o"),
    ] {
        let sandbox = Sandbox::new();
        let mut running = sandbox.start(&format!("{WITH_DEFAULTS} gz-like {flags}"));
        running.feed(&original);
        running.signal(signal);
        running.wait().dies_silently(signal);
        assert_same(&unfinished(&sandbox.read("o")), &original, flags);
    }
}

#[test]
fn an_archive_after_a_stopped_one_is_named_and_can_be_salvaged() {
    let (sandbox, original) = (Sandbox::new(), log_lines(3, PLENTY));
    let mut running = sandbox.start(&format!("{WITH_DEFAULTS} gz-like > o"));
    running.feed(&original);
    running.signal(Signal::TERM);
    running.wait().dies_silently(Signal::TERM);
    sandbox.shell("echo later | gz-like >> o").succeeds();
    sandbox
        .run("-t o")
        .fails("has no end, and another one follows");
    let salvaged = sandbox.run("-dc --salvage o").fails("damaged at byte");
    assert_same(
        &salvaged,
        &[&original[..], b"later\n"].concat(),
        "both runs",
    );
}

#[test]
fn the_two_signals_of_timeout_are_one_request() {
    let (sandbox, original) = (Sandbox::new(), log_lines(2, PLENTY));
    let mut running = sandbox.start(&format!("{WITH_DEFAULTS} timeout 1000 gz-like -9 > o"));
    running.feed(&original);
    // The program's own timer sends this signal too.
    running.signal(Signal::ALARM);
    running.wait().says(124, &[]);
    assert_same(&unfinished(&sandbox.read("o")), &original, "stopped");
}

/// Returns a program that has been told to stop, and has more to write than its output takes.
fn blocked(sandbox: &Sandbox) -> Running {
    let script = format!("mkfifo out; exec 3<> out; {WITH_DEFAULTS} gz-like > out");
    let mut running = sandbox.start(&script);
    running.feed(&noise(1, PLENTY));
    running.signal(Signal::TERM);
    running
}

#[test]
fn a_blocked_output_does_not_keep_a_stopped_run_alive() {
    blocked(&Sandbox::new()).wait().dies_silently(Signal::TERM);
}

#[test]
fn a_second_signal_ends_it_at_once() {
    let sandbox = Sandbox::new();
    let mut running = blocked(&sandbox);
    // Its first output shows that it has seen SIGTERM. If it ignored SIGINT, it would die of SIGTERM.
    sandbox.shell("head -c 1 out").succeeds();
    wait_until(|| {
        running.signal(Signal::INT);
        running.0.try_wait().unwrap().is_some()
    });
    running.wait().dies_silently(Signal::INT);
}

#[test]
fn with_a_flush_timeout_the_file_grows_and_can_be_followed() {
    for threads in [1, 3] {
        let sandbox = Sandbox::new();
        let mut writing =
            sandbox.start(&format!("exec gz-like -T{threads} --flush-timeout 20 -o o"));
        wait_until(|| sandbox.path("o").exists());
        let follow = format!(
            "tail -c +1 -s 0.1 -f --pid {} o | gz-like -d",
            writing.0.id()
        );
        let mut following = sandbox.start(&follow);
        for piece in [&b"x"[..], &text(), b"a line\n"] {
            writing.feed(piece);
            assert_eq!(following.receive(piece.len()), piece);
        }
        writing.close_input_and_wait().succeeds();
        following.wait().succeeds();
        assert_eq!(sandbox.names(), ["o"]);
    }
}

#[test]
fn a_steady_trickle_does_not_put_the_flush_off() {
    let sandbox = Sandbox::new();
    let mut running = sandbox.start("exec gz-like --flush-timeout 300 > o");
    wait_until(|| {
        running.feed(b"x");
        sandbox
            .path("o")
            .metadata()
            .is_ok_and(|file| file.len() > 0)
    });
    running.close_input_and_wait().succeeds();
}

#[test]
fn a_flush_timeout_changes_nothing_for_a_file_or_at_zero_and_overwrites_nothing() {
    let sandbox = Sandbox::with(&["f"]);
    let script = "gz-like --flush-timeout 1 -k f; gz-like -c f | cmp - f.gzl
        (head -c 9 f; sleep 0.1; tail -c +10 f) | gz-like --flush-timeout 0 | cmp - f.gzl";
    sandbox.shell(script).succeeds();
    sandbox
        .run("--flush-timeout 1 -o f.gzl")
        .fails("already exists");
    sandbox.assert_holds(&["f", "f.gzl"]);
}

#[test]
fn a_live_run_that_cannot_start_leaves_the_older_output() {
    let sandbox = Sandbox::with(&["old.gzl"]);
    sandbox
        .run("-f --flush-timeout 100 -M 1K -o old.gzl < <(echo new)")
        .fails("of memory");
    sandbox.assert_holds(&["old.gzl"]);
}

#[test]
fn lines_that_are_flushed_one_by_one_keep_their_history() {
    let sandbox = Sandbox::new();
    let mut writing = sandbox.start("exec gz-like --flush-timeout 1 -o o");
    let (mut original, mut size) = (Vec::new(), 0);
    for number in 0..20 {
        let line = format!("request {number} was served from the cache, in no time to speak of\n");
        writing.feed(line.as_bytes());
        original.extend(line.bytes());
        let grown = || sandbox.path("o").metadata().map_or(0, |file| file.len());
        wait_until(|| grown() > size);
        size = grown();
    }
    assert_same(&unfinished(&sandbox.read("o")), &original, "so far");
    writing.close_input_and_wait().succeeds();
    assert!(size < original.len() as u64 / 3, "{size}");
    sandbox.shell("gz-like -l o | grep -q live").succeeds();
}

#[test]
fn a_finished_live_log_is_packed_like_any_other() {
    let sandbox = Sandbox::new();
    let log = Flushed::new(&lines_of(&log_lines(1, 20_000), 1), &Options::new());
    sandbox.write("f.gzl", &log.archive);
    sandbox.run("--recompress f.gzl").succeeds();
    let packed = gz_like::compress(&log.original, &Options::new()).unwrap();
    assert!(sandbox.read("f.gzl") == packed && packed.len() < log.archive.len() / 2);
}

#[test]
fn a_cut_live_log_gives_every_whole_flush() {
    let sandbox = Sandbox::new();
    let log = Flushed::new(&lines_of(&log_lines(1, 5000), 1), &Options::new());
    let flush = log.flushes[100];
    sandbox.write("f.gzl", &log.archive[..flush.archive + 3]);
    let wanted = &log.original[..flush.original];
    assert_same(&sandbox.run("-dc f.gzl").fails("cut short"), wanted, "-dc");
    assert_same(
        &sandbox.run("-dc --salvage f.gzl").0.stdout,
        wanted,
        "--salvage",
    );
    assert_eq!(
        sandbox.run("-dc --range 1000:9 f.gzl").succeeds(),
        wanted[1000..1009]
    );
}
