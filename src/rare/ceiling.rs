//! Upper bounds that need no trial and no search.
//!
//! Once a station has an informed neighbour, it has an active one for `repeats` phases. The draws of each window are
//! fresh, so whatever happened before, it hears nothing there with at most the worst silence of the senders that it
//! can have. The product over those windows bounds its chance of never being informed.

use super::Model;
use super::silence::TINY;
use crate::protocol::{Schedule, Turnout};

/// Longer waits are bounded by the bound for this one.
const LONGEST_TABULATED: u32 = 1024;

/// The bounds for stations with the same worst silence in each window.
#[derive(Clone)]
pub struct Ceiling {
    /// On the chance that such a station gets an informed neighbour, and hears nothing in that one's schedule.
    pub never: f64,
    /// On hearing nothing in the first j phases of a neighbour.
    from_start: Vec<f64>,
    /// On hearing nothing in any j phases of a neighbour.
    midway: Vec<f64>,
}

impl Ceiling {
    /// The different ceilings for these worst silences, and the number of the one for each.
    pub fn shared(schedule: &Schedule, worst_silences: impl Iterator<Item = Vec<f64>>) -> (Vec<Self>, Vec<u32>) {
        let mut ceilings = Vec::new();
        let mut known = foldhash::HashMap::default();
        let number = |worst: Vec<f64>| {
            *known.entry(worst.iter().map(|silence| silence.to_bits()).collect::<Vec<_>>()).or_insert_with(|| {
                ceilings.push(Self::new(schedule, &worst));
                ceilings.len() as u32 - 1
            })
        };
        let numbers = worst_silences.map(number).collect();
        (ceilings, numbers)
    }

    /// `worst` has a silence for each window.
    pub fn new(schedule: &Schedule, worst: &[f64]) -> Self {
        let bound = |start: Start, phases: u32| {
            let mut product = 1.0;
            for (window, &silence) in schedule.windows.iter().zip(worst) {
                let uses = start.fewest_uses(window.turnout, phases, schedule.epoch);
                if uses > 0 && silence == 0.0 {
                    return 0.0;
                }
                product *= libm::pow(silence, uses.into());
            }
            product.max(TINY)
        };
        let from_start = |phases: u32| {
            let inside = if schedule.epoch > 1 { bound(Start::InsideEpoch, phases) } else { 0.0 };
            bound(Start::WithEpoch, phases).max(inside)
        };
        let tabulated = 0..=schedule.repeats.min(LONGEST_TABULATED);
        Self {
            never: from_start(schedule.repeats),
            from_start: tabulated.clone().map(from_start).collect(),
            midway: tabulated.map(|phases| bound(Start::Midway, phases)).collect(),
        }
    }

    /// On the chance that a listener is never informed, if one of its neighbours is active for so many more phases.
    pub fn with_phases_left(&self, phases: u32) -> f64 {
        self.midway[phases.min(LONGEST_TABULATED) as usize]
    }

    /// The logarithm of a bound on the mean of exp(`theta` × the phases that such a station takes to hear a
    /// neighbour), where waits past the table count for nothing.
    fn ln_moment(&self, theta: f64) -> f64 {
        // The mean is e^theta (1 + (1 - e^-theta) times the sum of P(more than j phases) e^(theta j)).
        let waits = self.from_start[..self.from_start.len() - 1].iter().zip(0..).skip(1);
        let terms = waits.map(|(&chance, phases): (_, u32)| libm::exp(libm::log(chance) + theta * f64::from(phases)));
        theta + libm::log1p(-libm::expm1(-theta) * terms.sum::<f64>())
    }
}

/// Where a run of a neighbour's phases begins.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    /// With its first phase, which has index 0.
    WithEpoch,
    /// With its first phase, which has another index.
    InsideEpoch,
    /// Anywhere.
    Midway,
}

impl Start {
    /// The fewest phases in which the neighbour is due in a window.
    fn fewest_uses(self, turnout: Turnout, phases: u32, epoch: u32) -> u32 {
        match (turnout, self) {
            (Turnout::Always | Turnout::Chance(_), _) => phases,
            (Turnout::FirstPhase, Self::WithEpoch | Self::InsideEpoch) => phases.min(1),
            (Turnout::FirstPhaseInsideEpoch, Self::InsideEpoch) => phases.min(1),
            (Turnout::FirstPhase | Turnout::FirstPhaseInsideEpoch, _) => 0,
            (Turnout::AtIndex(index), Self::WithEpoch) => phases.saturating_sub(index).div_ceil(epoch),
            (Turnout::AtIndex(_), _) | (Turnout::OnceAnEpoch, Self::WithEpoch) => phases / epoch,
            // Only a whole epoch is sure to hold the phase that it drew.
            (Turnout::OnceAnEpoch, _) => phases.saturating_sub(epoch - 1) / epoch,
        }
    }
}

impl Model<'_> {
    /// An upper bound on the failure rate: a trial fails only if a station next to an informed one is never informed.
    pub fn failure_ceiling(&self) -> f64 {
        self.waiting_stations().map(|station| self.ceiling(station).never).sum()
    }

    /// An upper bound on P(time > `time`).
    ///
    /// Along a path to a station, the message takes each link within a wait that its ceiling bounds,
    /// whatever happened before. Chernoff's inequality then bounds the sum of the waits.
    pub fn tail_ceiling(&self, time: u64) -> f64 {
        let too_many_phases = (time / self.schedule.phase_rounds()) as f64 + 1.0;
        let nearer = |station: u32| {
            if let Some(lossy) = &self.lossy {
                return lossy.parents[station as usize];
            }
            let neighbours = self.graph.neighbours(station).iter();
            neighbours.copied().min_by_key(|&other| self.depths[other as usize]).unwrap_or(station)
        };
        let path_links: Vec<(u32, u32)> = self.waiting_stations().map(|station| (nearer(station), station)).collect();
        let mut ln_bounds = vec![0.0f64; self.graph.stations()];
        let mut ln_moments = vec![0.0; self.graph.stations()];
        for theta in (-32..=36).map(|quarters| libm::exp2(f64::from(quarters) / 4.0)) {
            let ln_steps: Vec<f64> = self.ceilings.iter().map(|ceiling| ceiling.ln_moment(theta)).collect();
            for &(nearer, station) in &path_links {
                let ln_moment = ln_moments[nearer as usize] + ln_steps[self.ceiling_number(station)];
                ln_moments[station as usize] = ln_moment;
                ln_bounds[station as usize] = ln_bounds[station as usize].min(ln_moment - theta * too_many_phases);
            }
        }
        let bound = |station: u32| {
            let past_the_table = self.ceiling(station).from_start.last().copied().unwrap_or(1.0);
            past_the_table + libm::exp(ln_bounds[station as usize]).max(TINY)
        };
        self.waiting_stations().map(bound).sum()
    }
}
