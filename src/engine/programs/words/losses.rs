//! Draws which packets are intact.

use super::Machine;
use super::levels::{LEVELS, SHARED_COINS};
use super::part::{Part, parts};
use super::storage::TILE;
use crate::bits::{Coins, Key, LaneCoins, Ones, Trials, Word};

/// Up to so many trials are settled faster one at a time than by levels.
const FEW_TRIALS: u64 = 6;

impl<W: Word> Machine<'_, W> {
    /// Draws what is settled when a packet begins, for the `senders` of a tile, and notes a packet without the message.
    #[inline(always)]
    pub(super) fn prepare_packets(&mut self, tile: usize, senders: u8) {
        if let Some(carries) = self.planes.carries {
            let view = self.storage.view(tile);
            let mut bare = Part::NONE;
            for part in parts::<W>() {
                bare = bare | view.get(self.planes.sending, part) & !view.get(carries, part);
            }
            self.air.has_bare_packets |= bare.either().any();
        }
        if self.planes.spoilt.is_some() || !self.air.intact.is_empty() {
            for station in Ones(senders.into()) {
                kernel!(BeginPacket, W, self.begin_packet(tile * TILE + station));
            }
        }
    }

    #[inline(always)]
    fn begin_packet(&mut self, sender: usize) {
        let layout = self.links.layout;
        let station = layout.station(sender as u32);
        let begun = self.storage.word(self.planes.beginning.unwrap_or(self.planes.sending), sender);
        if let Some(spoilt) = self.planes.spoilt {
            let drawn = Coins::new(self.key.packet_spoiling(self.now, station))
                .chance(self.links.inputs.channel.sender_loss, begun);
            let spoilt = self.storage.word_mut(spoilt, sender);
            *spoilt = begun.select(drawn, *spoilt);
        }
        let Some((outgoing, link_of)) = self.outgoing.as_ref().filter(|_| begun.any()) else { return };
        for position in outgoing.of(sender as u32) {
            let link = link_of[position] as usize;
            let key = self.key.packet_delivery(self.now, station, layout.station(outgoing.ends[position]));
            self.air.intact[link] =
                begun.select(Coins::new(key).chance(self.links.intact(link), begun), self.air.intact[link]);
        }
    }

    /// Finds the intact packets on each link of a listener, in the trials in which it hears.
    #[inline(always)]
    pub(super) fn draw_arrivals(&mut self, listener: usize, hearing: W) {
        let layout = self.links.layout;
        for (arriving, link) in self.air.arrivals.iter_mut().zip(self.links.incoming.of(listener as u32)) {
            let sender = self.links.incoming.ends[link];
            *arriving = self.storage.word(self.planes.sending, sender as usize) & hearing;
            if let Some(spoilt) = self.planes.spoilt {
                *arriving &= !self.storage.word(spoilt, sender as usize);
            }
            if let Some(&intact) = self.air.intact.get(link) {
                *arriving &= intact;
            } else if arriving.any() {
                let key = self.key.packet_delivery(self.now, layout.station(sender), layout.station(listener as u32));
                *arriving = Coins::new(key).chance(self.links.intact(link), *arriving);
            }
        }
    }

    /// The `trials` in which a listener's strongest packet is intact, where its links differ in their delivery.
    ///
    /// All links read the same coins, as the digits of a number that must be below their chance. If there are many trials, the
    /// first few coins are tossed for all, and settle most of them. The trials that are left go on one at a time.
    #[inline(always)]
    pub(super) fn intact_by_link(&mut self, listener: usize, key: Key, trials: W) -> W {
        let (mut intact, mut unsettled) = (trials, trials & !self.air.before[self.air.antennas[listener].sure]);
        if !unsettled.any() {
            return intact;
        }
        let mut tossed = 0;
        if unsettled.count() > FEW_TRIALS {
            (intact, unsettled) = self.intact_by_level(listener, key, trials);
            tossed = SHARED_COINS;
        }
        let first_link = self.links.incoming.of(listener as u32).start;
        let before = &self.air.before[..=self.air.antennas[listener].usable];
        let mut lost = [0; 8];
        for trial in Trials::new(unsettled) {
            let (lane, bit) = (trial / 64 % 8, 1 << (trial % 64));
            let link = first_link + before.partition_point(|stronger| stronger.to_lanes()[lane] & bit == 0) - 1;
            let digits = (self.air.leading_digits[link] >> (8 - tossed)) as u8;
            let number = Coins::<W>::eight_for(key, tossed, trial);
            let is_lost = if number == digits {
                LaneCoins::new(key, lane).chance(self.links.intact(link), bit) == 0
            } else {
                number > digits
            };
            lost[lane] |= bit * u64::from(is_lost);
        }
        (intact | unsettled) & !W::from_lanes(lost)
    }

    /// Tosses the shared coins, which put each trial on one of some levels. That settles a trial unless its link's chance lies
    /// within that level. Returns the trials whose packet is surely intact, and those that are not settled.
    #[inline(always)]
    fn intact_by_level(&mut self, listener: usize, key: Key, trials: W) -> (W, W) {
        let below = &mut *self.air.below;
        below[LEVELS] = trials;
        let mut coins = Coins::<W>::new(key);
        for tossed in 0..SHARED_COINS {
            let (coin, half) = (coins.toss(), LEVELS >> (tossed + 1));
            for middle in (0..1 << tossed).map(|span| (2 * span + 1) * half) {
                below[middle] = below[middle - half] | below[middle + half] & !coin;
            }
        }
        let (mut intact, mut perhaps) = (W::NONE, W::NONE);
        // Links are sorted by strength, so neighbouring links are often on one level, and are taken together.
        let mut stronger = W::NONE;
        for run in &self.air.runs[listener] {
            let in_run_or_stronger = self.air.before[run.end as usize];
            let is_strongest = in_run_or_stronger ^ std::mem::replace(&mut stronger, in_run_or_stronger);
            intact |= is_strongest & below[run.level as usize];
            perhaps |= is_strongest & below[run.next_level as usize];
        }
        (intact, perhaps & !intact)
    }
}
