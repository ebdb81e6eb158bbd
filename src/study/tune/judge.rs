//! Spends trials on one setting in one case: as few as it takes to drop it, and fresh ones to confirm it.
//! Where the target is too low for trials, the bounds of [`Rare`] decide.

use std::sync::Arc;

use super::Tune;
use super::cost::{Cost, Price, Statistic};
use crate::channel::Channel;
use crate::engine::STREAMS_VERSION;
use crate::error::{Result, refuse};
use crate::limits;
use crate::protocol::Protocol;
use crate::rare::check_effort;
use crate::stats::{Confidence, Histogram, Rate, Verdict};
use crate::store::row::{RareRate, RareRow, USUAL_VERSION};
use crate::store::{ResultFile, TunedFacts};
use crate::study::task::PreparedNetwork;
use crate::study::{Measurement, Rare, Run, Task};
use crate::text::words::roughly;

/// The number of failures that a confirmation expects at the target rate, if the trials allow so many. This number
/// leaves a margin of 6% below the target.
const MOST_FAILURES: f64 = 7000.0;
/// The most stations times trials for a confirmation, unless the user gives the number of trials. However large the
/// network, this limit still allows `COARSE_FAILURES` expected failures, which leave a margin of 12%.
const MOST_WORK: f64 = 1.5e9;
const COARSE_FAILURES: f64 = 1500.0;
/// The fewest failures that the trials must expect at the target rate. With fewer, not even a run without a failure
/// would confirm anything.
const FEWEST_FAILURES: f64 = 10.0;
/// The standard errors by which a setting should be below the target when it is confirmed.
const MARGIN: f64 = 5.0;
/// The two-sided confidence level of a confirmation. A setting that misses the target is confirmed less than once in a
/// thousand times.
const CONFIRMING: f64 = 0.998;
const SEARCHING: f64 = 0.999;
/// The shares of the effort of `rare` that the search tries in turn. A confirmation uses the whole effort, and so has a
/// tighter bound.
const SEARCH_EFFORTS: [f64; 3] = [1.0 / 128.0, 1.0 / 24.0, 1.0 / 4.0];

/// Whether so many trials are too few to confirm a target.
pub fn needs_bounds(target: f64, trials: u64) -> bool {
    (FEWEST_FAILURES / target).round() > trials as f64
}

/// Turns a run that ended for want of memory into an error, because a search cannot go on with its trials.
pub fn within_memory(measured: Result<Measurement>) -> Result<Measurement> {
    let measured = measured?;
    measured.check_memory().map(|()| measured)
}

/// What the search saw of one setting's failure rate.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub meets_aim: bool,
    pub estimate: f64,
    trials: Rate,
}

/// What confirmed a setting in one case.
#[derive(Clone, Copy, Debug)]
pub struct Confirmed {
    pub trials: u64,
    pub rare: Option<RareRate>,
}

pub struct Judge<'a> {
    pub tune: &'a Tune,
    /// The network of this case, with whatever the channel needs of it.
    pub network: Arc<PreparedNetwork>,
    channel: &'a Channel,
    pub target: f64,
    /// The failure rate that the search asks for. Where trials confirm the target, the aim is lower than the target, so
    /// that what the search finds can be confirmed.
    aim: f64,
    most_trials: u64,
    /// Whether the trials are too few to confirm the target.
    pub needs_bounds: bool,
    /// The number of trials that measure the quantile: enough for forty to lie beyond it, and at least 4,096.
    pub enough_for_cost: u64,
    /// The factor by which a confirmation gets more trials than usual. It grows with the number of cases, because a
    /// good setting has to pass in every one.
    caution: f64,
}

