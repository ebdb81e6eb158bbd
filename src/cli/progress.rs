//! Watches work: its progress bar, and the signals that stop it.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::{Failure, Outcome};
use super::signals::{INTERRUPTED, stop_on_signals};
use crate::Control;

pub const TRIALS: &str = "{human_pos} of {human_len} trials, {eta} left";

/// Nobody is there to send SIGTERM twice, so work that hangs in a write is ended after this long.
const GRACE: Duration = Duration::from_secs(10);

/// Does `work`, which a signal stops through `control`.
/// On a terminal a bar shows the progress, followed by `caption`, an `indicatif` template.
pub fn watch<T>(control: &Control, caption: &str, work: impl FnOnce() -> crate::Result<T>) -> Outcome<T> {
    let terminated =
        stop_on_signals(control).map_err(|error| Failure::Other(format!("cannot catch Ctrl-C: {error}")))?;
    let style = ProgressStyle::with_template(&format!("{{bar:30}} {{percent:>3}}%  {caption}"));
    let bar = if io::stderr().is_terminal() { ProgressBar::no_length() } else { ProgressBar::hidden() };
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (finished, waiting) = mpsc::channel::<()>();
    let watcher = move || {
        let mut since = None;
        while waiting.recv_timeout(Duration::from_millis(150)) == Err(RecvTimeoutError::Timeout) {
            if terminated.load(Ordering::Relaxed) && since.get_or_insert_with(Instant::now).elapsed() > GRACE {
                signal_hook::low_level::exit(INTERRUPTED.into());
            }
            let (done, planned) = control.progress();
            bar.set_length(planned.max(1));
            bar.set_position(done);
        }
        // The terminal has echoed ^C past the end of the bar's line, so the cursor is one line further down.
        if control.is_stopped() { bar.abandon() } else { bar.finish_and_clear() }
    };
    std::thread::scope(|scope| {
        // The work can do without it.
        _ = std::thread::Builder::new().spawn_scoped(scope, watcher);
        let result = work();
        drop(finished);
        Ok(result?)
    })
}
