//! Sorts the stations that have just been informed into cohorts, and starts their schedules.
//!
//! A cohort has one role. A station's role can depend on its hop, and its hop can differ between trials, so one station
//! may enter several cohorts, each in some trials. Here is a station at depth 2, which has role X up to hop 2 and role
//! Y from hop 3 on:
//!
//! ```text
//! trial                0  1  2  3
//! just informed        1  1  0  1
//! hop                  2  3  -  3
//!
//! in the cohort of X   1  0  0  0
//! in the cohort of Y   0  1  0  1
//! ```
//!
//! The trials in which a station does not relay are then dropped. On its own clock a cohort starts at once. On shared
//! phases the stations wait for the next phase to begin, and all that waited are then sorted into cohorts together.

use super::Rounds;
use super::agenda::Cohort;
use crate::bits::planes::{assign, exceeds};
use crate::bits::{Coins, Word};
use crate::engine::StationSums;
use crate::engine::layout::{Layout, Rank, StationList};
use crate::protocol::{Cursor, Timetable};

pub struct Starters<W> {
    /// For each rank, the role of its cohorts, unless that depends on the trial. Stations that differ only in their chance
    /// to relay share a role here, because large cohorts are much cheaper than small ones.
    roles: Vec<Option<u32>>,
    /// For each rank that has such a role, its own chance to relay. It is empty if no roles were joined.
    own_chances: Vec<Option<f64>>,
    /// The role of all stations other than the sources, if they have the same one in every trial.
    common_role: Option<u32>,
    /// For each role, the members so far of the cohort that is being formed.
    by_role: Vec<StationList<W>>,
    /// The roles whose list in `by_role` has members.
    filled: Vec<u32>,
    /// For each rank, the trials in which it waits for its first shared phase.
    waiting: Vec<W>,
    /// The ranks that wait for their first shared phase in some trial.
    waiting_ranks: Vec<Rank>,
}

impl<W: Word> Starters<W> {
    pub fn new(layout: &Layout, timetable: &Timetable) -> Self {
        let all = &timetable.roles;
        // A station's hop is never below its depth.
        let role = |rank: Rank| {
            let station = layout.station(rank);
            let depth = layout.depth(rank) as u32;
            let is_settled = depth == 0 || all.class(station).iter().all(|&(hop, _)| hop <= depth);
            is_settled.then(|| all.of(station, depth))
        };
        let alike = all.alike_but_for_relaying();
        let has_joined = (0..).zip(&alike).any(|(own, &first)| own != first);
        let own_chance = |rank: Rank| role(rank).map(|own| timetable.role(own).relay);
        let own_chances = layout.ranks().filter(|_| has_joined).map(own_chance).collect();
        let roles: Vec<Option<u32>> = layout.ranks().map(|rank| role(rank).map(|own| alike[own as usize])).collect();
        let others = &roles[layout.sources().len()..];
        Self {
            common_role: others.first().copied().flatten().filter(|_| others.iter().all(|role| *role == others[0])),
            by_role: all.all.iter().map(|_| StationList::default()).collect(),
            filled: Vec::new(),
            waiting: vec![W::NONE; if timetable.shared_phase.is_some() { roles.len() } else { 0 }],
            waiting_ranks: Vec::new(),
            roles,
            own_chances,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting_ranks.is_empty()
    }

    pub fn clear(&mut self) {
        self.waiting_ranks.drain(..).for_each(|rank| self.waiting[rank as usize] = W::NONE);
    }

    #[inline(always)]
    fn add(&mut self, role: u32, rank: Rank, trials: W) {
        let members = &mut self.by_role[role as usize];
        if members.len == 0 && trials.any() {
            self.filled.push(role);
        }
        members.push(rank, trials);
    }
}

impl<W: Word> Rounds<'_, W> {
    /// Starts the schedules of the stations that were informed in the last round. On shared phases they wait instead,
    /// and all waiting stations start when a phase begins.
    #[inline(always)]
    pub(super) fn start_schedules(&mut self, sums: &mut [StationSums]) {
        self.sort_the_informed();
        while let Some((mut members, cursor)) = self.next_cohort() {
            self.note_informed(&members, &cursor, sums);
            self.keep_relays(&mut members, self.timetable.role(cursor.role).relay);
            if !self.timetable.roles.counts_in_phase {
                self.start_counting(&members, &cursor);
            }
            if self.timetable.shared_phase.is_none() {
                self.agenda.push(self.now, Cohort { members, cursor, round: None });
                continue;
            }
            for (&rank, &trials) in members.each() {
                let waiting = &mut self.starters.waiting[rank as usize];
                self.starters.waiting_ranks.extend((!waiting.any()).then_some(rank));
                *waiting |= trials;
            }
            self.agenda.give_back(members);
        }
        if self.timetable.shared_phase.is_some_and(|rounds| self.now.is_multiple_of(rounds)) {
            self.starters.waiting_ranks.sort_unstable();
            for rank in self.starters.waiting_ranks.drain(..) {
                self.informed.push(rank, std::mem::replace(&mut self.starters.waiting[rank as usize], W::NONE));
            }
            self.sort_the_informed();
            while let Some((members, cursor)) = self.next_cohort() {
                if self.standing.is_some() {
                    self.join_standing(members, &cursor);
                } else {
                    self.agenda.push(self.now, Cohort { members, cursor, round: None });
                }
            }
            kernel!(CallStanding, W, self.call_standing());
        }
    }

