//! Whole trials that find the states in which each station first has an informed neighbour.
//!
//! Each section gets trials of its own from the states in which the message enters it, the more the cheaper it is.
//! Half of them are steered into delays, and are weighed by the chance of their history under the mixture of both
//! halves. So a weak spot that needs a rare delay upstream is met, and no weight is more than doubled.

use std::rc::Rc;

use super::Player;
use super::steering::Delays;
use crate::rare::Model;
use crate::rare::state::State;

/// About the number of delays that a steered trial has in one section.
const DELAYS: f64 = 1.5;
/// The most times more trials that a cheap section gets than the dearest.
const MOST_COPIES: f64 = 100.0;

/// The parts that have come apart from a trial, and have yet to be played. `None` if there is none.
pub type Aside = Option<usize>;

/// All that was set aside in one replication.
#[derive(Default)]
pub struct Asides {
    /// The parts of a state, the one that is not aside, and what was aside before.
    entries: Vec<(Rc<[State]>, usize, Aside)>,
}

impl Asides {
    pub fn parts(&self, aside: Aside) -> impl Iterator<Item = &State> {
        let entries = std::iter::successors(aside, |&entry| self.entries[entry].2).map(|entry| &self.entries[entry]);
        entries.flat_map(|(parts, own, _)| parts[..*own].iter().chain(&parts[own + 1..]))
    }
}

/// A state in which a listener has its first informed neighbours.
pub struct Arrival<'a> {
    pub state: &'a Rc<State>,
    pub listener: usize,
    pub weight: f64,
    pub aside: Aside,
}

#[derive(Clone)]
struct Scout {
    state: Rc<State>,
    aside: Aside,
    section: usize,
    /// As one of the plain half.
    weight: f64,
    steers: bool,
    /// Of its history in this section.
    odds: f64,
}

pub struct Scouts {
    /// For each section, its trials for each one from the source.
    copies: Vec<f64>,
    /// For each section, the delays to expect in one of its phases.
    delays: Vec<f64>,
}

impl Scouts {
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

    /// Plays about twice so many `trials`, and reports each arrival. `None` if it gave up.
    pub fn explore(
        &self,
        player: &mut Player,
        trials: f64,
        gives_up: &dyn Fn(u64) -> bool,
        mut report: impl FnMut(&Player, Arrival),
    ) -> Option<Asides> {
        let mut asides = Asides::default();
        let state = Rc::new(player.model.start());
        let mut scouts = vec![Scout { state, aside: None, section: 0, weight: 1.0, steers: false, odds: 1.0 }];
        let mut has_waited = Vec::new();
        while let Some(scout) = scouts.pop() {
            if gives_up(player.border.work) {
                return None;
            }
            if scout.state.is_over(player.model.schedule) {
                continue;
            }
            player.border.load(&scout.state);
            if self.divide(player, &scout, &mut asides, &mut scouts) || self.enter(player, &scout, trials, &mut scouts)
            {
                continue;
            }
            let Scout { ref state, aside, weight, odds, .. } = scout;
            has_waited.clear();
            for listener in 0..state.listeners.len() {
                let senders = player.border.senders_of(listener);
                has_waited.push(senders.iter().any(|&sender| state.senders[sender as usize].age > 0));
                if !has_waited[listener] {
                    report(player, Arrival { state, listener, weight: weight / (1.0 + odds), aside });
                }
            }
            let delays =
                Delays { is_close: &has_waited, expected: [self.delays[scout.section], 0.5], steers: scout.steers };
            let mut next = State::default();
            let played = player.play(state, None, Some(delays), &mut next);
            player.border.work += 200 + 15 * state.listeners.len() as u64;
            scouts.push(Scout { state: Rc::new(next), odds: odds * played.odds, ..scout });
        }
        Some(asides)
    }

    /// Follows the parts of a state apart if it spans several sections. Returns whether it has.
    fn divide(&self, player: &mut Player, scout: &Scout, asides: &mut Asides, scouts: &mut Vec<Scout>) -> bool {
        let sections = &player.model.sections;
        let listeners = &scout.state.listeners;
        if listeners.iter().all(|&listener| sections.of(listener) == sections.of(listeners[0])) {
            return false;
        }
        let parts: Rc<[State]> = player.border.parts_by_sections(&scout.state).into();
        for (own, part) in parts.iter().enumerate() {
            let aside = Some(asides.entries.len());
            asides.entries.push((parts.clone(), own, scout.aside));
            scouts.push(Scout { state: Rc::new(part.clone()), aside, ..*scout });
        }
        !parts.is_empty()
    }

    /// Starts the trials of a section if the state has left its last one behind. Returns whether it has.
    fn enter(&self, player: &mut Player, scout: &Scout, trials: f64, scouts: &mut Vec<Scout>) -> bool {
        let sections = scout.state.listeners.iter().map(|&listener| player.model.sections.of(listener));
        let section = sections.min().unwrap_or(scout.section);
        if section != scout.section && !scout.steers {
            let wanted = trials * self.copies[section];
            // The allowance keeps a whole number whole.
            let copies = (scout.weight * wanted * (1.0 + 1e-14) + player.dice.unit()) as usize;
            for steers in [false, true] {
                let copy = Scout { section, weight: 1.0 / wanted, steers, odds: 1.0, ..scout.clone() };
                scouts.extend(std::iter::repeat_n(copy, copies));
            }
        }
        section != scout.section
    }
}
