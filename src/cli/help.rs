//! Help, the man page and shell completions.

use std::path::Path;

use anyhow::{Result, anyhow};
use clap::{Arg, CommandFactory, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::args::Flags;
use super::console::print;

/// Fits a screen of 80 by 24, with the prompt.
const BRIEF: &str = "\
Usage: gz-like [COMMAND] [FLAGS] [FILE...]     no FILE, or -: stdin to stdout
Replaces each FILE with FILE.gzl, once that is verified and on the disk.

Commands: compress (the default), decompress (-d), test (-t), list (-l),
          analyze, groups, completions SHELL, man

  -1 .. -9  faster .. smaller (default -6)  -k       keep the source
  -c        write to stdout                 -o FILE  write to FILE
  -f        overwrite; accept links         -r       work through folders
  -T N      threads (default: all cores)    -S SUF   suffix (default .gzl)
  -v, -q    say more, say less              --memory SIZE  limit memory

Decoding: --range START:LENGTH, --salvage
Tuning:   --delta, --group-sizes, --window, --alphabet, --method, --block-size

  gz-like notes.txt                     makes notes.txt.gzl
  gz-like -d notes.txt.gzl              brings notes.txt back
  gz-like -dc app.log.gzl | grep ERROR  reads without unpacking
  tar -I gz-like -cf src.tar.gzl src    packs a folder

Exit code: 0 done, 1 error, 2 a file was skipped or kept. More: gz-like --help
";

const USAGE: &str = "gz-like [COMMAND] [FLAGS] [FILE...]";

type Entries = &'static [(&'static str, &'static str)];

const COMMANDS: Entries = &[
    ("compress", "Replace each FILE with FILE.gzl; the default"),
    (
        "decompress",
        "Replace each FILE.gzl with FILE; the same as -d",
    ),
    ("test", "Decode and check; the same as -t"),
    ("list", "Show what archives hold; the same as -l"),
    ("analyze", "Show what each level and delta buys on FILE"),
    ("groups", "Show the grouping of an alphabet of --letters N"),
    (
        "completions",
        "Print completions for a shell, such as bash, zsh or fish",
    ),
    ("man", "Print the man page"),
];

const EXAMPLES: Entries = &[
    (
        "gz-like -9 -k notes.txt",
        "Compress hard, and keep notes.txt",
    ),
    ("gz-like -d notes.txt.gzl", "Bring notes.txt back"),
    ("tar -I gz-like -cf src.tar.gzl src", "Pack a folder"),
    (
        "gz-like -dc --range 1G:4K big.gzl",
        "Read 4 KiB from the middle",
    ),
    (
        "gz-like -d --salvage broken.gzl",
        "Recover the intact blocks",
    ),
];

const EXIT_CODES: Entries = &[
    ("0", "All is done"),
    ("1", "An error, bad usage included; it outranks 2"),
    ("2", "A file was skipped, or kept with a warning"),
];

const ENVIRONMENT: Entries = &[(
    "GZ_LIKE_SIMD",
    "The vectors to use: avx512, avx2, sse4.2, sse2 or neon",
)];

const CLOSING_SECTIONS: [(&str, Entries); 3] = [
    ("Examples", EXAMPLES),
    ("Exit status", EXIT_CODES),
    ("Environment", ENVIRONMENT),
];

fn command() -> clap::Command {
    let about = env!("CARGO_PKG_DESCRIPTION");
    Flags::command()
        .about(about)
        .long_about(None)
        .override_usage(USAGE)
}

fn as_text(title: &str, entries: Entries) -> String {
    let width = entries
        .iter()
        .map(|(term, _)| term.len())
        .max()
        .unwrap_or(0);
    let lines = entries
        .iter()
        .map(|(term, meaning)| format!("  {term:width$}  {meaning}\n"));
    format!("{title}:\n{}", lines.collect::<String>())
}

fn as_roff(title: &str, entries: Entries) -> String {
    let mut roff = Roff::new();
    roff.control("SH", [title.to_uppercase().as_str()]);
    for &(term, meaning) in entries {
        roff.control("TP", [])
            .text([bold(term)])
            .text([roman(meaning)]);
    }
    roff.to_roff()
}

pub fn brief() -> Result<()> {
    print(BRIEF)
}

pub fn version() -> Result<()> {
    print(command().render_version())
}

pub fn full() -> Result<()> {
    let commands = as_text("Commands (only as the first argument)", COMMANDS);
    let closing = CLOSING_SECTIONS.map(|(title, entries)| as_text(title, entries));
    let template = format!(
        "{{about}}\n\nUsage: {{usage}}\n\n{commands}\n{{all-args}}\n\n{}",
        closing.join("\n")
    );
    print(
        command()
            .help_template(template)
            .term_width(80)
            .render_help()
            .to_string(),
    )
}

pub fn man() -> Result<()> {
    let (man, mut page) = (Man::new(command()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    page.extend(
        Roff::new()
            .control("SH", ["SYNOPSIS"])
            .text([bold(USAGE)])
            .to_roff()
            .bytes(),
    );
    page.extend(as_roff("Commands", COMMANDS).bytes());
    man.render_options_section(&mut page)?;
    for (title, entries) in CLOSING_SECTIONS {
        page.extend(as_roff(title, entries).bytes());
    }
    print(page)
}

pub fn completions(shell: &Path) -> Result<()> {
    let shell = Shell::from_str(&shell.to_string_lossy(), true).map_err(|_| {
        let names: Vec<_> = Shell::value_variants()
            .iter()
            .map(Shell::to_string)
            .collect();
        anyhow!(
            "completions needs one of these shells: {}",
            names.join(", ")
        )
    })?;
    // A colon in a value's name would end it early in zsh.
    let command = command().mut_arg("range", |range| range.value_name("RANGE"));
    // The parser has no use for clap's subcommands, but a shell should offer them.
    let flags: Vec<Arg> = command.get_arguments().cloned().collect();
    let subcommands = COMMANDS.iter().map(|&(name, about)| {
        clap::Command::new(name)
            .about(about)
            .disable_help_flag(true)
            .args(&flags)
    });
    let mut command = command
        .subcommands(subcommands)
        .disable_help_subcommand(true);
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "gz-like", &mut script);
    // For bash, clap spells the hyphen in our name in two ways, which then fail to match.
    print(String::from_utf8(script)?.replace("gz__subcmd__like", "gz__like"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::invocation;

    #[test]
    fn every_command_is_described() {
        let parsed = invocation::COMMANDS.iter().map(|&(name, _)| name);
        assert!(parsed.eq(COMMANDS.iter().map(|&(name, _)| name)));
    }

    #[test]
    fn the_examples_parse() {
        let examples = EXAMPLES
            .iter()
            .filter(|(line, _)| line.starts_with("gz-like"));
        for (line, _) in examples {
            let parsed = invocation::parse(line.split(' ').map(Into::into).collect());
            assert!(parsed.is_ok(), "{line}");
        }
    }
}
