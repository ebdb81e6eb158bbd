//! Counts the figures of a block's trials, in planes that grow as the numbers do.

use super::Machine;
use super::part::{Part, parts};
use super::storage::{Plane, Register, Storage, TILE, Width};
use crate::bits::{BLOCK, Word, bits_below, planes};
use crate::engine::{Block, Outcomes, ProgramTrial, StationSums};
use crate::program::Goal;
use crate::stats::Figure;

/// One number for each trial, as planes.
type PerTrial<W> = Vec<W>;

pub struct Figures<W> {
    pub count: PerTrial<W>,
    pub termination: PerTrial<W>,
    pub last: PerTrial<W>,
    /// The number of stations that have met the goal or are dead. It is kept up only if trials end at the goal.
    pub settled: PerTrial<W>,
    pub cut_off: W,
    /// The trials in which some station has met the goal since `last` was set.
    pub just_met: W,
    /// For each rank, the sum over the trials of the round in which it met the goal. It is empty unless that is wanted.
    pub first_rounds: Vec<u128>,
}

/// The rounds of transmitting, the packets and the rounds of listening, for each station and trial.
#[derive(Default)]
pub struct Tallies {
    transmitting: Register,
    packets: Register,
    listening: Register,
}

impl<W: Word> Figures<W> {
    pub fn new(ranks_with_sums: usize) -> Self {
        let (count, termination, last, settled) = Default::default();
        Self {
            count,
            termination,
            last,
            settled,
            cut_off: W::NONE,
            just_met: W::NONE,
            first_rounds: vec![0; ranks_with_sums],
        }
    }
}

#[inline(always)]
pub fn add_into<W: Word>(sum: &mut PerTrial<W>, addend: &[W]) {
    if sum.len() < addend.len() {
        sum.resize(addend.len(), W::NONE);
    }
    let mut carry = W::NONE;
    for (digit, plane) in sum.iter_mut().enumerate() {
        let bit = if digit < addend.len() { addend[digit] } else { W::NONE };
        let half = *plane ^ bit;
        *plane = half ^ carry;
        carry = half.select(carry, bit);
    }
    if carry.any() {
        sum.push(carry);
    }
}

#[inline(always)]
pub fn assign<W: Word>(numbers: &mut PerTrial<W>, trials: W, value: u64) {
    numbers.resize(numbers.len().max(bits_below(value + 1)), W::NONE);
    planes::assign(numbers, trials, value);
}

#[inline(always)]
fn raise<W: Word>(most: &mut PerTrial<W>, other: &mut PerTrial<W>) {
    let digits = most.len().max(other.len());
    most.resize(digits, W::NONE);
    other.resize(digits, W::NONE);
    planes::raise(most, other, W::ALL);
}

#[inline(always)]
fn as_integers<W: Word>(numbers: &[W]) -> [u64; BLOCK] {
    let mut wide = planes::Numbers::ZERO;
    wide.planes(numbers.len()).copy_from_slice(numbers);
    let mut integers = [0; BLOCK];
    wide.drain(&mut integers);
    integers
}

/// Adds each trial's `amount` to a register of a tile's stations, in the trials of the plane `mask` that are `among`.
#[inline(always)]
fn add_to_tile<W: Word>(
    storage: &mut Storage<W>,
    register: &mut Register,
    tile: usize,
    (mask, among): (Plane, W),
    amount: &[W],
) {
    if register.digits.len() < amount.len() {
        storage.widen(register, Width { digits: amount.len(), is_signed: false }, true);
    }
    for part in parts::<W>() {
        let mut view = storage.view(tile);
        let trials = view.get(mask, part) & Part::each(among);
        let mut carry = Part::NONE;
        for (&plane, &digit) in register.digits.iter().zip(amount) {
            let bit = trials & Part::each(digit);
            let half = view.get(plane, part) ^ bit;
            view.set(plane, part, half ^ carry);
            carry = half.select(carry, bit);
        }
        for &plane in &register.digits[amount.len()..] {
            let old = view.get(plane, part);
            view.set(plane, part, old ^ carry);
            carry = carry & old;
        }
        if carry.either().any() {
            let digits = register.digits.len();
            storage.widen(register, Width { digits: digits + 1, is_signed: false }, true);
            storage.view(tile).set(register.digits[digits], part, carry);
        }
    }
}

