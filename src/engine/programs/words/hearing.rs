//! One round of the channel: what each listener makes of the packets that reach it.
//!
//! A listener's links are sorted, the strongest first. One pass over them finds the trials in which the strongest packet
//! is picked. It keeps, for each link, the trials that have a packet on some stronger link. Here are four trials under
//! `capture` with a margin of 6 dB:
//!
//! ```text
//! link   dB    blocks links   has a packet   on a stronger link   spoils the pick
//! 0      -60                  1 0 1 0        0 0 0 0
//! 1      -63   0              1 1 0 0        1 0 1 0              1 0 0 0
//! 2      -68   1              0 1 1 1        1 1 1 0              0 1 0 0
//! picked                                                          0 0 1 1
//! ```
//!
//! A packet spoils the pick if the strongest one lies among the links that it blocks. Under `collision` it blocks all.
//!
//! A long packet needs one more bit for each listener and trial. The listener *follows* the picked packet from the round in
//! which that begins, and stops when nothing is picked, when the packet ends, or when the listener does something else.

use super::Machine;
use super::bit_set::BitSet;
use super::levels::{self, LEVELS, Run};
use super::storage::TILE;
use crate::bits::{Coins, Count, Key, Ones, Word};
use crate::channel::Rule;
use crate::engine::programs::links::Links;

/// The digits of a loss that are tossed before the first check. A listener picks a packet in a small share of the trials.
const FIRST_DIGITS: u32 = 8;

/// What is worked out once about a station's incoming links. The counts are of links from the strongest on.
#[derive(Clone, Copy)]
pub struct Antenna {
    /// The links that make the channel busy.
    sensed: usize,
    /// The links before the first one that can lose a packet.
    pub sure: usize,
    /// The links up to the last one that can deliver a packet.
    pub usable: usize,
    /// The links up to the last one that can deliver a packet or block one that can.
    blocking: usize,
    /// The chance of an intact packet, if all those links have the same.
    pub intact: Option<f64>,
    /// Whether it is enough to count the packets, without asking on which link the strongest is.
    pub is_plain: bool,
}

pub struct Air<W> {
    pub antennas: Vec<Antenna>,
    /// For each link, the number of stronger links to the same station that it does not block.
    unblocked: Vec<u32>,
    /// For each link of the current listener and for the end of its list, the trials with a packet on a stronger link.
    pub before: Vec<W>,
    /// Where the channel drops the lost: the trials in which each link of the current listener has an intact packet.
    pub arrivals: Vec<W>,
    /// Where it drops long packets: the trials in which the packet on each link of the network is intact.
    pub intact: Vec<W>,
    /// For each station whose links differ in their delivery, those links by their levels.
    pub runs: Vec<Vec<Run>>,
    /// For each link, the first 16 binary digits of its chance of an intact packet. A chance of 1 is written as all ones.
    pub leading_digits: Vec<u16>,
    /// Scratch space for each level: the trials of the current listener whose coins spell less.
    pub below: Box<[W; LEVELS + 1]>,
    /// For each station, the trials in which it follows a packet, and the round for which that holds.
    following: Vec<(W, u64)>,
    near_senders: BitSet,
    /// The words of `near_senders` that are not empty.
    near_words: Vec<usize>,
    /// Whether a packet without the message has been sent.
    pub has_bare_packets: bool,
}

/// What a pass over a listener's links finds.
#[derive(Clone, Copy)]
struct Picks<W> {
    sensed: W,
    picked: W,
    /// The trials in which the strongest packet begins in this round, and in which it ends.
    begins: W,
    ends: W,
}

