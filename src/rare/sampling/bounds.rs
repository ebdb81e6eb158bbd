//! Runs the samplers on threads, and turns what they find into estimates and bounds.
//!
//! Three kinds of trials contribute to a failure rate. Held trials give an upper bound. Replications of splitting give
//! the estimate and a lower bound. Plain trials give a second bound of each kind, but run only for a tail or where the
//! rate may be high enough for them to help. Each end of the interval is the better of its two bounds, so each of the
//! four bounds gets a quarter of the chance of missing.
//!
//! For example, at 95% confidence each bound may miss with chance 1.25%. Suppose that the ceilings add up to 1e-9, and
//! that 1,000 held trials all have a share near 0. Betting then bounds the mean share by about 0.005, so the failure
//! rate is at most about 5e-12. Plain trials could not get near that, and are skipped.
//!
//! Each method's work is cut into numbered pieces with random streams of their own. Results are taken in the order of
//! those numbers, so an effort gives the same answer on any number of threads.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::{Failure, HeldTrials, Lateness, NearbyTrials, Player, Replicate, Replication, Tuning};
use crate::bits::{BLOCK, Key};
use crate::error::Result;
use crate::rare::answer::{LevelFacts, Levels};
use crate::rare::spending::Spending;
use crate::rare::{Bracket, Budget, Model, Question, Sampled, Stops};
use crate::stats::Figure;
use crate::stats::betting::{self, Shares};
use crate::stats::replicated::Mean;
use crate::threads::{lock, on_threads};

/// The number of pieces that a method's budget is cut into. There are few enough that each replication is large, and
/// enough for a bound on their mean.
const PIECES: f64 = 64.0;
/// A tail's budget is cut into fewer pieces, because a population that goes through every phase must be larger.
const PIECES_OF_LATENESS: f64 = 20.0;
/// The most work for one piece, which keeps a population within its memory.
const LARGEST_PIECE: f64 = 2e8;
/// The work that each pilot aims at, as a share of a replication's.
const PILOTS: [f64; 7] = [1.0 / 64.0, 1.0 / 8.0, 0.5, 1.0, 1.0, 1.0, 1.0];
/// No further pilot begins once the pilots have taken this share of the budget.
const FOR_PILOTS: f64 = 0.07;
/// Plain trials cannot improve on an upper bound below this.
const BEYOND_PLAIN_TRIALS: f64 = 1e-7;

/// What a piece of work is for. Each purpose has random streams of its own.
#[derive(Clone, Copy)]
enum Purpose {
    Plain,
    Held,
    Failure,
    Lateness,
    Nearby,
}

pub struct Sampling<'a, 'q> {
    pub question: &'a Question<'q>,
    pub whole: &'a Model<'a>,
    pub at_risk: &'a Model<'a>,
}

#[derive(Default)]
pub struct Findings {
    pub failure: Option<Sampled>,
    pub tail: Option<Sampled>,
    pub stops: Stops,
    pub levels: Levels,
}

/// What a number of plain trials showed.
#[derive(Clone, Copy, Default)]
struct Counts {
    trials: u64,
    failures: u64,
    /// The trials that took longer than the tail's time, including those that failed.
    late: u64,
}

impl Sampling<'_, '_> {
    /// Samples for the failure rate and for the tail, as each is `wanted`.
    pub fn run(&self, failure: Bracket, wanted: [bool; 2], spending: &mut Spending) -> Result<Findings> {
        let [wants_failure, wants_tail] = wanted;
        let alpha = self.question.confidence.tail() / 2.0;
        let mut findings = Findings::default();
        let mut counts = Counts::default();
        let is_large = NearbyTrials::suit(self.at_risk);
        if wants_tail || (wants_failure && failure.high > BEYOND_PLAIN_TRIALS) {
            // On a large network the held trials bound the rate far better, and run on the same engine.
            let share = if is_large && !wants_tail && failure.high < 1.0 { 0.05 } else { 0.2 };
            counts = spending.spend(share, self.question.threads, |budget| self.plain_trials(budget))?;
        }
        // The replications of the failure rate are kept, because a failed trial also counts towards the tail.
        let mut failures = Vec::new();
        if wants_failure {
            let share = if wants_tail { 0.3 } else { 1.0 };
            let for_held = if is_large { 0.65 } else { 0.3 };
            let high =
                spending.spend(for_held * share, self.question.threads, |budget| self.held_trials(alpha, budget))?;
            let splitting = Failure::new(self.at_risk);
            let replications = spending.spend(share, self.question.threads, |budget| {
                self.replicate(&splitting, self.at_risk, Purpose::Failure, budget)
            })?;
            failures = replications.iter().map(|one| one.value).collect();
            let own = Sampled { mean: Mean::of(&failures), low: low(&failures, alpha), high };
            findings.failure = Some(with_plain_trials(own, counts.failures, counts.trials, alpha));
            replications.iter().for_each(|one| findings.stops.add(&one.stops, 1.0));
            findings.levels.waits = LevelFacts::of(&replications);
            findings.levels.replications += replications.len();
        }
        if let Some(time) = self.question.tail.filter(|_| wants_tail) {
            let splitting = Lateness::new(self.whole, time);
            let replications = spending.spend(1.0, self.question.threads, |budget| {
                self.replicate(&splitting, self.whole, Purpose::Lateness, budget)
            })?;
            let late: Vec<f64> = replications.iter().map(|one| one.value).collect();
            let exact = Mean { value: failure.low, standard_error: Some(0.0) };
            let mean = Mean::of(&late).plus(if wants_failure { Mean::of(&failures) } else { exact });
            let low = low(&late, alpha / 2.0) + low(&failures, alpha / 2.0).max(failure.low);
            findings.tail =
                Some(with_plain_trials(Sampled { mean, low, high: 1.0 }, counts.late, counts.trials, alpha));
            findings.levels.phases = LevelFacts::of(&replications);
            findings.levels.replications += replications.len();
        }
        Ok(findings)
    }

