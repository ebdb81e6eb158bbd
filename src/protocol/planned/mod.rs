//! The network is known, and a planner gives each station its slots in a frame. A station uses them in the `repeats`
//! frames' worth of rounds after it is informed.

mod planner;
mod tree;

use super::constants::{Common, Surroundings};
use super::roles_builder::RolesBuilder;
use super::schedule::Schedule;
use super::window::{Turnout, Window};
use super::{Compiled, Protocol};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::spec::Spec;

pub const NAME: &str = "planned";
pub const FRAME: &str = "frame";
/// The parameters of `planned`. Those from `slot1` on are the columns of a slot plan.
pub const PARAMETERS: &[&str] = &[
    "shots", "repeats", "delivery", FRAME, "slot1", "slot2", "slot3", "slot4", "slot5", "slot6", "slot7", "slot8",
    "slot9", "slot10", "slot11", "slot12", "slot13", "slot14", "slot15", "slot16",
];
pub const SLOTS: &[&str] = PARAMETERS.split_at(PARAMETERS.len() - limits::SLOTS as usize).1;

impl Protocol {
    /// Whether this protocol is `planned`, and has not been handed its slots.
    pub(super) fn needs_planner(&self) -> bool {
        self.is_built_in() && self.name() == NAME && self.settings.is_none() && !self.is_given(FRAME)
    }
}

fn of_station(frame: u32, slots: Vec<u32>, repeats: u32) -> Schedule {
    Schedule::new(vec![Window::of_slots(frame, slots, Turnout::Always)], repeats, 1, false)
}

/// Compiles the schedule of a station whose slots are given. A station that has no slots never transmits.
pub fn compile(common: &Common) -> Result<Compiled> {
    let spec = &common.spec;
    if let Some(key) = ["shots", "delivery"].into_iter().find(|key| spec.text(key).is_some()) {
        refuse!("{key} is for the planner, and here the slots are given");
    }
    let frame = spec.count(FRAME, 1)?.unwrap_or(1);
    limits::at_most(limits::K, frame as f64, "rounds in a frame")?;
    let mut slots = Vec::new();
    for key in SLOTS.iter().filter(|key| spec.text(key) != Some("none")) {
        match spec.count(key, 0)? {
            Some(_) if spec.text(FRAME).is_none() => refuse!("{key} needs a frame, the rounds after which slots recur"),
            Some(slot) if slot >= frame => refuse!("{key} must be below the frame of {frame} rounds, not {slot}"),
            slot => slots.extend(slot.map(|slot| slot as u32)),
        }
    }
    let schedule = of_station(frame as u32, slots, common.repeats_or(1.0)?);
    Ok(Compiled { schedule, constants: vec![], warnings: vec![] })
}

pub fn plan(spec: &Spec, surroundings: Surroundings) -> Result<Compiled> {
    let Some(network) = surroundings.network else {
        refuse!("it plans for one network: pass ‹network› in place of ‹n›")
    };
    if let Some(key) = SLOTS.iter().find(|key| spec.text(key).is_some()) {
        refuse!("{key} needs a frame, the rounds after which slots recur");
    }
    let common = Common::new(spec.clone(), surroundings)?;
    let shots = common.spec.count("shots", 1)?.unwrap_or(1);
    limits::at_most(limits::SLOTS, shots as f64, "shots")?;
    let repeats = common.repeats_or(1.0)?;
    let delivery = common.spec.number("delivery", "from 0 to 1", |least| (0.0..=1.0).contains(&least))?;

    let tree = tree::Tree::new(network, delivery.unwrap_or(0.0))?;
    let plans = (1..=shots as u32).map(|shots| planner::plan(&tree, shots));
    let plan = plans.min_by_key(|plan| plan.frame).expect("there is at least one shot");
    let mut roles_builder = RolesBuilder::default();
    let mut known = foldhash::HashMap::default();
    let mut class_of = Vec::new();
    for slots in plan.slots {
        if !known.contains_key(&slots) {
            known.insert(slots.clone(), roles_builder.adopt(&of_station(plan.frame, slots.clone(), repeats))?);
        }
        class_of.push(known[&slots]);
    }
    let constants =
        [("shots".to_owned(), shots as f64)].into_iter().chain(delivery.map(|least| ("delivery".into(), least)));
    Ok(Compiled {
        schedule: roles_builder.schedule(class_of, 1, false)?,
        constants: constants.collect(),
        warnings: vec![],
    })
}
