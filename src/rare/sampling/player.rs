//! Plays one phase of one trial. It can hold a listener silent, and make delays likelier, and it reports the exact
//! factor by which each changed the chance of what was played.

use super::delays::{Delays, Progress, Steering};
use super::draws::Draws;
use crate::dice::Dice;
use crate::protocol::Turnout;
use crate::rare::Model;
use crate::rare::lossy::Reception;
use crate::rare::silence::{Silence, TINY};
use crate::rare::state::{Border, State};

pub struct Played {
    /// The chance that the held listener would have heard nothing without being held. If it is 0, there is no next
    /// state.
    pub silence: f64,
    /// How many times likelier the draws are with steering than without.
    pub odds: f64,
    /// The round of the phase in which the last listener heard.
    pub last_round: u64,
}

pub struct Player<'a> {
    pub model: &'a Model<'a>,
    pub border: Border<'a>,
    pub dice: Dice,
    pub(super) draws: Draws,
    /// For each listener, whether it has heard in this phase.
    pub(super) heard: Vec<bool>,
    /// For each sender, a bit for each once-an-epoch window that it has used in this phase.
    used: Vec<u64>,
    pub(super) progress: Vec<Progress>,
    /// Scratch space for the due senders of one listener.
    pub(super) group: Vec<u32>,
    pub(super) steering: Steering,
    /// On a lossy channel: scratch space for the arcs of the senders in `group`.
    pub(super) arcs: Vec<Reception>,
    /// On a lossy channel: for each listener, the weight of its silence in this phase.
    pub(super) weights: Vec<f64>,
}

