//! The strength and the delivery of a link, from its length.

use serde::{Deserialize, Serialize};

use super::geometry::{Point, Space};
use super::medium::Falloff;
use super::{DirectedLink, Graph, Network, Quality};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::words::counted;

const USUAL_EXPONENT: f64 = 3.0;
/// A faded link with a lower delivery is no link.
const FAINTEST: f64 = 0.001;
/// The number of standard deviations below the mean at which the normal distribution falls just under `FAINTEST`.
const DEVIATIONS: f64 = 3.0903;

/// How a network's links came from its positions.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Reach {
    pub range: f64,
    pub space: Space,
    /// For a radio medium of Cooja: the delivery at the end of the range, and the range of interference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub medium: Option<(f64, f64)>,
    #[serde(default)]
    pub falloff: Falloff,
    /// Cooja looks only at pairs that are nearer than this, so a pair at exactly this distance has no link.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nearer_than: Option<f64>,
}

impl Reach {
    pub fn new(range: f64, space: Space) -> Self {
        Self { range, space, medium: None, falloff: Falloff::default(), nearer_than: None }
    }

    /// The pairs of stations that are within range of each other.
    pub fn pairs(&self, positions: &[Point]) -> Result<Vec<(u32, u32)>> {
        let mut pairs = self.space.pairs_within(positions, self.range)?;
        if let Some(limit) = self.nearer_than {
            let length = |&(a, b): &(u32, u32)| self.space.distance(positions[a as usize], positions[b as usize]);
            pairs.retain(|pair| length(pair) < limit && length(pair) <= self.range);
        }
        Ok(pairs)
    }
}

/// What the flags say of the links, once a network has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Propagation {
    pub fading: Option<f64>,
    pub exponent: Option<f64>,
    pub interference: Option<f64>,
    /// Whether a listed link that delivers nothing, or less than `min_delivery`, is kept as a source of interference.
    pub listed_interference: bool,
    pub min_delivery: Option<f64>,
    pub min_strength: Option<f64>,
}

impl Propagation {
    fn check(&self) -> Result<()> {
        for (flag, value) in [("fading", self.fading), ("exponent", self.exponent), ("interference", self.interference)]
        {
            if let Some(value) = value.filter(|&value| !(value > 0.0 && value < 1e100)) {
                refuse!("‹{flag}› must be above 0, not {value}");
            }
        }
        if let Some(least) = self.min_delivery.filter(|least| !(0.0..=1.0).contains(least)) {
            refuse!("‹min-delivery› must be from 0 to 1, not {least}");
        }
        if let Some(least) = self.min_strength.filter(|least| !least.is_finite()) {
            refuse!("‹min-strength› must be a number of decibels, not {least}");
        }
        Ok(())
    }

    /// Gives a network the links that the flags describe.
    pub fn apply(&self, network: &mut Network) -> Result<()> {
        self.check()?;
        let is_asked_for = self.fading.or(self.exponent).or(self.interference).is_some();
        match network.reach {
            Some(reach) if is_asked_for || reach.medium.is_some() || self.min_strength.is_some() => {
                network.graph = self.graph(&network.graph, &network.positions, reach)?;
            }
            None if is_asked_for => {
                refuse!(
                    "‹fading›, ‹exponent› and ‹interference› are for coordinates with a range, and for the disk family"
                )
            }
            _ => {
                self.leave_out_weak_links(network)?;
                self.leave_out_lossy_links(network);
            }
        }
        network.notes.extend(self.note_on_interference(network));
        Ok(())
    }

    fn leave_out_weak_links(&self, network: &mut Network) -> Result<()> {
        let Some(least) = self.min_strength else { return Ok(()) };
        let graph = &network.graph;
        if !graph.has_strengths() {
            refuse!("‹min-strength› needs links with a strength: pass ‹strength COLUMN›");
        }
        let kept: Vec<DirectedLink> = graph.each_arc().filter(|arc| arc.quality.strength >= least).collect();
        let dropped = counted((graph.counted_links() - kept.len()) as u64, "link");
        network.notes.push(format!("left out {dropped} with a strength below {least} dB"));
        network.graph = Graph::of_arcs(graph.stations(), &kept, graph.is_directed());
        Ok(())
    }

