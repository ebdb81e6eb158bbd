//! Builds the tables of roles while a protocol is compiled.

use std::hash::Hash;

use indexmap::IndexSet;

use super::coin::SharedCoin;
use super::roles::{Class, Role, Roles, phase_content};
use super::schedule::Schedule;
use super::window::Window;
use crate::error::{Result, refuse};
use crate::limits;

/// Things in the order in which they were first met, each once.
struct Distinct<K, T> {
    keys: IndexSet<K, foldhash::fast::FixedState>,
    things: Vec<T>,
}

impl<K, T> Default for Distinct<K, T> {
    fn default() -> Self {
        Self { keys: IndexSet::default(), things: Vec::new() }
    }
}

impl<K: Hash + Eq, T> Distinct<K, T> {
    fn index(&mut self, key: K, thing: T) -> u32 {
        let (index, is_new) = self.keys.insert_full(key);
        self.things.extend(is_new.then_some(thing));
        index as u32
    }
}
/// Collects phases, roles and classes, and stores equal ones only once.
#[derive(Default)]
pub struct RolesBuilder {
    phases: Distinct<Vec<u64>, Vec<Window>>,
    roles: Distinct<Vec<u64>, Role>,
    classes: Distinct<Class, Class>,
    counts_in_phase: bool,
    pub coin: Option<SharedCoin>,
    pub shots: Option<u32>,
    /// The number of table entries that have been handed in, which `limits::CASES` bounds.
    size: u64,
}

impl RolesBuilder {
    pub fn new(counts_in_phase: bool) -> Self {
        Self { counts_in_phase, ..Self::default() }
    }

    fn grow(&mut self, numbers: usize) -> Result<()> {
        self.size += numbers as u64;
        limits::at_most(limits::CASES, self.size as f64, "cases of station, hop, age, phase and window")
    }

    pub fn phase(&mut self, windows: Vec<Window>) -> Result<u32> {
        self.grow(windows.iter().map(|window| window.chances.len().max(1)).sum())?;
        Ok(self.phases.index(phase_content(&windows), windows))
    }

    pub fn role(&mut self, role: Role) -> Result<u32> {
        self.grow(role.phases.iter().map(Vec::len).sum())?;
        Ok(self.roles.index(role.content(), role))
    }

    pub fn class(&mut self, mut class: Class) -> u32 {
        class.dedup_by_key(|&mut (_, role)| role);
        self.classes.index(class.clone(), class)
    }

    /// Copies in the only class of another schedule, with its roles and phases, and returns the class's index here.
    pub fn adopt(&mut self, schedule: &Schedule) -> Result<u32> {
        let roles = schedule.roles();
        self.counts_in_phase |= roles.counts_in_phase;
        if self.classes.things.is_empty() {
            self.coin.clone_from(&roles.coin);
            self.shots = roles.shots;
        } else if self.coin != roles.coin {
            refuse!("all stations share one coin, so its chances must be the same for all");
        } else if self.shots != roles.shots {
            refuse!("all stations must have the same shots");
        }
        let phases = roles.phases.iter().map(|windows| self.phase(windows.clone())).collect::<Result<Vec<u32>>>()?;
        let mut class = roles.classes[0].clone();
        for (_, index) in &mut class {
            let mut role = roles.all[*index as usize].clone();
            role.phases.iter_mut().flatten().for_each(|phase| *phase = phases[*phase as usize]);
            *index = self.role(role)?;
        }
        Ok(self.class(class))
    }

    /// Finishes the schedule. `class_of` has a class for each station, or is empty if there is only one class.
    pub fn schedule(self, class_of: Vec<u32>, epoch: u32, phased: bool) -> Result<Schedule> {
        let classes = self.classes.things;
        let class_of = if classes.len() > 1 { class_of } else { Vec::new() };
        let mut roles = Roles {
            phases: self.phases.things,
            all: self.roles.things,
            classes,
            class_of,
            counts_in_phase: false,
            coin: self.coin,
            shots: self.shots,
        };
        roles.counts_in_phase = self.counts_in_phase && roles.has_limits();
        check(&roles.phases, phased)?;
        let windows = roles.phases[0].clone();
        let repeats = roles.all.iter().map(|role| role.repeats).max().unwrap_or(1);
        let varied = (roles != Roles::alike(windows.clone(), repeats)).then_some(roles);
        Ok(Schedule { windows, repeats, epoch, phased, varied })
    }
}

fn check(phases: &[Vec<Window>], phased: bool) -> Result<()> {
    let kinds = |windows: &[Window]| Vec::from_iter(windows.iter().map(|window| window.turnout.is_per_phase()));
    let lengths = |windows: &[Window]| Vec::from_iter(windows.iter().map(|window| (window.k, window.one_of())));
    for windows in phases {
        if windows.iter().all(|window| window.k == 0) {
            refuse!("a phase must have at least 1 round");
        }
        if kinds(windows) != kinds(&phases[0]) {
            refuse!("the number of windows must be the same for all stations");
        }
        if phased && lengths(windows) != lengths(&phases[0]) {
            refuse!(
                "where phases are shared, a window must be as long for every station and in every phase; \
                 flood, trickle and files with start = \"next-round\" have a clock for each station"
            );
        }
    }
    Ok(())
}
