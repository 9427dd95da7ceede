//! From the words of the command line to what is to be done.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};
use clap::Parser;

use super::args::Flags;
use super::values::Names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Compress,
    Decompress,
    Test,
    List,
    Groups,
    Analyze,
    Completions,
    Man,
}

pub const COMMANDS: Names<Command> = &[
    ("compress", Command::Compress),
    ("decompress", Command::Decompress),
    ("test", Command::Test),
    ("list", Command::List),
    ("analyze", Command::Analyze),
    ("groups", Command::Groups),
    ("completions", Command::Completions),
    ("man", Command::Man),
];

/// The short flags that take a value, which may follow in the same word.
const SHORTS_WITH_VALUE: &[u8] = b"oSTp";

pub fn parse(mut words: Vec<OsString>) -> Result<(Command, Flags)> {
    let first = words.get(1);
    let named = COMMANDS
        .iter()
        .find(|(name, _)| first.is_some_and(|word| word == name));
    let named = named.map(|&(_, command)| command);
    if named.is_some() {
        words.remove(1);
    }
    let mut flags = Flags::try_parse_from(spell_out_levels(words)).map_err(one_line)?;
    let command = match named.unwrap_or(Command::Compress) {
        Command::Compress | Command::Decompress | Command::Test if flags.list => Command::List,
        Command::Compress | Command::Decompress if flags.test => Command::Test,
        Command::Compress if flags.decompress => Command::Decompress,
        command => command,
    };
    if flags
        .output
        .as_ref()
        .is_some_and(|path| path.as_os_str() == "-")
    {
        (flags.output, flags.stdout) = (None, true);
    }
    if !(flags.help || flags.brief_help || flags.version) {
        check(command, &flags)?;
    }
    if flags.files.is_empty() {
        flags.files.push(PathBuf::from("-"));
    }
    Ok((command, flags))
}

/// Turns `-k9v` into `-k --level=9 -v`. As flags of their own, digits would make `-19` level 9.
fn spell_out_levels(words: Vec<OsString>) -> Vec<OsString> {
    let mut spelt = Vec::with_capacity(words.len());
    let mut words = words.into_iter();
    while let Some(word) = words.next() {
        match word.as_bytes() {
            b"--" => {
                spelt.push(word);
                spelt.extend(words.by_ref());
            }
            [b'-', bundle @ ..] if bundle.first().is_some_and(|&first| first != b'-') => {
                if unbundle(bundle, &mut spelt) {
                    spelt.extend(words.next());
                }
            }
            long @ [b'-', b'-', ..] => {
                let takes_hyphens = long == b"--suffix" || long == b"--delta";
                spelt.push(word);
                spelt.extend(takes_hyphens.then(|| words.next()).flatten());
            }
            _ => spelt.push(word),
        }
    }
    spelt
}

/// True if the bundle ends in a flag whose value is the next word.
fn unbundle(mut bundle: &[u8], spelt: &mut Vec<OsString>) -> bool {
    while let Some(first) = bundle.first() {
        let digits = bundle
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        let has_value = SHORTS_WITH_VALUE.contains(first);
        let (prefix, len): (&[u8], _) = match digits {
            0 if has_value || !first.is_ascii_alphabetic() => (b"-", bundle.len()),
            0 => (b"-", 1),
            _ => (b"--level=", digits),
        };
        spelt.push(OsString::from_vec([prefix, &bundle[..len]].concat()));
        if has_value {
            return len == 1;
        }
        bundle = &bundle[len..];
    }
    false
}

/// clap's complaint and its tip, without the usage.
fn one_line(error: clap::Error) -> anyhow::Error {
    let text = error.to_string();
    let mut paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let flatten = |paragraph: &str| paragraph.split_whitespace().collect::<Vec<_>>().join(" ");
    let complaint = flatten(paragraphs.next().unwrap_or_default());
    let similar = paragraphs.flat_map(str::lines).find_map(|line| {
        let tip = line.trim().strip_prefix("tip: ")?;
        tip.contains("similar").then_some(tip)
    });
    anyhow!("{complaint}; {}", similar.unwrap_or("see gz-like -h"))
}

/// Refuses flags that the command would ignore. Tuning is let through when decoding, because tar
/// passes the same flags both ways.
fn check(command: Command, flags: &Flags) -> Result<()> {
    use Command::{Analyze, Completions, Compress, Decompress, Groups, List, Man, Test};

    let tuning = &flags.tuning;
    let coding: &[Command] = &[Compress, Decompress, Test, List];
    let surveying: &[Command] = &[Compress, Decompress, Test, List, Analyze];
    let name = super::values::name_of(COMMANDS, command);
    for (flag, given, users) in [
        ("--range", flags.range.is_some(), &[Decompress, Test][..]),
        ("--salvage", flags.salvage, &[Decompress, Test]),
        ("-o", flags.output.is_some(), &[Compress, Decompress]),
        ("--json", flags.json, &[List, Groups, Analyze]),
        ("--letters", flags.letters.is_some(), &[Groups]),
        ("a level", tuning.level().is_some(), coding),
        ("--method", tuning.method.is_some(), coding),
        ("--window", tuning.window.is_some(), coding),
        ("--alphabet", tuning.alphabet.is_some(), surveying),
        ("--block-size", tuning.block_size.is_some(), surveying),
    ] {
        if given && !users.contains(&command) {
            let needs_decoding = command == Compress && users.contains(&Decompress);
            let help = if needs_decoding {
                "add -d"
            } else {
                "leave it out"
            };
            bail!("{flag} does not apply to {name}; {help}");
        }
    }
    let files = flags.files.len();
    match command {
        Compress => tuning.options().check()?,
        Groups | Man => ensure!(files == 0, "{name} takes no files"),
        Analyze | Completions => ensure!(files <= 1, "{name} takes one argument"),
        Decompress | Test | List => {}
    }
    if flags.output.is_some() {
        ensure!(!flags.stdout, "-c and -o both name the output; give one");
        ensure!(
            files <= 1 && !flags.recursive,
            "-o takes one input; use -c to join several"
        );
    }
    let suffix = flags.suffix.as_bytes();
    ensure!(
        !suffix.is_empty() && !suffix.contains(&b'/'),
        "the suffix must not be empty or contain a slash"
    );
    Ok(())
}
