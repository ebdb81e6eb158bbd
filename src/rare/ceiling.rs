//! *Ceilings*: upper bounds on a station's chance of never being informed, which need no trial and no search.
//!
//! Once a station has an informed neighbour, it has an active one for `repeats` phases. The draws of each window are
//! fresh. So whatever happened before, the station's chance of hearing nothing in a window is at most the worst silence
//! over the numbers of senders that it can have. Its ceiling is the product of those worst silences, over the windows
//! in which the neighbour is sure to be due.
//!
//! For example, let a phase be one `bins` window of four rounds, with `repeats` = 3, and let a station have up to three
//! senders. The silences of one, two and three senders are 0, 1/4 and 1/16. The worst is 1/4, so the ceiling is (1/4)^3
//! = 1/64. A station that can have only one sender has a ceiling of 0.
//!
//! A trial fails only if some station next to an informed one is never informed, so the sum of all ceilings bounds the
//! failure rate.

use super::Model;
use super::silence::TINY;
use crate::protocol::{Schedule, Turnout};

/// The longest wait, in phases, that has a bound of its own. The bound for this wait also serves for longer ones.
const LONGEST_TABULATED: u32 = 1024;

/// The bounds for stations with the same worst silence in each window.
#[derive(Clone)]
pub struct Ceiling {
    /// A bound on the chance that the station gets an informed neighbour, and hears nothing during that neighbour's
    /// schedule.
    pub never: f64,
    /// Entry j bounds the chance that the station hears nothing in the first j phases of a neighbour.
    from_start: Vec<f64>,
    /// Entry j bounds the chance that the station hears nothing in any j consecutive phases of an active neighbour.
    midway: Vec<f64>,
}

impl Ceiling {
    /// Takes each station's worst silences, and returns the distinct ceilings and each station's index among them.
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

    /// Builds the bounds of a station from `worst`, its worst silence in each window.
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

    /// A bound on the chance that a listener is never informed, if one of its neighbours is active for `phases` more
    /// phases.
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
    /// The run begins with the neighbour's first phase, and that phase opens an epoch.
    WithEpoch,
    /// The run begins with the neighbour's first phase, and that phase does not open an epoch.
    InsideEpoch,
    /// The run begins with any of the neighbour's phases.
    Midway,
}

impl Start {
    /// The fewest times that the neighbour is due in a window with this turnout, during a run of `phases` phases.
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
