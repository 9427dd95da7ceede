//! The progress bar: one for the whole run, counting bytes of input.

use std::fmt;
use std::path::Path;
use std::thread;
use std::time::Duration;

use ::console::Term;
use indicatif::{
    HumanBytes, HumanDuration, ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle,
};

use super::console::Name;

/// Work that ends sooner is never shown.
const DELAY: Duration = Duration::from_secs(1);
const REDRAWS_A_SECOND: u8 = 10;

const WITH_TOTAL: &str =
    "{msg:18!} [{wide_bar}] {bytes:>10}/{total_bytes} {rate:>12} {left:>3} left";
const WITHOUT_TOTAL: &str = "{msg:18!} {bytes:>10} {rate:>12} {elapsed:>3}";

/// The default shows nothing, and costs nothing.
#[derive(Default)]
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn start(total: Option<u64>, at_once: bool) -> Self {
        let template = if total.is_some() {
            WITH_TOTAL
        } else {
            WITHOUT_TOTAL
        };
        let style = ProgressStyle::with_template(template)
            .expect("the template is valid")
            .with_key("rate", show_rate)
            .with_key("left", show_time_left);
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "));
        let show = |bar: &ProgressBar| {
            let stderr = Box::new(Term::buffered_stderr());
            bar.set_draw_target(ProgressDrawTarget::term_like_with_hz(
                stderr,
                REDRAWS_A_SECOND,
            ));
        };
        if at_once {
            show(&bar);
        }
        // A block can take seconds, so the bar needs a clock of its own. It ends with the process.
        let ticking = bar.clone();
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(DELAY);
            if !at_once {
                show(&ticking);
            }
            while !ticking.is_finished() {
                ticking.tick();
                thread::sleep(DELAY / 4);
            }
        });
        Self(Some(bar))
    }

    pub fn label(&self, activity: &str, path: &Path) {
        if let Some(bar) = &self.0 {
            // Time spent on a question before any work is no part of the rate.
            if bar.position() == 0 {
                bar.reset_elapsed();
            }
            let name = path.file_name().map_or(path, Path::new);
            bar.set_message(format!("{activity}{}", Name(name)));
        }
    }

    pub fn position(&self) -> u64 {
        self.0.as_ref().map_or(0, ProgressBar::position)
    }

    pub fn move_to(&self, position: u64) {
        if let Some(bar) = &self.0 {
            bar.set_position(position);
        }
    }

    /// Takes the bar off the screen while `write` runs.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}

/// The average so far. Progress comes in whole blocks, which upsets indicatif's own estimate.
fn rate(state: &ProgressState) -> f64 {
    state.pos() as f64 / state.elapsed().as_secs_f64()
}

fn show_rate(state: &ProgressState, out: &mut dyn fmt::Write) {
    let _ = write!(out, "{}/s", HumanBytes(rate(state) as u64));
}

fn show_time_left(state: &ProgressState, out: &mut dyn fmt::Write) {
    let bytes_left = state.len().unwrap_or(0).saturating_sub(state.pos());
    let _ = match Duration::try_from_secs_f64(bytes_left as f64 / rate(state)) {
        Ok(time) => write!(out, "{:#}", HumanDuration(time)),
        Err(_) => out.write_str("?"),
    };
}
