//! Reading gzip's files, and replacing them.

use crate::common::layout::with_bit_flipped;
use crate::sandbox::{Sandbox, text};

/// f.gz holds [`text`] in three members, one of them empty, with zeros behind.
fn with_gzip_file() -> Sandbox {
    let sandbox = Sandbox::with(&["f"]);
    let script = "{ head -c 3000 f | gzip; gzip < /dev/null; tail -c +3001 f | gzip -1
        head -c 70000 /dev/zero; } > f.gz; rm f";
    sandbox.shell(script).succeeds();
    sandbox
}

#[test]
fn one_that_is_named_or_piped_is_read_whole() {
    let sandbox = with_gzip_file();
    for script in [
        "gz-like -dc f.gz",
        "gz-like -d < f.gz",
        "{ head -c 1 f.gz; sleep 0.3; tail -c +2 f.gz; } | gz-like -d",
        "gzlcat f.gz",
        "gzlgrep -a '' f.gz | head -c 10000",
    ] {
        assert_eq!(sandbox.shell(script).succeeds(), text(), "{script}");
    }
    let sizes = format!("10000 bytes in {}, *intact", sandbox.read("f.gz").len());
    sandbox.run("-tv f.gz").says(0, &[&sizes]);
    sandbox
        .shell("cp f.gz t.tgz; gz-like -d f.gz t.tgz")
        .succeeds();
    sandbox.assert_holds(&["f", "t.tar"]);
}

#[test]
fn recursion_passes_it_over_and_force_copies_it() {
    let sandbox = with_gzip_file();
    sandbox.run("-dr .").succeeds();
    assert_eq!(sandbox.run("-dcf f.gz").succeeds(), sandbox.read("f.gz"));
    sandbox.run("-l f.gz").fails("in gzip format");
    assert_eq!(sandbox.names(), ["f.gz"]);
}

#[test]
fn a_bad_one_is_named_as_such_and_kept() {
    let sandbox = Sandbox::with(&["f"]);
    let good = sandbox.shell("gzip < f; rm f").succeeds();
    let garbage = format!("trailing garbage at byte {}", good.len());
    for (bad, message) in [
        (good[..5].to_vec(), "cut short"),
        (good[..good.len() / 2].to_vec(), "cut short"),
        (good[..good.len() - 1].to_vec(), "cut short"),
        ([&good[..], &good[..1]].concat(), "cut short"),
        (with_bit_flipped(&good, good.len() - 6, 0), "damaged"),
        (with_bit_flipped(&good, good.len() - 2, 0), "damaged"),
        (with_bit_flipped(&good, 2, 0), "damaged"),
        ([&good[..], b"junk"].concat(), &garbage),
    ] {
        sandbox.write("f.gz", &bad);
        for flag in ["-d", "-t", "--recompress", "--recompress --no-verify"] {
            let message = format!("f.gz: in gzip format, but *{message}");
            sandbox.run(&format!("{flag} f.gz")).fails(&message);
            assert_eq!(sandbox.names(), ["f.gz"]);
        }
    }
    for other in ["", "plain text"] {
        sandbox.write("f.gz", other);
        sandbox
            .run("--recompress f.gz")
            .fails("f.gz: not in gzip format");
        assert_eq!(sandbox.names(), ["f.gz"]);
    }
}

#[test]
fn recompressing_replaces_it_and_keeps_its_mode_and_time() {
    let sandbox = with_gzip_file();
    sandbox
        .shell("chmod 640 f.gz; touch -d 2001-02-03 f.gz")
        .succeeds();
    let time = sandbox.metadata("f.gz").modified().unwrap();
    let expected = gz_like::compress(&text(), &gz_like::Options::new().level(8)).unwrap();
    assert!(sandbox.run("--recompress -8 < f.gz").succeeds() == expected);
    sandbox.run("--recompress -8 f.gz").succeeds();
    assert_eq!(sandbox.names(), ["f.gzl"]);
    assert!(sandbox.read("f.gzl") == expected);
    assert_eq!(sandbox.mode("f.gzl"), 0o640);
    assert_eq!(sandbox.metadata("f.gzl").modified().unwrap(), time);
}

#[test]
fn recompressing_a_folder_takes_only_gzip_files_and_overwrites_nothing() {
    let sandbox = Sandbox::with(&[
        "d/a",
        "d/deep/b",
        "d/plain",
        "d/t",
        "d/taken",
        "d/taken.gzl",
    ]);
    sandbox
        .shell("gzip d/a d/deep/b d/t d/taken; mv d/t.gz d/t.tgz")
        .succeeds();
    sandbox
        .run("--recompress -r d")
        .fails("d/taken.gzl already exists");
    sandbox
        .run("--recompress d/plain")
        .warns("does not end in .gz");
    sandbox
        .shell("gz-like -d d/t.tgzl; gunzip d/taken.gz")
        .succeeds();
    sandbox.assert_holds(&[
        "d/a.gzl",
        "d/deep/b.gzl",
        "d/plain",
        "d/t.tar",
        "d/taken",
        "d/taken.gzl",
    ]);
}
