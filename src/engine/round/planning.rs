//! Leads the cohorts through their windows, and plans their transmissions.
//!
//! To plan a transmission is to mark the trial as `pending` and to set the station's countdown, `due`. Under `bins`, a
//! station's round within the window does not depend on when the window opens. So it is drawn once for all 512 trials,
//! and each cohort copies it into the countdown in the cohort's own trials. Here is one station in four trials, with a
//! window of 4 rounds that opens in round 10 for one cohort and in round 11 for another:
//!
//! ```text
//! trial                      0   1   2   3
//! drawn round                2   0   3   1
//! cohort of round 10         1   0   1   0
//! cohort of round 11         0   1   0   0
//! transmits in round        12  11  13   -
//! ```
//!
//! Under the other laws a station can transmit several times in a window. The cohort then comes back in each round in
//! which it may transmit, and sets the countdown to 0 in the trials that transmit at once.

use super::Rounds;
use super::agenda::Cohort;
use crate::bits::planes::{add_constant, assign, copy};
use crate::bits::{Coins, Key, Word, bits_below};
use crate::engine::choices::{Choice, Turn};
use crate::engine::layout::StationList;
use crate::protocol::{Cursor, Law, Step, Turnout};

impl<W: Word> Rounds<'_, W> {
    /// Advances every cohort that is on the agenda for this round.
    #[inline(always)]
    pub(super) fn plan_transmissions(&mut self) {
        while let Some(Cohort { members, cursor, round }) = self.agenda.pop(self.now) {
            match round {
                None => self.open(members, cursor),
                Some(round) if self.timetable.step(&cursor).window.law == Law::Slots => {
                    self.use_slot(members, cursor, round)
                }
                Some(round) => kernel!(TossCoins, W, self.toss(members, cursor, round)),
            }
        }
    }

    #[inline(always)]
    fn turn(&self, cursor: &Cursor) -> Turn {
        Turn::in_phase(self.inputs.schedule, self.timetable.step(cursor).number, cursor.phase)
    }

    /// Starts a cohort on the cursor's window, and puts the cohort on the agenda for its next window.
    #[inline(always)]
    fn open(&mut self, mut members: StationList<W>, cursor: Cursor) {
        let step = self.timetable.step(&cursor);
        let is_usual = step.is_bins() && matches!(step.window.turnout, Turnout::Always);
        let is_first = step.position == 0;
        if self.timetable.roles.counts_in_phase {
            if is_first {
                self.start_counting(&members, &cursor);
            }
        } else if self.stations.shape.has_limits && (cursor.age > 0 || !is_first) {
            let allowed = &self.stations.allowed[..];
            members.narrow(
                #[inline(always)]
                |rank, trials| trials & allowed[rank as usize],
            );
        }
        let taking_part = (!is_usual).then(
            #[inline(always)]
            || kernel!(DrawTurnout, W, self.turnout(&members, &cursor)),
        );
        let step = self.timetable.step(&cursor);
        let start = cursor.start + step.offset;
        if step.is_bins() {
            self.plan_bins(taking_part.as_ref().unwrap_or(&members), &cursor);
            taking_part.into_iter().for_each(|members| self.agenda.give_back(members));
        } else {
            self.agenda.push(start, Cohort { members: taking_part.unwrap_or_default(), cursor, round: Some(0) });
        }
        match self.timetable.next(&cursor) {
            Some(cursor) => {
                let opening = cursor.start + self.timetable.step(&cursor).opening();
                self.agenda.push(opening, Cohort { members, cursor, round: None });
            }
            None => self.agenda.give_back(members),
        }
    }

    /// Returns the members that take part in the cursor's window, each with the trials in which it does.
    #[inline(always)]
    fn turnout(&mut self, members: &StationList<W>, cursor: &Cursor) -> StationList<W> {
        let mut taking_part = self.agenda.no_members();
        if !self.timetable.is_due(cursor) {
            return taking_part;
        }
        let turn = self.turn(cursor);
        let epoch = self.inputs.schedule.epoch;
        let index = self.timetable.index(cursor);
        for (&rank, &trials) in members.each() {
            let stream = || self.stations.keys[rank as usize].stream(turn, Choice::Index);
            let own = match self.timetable.step(cursor).window.turnout {
                Turnout::Chance(chance) => Coins::new(stream()).chance_from(6, chance, trials),
                Turnout::OnceAnEpoch => Coins::new(stream()).lands_in(epoch, index..index + 1, trials),
                _ => trials,
            };
            taking_part.push(rank, own);
        }
        taking_part
    }

    /// Sets the members' countdowns for a `bins` window.
    ///
    /// A station's round within the window is drawn for all trials when the first cohort needs it, and kept for later
    /// cohorts.
    #[inline(always)]
    fn plan_bins(&mut self, members: &StationList<W>, cursor: &Cursor) {
        let turn = self.turn(cursor);
        let step = self.timetable.step(cursor);
        debug_assert_eq!(self.now, cursor.start + step.opening());
        let stations = &mut self.stations;
        let way = cursor.phase as usize * stations.shape.steps_a_phase + step.position as usize;
        let (places, tags) = &mut stations.places[way & (stations.shape.kept - 1)];
        let tag = (cursor.phase, cursor.step);
        let width = places.width;
        let (places, tags) = (&mut places.words[..], &mut tags[..]);
        let due = &mut stations.due.words[..];
        let pending = &mut stations.pending[..];
        for (&rank, &trials) in members.each() {
            self.senders.insert(rank, self.layout);
            let rank = rank as usize;
            let place = &mut places[rank * width..][..width];
            if tags[rank] != tag {
                tags[rank] = tag;
                kernel!(DrawRounds, W, draw_place(stations.keys[rank], turn, step, place));
            }
            copy(&mut due[rank * width..][..width], place, trials);
            pending[rank] |= trials;
        }
    }

    /// Plans a transmission if this round of the window is a slot, and puts the cohort on the agenda for the next slot.
    #[inline(always)]
    fn use_slot(&mut self, members: StationList<W>, cursor: Cursor, round: u32) {
        let window = &self.timetable.step(&cursor).window;
        let start = self.now - u64::from(round);
        if window.next_slot(start, round) == Some(round) {
            for (&rank, &trials) in members.each() {
                assign(self.stations.due.of_mut(rank), trials, 0);
                self.stations.pending[rank as usize] |= trials;
                self.senders.insert(rank, self.layout);
            }
        }
        match window.next_slot(start, round + 1) {
            Some(next) => self.agenda.push(start + u64::from(next), Cohort { members, cursor, round: Some(next) }),
            None => self.agenda.give_back(members),
        }
    }

    /// Decides which members transmit in this round of a `decay`, `green` or `aloha` window.
    #[inline(always)]
    fn toss(&mut self, mut members: StationList<W>, cursor: Cursor, round: u32) {
        let turn = self.turn(&cursor);
        let Self { stations, senders, layout, now, chances: by_coin, .. } = self;
        let window = &self.timetable.step(&cursor).window;
        let chances = window.chances_in(round);
        let coin = self.inputs.schedule.coin().filter(|_| chances.len() > 1);
        if let Some(coin) = coin {
            by_coin.toss(coin, self.block, *now, chances);
        }
        members.narrow(
            #[inline(always)]
            |rank, trials| {
                let stream = stations.keys[rank as usize].stream(turn, Choice::Rounds);
                let (sends, going) = match (window.law, round) {
                    (Law::Aloha, _) if coin.is_some() => {
                        (by_coin.happen(Coins::new(stream.child(round.into())), trials), trials)
                    }
                    (Law::Aloha, _) => {
                        let coins = Coins::new(stream.child(round.into()));
                        (coins.chance_from(6, chances[0], trials), trials)
                    }
                    (_, 0) => (trials, trials),
                    (law, _) => {
                        let sends = trials & Coins::after(stream, round - 1).toss();
                        (sends, if matches!(law, Law::Decay) { sends } else { trials & !sends })
                    }
                };
                assign(stations.due.of_mut(rank), sends, 0);
                stations.pending[rank as usize] |= sends;
                senders.insert(rank, layout);
                going
            },
        );
        if round + 1 == window.k {
            members.clear();
        }
        self.agenda.push(self.now + 1, Cohort { members, cursor, round: Some(round + 1) });
    }
}

/// Draws a station's round under `bins` into `planes`, for all trials. The round is counted from the step's opening.
#[inline(always)]
fn draw_place<W: Word>(station: Key, turn: Turn, step: &Step, planes: &mut [W]) {
    let window = &step.window;
    let Law::Bins(ladder) = window.law else { return };
    let (drawn, padding) = planes.split_at_mut(bits_below(window.k.into()));
    Coins::new(station.stream(turn, Choice::Rounds)).below(window.k, W::ALL, drawn);
    assign(padding, W::ALL, 0);
    if step.offset > step.opening() {
        add_constant(planes, W::ALL, step.offset - step.opening());
    }
    let mut going = W::ALL;
    for passed in 0..ladder.one_of - 1 {
        going = Coins::new(station.stream(turn, Choice::GoOn(passed))).chance(ladder.go_on, going);
        add_constant(planes, going, window.k.into());
    }
}