impl<'a> Judge<'a> {
    pub fn new(tune: &'a Tune, network: Arc<PreparedNetwork>, channel: &'a Channel, cases: usize) -> Result<Self> {
        let allowed_trials = tune.allowed_trials();
        limits::trials(allowed_trials)?;
        check_effort(tune.effort)?;
        // 1/n asks nothing of a lone station, but the arithmetic needs a rate below 1.
        let target = tune.target.for_stations(network.stations().max(2));
        if target >= 1.0 {
            refuse!("the failure rate to meet must be below 1, and is {target} on this network");
        }
        let quantile = if let Statistic::Quantile(q) = tune.statistic { q } else { 0.5 };
        if !(0.5..=0.9999).contains(&quantile) {
            refuse!("the quantile must be from 0.5 to 0.9999, not {quantile}");
        }
        let enough_for_cost = (40.0 / (1.0 - quantile)).round().max(4096.0);
        if enough_for_cost > allowed_trials as f64 {
            refuse!("to measure this quantile, raise ‹trials› to at least {}", roughly(enough_for_cost));
        }
        let needs_bounds = needs_bounds(target, allowed_trials);
        if needs_bounds && tune.coverage.is_some() {
            let trials = roughly(FEWEST_FAILURES / target);
            refuse!("rare has no bounds for a coverage, so this target needs ‹trials› of at least {trials}");
        }
        if needs_bounds && tune.protocols.iter().any(|protocol| protocol.source().is_some()) {
            let trials = roughly(FEWEST_FAILURES / target);
            refuse!("rare has no bounds for a program, so this target needs ‹trials› of at least {trials}");
        }
        let lacks_bounds = |protocol: &&Protocol| {
            Task::on_prepared(network.clone(), channel, protocol)
                .is_ok_and(|task| task.schedule_inputs().is_some_and(|inputs| !inputs.schedule.is_uniform()))
        };
        if let Some(protocol) = tune.protocols.iter().filter(|_| needs_bounds).find(lacks_bounds) {
            let trials = roughly(FEWEST_FAILURES / target);
            refuse!(
                "rare has no bounds for {protocol}, so this target needs ‹trials› of at least {trials}, or a protocol such as bb"
            );
        }
        let affordable = (MOST_WORK / network.stations() as f64 * target).clamp(COARSE_FAILURES, MOST_FAILURES);
        let wanted = if tune.trials.is_some() { MOST_FAILURES } else { affordable };
        let failures = (allowed_trials as f64 * target).min(wanted);
        let share = ((MARGIN * MARGIN + 4.0 * failures).sqrt() - MARGIN).powi(2) / (4.0 * failures);
        let most_trials = (failures / target).round() as u64;
        let aim = if needs_bounds { target } else { share * target };
        let enough_for_cost = enough_for_cost as u64;
        let caution = 1.0 + libm::log(cases as f64) / 4.0;
        Ok(Self { tune, network, channel, target, aim, most_trials, needs_bounds, enough_for_cost, caution })
    }

    pub fn is_stopped(&self) -> bool {
        self.tune.execution.control.is_stopped()
    }

    pub fn task(&self, protocol: &Protocol) -> Result<Task> {
        Task::on_prepared(self.network.clone(), self.channel, protocol)
    }