    /// The key of a purpose's random streams. No run has `u64::MAX` blocks, so these streams are apart from those of a
    /// run's trials.
    fn key(&self, purpose: Purpose) -> Key {
        self.question.key.child(u64::MAX).child(purpose as u64)
    }

    /// Measures the work of one trial on the Markov chain by playing it. `None` if that one trial is past the budget.
    fn work_of_a_trial(&self, model: &Model, budget: &Budget) -> Option<f64> {
        let mut player = Player::new(model);
        player.finish(model.start(), &giving_up(budget))?;
        Some(player.border.work as f64 + 200.0)
    }

    /// Plays plain trials on the engine that `run` uses, and returns their counts and the work done.
    fn plain_trials(&self, budget: &Budget) -> (Result<Counts>, u64) {
        let Some(trial_work) = self.work_of_a_trial(self.whole, budget) else { return (Ok(Counts::default()), 0) };
        let block_work = work_of_a_block(trial_work);
        let blocks = (piece(budget, Purpose::Plain) / block_work).max(1.0) as u64;
        let size = blocks * BLOCK as u64;
        let time = self.question.tail.unwrap_or(u64::MAX);
        let (pieces, work) = self.in_order(budget, 0, self.question.runner, |runner, number| {
            let tally = runner.tally(self.key(Purpose::Plain), number * size..(number + 1) * size)?;
            let late = tally.failures + tally.counters[Figure::Time].histogram().above(time);
            Some((Counts { trials: size, failures: tally.failures, late }, blocks * block_work as u64))
        });
        let add = |sum: Counts, piece: Counts| Counts {
            trials: sum.trials + piece.trials,
            failures: sum.failures + piece.failures,
            late: sum.late + piece.late,
        };
        (pieces.map(|pieces| pieces.into_iter().fold(Counts::default(), add)), work)
    }

    /// Plays held trials, and returns their bound on the failure rate and the work done.
    fn held_trials(&self, alpha: f64, budget: &Budget) -> (Result<f64>, u64) {
        let held = HeldTrials::new(self.at_risk);
        let Some(trial_work) = self.work_of_a_trial(self.at_risk, budget) else {
            return (Ok(held.high(&Shares::default(), alpha)), 0);
        };
        if NearbyTrials::suit(self.at_risk)
            && let Some(found) = self.nearby_trials(alpha, trial_work, budget)
        {
            return found;
        }
        let trials = (piece(budget, Purpose::Held) / trial_work / 4.0).max(1.0) as u64;
        let (pieces, work) = self.in_order(
            budget,
            0,
            || Player::new(self.at_risk),
            |player, number| {
                player.restart(self.key(Purpose::Held).child(number).0);
                let shares = held.play(player, trials, &giving_up(budget))?;
                Some((shares, player.border.work + 200 * trials))
            },
        );
        (pieces.map(|pieces| held.high(&merged(&pieces), alpha)), work)
    }

    /// Plays held trials on the window engine. They are many more than whole ones, but their shares can be higher. So a
    /// pilot, which counts for nothing else, decides between the two kinds, and this returns `None` if whole trials win.
    fn nearby_trials(&self, alpha: f64, trial_work: f64, budget: &Budget) -> Option<(Result<f64>, u64)> {
        /// A bound from N trials lies about this far above their mean, divided by N.
        const SLACK: f64 = 4.5;
        let most_trials = BLOCK as f64 * budget.work / work_of_a_block(trial_work);
        let held = HeldTrials::without_few(self.at_risk, SLACK / most_trials);
        let start = || NearbyTrials::new(self.at_risk, (self.question.runner_on_words)());
        let block = |trials: &mut NearbyTrials, number: u64| {
            let shares = trials.play(&held, self.key(Purpose::Nearby).child(number), &giving_up(budget))?;
            Some((shares, trials.player.border.work + work_of_a_block(trial_work) as u64))
        };
        (2.0 * work_of_a_block(trial_work) < budget.work).then_some(())?;
        let (pilot, block_work) = block(&mut start(), u64::MAX)?;
        let mean_share = pilot.counts().map(|(share, count)| share * count as f64).sum::<f64>() / BLOCK as f64;
        let slack = |work: f64| SLACK * work / budget.work;
        (mean_share + slack(block_work as f64 / BLOCK as f64) < slack(trial_work)).then_some(())?;
        let (blocks, work) = self.in_order(budget, block_work, start, block);
        Some((blocks.map(|blocks| held.high(&merged(&blocks), alpha)), work))
    }

