//! Ctrl-C, a scheduler's SIGTERM and a terminal's hang-up stop the work, so that what was measured is kept.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::Control;

pub const INTERRUPTED: u8 = 130;

/// The first signal stops the work, and a second ends the process. Returns a flag that SIGTERM raises.
pub fn stop_on_signals(control: &Control) -> io::Result<Arc<AtomicBool>> {
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_shutdown(signal, INTERRUPTED.into(), control.stop_flag().clone())?;
        flag::register(signal, control.stop_flag().clone())?;
    }
    // A hang-up often comes twice, from the terminal and from the shell.
    #[cfg(unix)]
    if !is_ignored(libc::SIGHUP) {
        flag::register(libc::SIGHUP, control.stop_flag().clone())?;
    }
    let terminated = Arc::default();
    flag::register(SIGTERM, Arc::clone(&terminated))?;
    Ok(terminated)
}

/// `nohup` leaves its signal ignored, and a handler would undo that.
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
