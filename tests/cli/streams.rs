//! Pipes, special files, and inputs that are not quite archives.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use crate::common::data::noise;
use crate::common::layout::{Layout, header, with_block_spoilt};
use crate::common::live::Flushed;
use crate::common::{BLOCK, archive_of};
use crate::sandbox::{Running, Sandbox, text};

#[test]
fn files_whose_size_says_nothing_are_read_to_their_end() {
    let sandbox = Sandbox::with(&["f"]);
    let special = ["/proc/version", "/sys/devices/system/cpu/possible"];
    for path in special
        .into_iter()
        .filter(|path| std::fs::exists(path).unwrap())
    {
        let restored = sandbox
            .shell(&format!("gz-like -c {path} | gz-like -d"))
            .succeeds();
        assert_eq!(restored, std::fs::read(path).unwrap());
    }
    for script in [
        "gz-like -dc <(gz-like -c <(cat f))",
        "cat f | gz-like -c /dev/stdin | gz-like -dc /dev/stdin",
        "dd if=f bs=7 status=none | gz-like | dd bs=3 status=none | gz-like -d",
    ] {
        assert_eq!(sandbox.shell(script).succeeds(), text(), "{script}");
    }
    sandbox.run("--rm -o g.gzl <(cat f)").succeeds();
    sandbox.assert_holds(&["f", "g.gzl"]);
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let sandbox = Sandbox::new();
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let mut command = sandbox.command("exec gz-like -1");
    command
        .stdin(OwnedFd::from(theirs.try_clone().unwrap()))
        .stdout(OwnedFd::from(theirs));
    let running = Running(command.spawn().unwrap());
    drop(command);
    // More than a socket holds, so both directions must run dry or full on the way.
    let original = noise(1, 2_000_000);
    ours.write_all(&original).unwrap();
    ours.shutdown(std::net::Shutdown::Write).unwrap();
    let mut archive = Vec::new();
    ours.read_to_end(&mut archive).unwrap();
    running.wait().succeeds();
    assert!(gz_like::decompress(&archive).unwrap() == original);
}

#[test]
fn standard_input_is_taken_from_where_it_stands_to_its_end() {
    let sandbox = Sandbox::new();
    for len in [1000, 1_500_000] {
        let original = noise(2, len);
        sandbox.write("f", &original);
        let script =
            "{ dd bs=101 count=1 status=none >/dev/null; gz-like -1; cat; } < f | gz-like -d";
        assert!(sandbox.shell(script).succeeds() == original[101..]);
    }
}

#[test]
fn each_block_leaves_while_the_input_stalls() {
    let (sandbox, original) = (Sandbox::new(), text().repeat(3));
    let archive = archive_of(&original);
    for threads in [1, 4] {
        let mut packing = sandbox.start(&format!("exec gz-like --block-size 4K -T{threads}"));
        let mut unpacking = sandbox.start(&format!("exec gz-like -d -T{threads}"));
        let mut done = 0;
        for block in Layout::of(&archive)
            .blocks
            .iter()
            .filter(|block| block.original.len() == BLOCK)
        {
            let (plain, coded) = (
                &original[block.original.clone()],
                &archive[done..block.whole.end],
            );
            packing.feed(plain);
            assert_eq!(packing.receive(coded.len()), coded);
            unpacking.feed(coded);
            assert_eq!(unpacking.receive(plain.len()), plain);
            done = block.whole.end;
        }
        packing.close_input_and_wait().succeeds();
        unpacking.close_input_and_wait().fails("cut short");
    }
}

#[test]
fn an_error_ends_the_run_while_the_input_stalls() {
    let sandbox = Sandbox::new();
    let archive = archive_of(&text().repeat(3));
    let end = Layout::of(&archive).blocks[5].whole.end;
    let mut running = sandbox.start("exec gz-like -d -T4");
    running.feed(&with_block_spoilt(&archive, 5)[..end]);
    assert_eq!(running.wait().fails("stdin: damaged").len(), 5 * BLOCK);
}

#[test]
fn joined_archives_with_padding_all_decode() {
    let sandbox = Sandbox::with(&["f.gzl"]);
    let script =
        "{ cat f.gzl f.gzl; head -c 10240 /dev/zero; cat f.gzl; head -c 1 /dev/zero; } > g.gzl";
    sandbox.shell(script).succeeds();
    sandbox.run("-d g.gzl").succeeds();
    assert_eq!(sandbox.read("g"), text().repeat(3));
}

