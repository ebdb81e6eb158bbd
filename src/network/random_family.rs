//! The members of a random family, for a task that draws a new one for every trial.

use super::{Network, NetworkOptions, family};
use crate::error::{Result, refuse};
use crate::text::spec::Spec;

pub const SAMPLES: &str = "samples";

#[derive(Debug)]
pub struct RandomFamily {
    family: Spec,
    options: NetworkOptions,
}

/// If a spec has `samples=each`, returns the spec without `samples`.
pub(super) fn family_of_each(spec: &Spec) -> Result<Option<Spec>> {
    if spec.text(SAMPLES) != Some("each") {
        return Ok(None);
    }
    family::check_random(&spec.name)?;
    let mut family = spec.clone();
    family.parameters.retain(|(key, _)| key != SAMPLES);
    Ok(Some(family))
}

impl RandomFamily {
    /// The family that a network was drawn from, or `None` unless the network was given with `samples=each`.
    pub fn of(network: &Network) -> Result<Option<Self>> {
        let Some(family) = &network.variation.drawn_from else { return Ok(None) };
        let family = Spec::parse(family)?;
        if family.name == "steps" || network.options.selection.component.is_some() {
            refuse!("samples=each needs networks of one size, which steps and ‹component› do not give; use samples=K");
        }
        Ok(Some(Self { family: family::with_numbers(family)?, options: network.options.clone() }))
    }

    pub fn draw(&self, seed: u64) -> Result<Network> {
        let spec = self.family.clone().with("seed", seed);
        self.options.finish(family::draw(&spec, true), &spec.to_string())
    }
}
