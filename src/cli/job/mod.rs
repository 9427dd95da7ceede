//! Takes each file through compress, recompress, decompress or test.
//!
//! `single.rs` has the steps for one file, which uses all threads. `batch.rs` gives small files a
//! thread each. For `gz-like a b huge c d`, a batch does `a` and `b` and stops at `huge`. That is done
//! on its own, and another batch then does `c` and `d`.

mod advice;
mod batch;
mod decode;
// The library's thread pool is no part of its public interface, so the program compiles it too.
#[path = "../../parallel/ordered.rs"]
#[allow(dead_code, reason = "the library uses more of it")]
mod ordered;
mod replay;
mod single;

pub use advice::{explain, is_broken_pipe};
pub use decode::{Formats, OtherData, decode};

use std::io::{self, IsTerminal};

use super::args::Flags;
use super::console::{Console, Warning};
use super::files::{self, DictionaryFile, FoundFiles, Operand};
use super::invocation::Command;
use super::progress::Progress;
use batch::FileBatch;
use single::Job;

/// One file below this size is done before a bar would show, so it gets no thread for one.
const QUICK_INPUT: u64 = 256 << 10;

pub fn run_all(
    command: Command,
    flags: &Flags,
    dictionary: Option<&DictionaryFile>,
    console: &mut Console,
) {
    let FoundFiles {
        operands,
        gzip_files,
    } = files::find(flags, command.role(), console);
    if command == Command::Test && gzip_files > 0 {
        let files = if gzip_files == 1 {
            "file was"
        } else {
            "files were"
        };
        console.remark(format_args!(
            "{gzip_files} gzip {files} not tested; -t reads only those that are named"
        ));
    }
    console.progress = progress_for(&operands, command, flags);
    let job = |operand| Job {
        command,
        flags,
        dictionary,
        console,
        operand,
    };
    let jobs: Vec<_> = operands.iter().map(job).collect();
    let is_held_back = |job: &Job| {
        job.has_transient_dictionary() && job.is_asked_to_remove() && !job.operand.is_stdin()
    };
    if jobs.iter().any(is_held_back) {
        let warning = "the sources are kept, because the archives are lost without the dictionary, \
                       and -D names no regular file; save it in one, or use -k";
        console.fail(&Warning(warning.to_owned()).into());
    }
    let (batch, mut rest) = (FileBatch::plan(&jobs), &jobs[..]);
    loop {
        let done = batch.as_ref().map_or(0, |batch| batch.run(rest));
        let Some((job, later)) = rest[done..].split_first() else {
            return;
        };
        let outcome = job.run();
        let has_lost_reader = job.uses_stdout() && outcome.as_ref().is_err_and(is_broken_pipe);
        console.settle(&job.operand.path, outcome);
        if has_lost_reader {
            return;
        }
        rest = later;
    }
}

pub fn progress_for(operands: &[Operand], command: Command, flags: &Flags) -> Progress {
    let total = || operands.iter().map(Operand::size).sum::<Option<u64>>();
    if flags.progress {
        return Progress::start(total(), true);
    }
    let uses_stdin = operands.iter().any(Operand::is_stdin);
    let uses_stdout = single::uses_stdout(command, flags, uses_stdin);
    let would_disturb =
        || (uses_stdin && io::stdin().is_terminal()) || (uses_stdout && io::stdout().is_terminal());
    if flags.no_progress || flags.quiet || !io::stderr().is_terminal() || would_disturb() {
        return Progress::default();
    }
    match total() {
        Some(..QUICK_INPUT) if operands.len() == 1 => Progress::default(),
        total => Progress::start(total, false),
    }
}
