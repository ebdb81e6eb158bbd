//! Spends a budget on the methods for small probabilities, and joins what they find.

mod estimate;
mod purse;
mod sampling;

use std::str::FromStr;
use std::time::Instant;

use super::execution::Needs;
use super::store::row::RareRate;
use super::{Execution, Task};
use crate::error::{Error, Result, refuse};
use crate::rare::{Bracket, Model, Probability, Source, Stops, exact};
use crate::stats::Confidence;
pub(crate) use estimate::LevelFacts;
pub use estimate::RareEstimate;
use purse::{Amount, Purse};
use sampling::{Findings, Sampling};

/// The share of the budget that the solver may take before splitting does the rest.
const FOR_THE_SOLVER: f64 = 0.35;
/// The solver's memory, unless less is free or allowed. It is fixed, so that an effort gives one result anywhere.
const SOLVER_BYTES: f64 = 2e9;
/// The memory for one thread's population of trials.
const POPULATION_BYTES: f64 = 100e6;

/// How [`Rare`] works a probability out.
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
        crate::words::named("method", name, &methods)
    }
}

/// A task's failure rate, however small, with guaranteed bounds, within a budget.
///
/// ```
/// use radiocast::{Guarantee, Network, Rare, Task};
///
/// let task = Task::new(Network::load("chain:d=1")?, &"bb:phi=1,k=100,repeats=6".parse()?)?;
/// let found = Rare::new(&task).execute()?;
/// assert_eq!(found.guarantee(), Guarantee::Exact);
/// assert!(found.failure_rate().low < 1e-12 && 1e-12 < found.failure_rate().high);
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Rare<'a> {
    task: &'a Task,
    method: RareMethod,
    amount: Amount,
    seed: u64,
    tail: Option<u64>,
    confidence: Confidence,
    execution: Execution,
}

impl<'a> Rare<'a> {
    /// An effort of 10, with seed 0 and a confidence of 95%.
    pub fn new(task: &'a Task) -> Self {
        Self {
            task,
            method: RareMethod::Auto,
            amount: Amount::Effort(10.0),
            seed: 0,
            tail: None,
            confidence: Confidence::default(),
            execution: Execution::new(),
        }
    }

    /// The method.
    pub fn method(mut self, method: RareMethod) -> Self {
        self.method = method;
        self
    }

    /// At most a fixed amount of work, about this many seconds of one core. The result then follows from the seed.
    pub fn effort(mut self, effort: f64) -> Self {
        self.amount = Amount::Effort(effort);
        self
    }

    /// At most as much work as fits into about this time. The result then depends on the machine.
    pub fn seconds(mut self, seconds: f64) -> Self {
        self.amount = Amount::Seconds(seconds);
        self
    }

    /// The seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Also works out P(time > `time`), counting a failed trial as endless.
    pub fn tail(mut self, time: u64) -> Self {
        self.tail = Some(time);
        self
    }

    /// The level at which bounds from sampling hold.
    pub fn confidence(mut self, confidence: Confidence) -> Self {
        self.confidence = confidence;
        self
    }

    /// The instruction set, the threads, the memory, and a handle to stop the work.
    pub fn execution(mut self, execution: Execution) -> Self {
        self.execution = execution;
        self
    }

