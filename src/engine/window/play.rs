//! Plays one window of one phase for a block: who hears a single, and, where a trial may end, in which round.

use std::sync::atomic::{AtomicBool, Ordering};

use super::bins::Bins;
use super::coin_laws::{self, GOING, LONG, SHORT};
use super::contests::{Contests, hear_singles, may_end, serve};
use super::frontier::Frontier;
use super::places::{Drawer, Places};
use super::real::{BinsSpace, Occasion, Real};
use super::rival::Rival;
use super::scan_space::ScanSpace;
use super::senders::{Sender, SenderRole, Slot};
use crate::bits::planes::{Numbers, assign, equal};
use crate::bits::{BLOCK, Chance, Coins, Word, bits_below};
use crate::engine::Inputs;
use crate::engine::choices::{Choice, Turn};
use crate::protocol::{Law, Schedule, Turnout, Window};

pub struct Player<'a, W> {
    schedule: &'a Schedule,
    /// The player for a real channel. Present only if the links or the channel are not the paper's perfect ones.
    real: Option<Real<'a, W>>,
    places: Vec<Places>,
    /// The round within a phase in which each window begins.
    starts: Vec<u64>,
    contests: Contests<W>,
    rivals: Vec<Rival<W>>,
    /// Scratch space for the senders that have to draw their places.
    drawers: Vec<Drawer<W>>,
    /// The senders' draws for the current window, `stride` words for each slot.
    drawn: Vec<W>,
    stride: usize,
    /// Scratch space for two places of 64 planes each: the place that is being tried, and the place at which one
    /// listener first heard.
    tried: Vec<W>,
    scratch: Box<ScanSpace<W>>,
    /// For each trial that has ended, the moment of its last reception. A moment has the window's number in its high
    /// bits, and the place within that window in its low `stride` bits.
    last_moments: Numbers<W>,
    /// Scratch space for converting `last_moments` into rounds.
    last_rounds: Numbers<W>,
}

/// The most words that one sender's draws take in any window of the schedule.
pub fn words_drawn(schedule: &Schedule) -> usize {
    schedule.windows.iter().map(|window| Places::new(window).bits).fold(coin_laws::WORDS, usize::max)
}

