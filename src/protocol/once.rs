//! After Berenbrink, Cooper and Hu: one transmission per station, on G(n, p). A phase is one round.

use super::Compiled;
use super::constants::Common;
use super::roles::Role;
use super::roles_builder::RolesBuilder;
use super::window::Window;
use crate::error::Result;
use crate::text::arithmetic::{ceil, log, snap};

pub const PARAMETERS: &[&str] = &["mean_degree", "eps", "n", "repeats"];

pub fn compile(common: &Common) -> Result<Compiled> {
    let n = common.n as f64;
    let eps = common.eps()?;
    let d = common.mean_degree()?.clamp(2.0, n);
    let p = d / n;
    let flooded = snap(log(n) / log(d)).floor() as u32;
    // The dense rule leaves a listener dp senders, and until n is large that can be too few.
    let is_sparse = p <= libm::pow(n, -0.4) || d * p < SENDERS * libm::log(n);
    let repeats = common.repeats_or(ceil(ROUNDS * libm::log(n / eps)))?;

    let thinned = [1.0 / (libm::pow(d, flooded.into()) * p), 1.0 / d];
    let later = if is_sparse { &thinned[..] } else { &[1.0 / (d * p)] };
    let chances = std::iter::repeat_n(&1.0, flooded as usize).chain(later);
    let mut roles_builder = RolesBuilder::default();
    roles_builder.shots = Some(1);
    let phases = chances.map(|chance| roles_builder.phase(vec![Window::aloha(1, vec![chance.min(1.0)])]));
    let phases = vec![phases.collect::<Result<_>>()?];
    let mut class = vec![(0, roles_builder.role(Role::new(1.0, None, repeats, phases.clone(), false))?)];
    // 1/(dp) suits a listener's dp neighbours next to the source. If the other d joined them, they would jam it.
    if !is_sparse && u64::from(flooded) + 1 < common.surroundings.stations {
        class.push((flooded + 1, roles_builder.role(Role::new(0.0, None, repeats, phases, false))?));
    }
    roles_builder.class(class);
    Ok(Compiled {
        schedule: roles_builder.schedule(Vec::new(), 1, true)?,
        constants: vec![("mean_degree".into(), d), ("eps".into(), eps)],
        warnings: vec![],
    })
}

/// The default number of repeats is this factor times ln(n/eps). A round gives a listener a single with a chance of 1/e
/// at best, and less as its neighbours use up their transmissions.
const ROUNDS: f64 = 8.0;
/// The dense rule is used only if it leaves a listener at least this factor times ln n senders. Each neighbour has one
/// try, which collides about half of the time, so that many are enough for a failure chance of 1/n².
const SENDERS: f64 = 4.0;
