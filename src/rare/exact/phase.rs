//! Lists everything that one phase can do to a state, with the exact chances.
//!
//! An *outcome* says which listeners heard, and which once-an-epoch windows the senders used. The windows are played in
//! order, each for the listeners that have not heard yet. In a window those listeners fall into clusters that share no
//! due sender. Clusters are independent, so their laws, which come from `cluster.rs`, are multiplied. Whole phases and
//! clusters are both cached by their shape, because the same shapes recur in many states.
//!
//! For example, let listeners x and y both have the senders a and b, and let listener z have only the sender c. On a
//! perfect channel x and y always hear together, so they share one bit. In a `bins` window of four rounds z is sure to
//! hear, and x and y hear unless a and b pick the same round. The outcomes are "all hear" with chance 3/4 and "only z
//! hears" with chance 1/4. A second such window in the phase changes only the latter outcome, and after equal outcomes
//! are merged the chances are 15/16 and 1/16.

use std::rc::Rc;

use super::Table;
use super::cluster::{self, Heard, Kind};
use crate::protocol::{Schedule, Turnout};
use crate::rare::Model;
use crate::rare::lossy::{Lossy, Reception};
use crate::rare::state::{Border, State};

/// The most outcomes of one phase.
const MOST_OUTCOMES: f64 = 2e6;

/// Why a phase was not worked out.
#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    /// The phase takes more work than was allowed for it.
    TooDear,
    /// The phase has too many senders, listeners or outcomes to be worked out with any budget.
    TooWide,
}

/// Gives the listeners of a state their bits in a 64-bit set. On a perfect channel, listeners with the same active
/// senders always hear together, and share a bit.
pub struct ListenerBits {
    /// For each listener, its bit; 0 if it has no active sender.
    pub bits: Vec<u64>,
    /// For each sender, the bits of its listeners; 0 if it is not active.
    reach: Vec<u64>,
    /// On a lossy channel, for each sender its arcs, each with the bit of its listener. No two listeners share a bit.
    arcs: Vec<Vec<(u64, Reception)>>,
}

impl ListenerBits {
    pub fn new(state: &State, border: &Border, model: &Model) -> Result<Self, Refusal> {
        let schedule = model.schedule;
        let is_active = |sender: &&u32| state.senders[**sender as usize].phases_left(schedule) > 0;
        let active = |listener: usize| border.senders_of(listener).iter().filter(is_active);
        let mut listener_bits = Self { bits: Vec::new(), reach: vec![0; state.senders.len()], arcs: Vec::new() };
        if let Some(lossy) = &model.lossy {
            listener_bits.arcs.resize(state.senders.len(), Vec::new());
            for (listener, &station) in state.listeners.iter().enumerate() {
                let arc = |&sender: &u32| {
                    Some((sender as usize, lossy.arc(state.senders[sender as usize].station, station)?))
                };
                listener_bits.add_alone(active(listener).filter_map(arc).collect())?;
            }
            return Ok(listener_bits);
        }
        let mut firsts: Vec<usize> = Vec::new();
        for listener in 0..state.listeners.len() {
            if active(listener).next().is_none() {
                listener_bits.bits.push(0);
                continue;
            }
            let alike = firsts.iter().position(|&first| active(first).eq(active(listener)));
            let bit = 1u64.checked_shl(alike.unwrap_or(firsts.len()) as u32).ok_or(Refusal::TooWide)?;
            firsts.extend(alike.is_none().then_some(listener));
            listener_bits.bits.push(bit);
            active(listener).for_each(|&sender| listener_bits.reach[sender as usize] |= bit);
        }
        Ok(listener_bits)
    }

