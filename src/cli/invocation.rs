//! From the words of the command line to what is to be done.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};

use super::args::Flags;
use super::files::{self, DictionaryFile, Role};
use super::name::is_dash;
use super::os;
use super::parse::parse_flags;
use super::values::{self, Names};

pub const LEVEL_VARIABLE: &str = "GZ_LIKE_LEVEL";
pub const THREADS_VARIABLE: &str = "GZ_LIKE_THREADS";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Compress,
    Decompress,
    Recompress,
    /// Decompress as `gzlcat` does, which unlike `-dcf` decodes gzip files too.
    Cat,
    Test,
    List,
    Train,
    Groups,
    Analyze,
    Completions,
    Man,
}

impl Command {
    pub fn role(self) -> Role {
        match self {
            Self::Decompress | Self::Cat | Self::Test | Self::List => Role::Archive,
            Self::Recompress => Role::Gzip,
            _ => Role::Original,
        }
    }
}

/// The words that name a command. Any other word is a file's name, and scripts rely on that, so a new
/// mode gets a flag and never a word.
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

pub struct Invocation {
    pub command: Command,
    /// The word that named the command, if one did.
    pub word: Option<&'static str>,
    pub flags: Flags,
    /// The file that `-D` names.
    pub dictionary: Option<DictionaryFile>,
}

fn is_called(words: &[OsString], name: &str) -> bool {
    let program = words
        .first()
        .and_then(|path| os::program_name(Path::new(path)));
    program.is_some_and(|program| os::is_same_name(program.as_encoded_bytes(), name.as_bytes()))
}

/// The words that are for grep, if this is a search.
pub fn grep_arguments(words: &[OsString]) -> Option<&[OsString]> {
    if is_called(words, "gzlgrep") {
        return words.get(1..);
    }
    words.get(2..).filter(|_| words[1] == "--grep")
}

pub fn parse(mut words: Vec<OsString>) -> Result<Invocation> {
    let is_cat = is_called(&words, "gzlcat");
    let implied = if is_cat {
        Some("-dcf")
    } else {
        is_called(&words, "ungzl").then_some("-d")
    };
    if let Some(flags) = implied {
        words.insert(1, flags.into());
    }
    let first = words.get(1);
    let named = COMMANDS
        .iter()
        .find(|(name, _)| first.is_some_and(|word| word == name));
    if named.is_some() {
        words.remove(1);
    }
    let mut flags = parse_flags(words)?;
    let command = match named.map_or(Command::Compress, |&(_, command)| command) {
        Command::Compress | Command::Decompress | Command::Test if flags.list => Command::List,
        Command::Compress | Command::Decompress if flags.test => Command::Test,
        Command::Compress if flags.decompress && is_cat => Command::Cat,
        Command::Compress if flags.decompress => Command::Decompress,
        Command::Compress if flags.recompress => Command::Recompress,
        Command::Compress if flags.train => Command::Train,
        command => command,
    };
    if flags.output.as_ref().is_some_and(is_dash) {
        (flags.output, flags.stdout) = (None, true);
    }
    let mut dictionary = None;
    if !flags.asks_for_help() {
        check_flags(command, &flags)?;
        check_stdin(&flags)?;
        let tuning = &mut flags.tuning;
        if let Some(path) = &tuning.dictionary {
            let file = dictionary.insert(DictionaryFile::load(path)?);
            tuning.loaded = Some(file.dictionary.clone());
        }
        if matches!(command, Command::Compress | Command::Recompress) {
            tuning.options().check()?;
        }
        take_defaults(command, &mut flags)?;
        flags.files = flags
            .files
            .into_iter()
            .flat_map(os::expand_wildcards)
            .collect();
        for list in flags.lists() {
            flags
                .files
                .extend(files::listed_in(&list.path, list.separator)?);
        }
        check_files(command, &flags)?;
        // An empty list means no work, and not standard input.
        if flags.files.is_empty() && flags.lists().is_empty() {
            flags.files.push(PathBuf::from("-"));
        }
    }
    Ok(Invocation {
        command,
        word: named.map(|&(word, _)| word),
        flags,
        dictionary,
    })
}

