//! GD-Broadcast (Klonowski and Pajak): Balls-into-Bins for few senders, Green-Decay once an epoch for many.

use super::Compiled;
use super::constants::Common;
use super::schedule::Schedule;
use super::window::{Ladder, Law, Turnout, Window};
use crate::error::Result;
use crate::text::arithmetic::{ceil, ceil_log};

pub const PARAMETERS: &[&str] = &["c", "n", "k", "repeats"];

pub fn compile(common: &Common) -> Result<Compiled> {
    let log_n = ceil_log(common.n);
    let c = common.c()?;

    // ⌈log log n⌉ = ⌈log ⌈log n⌉⌉, as the powers of two are whole.
    let ll = ceil_log(log_n.into()).max(1);
    let k = common.k_or(ceil(c * f64::from(log_n)) + 1.0)?;
    let repeats = common.repeats_or(f64::from(2 * log_n + 2))?;

    let balls_into_bins = Law::Bins(Ladder::ONE_WINDOW);
    let windows = vec![
        // The paper's state `new`.
        Window::new(balls_into_bins, k, Turnout::FirstPhaseInsideEpoch),
        // `phase = 0`.
        Window::new(balls_into_bins, k, Turnout::AtIndex(0)),
        // `phase = myPhase`.
        Window::new(Law::Green, k, Turnout::OnceAnEpoch),
    ];
    Ok(Compiled {
        schedule: Schedule::new(windows, repeats, ll, true),
        constants: vec![("c".into(), c)],
        warnings: vec![],
    })
}