    /// Adds a listener that shares its bit with no other, given its active senders and their arcs.
    fn add_alone(&mut self, arcs: Vec<(usize, Reception)>) -> Result<(), Refusal> {
        let taken = self.bits.iter().filter(|&&bit| bit != 0).count() as u32;
        let bit = if arcs.is_empty() { 0 } else { 1u64.checked_shl(taken).ok_or(Refusal::TooWide)? };
        self.bits.push(bit);
        for (sender, arc) in arcs {
            self.reach[sender] |= bit;
            self.arcs[sender].push((bit, arc));
        }
        Ok(())
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Outcome {
    /// The bits of the listeners that heard.
    pub heard: u64,
    /// Pairs of a sender and a once-an-epoch window that it used. Senders whose listeners have all heard are left out.
    pub used: Vec<(u32, u32)>,
}

/// The possible outcomes of a phase, each with its chance.
pub type PhaseOutcomes = Rc<[(Outcome, f64)]>;

/// What a cluster's law depends on: the window, the rounds that count, the kinds of senders, and on a lossy channel the
/// bits of their arcs.
type LawKey = (usize, u64, Vec<Kind>, Vec<u64>);

/// Works phases out, and remembers the phases and the clusters that it has met.
pub struct Phases<'a> {
    schedule: &'a Schedule,
    lossy: Option<&'a Lossy<'a>>,
    /// The phases already worked out, keyed by a list of numbers that holds everything their outcomes depend on.
    known: Table<Vec<u64>, Result<PhaseOutcomes, Refusal>>,
    key: Vec<u64>,
    laws: Table<LawKey, Rc<Heard>>,
    pub bytes: usize,
    pub work: u64,
    /// The value of `work` at which the phase being worked out is given up.
    limit: f64,
}

impl<'a> Phases<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            schedule: model.schedule,
            lossy: model.lossy.as_deref(),
            known: Table::default(),
            key: Vec::new(),
            laws: Table::default(),
            bytes: 0,
            work: 0,
            limit: 0.0,
        }
    }

    /// The outcomes of the first `rounds` of a state's phase, if they take at most the work `allowed`.
    pub fn outcomes(
        &mut self,
        state: &State,
        listener_bits: &ListenerBits,
        rounds: u64,
        allowed: f64,
    ) -> Result<PhaseOutcomes, Refusal> {
        let index = state.index(self.schedule);
        self.key.clear();
        self.key.extend([index.into(), rounds.min(self.schedule.phase_rounds())]);
        for (sender, &reach) in state.senders.iter().zip(&listener_bits.reach) {
            // A sender's age matters only for whether this is its first phase, and for how many indices of the epoch it
            // has been through.
            self.key.extend([reach, sender.age.min(index.max(1)).into(), sender.used]);
        }
        self.key.extend(listener_bits.arcs.iter().flatten().flat_map(|&(_, arc)| numbers(arc)));
        self.work += 100 + 10 * self.key.len() as u64;
        if let Some(known) = self.known.get(&self.key) {
            return known.clone();
        }
        self.limit = self.work as f64 + allowed;
        let outcomes = self.work_out(state, listener_bits, rounds).map(PhaseOutcomes::from);
        if !matches!(outcomes, Err(Refusal::TooDear)) {
            let each = |(outcome, _): &(Outcome, f64)| 40 + 12 * outcome.used.len();
            let listed: usize = outcomes.iter().flat_map(|outcomes| outcomes.iter()).map(each).sum();
            self.bytes += 120 + size_of_val(&self.key[..]) + listed;
            self.known.insert(self.key.clone(), outcomes.clone());
        }
        outcomes
    }

    fn work_out(
        &mut self,
        state: &State,
        listener_bits: &ListenerBits,
        mut rounds: u64,
    ) -> Result<Vec<(Outcome, f64)>, Refusal> {
        let mut outcomes = vec![(Outcome::default(), 1.0)];
        for (number, window) in self.schedule.windows.iter().enumerate() {
            let counted = rounds.min(window.rounds());
            if counted == 0 {
                break;
            }
            rounds -= counted;
            let mut after = Vec::new();
            for (outcome, chance) in &outcomes {
                self.play_window(state, listener_bits, (number, counted), (outcome, *chance), &mut after)?;
            }
            if outcomes.len() > 1 || window.turnout == Turnout::OnceAnEpoch {
                self.charge(60.0 * after.len() as f64)?;
                let mut merged: Table<Outcome, f64> = Table::default();
                after.into_iter().for_each(|(outcome, chance)| *merged.entry(outcome).or_default() += chance);
                after = merged.into_iter().collect();
            }
            outcomes = after;
        }
        Ok(outcomes)
    }

    fn charge(&mut self, work: f64) -> Result<(), Refusal> {
        if work.is_infinite() {
            return Err(Refusal::TooWide);
        }
        if self.work as f64 + work > self.limit {
            return Err(Refusal::TooDear);
        }
        self.work += work as u64;
        Ok(())
    }

    /// Adds to `after` what a window can make of one outcome, for every choice of the senders that are due by a draw.
    fn play_window(
        &mut self,
        state: &State,
        listener_bits: &ListenerBits,
        (window, rounds): (usize, u64),
        (before, chance_before): (&Outcome, f64),
        after: &mut Vec<(Outcome, f64)>,
    ) -> Result<(), Refusal> {
        let reach = |sender: u32, heard: u64| listener_bits.reach[sender as usize] & !heard;
        let index = state.index(self.schedule);
        let mut surely_due = Vec::new();
        let mut drawing = Vec::new();
        for (position, sender) in (0..).zip(&state.senders).filter(|&(position, _)| reach(position, before.heard) != 0)
        {
            match sender.chance_of_being_due(self.schedule, window, index) {
                0.0 => {}
                1.0 => surely_due.push(position),
                chance => drawing.push((position, chance)),
            }
        }
        let choices = libm::exp2(drawing.len() as f64);
        self.charge(if choices > MOST_OUTCOMES { f64::INFINITY } else { 300.0 * choices })?;
        for choice in 0..choices as u64 {
            let mut due = surely_due.clone();
            let mut used = before.used.clone();
            let mut chance = chance_before;
            for (bit, &(sender, chance_of_due)) in drawing.iter().enumerate() {
                let is_due = choice >> bit & 1 == 1;
                chance *= if is_due { chance_of_due } else { 1.0 - chance_of_due };
                due.extend(is_due.then_some(sender));
                used.extend(is_due.then_some((sender, window as u32)));
            }
            for (heard, chance_of_heard) in self.law((window, rounds), listener_bits, &due, before.heard)? {
                let heard = heard | before.heard;
                let used = used.iter().copied().filter(|&(sender, _)| reach(sender, heard) != 0).collect();
                after.push((Outcome { heard, used }, chance * chance_of_heard));
            }
            if after.len() as f64 > MOST_OUTCOMES {
                return Err(Refusal::TooWide);
            }
        }
        Ok(())
    }

    /// The law of who hears the `due` senders in one window, among the listeners that have not `heard` yet. Clusters
    /// that share no sender are independent, so their laws are multiplied.
    fn law(
        &mut self,
        (window, rounds): (usize, u64),
        listener_bits: &ListenerBits,
        due: &[u32],
        heard: u64,
    ) -> Result<Heard, Refusal> {
        let mut senders: Vec<u64> = due.iter().map(|&sender| listener_bits.reach[sender as usize] & !heard).collect();
        let listed = &self.schedule.windows[window];
        let is_sure = listed.is_sure() && rounds == listed.rounds() && !matches!(listed.turnout, Turnout::Chance(_));
        let (once, twice) = senders.iter().fold((0, 0), |(once, twice), reach| (once | reach, twice | (once & reach)));
        let surely_heard = if is_sure && self.lossy.is_none() { once & !twice } else { 0 };
        senders.iter_mut().for_each(|reach| *reach &= !surely_heard);
        let mut law = vec![(surely_heard, 1.0)];
        let mut left = once & !surely_heard;
        while left != 0 {
            let mut cluster = 1 << left.trailing_zeros();
            while let Some(reach) = senders.iter().find(|&reach| reach & cluster != 0 && reach & !cluster != 0) {
                cluster |= reach;
            }
            left &= !cluster;
            let own: Vec<u64> = senders.iter().copied().filter(|reach| reach & cluster != 0).collect();
            let of_cluster = match self.lossy {
                None => self.law_of_cluster(window, rounds, &own, cluster)?,
                Some(_) => {
                    let arcs = due.iter().map(|&sender| &listener_bits.arcs[sender as usize][..]);
                    self.law_of_lossy_cluster(window, rounds, arcs, cluster)?
                }
            };
            let outcomes = (law.len() * of_cluster.len()) as f64;
            self.charge(if outcomes > MOST_OUTCOMES { f64::INFINITY } else { 500.0 + 30.0 * outcomes })?;
            let joined =
                |&(heard, chance): &(u64, f64)| of_cluster.iter().map(move |(more, p)| (heard | more, chance * p));
            law = law.iter().flat_map(joined).collect();
        }
        Ok(law)
    }

    /// The law of one cluster on a perfect channel. The listeners are renumbered first, so that clusters of the same
    /// shape share a cached law.
    fn law_of_cluster(
        &mut self,
        window: usize,
        rounds: u64,
        senders: &[u64],
        listeners: u64,
    ) -> Result<Heard, Refusal> {
        let mut classes: Vec<u64> = Vec::new();
        let mut left = listeners;
        while left != 0 {
            let first = 1 << left.trailing_zeros();
            let alike =
                senders.iter().fold(left, |alike, reach| alike & if reach & first == 0 { !reach } else { *reach });
            classes.push(alike);
            left &= !alike;
        }
        let renumber = |reach: &u64| (0..).zip(&classes).map(|(bit, class)| u64::from(reach & class != 0) << bit).sum();
        let mut renumbered: Vec<u64> = senders.iter().map(renumber).collect();
        renumbered.sort_unstable();
        let kinds = renumbered.chunk_by(u64::eq).map(|run| Kind { listeners: run[0], count: run.len() as u32 });
        self.known_law(window, rounds, kinds.collect(), &[], &classes)
    }

    /// The law of one cluster on a lossy channel. Here senders are of one kind only if their arcs to the `listeners`
    /// are equal too.
    fn law_of_lossy_cluster<'s>(
        &mut self,
        window: usize,
        rounds: u64,
        senders: impl Iterator<Item = &'s [(u64, Reception)]>,
        listeners: u64,
    ) -> Result<Heard, Refusal> {
        let classes: Vec<u64> = (0..64).map(|bit| 1 << bit).filter(|bit| listeners & bit != 0).collect();
        let in_order = |arcs: &[(u64, Reception)]| -> Vec<Option<Reception>> {
            classes.iter().map(|class| arcs.iter().find(|(bit, _)| bit == class).map(|&(_, arc)| arc)).collect()
        };
        let mut all: Vec<Vec<Option<Reception>>> =
            senders.map(in_order).filter(|arcs| arcs.iter().any(Option::is_some)).collect();
        all.sort_by_cached_key(|arcs| arcs.iter().map(|arc| arc.map(numbers)).collect::<Vec<_>>());
        let runs = || all.chunk_by(Vec::eq);
        let reach =
            |arcs: &[Option<Reception>]| (0..).zip(arcs).map(|(bit, arc)| u64::from(arc.is_some()) << bit).sum();
        let kinds = runs().map(|run| Kind { listeners: reach(&run[0]), count: run.len() as u32 }).collect();
        let arcs: Vec<&[Option<Reception>]> = runs().map(|run| &run[0][..]).collect();
        self.known_law(window, rounds, kinds, &arcs, &classes)
    }

    /// Looks a cluster's law up in the cache, or works it out, and translates it back to the state's listener bits.
    /// `classes` has the bits that each of the cluster's listeners stands for, and `arcs` has each kind's arcs to those
    /// listeners.
    fn known_law(
        &mut self,
        window: usize,
        rounds: u64,
        kinds: Vec<Kind>,
        arcs: &[&[Option<Reception>]],
        classes: &[u64],
    ) -> Result<Heard, Refusal> {
        let key = (
            window,
            rounds,
            kinds,
            arcs.iter().copied().flatten().flatten().flat_map(|&arc| numbers(arc)).collect::<Vec<_>>(),
        );
        let law = match self.laws.get(&key) {
            Some(law) => law.clone(),
            None => {
                let listed = &self.schedule.windows[window];
                self.charge(cluster::cost(listed, &key.2, classes.len(), self.lossy.is_some()))?;
                let law =
                    Rc::new(cluster::law(listed, rounds, &key.2, classes.len(), self.lossy.map(|lossy| (lossy, arcs))));
                self.bytes += 184 + size_of_val(&law[..]) + size_of_val(&key.2[..]) + size_of_val(&key.3[..]);
                self.laws.insert(key, law.clone());
                law
            }
        };
        let restore = |set: u64| (0..).zip(classes).map(|(bit, class)| (set >> bit & 1) * class).sum();
        Ok(law.iter().map(|&(set, chance)| (restore(set), chance)).collect())
    }
}

fn numbers(arc: Reception) -> [u64; 3] {
    [arc.intact, arc.lost, arc.strength].map(f64::to_bits)
}
