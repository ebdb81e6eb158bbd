//! In each round a shared coin shows an exponent j, and each active station transmits with probability 2^-j.
//! The `fast` weights are after Czumaj and Rytter, and the `frugal` ones after Berenbrink, Cooper and Hu.

use super::Compiled;
use super::coin::SharedCoin;
use super::constants::{Common, Exponents, halved};
use super::roles::Role;
use super::roles_builder::RolesBuilder;
use super::window::Window;
use crate::error::Result;
use crate::text::arithmetic::ceil;
use crate::text::values::is_second;

pub const PARAMETERS: &[&str] = &["weights", "eps", "n", "d", "repeats"];

pub fn compile(common: &Common) -> Result<Compiled> {
    let weights = common.spec.text("weights").unwrap_or("fast");
    let is_frugal = is_second(weights, ["fast", "frugal"]).map_err(|error| error.at("weights"))?;
    let eps = common.eps()?;
    let Exponents { eccentricity, usual, highest } = common.exponents()?;

    let l = f64::from(usual);
    let log_n = f64::from(highest);
    let weight = |j: u32| match (is_frugal, j.checked_sub(usual + 1)) {
        (false, None) => 1.0 / (2.0 * l),
        (false, Some(past)) => halved(past + 1).max(1.0 / log_n) / (2.0 * l),
        (true, None) => 1.0 / (4.0 * l),
        (true, Some(past)) => (halved(past + 1) / (2.0 * l)).max(1.0 / (2.0 * log_n)),
    };
    // However many of up to 2^highest stations are active, the exponents' chances of a single add up to over 2/3.
    let least_success = weight(1).min(weight(highest)) * 2.0 / 3.0;
    let repeats = common.repeats_or(ceil(libm::log(common.n as f64 / eps) / least_success))?;

    let chances = (0..=highest).map(|j| if is_frugal && j == 0 { 0.0 } else { halved(j) });
    let mut roles_builder = RolesBuilder::default();
    roles_builder.coin = Some(SharedCoin::new((1..=highest).map(weight).collect())?);
    let phase = roles_builder.phase(vec![Window::aloha(1, chances.collect())])?;
    let role = roles_builder.role(Role::new(1.0, None, repeats, vec![vec![phase]], false))?;
    roles_builder.class(vec![(0, role)]);
    Ok(Compiled {
        schedule: roles_builder.schedule(Vec::new(), 1, true)?,
        constants: vec![("D".into(), eccentricity as f64), ("eps".into(), eps)],
        warnings: vec![],
    })
}
