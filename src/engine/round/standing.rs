//! Keeps all the active stations of a role in one cohort, whenever each was informed.
//!
//! That is possible on shared phases that do not depend on a station's age. A long life in short phases would otherwise
//! put a station into hundreds of cohorts at once. Stations join the role's list when their first phase begins, and a
//! queue remembers when they must leave. Here is one station in four trials, with a role of 2 repeats:
//!
//! ```text
//! phase    joins      leaves     active
//! 3        1 1 0 0    0 0 0 0    1 1 0 0
//! 4        0 0 1 0    0 0 0 0    1 1 1 0
//! 5        0 0 0 0    1 1 0 0    0 0 1 0
//! 6        0 0 0 0    0 0 1 0    0 0 0 0
//! ```
//!
//! At the start of each phase, a copy of the active list goes on the agenda as a cohort that lasts for that one phase.

use std::collections::VecDeque;

use super::Rounds;
use super::agenda::Cohort;
use crate::bits::Word;
use crate::engine::layout::StationList;
use crate::protocol::Cursor;

/// The stations of one role. Every list is in the order of the ranks.
struct ActiveInRole<W> {
    active: StationList<W>,
    /// Each group of stations that joined together, with the first phase in which it is no longer active. Oldest first.
    leaving: VecDeque<(u64, StationList<W>)>,
}

pub struct Standing<W> {
    /// The active stations of each role.
    by_role: Vec<ActiveInRole<W>>,
    /// The roles that have active stations.
    busy: Vec<u32>,
    /// Scratch space: for each rank, the trials in which it leaves in this phase. It is all zeros between uses.
    changes: Vec<W>,
    /// Whether a station that nobody listens to may stop, as its transmissions are not counted.
    drops_the_unheard: bool,
}

impl<W: Word> Standing<W> {
    pub fn new(roles: usize, stations: usize, drops_the_unheard: bool) -> Self {
        let by_role =
            (0..roles).map(|_| ActiveInRole { active: StationList::default(), leaving: VecDeque::new() }).collect();
        Self { by_role, busy: Vec::new(), changes: vec![W::NONE; stations], drops_the_unheard }
    }

    pub fn is_empty(&self) -> bool {
        self.busy.is_empty()
    }

    pub fn clear(&mut self) {
        for role in self.busy.drain(..) {
            self.by_role[role as usize].active.clear();
            self.by_role[role as usize].leaving.clear();
        }
    }
}

impl<W: Word> Rounds<'_, W> {
    /// Adds `members`, whose schedule begins at the cursor `first`, to the active stations of their role.
    #[inline(always)]
    pub(super) fn join_standing(&mut self, members: StationList<W>, first: &Cursor) {
        let Some(standing) = &mut self.standing else { return };
        let of_role = &mut standing.by_role[first.role as usize];
        standing.busy.extend(of_role.leaving.is_empty().then_some(first.role));
        let mut all = self.agenda.no_members();
        let mut newcomers = members.each().peekable();
        for (&rank, &trials) in of_role.active.each() {
            while let Some((&earlier, &trials)) = newcomers.next_if(|&(&other, _)| other < rank) {
                all.push(earlier, trials);
            }
            let joining = newcomers.next_if(|&(&other, _)| other == rank).map_or(W::NONE, |(_, &trials)| trials);
            all.push(rank, trials | joining);
        }
        for (&rank, &trials) in newcomers {
            all.push(rank, trials);
        }
        self.agenda.give_back(std::mem::replace(&mut of_role.active, all));
        of_role.leaving.push_back((first.phase + u64::from(self.timetable.role(first.role).repeats), members));
    }

    /// Puts each role's active stations on the agenda for the phase that begins now.
    #[inline(always)]
    pub(super) fn call_standing(&mut self) {
        let Self { standing: Some(standing), agenda, timetable, attentive, layout, .. } = self else { return };
        let mut busy = std::mem::take(&mut standing.busy);
        for &role in &busy {
            let of_role = &mut standing.by_role[role as usize];
            // The cursor has the age of the role's last phase, so that the cohort ends with this phase.
            let cursor = Cursor { age: timetable.role(role).repeats - 1, ..timetable.begin(role, self.now) };
            let is_over = of_role.leaving.front().is_some_and(|&(phase, _)| phase == cursor.phase);
            let leavers = if is_over { of_role.leaving.pop_front().map(|(_, members)| members) } else { None };
            let changes = &mut standing.changes[..];
            for (&rank, &trials) in leavers.iter().flat_map(StationList::each) {
                changes[rank as usize] = trials;
            }
            let mut members = agenda.no_members();
            of_role.active.narrow(
                #[inline(always)]
                |rank, trials| {
                    let matters = !standing.drops_the_unheard || attentive.meets(layout.row(rank));
                    let staying = if matters { trials & !changes[rank as usize] } else { W::NONE };
                    members.push(rank, staying);
                    staying
                },
            );
            if let Some(leavers) = leavers {
                leavers.each().for_each(|(&rank, _)| changes[rank as usize] = W::NONE);
                agenda.give_back(leavers);
            }
            if members.len == 0 {
                of_role.leaving.drain(..).for_each(|(_, members)| agenda.give_back(members));
            }
            agenda.push(self.now, Cohort { members, cursor, round: None });
        }
        busy.retain(|&role| !standing.by_role[role as usize].leaving.is_empty());
        standing.busy = busy;
    }
}
