//! The command line. It knows the library only through its public interface.

mod args;
mod console;
mod files;
mod help;
mod invocation;
mod job;
mod progress;
mod reports;
mod system;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;

use console::Console;
use invocation::Command;

pub fn run(words: Vec<OsString>) -> ExitCode {
    system::prepare();
    let mut console = Console::default();
    if let Err(error) = dispatch(words, &mut console) {
        console.fail(&error);
    }
    console.exit_code()
}

fn dispatch(words: Vec<OsString>, console: &mut Console) -> Result<()> {
    let (command, flags) = invocation::parse(words)?;
    console.quiet = flags.quiet;
    match command {
        _ if flags.help => help::full(),
        _ if flags.brief_help => help::brief(),
        _ if flags.version => help::version(),
        Command::Completions => help::completions(&flags.files[0]),
        Command::Man => help::man(),
        Command::Groups => reports::groups(&flags),
        Command::Analyze => reports::analyze(&flags, console),
        Command::List => reports::list(&flags, console),
        Command::Compress | Command::Decompress | Command::Test => {
            job::run_all(command, &flags, console);
            Ok(())
        }
    }
}
