//! `--grep`: the system's grep, run on each file's original through a pipe. No shell is involved.

mod arguments;

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{ErrorKind, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitCode, Stdio};

use anyhow::{Context, Result};
use gz_like::Error;
use rustix::io::{FdFlags, fcntl_setfd};

use super::args::Flags;
use super::console::{Console, print};
use super::files::{self, Operand, Purpose, Role, Source};
use super::gauge::GAUGE;
use super::job::{self, Formats, Other};
use super::{help, invocation, system};
use arguments::Arguments;

const HELP: &str = "\
Usage: gz-like --grep [OPTION...] PATTERN [FILE...]
       gzlgrep [OPTION...] PATTERN [FILE...]
Runs grep on each FILE, or on stdin, decoding it if it is in gz-like's or gzip's
format. The options are grep's, but for -r, -R, -d, --include and --exclude.
--dictionary FILE names the dictionary of archives that need one.

Exit code: 0 a line was found, 1 none was, 2 an error, such as a damaged archive.
";

/// In rising order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    NoMatch,
    Match,
    Trouble,
}

pub fn run(words: &[OsString], console: &Console) -> ExitCode {
    let verdict = search_all(words, console).unwrap_or_else(|error| {
        console.fail(&error);
        Verdict::Trouble
    });
    ExitCode::from(match verdict {
        Verdict::Match => 0,
        Verdict::NoMatch => 1,
        Verdict::Trouble => 2,
    })
}

fn search_all(words: &[OsString], console: &Console) -> Result<Verdict> {
    let arguments = Arguments::parse(words)?;
    if arguments.wants_help {
        return print(HELP).map(|()| Verdict::Match);
    } else if arguments.wants_version {
        return help::version().map(|()| Verdict::Match);
    }
    let as_decompress = ["gz-like", "-dc"].map(OsString::from).into_iter();
    let dictionary = arguments
        .dictionary
        .iter()
        .flat_map(|path| ["-D".into(), path.clone()]);
    let as_decompress = as_decompress.chain(dictionary).chain(["--".into()]);
    let flags = invocation::parse(as_decompress.chain(arguments.files.clone()).collect())?.flags;
    let search = Search {
        patterns: gather_patterns(&arguments.pattern_files)?,
        arguments,
        flags,
        console,
    };
    // grep stops reading as soon as it knows enough.
    system::survive_broken_pipes();
    let operands = files::operands(&search.flags, Role::Archive, console);
    operands
        .iter()
        .try_fold(Verdict::NoMatch, |verdict, operand| {
            Ok(verdict.max(search.file(operand)?))
        })
}

/// Every run of grep reads the patterns again, and a pipe would give them only once. So they go into
/// a file with no name, which grep inherits.
fn gather_patterns(paths: &[OsString]) -> Result<Option<File>> {
    if paths.is_empty() {
        return Ok(None);
    }
    let mut patterns = Vec::new();
    for path in paths {
        patterns.extend(files::read_whole(Path::new(path))?);
        if patterns.last().is_some_and(|&last| last != b'\n') {
            patterns.push(b'\n');
        }
    }
    let store = || {
        let mut file = tempfile::tempfile()?;
        file.write_all(&patterns)?;
        fcntl_setfd(&file, FdFlags::empty())?;
        std::io::Result::Ok(file)
    };
    store()
        .map(Some)
        .context("cannot keep the patterns in a temporary file")
}

struct Search<'a> {
    arguments: Arguments,
    patterns: Option<File>,
    flags: Flags,
    console: &'a Console,
}

impl Search<'_> {
    /// Fails only where no other file would fare better.
    fn file(&self, operand: &Operand) -> Result<Verdict> {
        let source = match Source::open(operand, Purpose::default()) {
            Err(_) if self.arguments.hides_unreadable => None,
            opened => self.console.settle(&operand.path, opened),
        };
        let Some(source) = source else {
            return Ok(Verdict::Trouble);
        };
        let mut grep = self.start_grep(operand)?;
        let mut pipe = grep.stdin.take().context("grep has no input")?;
        system::widen_pipe(&pipe);
        let fed = self.feed(operand, source, &mut pipe);
        // At the end of its input, grep would list the file as one without a match.
        let is_killed = fed.is_err() && self.arguments.lists_misses && grep.kill().is_ok();
        drop(pipe);
        let status = grep.wait().context("cannot wait for grep")?;
        match status.signal() {
            Some(libc::SIGPIPE) => system::die(libc::SIGPIPE),
            Some(signal) if !is_killed => anyhow::bail!("grep was killed by signal {signal}"),
            _ => {}
        }
        Ok(
            match (self.console.settle(&operand.path, fed), status.code()) {
                (Some(()), Some(0)) => Verdict::Match,
                (Some(()), Some(1)) => Verdict::NoMatch,
                _ => Verdict::Trouble,
            },
        )
    }

    fn start_grep(&self, operand: &Operand) -> Result<Child> {
        let program = std::env::var_os("GREP").filter(|program| !program.is_empty());
        let program = program.as_deref().unwrap_or(OsStr::new("grep"));
        let mut grep = Command::new(program);
        // First, so that the user's -h overrides it.
        if self.flags.files.len() > 1 {
            grep.arg("-H");
        }
        grep.args(&self.arguments.options);
        if let Some(mut patterns) = self.patterns.as_ref() {
            patterns.rewind()?;
            grep.arg("-f")
                .arg(format!("/dev/fd/{}", patterns.as_raw_fd()));
        }
        if !operand.is_stdin() {
            grep.arg("--label").arg(&operand.path);
        }
        let child = grep.stdin(Stdio::piped()).spawn();
        child.with_context(|| format!("cannot run {}", program.display()))
    }

    fn feed(&self, operand: &Operand, source: Source, pipe: &mut (dyn Write + Send)) -> Result<()> {
        // Searching the raw bytes of an archive whose first bytes are damaged would find nothing.
        let formats = Formats {
            decodes_gzip: true,
            other: if files::has_archive_suffix(&operand.path, &self.flags) {
                Other::Refuse
            } else {
                Other::CopyIfPlain
            },
        };
        GAUGE.begin_file(&operand.path, source.size());
        let report = |totals: gz_like::Totals| GAUGE.set_done(totals.compressed);
        let pipeline = self.flags.pipeline().on_progress(&report);
        match job::decode(pipeline, GAUGE.watch(source), pipe, formats) {
            Err(Error::Write(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome.map(drop).map_err(|error| job::explain(error, true)),
        }
    }
}