    /// Tunes the splitting on pilots, and then runs independent replications until the budget is spent.
    fn replicate(
        &self,
        splitting: &dyn Replicate,
        model: &Model,
        purpose: Purpose,
        budget: &Budget,
    ) -> (Result<Vec<Replication>>, u64) {
        let run = |player: &mut Player, tuning: &Tuning, key: Key| {
            player.restart(key.0);
            let found = splitting.replicate(player, tuning, &giving_up(budget))?;
            Some((found, player.border.work + 1000))
        };
        let mut tuning = Tuning::smallest();
        let mut player = Player::new(model);
        let mut pilots_work = 0;
        for (number, share) in (0..).zip(PILOTS) {
            let key = self.key(purpose).child(u64::MAX - number);
            let Some((pilot, work)) = run(&mut player, &tuning, key) else { return (Ok(Vec::new()), pilots_work) };
            pilots_work += work;
            let is_last = budget.spent(pilots_work) > FOR_PILOTS;
            tuning.learn(&pilot, if is_last { 1.0 } else { share } * piece(budget, purpose));
            if is_last {
                break;
            }
        }
        let start = || Player::new(model);
        self.in_order(budget, pilots_work, start, |player, number| {
            run(player, &tuning, self.key(purpose).child(number))
        })
    }

    /// Does numbered pieces of work until the budget is spent. Returns their results up to the first piece that is
    /// missing, and the work counted for them plus `work_before`. Under an effort, both are the same on any number of
    /// threads.
    fn in_order<S, T: Send>(
        &self,
        budget: &Budget,
        work_before: u64,
        start: impl Fn() -> S + Sync,
        piece: impl Fn(&mut S, u64) -> Option<(T, u64)> + Sync,
    ) -> (Result<Vec<T>>, u64) {
        let next = AtomicU64::new(0);
        let all_work = AtomicU64::new(work_before);
        let gave_up = AtomicBool::new(false);
        let done = Mutex::new(BTreeMap::new());
        let started = on_threads(self.question.threads, || {
            let mut own = start();
            while budget.spent(all_work.load(Ordering::Relaxed)) < 1.0 && !gave_up.load(Ordering::Relaxed) {
                let number = next.fetch_add(1, Ordering::Relaxed);
                let Some((result, work)) = piece(&mut own, number) else {
                    return gave_up.store(true, Ordering::Relaxed);
                };
                all_work.fetch_add(work, Ordering::Relaxed);
                lock(&done).insert(number, (result, work));
            }
        });
        let mut done = lock(&done);
        let mut results = Vec::new();
        let mut counted = work_before;
        while (budget.clock.is_some() || (counted as f64) < budget.work)
            && let Some((result, work)) = done.remove(&(results.len() as u64))
        {
            results.push(result);
            counted += work;
        }
        (started.map(|()| results), counted)
    }
}

/// A block of the window engine takes about as long as six trials on the chain, and some time to count.
fn work_of_a_block(trial_work: f64) -> f64 {
    6.0 * trial_work + 5000.0
}

/// The work to aim at for one piece.
fn piece(budget: &Budget, purpose: Purpose) -> f64 {
    let pieces = if matches!(purpose, Purpose::Lateness) { PIECES_OF_LATENESS } else { PIECES };
    (budget.work / pieces).min(LARGEST_PIECE)
}

/// Makes a callback that is told the work of one piece so far. It answers true if that piece alone is well past the
/// budget, or if all work must stop.
fn giving_up<'a>(budget: &'a Budget) -> impl Fn(u64) -> bool + 'a {
    const BETWEEN_LOOKS: u64 = 100_000;
    let next_look = Cell::new(0);
    move |work| {
        if work < next_look.get() {
            return false;
        }
        next_look.set(work + BETWEEN_LOOKS);
        budget.spent(work) > 1.25
    }
}

fn merged(pieces: &[Shares]) -> Shares {
    let mut all = Shares::default();
    pieces.iter().for_each(|piece| all.merge(piece));
    all
}

fn low(values: &[f64], alpha: f64) -> f64 {
    betting::low(values.iter().map(|&value| (value, 1)), alpha)
}

/// Takes the better of each bound, and the estimate with the smaller error.
fn with_plain_trials(own: Sampled, events: u64, trials: u64, alpha: f64) -> Sampled {
    let counts = [(1.0, events), (0.0, trials - events)].into_iter().filter(|&(_, count)| count > 0);
    let plain = Mean::of_events(events, trials);
    Sampled {
        mean: if plain.relative_error() < own.mean.relative_error() { plain } else { own.mean },
        low: own.low.max(betting::low(counts.clone(), alpha)),
        high: own.high.min(betting::high(counts, alpha)),
    }
}
