//! *Steering* makes rare delays likelier, and works out by how much, so that a trial's weight can undo the change.
//!
//! A window is drawn from a mixture of two methods. Either one listener with more than two senders is held silent, or
//! each sender in turn may *join* a rival in its round, or under `aloha` stay silent. Joining finds several delays at
//! once, also at listeners whose senders are partly drawn already. The *odds* of a window's draws are their chance
//! under the mixture divided by their chance under the protocol. Windows of `decay` and `green` are not steered.
//!
//! For example, take two senders and one listener in a `bins` window of 100 rounds, where a collision has chance 0.01.
//! The first sender draws as usual. Suppose that the second joins it with chance 0.3, and otherwise draws as usual too.
//! A collision now has chance 0.3 + 0.7 × 0.01 = 0.307, so its odds are 30.7. Any other draw has odds 0.7. Dividing
//! each trial's weight by its odds leaves every mean as it was, although about 30 times as many trials meet the delay.

use super::delays::{Delays, Hold, Join, Progress};
use super::draws::chance_of_round;
use super::player::Player;
use crate::protocol::Law;
use crate::rare::silence::TINY;

/// A listener whose silence is at least this likely is delayed often enough by chance.
const COMMON: f64 = 0.1;
/// The most senders of a listener at which joining is tried. Joining hardly ever delays a listener with more.
const FEW_SENDERS: usize = 8;
/// The most that one listener adds to the chance that a sender joins.
const MOST_FOR_A_LISTENER: f64 = 0.3;
/// The highest chance that a sender joins, over all its listeners.
const MOST_FOR_A_SENDER: f64 = 0.6;
/// The chance of going on with a delay that needs more than one sender to join.
const FOLLOW_UP: f64 = 0.5;
/// The chance of holding a listener, per delay that is expected from joining. It is also the most for each of the two
/// classes of listeners, the close ones and the others.
const HOLDING: f64 = 0.3;