impl<'a, W: Word> Player<'a, W> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        let schedule = inputs.schedule;
        let stride = words_drawn(schedule);
        Self {
            schedule,
            real: (!inputs.is_perfect()).then(|| Real::new(inputs.channel)),
            places: schedule.windows.iter().map(Places::new).collect(),
            starts: (0..schedule.windows.len()).map(|window| schedule.window_start(window)).collect(),
            contests: Contests::new(),
            rivals: Vec::new(),
            drawers: Vec::new(),
            drawn: Vec::new(),
            stride,
            tried: vec![W::NONE; 2 * 64],
            scratch: ScanSpace::new(),
            last_moments: Numbers::ZERO,
            last_rounds: Numbers::ZERO,
        }
    }

    #[inline(always)]
    pub fn is_real(&self) -> bool {
        self.real.is_some()
    }

    /// Writes out the round of each trial's last moment, counted from the start of its phase.
    #[inline(always)]
    pub fn drain_last_rounds(&mut self, rounds: &mut [u64; BLOCK]) {
        let moments = self.last_moments.planes(self.stride + bits_below(self.places.len() as u64));
        let (place, window) = moments.split_at(self.stride);
        for (number, (places, &start)) in (0..).zip(self.places.iter().zip(&self.starts)) {
            let trials = equal(window, number);
            if trials.any() {
                places.write_rounds(place, trials, &mut self.last_rounds);
                self.last_rounds.add_constant(trials, start);
            }
        }
        self.last_moments.clear();
        self.last_rounds.drain(rounds);
    }

    #[inline(always)]
    pub fn play(&mut self, frontier: &mut Frontier<W>, phase: u64, window: usize, stop: &AtomicBool) {
        let index = phase % u64::from(self.schedule.epoch);
        let turn = Turn::in_phase(self.schedule, window, phase);
        let role = match (self.schedule.windows[window].turnout, index) {
            (Turnout::Always, _) => SenderRole::Active,
            (Turnout::AtIndex(wanted), _) if index == u64::from(wanted) => SenderRole::Active,
            (Turnout::FirstPhaseInsideEpoch, 0) | (Turnout::AtIndex(_), _) => return,
            (Turnout::FirstPhase | Turnout::FirstPhaseInsideEpoch, _) => SenderRole::Fresh,
            (Turnout::OnceAnEpoch | Turnout::Chance(_), _) => {
                kernel!(DrawTurnout, W, self.draw_turnout(frontier, window, turn, index));
                SenderRole::Chosen
            }
        };
        let words = frontier.senders.slots.len() * self.stride;
        if self.drawn.len() < words {
            self.drawn.resize(words, W::NONE);
            self.drawers.resize(frontier.senders.slots.len(), Drawer::ABSENT);
        }
        if let Some(real) = &mut self.real {
            let stride = self.stride;
            let occasion = Occasion {
                window: &self.schedule.windows[window],
                turn,
                role,
                phase_rounds: self.schedule.phase_rounds(),
                start: phase * self.schedule.phase_rounds() + self.schedule.window_start(window),
                moment: (window as u64) << stride,
                stride,
            };
            let moments = &mut self.last_moments;
            if matches!(occasion.window.law, Law::Bins(_)) {
                let Self { drawers, drawn, tried, scratch, .. } = self;
                let space = BinsSpace { drawers, drawn, tried, scratch };
                kernel!(RealBins, W, real.play_bins(frontier, occasion, &self.places[window], space, moments));
            } else {
                kernel!(RealCoins, W, real.play_coins(frontier, occasion, &mut self.drawn, moments, stop));
            }
            return;
        }
        match self.schedule.windows[window].law {
            Law::Bins(_) => self.play_bins(frontier, window, turn, role),
            Law::Aloha if self.schedule.windows[window].k == 1 => self.play_one_round(frontier, window, turn, role),
            Law::Decay | Law::Green | Law::Aloha => self.play_coins(frontier, window, turn, role, stop),
            Law::Slots => unreachable!("{}", Law::NOT_UNIFORM),
        }
    }

    fn gather(&mut self, frontier: &mut Frontier<W>, window: usize, role: SenderRole, contested: W) -> W {
        // The turnout has just been drawn for the contests of all active senders.
        if role == SenderRole::Chosen && !self.has_cheap_turnout(window) {
            return kernel!(NarrowContests, W, self.contests.narrow(frontier, role, contested));
        }
        kernel!(Gather, W, self.contests.gather(frontier, role, contested))
    }

    /// Whether drawing a window's turnout for all senders costs less than finding those that somebody listens to. That holds for
    /// an index that is never rejected.
    fn has_cheap_turnout(&self, window: usize) -> bool {
        self.schedule.windows[window].turnout == Turnout::OnceAnEpoch && self.schedule.epoch.is_power_of_two()
    }

    fn want(&mut self, frontier: &mut Frontier<W>, role: SenderRole) {
        kernel!(QueueSenders, W, self.contests.want(&mut frontier.senders.slots, |_, sender| sender.trials(role)));
    }

    /// Finds which senders drew this phase, at least in the trials in which somebody listens to them.
    #[inline(always)]
    fn draw_turnout(&mut self, frontier: &mut Frontier<W>, window: usize, turn: Turn, index: u64) {
        let everyone = self.has_cheap_turnout(window);
        if !everyone {
            self.gather(frontier, window, SenderRole::Active, W::ALL);
            self.want(frontier, SenderRole::Active);
        }
        let turnout = self.schedule.windows[window].turnout;
        let epoch = self.schedule.epoch;
        let (slots, in_use) = frontier.senders.split();
        for &slot in if everyone { in_use } else { self.contests.queue() } {
            let sender = &mut slots[slot as usize];
            let trials = if everyone { sender.trials(SenderRole::Active) } else { serve(sender) };
            let coins = Coins::new(sender.key.stream(turn, Choice::Index));
            sender.choose(match turnout {
                Turnout::Chance(chance) => coins.chance(chance, trials),
                _ => coins.lands_in(epoch, index..index + 1, trials),
            });
        }
    }

    #[inline(always)]
    fn play_bins(&mut self, frontier: &mut Frontier<W>, window: usize, turn: Turn, role: SenderRole) {
        let timed = may_end(frontier, role);
        let exact = if frontier.timing.is_some() { W::ALL } else { timed };
        self.gather(frontier, window, role, exact);
        if self.contests.list().is_empty() {
            return;
        }
        // Where senders are shared by many contests, drawing for all costs less than finding out who is wanted. The
        // threshold is higher than under the coin laws, because a place takes more coins. It is higher still where
        // draws are often rejected, because more trials then mean more attempts.
        let contests_each = if self.places[window].is_often_rejected() { 8 } else { 4 };
        let everyone = self.contests.gathered > contests_each * frontier.senders.in_use().len();
        if !everyone {
            self.want(frontier, role);
        }
        let places = &self.places[window];
        let stride = self.stride;
        let (slots, in_use) = frontier.senders.split();
        kernel!(DrawPlaces, W, {
            let drawers = &mut self.drawers[..];
            let mut len = 0;
            for &slot in if everyone { in_use } else { self.contests.queue() } {
                let sender = &mut slots[slot as usize];
                let trials = if everyone { sender.trials(role) } else { serve(sender) };
                drawers[len] = Drawer { trials, key: sender.key, at: slot as usize * stride };
                len += usize::from(trials.any());
            }
            places.draw(&mut drawers[..len], turn, &mut self.drawn);
        });

        let moments = self.last_moments.planes_up_to(((window as u64 + 1) << stride) - 1);
        if timed.any() {
            assign(moments, timed, (window as u64) << stride);
        }
        let (tried, own) = self.tried.split_at_mut(64);
        let tried = &mut tried[..places.bits];
        let latest = &mut if frontier.timing.is_some() { own } else { &mut *moments }[..places.bits];
        let mut bins = Bins { places, drawn: &self.drawn, tried, scratch: &mut self.scratch, latest, timed: exact };
        kernel!(DecideBins, W, {
            for contest in self.contests.list() {
                let heard = match self.contests.rivals[contest.rivals.clone()] {
                    [first, second]
                        if !(contest.trials & bins.timed).any()
                            || both_take_part(slots, [first, second], role, contest.trials) =>
                    {
                        bins.decide_pair(first as usize * stride, second as usize * stride, contest.trials)
                    }
                    ref rivals => {
                        if self.rivals.len() < rivals.len() {
                            self.rivals.resize(rivals.len(), Rival::ABSENT);
                        }
                        let list = &mut self.rivals[..];
                        let mut len = 0;
                        for &slot in rivals {
                            let trials = slots[slot as usize].trials(role) & contest.trials;
                            list[len].set(trials, slot as usize * stride);
                            len += usize::from(trials.any());
                        }
                        bins.decide(&mut list[..len], contest.trials)
                    }
                };
                frontier.listeners.open[contest.listener as usize] &= !heard;
                if let Some(timing) = &mut frontier.timing {
                    timing.add_places(frontier.listeners.ranks[contest.listener as usize], bins.latest, places);
                }
            }
        });
        if let Some(timing) = &mut frontier.timing {
            timing.end_places(&mut moments[..places.bits], timed);
        }
    }

    /// Plays an `aloha` window of one round, which is slotted ALOHA. There is nothing to draw later, so all senders
    /// toss, and one pass counts them.
    #[inline(always)]
    fn play_one_round(&mut self, frontier: &mut Frontier<W>, window: usize, turn: Turn, role: SenderRole) {
        let chance = Chance::new::<W>(self.schedule.windows[window].chances[0]);
        kernel!(DrawOneRound, W, coin_laws::draw_one_round(&mut frontier.senders, turn, role, chance));
        let heard = kernel!(HearSingles, W, hear_singles(frontier, SenderRole::Chosen));
        self.note_heard(frontier, window, 0, [heard]);
    }

    #[inline(always)]
    fn play_coins(
        &mut self,
        frontier: &mut Frontier<W>,
        window: usize,
        turn: Turn,
        role: SenderRole,
        stop: &AtomicBool,
    ) {
        // Under `aloha` even a lone participant may be silent. Under the others round 0 needs no draw.
        let (contested, first) =
            if self.schedule.windows[window].law == Law::Aloha { (W::ALL, 0) } else { (W::NONE, 1) };
        let lone = self.gather(frontier, window, role, contested);
        self.note_heard(frontier, window, 0, [lone]);
        if self.contests.list().is_empty() {
            return;
        }
        // Where senders are shared by many contests, drawing for all costs less than finding out who is wanted.
        let rivals = self.contests.gathered;
        let everyone = (rivals > frontier.senders.in_use().len()).then_some(role);
        if everyone.is_none() {
            self.want(frontier, role);
        }
        let mut round = if rivals > 4 * self.contests.list().len() && self.schedule.windows[window].k > 1 + SHORT as u32
        {
            kernel!(LongStretch, W, self.play_stretch::<LONG>(frontier, window, turn, first, everyone))
        } else {
            kernel!(ShortStretch, W, self.play_stretch::<SHORT>(frontier, window, turn, first, everyone))
        };
        while !self.contests.list().is_empty() && !stop.load(Ordering::Relaxed) {
            round = kernel!(LaterStretch, W, self.play_stretch::<SHORT>(frontier, window, turn, round, None));
        }
    }

    /// Plays `ROUNDS` rounds from `round`. If `everyone` names a role, all senders draw in that role; otherwise only
    /// the queued senders draw. Keeps the undecided contests, queues their rivals, and returns the next round.
    #[inline(always)]
    fn play_stretch<const ROUNDS: usize>(
        &mut self,
        frontier: &mut Frontier<W>,
        window: usize,
        turn: Turn,
        round: u32,
        everyone: Option<SenderRole>,
    ) -> u32 {
        let Window { law, k, ref chances, .. } = self.schedule.windows[window];
        let drawn = self.drawn.as_chunks_mut::<{ coin_laws::WORDS }>().0;
        let (slots, in_use) = frontier.senders.split();
        for &slot in if everyone.is_some() { in_use } else { self.contests.queue() } {
            let sender = &mut slots[slot as usize];
            let going = if let Some(role) = everyone { sender.trials(role) } else { serve(sender) };
            if law == Law::Aloha {
                let stream = sender.key.stream(turn, Choice::Rounds);
                let words = &mut drawn[slot as usize];
                kernel!(DrawAloha, W, coin_laws::draw_aloha::<W, ROUNDS>(stream, chances, round, going, words));
                continue;
            }
            let coins = Coins::after(sender.key.stream(turn, Choice::Rounds), round - 1);
            coin_laws::draw::<W, ROUNDS>(law, coins, going, k.saturating_sub(round), &mut drawn[slot as usize]);
        }
        let (list, rivals) = self.contests.split();
        let mut heard = [W::NONE; ROUNDS];
        for contest in list {
            let mut unheard = contest.trials;
            let (going, first) =
                coin_laws::listen::<W, ROUNDS>(law, &rivals[contest.rivals.clone()], drawn, &mut unheard);
            for (heard, &own) in heard.iter_mut().zip(&first) {
                *heard |= own;
            }
            if let Some(timing) = &mut frontier.timing {
                for (round, &trials) in (u64::from(round)..).zip(&first) {
                    timing.add(frontier.listeners.ranks[contest.listener as usize], trials, round);
                }
            }
            frontier.listeners.open[contest.listener as usize] &= unheard | !contest.trials;
            contest.trials = unheard & going;
        }
        self.contests.want(slots, |slot, _| drawn[slot as usize][GOING]);
        self.note_heard(frontier, window, round, heard);
        round + ROUNDS as u32
    }

    /// Records the moments of receptions, if any trial may end. `heard[i]` holds the trials in which some listener
    /// first heard a single in round `round + i`.
    #[inline(always)]
    fn note_heard<const ROUNDS: usize>(
        &mut self,
        frontier: &Frontier<W>,
        window: usize,
        round: u32,
        heard: [W; ROUNDS],
    ) {
        if !frontier.listeners.may_finish().any() {
            return;
        }
        for (round, trials) in (u64::from(round)..).zip(heard) {
            if trials.any() {
                self.last_moments.assign(trials, ((window as u64) << self.stride) + round);
            }
        }
    }
}

#[inline(always)]
fn both_take_part<W: Word>(slots: &[Sender<W>], [first, second]: [Slot; 2], role: SenderRole, trials: W) -> bool {
    let both = slots[first as usize].trials(role) & slots[second as usize].trials(role);
    !(trials & !both).any()
}