impl<W: Word> Air<W> {
    pub fn new(links: &Links, has_long_packets: bool) -> Self {
        let channel = links.inputs.channel;
        let mut unblocked = Vec::new();
        let mut antennas = Vec::new();
        let mut runs = Vec::new();
        for rank in links.layout.ranks() {
            let own = links.incoming.of(rank);
            let mut stronger = own.start;
            for link in own.clone() {
                while stronger < link && !channel.blocks(links.strength(stronger), links.strength(link)) {
                    stronger += 1;
                }
                unblocked.push((stronger - own.start) as u32);
            }
            let sensed = own.clone().take_while(|&link| links.is_sensed(link)).count();
            let usable = own.clone().rposition(|link| links.intact(link) > 0.0).map_or(0, |last| last + 1);
            let first = own.clone().next().map_or(0.0, |link| links.intact(link));
            let intact = own.clone().take(usable).all(|link| links.intact(link) == first).then_some(first);
            let uneven_links = own.clone().take(if intact.is_none() { usable } else { 0 });
            runs.push(levels::runs(uneven_links.map(|link| links.intact(link))));
            let is_even = channel.drops_the_lost() || intact.is_some() && usable == own.len();
            antennas.push(Antenna {
                sensed,
                sure: own.clone().take_while(|&link| links.intact(link) >= 1.0).count(),
                usable,
                blocking: unblocked[own.clone()].partition_point(|&links| (links as usize) < usable).max(usable),
                intact,
                is_plain: channel.rule == Rule::Collision && sensed == own.len() && is_even,
            });
        }
        let degree = links.layout.ranks().map(|rank| links.incoming.of(rank).len()).max().unwrap_or(0);
        let stored_links = if has_long_packets && channel.drops_the_lost() { unblocked.len() } else { 0 };
        Self {
            before: vec![W::NONE; degree + 1],
            arrivals: vec![W::NONE; degree],
            intact: vec![W::NONE; stored_links],
            following: vec![(W::NONE, 0); if has_long_packets { antennas.len() } else { 0 }],
            near_senders: BitSet::new(antennas.len()),
            near_words: Vec::new(),
            has_bare_packets: false,
            below: Box::new([W::NONE; LEVELS + 1]),
            leading_digits: (0..unblocked.len()).map(|link| (links.intact(link) * 65536.0) as u16).collect(),
            runs,
            antennas,
            unblocked,
        }
    }

    pub fn clear(&mut self) {
        self.following.fill((W::NONE, 0));
        self.has_bare_packets = false;
    }
}

