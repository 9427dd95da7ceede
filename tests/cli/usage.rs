//! Flags: what they select, what is refused, and how they are explained.

use gz_like::coder::{Delta, GroupSizes};
use gz_like::{Alphabet, Method, Options};

use crate::sandbox::{Sandbox, text};

#[test]
fn each_flag_selects_its_option() {
    let sandbox = Sandbox::with(&["f"]);
    let new = Options::new;
    for (flags, options) in [
        ("", new().level(6)),
        ("-3", new().level(3)),
        ("-k7n", new().level(7)),
        ("-9 --fast", new().level(1)),
        ("--fast --best", new().level(9)),
        ("--best --fast", new().level(1)),
        ("--best -1 -4", new().level(4)),
        ("--method plain", new().method(Method::Plain)),
        ("--method=sort -8", new().method(Method::Sort).level(8)),
        ("--alphabet utf16be", new().alphabet(Alphabet::Utf16Be)),
        ("--delta 0.01", new().delta(Delta::new(0.01).unwrap())),
        ("--group-sizes any", new().group_sizes(GroupSizes::Any)),
        ("--window 1K", new().window(1024)),
        (
            "--rsyncable --block-size 4K",
            new().rsyncable(true).block_size(4096),
        ),
        ("--block-size 4KiB", new().block_size(4096)),
    ] {
        let archive = sandbox.run(&format!("-c f {flags}")).succeeds();
        assert!(
            archive == gz_like::compress(&text(), &options).unwrap(),
            "{flags}"
        );
    }
}

#[test]
fn bad_usage_gets_one_line_and_touches_nothing() {
    let sandbox = Sandbox::with(&["f"]);
    for (arguments, message) in [
        ("-19 f", "from 1 to 9"),
        ("-k0 f", "from 1 to 9"),
        ("--delta 0 f", "from 0.001 to 1"),
        ("--delta -1 f", "from 0.001 to 1"),
        ("--delta nan f", "from 0.001 to 1"),
        ("--window 8 f", "from 16 to 1048576"),
        ("--window 8G f", "from 16 to 1048576"),
        ("--block-size 1K f", "from 4K to 64M"),
        ("--block-size 65M f", "from 4K to 64M"),
        ("--memory lots f", "--memory*expected a number"),
        ("--memory 101% f", "from 1 to 100"),
        ("--flush-timeout soon f", "milliseconds"),
        ("-k --grep x f", "--grep must be the first argument"),
        (
            "-d --recompress f",
            "--recompress does not apply to decompress",
        ),
        ("list -z f", "-z does not apply to list"),
        ("--files-from missing f", "missing: No such file"),
        ("--files-from . f", "is a directory"),
        ("--files-from - -", "both a list of files and a file"),
        ("-T many f", "from 0 to 4096"),
        ("--method zip f", "plain, huffman, stream, sort, mix"),
        ("--alphabet runes f", "auto, bytes, utf16le, utf16be, words"),
        ("--kep f", "'--kep'*'--keep'"),
        ("-x f", "'-x'*gz-like -h"),
        ("f -o", "--output"),
        ("-S '' f", "suffix"),
        ("-S a/b f", "suffix"),
        ("-c -o g f", "-c and -o"),
        ("-o g f f", "-o takes one input"),
        ("-d --range 5 f", "START:LENGTH"),
        ("-d --range 0:1 --salvage f", "cannot be used with"),
        ("groups", "--letters"),
        ("groups --letters 0", "letters"),
        ("groups --letters 9 f", "takes no files"),
        ("completions tcsh", "bash*zsh"),
    ] {
        assert_eq!(
            sandbox
                .run(arguments)
                .fails(&format!("gz-like: *{message}")),
            b""
        );
    }
    sandbox.assert_holds(&["f"]);
}

