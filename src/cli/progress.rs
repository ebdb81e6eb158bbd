//! Watches work: its progress bar, and the signals that stop it.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::output::{Failure, Outcome};
use super::signals::stop_on_signals;
use crate::Control;

pub const TRIALS: &str = "{human_pos} of {human_len} trials, {eta} left";

/// Does `work`, which a signal stops through `control`.
/// On a terminal a bar shows the progress, followed by `caption`, an `indicatif` template.
pub fn watch<T>(control: &Control, caption: &str, work: impl FnOnce() -> crate::Result<T>) -> Outcome<T> {
    stop_on_signals(control).map_err(|error| Failure::Other(format!("cannot catch Ctrl-C: {error}")))?;
    let style = ProgressStyle::with_template(&format!("{{bar:30}} {{percent:>3}}%  {caption}"));
    let bar = if io::stderr().is_terminal() { ProgressBar::no_length() } else { ProgressBar::hidden() };
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (finished, waiting) = mpsc::channel::<()>();
    let watcher = move || {
        while waiting.recv_timeout(Duration::from_millis(150)) == Err(RecvTimeoutError::Timeout) {
            let (done, planned) = control.progress();
            bar.set_length(planned.max(1));
            bar.set_position(done);
        }
        // The terminal has echoed ^C past the end of the bar's line, so the cursor is one line further down.
        if control.is_stopped() { bar.abandon() } else { bar.finish_and_clear() }
    };
    std::thread::scope(|scope| {
        // If the thread cannot be started, the work goes on without a progress bar.
        _ = std::thread::Builder::new().spawn_scoped(scope, watcher);
        let result = work();
        drop(finished);
        Ok(result?)
    })
}
