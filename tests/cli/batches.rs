//! Many small files in one run.

use rustix::process::Signal;

use crate::common::data::prose;
use crate::sandbox::{Sandbox, WITH_DEFAULTS, wait_until};

/// The files are named 000, 001 and so on, and differ in size.
pub fn with_small_files(count: u64) -> Sandbox {
    let sandbox = Sandbox::new();
    for number in 0..count {
        sandbox.write(format!("{number:03}"), content(number));
    }
    sandbox
}

fn content(number: u64) -> Vec<u8> {
    prose(number, (number * 997 % 3000) as usize)
}

#[test]
fn one_run_does_and_says_what_a_run_for_each_file_would() {
    let setup = "echo old > 005.gzl; mkdir folder; ln -s 001 link; ln 007 hard; mkfifo fifo
        gz-like -k 011 012; gz-like -kf 012.gzl; truncate -s -1 011.gzl; head -c 5M /dev/zero > 020";
    for (flags, files) in [
        ("-v", "0?? folder link fifo missing hard"),
        ("-vk", "001 002 001 003 0??"),
        ("-v", "001 002 ./001 003"),
        ("-vf", "004 005 005.gzl 007 hard 001 link"),
        ("-vf", "004 005.gzl 005 006"),
        ("-vkf", "004 005 005.gzl 006"),
        ("-vdf", "012.gzl 012.gzl.gzl 011.gzl 012.gzl"),
        ("-vt", "012.gzl 011.gzl 012.gzl.gzl 005.gzl"),
        ("-vc", "0?? missing 001"),
        ("-vdcf", "001 012.gzl 011.gzl 002"),
    ] {
        let outcome = |script: &str| {
            let sandbox = with_small_files(24);
            let finished = sandbox.shell(&format!(
                "{setup}; {script}; cksum $(find . -type f | sort)"
            ));
            (finished.stderr(), finished.0.stdout, sandbox.names())
        };
        let apart = outcome(&format!(
            "for file in {files}; do gz-like {flags} $file || true; done"
        ));
        for threads in [1, 5] {
            let together = outcome(&format!("gz-like -T{threads} {flags} {files} || true"));
            assert_eq!(together.0, apart.0, "{flags} {files}");
            assert!(together == apart, "{flags} {files}");
        }
    }
}

#[test]
fn few_descriptors_or_little_memory_are_enough() {
    for limit in ["-n 16", "-n 64", "-n 1024", "-v 100000"] {
        let sandbox = with_small_files(300);
        let script = format!("ulimit {limit}; gz-like -T64 --no-sync ./*; gz-like -T64 -dr .");
        sandbox.shell(&script).succeeds();
        assert_eq!(sandbox.names().len(), 300);
        assert!((0..300).all(|number| sandbox.read(format!("{number:03}")) == content(number)));
    }
}

#[test]
fn a_signal_leaves_each_file_or_its_archive_and_nothing_else() {
    let sandbox = with_small_files(600);
    // Its messages fill the pipe that nobody reads, so it cannot be done before the signal.
    let long_way = "./".repeat(200);
    let running = sandbox.start(&format!("{WITH_DEFAULTS} gz-like -v -T4 {long_way}*"));
    wait_until(|| sandbox.path("010.gzl").exists());
    running.signal(Signal::TERM);
    assert_eq!(running.wait().0.status.code(), None);
    assert_eq!(sandbox.temporary_file(), None);
    for number in 0..600 {
        let name = format!("{number:03}");
        let found = std::fs::read(sandbox.path(&name))
            .unwrap_or_else(|_| gz_like::decompress(&sandbox.read(name + ".gzl")).unwrap());
        assert_eq!(found, content(number));
    }
}
