//! After Kowalski and Pelc: a phase has rounds of probability 1, 1/2, ..., 2^-L, and one more with a smaller one.

use super::Compiled;
use super::constants::{Common, Exponents, halved};
use super::roles::Role;
use super::roles_builder::RolesBuilder;
use super::window::Window;
use crate::error::Result;
use crate::text::arithmetic::{ceil, log};

pub const PARAMETERS: &[&str] = &["eps", "n", "d", "repeats"];

pub fn compile(common: &Common) -> Result<Compiled> {
    let eps = common.eps()?;
    let Exponents { eccentricity, usual, highest } = common.exponents()?;

    let smaller = (highest - usual).max(1);
    let turns = smaller.next_power_of_two();
    let epoch = 2 * turns;
    let repeats = common.repeats_or(f64::from(epoch) * ceil(log(common.n as f64 / eps)))?;

    let mut roles_builder = RolesBuilder::default();
    let phase = |number: u32| {
        // By the trailing zeros alone, the smallest probability would come once in about D phases.
        let zeros = number.trailing_zeros();
        let step = if zeros == 0 { number / 2 * smaller / turns } else { zeros.min(smaller - 1) };
        let chances = (0..=usual).chain([usual + 1 + step]).map(halved);
        roles_builder.phase(vec![Window::aloha(usual + 2, chances.collect())])
    };
    let phases = (1..=epoch).map(phase).collect::<Result<_>>()?;
    let role = roles_builder.role(Role::new(1.0, None, repeats, vec![phases], true))?;
    roles_builder.class(vec![(0, role)]);
    Ok(Compiled {
        schedule: roles_builder.schedule(Vec::new(), epoch, true)?,
        constants: vec![("D".into(), eccentricity as f64), ("eps".into(), eps)],
        warnings: vec![],
    })
}
