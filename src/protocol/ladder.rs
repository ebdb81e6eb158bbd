//! After Kantor and Peleg: a station transmits once in each of its phases, in one of ⌈log n⌉ windows.

use super::Compiled;
use super::constants::Common;
use super::schedule::Schedule;
use super::window::{Ladder, Law, Turnout, Window};
use crate::error::Result;
use crate::text::arithmetic::{ceil, ceil_log};

pub const PARAMETERS: &[&str] = &["shots", "n", "k", "repeats"];

pub fn compile(common: &Common) -> Result<Compiled> {
    let shots = common.spec.count("shots", 2)?.unwrap_or(3) as f64;
    let k = common.k_or(ceil(libm::pow(common.n as f64, 1.0 / (shots - 1.0))))?;
    let repeats = common.repeats_or(shots)?;

    let windows = ceil_log(common.n);
    let ladder = if windows == 1 { Ladder::ONE_WINDOW } else { Ladder { one_of: windows, go_on: 0.5 } };
    Ok(Compiled {
        schedule: Schedule::new(vec![Window::new(Law::Bins(ladder), k, Turnout::Always)], repeats, 1, true),
        constants: vec![("shots".into(), shots)],
        warnings: vec![],
    })
}
