//! A protocol that has been fitted to one network: a schedule or a program.

use serde::{Deserialize, Serialize};

use super::schedule::Schedule;
use crate::program::Program;

/// What the stations of a task do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Behaviour {
    Schedule(Schedule),
    Program(Program),
}

#[derive(Clone, Debug)]
pub struct Resolved {
    pub behaviour: Behaviour,
    /// The inputs of a schedule's formulas, or a program's parameters, defaults included. Infinity stands for `None`.
    pub constants: Vec<(String, f64)>,
    pub warnings: Vec<String>,
    pub declared: Declared,
}

/// What a program says about itself in helpers with special names. A schedule says nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Declared {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub round_seconds: Option<f64>,
    /// The value that the figure `count` has if everything is delivered.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub full_count: Option<f64>,
}

impl Behaviour {
    pub fn schedule(&self) -> Option<&Schedule> {
        if let Self::Schedule(schedule) = self { Some(schedule) } else { None }
    }

    pub fn program(&self) -> Option<&Program> {
        if let Self::Program(program) = self { Some(program) } else { None }
    }

    /// The behaviour as numbers, for its fingerprint.
    pub fn content(&self) -> Vec<u64> {
        /// A schedule begins with its repeats, which never have this value.
        const PROGRAM: u64 = u64::MAX - 4;
        match self {
            Self::Schedule(schedule) => schedule.content(),
            Self::Program(program) => [vec![PROGRAM], program.content()].concat(),
        }
    }
}