    fn run<'t>(&self, task: &'t Task, trials: u64) -> Run<'t> {
        let run = Run::new(task).trials(trials).seed(self.tune.seed).execution(self.tune.execution.clone());
        run.listening(matches!(self.tune.cost, Cost::Joules | Cost::Awake))
    }

    /// A run of trials for the search. It has another seed than the trials that are shown, and is never shown itself.
    pub fn probe<'t>(&self, task: &'t Task, trials: u64) -> Run<'t> {
        self.run(task, trials).seed(!self.tune.seed)
    }

    /// The trials that failed, or fell short of the coverage.
    pub fn misses(&self, measured: &Measurement) -> Rate {
        let misses = self.tune.coverage.map_or(measured.failures(), |share| measured.trials_short_of(share));
        Rate::of(misses, measured.trials())
    }

    fn price_by(&self, measured: &Measurement, statistic: impl Fn(&Histogram) -> Option<f64>) -> Option<Price> {
        let peak = statistic(measured.energy()?)?;
        let cost = match self.tune.cost {
            Cost::Peak => peak,
            Cost::Mean => measured.mean_energy()?,
            Cost::Joules => self
                .tune
                .units
                .or_round(measured.description.protocol.round_seconds())
                .battery(measured.mean_energy(), measured.mean_listening())?,
            Cost::Awake => statistic(measured.awake()?)?,
            Cost::Packets => measured.packets()?.mean()?,
        };
        Some(Price { cost, time: statistic(measured.histogram(self.tune.timed_figure())?)?, peak })
    }

    pub fn price(&self, measured: &Measurement) -> Option<Price> {
        self.price_by(measured, |histogram| self.tune.statistic.of(histogram))
    }

    /// A price from the largest values that were seen, for trials that are too few for the quantile.
    pub fn rough_price(&self, measured: &Measurement) -> Price {
        self.price_by(measured, |histogram| Some(histogram.max().unwrap_or(0) as f64)).unwrap_or_default()
    }

    pub fn against_aim(&self, measured: &Measurement) -> Result<Verdict> {
        Ok(self.misses(measured).interval(Confidence::new(SEARCHING)?).against(self.aim))
    }

    /// Goes on from `measured` with ever more trials, until they tell whether the aim is met or there are enough.
    pub fn settle(&self, task: &Task, mut measured: Measurement) -> Result<Evidence> {
        if self.needs_bounds {
            return self.settle_by_bounds(task, self.misses(&measured));
        }
        let most = (self.most_trials / 3).max((FEWEST_FAILURES / self.target) as u64);
        while measured.trials() < most && self.against_aim(&measured)? == Verdict::Undecided && !self.is_stopped() {
            let trials = 4 * measured.trials();
            let probe = self.probe(task, if 2 * trials > most { most } else { trials });
            measured = within_memory(probe.energy(false).listening(false).execute_after(&measured))?;
        }
        let trials = self.misses(&measured);
        let meets_aim = trials.events() as f64 <= self.aim * trials.trials() as f64;
        Ok(Evidence { meets_aim, estimate: trials.share(), trials })
    }

    /// Runs `rare` with ever more effort, until its upper bound meets the target or its estimate misses the target.
    fn settle_by_bounds(&self, task: &Task, trials: Rate) -> Result<Evidence> {
        let mut evidence = Evidence { meets_aim: false, estimate: 1.0, trials };
        for share in SEARCH_EFFORTS {
            let found = self.rare(task).seed(!self.tune.seed).effort(share * self.tune.effort).execute()?;
            let rate = found.failure_rate();
            evidence.meets_aim = rate.high <= self.target;
            evidence.estimate = if found.is_resolved() { rate.estimate } else { rate.high };
            if evidence.meets_aim || rate.estimate > self.target || self.is_stopped() {
                break;
            }
        }
        Ok(evidence)
    }

    fn rare<'t>(&self, task: &'t Task) -> Rare<'t> {
        Rare::new(task).effort(self.tune.effort).seed(self.tune.seed).execution(self.tune.execution.clone())
    }

    /// Tests a setting on fresh trials, and returns their measurement if it meets the target. The number of trials
    /// follows from the rate that the search saw. That number is fixed first, so the interval is exact.
    pub fn confirm(&self, protocol: &Protocol, searched: Evidence) -> Result<Option<Measurement>> {
        if self.needs_bounds {
            let measured = self.show(protocol)?;
            let holds = !measured.is_partial() && measured.rare_bounds().is_some_and(|rate| rate.high <= self.target);
            return Ok(holds.then_some(measured));
        }
        let likely = searched.trials.interval(Confidence::new(0.8)?).high.min(self.aim);
        let trials = (MARGIN * MARGIN * self.target / (self.target - likely).powi(2)) as u64;
        let trials = (self.caution * trials.min(self.most_trials) as f64) as u64;
        let trials = trials.min(self.tune.allowed_trials()).max(self.fewest_shown());
        let measured = within_memory(self.run(&self.task(protocol)?, trials).execute())?;
        let high = self.misses(&measured).interval(Confidence::new(CONFIRMING)?).high;
        let holds = !measured.is_partial() && high <= self.target;
        Ok(holds.then_some(measured))
    }

    /// Stores the trials of a confirmed setting. They are run again, because a file holds them in aligned ranges.
    pub fn store(
        &self,
        protocol: &Protocol,
        tuned: TunedFacts,
        confirmed: Confirmed,
        file: &mut ResultFile,
    ) -> Result<()> {
        let task = self.task(protocol)?.tuned(tuned);
        let (measured, written) = self.run(&task, confirmed.trials).execute_into(file)?;
        written?;
        let seed = self.tune.seed;
        let is_stored = |rare: &RareRate| {
            file.results().estimates(&task.id(), &measured.description).any(|stored| stored == (seed, *rare))
        };
        let Some(rare) = confirmed.rare.filter(|rare| !is_stored(rare)) else { return Ok(()) };
        file.append_rare(RareRow { radiocast: USUAL_VERSION, task: task.id(), streams: STREAMS_VERSION, seed, rare })?;
        file.sync()
    }

    /// Measures a setting on fresh trials, and adds fresh bounds from `rare` if the target needs them.
    pub fn show(&self, protocol: &Protocol) -> Result<Measurement> {
        let task = self.task(protocol)?;
        let mut measured = within_memory(self.run(&task, self.fewest_shown()).execute())?;
        if self.needs_bounds {
            measured.rare = self.rare(&task).confidence(Confidence::new(CONFIRMING)?).rate_to_store()?;
        }
        Ok(measured)
    }

    fn fewest_shown(&self) -> u64 {
        let for_the_rate = if self.needs_bounds { 0 } else { (40.0 / self.target) as u64 };
        for_the_rate.max(5 * self.enough_for_cost).min(self.tune.allowed_trials())
    }
}
