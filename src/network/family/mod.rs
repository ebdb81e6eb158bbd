//! Families of networks, a file for each. Stations are numbered from 0, and station 0 is the default source.

mod binomial;
mod chain;
mod classes;
mod complete;
mod cycle;
mod disk;
mod funnel;
mod gnp;
mod grid;
mod hypercube;
mod layers;
mod pairs;
mod path;
mod regular;
mod star;
mod steps;
mod torus;
mod tree;

use super::geometry::{Point, Space};
use super::propagation::Reach;
use super::{Graph, Labels, Network};
use crate::dice::Dice;
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::spec::Spec;
use crate::text::words::{counted, grouped, unknown};

/// The start of the note that says how many draws it took to get a connected member.
pub const REDRAWN: &str = "took draw";

struct Family {
    name: &'static str,
    parameters: &'static [&'static str],
    build: fn(&Spec, &mut Dice) -> Result<Member>,
}

static FAMILIES: [Family; 18] = [
    path::FAMILY,
    cycle::FAMILY,
    star::FAMILY,
    complete::FAMILY,
    grid::FAMILY,
    torus::FAMILY,
    tree::FAMILY,
    hypercube::FAMILY,
    gnp::FAMILY,
    regular::FAMILY,
    disk::FAMILY,
    layers::FAMILY,
    funnel::FAMILY,
    pairs::FAMILY,
    chain::FAMILY,
    classes::FAMILY,
    steps::FAMILY,
    binomial::FAMILY,
];

#[derive(Default)]
struct Member {
    stations: u64,
    links: Vec<(u32, u32)>,
    positions: Vec<Point>,
    /// The radio range, if the links come from the positions.
    range: Option<f64>,
    /// For a random member that may not be connected, advice to the user on what would connect it.
    advice: Option<String>,
    /// Whether the parameter `n` only bounds the member's size.
    has_random_size: bool,
}

impl Member {
    /// Checks the size, and only then makes the links, of which there are about `expected`.
    fn new<I: Iterator<Item = (u32, u32)>>(stations: u64, expected: f64, links: impl FnOnce(u32) -> I) -> Result<Self> {
        limits::network(stations as f64, expected)?;
        let mut list = Vec::with_capacity(expected as usize);
        list.extend(links(stations as u32));
        Ok(Self { stations, links: list, ..Self::default() })
    }
}

/// A count that is at least `least`, and small enough that products of two cannot overflow.
fn size(spec: &Spec, key: &str, least: u64) -> Result<Option<u64>> {
    let size = spec.count(key, least)?;
    limits::at_most(limits::STATIONS, size.unwrap_or(0) as f64, "stations").map_err(|error| error.at(key))?;
    Ok(size)
}

/// The parameter `n`, where it is the only way to give the size.
fn stations(spec: &Spec, least: u64) -> Result<u64> {
    size(spec, "n", least)?.ok_or_else(|| Error::input(format!("give the size, as in {}:n=1000", spec.name)))
}

/// Refuses a spec that gives all of `keys`, because any one of them follows from the others.
fn not_all(spec: &Spec, keys: &[&str]) -> Result<()> {
    if let (Some((last, others)), true) = (keys.split_last(), keys.iter().all(|key| spec.text(key).is_some())) {
        refuse!("{} and {last} cannot be given together: leave one out", others.join(", "));
    }
    Ok(())
}

/// Whether a name that is no file is meant as a family. A misspelt family is an error.
pub fn is_spec(text: &str, is_folder: bool) -> Result<bool> {
    let (name, parameters) = text.split_once(':').unwrap_or((text, ""));
    let name = name.trim().to_lowercase();
    if FAMILIES.iter().any(|family| family.name == name) {
        return Ok(true);
    }
    if is_folder || name.contains(['.', '/', '\\']) || parameters.starts_with(['/', '\\']) {
        return Ok(false);
    }
    let families = FAMILIES.each_ref().map(|family| family.name);
    refuse!("{}{}", if parameters.is_empty() { "no such file, and " } else { "" }, unknown("family", &name, &families))
}

/// Refuses a family that is not random, for its `samples`.
pub fn check_random(name: &str) -> Result<()> {
    if !FAMILIES.iter().any(|family| family.name == name && family.parameters.contains(&"seed")) {
        refuse!("samples are for the random families: gnp, regular, disk, pairs, classes and steps");
    }
    Ok(())
}

fn knowing_size(spec: &Spec) -> Result<Spec> {
    Ok(spec.count("n", 0)?.into_iter().fold(spec.clone(), |spec, n| spec.knowing("n", n as f64)))
}

/// Replaces the formulas in the fractional parameters of `gnp` and `disk` by their values. A formula takes longer to
/// parse than a small member takes to draw.
pub fn with_numbers(spec: Spec) -> Result<Spec> {
    let known = knowing_size(&spec)?;
    let fractional: &[&str] = if ["gnp", "disk"].contains(&&*spec.name) { &["p", "degree", "range"] } else { &[] };
    let with_value = |spec: Spec, key: &&str| {
        Ok(known.number(key, "", |_| true)?.into_iter().fold(spec, |spec, value| spec.with(key, value)))
    };
    fractional.iter().try_fold(spec, with_value)
}

/// Builds a member. If it must be `connected`, a random one is drawn again until it is, within bounds.
pub fn draw(spec: &Spec, connected: bool) -> Result<Network> {
    let Some(family) = FAMILIES.iter().find(|family| family.name == spec.name) else { refuse!("this is no family") };
    if spec.text(super::SAMPLES).is_some() {
        refuse!(
            "samples=K is for `radiocast sweep`; samples=each gives every trial a new network, and seed= chooses one"
        );
    }
    spec.allow(family.parameters)?;
    let spec = knowing_size(spec)?;
    let mut dice = Dice::new(spec.count("seed", 0)?.unwrap_or(0));
    let mut draws = 0;
    loop {
        let member = (family.build)(&spec, &mut dice)?;
        let graph = Graph::new(member.stations as usize, &member.links);
        draws += 1;
        match &member.advice {
            Some(advice) if connected && graph.search_from(0).order.len() < graph.stations() => {
                if draws >= most_draws(&graph) {
                    let largest = counted(graph.components()[0].0 as u64, "station");
                    refuse!(
                        "none of {draws} draws was connected (the last one's largest component has {largest}); \
                         {advice}, or pass ‹component=largest›"
                    );
                }
            }
            _ => {
                let notes = notes(&spec, &member, draws)?;
                let network = Network::new(graph, Labels::From(0), member.positions, notes);
                let reach = member.range.map(|range| Reach::new(range, Space::Flat));
                return Ok(Network { family: Some(family.name.to_owned()), reach, ..network });
            }
        }
    }
}

/// Enough draws to get lucky with a small network, and few enough to give up on a large one within seconds.
fn most_draws(graph: &Graph) -> u64 {
    (10_000_000 / (graph.stations() + graph.links()) as u64).clamp(3, 1000)
}

fn notes(spec: &Spec, member: &Member, draws: u64) -> Result<Vec<String>> {
    let stations = member.stations;
    let asked = spec.count("n", 0)?.filter(|&asked| asked != stations && !member.has_random_size);
    let smaller = asked.map(|n| format!("no member has {}: this one has {}", counted(n, "station"), grouped(stations)));
    let redrawn = (draws > 1).then(|| format!("{REDRAWN} {draws}, the first that was connected"));
    Ok(smaller.into_iter().chain(redrawn).collect())
}
