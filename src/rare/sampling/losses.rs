//! Holds a listener silent, and lets the others listen, on a lossy channel.
//!
//! A listener hears nothing only if its senders make no single, or if their first single is lost. Each sender is as
//! likely to make that single, so the two cases have known chances. Holding draws one of them in proportion, and does
//! not draw the listener's other losses: their chance goes into the weight. So the weight is at most the sum of the two
//! chances, which the ceiling covers.

use super::delays::Progress;
use super::player::Player;
use crate::rare::lossy::{Lossy, Reception};
use crate::rare::silence::TINY;
use crate::rare::state::State;

/// The chances behind the two ways to hear nothing: there is no single, or the first single is lost.
#[derive(Clone, Copy)]
struct Cases {
    no_single: f64,
    /// The mean chance of a loss, over the arcs of the senders that are due.
    mean_loss: f64,
    worst_loss: f64,
}

impl Cases {
    fn sum(self) -> f64 {
        self.no_single + (1.0 - self.no_single) * self.mean_loss
    }
}

impl Player<'_> {
    /// Fills `group` with the due senders that have an arc to a listener, and `arcs` with their arcs. Returns `None` if
    /// there are more senders than the silence tables cover.
    fn gather_arcs(&mut self, lossy: &Lossy, state: &State, listener: usize, window: usize) -> Option<Cases> {
        self.gather_due(listener);
        self.arcs.clear();
        self.group.retain(|&sender| {
            let arc = lossy.arc(state.senders[sender as usize].station, state.listeners[listener]);
            self.arcs.extend(arc);
            arc.is_some()
        });
        self.border.work += 30 + 25 * self.group.len() as u64;
        let no_single = self.model.silences[window].of(self.group.len())?;
        let losses = || self.arcs.iter().map(|arc| arc.lost);
        Some(Cases {
            no_single: if no_single > TINY { no_single } else { 0.0 },
            mean_loss: losses().sum::<f64>() / self.arcs.len().max(1) as f64,
            worst_loss: losses().fold(0.0, f64::max),
        })
    }

    /// Whether to accept what `group` has drawn as a case of a lost first single. A draw without a single is rejected,
    /// and any other is accepted with a chance in proportion to the loss of the first single's arc.
    fn keeps_first_single(&mut self, worst_loss: f64) -> bool {
        let Some(single) = self.draws.first_single(&self.group) else { return false };
        let mut lost = 0.0;
        for (&sender, arc) in self.group.iter().zip(&self.arcs) {
            self.draws.for_each_round(sender, |round| lost = if round == single { arc.lost } else { lost });
        }
        self.dice.chance(lost / worst_loss)
    }

    /// Draws for the senders of a listener that is held silent. Returns false if the listener is sure to hear.
    pub(super) fn hold_with_losses(&mut self, lossy: &Lossy, state: &State, listener: usize, window: usize) -> bool {
        let Some(cases) = self.gather_arcs(lossy, state, listener, window) else { return true };
        if cases.sum() == 0.0 {
            return false;
        }
        let listed = &self.model.schedule.windows[window];
        if self.dice.chance(cases.no_single / cases.sum()) {
            self.draws.draw_no_single(listed, &self.model.silences[window], &mut self.group, &mut self.dice);
        } else {
            // The rarer a single is, the more tries this loop takes, but the less often this branch is chosen.
            while !self.keeps_first_single(cases.worst_loss) {
                for &sender in &self.group {
                    self.draws.undo(sender);
                    self.draws.draw(listed, sender, &mut self.dice);
                }
                self.border.work += self.draws.cost * self.group.len() as u64;
            }
        }
        self.group.iter().for_each(|&sender| self.progress[sender as usize] = Progress::Drawn);
        self.border.work += 60 + 2 * self.draws.cost * self.group.len() as u64;
        true
    }

    /// Returns the last round of the window in which somebody was informed. Each listener that hears nothing has its
    /// weight multiplied by what holding it would have reported.
    pub(super) fn listen_with_losses(
        &mut self,
        lossy: &Lossy,
        state: &State,
        held: Option<usize>,
        window: usize,
    ) -> Option<u64> {
        let mut last = None;
        let mut sent: Vec<(u64, Reception)> = Vec::new();
        for listener in 0..self.heard.len() {
            if self.heard[listener] {
                continue;
            }
            let cases = self.gather_arcs(lossy, state, listener, window);
            sent.clear();
            for (&sender, &arc) in self.group.iter().zip(&self.arcs) {
                self.draws.for_each_round(sender, |round| sent.push((round, arc)));
            }
            sent.sort_by_key(|&(round, _)| round);
            self.border.work += 25 * sent.len() as u64;
            let mut all_missed = 1.0;
            let mut first_single_lost = None;
            for together in sent.chunk_by(|a, b| a.0 == b.0) {
                self.arcs.clear();
                self.arcs.extend(together.iter().map(|&(_, arc)| arc));
                let [hears, misses] = lossy.chances(&mut self.arcs);
                if held != Some(listener) && self.dice.chance(hears) {
                    self.heard[listener] = true;
                    last = last.max(Some(together[0].0));
                    break;
                }
                all_missed *= misses;
                if let [(_, arc)] = together {
                    first_single_lost.get_or_insert(arc.lost);
                }
            }
            // Holding has drawn the loss of the first single, so that is no part of the weight.
            let drawn = first_single_lost.map_or(1.0, |lost: f64| lost.max(TINY));
            self.weights[listener] *= cases.map_or(all_missed, |cases| all_missed / drawn * cases.sum());
        }
        last
    }
}
