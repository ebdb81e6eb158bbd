//! A task's failure rate and tails where plain trials cannot see them.

use std::str::FromStr;
use std::time::Instant;

use super::engines::{Engine, Needs};
use super::{Execution, Task};
use crate::error::{Result, refuse};
use crate::rare::{Amount, Answer, Guarantee, Model, Question, RareMethod, SOLVER_BYTES, check_effort};
use crate::stats::Meters;
use crate::stats::{Confidence, Interval};
use crate::store::Description;
use crate::store::row::RareRate;
use crate::text::setting::{Setting, Settings, setting};
use crate::text::values::count;

const NO_PROGRAMS: &str =
    "rare's bounds need a schedule that is known beforehand, and a program can react to what it hears; use run";

impl Task {
    /// Why [`Rare`] cannot keep its guarantee on this task, if it cannot.
    pub(crate) fn why_beyond_rare(&self) -> Option<&'static str> {
        let network = &self.description().network;
        if network.is_redrawn() {
            Some("rare's bounds are for one network, and samples=each has a new one in every trial")
        } else if network.cut_off > 0 {
            Some("rare needs a source that can reach every station")
        } else {
            self.schedule_inputs().map_or(Some(NO_PROGRAMS), crate::rare::why_unsupported)
        }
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

impl Settings for Rare<'_> {
    fn settings() -> Vec<Setting<Self>> {
        vec![
            setting!("method" "NAME", RareMethod::from_str => Self::method,
                "exact for the solver, splitting for sampling, or auto for the solver and then both [default: auto]")
            .words(&["auto", "exact", "splitting"]),
            setting!("seconds" "S", crate::rare::effort => Self::seconds,
                "Work for at most about this long; the result then depends on the machine")
            .not_with("effort"),
            setting!("effort" "E", crate::rare::effort => Self::effort,
                "The most work, about this many seconds of one core, which the seed repeats exactly [default: 10]"),
            setting!("tail" "T", count => Self::tail, "Also work out P(time > T), counting a failed trial as endless"),
            setting!("seed" "N", count => Self::seed, "The seed of the trials [default: 0]"),
            setting!("confidence" "LEVEL", Confidence::from_str => Self::confidence,
                "The level at which bounds from sampling hold [default: 0.95]"),
        ]
    }
}

impl<'a> Rare<'a> {
    /// Sets up the work on a task, with an effort of 10, seed 0 and a confidence of 95%.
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

    /// Limits the work to a fixed amount, about this many seconds of one core. The result then follows from the seed.
    pub fn effort(mut self, effort: f64) -> Self {
        self.amount = Amount::Effort(effort);
        self
    }

    /// Limits the work to about this many seconds. The result then depends on the machine.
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

    /// Works out the failure rate. If the work is stopped early, the bounds are those that were reached by then.
    pub fn execute(&self) -> Result<RareEstimate> {
        let (Amount::Effort(amount) | Amount::Seconds(amount)) = self.amount;
        check_effort(amount)?;
        let inputs = match (self.task.why_beyond_rare(), self.task.schedule_inputs()) {
            (None, Some(inputs)) => inputs,
            (reason, _) => refuse!("{}", reason.unwrap_or(NO_PROGRAMS)),
        };
        let started = Instant::now();
        let network = self.task.network();
        let needs = Needs::of(self.task, Meters::NONE).sharing(Model::bytes(network.graph()));
        let needs = needs.and(self.method.bytes_a_thread(network.stations()));
        let on_words = self.execution.clone().engine(Engine::Auto);
        let question = Question {
            inputs,
            method: self.method,
            amount: self.amount,
            tail: self.tail,
            confidence: self.confidence,
            key: self.task.key(self.seed),
            threads: self.execution.plan(needs, u64::MAX)?.threads,
            free_bytes: self.execution.room(SOLVER_BYTES),
            control: &self.execution.control,
            runner: &|| self.execution.runner(self.task, Meters::NONE),
            runner_on_words: &|| on_words.runner(self.task, Meters::NONE),
        };
        let answer = question.answer(started)?;
        let labelled = |(station, share): (u32, f64)| (network.label(station).into_owned(), share);
        Ok(RareEstimate {
            description: self.task.description().clone(),
            seed: self.seed,
            confidence: self.confidence,
            stations: answer.stops.shares().into_iter().map(labelled).collect(),
            answer,
            partial: self.execution.control.is_stopped(),
            seconds: started.elapsed().as_secs_f64(),
        })
    }

    /// Works out the failure rate in the form that a measurement holds. Returns `None` if the work was stopped.
    pub(crate) fn rate_to_store(&self) -> Result<Option<RareRate>> {
        let (Amount::Effort(effort) | Amount::Seconds(effort)) = self.amount;
        let found = self.execute()?;
        let confidence = self.confidence.level();
        let rate = RareRate { effort, confidence, failure_rate: found.answer.failure, revision: RareRate::REVISION };
        Ok((!found.partial).then_some(rate))
    }
}

/// A small probability with guaranteed bounds, from [`Rare`]. It prints as text for people.
#[derive(Clone, Debug)]
pub struct RareEstimate {
    pub(crate) description: Description,
    pub(crate) seed: u64,
    pub(crate) confidence: Confidence,
    pub(crate) answer: Answer,
    /// The labels of the stations at which the message stops, with their shares of the failures, largest first.
    pub(crate) stations: Vec<(String, f64)>,
    pub(crate) partial: bool,
    pub(crate) seconds: f64,
}

impl RareEstimate {
    /// The failure rate. Its bounds are [guaranteed](Self::guarantee), and its estimate is not.
    pub fn failure_rate(&self) -> Interval {
        self.answer.failure.interval()
    }

    /// What stands behind the bounds of the failure rate.
    pub fn guarantee(&self) -> Guarantee {
        self.answer.failure.guarantee
    }

    /// The sampling error of the failure rate's estimate, if that comes from sampling. It is no bound.
    pub fn standard_error(&self) -> Option<f64> {
        self.answer.failure.standard_error
    }

    /// P(time > T), if it was asked for. Its bounds are guaranteed too.
    pub fn tail(&self) -> Option<Interval> {
        self.answer.tail.map(|(_, probability)| probability.interval())
    }

    /// Where the message stops: labels with their shares of the failures, the largest first.
    pub fn stations(&self) -> &[(String, f64)] {
        &self.stations
    }

    /// Whether enough was found for the estimate of the failure rate to mean something.
    pub fn is_resolved(&self) -> bool {
        self.answer.failure.resolved
    }

    /// Whether the work was stopped before its budget was spent.
    pub fn is_partial(&self) -> bool {
        self.partial
    }
}
