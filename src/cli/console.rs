//! What the user is told and asked, and the exit code that it adds up to.

use std::cell::Cell;
use std::fmt::{self, Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;

use super::files::Patient;
use super::progress::Progress;

/// An error that counts only as a warning: the file was skipped or kept, and nothing is wrong.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Warning(pub String);

/// Leaves the function with a [`Warning`].
macro_rules! skip {
    ($($text:tt)*) => {
        return Err($crate::cli::console::Warning(format!($($text)*)).into())
    };
}
pub(super) use skip;

/// In rising order of precedence.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Success,
    Warning,
    Error,
}

#[derive(Default)]
pub struct Console {
    pub quiet: bool,
    pub progress: Progress,
    status: Cell<Status>,
}

impl Console {
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self.status.get() {
            Status::Success => 0,
            Status::Error => 1,
            Status::Warning => 2,
        })
    }

    pub fn fail(&self, error: &anyhow::Error) {
        let is_warning = error.is::<Warning>();
        let status = if is_warning {
            Status::Warning
        } else {
            Status::Error
        };
        self.status.set(self.status.get().max(status));
        if !(is_warning && self.quiet) {
            self.say(format_args!(
                "gz-like: {}",
                without_codes(format!("{error:#}"))
            ));
        }
    }

    /// Reports a failure, if it is one, under the name of its file.
    pub fn settle<T>(&self, path: &Path, outcome: Result<T>) -> Option<T> {
        outcome
            .map_err(|error| self.fail(&error.context(Name(path).to_string())))
            .ok()
    }

    /// One write, so that lines of parallel runs do not mix. If it fails, nobody is left to tell.
    pub fn say(&self, line: impl Display) {
        let line = format!("{line}\n");
        let _ = self
            .progress
            .aside(|| io::stderr().write_all(line.as_bytes()));
    }

    /// `None` where there is no terminal to ask on.
    pub fn ask(&self, question: impl Display) -> Option<bool> {
        if !(io::stdin().is_terminal() && io::stderr().is_terminal()) {
            return None;
        }
        self.progress.aside(|| {
            write!(io::stderr(), "gz-like: {question} [y/N] ").ok()?;
            let mut answer = String::new();
            io::stdin().read_line(&mut answer).ok()?;
            Some(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
        })
    }
}

/// Prints a report on standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let written = Patient::stdout().and_then(|mut stdout| stdout.write_all(text.as_ref()));
    Ok(written.map_err(gz_like::Error::Write)?)
}

/// Drops the "(os error 2)" that follows the system's own words.
fn without_codes(mut message: String) -> String {
    if let Some(start) = message.rfind(" (os error ")
        && let Some(len) = message[start..].find(')')
    {
        message.replace_range(start..=start + len, "");
    }
    message
}

/// A path as messages show it: on one line, and with nothing that a terminal would obey.
pub struct Name<'a>(pub &'a Path);

impl Display for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.as_os_str() == "-" {
            return formatter.write_str("stdin");
        }
        for chunk in self.0.as_os_str().as_bytes().utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_control() {
                    character.escape_default().fmt(formatter)?;
                } else {
                    formatter.write_char(character)?;
                }
            }
            chunk.invalid().escape_ascii().fmt(formatter)?;
        }
        Ok(())
    }
}
