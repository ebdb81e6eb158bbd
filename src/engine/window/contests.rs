//! Counts the participants around each listener. One is heard with no draw at all; several make a contest.
//!
//! A participant is a neighbouring sender that takes part in the window. Two words count them as 0, 1 or many in every
//! trial, at two steps per sender: `many |= some & trials`, then `some |= trials`. For a listener that waits in four
//! trials, with neighbours A, B and C:
//!
//! ```text
//! trial      0       1        2         3
//! A          0       1        1         0
//! B          0       0        1         1
//! C          0       0        1         1
//! some       0       1        1         1
//! many       0       0        1         1
//! result   silence  heard  contest   contest
//! ```
//!
//! The senders of a contest are its rivals, and their draws decide trials 2 and 3. A caller may mark trials as
//! `contested`, where even a lone participant must draw: its round may be needed, or under `aloha` it may be silent.

use std::ops::Range;

use super::frontier::Frontier;
use super::senders::{Sender, SenderRole, Senders, Slot};
use crate::bits::{Count, Word};
use crate::engine::layout::Neighbours;

/// A listener whose `trials` the senders' draws must decide.
#[derive(Clone)]
pub struct Contest<W> {
    pub trials: W,
    /// The listener's index in `Listeners::ranks` and `Listeners::open`.
    pub listener: u32,
    /// Where this contest's senders are listed: a range of [`Contests::rivals`], or of the links on a real channel.
    pub rivals: Range<usize>,
}

/// The contests of the current window, and the queue of senders that must draw for them. The lists are mostly filled by
/// always writing an entry and then perhaps advancing, because a branch would be unpredictable.
pub struct Contests<W> {
    list: Vec<Contest<W>>,
    len: usize,
    pub rivals: Vec<Slot>,
    /// The number of rivals, summed over all contests, at the time that they were gathered.
    pub gathered: usize,
    queue: Vec<Slot>,
    queued: usize,
}

impl<W: Word> Contests<W> {
    pub fn new() -> Self {
        Self { list: Vec::new(), len: 0, rivals: Vec::new(), gathered: 0, queue: Vec::new(), queued: 0 }
    }

    #[inline(always)]
    pub fn list(&self) -> &[Contest<W>] {
        &self.list[..self.len]
    }

    /// Borrows the contests, so that their trials can be narrowed, together with the list of their rivals.
    #[inline(always)]
    pub fn split(&mut self) -> (&mut [Contest<W>], &[Slot]) {
        (&mut self.list[..self.len], &self.rivals)
    }

    /// Lets each listener hear a lone participant, except in the `contested` trials, where even one makes a contest.
    /// Returns the trials in which some listener heard one.
    #[inline(always)]
    pub fn gather(&mut self, frontier: &mut Frontier<W>, role: SenderRole, contested: W) -> W {
        let Frontier { layout, listeners, senders: Senders { slots, live, slot_of, .. }, awake, .. } = frontier;
        let slots = &slots[..];
        let slot_of = &slot_of[..];
        let awake = *awake;
        if self.list.len() < listeners.ranks.len() {
            self.list.resize(listeners.ranks.len(), Contest { trials: W::NONE, listener: 0, rivals: 0..0 });
        }
        if self.queue.len() <= slots.len() {
            self.queue.resize(slots.len() + 1, 0);
        }
        let live_neighbours = Neighbours::new(layout, live);
        let list = &mut self.list[..];
        let mut rivals = &mut self.rivals[..];
        let mut len = 0;
        let mut start = 0;
        let mut heard = W::NONE;
        for (listener, (&rank, open)) in (0..).zip(listeners.ranks.iter().zip(&mut listeners.open)) {
            let waiting = *open & awake;
            if !waiting.any() {
                continue;
            }
            if rivals.len() < start + slots.len() {
                rivals = grown(&mut self.rivals, start + slots.len());
            }
            let mut count = Count::ZERO;
            let mut end = start;
            live_neighbours.for_each(
                rank,
                #[inline(always)]
                |neighbour| {
                    let slot = slot_of[neighbour];
                    count.add(slots[slot as usize].trials(role));
                    rivals[end] = slot;
                    end += 1;
                },
            );
            let (lone, trials) = lone_and_contested(waiting, count, contested);
            heard |= lone;
            *open &= !lone;
            if trials.any() {
                list[len] = Contest { trials, listener, rivals: start..end };
                len += 1;
                start = end;
            }
        }
        self.gathered = start;
        self.len = len;
        heard
    }

