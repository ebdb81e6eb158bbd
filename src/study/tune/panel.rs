//! All the cases in which a setting must hold: each network, with each value of its options, on each channel.

use std::sync::Arc;

use super::Tune;
use super::cost::Price;
use super::judge::{Confirmed, Evidence, Judge, within_memory};
use crate::error::Result;
use crate::limits;
use crate::protocol::Protocol;
use crate::stats::Verdict;
use crate::study::Measurement;
use crate::study::strengths::Strengths;
use crate::study::task::PreparedNetwork;

const GLANCE: u64 = 1024;
const MOST_CASES: u64 = 10_000;

/// A setting as it is reported: measured on fresh trials, which the search did not see.
#[derive(Clone, Debug)]
pub struct Shown {
    /// The measurement of the case whose failure rate is the highest in proportion to its target.
    pub worst: Measurement,
    /// The failure rate to meet in the case of `worst`.
    pub target: f64,
    pub price: Option<Price>,
    /// For an entry of a front, the setting, and what confirmed it in each case, by the index of the case's judge.
    pub(super) confirmed: Option<(Protocol, Vec<(usize, Confirmed)>)>,
    /// For an entry of a front, the index of the protocol that was given to the search.
    pub(super) origin: usize,
}

#[derive(Clone, Copy)]
pub enum Finding {
    /// The setting does not compile for some case, its program fails, or the search was stopped before the setting was measured.
    Invalid,
    Fails(f64),
    /// The setting breaks a limit, or another setting is as good.
    Outdone(Price),
    Good,
}

pub struct Assessment {
    pub finding: Finding,
    /// The highest ratio of a failure rate that was seen to the target of its case.
    pub excess: f64,
    pub price: Price,
    /// The evidence from each case, in the order of the judges. It is empty unless the setting is good.
    pub evidence: Vec<Evidence>,
}

pub struct Panel<'a> {
    pub judges: Vec<Judge<'a>>,
    /// The number of cases that were asked for.
    pub cases: usize,
    /// The order in which the cases are tried. The case that last dropped a setting for failing goes first, because it
    /// will most likely drop the next.
    order: Vec<usize>,
}

impl<'a> Panel<'a> {
    /// Builds a judge for every case. If the search is stopped meanwhile, the panel has only the first cases.
    pub fn new(tune: &'a Tune) -> Result<Self> {
        let all_cases = tune.networks.iter().map(|network| Ok(network.cases()?.map(|cases| cases.all)));
        let all_cases = all_cases.collect::<Result<Vec<_>>>()?;
        let networks: usize = all_cases.iter().map(|cases| cases.as_ref().map_or(1, Vec::len)).sum();
        let count = networks * tune.channels.len();
        limits::at_most(MOST_CASES, count as f64, "cases to tune for")?;
        let strengths = Strengths::of_all(&tune.channels, &tune.protocols);
        let mut judges = Vec::new();
        for (network, cases) in tune.networks.iter().zip(&all_cases) {
            let built = cases.iter().flatten().map(|case| case.build().map(Arc::new));
            for network in built.chain(cases.is_none().then(|| Ok(network.clone()))) {
                let network = PreparedNetwork::new(strengths.fit(network?)?)?;
                for channel in &tune.channels {
                    judges.push(Judge::new(tune, network.clone(), channel, count)?);
                }
                if tune.execution.control.is_stopped() {
                    break;
                }
            }
        }
        Ok(Self { order: (0..judges.len()).collect(), judges, cases: count })
    }

