//! The everyday uses, as gzip has them.

use std::fs::{File, FileTimes};
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime};

use crate::common::archive_of;
use crate::sandbox::{Sandbox, is_root, text};

#[test]
fn a_file_is_replaced_and_comes_back() {
    let sandbox = Sandbox::with(&["f"]);
    for (there, back) in [
        ("f", "-d f.gzl"),
        ("compress f --delta 0.01", "decompress f"),
        ("f -9 --no-verify --no-sync", "f.gzl --uncompress"),
        ("-nT2 --fast f", "-9 -T2 -d f"),
        ("-p 3 --best --rm f", "compress -d f"),
    ] {
        assert_eq!(sandbox.run(there).prints(), "");
        sandbox.assert_holds(&["f.gzl"]);
        assert_eq!(sandbox.run("test f").prints(), "");
        assert_eq!(sandbox.run(back).prints(), "");
        sandbox.assert_holds(&["f"]);
    }
}

#[test]
fn keep_and_output_leave_the_source_unless_rm_comes_last() {
    for (arguments, left) in [
        ("-k f", &["f", "f.gzl"][..]),
        ("--rm -k f", &["f", "f.gzl"]),
        ("-k --rm f", &["f.gzl"]),
        ("f -o g.gzl", &["f", "g.gzl"]),
        ("-9og.gzl --rm f", &["g.gzl"]),
        ("-o g.gzl < f", &["f", "g.gzl"]),
        ("-o - f > g.gzl", &["f", "g.gzl"]),
    ] {
        let sandbox = Sandbox::with(&["f"]);
        sandbox.run(arguments).succeeds();
        sandbox.assert_holds(left);
    }
}

#[test]
fn with_no_file_or_a_dash_it_is_a_filter() {
    let sandbox = Sandbox::with(&["f"]);
    for script in [
        "gz-like < f | gz-like -d",
        "cat f | gz-like compress - | gz-like decompress -",
        "gz-like --stdout f | gz-like --decompress --to-stdout",
    ] {
        assert_eq!(sandbox.shell(script).succeeds(), text());
    }
    assert_eq!(
        sandbox
            .shell("gz-like -c f - f < f | gz-like -d")
            .succeeds(),
        text().repeat(3)
    );
    sandbox.assert_holds(&["f"]);
}

#[test]
fn a_command_counts_only_as_the_first_argument() {
    for arguments in ["./list", "-- list", "-q list", "compress list"] {
        let sandbox = Sandbox::with(&["list"]);
        sandbox.run(arguments).succeeds();
        sandbox.assert_holds(&["list.gzl"]);
    }
    let sandbox = Sandbox::with(&["-9"]);
    sandbox.run("-- -9").succeeds();
    sandbox.assert_holds(&["-9.gzl"]);
}

#[test]
fn another_suffix_works_both_ways() {
    for (flag, archive) in [
        ("-S .z", "f.z"),
        ("-S -1", "f-1"),
        ("--suffix -2", "f-2"),
        ("-1S_3", "f_3"),
    ] {
        let sandbox = Sandbox::with(&["f"]);
        sandbox.run(&format!("{flag} f")).succeeds();
        assert_eq!(sandbox.names(), [archive]);
        sandbox.run(&format!("-d {flag} f")).succeeds();
        sandbox.assert_holds(&["f"]);
    }
}

#[test]
fn mode_owner_and_times_go_along() {
    let sandbox = Sandbox::with(&["f"]);
    let time = |seconds| SystemTime::UNIX_EPOCH + Duration::new(seconds, 123_456_000);
    let times = FileTimes::new()
        .set_accessed(time(2000))
        .set_modified(time(1000));
    File::open(sandbox.path("f"))
        .unwrap()
        .set_times(times)
        .unwrap();
    sandbox.set_mode("f", 0o451);
    if is_root() {
        std::os::unix::fs::chown(sandbox.path("f"), Some(1234), Some(5678)).unwrap();
    }
    let attributes = |name| {
        let file = sandbox.metadata(name);
        let times = (file.accessed().unwrap(), file.modified().unwrap());
        (file.mode(), file.uid(), file.gid(), times)
    };
    let original = attributes("f");
    sandbox.run("f").succeeds();
    assert_eq!(attributes("f.gzl"), original);
    sandbox.run("-d f").succeeds();
    assert_eq!(attributes("f"), original);
}

#[test]
fn an_output_from_a_stream_has_the_mode_of_a_new_file() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("umask 027; echo text | gz-like -o f.gzl")
        .succeeds();
    assert_eq!(sandbox.mode("f.gzl"), 0o640);
}

#[test]
fn odd_names_work() {
    for name in [r"$'\xff\xfe'", r"$'two\nlines'", &"n".repeat(250)] {
        let sandbox = Sandbox::with(&["f"]);
        let script = format!(
            "mv f {name}; gz-like {name}; test ! -e {name}; gz-like -d {name}.gzl; mv {name} f"
        );
        sandbox.shell(&script).succeeds();
        sandbox.assert_holds(&["f"]);
    }
    Sandbox::new()
        .run(r"$'a\nb\xff\e'")
        .fails(r"gz-like: a\nb\xff\u{1b}: No such file");
}

#[test]
fn a_name_too_long_for_the_suffix_is_an_error() {
    let name = "n".repeat(255);
    let sandbox = Sandbox::with(&[&name]);
    sandbox.run(&name).fails("cannot create *too long");
    sandbox.assert_holds(&[&name]);
}

#[test]
fn an_empty_input_has_an_archive_but_an_empty_archive_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "");
    sandbox.run("f").succeeds();
    assert_eq!(sandbox.read("f.gzl"), archive_of(b""));
    sandbox.run("-d f.gzl").succeeds();
    assert_eq!(sandbox.read("f"), b"");
    sandbox.write("g.gzl", "");
    sandbox
        .run("-d g.gzl")
        .fails("g.gzl: unexpected end of file");
    assert_eq!(sandbox.names(), ["f", "g.gzl"]);
}

#[test]
fn verbose_reports_each_file() {
    let sandbox = Sandbox::with(&["f", "g"]);
    let lines = [
        "f: 10000 bytes in *% saved, replaced with f.gzl",
        "g: *replaced with g.gzl",
    ];
    sandbox.run("-v f g").says(0, &lines);
    sandbox.run("-tv f.gzl").says(0, &["f.gzl: *intact"]);
    sandbox.run("-dkv f.gzl").says(0, &["created f"]);
    sandbox.run("-tvq f.gzl").succeeds();
}

#[test]
fn threads_and_the_kind_of_input_do_not_change_the_archive() {
    let sandbox = Sandbox::new();
    // Large enough to be mapped, and not a whole number of pages.
    sandbox.write("f", crate::common::data::log_lines(1, 3_500_001));
    let flags = "-1 --block-size 1100K";
    let expected = sandbox.run(&format!("{flags} -T1 -c f")).succeeds();
    for script in [
        format!("gz-like {flags} -T7 -c f"),
        format!("gz-like {flags} -T7 --memory 40M < f"),
        format!("dd if=f bs=4099 status=none | gz-like {flags} -T2"),
    ] {
        assert!(sandbox.shell(&script).succeeds() == expected, "{script}");
    }
    assert!(gz_like::decompress(&expected).unwrap() == sandbox.read("f"));
}
