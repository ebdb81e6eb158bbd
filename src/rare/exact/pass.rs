//! One pass of the solver over the states of a trial, down to a threshold.
//!
//! The pass starts with probability 1 in the first state, and hands each state's probability on to the states that
//! follow it. Probability that reaches a failed state, or a late one if a tail is asked for, is *found*. What is *at
//! stake* in any other state is its probability times a bound on its chance of still ending that way. A state with no
//! more than the threshold at stake is left out, and that amount goes into the upper bound. Parts of a state that
//! cannot affect each other are solved apart.
//!
//! For example, let the source inform two stations that are the only senders of one listener. Let a phase be one `bins`
//! window of four rounds, with `repeats` = 3. The listener still waits with probability 1, 1/4, 1/16 and 1/64 when its
//! senders have the ages 0, 1, 2 and 3. The last of these states has failed, so a pass with a low threshold finds 1/64
//! and leaves nothing out. With a threshold above 1/64, the listener's ceiling, even the first state is left out, and
//! the bracket is 0 to 1/64.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Table;
use super::phase::{ListenerBits, Outcome, Phases, Refusal};
use crate::rare::state::{Border, State};
use crate::rare::{Budget, Model, Stops};

/// The work allowed for the phase of a state that has just the threshold at stake. The allowance grows in proportion to
/// what is at stake.
const WORTH: f64 = 2e4;
/// An outcome of a phase is left out only below this share of the threshold, because several outcomes may add up in one
/// state.
const OUTCOME_THRESHOLD: f64 = 0.05;

/// The part of the event's probability that a pass found, and bounds on the parts that it did not.
#[derive(Default)]
pub struct Pass {
    pub found: f64,
    /// The most that the states left out could add. A lower threshold, or more budget, would take them in.
    pub left_out: f64,
    /// The most that could be added by the states whose phase is too wide to work out.
    pub too_wide: f64,
    pub stops: Stops,
}

/// The states that are still to be visited, with their probabilities. A state leads only to ones with fewer
/// uninformed stations, or as many and less left of the schedules, so each is visited once, with all its probability.
type Agenda = BTreeMap<(u32, u64), Table<State, f64>>;

pub struct Solver<'a> {
    model: &'a Model<'a>,
    time: Option<u64>,
    budget: &'a Budget<'a>,
    border: Border<'a>,
    phases: Phases<'a>,
    /// The parts of states that have been solved on their own, each with the threshold and the result of that pass.
    solved: Table<State, (f64, Rc<Pass>)>,
    pub ceiling_of_all: f64,
    highest_ceiling: f64,
    free_bytes: f64,
    /// The share of the budget at which the pass in hand is cut short.
    limit: f64,
    pub is_cut_short: bool,
    pub is_short_of_memory: bool,
}

impl<'a> Solver<'a> {
    pub fn new(model: &'a Model<'a>, time: Option<u64>, budget: &'a Budget<'a>, memory: f64) -> Self {
        let ceilings = model.waiting_stations().map(|station| model.ceiling(station).never);
        Self {
            model,
            time,
            budget,
            border: Border::new(model),
            phases: Phases::new(model),
            solved: Table::default(),
            ceiling_of_all: if time.is_some() { 1.0 } else { model.failure_ceiling() },
            highest_ceiling: ceilings.fold(0.0, f64::max),
            free_bytes: memory,
            limit: 1.0,
            is_cut_short: false,
            is_short_of_memory: false,
        }
    }

    pub fn work(&self) -> u64 {
        self.border.work + self.phases.work
    }

    /// Runs a pass from the trial's first state. The pass is cut short once the share `limit` of the budget is spent,
    /// or the whole budget, or the memory.
    pub fn whole_pass(&mut self, threshold: f64, limit: f64) -> Pass {
        self.limit = limit.min(1.0);
        self.is_cut_short = false;
        self.pass(self.model.start(), threshold)
    }

    fn pass(&mut self, start: State, threshold: f64) -> Pass {
        let mut pass = Pass::default();
        let mut agenda = Agenda::new();
        self.enter(&mut agenda, &start, 1.0);
        while let Some((_, states)) = agenda.pop_last() {
            for (state, mass) in states {
                self.free_bytes += state.bytes() as f64;
                self.visit(&state, mass, threshold, &mut agenda, &mut pass);
            }
        }
        pass
    }

    fn enter(&mut self, agenda: &mut Agenda, state: &State, mass: f64) {
        if state.listeners.is_empty() {
            return;
        }
        let phases_left = state.senders.iter().map(|sender| u64::from(sender.phases_left(self.model.schedule))).sum();
        let states = agenda.entry((state.uninformed, phases_left)).or_default();
        self.border.work += 100 + 12 * state.senders.len() as u64;
        if let Some(sum) = states.get_mut(state) {
            *sum += mass;
        } else {
            self.border.work += 300;
            self.free_bytes -= state.bytes() as f64;
            states.insert(state.clone(), mass);
        }
    }

