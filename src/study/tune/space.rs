//! The settings that a search may try.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Tune;
use crate::error::{Result, refuse};
use crate::limits;
use crate::protocol::{Protocol, Surroundings};
use crate::store::ProtocolFacts;

const MOST_VARIANTS: u64 = 1000;
/// The widest gap between allowed values of k that the search bridges. A formula such as k / 3 allows only some k.
const SPARSEST: u64 = 32;

/// A search that finds nothing may go on to at least this many repeats.
const LEAST_REACH: u64 = 1024;

/// A parameter, and the values to try for it.
pub type Varied = (String, Vec<f64>);

pub struct Space<'a> {
    surroundings: Surroundings<'a>,
    /// The protocol with each choice of the parameters other than k and the repeats.
    pub variants: Vec<Protocol>,
    /// The protocol as it was given, which is tried too. This is `None` if the user asked to vary one of its
    /// parameters.
    pub as_given: Option<&'a Protocol>,
    /// Every number of repeats that a search may try, in rising order.
    pub repeats: Vec<u64>,
    /// The most repeats that are tried whatever the target is.
    pub usual_reach: u64,
    /// The repeats of the protocol as it was given.
    pub usual: u64,
    /// The k to try first, in rising order. It is empty if k is fixed or the protocol has none.
    pub lengths: Vec<u64>,
}

impl<'a> Space<'a> {
    pub fn new(tune: &Tune, protocol: &'a Protocol, surroundings: Surroundings<'a>) -> Result<Self> {
        // A parameter is varied in the protocols that have it. A parameter that no protocol has is an error.
        let has = |protocol: &Protocol, name: &str| protocol.parameters().contains(&name);
        let applies = |name: &str| has(protocol, name) || !tune.protocols.iter().any(|other| has(other, name));
        let varied: Vec<&Varied> = tune.varied.iter().filter(|(name, _)| applies(name)).collect();
        let as_given = varied.is_empty().then_some(protocol);
        let default = ProtocolFacts::new(protocol, &protocol.resolve(surroundings)?);
        if !protocol.is_free("repeats") && !protocol.is_free("k") && varied.is_empty() {
            refuse!(
                "tune searches k and the repeats, and {protocol} has neither; name other parameters with ‹vary›, or sweep them"
            );
        }
        // The repeats of `shots` are the windows of its only phase.
        let usual = if protocol.is_shots() { default.schedule.map(|facts| facts.windows) } else { default.repeats() };
        let usual = usual.unwrap_or(1).clamp(1, limits::REPEATS);
        let usual_reach = (2 * usual).clamp(16, limits::REPEATS);
        let repeats = if protocol.is_given("repeats") || !protocol.is_free("repeats") {
            vec![usual]
        } else {
            let next = |&repeats: &u64| Some(if repeats < 24 { repeats + 1 } else { repeats + repeats / 6 });
            let most = (8 * usual_reach).clamp(LEAST_REACH, limits::REPEATS);
            let ladder = std::iter::successors(Some(1), next).take_while(|&repeats| repeats <= most);
            ladder.chain([usual]).collect::<BTreeSet<u64>>().into_iter().collect()
        };
        let has_k = protocol.is_free("k") && !protocol.is_given("k");
        let mut lengths: Vec<u64> =
            (0..64).map(|half| libm::exp2(f64::from(half) / 2.0).round() as u64).filter(|_| has_k).collect();
        lengths.dedup();
        let mut space = Self { surroundings, variants: Vec::new(), as_given, repeats, usual_reach, usual, lengths };

        // Many parameters only feed the formulas for k and the repeats, and make no variant of their own.
        let sample: Vec<Option<u64>> = if has_k { (1..=SPARSEST).map(Some).collect() } else { vec![None] };
        let mut seen = Vec::new();
        for variant in variants(protocol, &varied, surroundings)? {
            let content =
                |&k: &Option<u64>| Some(setting(&variant, k, usual).ok()?.resolve(surroundings).ok()?.behaviour);
            let schedules: Vec<_> = sample.iter().map(content).collect();
            if !seen.contains(&schedules) && (seen.is_empty() || schedules.iter().any(Option::is_some)) {
                seen.push(schedules);
                space.variants.push(variant);
            }
        }
        Ok(space)
    }

    /// The first k in `lengths` that the protocol allows. Only the first `SPARSEST` values are tried.
    pub fn first_valid(&self, variant: &Protocol, lengths: Range<u64>, repeats: u64) -> Option<u64> {
        let compiles = |protocol: Protocol| protocol.resolve(self.surroundings).is_ok();
        lengths.take(SPARSEST as usize).find(|&k| setting(variant, Some(k), repeats).is_ok_and(compiles))
    }
}

pub fn setting(variant: &Protocol, k: Option<u64>, repeats: u64) -> Result<Protocol> {
    let with_k = k.map_or_else(|| Ok(variant.clone()), |k| variant.with("k", k))?;
    // A protocol may have no repeats, and a program may be given some that are no count.
    let keeps_repeats = !variant.is_free("repeats") || variant.source().is_some() && variant.is_given("repeats");
    if keeps_repeats { Ok(with_k) } else { with_k.with("repeats", repeats) }
}

/// The variants of a protocol to search: every combination of the `varied` values. If nothing is varied, they are the
/// protocol itself and its own alternatives, with one parameter changed at a time.
fn variants(protocol: &Protocol, varied: &[&Varied], surroundings: Surroundings) -> Result<Vec<Protocol>> {
    let mut variants = vec![protocol.clone()];
    if varied.is_empty() {
        for (name, values) in
            protocol.alternatives().iter().filter(|(name, _)| protocol.is_free(name) && !protocol.is_given(name))
        {
            variants.extend(values.iter().filter_map(|value| protocol.with(name, value).ok()));
        }
    }
    let count = varied.iter().map(|(_, values)| values.len() as f64).product();
    limits::at_most(MOST_VARIANTS, count, "combinations of varied parameters")?;
    for (name, values) in varied {
        if ["k", "repeats"].contains(&name.as_str()) {
            refuse!("{name} is always searched; to fix it, give it in the protocol's spec");
        }
        if values.is_empty() || variants[0].is_given(name) {
            refuse!("{name} must be varied once, over at least one value, and not be given in the spec too");
        }
        let each = variants.iter().flat_map(|variant| values.iter().map(move |value| variant.with(name, value)));
        variants = each.collect::<Result<_>>()?;
    }
    if !varied.is_empty() {
        variants.iter().try_for_each(|variant| variant.resolve(surroundings).map(drop))?;
    }
    Ok(variants)
}