impl<W: Word> Machine<'_, W> {
    /// Plays the current round for every station that listens near a sender.
    #[inline(always)]
    pub(super) fn play_channel(&mut self) {
        for index in 0..self.sending_tiles.len() {
            let (tile, senders) = self.sending_tiles[index];
            self.prepare_packets(tile, senders);
            for station in Ones(senders.into()) {
                for row in self.links.layout.row((tile * TILE + station) as u32) {
                    let near = self.air.near_senders.word_mut(row.index as usize);
                    if *near == 0 {
                        self.air.near_words.push(row.index as usize);
                    }
                    *near |= row.bits;
                }
            }
        }
        let channel = self.links.inputs.channel;
        let pickings = self.key.packet_pickings(self.now);
        while let Some(word) = self.air.near_words.pop() {
            let listeners = std::mem::take(self.air.near_senders.word_mut(word)) & *self.listeners.word_mut(word);
            for listener in Ones(listeners).map(|bit| 64 * word + bit) {
                match (channel.drops_the_lost(), self.planes.beginning.is_some()) {
                    (false, false) => self.hear::<false, false>(listener, pickings),
                    (false, true) => self.hear::<false, true>(listener, pickings),
                    (true, _) if channel.rule == Rule::Clear => kernel!(HearAll, W, self.hear_the_best(listener)),
                    (true, false) => self.hear::<true, false>(listener, pickings),
                    (true, true) => self.hear::<true, true>(listener, pickings),
                }
            }
        }
    }

    #[inline(always)]
    fn pick<const DROPS: bool, const LONG: bool>(&mut self, listener: usize) -> Picks<W> {
        let (links, antenna) = (self.links.incoming.of(listener as u32), self.air.antennas[listener]);
        let (senders, ranks) = (&self.links.incoming.ends[links.clone()], self.air.antennas.len());
        let sending = self.storage.by_rank(self.planes.sending, ranks);
        let beginning = self.storage.by_rank(self.planes.beginning.unwrap_or(self.planes.sending), ranks);
        let ending = self.storage.by_rank(self.planes.ending.unwrap_or(self.planes.sending), ranks);
        let arrivals = &self.air.arrivals[..senders.len()];
        let mut count = Count::<W>::ZERO;
        let (mut begins, mut ends) = (W::NONE, W::NONE);
        if antenna.is_plain && !LONG {
            for (link, &sender) in senders.iter().enumerate() {
                count.add(if DROPS { arrivals[link] } else { sending[sender as usize] });
            }
            return Picks { sensed: count.some, picked: count.single(), begins, ends };
        }
        // From here on `many` holds the trials in which the pick is spoilt, so `single` gives those in which it stands.
        let (before, unblocked) = (&mut self.air.before[..=antenna.usable], &self.air.unblocked[links]);
        for (link, (&sender, &unblocked)) in senders[..antenna.usable].iter().zip(unblocked).enumerate() {
            let arriving = if DROPS { arrivals[link] } else { sending[sender as usize] };
            count.many |= arriving & count.some & !before[unblocked as usize];
            if LONG {
                let is_strongest = arriving & !count.some;
                begins |= is_strongest & beginning[sender as usize];
                ends |= is_strongest & ending[sender as usize];
            }
            count.some |= arriving;
            before[link + 1] = count.some;
        }
        let mut sensed = before[antenna.sensed.min(antenna.usable)];
        // The other links deliver nothing, so they matter only as noise. A channel that drops the lost has no noise.
        if !DROPS {
            for link in antenna.usable..antenna.blocking {
                count.many |= sending[senders[link] as usize] & !before[unblocked[link] as usize];
            }
            for link in antenna.usable..antenna.sensed {
                sensed |= sending[senders[link] as usize];
            }
        }
        Picks { sensed, picked: count.single(), begins, ends }
    }

    /// Plays the round for one listener. `DROPS` says that the channel drops the lost, and `LONG` that packets can be long.
    #[inline(always)]
    fn hear<const DROPS: bool, const LONG: bool>(&mut self, listener: usize, pickings: Key) {
        let hearing = self.storage.word(self.planes.hearing, listener) & self.running;
        if DROPS {
            kernel!(DrawArrivals, W, self.draw_arrivals(listener, hearing));
        }
        let picks = self.pick::<DROPS, LONG>(listener);
        let mut whole = picks.picked & hearing;
        if LONG {
            let (following, round) = &mut self.air.following[listener];
            whole &= picks.begins | if *round == self.now { *following } else { W::NONE };
            (*following, *round) = (whole & !picks.ends, self.now + 1);
            whole &= picks.ends;
        }
        self.sense(listener, picks.sensed & hearing);
        if !whole.any() {
            return;
        }
        let antenna = self.air.antennas[listener];
        if !DROPS && antenna.intact != Some(1.0) {
            let key = pickings.child(self.links.layout.station(listener as u32).into());
            whole = match antenna.intact {
                Some(chance) => kernel!(DrawLoss, W, Coins::new(key).chance_from(FIRST_DIGITS, chance, whole)),
                None => kernel!(DrawLosses, W, self.intact_by_link(listener, key, whole)),
            };
        }
        self.deliver::<DROPS>(listener, whole);
    }

    #[inline(always)]
    pub(super) fn sense(&mut self, listener: usize, trials: W) {
        if let Some(sensed) = self.planes.sensed.filter(|_| trials.any()) {
            *self.storage.word_mut(sensed, listener) = trials;
            self.agenda.bring_news(listener / TILE);
        }
    }
}