#[test]
fn no_tip_leads_to_a_flag_that_removes_overwrites_or_reverses() {
    let sandbox = Sandbox::with(&["f"]);
    for flag in [
        "--stream-size=5",
        "--rmm",
        "--forc",
        "--format=xz",
        "--compres",
        "--compression",
        "--decompres",
        "--verify",
        "--sync",
        "--no-keep",
        "--no-force",
    ] {
        let message = sandbox.run(&format!("{flag} f")).stderr();
        let (_, tip) = message.rsplit_once(';').unwrap();
        for harmful in [
            "--rm",
            "--force",
            "compress",
            "--no-sync",
            "--no-verify",
            "--keep",
        ] {
            assert!(!tip.contains(harmful), "{message}");
        }
    }
    sandbox.assert_holds(&["f"]);
}

#[test]
fn a_command_word_that_is_also_a_file_gets_a_warning_and_the_same_exit_code() {
    let sandbox = Sandbox::with(&["compress", "f", "test/inside"]);
    sandbox
        .run("compress f")
        .says(0, &["compress is taken as a command*./compress"]);
    sandbox.run("test f.gzl").succeeds();
    sandbox.run("compress -qd f.gzl").succeeds();
    sandbox.assert_holds(&["compress", "f", "test/inside"]);
}

#[test]
fn no_flag_is_silently_without_effect() {
    let sandbox = Sandbox::with(&["f"]);
    for (arguments, message) in [
        (
            "-2 --window 100 f",
            "huffman method (levels 1 to 3) has no window",
        ),
        ("--method huffman --group-sizes any f", "only power-of-two"),
        (
            "-1 --method mix f",
            "level 1 contradicts the mix method (level 9)",
        ),
        (
            "-6 --method plain f",
            "level 6 contradicts the plain method",
        ),
        (
            "--range 0:1 f",
            "--range does not apply to compress; add -d",
        ),
        (
            "--salvage f",
            "--salvage does not apply to compress; add -d",
        ),
        ("--json f", "--json does not apply"),
        ("--letters 9 f", "--letters does not apply"),
        ("-t -o g f", "-o does not apply to test"),
        ("analyze -9 f", "a level does not apply to analyze"),
    ] {
        sandbox.run(arguments).fails(message);
    }
    sandbox.assert_holds(&["f"]);
}

#[test]
fn brief_help_fits_one_screen_and_names_only_real_flags() {
    let sandbox = Sandbox::new();
    let (brief, full) = (
        sandbox.run("-h").prints(),
        sandbox.run("list --help").prints(),
    );
    assert!(brief.lines().count() < 24);
    assert!(
        brief
            .lines()
            .chain(full.lines())
            .all(|line| line.len() <= 80)
    );
    let words = brief.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
    for flag in words.filter(|word| word.starts_with("--")) {
        assert!(full.contains(&format!(" {flag} ")), "{flag}");
    }
    assert!(full.contains("Examples:"));
}

#[test]
fn version_man_page_and_completions() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.run("-V").prints(),
        format!("gz-like {}\n", env!("CARGO_PKG_VERSION"))
    );
    let man = sandbox.run("man").prints();
    for part in [
        ".TH gz-like 1",
        ".SH COMMANDS",
        r"\-\-salvage",
        "EXIT STATUS",
        ".SH DESCRIPTION",
        "CARE OF FILES",
        "GZ_LIKE_LEVEL",
        ".SH EXAMPLES",
    ] {
        assert!(man.contains(part), "{part}");
    }
    for shell in ["zsh", "fish"] {
        assert!(
            sandbox
                .run(&format!("completions {shell}"))
                .prints()
                .contains("block-size")
        );
    }
    let complete = |words: &str| {
        let script = format!(
            r#"set +eu; . <(gz-like completions bash)
            COMP_WORDS=(gz-like {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            read -ra rule < <(complete -p gz-like)
            "${{rule[-2]}}" gz-like "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
            echo "${{COMPREPLY[@]}}""#
        );
        sandbox.shell(&script).prints()
    };
    assert_eq!(complete("decomp"), "decompress\n");
    assert_eq!(complete("decompress --sal"), "--salvage\n");
    assert_eq!(complete("--method hu"), "huffman\n");
}
