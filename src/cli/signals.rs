//! Ctrl-C, a scheduler's signals and a terminal's hang-up stop the work, so that what was measured is kept.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::Control;

pub const INTERRUPTED: u8 = 130;

/// `timeout` sends its signal twice within an instant. A Ctrl-C this long after the first comes from a person.
const SECOND_PRESS: Duration = Duration::from_millis(300);
/// How long after SIGTERM the process is ended if it still hangs, as in a write. Nobody is there to press Ctrl-C again.
const GRACE: Duration = Duration::from_secs(10);

/// Makes the first signal stop the work. A second Ctrl-C ends the process, and so does the end of `GRACE` after
/// SIGTERM.
pub fn stop_on_signals(control: &Control) -> io::Result<()> {
    let ends_at_next_press = Arc::new(AtomicBool::new(false));
    flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), ends_at_next_press.clone())?;
    flag::register(SIGINT, control.stop_flag().clone())?;
    // Schedulers warn of a time limit with SIGUSR1, SIGUSR2 or SIGXCPU.
    #[cfg(unix)]
    for signal in [libc::SIGHUP, libc::SIGUSR1, libc::SIGUSR2, libc::SIGXCPU] {
        if !is_ignored(signal) {
            flag::register(signal, control.stop_flag().clone())?;
        }
    }
    let terminated = Arc::new(AtomicBool::new(false));
    flag::register(SIGTERM, control.stop_flag().clone())?;
    flag::register(SIGTERM, terminated.clone())?;
    let control = control.clone();
    // The work can do without this thread, if the system has none to spare.
    _ = std::thread::Builder::new().spawn(move || insist(&control, &ends_at_next_press, &terminated));
    Ok(())
}

/// Arms the second Ctrl-C, and ends the process `GRACE` after SIGTERM. It runs until the process ends, because printing
/// the results can hang too.
fn insist(control: &Control, ends_at_next_press: &AtomicBool, terminated: &AtomicBool) {
    let mut stopped_at = None;
    let mut terminated_at = None;
    loop {
        std::thread::sleep(Duration::from_millis(100));
        if control.is_stopped() && stopped_at.get_or_insert_with(Instant::now).elapsed() >= SECOND_PRESS {
            ends_at_next_press.store(true, Ordering::Relaxed);
        }
        if terminated.load(Ordering::Relaxed) && terminated_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
            signal_hook::low_level::exit(INTERRUPTED.into());
        }
    }
}

/// Whether the process ignores a signal. `nohup` leaves SIGHUP ignored, and installing a handler would undo that.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    let mut action = std::mem::MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action the call only writes to `action`, for which all zeros are a valid value too.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr()) == 0
            && action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}
