//! Builds the front from few repeats to many. What is already confirmed drops most later settings after a glance.

use super::judge::{Cost, Evidence, Judge};
use super::space::{Space, setting};
use crate::error::Result;
use crate::protocol::Protocol;
use crate::stats::Verdict;
use crate::study::Measurement;

/// A setting must be this much faster than one with no more energy, so that noise does not fill the front.
const GAIN: f64 = 1.01;
/// The least k is found to within this ratio.
const RESOLUTION: f64 = 1.015;
const GLANCE: u64 = 1024;

#[derive(Clone, Copy)]
enum Finding {
    /// It does not compile.
    Invalid,
    Fails(f64),
    /// It breaks a limit, or another setting is as good.
    Outdone(Cost),
    Good,
}

struct Candidate<'a> {
    variant: &'a Protocol,
    k: Option<u64>,
    cost: Cost,
    evidence: Evidence,
}

pub struct Search<'a> {
    judge: &'a Judge<'a>,
    space: &'a Space<'a>,
    confirmed: Vec<(Cost, Measurement)>,
    /// Those with the current repeats that wait to be confirmed.
    hopeful: Vec<Candidate<'a>>,
    /// The least factor by which a setting has missed the target or a limit.
    nearest: Option<(f64, Protocol)>,
    tried: u64,
}

fn outdoes(one: Cost, other: Cost) -> bool {
    one[0] <= other[0] && one[1] <= other[1]
}

impl<'a> Search<'a> {
    pub fn new(judge: &'a Judge<'a>, space: &'a Space<'a>) -> Self {
        Self { judge, space, confirmed: Vec::new(), hopeful: Vec::new(), nearest: None, tried: 0 }
    }

    /// The front, the nearest miss, and the number of settings that were tried.
    pub fn finish(mut self) -> (Vec<Measurement>, Option<Protocol>, u64) {
        self.confirmed.sort_by_key(|(cost, _)| *cost);
        let entries = self.confirmed.into_iter().map(|(_, measured)| measured).collect();
        (entries, self.nearest.map(|(_, protocol)| protocol), self.tried)
    }

    pub fn try_repeats(&mut self, repeats: u64) -> Result<()> {
        // The best variant so far goes first, and so spares the others their long tests.
        let is_on_front = |variant: &&Protocol| {
            self.confirmed.iter().any(|(_, entry)| entry.protocol().starts_with(&format!("{variant},")))
        };
        let (proven, others): (Vec<&Protocol>, Vec<&Protocol>) = self.space.variants.iter().partition(is_on_front);
        for variant in proven.into_iter().chain(others) {
            self.scan(variant, repeats)?;
        }
        if repeats == self.space.usual && self.judge.tune.varied.is_empty() {
            self.assess(&self.judge.tune.protocol, None, repeats)?;
        }
        self.hopeful.sort_by_key(|candidate| candidate.cost);
        for candidate in std::mem::take(&mut self.hopeful) {
            if !self.is_outdone(candidate.cost) {
                self.confirm(&candidate, repeats)?;
            }
        }
        Ok(())
    }

    /// Goes up through k until nothing more can be gained, and looks closely where failing ends.
    fn scan(&mut self, variant: &'a Protocol, repeats: u64) -> Result<()> {
        /// The steps over which k grows 16 times.
        const SPAN: usize = 8;
        if self.space.lengths.is_empty() {
            return self.assess(variant, None, repeats).map(drop);
        }
        let mut found = Vec::new();
        let mut before = 0;
        let stations = self.judge.tune.network.stations();
        for &length in &self.space.lengths {
            let valid = (length > before).then(|| self.space.first_valid(variant, length..u64::MAX, repeats));
            let Some(k) = valid.flatten() else { continue };
            let finding = self.assess(variant, Some(k), repeats)?;
            if let (Some(Finding::Fails(_)), Finding::Good | Finding::Outdone(_)) = (found.last(), finding) {
                self.bisect(variant, before, k, repeats)?;
            }
            found.push(finding);
            let is_over = match found[..] {
                [.., Finding::Outdone(a), Finding::Outdone(_), Finding::Outdone(c)] => c[1] as f64 > 0.97 * a[1] as f64,
                // Longer windows have stopped helping, as under `decay`. Nearly certain failure shows that only once
                // a window has room for all stations.
                [.., Finding::Fails(now)] if found.len() > SPAN && (now < 0.5 || k > 16 * stations) => {
                    matches!(found[found.len() - 1 - SPAN], Finding::Fails(earlier) if now > 0.8 * earlier)
                }
                _ => false,
            };
            if is_over || self.judge.is_stopped() {
                break;
            }
            before = k;
        }
        Ok(())
    }

