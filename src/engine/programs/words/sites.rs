//! Where the trials of each tile wait, and the kinds of site that the engine tells apart.

use super::bit_set::BitSet;
use super::circuit::Logic;
use super::segments::{Segments, Site};
use super::storage::{Plane, Storage, Tile};
use crate::bits::Word;
use crate::program::code::Duration;
use crate::program::syntax::Doing;

/// Sets of sites.
pub struct Kinds {
    pub all: BitSet,
    pub transmitting: BitSet,
    pub listening: BitSet,
    /// Where a station listens for more than the message.
    pub attentive: BitSet,
    /// Where a station listens only for the message, and may still lack it.
    pub absent_minded: BitSet,
    pub reading_packets: BitSet,
    pub counting: BitSet,
    /// Where an action lasts one round.
    pub brief: BitSet,
    /// Where an action ends when the timer reaches zero, and where it ends one round after that.
    pub ending_at_zero: BitSet,
    pub ending_past_zero: BitSet,
}

impl Kinds {
    fn new(sites: &[Site], has_long_packets: bool) -> Self {
        let those = |test: &dyn Fn(&Site) -> bool| {
            let mut set = BitSet::new(sites.len());
            sites.iter().enumerate().for_each(|(number, site)| set.insert_if(test(site), number));
            set
        };
        // A long packet counts only if the station has listened in all its rounds, and even an absent-minded listener may do that.
        let is_attentive = |site: &Site| site.action.doing.listens() && (site.is_attentive || has_long_packets);
        Self {
            all: those(&|_| true),
            transmitting: those(&|site| site.action.doing == Doing::Transmit),
            listening: those(&|site| site.action.doing.listens()),
            attentive: those(&is_attentive),
            absent_minded: those(&|site| site.action.doing.listens() && !is_attentive(site) && site.may_be_uninformed),
            reading_packets: those(&|site| site.reads_packet),
            counting: those(&|site| site.action.counter.is_some()),
            brief: those(&|site| site.action.duration == Duration::OneRound),
            ending_at_zero: those(&|site| site.action.duration == Duration::Timed && !site.is_one_short),
            ending_past_zero: those(&|site| site.is_one_short),
        }
    }
}

pub struct Sites {
    /// For each site, the trials that wait there.
    pub waiting: Vec<Plane>,
    pub kinds: Kinds,
    /// For each tile and site, whether a running trial may wait there. A tile has whole words of this set to itself.
    occupied: BitSet,
    words_per_tile: usize,
}

impl Sites {
    pub fn new<W: Word>(segments: &Segments, has_long_packets: bool, tiles: usize, storage: &mut Storage<W>) -> Self {
        let words_per_tile = segments.sites.len().div_ceil(64);
        Self {
            waiting: segments.sites.iter().map(|_| storage.add(true)).collect(),
            kinds: Kinds::new(&segments.sites, has_long_packets),
            occupied: BitSet::new(64 * words_per_tile * tiles),
            words_per_tile,
        }
    }

    pub fn clear(&mut self) {
        self.occupied.clear();
    }

    #[inline(always)]
    pub fn occupy_if(&mut self, condition: bool, tile: usize, site: usize) {
        self.occupied.insert_if(condition, 64 * self.words_per_tile * tile + site);
    }

    #[inline(always)]
    pub fn vacate_if(&mut self, condition: bool, tile: usize, site: usize) {
        self.occupied.remove_if(condition, 64 * self.words_per_tile * tile + site);
    }

    #[inline(always)]
    pub fn words(&self) -> usize {
        self.words_per_tile
    }

    /// One word of the set of those sites of a kind at which a tile may have trials.
    #[inline(always)]
    pub fn occupied_in_word(&self, tile: usize, kind: &BitSet, word: usize) -> u64 {
        self.occupied.word(tile * self.words_per_tile + word) & kind.word(word)
    }

    /// Whether a tile may have trials at a site of this kind.
    #[inline(always)]
    pub fn has(&self, tile: usize, kind: &BitSet) -> bool {
        (0..self.words_per_tile).any(|word| self.occupied_in_word(tile, kind, word) != 0)
    }

    /// The plane of a kind's site, if the program has exactly one such site.
    pub fn only_plane(&self, kind: &BitSet) -> Option<Plane> {
        let mut planes = self.waiting.iter().enumerate().filter(|&(site, _)| kind.contains(site));
        planes.next().filter(|_| planes.next().is_none()).map(|(_, &plane)| plane)
    }
}

/// Runs `$body` for each site of a kind at which a tile may have trials. Unlike an iterator, this leaves the body free to
/// change the machine.
macro_rules! for_sites {
    ($sites:expr, $tile:expr, $kind:expr, |$site:ident| $body:block) => {
        for word in 0..$sites.words() {
            for bit in $crate::bits::Ones($sites.occupied_in_word($tile, &$kind, word)) {
                let $site = 64 * word + bit;
                $body
            }
        }
    };
}
pub(super) use for_sites;

impl Sites {
    /// Writes to the plane `to` the trials of `earlier`, and those that wait at the sites of a kind.
    #[inline(always)]
    pub fn unite<W: Word>(&self, tile: &mut Tile<W>, kind: &BitSet, earlier: Plane, to: Plane) {
        let mut gathered = [earlier, Plane::ZEROS, Plane::ZEROS];
        let mut count = usize::from(earlier != Plane::ZEROS);
        for_sites!(self, tile.number(), kind, |site| {
            if count == gathered.len() {
                tile.run_gate(Logic::Or3, gathered, to);
                (gathered, count) = ([to, Plane::ZEROS, Plane::ZEROS], 1);
            }
            gathered[count] = self.waiting[site];
            count += 1;
        });
        if count < gathered.len() {
            tile.run_gate(Logic::Or, gathered, to)
        } else {
            tile.run_gate(Logic::Or3, gathered, to)
        }
    }
}
