//! The progress bar, and Ctrl-C.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::output::{Failure, Outcome};
use crate::Control;

pub const TRIALS: &str = "{human_pos} of {human_len} trials, {eta} left";

/// Does `work`. The first Ctrl-C stops it through `control`, and the second ends the process.
/// On a terminal a bar shows the progress, followed by `caption`, an `indicatif` template.
pub fn watch<T>(control: &Control, caption: &str, work: impl FnOnce() -> crate::Result<T>) -> Outcome<T> {
    let handle = control.clone();
    ctrlc::set_handler(move || if handle.is_stopped() { std::process::exit(130) } else { handle.stop() })
        .map_err(|error| Failure::Other(format!("cannot catch Ctrl-C: {error}")))?;
    if !io::stderr().is_terminal() {
        return Ok(work()?);
    }
    let style = ProgressStyle::with_template(&format!("{{bar:30}} {{percent:>3}}%  {caption}"));
    let bar = ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (finished, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while waiting.recv_timeout(Duration::from_millis(150)) == Err(RecvTimeoutError::Timeout) {
                let (done, planned) = control.progress();
                bar.set_length(planned.max(1));
                bar.set_position(done);
            }
            // The terminal has echoed ^C past the end of the bar's line, so the cursor is one line further down.
            if control.is_stopped() { bar.abandon() } else { bar.finish_and_clear() }
        });
        let result = work();
        drop(finished);
        Ok(result?)
    })
}
