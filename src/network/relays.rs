//! Stations that are added to a network with coordinates, and lattices of places for one.

use super::{Graph, Labels, Network, Point, Reach};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::arithmetic::snap;
use crate::text::words::quoted;

/// The least number of steps into which `--add each` cuts the longer side of a network.
const STEPS: f64 = 12.0;

/// The place or places that one `--add` names.
#[derive(Clone, Debug)]
pub enum Places {
    One(Point),
    /// A lattice of places, given by the values that each coordinate takes.
    Lattice(Vec<Vec<f64>>),
    Everywhere,
}

impl Places {
    pub fn parse(text: &str) -> Result<Self> {
        if text.trim() == "each" {
            return Ok(Self::Everywhere);
        }
        let number = |part: &str| part.trim().parse::<f64>().ok().filter(|number| number.abs() < 1e100);
        let axes: Option<Vec<Vec<f64>>> = text.split(',').map(|axis| axis.split(':').map(number).collect()).collect();
        let Some(axes) = axes.filter(|axes| (2..=3).contains(&axes.len())) else {
            refuse!("{} is no place: write it like 12,30, or 0:40:5,0:30:5 for a lattice, or each", quoted(text))
        };
        if axes.iter().all(|axis| axis.len() == 1) {
            return Ok(Self::One(point(axes.concat())));
        }
        let values = |axis: Vec<f64>| match axis[..] {
            [only] => Ok(vec![only]),
            [from, to, step] if from <= to && step > 0.0 => steps(from, to, step),
            _ => refuse!("in {}, a range of places is FROM:TO:STEP, and goes upwards", quoted(text)),
        };
        axes.into_iter().map(values).collect::<Result<_>>().map(Self::Lattice)
    }

    /// The places that are within range of some station, written as `--add` takes them, and the number of places that
    /// are out of range.
    pub fn near(&self, network: &Network) -> Result<(Vec<String>, u64)> {
        let Reach { range, space, .. } = reach_of(network)?;
        let axes = match self {
            Self::One(place) => place.iter().map(|&value| vec![value]).collect(),
            Self::Lattice(axes) => axes.clone(),
            Self::Everywhere => lattice_over(network)?,
        };
        limits::at_most(limits::TASKS, axes.iter().map(|axis| axis.len() as f64).product(), "places")?;
        let extend = |places: Vec<Vec<f64>>, axis: &Vec<f64>| {
            places.iter().flat_map(|place| axis.iter().map(move |&value| [&place[..], &[value]].concat())).collect()
        };
        let all = axes.iter().fold(vec![Vec::new()], extend);
        let is_near = |place: &&Vec<f64>| {
            let place = point(place.to_vec());
            network.positions.iter().any(|&station| space.distance(station, place) <= range)
        };
        let written = |place: &Vec<f64>| place.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let near: Vec<String> = all.iter().filter(is_near).map(written).collect();
        let far = (all.len() - near.len()) as u64;
        Ok((near, far))
    }
}

fn point(coordinates: Vec<f64>) -> Point {
    std::array::from_fn(|axis| coordinates.get(axis).copied().unwrap_or(0.0))
}

fn steps(from: f64, to: f64, step: f64) -> Result<Vec<f64>> {
    let last = snap((to - from) / step).floor();
    limits::at_most(limits::TASKS, last + 1.0, "places")?;
    // Three steps of 0.1 are 0.3, and not the sum's 0.30000000000000004.
    let decimals = (7.0 - libm::log10(step)).clamp(0.0, 100.0) as usize;
    let tidy = |value: f64| format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0;
    Ok((0..=last as u32).map(|index| tidy(from + f64::from(index) * step)).collect())
}

/// The values of each coordinate for a lattice that covers the network. The step is a round number. In three dimensions
/// the lattice lies at the stations' mean height.
fn lattice_over(network: &Network) -> Result<Vec<Vec<f64>>> {
    let along = |axis: usize| network.positions.iter().map(move |position| position[axis]);
    let ends = [0, 1].map(|axis| (along(axis).fold(f64::MAX, f64::min), along(axis).fold(f64::MIN, f64::max)));
    let widest = ends.iter().map(|(low, high)| high - low).fold(1e-9, f64::max) / STEPS;
    let unit = libm::exp10(libm::log10(widest).floor());
    let step = [5.0, 2.5, 2.0].into_iter().map(|digit| digit * unit).find(|&step| step <= widest).unwrap_or(unit);
    let axis = |(low, high): (f64, f64)| steps((low / step).round() * step, (high / step).round() * step, step);
    let height = (network.dimensions() == 3).then(|| Ok(vec![along(2).sum::<f64>() / network.stations() as f64]));
    ends.into_iter().map(axis).chain(height).collect()
}

fn reach_of(network: &Network) -> Result<Reach> {
    let Some(reach) = network.reach else {
        refuse!("‹add› is for coordinates with a range, and for the disk family")
    };
    Ok(reach)
}

impl Network {
    /// Refuses a relay that has no link. The relays are the network's last stations, and `places` has the place of each
    /// as the user wrote it.
    pub(super) fn check_relays(&self, places: &[String]) -> Result<()> {
        let relays = (0..self.stations() as u32).rev().zip(places.iter().rev());
        let Some((_, place)) = relays.into_iter().find(|&(relay, _)| self.graph.neighbours(relay).is_empty()) else {
            return Ok(());
        };
        let is_earth = self.reach.is_some_and(|reach| reach.space == super::geometry::Space::Earth);
        let hint = if is_earth { "; a place is longitude,latitude" } else { "" };
        refuse!("no station is in range of a relay at {}{hint}", quoted(place))
    }

    /// Adds a relay at each place, and links the stations anew. The relays come after all other stations, so the
    /// default source stays what it was.
    pub(super) fn add_relays(&mut self, places: &[Point]) -> Result<()> {
        if places.is_empty() {
            return Ok(());
        }
        let reach = reach_of(self)?;
        let known: Vec<String> = (0..self.stations() as u32).map(|station| self.label(station).into_owned()).collect();
        let names = (1..).map(|number| if number == 1 { "relay".to_owned() } else { format!("relay{number}") });
        let new: Vec<String> = names.filter(|name| !known.contains(name)).take(places.len()).collect();
        self.labels = Labels::Listed(known.iter().chain(&new).collect());
        self.positions.extend(places);
        self.graph = Graph::new(self.positions.len(), &reach.pairs(&self.positions)?);
        Ok(())
    }
}