/// Fills in from the environment what no flag has settled.
fn take_defaults(command: Command, flags: &mut Flags) -> Result<()> {
    let codes = !matches!(
        command,
        Command::Groups | Command::Completions | Command::Man
    );
    if codes && flags.threads.is_none() && !flags.single_thread {
        flags.threads = variable(THREADS_VARIABLE, values::threads)?;
    }
    let tuning = &mut flags.tuning;
    if matches!(command, Command::Compress | Command::Recompress) && tuning.level().is_none() {
        // A flag such as --method or --window overrides a level that it does not go with.
        let suits = |&level: &u8| tuning.options().level(level).check().is_ok();
        tuning.level = variable(LEVEL_VARIABLE, values::level)?.filter(suits);
    }
    Ok(())
}

fn variable<T>(name: &str, parse: fn(&str) -> Result<T, &'static str>) -> Result<Option<T>> {
    let text = env::var_os(name).filter(|text| !text.is_empty());
    let parsed = text.map(|text| parse(&text.to_string_lossy())).transpose();
    parsed.map_err(|complaint| anyhow!("{name}: {complaint}"))
}

/// Refuses two uses of standard input, which can be read only once.
fn check_stdin(flags: &Flags) -> Result<()> {
    let lists = flags.lists();
    let is_file = flags.files.iter().any(is_dash) || flags.files.is_empty() && lists.is_empty();
    let uses = [
        (
            "the dictionary",
            flags.tuning.dictionary.as_ref().is_some_and(is_dash),
        ),
        (
            "a list of files",
            lists.iter().any(|list| is_dash(&list.path)),
        ),
        ("a file", is_file),
    ];
    let mut uses = uses.into_iter().filter(|&(_, is_made)| is_made);
    if let (Some((first, _)), Some((second, _))) = (uses.next(), uses.next()) {
        bail!("standard input cannot be both {first} and {second}");
    }
    Ok(())
}

/// Refuses flags that the command would ignore. Tuning is let through when decoding, because tar
/// passes the same flags both ways.
fn check_flags(command: Command, flags: &Flags) -> Result<()> {
    use Command::{Analyze, Cat, Compress, Decompress, Groups, List, Recompress, Test, Train};

    ensure!(!flags.grep, "--grep must be the first argument");
    let tuning = &flags.tuning;
    let coding: &[Command] = &[Compress, Recompress, Decompress, Cat, Test, List];
    let surveying = &[coding, &[Analyze]].concat();
    let has_lists = !flags.lists().is_empty();
    let name = values::name_of(COMMANDS, command);
    for (flag, given, users) in [
        (
            "--range",
            flags.range.is_some(),
            &[Decompress, Cat, Test][..],
        ),
        ("--salvage", flags.salvage, &[Decompress, Cat, Test]),
        (
            "-o",
            flags.output.is_some(),
            &[Compress, Recompress, Decompress, Cat, Train],
        ),
        ("-z", flags.compress, &[Compress, Recompress]),
        ("--recompress", flags.recompress, &[Recompress]),
        (
            "--flush-timeout",
            flags.flush_timeout.is_some(),
            &[Compress, Decompress, Cat, Test, List],
        ),
        ("a list of files", has_lists, &[coding, &[Train]].concat()),
        ("--train", flags.train, &[Train]),
        (
            "--dictionary-size",
            tuning.dictionary_size.is_some(),
            &[Train],
        ),
        ("-D", tuning.dictionary.is_some(), coding),
        ("--rm", flags.rm && command == Train, &[]),
        ("--delta", tuning.delta.is_some() && command == Train, &[]),
        (
            "--group-sizes",
            tuning.group_sizes.is_some() && command == Train,
            &[],
        ),
        ("--rsyncable", tuning.rsyncable, surveying),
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
    Ok(())
}

fn check_files(command: Command, flags: &Flags) -> Result<()> {
    let (files, name) = (flags.files.len(), values::name_of(COMMANDS, command));
    match command {
        Command::Groups | Command::Man => ensure!(files == 0, "{name} takes no files"),
        Command::Analyze | Command::Completions => ensure!(files <= 1, "{name} takes one argument"),
        Command::Train => ensure!(
            flags.output.is_some() || flags.stdout,
            "--train needs a name for the dictionary; add -o NAME"
        ),
        _ => {}
    }
    if flags.output.is_some() {
        ensure!(!flags.stdout, "-c and -o both name the output; give one");
        ensure!(
            command == Command::Train || files <= 1 && !flags.recursive,
            "-o takes one input; use -c to join several"
        );
    }
    let suffix = flags.suffix.as_encoded_bytes();
    ensure!(
        !suffix.is_empty() && !suffix.iter().any(|&byte| path::is_separator(byte.into())),
        "the suffix must not be empty or contain a slash"
    );
    Ok(())
}