    fn visit(&mut self, state: &State, mass: f64, threshold: f64, agenda: &mut Agenda, pass: &mut Pass) {
        let schedule = self.model.schedule;
        let rounds_left = self.time.map_or(u64::MAX, |time| time - state.phase * schedule.phase_rounds());
        let ends_now = rounds_left < schedule.phase_rounds();
        let needs_longer = rounds_left == 0 || state.uninformed as usize > state.listeners.len();
        if state.is_over(schedule) || (ends_now && needs_longer) {
            pass.found += mass;
            pass.stops.add_evenly(&state.listeners, mass);
            return;
        }
        self.border.load(state);
        let at_stake = mass * self.ceiling_after(state, 0, |_| true);
        let spent = self.budget.spent(self.work());
        let is_full = self.phases.bytes as f64 > self.free_bytes;
        self.is_short_of_memory |= is_full;
        self.is_cut_short |= spent >= self.limit || is_full;
        if at_stake <= threshold || self.is_cut_short {
            pass.left_out += at_stake;
            return;
        }
        let mut parts = self.border.parts(state);
        if let Some(largest) = parts.pop() {
            let mut mass = mass;
            for part in parts {
                mass = self.solve_apart(part, mass, threshold, pass);
            }
            return self.enter(agenda, &largest, mass);
        }
        let allowed = (WORTH * at_stake / threshold).min((1.0 - spent) * self.budget.work);
        let worked_out = ListenerBits::new(state, &self.border, self.model).and_then(|listener_bits| {
            Ok((self.phases.outcomes(state, &listener_bits, rounds_left, allowed)?, listener_bits.bits))
        });
        match worked_out {
            Err(Refusal::TooDear) => pass.left_out += at_stake,
            Err(Refusal::TooWide) => pass.too_wide += at_stake,
            Ok((outcomes, bits)) if ends_now => {
                let misses_one = |outcome: &Outcome| bits.iter().any(|bit| outcome.heard & bit == 0);
                pass.found +=
                    mass * outcomes.iter().filter(|(outcome, _)| misses_one(outcome)).map(|(_, p)| p).sum::<f64>();
            }
            Ok((outcomes, bits)) => {
                let outcomes = outcomes.iter().map(|(outcome, chance)| (outcome, mass * chance));
                pass.left_out += self.follow(state, &bits, outcomes, threshold * OUTCOME_THRESHOLD, agenda);
            }
        }
    }

    /// Enters the states that the outcomes lead to, and returns the most that those below the threshold could add.
    fn follow<'o>(
        &mut self,
        state: &State,
        bits: &[u64],
        outcomes: impl Iterator<Item = (&'o Outcome, f64)>,
        threshold: f64,
        agenda: &mut Agenda,
    ) -> f64 {
        let mut left_out = 0.0;
        let mut heard = vec![false; bits.len()];
        let mut used = vec![0; state.senders.len()];
        let mut next = State::default();
        for (outcome, mass) in outcomes {
            self.border.work += 8 * bits.len() as u64;
            let at_stake = mass * self.ceiling_after(state, 1, |listener| outcome.heard & bits[listener] == 0);
            if at_stake <= threshold {
                left_out += at_stake;
                continue;
            }
            heard.iter_mut().zip(bits).for_each(|(heard, bit)| *heard = outcome.heard & bit != 0);
            used.fill(0);
            outcome.used.iter().for_each(|&(sender, window)| used[sender as usize] |= 1 << window);
            self.border.advance(state, &heard, &used, &mut next);
            next.senders.sort_unstable();
            next.listeners.sort_unstable();
            if self.time.is_none() {
                next.phase = next.index(self.model.schedule).into();
            }
            self.enter(agenda, &next, mass);
        }
        left_out
    }

    /// A bound on the event's chance from `phases` phases after the loaded state. `waits` says which listeners are
    /// still uninformed by then.
    fn ceiling_after(&self, state: &State, phases: u32, waits: impl Fn(usize) -> bool) -> f64 {
        if self.time.is_some() {
            return 1.0;
        }
        let behind = f64::from(state.uninformed) - state.listeners.len() as f64;
        let mut ceiling = (behind * self.highest_ceiling).min(self.ceiling_of_all);
        for (listener, &station) in state.listeners.iter().enumerate().filter(|&(listener, _)| waits(listener)) {
            let senders = self.border.senders_of(listener).iter().map(|&sender| state.senders[sender as usize]);
            let strong = senders.filter(|sender| self.model.is_strong(sender.station, station));
            let own = self.model.ceiling(station);
            let phases_left = strong.map(|sender| sender.phases_left(self.model.schedule)).max();
            ceiling += phases_left.map_or(own.never, |left| own.with_phases_left(left.saturating_sub(phases)));
        }
        ceiling.min(1.0)
    }

    /// Solves one part of a state on its own, and adds the result to `pass`. Returns the portion of `mass` for which
    /// this part surely does not cause the event.
    fn solve_apart(&mut self, part: State, mass: f64, threshold: f64, pass: &mut Pass) -> f64 {
        // A margin, so that a slightly likelier state need not solve it again.
        const MARGIN: f64 = 0.1;
        if mass == 0.0 {
            return 0.0;
        }
        let own_threshold = threshold / mass;
        let known = self.solved.get(&part).filter(|(used, own)| *used <= own_threshold || own.left_out == 0.0);
        let own = match known {
            Some((_, own)) => own.clone(),
            None => {
                let own = Rc::new(self.pass(part.clone(), MARGIN * own_threshold));
                let bytes = 2 * part.bytes() + 48 * own.stops.len();
                if !self.is_cut_short && self.solved.insert(part, (MARGIN * own_threshold, own.clone())).is_none() {
                    self.free_bytes -= bytes as f64;
                }
                own
            }
        };
        self.border.work += 150 + 40 * own.stops.len() as u64;
        pass.found += mass * own.found;
        pass.left_out += mass * own.left_out;
        pass.too_wide += mass * own.too_wide;
        pass.stops.add(&own.stops, mass);
        mass * (1.0 - own.found - own.left_out - own.too_wide).max(0.0)
    }
}
