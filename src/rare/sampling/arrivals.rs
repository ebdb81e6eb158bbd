//! Whole trials that find the *arrivals*: the states in which each station first has an informed neighbour.
//!
//! Each section gets trials of its own, which start from the states in which the message enters it. A cheaper section
//! gets more trials. Half of them are steered into delays, and every trial is weighted by the chance of its history
//! under the mixture of both halves. So a weak spot that needs a rare delay upstream is met, and no weight is more than
//! doubled.

use std::rc::Rc;

use super::Player;
use super::delays::Delays;
use crate::rare::Model;
use crate::rare::state::State;

/// About the number of delays that a steered trial has in one section.
const DELAYS: f64 = 1.5;
/// The most trials that a cheap section gets for each trial from the source.
const MOST_COPIES: f64 = 100.0;

/// The parts that have split off from a trial and have yet to be played, as an index into `PendingParts`. `None` if
/// there are no such parts.
pub type Pending = Option<usize>;

/// All the parts of states that were set aside in one replication.
#[derive(Default)]
pub struct PendingParts {
    /// Each entry has the parts of a state, the index of the part that the trial follows, and what was set aside
    /// before.
    entries: Vec<(Rc<[State]>, usize, Pending)>,
}

impl PendingParts {
    pub fn parts(&self, pending: Pending) -> impl Iterator<Item = &State> {
        let entries = std::iter::successors(pending, |&entry| self.entries[entry].2).map(|entry| &self.entries[entry]);
        entries.flat_map(|(parts, own, _)| parts[..*own].iter().chain(&parts[own + 1..]))
    }
}

/// A state in which a listener has its first informed neighbours.
pub struct Arrival<'a> {
    pub state: &'a Rc<State>,
    pub listener: usize,
    pub weight: f64,
    pub pending: Pending,
}

#[derive(Clone)]
struct WholeTrial {
    state: Rc<State>,
    pending: Pending,
    section: usize,
    /// The weight that this trial would have if only the unsteered half were played.
    weight: f64,
    steers: bool,
    /// How many times likelier steering makes this trial's history in the current section.
    odds: f64,
}

pub struct ArrivalSearch {
    /// For each section, the number of trials that it gets for each trial from the source.
    copies: Vec<f64>,
    /// For each section, the delays to expect in one of its phases.
    delays: Vec<f64>,
}

impl ArrivalSearch {
    pub fn new(model: &Model) -> Self {
        let sections = &model.sections;
        let mut costs = vec![0.0; sections.count()];
        let mut depths = vec![1; sections.count()];
        let mut at_risk = vec![false; sections.count()];
        for station in model.waiting_stations() {
            let section = sections.of(station);
            let depth = model.depths[station as usize] - model.depths[sections.head(section) as usize];
            costs[section] += 8.0 + model.graph.neighbours(station).len() as f64;
            depths[section] = depths[section].max(depth);
            at_risk[section] |= model.most_senders[station as usize] > 1;
        }
        let even_share = costs.iter().sum::<f64>() / at_risk.iter().filter(|&&at_risk| at_risk).count().max(1) as f64;
        let copies = |(cost, at_risk): (&f64, &bool)| if *at_risk { even_share / cost } else { 1.0 };
        Self {
            copies: costs.iter().zip(&at_risk).map(|own| copies(own).floor().clamp(1.0, MOST_COPIES)).collect(),
            delays: depths.iter().map(|&depth| DELAYS / f64::from(depth)).collect(),
        }
    }

    /// Plays about `trials` plain trials and as many steered ones, more in cheap sections, and reports each arrival.
    /// `None` if `gives_up` ended the work.
    pub fn explore(
        &self,
        player: &mut Player,
        trials: f64,
        gives_up: &dyn Fn(u64) -> bool,
        mut report: impl FnMut(&Player, Arrival),
    ) -> Option<PendingParts> {
        let mut pending_parts = PendingParts::default();
        let state = Rc::new(player.model.start());
        let mut whole_trials =
            vec![WholeTrial { state, pending: None, section: 0, weight: 1.0, steers: false, odds: 1.0 }];
        let mut has_waited = Vec::new();
        while let Some(trial) = whole_trials.pop() {
            if gives_up(player.border.work) {
                return None;
            }
            if trial.state.is_over(player.model.schedule) {
                continue;
            }
            player.border.load(&trial.state);
            if self.divide(player, &trial, &mut pending_parts, &mut whole_trials)
                || self.enter(player, &trial, trials, &mut whole_trials)
            {
                continue;
            }
            let WholeTrial { ref state, pending, weight, odds, .. } = trial;
            has_waited.clear();
            for listener in 0..state.listeners.len() {
                let senders = player.border.senders_of(listener);
                has_waited.push(senders.iter().any(|&sender| state.senders[sender as usize].age > 0));
                if !has_waited[listener] {
                    report(player, Arrival { state, listener, weight: weight / (1.0 + odds), pending });
                }
            }
            let delays =
                Delays { is_close: &has_waited, expected: [self.delays[trial.section], 0.5], steers: trial.steers };
            let mut next = State::default();
            let played = player.play(state, None, Some(delays), &mut next);
            player.border.work += 200 + 15 * state.listeners.len() as u64;
            whole_trials.push(WholeTrial { state: Rc::new(next), odds: odds * played.odds, ..trial });
        }
        Some(pending_parts)
    }

    /// If a state spans several sections, tries to split it and queues a trial for each part. Returns whether the state
    /// was split.
    fn divide(
        &self,
        player: &mut Player,
        trial: &WholeTrial,
        pending_parts: &mut PendingParts,
        whole_trials: &mut Vec<WholeTrial>,
    ) -> bool {
        let sections = &player.model.sections;
        let listeners = &trial.state.listeners;
        if listeners.iter().all(|&listener| sections.of(listener) == sections.of(listeners[0])) {
            return false;
        }
        let parts: Rc<[State]> = player.border.parts_by_sections(&trial.state).into();
        for (own, part) in parts.iter().enumerate() {
            let pending = Some(pending_parts.entries.len());
            pending_parts.entries.push((parts.clone(), own, trial.pending));
            whole_trials.push(WholeTrial { state: Rc::new(part.clone()), pending, ..*trial });
        }
        !parts.is_empty()
    }

    /// If the state has left the trial's section behind, starts the next section's trials from it, unless the trial is
    /// a steered one. Returns whether the section was left.
    fn enter(&self, player: &mut Player, trial: &WholeTrial, trials: f64, whole_trials: &mut Vec<WholeTrial>) -> bool {
        let sections = trial.state.listeners.iter().map(|&listener| player.model.sections.of(listener));
        let section = sections.min().unwrap_or(trial.section);
        if section != trial.section && !trial.steers {
            let wanted = trials * self.copies[section];
            // The factor just above 1 keeps rounding from pushing a whole number of copies below itself.
            let copies = (trial.weight * wanted * (1.0 + 1e-14) + player.dice.unit()) as usize;
            for steers in [false, true] {
                let copy = WholeTrial { section, weight: 1.0 / wanted, steers, odds: 1.0, ..trial.clone() };
                whole_trials.extend(std::iter::repeat_n(copy, copies));
            }
        }
        section != trial.section
    }
}