    /// Does the work. If it is stopped, the bounds are those of what was done.
    pub fn execute(&self) -> Result<RareEstimate> {
        let (Amount::Effort(amount) | Amount::Seconds(amount)) = self.amount;
        check_effort(amount)?;
        if !self.task.schedule().phased {
            refuse!("rare goes phase by phase, and this protocol has no phases");
        }
        let started = Instant::now();
        let network = self.task.network();
        let needs = Needs::of(self.task).sharing(Model::bytes(network.graph()));
        let needs = needs.and(self.population_bytes());
        let threads = self.execution.plan(needs, u64::MAX)?.threads;
        let mut purse = Purse::new(self.amount, started, &self.execution.control);
        let whole = Model::new(network.graph(), network.source_station(), self.task.schedule());
        let at_risk = whole.without_safe_ends();

        let mut failure = Bracket { low: 0.0, high: at_risk.failure_ceiling().min(1.0) + 0.0 };
        let mut tail = self.tail.map(|time| Bracket { low: 0.0, high: whole.tail_ceiling(time).min(1.0) + 0.0 });
        let mut found = RareEstimate::empty(self);
        let mut stops = Stops::default();
        if self.method != RareMethod::Splitting {
            let share = if self.method == RareMethod::Exact { 1.0 } else { FOR_THE_SOLVER };
            let for_failure = if tail.is_some() { share / 2.0 } else { share };
            stops = self.solve(&at_risk, None, &mut failure, &mut purse, for_failure);
            if let Some(tail) = &mut tail {
                tail.narrow(failure.low, 1.0);
                self.solve(&whole, self.tail, tail, &mut purse, share);
            }
        }
        let samples = |bracket: Bracket| self.method != RareMethod::Exact && !bracket.is_closed();
        let wanted = [samples(failure), tail.is_some_and(samples)];
        let sampling = Sampling { rare: self, whole: &whole, at_risk: &at_risk, threads };
        let mut sampled = sampling.run(failure, wanted, &mut purse, &mut found)?;
        if purse.is_stopped_before_any_work() {
            sampled = Findings::default();
            failure = Bracket::UNKNOWN;
            tail = tail.map(|_| Bracket::UNKNOWN);
        }

        let source = |is_sampled: bool| match (self.method, is_sampled) {
            (RareMethod::Splitting, _) => Source::Splitting,
            (_, true) => Source::Both,
            (_, false) => Source::Exact,
        };
        found.failure = Probability::new(failure, sampled.failure, source(sampled.failure.is_some()));
        found.tail =
            self.tail.zip(tail.map(|tail| Probability::new(tail, sampled.tail, source(sampled.tail.is_some()))));
        // The solver knows the stations best if it has found nearly all of the rate.
        let stops = if sampled.failure.is_none() || failure.high <= 1.01 * failure.low { stops } else { sampled.stops };
        let labelled = |(station, share): (u32, f64)| (network.label(station).into_owned(), share);
        found.stations = stops.shares().into_iter().map(labelled).collect();
        found.partial = self.execution.control.is_stopped();
        found.effort = purse.effort_spent();
        found.seconds = started.elapsed().as_secs_f64();
        Ok(found)
    }

    /// The failure rate as a measurement holds it. `None` if it was stopped.
    pub(crate) fn rate_to_store(&self) -> Result<Option<RareRate>> {
        let (Amount::Effort(effort) | Amount::Seconds(effort)) = self.amount;
        let found = self.execute()?;
        let rate = RareRate { effort, confidence: self.confidence.level(), failure_rate: found.failure };
        Ok((!found.partial).then_some(rate))
    }

    fn population_bytes(&self) -> f64 {
        let stations = self.task.network().stations() as f64;
        if self.method == RareMethod::Exact { 8.0 * stations } else { POPULATION_BYTES + 400.0 * stations }
    }

    /// Narrows a bracket with at most a share of what is left in the purse, and returns where the message stops.
    fn solve(&self, model: &Model, time: Option<u64>, bracket: &mut Bracket, purse: &mut Purse, share: f64) -> Stops {
        if bracket.is_closed() {
            return Stops::default();
        }
        let memory = (self.execution.room(SOLVER_BYTES) - Model::bytes(&model.graph)).min(SOLVER_BYTES);
        let solution = purse.spend(share, 1, |budget| {
            let solution = exact::solve(model, time, budget, memory);
            let work = solution.work;
            (solution, work)
        });
        bracket.narrow(solution.low, solution.high);
        solution.stops
    }
}

pub(crate) fn check_effort(amount: f64) -> Result<()> {
    if !(amount > 0.0 && amount <= 1e6) {
        refuse!("a budget of effort or seconds must be above 0 and at most 1,000,000, not {amount}");
    }
    Ok(())
}
