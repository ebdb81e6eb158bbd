//! Keeps each trial's time, termination, energy and listening in bit planes until the block is over.

use super::Rounds;
use crate::bits::Word;
use crate::bits::planes::{Numbers, assign, raise, subtract, total};
use crate::engine::layout::StationList;
use crate::engine::{Outcomes, StationSums};
use crate::protocol::Cursor;
use crate::stats::Figure;

pub struct Figures<W> {
    time: Numbers<W>,
    termination: Numbers<W>,
}

impl<W: Word> Figures<W> {
    pub fn new() -> Self {
        Self { time: Numbers::ZERO, termination: Numbers::ZERO }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.time.clear();
        self.termination.clear();
    }
}

impl<W: Word> Rounds<'_, W> {
    /// Records in the figures that `members` have just been informed. `first` is where their schedule begins.
    #[inline(always)]
    pub(super) fn note_informed(&mut self, members: &StationList<W>, first: &Cursor, sums: &mut [StationSums]) {
        let stations = &mut self.stations;
        let end = first.start + self.timetable.lifetimes[first.role as usize];
        let mut anyone = W::NONE;
        for (_, &trials) in members.each() {
            anyone |= trials;
        }
        self.figures.time.assign(anyone, self.now);
        self.figures.termination.raise_to(anyone, end);
        if stations.shape.is_mixed || stations.listens_until.width > 0 {
            let has_limit = self.timetable.role(first.role).limit.is_some();
            for (&rank, &trials) in members.each() {
                assign(stations.listens_until.of_mut(rank), trials, if has_limit { end } else { self.now });
                stations.limited[rank as usize] |= trials & W::bit_of(has_limit.into(), 0);
            }
        }
        if !sums.is_empty() {
            let first_phase = if self.inputs.schedule.phased { first.phase } else { self.now };
            for (&rank, &trials) in members.each() {
                let informed = trials.count();
                let sums = &mut sums[self.layout.station(rank) as usize];
                sums.informed += informed;
                sums.first_phases += u128::from(informed * first_phase);
                sums.first_rounds += u128::from(informed * self.now);
            }
        }
    }

    #[inline(always)]
    pub(super) fn sum_up(&mut self, outcomes: &mut Outcomes) {
        let stations = &mut self.stations;
        let mut failed = W::NONE;
        let mut missed = Numbers::ZERO;
        let mut energy = Numbers::ZERO;
        let mut listening = Numbers::ZERO;
        let most_sent = energy.planes(stations.sent.width);
        let most_listened = listening.planes(stations.listens_until.width);
        let termination = self.figures.termination.planes(stations.listens_until.width);
        outcomes.sums[Figure::Energy] = 0;
        outcomes.sums[Figure::Listening] = 0;
        for (rank, &uninformed) in self.layout.ranks().zip(&stations.uninformed) {
            if uninformed.any() {
                failed |= uninformed;
                missed.add([uninformed], 1);
            }
            let sent = stations.sent.of(rank);
            let listened = stations.listens_until.of_mut(rank);
            raise(most_sent, sent, W::ALL);
            subtract(listened, sent, stations.limited[rank as usize]);
            for (plane, &end) in listened.iter_mut().zip(termination.iter()) {
                *plane |= end & uninformed;
            }
            raise(most_listened, listened, W::ALL);
            let own = StationSums { transmissions: total(sent), listening: total(listened), ..StationSums::default() };
            outcomes.sums[Figure::Energy] += own.transmissions;
            outcomes.sums[Figure::Listening] += own.listening;
            if let Some(sums) = outcomes.stations.get_mut(self.layout.station(rank) as usize) {
                *sums += own;
            }
        }
        outcomes.failed = failed.to_lanes();
        missed.drain(&mut outcomes.values[Figure::Missed]);
        energy.drain(&mut outcomes.values[Figure::Energy]);
        listening.drain(&mut outcomes.values[Figure::Listening]);
        self.figures.time.drain(&mut outcomes.values[Figure::Time]);
        self.figures.termination.drain(&mut outcomes.values[Figure::Termination]);
    }
}
