//! The command line. It knows the library only through its public interface.
//!
//! `gz-like -9v notes.txt` takes this way:
//!
//! 1. [`parse`] turns the arguments into the [`args::Flags`]. [`invocation`] finds the command, which
//!    here is to compress, and refuses flags that do not go with it.
//! 2. [`job`] takes each file through its steps: open, code, verify, sync, rename, remove.
//! 3. [`files`] does those steps to `notes.txt` and `notes.txt.gzl`, and holds the rules on what may be
//!    read, overwritten or removed. It makes its system calls through [`os`].
//! 4. Meanwhile the job counts bytes in [`gauge`], and [`progress`] draws a bar from that.
//! 5. [`console`] prints the line for `-v` and any errors, and adds them up to the exit code.
//!
//! The other commands have a module each: [`grep`], [`train`], [`reports`] and [`help`].

mod args;
mod console;
mod files;
mod gauge;
mod grep;
mod gzip;
mod help;
mod invocation;
mod job;
mod name;
mod os;
mod parse;
mod progress;
mod reports;
mod streams;
mod train;
mod unpack;
mod values;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;

use console::Console;
use invocation::{Command, Invocation};

pub fn run(words: Vec<OsString>) -> ExitCode {
    os::prepare();
    let mut console = Console::default();
    if let Some(arguments) = invocation::grep_arguments(&words) {
        return grep::run(arguments, &console);
    }
    if let Err(error) = dispatch(words, &mut console) {
        console.fail(&error);
    }
    console.exit_code()
}

fn dispatch(words: Vec<OsString>, console: &mut Console) -> Result<()> {
    let Invocation {
        command,
        word,
        flags,
        dictionary,
    } = invocation::parse(words)?;
    console.quiet = flags.quiet;
    // In `gz-like *`, the first file may happen to have the name of a command.
    if let Some(word) = word.filter(|word| files::is_there(Path::new(word), &flags)) {
        console.remark(format_args!(
            "{word} is taken as a command; for the file of that name, write ./{word}"
        ));
    }
    match command {
        _ if flags.help => help::full(),
        _ if flags.brief_help => help::brief(),
        _ if flags.version => help::version(),
        Command::Completions => help::completions(&flags.files[0]),
        Command::Man => help::man(),
        Command::Groups => reports::groups(&flags),
        Command::Analyze => reports::analyze(&flags, console),
        Command::Train => train::train(&flags, console),
        Command::List => reports::list(&flags, console),
        Command::Compress
        | Command::Recompress
        | Command::Decompress
        | Command::Cat
        | Command::Test => {
            job::run_all(command, &flags, dictionary.as_ref(), console);
            Ok(())
        }
    }
}