    fn leave_out_lossy_links(&self, network: &mut Network) {
        let Some(least) = self.min_delivery else { return };
        let graph = &network.graph;
        let (mut kept, lossy): (Vec<DirectedLink>, Vec<DirectedLink>) =
            graph.each_arc().partition(|arc| arc.quality.delivery >= least);
        let links = counted(lossy.len() as u64, "link");
        let note = if graph.mean_delivery().is_none() {
            "no link loses anything, so ‹min-delivery› left all in".to_owned()
        } else if self.listed_interference {
            kept.extend(
                lossy.iter().map(|&arc| DirectedLink { quality: Quality { delivery: 0.0, ..arc.quality }, ..arc }),
            );
            format!("kept {links} with a delivery below {least} only to disturb")
        } else {
            format!("left out {links} with a delivery below {least}")
        };
        network.notes.push(note);
        network.graph = Graph::of_arcs(graph.stations(), &kept, graph.is_directed());
    }

    fn note_on_interference(&self, network: &Network) -> Option<String> {
        let interfering = network.graph.interfering_links() as u64;
        if self.listed_interference && (interfering == 0 || network.reach.is_some()) {
            return Some("no link is listed with a delivery of 0, so ‹interference=listed› changed nothing".to_owned());
        }
        let comes_from_a_medium =
            network.reach.is_some_and(|reach| reach.medium.is_some()) && self.interference.is_none();
        (comes_from_a_medium && interfering > 0).then(|| {
            let links = counted(interfering, "link");
            format!("the medium's range of interference adds {links} of delivery 0; JSON's links and mean_delivery count them too")
        })
    }

    /// Builds the graph whose deliveries and strengths follow from the stations' positions. `within_range` has the
    /// pairs of stations that are within range.
    fn graph(&self, within_range: &Graph, positions: &[Point], reach: Reach) -> Result<Graph> {
        let Reach { range, space, medium, falloff, nearer_than } = reach;
        let own_exponent = if let Falloff::Logistic { exponent, .. } = falloff { exponent } else { USUAL_EXPONENT };
        let exponent = self.exponent.unwrap_or(own_exponent);
        let interference = self.interference.or(medium.map(|(_, interference)| interference)).unwrap_or(0.0);
        let too_far_to_interfere = nearer_than.filter(|_| self.interference.is_none()).unwrap_or(f64::INFINITY);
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
        let in_medium = |length: f64, at_the_end: f64| falloff.delivery_and_loss(length / range, at_the_end);
        let arc = |(from, to): (u32, u32)| {
            let length = length_of(from, to);
            let strength = Some(strength_at(length))
                .filter(|&strength| self.min_strength.is_none_or(|least| strength >= least))?;
            let is_within = within_range.neighbours(from).binary_search(&to).is_ok();
            let delivery = match (self.fading, medium) {
                (Some(deviation), _) => Some(normal(strength / deviation)).filter(|&delivery| delivery >= FAINTEST),
                (None, Some((at_the_end, _))) => is_within.then(|| in_medium(length, at_the_end).0),
                (None, None) => is_within.then_some(1.0),
            };
            let delivery = delivery.filter(|&delivery| delivery >= self.min_delivery.unwrap_or(0.0));
            // As for the range, a length that is written equal to the limit is within it.
            let interferes = length <= interference * (1.0 + 1e-12) && length < too_far_to_interfere;
            let delivery = delivery.or((interferes && interference > 0.0).then_some(0.0))?;
            Some(DirectedLink { from, to, quality: Quality { delivery, strength } })
        };
        let graph = Graph::of_arcs(positions.len(), &pairs.into_iter().filter_map(arc).collect::<Vec<_>>(), false);
        if self.fading.is_none() && medium.is_none() {
            return Ok(graph);
        }
        let loss = |from: u32, to: u32| {
            let delivery = graph.quality(from, to).map_or(0.0, |quality| quality.delivery);
            match (self.fading, medium) {
                _ if delivery < 0.5 => 1.0 - delivery,
                // Shadowing has no limit, so a faded link is never sure.
                (Some(deviation), _) => normal(-strength_at(length_of(from, to)) / deviation).max(f64::MIN_POSITIVE),
                (None, medium) => medium.map_or(0.0, |(at_the_end, _)| in_medium(length_of(from, to), at_the_end).1),
            }
        };
        Ok(graph.clone().with_losses(loss))
    }
}

/// The standard normal distribution function.
fn normal(x: f64) -> f64 {
    libm::erfc(-x / std::f64::consts::SQRT_2) / 2.0
}

impl Network {
    /// A copy of the network with the strengths that its positions give, which only capture needs. Returns `None` if
    /// the network has strengths already, or if its links did not come from positions.
    pub(crate) fn with_strengths(&self) -> Result<Option<Self>> {
        let Some(reach) = self.reach.filter(|_| !self.graph.has_strengths()) else { return Ok(None) };
        let graph = Propagation::default().graph(&self.graph, &self.positions, reach)?;
        Ok(Some(Self { graph, ..self.clone() }))
    }
}