#[test]
fn trailing_garbage_is_an_error_after_the_good_data() {
    let (sandbox, archive) = (Sandbox::new(), archive_of(&text()));
    sandbox.write("f.gzl", [&archive[..], b"junk"].concat());
    let message = format!("trailing garbage at byte {};", archive.len());
    for arguments in ["-dc f.gzl", "-d < f.gzl"] {
        assert_eq!(sandbox.run(arguments).fails(&message), text());
    }
    sandbox.run("-d f.gzl").fails(&message);
    assert_eq!(sandbox.names(), ["f.gzl"]);
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    for (start, message) in [
        (&b"\x1f\x8b\x08\0"[..], "in gzip format"),
        (b"\xfd7zXZ\0", "in xz format"),
        (b"\x28\xb5\x2f\xfd", "in zstd format"),
        (b"BZh91AY", "in bzip2 format"),
        (b"\x1f\x9d\x90a", "in compress (.Z) format"),
        (b"\x5d\0\0\x80\0", "in lzma format"),
        (b"LZIP\x01\x0c", "in lzip format"),
        (b"plain text", "not in gz-like format"),
        (&header(2, 0, 0, 0), "format version 2*a newer gz-like"),
    ] {
        sandbox.write("f.gzl", start);
        for flag in ["-d", "-df", "-t", "-tf", "-l"] {
            assert_eq!(sandbox.run(&format!("{flag} f.gzl")).fails(message), b"");
        }
        assert_eq!(sandbox.names(), ["f.gzl"]);
    }
}

#[test]
fn forced_decompression_to_stdout_copies_other_data_through() {
    let sandbox = Sandbox::with(&["g.gzl"]);
    for other in [
        &b""[..],
        b"a",
        b"\x8fGZ",
        b"\x8fGZX",
        b"\0\0\0\0\0",
        &noise(3, 300_000),
    ] {
        sandbox.write("f", other);
        assert!(sandbox.run("-dcf f g.gzl").succeeds() == [other, &text()].concat());
        assert!(sandbox.shell("cat f | gz-like -df").succeeds() == other);
    }
}

#[test]
fn forced_decompression_to_stdout_copies_other_data_after_an_archive() {
    let sandbox = Sandbox::new();
    for original in [b"a\n".to_vec(), text(), noise(4, 60_000), noise(5, 700_000)] {
        let archive = gz_like::compress(&original, &gz_like::Options::new().level(1)).unwrap();
        for other in [&b"b\n"[..], b"\0\0\0b", &noise(3, 900_000)] {
            sandbox.write("f", [&archive, other].concat());
            for script in ["gz-like -dcf f", "cat f | gz-like -dcf"] {
                assert!(sandbox.shell(script).succeeds() == [&original, other].concat());
            }
        }
    }
}

/// The decoder reads furthest ahead in a long live block.
#[test]
fn forced_decompression_to_stdout_copies_other_data_after_a_live_block() {
    let sandbox = Sandbox::new();
    let letters: Vec<u8> = noise(6, 1_500_000)
        .iter()
        .map(|byte| b'0' + byte % 64)
        .collect();
    let pieces: Vec<_> = letters.chunks(1000).map(<[u8]>::to_vec).collect();
    let live = Flushed::new(&pieces, &gz_like::Options::new().level(1));
    let other = noise(3, 1_500_000);
    sandbox.write("f", [&live.archive[..], &other].concat());
    assert!(sandbox.run("-dcf f").succeeds() == [live.original, other].concat());
}

#[test]
#[ignore = "takes a minute; run with `cargo test --release -- --ignored scale`"]
fn scale_past_four_gibibytes_through_a_pipe() {
    let input = "head -c 4294967297 /dev/zero";
    let script = format!(
        "{input} | gz-like -1 | tee f.gzl | gz-like -d | cmp - <({input}); gz-like -l --json f.gzl"
    );
    assert!(
        Sandbox::new()
            .shell(&script)
            .prints()
            .contains(r#""original":4294967297,"#)
    );
}
