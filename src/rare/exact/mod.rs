//! The exact solver: carries probability through the states of a trial, phase by phase.
//!
//! A *pass* leaves out each state that can add less than a threshold, and counts all that it could add towards the
//! upper end. So every pass gives a true bracket, also one that is cut short. Each has a lower threshold than the last.

mod cluster;
mod pass;
mod phase;

use super::silence::TINY;
use super::{Budget, Model, Stops};
use pass::Solver;

/// A hash map that keeps the order of insertion, so that sums over it come out the same on any machine.
type Table<K, V> = indexmap::IndexMap<K, V, foldhash::fast::FixedState>;

/// The solver stops once what a pass left out is at most this share of its upper bound.
const PRECISION: f64 = 1e-7;
/// Each pass should take about this many times the work of the pass before.
const GROWTH: f64 = 3.0;
/// A pass that takes this many times the work of the pass before, and at least 30% of the budget, is cut short and
/// begun again with a smaller step.
const TOO_MUCH_GROWTH: f64 = 20.0;

/// What kept the solver from closing its bracket.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Obstacle {
    #[default]
    Budget,
    Memory,
    /// Some phase has too many senders and listeners to be worked out, whatever the budget.
    Width,
}

/// What the solver found: bounds that are certain, apart from rounding errors.
pub struct Solution {
    /// What kept the bracket open. This field means nothing if the bracket is closed.
    pub obstacle: Obstacle,
    pub low: f64,
    pub high: f64,
    /// Each station's part of `low`. It means nothing for a tail.
    pub stops: Stops,
    pub work: u64,
}

/// Brackets the failure rate, or P(time > `time`) if a time is given, using at most about `memory` bytes.
pub fn solve(model: &Model, time: Option<u64>, budget: &Budget, memory: f64) -> Solution {
    let mut solver = Solver::new(model, time, budget, memory);
    let mut best = Solution { obstacle: Obstacle::Budget, low: 0.0, high: 1.0, stops: Stops::default(), work: 0 };
    // The threshold and the cost of the last pass that was completed. Costs are shares of the budget.
    let mut last_threshold = 0.01 * solver.ceiling_of_all.min(1.0);
    let mut last_cost = 0.0;
    let mut step: f64 = 0.1;
    loop {
        let before = budget.spent(solver.work());
        if before + 1.2 * last_cost >= 1.0 || last_threshold < TINY || step > 0.95 {
            break;
        }
        let pass = solver.whole_pass(last_threshold * step, before + (TOO_MUCH_GROWTH * last_cost).max(0.3));
        let high = pass.found + pass.left_out + pass.too_wide;
        best.high = best.high.min(high);
        // A later pass that is cut short does not get as far as the wide phases.
        if pass.too_wide > pass.left_out {
            best.obstacle = Obstacle::Width;
        } else if solver.is_short_of_memory && best.obstacle == Obstacle::Budget {
            best.obstacle = Obstacle::Memory;
        }
        if pass.found > best.low {
            best.low = pass.found;
            best.stops = pass.stops;
        }
        if pass.left_out <= PRECISION * high {
            break;
        }
        let spent = budget.spent(solver.work());
        if solver.is_cut_short {
            step = step.sqrt().sqrt();
            continue;
        }
        let cost = spent - before;
        let growth = (cost / last_cost).clamp(1.2, TOO_MUCH_GROWTH);
        // The last pass should take what is left.
        let wanted = if spent + GROWTH * GROWTH * cost > 1.0 { (0.85 * (1.0 - spent) / cost).max(1.1) } else { GROWTH };
        last_threshold *= step;
        let power = if last_cost > 0.0 { libm::log(wanted) / libm::log(growth) } else { 1.0 };
        step = libm::pow(step, power.min(2.5)).clamp(1e-12, 0.9);
        last_cost = cost;
    }
    Solution { work: solver.work(), ..best }
}