impl<W: Word> Machine<'_, W> {
    /// Notes that a station has met the goal in these trials, from this round on.
    #[inline(always)]
    pub(super) fn meet_goal(&mut self, rank: usize, trials: W, round: u64) {
        let met = self.storage.word_mut(self.planes.met, rank);
        let newly = trials & !*met;
        *met |= newly;
        self.figures.just_met |= newly;
        if self.program.setup.ends_at_goal && newly.any() {
            add_into(&mut self.figures.settled, &[newly]);
        }
        if let Some(sum) = self.figures.first_rounds.get_mut(rank) {
            *sum += u128::from(newly.count()) * u128::from(StationSums::first_round(self.program.goal(), round));
        }
    }

    /// Counts this round's transmissions in the trials that go on, and the packets that begin in those that were `running`.
    #[inline(always)]
    pub(super) fn count_transmissions(&mut self, were_running: W) {
        // A packet of one round that begins as its trial ends counts as a packet, but costs no energy.
        let counts_packets_apart =
            self.planes.beginning.is_some() || (were_running & !self.running).any() && self.can_freeze();
        for &(tile, _) in &self.sending_tiles {
            add_to_tile(
                &mut self.storage,
                &mut self.tallies.transmitting,
                tile,
                (self.planes.sending, self.running),
                &[W::ALL],
            );
            if counts_packets_apart {
                let begun = match self.planes.beginning {
                    Some(beginning) => (beginning, W::ALL),
                    None => (self.planes.sending, were_running & !self.running),
                };
                add_to_tile(&mut self.storage, &mut self.tallies.packets, tile, begun, &[W::ALL]);
            }
        }
    }

    /// Whether a trial can end in this round while some of its stations are still active.
    fn can_freeze(&self) -> bool {
        self.program.setup.ends_at_goal || self.now == self.program.setup.horizon
    }

    /// Counts the rounds of listening since a tile's last visit. A trial that has ended since then counts up to its end.
    #[inline(always)]
    pub(super) fn count_listening(&mut self, tile: usize, elapsed: u64) {
        let Some(listening) = self.planes.listening else { return };
        let listeners = self.storage.view(tile).either(listening);
        if !listeners.any() {
            return;
        }
        let rounds = &mut self.digit_words[..bits_below(self.now + 1)];
        rounds.fill(W::NONE);
        planes::copy(rounds, &self.figures.termination, W::ALL);
        planes::assign(rounds, self.running, self.now);
        planes::add_constant(rounds, W::ALL, (self.now - elapsed).wrapping_neg());
        add_to_tile(
            &mut self.storage,
            &mut self.tallies.listening,
            tile,
            (listening, W::ALL),
            &rounds[..bits_below(elapsed + 1)],
        );
    }

    #[inline(always)]
    fn read(&self, register: &Register, rank: usize, numbers: &mut PerTrial<W>) {
        numbers.clear();
        for &digit in &register.digits {
            numbers.push(self.storage.word(digit, rank));
        }
    }

    /// Writes the figures of a block whose trials have all ended.
    #[inline(always)]
    pub(super) fn finish(&mut self, block: &Block, outcomes: &mut Outcomes) {
        let ranks = self.links.layout.ranks().len();
        for tile in 0..ranks.div_ceil(TILE) {
            self.count_listening(tile, self.now - self.agenda.last_visit(tile));
        }
        let (mut met, mut alive, mut packets) = (Vec::new(), Vec::new(), Vec::new());
        let (mut transmitting, mut listening, mut awake) = (Vec::new(), Vec::new(), Vec::new());
        let mut most: [PerTrial<W>; 3] = Default::default();
        let mut totals: [PerTrial<W>; 2] = Default::default();
        for rank in 0..ranks {
            let is_alive = self.storage.word(self.planes.alive, rank);
            let has_met = self.storage.word(self.planes.met, rank) & is_alive;
            add_into(&mut met, &[has_met]);
            add_into(&mut alive, &[is_alive]);
            self.read(&self.tallies.packets, rank, &mut awake);
            add_into(&mut packets, &awake);
            self.read(&self.tallies.transmitting, rank, &mut transmitting);
            self.read(&self.tallies.listening, rank, &mut listening);
            add_into(&mut totals[0], &transmitting);
            raise(&mut most[0], &mut transmitting);
            if self.meters.listening {
                awake.clone_from(&listening);
                add_into(&mut awake, &transmitting);
                add_into(&mut totals[1], &listening);
                raise(&mut most[1], &mut listening);
                raise(&mut most[2], &mut awake);
            }
            if let Some(&first_rounds) = self.figures.first_rounds.get(rank) {
                let (transmissions, listening) = (planes::total(&transmitting), planes::total(&listening));
                let dead = block.trials.len() as u64 - is_alive.count();
                let sums = StationSums {
                    informed: has_met.count(),
                    dead,
                    first_phases: first_rounds,
                    transmissions,
                    first_rounds,
                    listening,
                };
                outcomes.stations[self.links.layout.station(rank as u32) as usize] += sums;
            }
        }
        if self.planes.beginning.is_none() {
            add_into(&mut packets, &totals[0]);
        }
        self.enter(block, [&met, &alive, &packets], outcomes);
        for (figure, numbers) in [Figure::Energy, Figure::Listening, Figure::Awake].into_iter().zip(&most) {
            outcomes.values[figure] = as_integers(numbers);
        }
        outcomes.sums[Figure::Energy] = planes::total(&totals[0]);
        outcomes.sums[Figure::Listening] = planes::total(&totals[1]);
        outcomes.sums[Figure::Awake] = outcomes.sums[Figure::Energy] + outcomes.sums[Figure::Listening];
    }

    #[inline(always)]
    fn enter(&self, block: &Block, [met, alive, packets]: [&PerTrial<W>; 3], outcomes: &mut Outcomes) {
        let Figures { count, termination, last, cut_off, .. } = &self.figures;
        let mut columns = [[0; BLOCK]; 7];
        for (column, numbers) in
            columns.iter_mut().zip([met, alive, packets, count, termination, last, &vec![*cut_off]])
        {
            *column = as_integers(numbers);
        }
        let goal: Goal = self.program.goal();
        outcomes.begin_by_trial();
        for trial in block.trials.clone() {
            let [met, alive, packets, count, termination, last, cut_off] =
                columns.each_ref().map(|column| column[trial]);
            let played =
                ProgramTrial { last, termination, packets, count, is_cut_off: cut_off == 1, ..ProgramTrial::default() };
            outcomes.enter_program(trial, played.judged(goal, met, alive));
        }
    }
}
