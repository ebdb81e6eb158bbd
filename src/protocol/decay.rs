//! The broadcast of Bar-Yehuda, Goldreich and Itai: one window a phase, of Decay or of Green-Decay.

use super::Compiled;
use super::constants::Common;
use super::schedule::Schedule;
use super::window::{Law, Turnout, Window};
use crate::error::Result;
use crate::text::arithmetic::{ceil, ceil_log, log};

pub const PARAMETERS: &[&str] = &["delta", "eps", "n", "k", "repeats"];

pub fn compile(common: &Common, law: Law) -> Result<Compiled> {
    let delta = common.spec.count("delta", 1)?.unwrap_or(common.n);
    let eps = common.eps()?;

    let k = common.k_or(f64::from(2 * ceil_log(delta)).max(2.0))?;
    let repeats = common.repeats_or(ceil(log(common.n as f64) - log(eps)))?;

    Ok(Compiled {
        schedule: Schedule::new(vec![Window::new(law, k, Turnout::Always)], repeats, 1, true),
        constants: vec![("delta".into(), delta as f64), ("eps".into(), eps)],
        warnings: vec![],
    })
}
