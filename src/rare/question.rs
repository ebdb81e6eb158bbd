//! Spends a budget on the methods for small probabilities, and joins what they find.

use std::str::FromStr;
use std::time::Instant;

use super::sampling::{Findings, Sampling};
use super::spending::{Amount, Spending};
use super::{Answer, Bracket, Model, Obstacle, Probability, Sampled, Source, Stops, exact};
use crate::bits::Key;
use crate::engine::{Inputs, Runner};
use crate::error::{Error, Result, refuse};
use crate::stats::Confidence;
use crate::threads::Control;

/// The share of the budget that the solver may take before splitting does the rest.
const FOR_THE_SOLVER: f64 = 0.35;
/// The solver's memory, unless less is free or allowed. It is fixed, so that an effort gives one result anywhere.
pub const SOLVER_BYTES: f64 = 2e9;
/// The memory for one thread's population of trials.
const POPULATION_BYTES: f64 = 100e6;

/// How [`Rare`](crate::Rare) works a probability out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RareMethod {
    /// The solver first, and splitting too if that leaves a bracket.
    #[default]
    Auto,
    /// The exact solver. Where the budget or the memory is too small, it gives a certain bracket.
    Exact,
    /// Sampling, for an estimate and bounds that hold at the confidence.
    Splitting,
}

impl FromStr for RareMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let methods = [("auto", Self::Auto), ("exact", Self::Exact), ("splitting", Self::Splitting)];
        crate::text::words::named("method", name, &methods)
    }
}

impl RareMethod {
    pub(crate) fn bytes_a_thread(self, stations: u64) -> f64 {
        if self == Self::Exact { 8.0 * stations as f64 } else { POPULATION_BYTES + 400.0 * stations as f64 }
    }
}

/// What is asked of a task, and the means to answer it.
pub struct Question<'a> {
    pub inputs: Inputs<'a>,
    pub method: RareMethod,
    pub amount: Amount,
    pub tail: Option<u64>,
    pub confidence: Confidence,
    pub key: Key,
    pub threads: usize,
    pub free_bytes: f64,
    pub control: &'a Control,
    /// Makes one thread's engine for plain trials.
    pub runner: &'a (dyn Fn() -> Runner<'a> + Sync),
    /// Makes one thread's window engine, even if the user chose another engine for plain trials.
    pub runner_on_words: &'a (dyn Fn() -> Runner<'a> + Sync),
}

impl Question<'_> {
    /// Runs the chosen methods and joins what they find. A budget of seconds counts from the moment `started`.
    pub fn answer(&self, started: Instant) -> Result<Answer> {
        let mut spending = Spending::new(self.amount, started, self.control);
        let whole = Model::new(self.inputs);
        let at_risk = whole.without_safe_ends();

        let mut failure = Bracket { low: 0.0, high: at_risk.failure_ceiling().min(1.0) + 0.0 };
        let mut tail = self.tail.map(|time| Bracket { low: 0.0, high: whole.tail_ceiling(time).min(1.0) + 0.0 });
        let mut stops = Stops::default();
        let mut obstacles = [Obstacle::default(); 2];
        if self.method != RareMethod::Splitting {
            let share = if self.method == RareMethod::Exact { 1.0 } else { FOR_THE_SOLVER };
            let for_failure = if tail.is_some() { share / 2.0 } else { share };
            (stops, obstacles[0]) = self.solve(&at_risk, None, &mut failure, &mut spending, for_failure);
            if let Some(tail) = &mut tail {
                tail.narrow(failure.low, 1.0);
                (_, obstacles[1]) = self.solve(&whole, self.tail, tail, &mut spending, share);
            }
        }
        let samples = |bracket: Bracket| self.method != RareMethod::Exact && !bracket.is_closed();
        let wanted = [samples(failure), tail.is_some_and(samples)];
        let sampling = Sampling { question: self, whole: &whole, at_risk: &at_risk };
        let mut sampled = sampling.run(failure, wanted, &mut spending)?;
        if spending.is_stopped_before_any_work() {
            sampled = Findings::default();
            failure = Bracket::UNKNOWN;
            tail = tail.map(|_| Bracket::UNKNOWN);
        }

        let source = |is_sampled: bool| match (self.method, is_sampled) {
            (RareMethod::Splitting, _) => Source::Splitting,
            (_, true) => Source::Both,
            (_, false) => Source::Exact,
        };
        let probability =
            |bracket: Bracket, sampled: Option<Sampled>| Probability::new(bracket, sampled, source(sampled.is_some()));
        // The solver knows the stations best if it has found nearly all of the rate.
        let is_nearly_solved = sampled.failure.is_none() || failure.high <= 1.01 * failure.low;
        Ok(Answer {
            failure: probability(failure, sampled.failure),
            tail: self.tail.zip(tail.map(|tail| probability(tail, sampled.tail))),
            obstacles,
            stops: if is_nearly_solved { stops } else { sampled.stops },
            levels: sampled.levels,
            effort: spending.effort_spent(),
        })
    }

    /// Narrows a bracket with at most a share of what is left of the budget, and returns where the message stops and
    /// what kept the bracket open.
    fn solve(
        &self,
        model: &Model,
        time: Option<u64>,
        bracket: &mut Bracket,
        spending: &mut Spending,
        share: f64,
    ) -> (Stops, Obstacle) {
        if bracket.is_closed() {
            return Default::default();
        }
        let memory = (self.free_bytes - Model::bytes(&model.graph)).min(SOLVER_BYTES);
        let solution = spending.spend(share, 1, |budget| {
            let solution = exact::solve(model, time, budget, memory);
            let work = solution.work;
            (solution, work)
        });
        bracket.narrow(solution.low, solution.high);
        (solution.stops, solution.obstacle)
    }
}

/// Reads an effort or a number of seconds.
pub fn effort(text: &str) -> Result<f64> {
    let amount = crate::text::values::number(text)?;
    check_effort(amount).map(|()| amount)
}

pub fn check_effort(amount: f64) -> Result<()> {
    if !(amount > 0.0 && amount <= 1e6) {
        refuse!("a budget of effort or seconds must be above 0 and at most 1,000,000, not {amount}");
    }
    Ok(())
}