    /// Does the work of [`gather`](Self::gather) from the existing contests, without reading the network again. Every
    /// sender that takes part in `role` must already be among their rivals.
    #[inline(always)]
    pub fn narrow(&mut self, frontier: &mut Frontier<W>, role: SenderRole, contested: W) -> W {
        let mut len = 0;
        let mut heard = W::NONE;
        self.gathered = 0;
        for index in 0..self.len {
            let Contest { trials: waiting, listener, ref rivals } = self.list[index];
            let mut count = Count::ZERO;
            for &slot in &self.rivals[rivals.clone()] {
                count.add(frontier.senders.slots[slot as usize].trials(role));
            }
            let (lone, trials) = lone_and_contested(waiting, count, contested);
            heard |= lone;
            frontier.listeners.open[listener as usize] &= !lone;
            let is_contest = usize::from(trials.any());
            self.gathered += is_contest * rivals.len();
            self.list[len] = Contest { trials, listener, rivals: rivals.clone() };
            len += is_contest;
        }
        self.len = len;
        heard
    }

    /// Queues the senders whose draws are needed, each once, and marks the trials in which they are `wanted`. Drops the
    /// contests with no trials left, and the rivals that have no part in a contest's trials. `part` gives the trials in
    /// which a sender takes part.
    #[inline(always)]
    pub fn want(&mut self, slots: &mut [Sender<W>], part: impl Fn(Slot, &Sender<W>) -> W) {
        let list = &mut self.list[..self.len];
        let rivals = &mut self.rivals[..];
        let queue = &mut self.queue[..];
        let mut len = 0;
        let mut queued = 0;
        for index in 0..list.len() {
            let Contest { trials, listener, rivals: range } = list[index].clone();
            if !trials.any() {
                continue;
            }
            let mut kept = range.start;
            for rival in range.clone() {
                let slot = rivals[rival];
                let sender = &mut slots[slot as usize];
                let wanted = part(slot, sender) & trials;
                let is_wanted = wanted.any();
                sender.wanted |= wanted;
                queue[queued] = slot;
                rivals[kept] = slot;
                queued += usize::from(is_wanted & !sender.queued);
                kept += usize::from(is_wanted);
                sender.queued |= is_wanted;
            }
            list[len] = Contest { trials, listener, rivals: range.start..kept };
            len += 1;
        }
        self.len = len;
        self.queued = queued;
    }

    /// The senders that [`want`](Self::want) queued. The caller must [`serve`] each.
    #[inline(always)]
    pub fn queue(&self) -> &[Slot] {
        &self.queue[..self.queued]
    }
}

#[cold]
#[inline(never)]
fn grown(rivals: &mut Vec<Slot>, len: usize) -> &mut [Slot] {
    rivals.resize(len + len / 4, 0);
    rivals
}

/// Returns the `waiting` trials in which a lone participant is heard at once, and those that need a contest.
#[inline(always)]
fn lone_and_contested<W: Word>(waiting: W, count: Count<W>, contested: W) -> (W, W) {
    let trials = waiting & (count.many | (count.some & contested));
    (waiting & count.some & !trials, trials)
}

/// Plays a single round: each listener hears a lone participant, and several participants collide for certain. Returns
/// the trials in which some listener heard.
#[inline(always)]
pub fn hear_singles<W: Word>(frontier: &mut Frontier<W>, role: SenderRole) -> W {
    let Frontier { layout, listeners, senders: Senders { slots, live, slot_of, .. }, awake, .. } = frontier;
    let (slots, slot_of, awake) = (&slots[..], &slot_of[..], *awake);
    let live_neighbours = Neighbours::new(layout, live);
    let mut heard = W::NONE;
    for (&rank, open) in listeners.ranks.iter().zip(&mut listeners.open) {
        let mut count = Count::ZERO;
        live_neighbours.for_each(
            rank,
            #[inline(always)]
            |neighbour| count.add(slots[slot_of[neighbour] as usize].trials(role)),
        );
        let single = *open & awake & count.single();
        heard |= single;
        *open &= !single;
    }
    heard
}

/// Marks a sender as no longer queued, and returns the trials in which its draw is wanted.
#[inline(always)]
pub fn serve<W: Word>(sender: &mut Sender<W>) -> W {
    sender.queued = false;
    std::mem::replace(&mut sender.wanted, W::NONE)
}

/// The trials that may end in this window: every listener that still waits has a participant next to it.
#[inline(always)]
pub fn may_end<W: Word>(frontier: &Frontier<W>, role: SenderRole) -> W {
    let Frontier { layout, listeners, senders, awake, .. } = frontier;
    let mut possible = *awake & listeners.may_finish();
    if !possible.any() {
        return W::NONE;
    }
    let mut running = W::NONE;
    for (&rank, &open) in listeners.ranks.iter().zip(&listeners.open) {
        running |= open;
        let mut alone = open & possible;
        for &word in layout.row(rank) {
            if !alone.any() {
                break;
            }
            for neighbour in senders.live.among(word) {
                alone &= !senders.slots[senders.slot_of[neighbour as usize] as usize].trials(role);
            }
        }
        possible &= !alone;
    }
    running & possible
}