impl<'a> Player<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            model,
            border: Border::new(model),
            dice: Dice::new(0),
            draws: Draws::default(),
            heard: Vec::new(),
            used: Vec::new(),
            progress: Vec::new(),
            group: Vec::new(),
            steering: Steering::default(),
            arcs: Vec::new(),
            weights: Vec::new(),
        }
    }

    /// Starts on a piece of work that depends on no earlier one.
    pub fn restart(&mut self, seed: u64) {
        self.dice = Dice::new(seed);
        self.border.work = 0;
    }

    /// Plays a state to its end, as the protocol says.
    pub fn finish(&mut self, mut state: State, gives_up: &dyn Fn(u64) -> bool) -> Option<State> {
        let mut next = State::default();
        while !state.is_over(self.model.schedule) {
            if gives_up(self.border.work) {
                return None;
            }
            self.border.load(&state);
            self.play(&state, None, None, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        Some(state)
    }

    /// Plays the phase of the loaded state into `next`, given that the listener at position `held` hears nothing.
    pub fn play(&mut self, state: &State, held: Option<usize>, delays: Option<Delays>, next: &mut State) -> Played {
        let schedule = self.model.schedule;
        let mut played = Played { silence: 1.0, odds: 1.0, last_round: 0 };
        self.heard.clear();
        self.heard.resize(state.listeners.len(), false);
        self.used.clear();
        self.used.resize(state.senders.len(), 0);
        let lossy = self.model.lossy.as_deref();
        self.weights.clear();
        self.weights.resize(lossy.map_or(0, |_| state.listeners.len()), 1.0);
        for window in 0..schedule.windows.len() {
            if !self.find_who_is_due(state, window) {
                continue;
            }
            self.draws.reset(&schedule.windows[window], state.senders.len());
            if let Some(lossy) = lossy {
                // Losses make delays common, so nothing is steered.
                let can_be_silent = held.is_none_or(|listener| self.hold_with_losses(lossy, state, listener, window));
                self.draw_the_rest(window);
                if let Some(round) = self.listen_with_losses(lossy, state, held, window) {
                    played.last_round = schedule.window_start(window) + round;
                }
                played.silence = held.map_or(1.0, |listener| self.weights[listener]);
                if !can_be_silent || played.silence <= TINY {
                    return Played { silence: 0.0, ..played };
                }
                continue;
            }
            played.silence *= held.map_or(1.0, |listener| self.hold(listener, window));
            if played.silence <= TINY {
                return Played { silence: 0.0, ..played };
            }
            let odds_of_joining = delays.map(|delays| self.draw_with_delays(window, held, delays));
            self.draw_the_rest(window);
            if let Some(round) = self.listen() {
                played.last_round = schedule.window_start(window) + round;
            }
            played.odds *= odds_of_joining.map_or(1.0, |odds| self.odds_of_window(odds));
        }
        // A held listener can have heard only if it has more senders than the silence tables cover.
        if held.is_some_and(|listener| self.heard[listener]) {
            return Played { silence: 0.0, ..played };
        }
        self.border.advance(state, &self.heard, &self.used, next);
        played
    }

    /// For a listener that heard nothing in the phase just played, what holding it would have reported as its silence.
    pub fn silence_of(&self, state: &State, listener: usize) -> Option<f64> {
        if self.model.lossy.is_some() {
            return (!self.heard[listener]).then_some(self.weights[listener]);
        }
        let schedule = self.model.schedule;
        let index = state.index(schedule);
        let of_window = |(window, silence): (usize, &Silence)| {
            let is_due = |&&sender: &&u32| {
                self.used[sender as usize] >> window & 1 == 1
                    || state.senders[sender as usize].chance_of_being_due(schedule, window, index) == 1.0
            };
            silence.of(self.border.senders_of(listener).iter().filter(is_due).count()).unwrap_or(1.0)
        };
        (!self.heard[listener]).then(|| self.model.silences.iter().enumerate().map(of_window).product())
    }

    /// Decides which senders are due in a window, and returns whether any sender is.
    fn find_who_is_due(&mut self, state: &State, window: usize) -> bool {
        let schedule = self.model.schedule;
        let index = state.index(schedule);
        let is_once = schedule.windows[window].turnout == Turnout::OnceAnEpoch;
        self.progress.clear();
        for (sender, used) in state.senders.iter().zip(&mut self.used) {
            let is_due = self.dice.chance(sender.chance_of_being_due(schedule, window, index));
            *used |= u64::from(is_due && is_once) << window;
            self.progress.push(if is_due { Progress::Due } else { Progress::NotDue });
        }
        self.border.work += 30 + 5 * state.senders.len() as u64;
        self.progress.contains(&Progress::Due)
    }

    pub(super) fn gather_due(&mut self, listener: usize) {
        let senders = self.border.senders_of(listener).iter();
        self.group.clear();
        self.group.extend(senders.filter(|&&sender| self.progress[sender as usize] != Progress::NotDue));
    }

    /// Draws for a listener's senders given that it hears nothing, and returns the chance of that. If there are more
    /// senders than the tables cover, it draws nothing and returns 1.
    pub(super) fn hold(&mut self, listener: usize, window: usize) -> f64 {
        self.gather_due(listener);
        let table = &self.model.silences[window];
        let Some(silence) = table.of(self.group.len()) else { return 1.0 };
        if silence > TINY {
            self.draws.draw_no_single(&self.model.schedule.windows[window], table, &mut self.group, &mut self.dice);
            self.group.iter().for_each(|&sender| self.progress[sender as usize] = Progress::Drawn);
            self.border.work += 60 + 3 * self.draws.cost * self.group.len() as u64;
        }
        silence
    }

    pub(super) fn draw_the_rest(&mut self, window: usize) {
        for (sender, progress) in (0..).zip(&mut self.progress).filter(|(_, progress)| **progress == Progress::Due) {
            self.draws.draw(&self.model.schedule.windows[window], sender, &mut self.dice);
            self.border.work += self.draws.cost;
            *progress = Progress::Drawn;
        }
    }

    /// Returns the last round of the window in which somebody was informed.
    fn listen(&mut self) -> Option<u64> {
        let mut last = None;
        for (listener, heard) in self.heard.iter_mut().enumerate().filter(|(_, heard)| !**heard) {
            let senders = self.border.senders_of(listener);
            let first = self.draws.first_single(senders);
            self.border.work += 10 + 6 * senders.len() as u64;
            *heard = first.is_some();
            last = last.max(first);
        }
        last
    }
}
