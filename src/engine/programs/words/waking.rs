//! One visit to a tile: ends the actions that are over, runs the code, and notes what each station does next.

use std::sync::atomic::AtomicBool;

use super::circuit::Logic;
use super::part::parts;
use super::sites::for_sites;
use super::storage::Plane;
use super::{Machine, Setback};
use crate::bits::Word;
use crate::program::code::Duration;
use crate::program::syntax::Doing;

impl<W: Word> Machine<'_, W> {
    /// Visits a tile in the current round. Returns the trials in which one of its stations has an action that ends by
    /// itself, unless the tile goes to sleep.
    #[inline(always)]
    pub(super) fn visit(&mut self, tile: usize, stop: &AtomicBool) -> Result<W, Setback> {
        let (elapsed, has_news) = self.agenda.attend(tile, self.now);
        if self.meters.listening {
            self.count_listening(tile, elapsed);
        }
        if has_news {
            self.count_packets(tile);
        }
        if let Some(beginning) = self.planes.beginning
            && self.sites.has(tile, &self.sites.kinds.transmitting)
        {
            self.storage.view(tile).clear(beginning);
        }
        self.count_down(tile, elapsed);
        self.timed = W::NONE;
        let has_woken = self.end_actions(tile, has_news) || self.now == 0;
        let mut view = self.storage.view(tile);
        for &variable in &self.per_round {
            self.variables.registers[variable][0].planes().for_each(|plane| view.clear(plane));
        }
        self.run_segments(tile, stop)?;
        if has_news {
            let mut view = self.storage.view(tile);
            view.clear(self.planes.received);
            self.planes.sensed.inspect(|&sensed| view.clear(sensed));
        }
        self.note_actions(tile, has_woken || has_news)
    }

    /// A plane of the trials in which the action at a site ends now, or `None` if it surely goes on in all.
    #[inline(always)]
    fn cause_of_waking(&mut self, tile: usize, site: usize, has_news: bool) -> Option<Plane> {
        let site = &self.segments.sites[site];
        let early = match site.action.doing {
            Doing::Receive if has_news => Some(self.planes.received),
            Doing::Sense if has_news => self.planes.sensed,
            _ => None,
        };
        let in_time = match site.action.duration {
            Duration::Unlimited => return early,
            Duration::OneRound => return Some(self.planes.running),
            Duration::Timed if site.is_one_short => self.planes.past_zero,
            Duration::Timed => self.planes.at_zero,
        };
        let Some(early) = early else { return Some(in_time) };
        self.storage.view(tile).run_gate(Logic::Or, [early, in_time, Plane::ZEROS], self.planes.spare);
        Some(self.planes.spare)
    }

    /// Moves the trials whose actions have ended from their sites to the segments in which they go on. Returns whether there
    /// were any.
    #[inline(always)]
    fn end_actions(&mut self, tile: usize, has_news: bool) -> bool {
        let mut has_woken = false;
        for_sites!(self.sites, tile, self.sites.kinds.all, |site| {
            let Some(cause) = self.cause_of_waking(tile, site, has_news) else { continue };
            let (action, next) = (self.segments.sites[site].action, self.segments.sites[site].next);
            let waiting = self.sites.waiting[site];
            let (woken, left) = match next {
                None => self.wake(tile, waiting, cause, None, None),
                Some(next) if self.reached.contains(next) => {
                    self.wake(tile, waiting, cause, Some(self.entries[next]), Some(self.entries[next]))
                }
                Some(next) => self.wake(tile, waiting, cause, None, Some(self.entries[next])),
            };
            next.inspect(|&next| self.reached.insert_if(woken.any(), next));
            has_woken |= woken.any();
            self.sites.vacate_if(!(left & self.running).any(), tile, site);
            if action.duration == Duration::Timed {
                self.timed |= left;
            }
        });
        has_woken
    }

    /// Takes the trials of `cause` out of `waiting`, and writes them to `to` together with those of `earlier`. Returns the
    /// trials in which some station has woken, and those in which some station still waits.
    #[inline(always)]
    fn wake(&mut self, tile: usize, waiting: Plane, cause: Plane, earlier: Option<Plane>, to: Option<Plane>) -> (W, W) {
        let mut tile = self.storage.view(tile);
        let (mut any_woken, mut any_left) = (W::NONE, W::NONE);
        for part in parts::<W>() {
            let before = tile.get(waiting, part);
            let mut woken = before & tile.get(cause, part);
            tile.set(waiting, part, before ^ woken);
            any_left |= (before ^ woken).either();
            any_woken |= woken.either();
            if let Some(earlier) = earlier {
                woken = woken | tile.get(earlier, part);
            }
            if let Some(to) = to {
                tile.set(to, part, woken);
            }
        }
        (any_woken, any_left)
    }
}
