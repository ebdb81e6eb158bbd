//! BB-Broadcast (Klonowski and Pajak): a station transmits once a phase, in a window chosen geometrically.

use super::Compiled;
use super::constants::Common;
use super::schedule::Schedule;
use super::window::{Ladder, Law, Turnout, Window};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::arithmetic::{ceil, log, snap};

pub const PARAMETERS: &[&str] = &["phi", "eps", "c", "n", "k", "repeats"];

pub fn compile(common: &Common) -> Result<Compiled> {
    let n = common.n as f64;
    let eps = common.eps()?;
    let c = common.c()?;
    let given = common.spec.number("phi", "at least 1", |phi| phi >= 1.0)?;
    let too_small = (given.is_none() && n <= 4.0).then(|| "took phi = 1, as the default of 2 needs n > 4".to_owned());
    let phi = given.unwrap_or(if too_small.is_some() { 1.0 } else { 2.0 });
    if phi * log(phi) >= log(n) {
        refuse!(
            "phi = {phi} is too large for n = {n}: the number of windows is defined only while phi log phi < log n; \
             take a phi from 1 to {}, or tell the stations a larger n",
            largest_phi(n)
        );
    }
    let root = snap(libm::pow(n, 1.0 / phi));

    let a = ceil(phi * log(n) / (log(n) - phi * log(phi)));
    limits::at_most(limits::WINDOWS, a, "windows in a phase (phi is too close to its bound)")?;
    let k = common.k_or(ceil(c * root.ceil()) + 1.0)?;
    let repeats = common.repeats_or(ceil(phi * (1.0 + (1.0 - log(eps)) / log(n))))?;

    let ladder = if a == 1.0 { Ladder::ONE_WINDOW } else { Ladder { one_of: a as u32, go_on: phi / root } };
    let windows = vec![Window::new(Law::Bins(ladder), k, Turnout::Always)];
    let proven_below = log(n) / log(log(n));
    let warning = (phi >= proven_below).then(|| {
        format!("phi = {phi} is outside the range of the paper's proofs, phi < log n / log log n = {proven_below:.2}")
    });
    Ok(Compiled {
        schedule: Schedule::new(windows, repeats, 1, true),
        constants: vec![("phi".into(), phi), ("eps".into(), eps), ("c".into(), c)],
        warnings: too_small.into_iter().chain(warning).collect(),
    })
}

/// The largest phi, to two decimals, for which phi log phi < log n.
fn largest_phi(n: f64) -> f64 {
    let candidates = (100..).map(|hundredths: u32| f64::from(hundredths) / 100.0);
    candidates.take_while(|&phi| phi * log(phi) < log(n)).last().unwrap_or(1.0)
}
