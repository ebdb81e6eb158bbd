//! A schedule that differs between stations, hops or phases, as tables.

use serde::{Deserialize, Serialize};

use super::coin::SharedCoin;
use super::window::Window;

/// What a station does once it is informed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Role {
    /// The chance that the station transmits at all.
    pub relay: f64,
    /// The station drops a transmission if it has heard this many copies.
    pub limit: Option<u32>,
    pub repeats: u32,
    /// For each age, and each shared phase, an index into [`Roles::phases`]. A list's last entry holds from there on.
    pub phases: Vec<Vec<u32>>,
    /// Whether the lists of shared phases start again after their last entry.
    pub is_cyclic: bool,
}

/// The roles of stations that have the same settings, as pairs of the lowest hop that has a role and that role. The
/// hops rise from 0.
pub type Class = Vec<(u32, u32)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Roles {
    /// The windows of each kind of phase. All have the same number of them.
    pub phases: Vec<Vec<Window>>,
    pub all: Vec<Role>,
    pub classes: Vec<Class>,
    /// Each station's index into `classes`. Empty if there is only one class.
    pub class_of: Vec<u32>,
    /// Whether a limit counts only the copies since the phase began.
    pub counts_in_phase: bool,
    pub coin: Option<SharedCoin>,
    /// The number of transmissions after which a station stops, if there is such a limit.
    pub shots: Option<u32>,
}

#[inline(always)]
fn at_or_last<T>(list: &[T], index: u64) -> &T {
    &list[index.min(list.len() as u64 - 1) as usize]
}

/// Drops the entries at the end that only repeat the one before.
pub fn trimmed<T: PartialEq>(mut list: Vec<T>) -> Vec<T> {
    while matches!(&list[..], [.., a, b] if a == b) {
        list.pop();
    }
    list
}

impl Role {
    pub fn new(relay: f64, limit: Option<u32>, repeats: u32, mut phases: Vec<Vec<u32>>, is_cyclic: bool) -> Self {
        let is_cyclic = is_cyclic && phases.iter().any(|row| row.iter().any(|&kind| kind != row[0]));
        if !is_cyclic {
            phases = phases.into_iter().map(trimmed).collect();
        }
        Self { relay, limit, repeats, phases, is_cyclic }
    }

    #[inline(always)]
    pub fn phase(&self, age: u32, number: u64) -> usize {
        let row: &Vec<u32> = at_or_last(&self.phases, age.into());
        *at_or_last(row, if self.is_cyclic { number % row.len() as u64 } else { number }) as usize
    }

    pub(super) fn content(&self) -> Vec<u64> {
        let own = [self.relay.to_bits(), self.limit.map_or(0, u64::from), self.repeats.into()];
        let rows = self.phases.iter().flat_map(|row| with_length(row.iter().map(|&at| at.into())));
        // No row is empty, so none begins with 0.
        own.into_iter().chain(rows).chain(self.is_cyclic.then_some(0)).collect()
    }
}

/// Puts a list's length before it, so that lists that are joined cannot run into each other.
fn with_length(numbers: impl IntoIterator<Item = u64>) -> Vec<u64> {
    let numbers: Vec<u64> = numbers.into_iter().collect();
    [vec![numbers.len() as u64], numbers].concat()
}

pub fn phase_content(windows: &[Window]) -> Vec<u64> {
    windows.iter().flat_map(Window::content).collect()
}

impl Roles {
    /// The roles of a schedule in which every station has these windows in each of its phases.
    pub fn alike(windows: Vec<Window>, repeats: u32) -> Self {
        let all = vec![Role::new(1.0, None, repeats, vec![vec![0]], false)];
        Self {
            phases: vec![windows],
            all,
            classes: vec![vec![(0, 0)]],
            class_of: Vec::new(),
            counts_in_phase: false,
            coin: None,
            shots: None,
        }
    }

    #[inline(always)]
    pub fn class(&self, station: u32) -> &Class {
        &self.classes[self.class_number(station)]
    }

    #[inline(always)]
    pub fn class_number(&self, station: u32) -> usize {
        self.class_of.get(station as usize).map_or(0, |&class| class as usize)
    }

    /// The role of a station that is informed at this hop, as an index into `all`.
    #[inline(always)]
    pub fn of(&self, station: u32, hop: u32) -> u32 {
        let class = self.class(station);
        match class[class.len() - 1] {
            (first, role) if first <= hop => role,
            _ => class[class.partition_point(|&(first, _)| first <= hop) - 1].1,
        }
    }

    /// The hop from which on no station's role depends on its hop.
    pub fn last_hop(&self) -> u32 {
        self.classes.iter().flatten().map(|&(hop, _)| hop).max().unwrap_or(0)
    }

    /// For each role, the first role that differs from it in nothing but its chance to relay.
    pub fn alike_but_for_relaying(&self) -> Vec<u32> {
        let mut first_of = foldhash::HashMap::default();
        let first = |(number, role): (u32, &Role)| {
            *first_of.entry(Role { relay: 1.0, ..role.clone() }.content()).or_insert(number)
        };
        (0..).zip(&self.all).map(first).collect()
    }

    pub fn has_limits(&self) -> bool {
        self.all.iter().any(|role| role.limit.is_some())
    }

    /// The sum over a role's phases of the most that `cost` gives for one of that age.
    pub fn over_life(&self, role: &Role, cost: impl Fn(&[Window]) -> u64) -> u64 {
        let costs =
            role.phases.iter().map(|row| row.iter().map(|&at| cost(&self.phases[at as usize])).max().unwrap_or(0));
        let costs: Vec<u64> = costs.collect();
        let later = u64::from(role.repeats) - costs.len() as u64;
        costs.iter().fold(later.saturating_mul(*at_or_last(&costs, u64::MAX)), |sum, &cost| sum.saturating_add(cost))
    }

    /// The rounds of a role's whole schedule.
    pub fn lifetime(&self, role: &Role) -> u64 {
        self.over_life(role, |windows| windows.iter().map(Window::rounds).sum())
    }

    pub fn content(&self) -> Vec<u64> {
        let hops = |class: &Class| with_length(class.iter().flat_map(|&(hop, role)| [hop.into(), role.into()]));
        let parts = [
            with_length(self.phases.iter().flat_map(|windows| with_length(phase_content(windows)))),
            with_length(self.all.iter().flat_map(|role| with_length(role.content()))),
            with_length(self.classes.iter().flat_map(hops)),
            with_length(self.class_of.iter().map(|&class| class.into())),
            vec![self.counts_in_phase.into()],
        ];
        let coin = self.coin.iter().flat_map(|coin| with_length(coin.chances.iter().map(|chance| chance.to_bits())));
        // The coin's part never begins with 0.
        let shots = self.shots.iter().flat_map(|&shots| [0, shots.into()]);
        parts.into_iter().flatten().chain(coin).chain(shots).collect()
    }
}