    /// Moves the stations in `informed` to the lists of their roles, which follow from their hops.
    #[inline(always)]
    fn sort_the_informed(&mut self) {
        let Self { starters, informed, .. } = self;
        if let Some(role) = starters.common_role.filter(|_| self.now > 0 && informed.len > 0) {
            std::mem::swap(&mut starters.by_role[role as usize], informed);
            return starters.filled.push(role);
        }
        for (&rank, &trials) in informed.each() {
            if let Some(role) = starters.roles[rank as usize] {
                starters.add(role, rank, trials);
                continue;
            }
            let class = self.timetable.roles.class(self.layout.station(rank));
            let nearest = class.partition_point(|&(hop, _)| hop as usize <= self.layout.depth(rank)) - 1;
            let mut rest = trials;
            for (index, &(_, role)) in class.iter().enumerate().skip(nearest) {
                let Some(&(next, _)) = class.get(index + 1) else {
                    starters.add(role, rank, rest);
                    break;
                };
                let later = rest & exceeds(self.stations.hop.of(rank), (next - 1).into());
                starters.add(role, rank, rest & !later);
                rest = later;
                if !rest.any() {
                    break;
                }
            }
        }
        informed.clear();
    }

    fn next_cohort(&mut self) -> Option<(StationList<W>, Cursor)> {
        let role = self.starters.filled.pop()?;
        let members = std::mem::replace(&mut self.starters.by_role[role as usize], self.agenda.no_members());
        Some((members, self.timetable.begin(role, self.now)))
    }

    #[inline(always)]
    fn keep_relays(&mut self, members: &mut StationList<W>, of_role: f64) {
        let own_chances = &self.starters.own_chances[..];
        if own_chances.is_empty() && of_role == 0.0 {
            members.clear();
        } else if !own_chances.is_empty() || of_role < 1.0 {
            let stations = &mut self.stations;
            members.narrow(
                #[inline(always)]
                |rank, trials| {
                    let rank = rank as usize;
                    let chance = own_chances.get(rank).copied().flatten().unwrap_or(of_role);
                    if chance == 1.0 {
                        return trials;
                    }
                    if std::mem::replace(&mut stations.relay_chances[rank], chance) != chance {
                        stations.relays[rank] = Coins::new(stations.keys[rank].relaying()).chance(chance, W::ALL);
                    }
                    trials & stations.relays[rank]
                },
            );
        }
    }

    /// Lets the members transmit, and starts their count of copies at 0 if their role has a limit.
    ///
    /// The count runs to the end of the cursor's phase if copies count per phase, and otherwise to the end of the
    /// schedule.
    #[inline(always)]
    pub(super) fn start_counting(&mut self, members: &StationList<W>, cursor: &Cursor) {
        let stations = &mut self.stations;
        if !stations.shape.has_limits {
            return;
        }
        let Some(limit) = self.timetable.role(cursor.role).limit else {
            for (&rank, &trials) in members.each() {
                stations.allowed[rank as usize] |= trials;
            }
            return;
        };
        let rounds = if self.timetable.roles.counts_in_phase {
            self.timetable.step(cursor).phase_rounds
        } else {
            self.timetable.lifetimes[cursor.role as usize]
        };
        let end = cursor.start + rounds;
        let allowed = &mut stations.allowed[..];
        let counts_until = &mut stations.counts_until[..];
        let width = stations.allowance.width;
        let allowance = &mut stations.allowance.words[..];
        for (&rank, &trials) in members.each() {
            self.attentive.insert(rank);
            let rank = rank as usize;
            allowed[rank] |= trials;
            assign(&mut allowance[rank * width..][..width], trials, u64::from(limit) - 1);
            counts_until[rank] = counts_until[rank].max(end);
        }
    }
}
