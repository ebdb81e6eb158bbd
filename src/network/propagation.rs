//! The strength and the delivery of a link, from its length.

use serde::{Deserialize, Serialize};

use super::geometry::{Point, Space};
use super::{Arc, Graph, Network, Quality};
use crate::error::{Result, refuse};
use crate::limits;

const USUAL_EXPONENT: f64 = 3.0;
/// A faded link with a lower delivery is no link.
const FAINTEST: f64 = 0.001;
/// The standard deviations below the mean at which the normal distribution is just under that.
const DEVIATIONS: f64 = 3.0903;

/// How a network's links came from its positions.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Reach {
    pub range: f64,
    pub space: Space,
    /// Of Cooja's medium: the delivery at the end of the range, and the range of interference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub medium: Option<(f64, f64)>,
}

/// What the flags say of links that come from positions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Propagation {
    pub fading: Option<f64>,
    pub exponent: Option<f64>,
    pub interference: Option<f64>,
    pub min_delivery: Option<f64>,
}

impl Propagation {
    fn check(&self) -> Result<()> {
        for (flag, value) in [("fading", self.fading), ("exponent", self.exponent), ("interference", self.interference)]
        {
            if let Some(value) = value.filter(|&value| !(value > 0.0 && value < 1e100)) {
                refuse!("--{flag} must be above 0, not {value}");
            }
        }
        if let Some(least) = self.min_delivery.filter(|least| !(0.0..=1.0).contains(least)) {
            refuse!("--min-delivery must be from 0 to 1, not {least}");
        }
        Ok(())
    }

    /// Gives a network the links that the flags describe.
    pub fn apply(&self, network: &mut Network) -> Result<()> {
        self.check()?;
        let is_asked_for = self.fading.or(self.exponent).or(self.interference).is_some();
        match network.reach {
            Some(reach) if is_asked_for || reach.medium.is_some() => {
                network.graph = self.graph(&network.graph, &network.positions, reach)?;
                return Ok(());
            }
            None if is_asked_for => {
                refuse!(
                    "--fading, --exponent and --interference are for coordinates with a range, and for the disk family"
                )
            }
            _ => {}
        }
        let Some(least) = self.min_delivery else { return Ok(()) };
        let graph = &network.graph;
        let kept: Vec<Arc> = graph.each_arc().filter(|arc| arc.quality.delivery >= least).collect();
        let dropped = (graph.counted_links() - kept.len()) as u64;
        let note = format!("left out {} with a delivery below {least}", crate::text::words::counted(dropped, "link"));
        let has_deliveries = graph.mean_delivery().is_some();
        network.notes.push(if has_deliveries {
            note
        } else {
            "no link loses anything, so --min-delivery left all in".into()
        });
        network.graph = Graph::of_arcs(graph.stations(), &kept, graph.is_directed());
        Ok(())
    }

    /// `within_range` has the pairs that are.
    fn graph(&self, within_range: &Graph, positions: &[Point], Reach { range, space, medium }: Reach) -> Result<Graph> {
        let exponent = self.exponent.unwrap_or(USUAL_EXPONENT);
        let interference = self.interference.or(medium.map(|(_, interference)| interference)).unwrap_or(0.0);
        let faded_range = range * libm::exp10(DEVIATIONS * self.fading.unwrap_or(0.0) / (10.0 * exponent));
        let farthest = faded_range.max(interference).min(1e200);
        let pairs = if farthest > range {
            space.pairs_within(positions, farthest)?
        } else {
            within_range.each_link().collect()
        };
        limits::memory(80.0 * pairs.len() as f64, "this network")?;
        let length_of = |from: u32, to: u32| space.distance(positions[from as usize], positions[to as usize]);
        let strength_at = |length: f64| 10.0 * exponent * libm::log10(range / length.max(range / 1000.0));
        let lost_in_cooja = |length: f64, at_the_end: f64| (length / range).min(1.0).powi(2) * (1.0 - at_the_end);
        let arc = |(from, to): (u32, u32)| {
            let length = length_of(from, to);
            let strength = strength_at(length);
            let is_within = within_range.neighbours(from).binary_search(&to).is_ok();
            let delivery = match (self.fading, medium) {
                (Some(deviation), _) => Some(normal(strength / deviation)).filter(|&delivery| delivery >= FAINTEST),
                (None, Some((at_the_end, _))) => is_within.then(|| 1.0 - lost_in_cooja(length, at_the_end)),
                (None, None) => is_within.then_some(1.0),
            };
            let delivery = delivery.filter(|&delivery| delivery >= self.min_delivery.unwrap_or(0.0));
            // As for the range, a length that is written equal to the limit is within it.
            let interferes = length <= interference * (1.0 + 1e-12);
            let delivery = delivery.or((interferes && interference > 0.0).then_some(0.0))?;
            Some(Arc { from, to, quality: Quality { delivery, strength } })
        };
        let graph = Graph::of_arcs(positions.len(), &pairs.into_iter().filter_map(arc).collect::<Vec<_>>(), false);
        if self.fading.is_none() && medium.is_none() {
            return Ok(graph);
        }
        let loss = |from: u32, to: u32| {
            let delivery = arc((from, to)).map_or(0.0, |arc| arc.quality.delivery);
            match (self.fading, medium) {
                _ if delivery < 0.5 => 1.0 - delivery,
                // Shadowing has no limit, so a faded link is never sure.
                (Some(deviation), _) => normal(-strength_at(length_of(from, to)) / deviation).max(f64::MIN_POSITIVE),
                (None, medium) => medium.map_or(0.0, |(at_the_end, _)| lost_in_cooja(length_of(from, to), at_the_end)),
            }
        };
        Ok(graph.with_losses(loss))
    }
}

/// The standard normal distribution function.
fn normal(x: f64) -> f64 {
    libm::erfc(-x / std::f64::consts::SQRT_2) / 2.0
}

impl Network {
    /// The same with the strengths that its positions give, which only capture needs. `None` if it cannot gain any.
    pub(crate) fn with_strengths(&self) -> Result<Option<Self>> {
        let Some(reach) = self.reach.filter(|_| !self.graph.has_strengths()) else { return Ok(None) };
        let graph = Propagation::default().graph(&self.graph, &self.positions, reach)?;
        Ok(Some(Self { graph, ..self.clone() }))
    }
}