    fn bisect(&mut self, variant: &'a Protocol, mut failing: u64, mut high: u64, repeats: u64) -> Result<()> {
        while high > failing + 1 && high as f64 > RESOLUTION * failing as f64 {
            let middle = failing.midpoint(high);
            let valid = self.space.first_valid(variant, middle..high, repeats);
            match valid.map(|k| self.assess(variant, Some(k), repeats)).transpose()?.zip(valid) {
                Some((Finding::Invalid | Finding::Fails(_), k)) => failing = k,
                _ => high = middle,
            }
        }
        Ok(())
    }

    fn assess(&mut self, variant: &'a Protocol, k: Option<u64>, repeats: u64) -> Result<Finding> {
        let judge = self.judge;
        let protocol = setting(variant, k, repeats)?;
        let Some(task) = judge.task(&protocol).ok().filter(|_| !judge.is_stopped()) else {
            return Ok(Finding::Invalid);
        };
        self.tried += 1;
        let share = |failures: u64, trials: u64| failures as f64 / trials.max(1) as f64;
        let mut measured = judge.probe(&task, GLANCE, true)?;
        if judge.against_aim(&measured)? != Verdict::Above {
            // Failed trials have no time, so a high target takes more trials for its quantile.
            measured =
                judge.probe(&task, (judge.enough_for_cost as f64 / (1.0 - judge.target.min(0.9))) as u64, true)?;
        }
        let seen = share(measured.failures(), measured.trials());
        let rough =
            [measured.energy().and_then(|energy| energy.max()), measured.time().max()].map(|most| most.unwrap_or(0));
        let is_failing = judge.against_aim(&measured)? == Verdict::Above;
        let (finding, rate, cost) = match judge.cost(&measured).filter(|_| !is_failing) {
            None => (Finding::Fails(seen), seen, rough),
            Some(cost) if self.is_outdone(cost) || self.hopeful.iter().any(|other| outdoes(other.cost, cost)) => {
                (Finding::Outdone(cost), seen, cost)
            }
            Some(cost) => {
                let evidence = judge.settle(&task, measured)?;
                let Evidence { meets_aim, estimate, .. } = evidence;
                self.hopeful.extend(meets_aim.then_some(Candidate { variant, k, cost, evidence }));
                (if meets_aim { Finding::Good } else { Finding::Fails(estimate) }, estimate, cost)
            }
        };
        // Of settings that miss alike, the faster one is the nearer.
        let miss = (rate / judge.target).max(self.excess(cost)) * (1.0 + 1e-3 * (1.0 + cost[1] as f64).ln());
        if self.nearest.as_ref().is_none_or(|(least, _)| miss < *least) {
            self.nearest = Some((miss, protocol));
        }
        Ok(finding)
    }

    /// The largest share of a limit that it takes.
    fn excess(&self, cost: Cost) -> f64 {
        let shares = self.judge.tune.most.iter().zip(cost).filter_map(|(&most, cost)| Some(cost as f64 / most? as f64));
        shares.fold(0.0, f64::max)
    }

    fn is_outdone(&self, cost: Cost) -> bool {
        let handicapped = [cost[0], (GAIN * cost[1] as f64) as u64];
        self.excess(cost) > 1.0 || self.confirmed.iter().any(|(other, _)| outdoes(*other, handicapped))
    }

    /// Where luck flattered a k in the search, the next few are tried.
    fn confirm(&mut self, candidate: &Candidate, repeats: u64) -> Result<()> {
        const ATTEMPTS: usize = 3;
        let space = self.space;
        let longer =
            |&k: &Option<u64>| space.first_valid(candidate.variant, k? + 1 + k? / 40..u64::MAX, repeats).map(Some);
        for k in std::iter::successors(Some(candidate.k), longer).take(ATTEMPTS) {
            let protocol = setting(candidate.variant, k, repeats)?;
            if self.judge.task(&protocol).is_err() {
                break;
            }
            let Some(measured) = self.judge.confirm(&protocol, candidate.evidence)? else { continue };
            if let Some(cost) = self.judge.cost(&measured).filter(|&cost| !self.is_outdone(cost)) {
                self.confirmed.retain(|(other, _)| !outdoes(cost, *other));
                self.confirmed.push((cost, measured));
            }
            break;
        }
        Ok(())
    }
}