    /// The judges, for as long as the search is not stopped.
    fn judges_until_stopped(&self) -> impl Iterator<Item = &Judge<'a>> {
        self.judges.iter().take_while(|judge| !judge.is_stopped())
    }

    /// Refuses a protocol that does not fit some case.
    pub fn check(&self, protocol: &Protocol) -> Result<()> {
        self.judges_until_stopped().try_for_each(|judge| judge.task(protocol).map(drop))
    }

    pub fn accepts(&self, protocol: &Protocol) -> bool {
        self.check(protocol).is_ok()
    }

    pub fn needs_bounds(&self) -> bool {
        self.judges.iter().any(|judge| judge.needs_bounds)
    }

    fn promote(&mut self, case: usize) {
        self.order.retain(|&other| other != case);
        self.order.insert(0, case);
    }

    /// Looks at the cases in turn, and stops at the first that drops the setting.
    pub fn assess(&mut self, protocol: &Protocol, is_outdone: impl Fn(Price) -> bool) -> Result<Assessment> {
        let mut found =
            Assessment { finding: Finding::Good, excess: 0.0, price: Price::default(), evidence: Vec::new() };
        let mut probed = Vec::new();
        for case in self.order.clone() {
            let judge = &self.judges[case];
            let Some(task) = judge.task(protocol).ok().filter(|_| !judge.is_stopped()) else {
                return Ok(Assessment { finding: Finding::Invalid, ..found });
            };
            let mut measured = within_memory(judge.probe(&task, GLANCE).execute())?;
            if judge.against_aim(&measured)? != Verdict::Above {
                // Failed trials have no time, so a high target takes more trials for its quantile.
                let trials = judge.enough_for_cost as f64 / (1.0 - judge.target.min(0.9));
                measured = within_memory(judge.probe(&task, trials as u64).execute_after(&measured))?;
            }
            let seen = judge.misses(&measured).share();
            let is_failing = judge.against_aim(&measured)? == Verdict::Above;
            let price = judge.price(&measured).filter(|_| !is_failing);
            found.excess = found.excess.max(seen / judge.target);
            found.price = found.price.max(price.unwrap_or_else(|| judge.rough_price(&measured)));
            if price.is_none() {
                self.promote(case);
                return Ok(Assessment { finding: Finding::Fails(seen), ..found });
            }
            if is_outdone(found.price) {
                return Ok(Assessment { finding: Finding::Outdone(found.price), ..found });
            }
            probed.push((case, task, measured));
        }
        found.excess = 0.0;
        let mut settled = Vec::new();
        for (case, task, measured) in probed {
            let evidence = self.judges[case].settle(&task, measured)?;
            found.excess = found.excess.max(evidence.estimate / self.judges[case].target);
            if !evidence.meets_aim || self.judges[case].is_stopped() {
                self.promote(case);
                return Ok(Assessment { finding: Finding::Fails(evidence.estimate), ..found });
            }
            settled.push((case, evidence));
        }
        settled.sort_by_key(|&(case, _)| case);
        Ok(Assessment { evidence: settled.into_iter().map(|(_, evidence)| evidence).collect(), ..found })
    }

    /// Confirms a setting on fresh trials, which it must pass in every case. A setting that misses the target in some
    /// case is then confirmed no more often than it would be in that case alone.
    pub fn confirm(&self, protocol: &Protocol, evidence: &[Evidence]) -> Result<Option<Shown>> {
        let mut all = Vec::new();
        for &case in &self.order {
            let Some(measured) = self.judges[case].confirm(protocol, evidence[case])? else { return Ok(None) };
            all.push((&self.judges[case], measured));
        }
        let confirmed = all.iter().map(|(_, measured)| Confirmed { trials: measured.trials(), rare: measured.rare });
        let confirmed = Some((protocol.clone(), self.order.iter().copied().zip(confirmed).collect()));
        Ok(worst_of(all).map(|shown| Shown { confirmed, ..shown }))
    }

    pub fn show(&self, protocol: &Protocol) -> Result<Shown> {
        let mut all = Vec::new();
        for judge in self.judges_until_stopped() {
            all.push((judge, judge.show(protocol)?));
        }
        // The worst of only some cases would mislead. A search that is stopped runs no further trial.
        if all.len() < self.cases {
            all = vec![(&self.judges[0], self.judges[0].show(protocol)?)];
        }
        Ok(worst_of(all).unwrap_or_else(|| unreachable!("a tuning has a case")))
    }
}

fn worst_of(all: Vec<(&Judge, Measurement)>) -> Option<Shown> {
    let price = all.iter().try_fold(Price::default(), |most, (judge, measured)| Some(most.max(judge.price(measured)?)));
    let excess = |(judge, measured): &(&Judge, Measurement)| {
        measured.rare_bounds().map_or(judge.misses(measured).share(), |rate| rate.high) / judge.target
    };
    let (judge, worst) = all.into_iter().rev().max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
    Some(Shown { worst, target: judge.target, price, confirmed: None, origin: 0 })
}