impl Player<'_> {
    /// Draws for the senders that could delay a listener. Returns how many times likelier joining makes their draws.
    pub(super) fn draw_with_delays(&mut self, window: usize, held: Option<usize>, delays: Delays) -> f64 {
        self.list_delays(window, held, delays);
        let of_holding = self.steering.holds.iter().map(|hold| hold.chance);
        let holds = delays.steers && self.dice.chance(of_holding.clone().sum());
        let to_hold = holds.then(|| self.steering.holds[self.dice.choose(of_holding)].listener);
        let joins_now = delays.steers && !holds;
        if !joins_now {
            // The window is drawn without joining. The draws are kept, and `progress` is wound back so that `join` can
            // go through them for their odds.
            self.steering.before.clone_from(&self.progress);
            to_hold.map(|listener| self.hold(listener, window));
            self.draw_the_rest(window);
            self.progress.clone_from(&self.steering.before);
        }
        let joins = std::mem::take(&mut self.steering.joins);
        let odds = joins.chunk_by(|a, b| a.sender == b.sender).map(|own| self.join(window, own, joins_now)).product();
        self.border.work += 50 * joins.len() as u64 + 20 * self.heard.len() as u64;
        self.steering.joins = joins;
        if !joins_now {
            self.progress.fill(Progress::Drawn);
        }
        odds
    }

    /// How many times likelier the whole mixture makes the window's draws. Call it once it is known who heard.
    pub(super) fn odds_of_window(&self, odds_of_joining: f64) -> f64 {
        let holds = self.steering.holds.iter();
        let of_holding: f64 = holds.clone().map(|hold| hold.chance).sum();
        let silent = holds.filter(|hold| !self.heard[hold.listener]);
        (1.0 - of_holding) * odds_of_joining + silent.map(|hold| hold.chance / hold.silence).sum::<f64>()
    }

    /// Shares the expected delays out among the listeners where one would be rare.
    fn list_delays(&mut self, window: usize, held: Option<usize>, delays: Delays) {
        self.steering.holds.clear();
        self.steering.joins.clear();
        if matches!(self.model.schedule.windows[window].law, Law::Decay | Law::Green) {
            return;
        }
        let class = |listener: usize| usize::from(delays.is_close[listener]);
        let mut claims_to_hold = [0.0; 2];
        let mut claims_to_join = [0.0; 2];
        for listener in 0..self.heard.len() {
            if self.heard[listener] || held == Some(listener) {
                continue;
            }
            self.gather_due(listener);
            let senders = self.group.len();
            let Some(silence) =
                self.model.silences[window].of(senders).filter(|&silence| TINY < silence && silence < COMMON)
            else {
                continue;
            };
            let undrawn = self.group.iter().filter(|&&sender| self.progress[sender as usize] == Progress::Due);
            let free = undrawn.clone().count();
            if free == senders && senders > 2 {
                let chance = silence.sqrt().sqrt().sqrt();
                claims_to_hold[class(listener)] += chance;
                self.steering.holds.push(Hold { listener, silence, chance });
            }
            if free > 0 && senders <= if free < senders { FEW_SENDERS } else { 3 } {
                let chance = if senders <= 2 { 1.0 } else { 0.3 };
                claims_to_join[class(listener)] += chance;
                self.steering.joins.extend(undrawn.map(|&sender| Join { sender, listener, chance }));
            }
        }
        for hold in &mut self.steering.holds {
            let class = class(hold.listener);
            hold.chance *= HOLDING * delays.expected[class].min(1.0) / claims_to_hold[class];
        }
        for join in &mut self.steering.joins {
            let class = class(join.listener);
            join.chance = (join.chance * delays.expected[class] / claims_to_join[class]).min(MOST_FOR_A_LISTENER);
        }
        self.steering.joins.sort_unstable_by_key(|join| (join.sender, join.listener));
    }

    /// Returns how many times likelier joining makes one sender's draw. If `draws` is set, it makes that draw first.
    fn join(&mut self, number: usize, joins: &[Join], draws: bool) -> f64 {
        let window = &self.model.schedule.windows[number];
        let sender = joins[0].sender;
        self.list_offers(window.law, joins);
        let offers = &self.steering.offers;
        let offered: f64 = offers.iter().map(|&(_, chance)| chance).sum();
        let of_joining = offered.min(MOST_FOR_A_SENDER);
        if draws && !self.dice.chance(of_joining) {
            self.draws.draw(window, sender, &mut self.dice);
        } else if draws && window.law != Law::Aloha {
            let offer = self.dice.choose(offers.iter().map(|&(_, chance)| chance));
            self.draws.set_round(sender, offers[offer].0);
        }
        self.border.work += self.draws.cost;
        // The chance that the sender makes this draw by joining, divided by the draw's chance under the window's law.
        let by_joining = match (window.law, self.draws.round(sender)) {
            (Law::Bins(ladder), Some(round)) => {
                let matching: f64 = offers.iter().filter(|offer| offer.0 == round).map(|offer| offer.1).sum();
                if matching > 0.0 {
                    of_joining * matching / offered / chance_of_round(window, ladder, round)
                } else {
                    0.0
                }
            }
            (Law::Aloha, _) if self.draws.is_silent(sender) => {
                of_joining / self.model.silences[number].of(1).unwrap_or(1.0).max(TINY)
            }
            _ => 0.0,
        };
        self.progress[sender as usize] = if by_joining > 0.0 { Progress::Joined } else { Progress::Drawn };
        1.0 - of_joining + by_joining
    }

    fn list_offers(&mut self, law: Law, joins: &[Join]) {
        let offers = &mut self.steering.offers;
        offers.clear();
        for join in joins {
            let rivals = self.border.senders_of(join.listener);
            let has_begun = rivals.iter().any(|&rival| self.progress[rival as usize] == Progress::Joined);
            let chance = if has_begun && rivals.len() > 2 { FOLLOW_UP } else { join.chance };
            if law == Law::Aloha {
                offers.push((0, chance));
                continue;
            }
            let drawn = rivals.iter().filter(|&&rival| self.progress[rival as usize] != Progress::Due);
            let rounds = drawn.filter_map(|&rival| self.draws.round(rival));
            let each = chance / rounds.clone().count() as f64;
            offers.extend(rounds.map(|round| (round, each)));
        }
    }
}
