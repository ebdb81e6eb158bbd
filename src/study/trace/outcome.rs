//! How a replayed trial ended.

use std::sync::atomic::AtomicBool;

use crate::bits::Key;
use crate::engine::reference::Reference;
use crate::engine::reference::program::{Interruption, Played, ProgramReference, Radio};
use crate::engine::{Inputs, ProgramInputs, ProgramTrial};
use crate::error::{Error, Result};
use crate::limits;
use crate::program::Goal;
use crate::study::Task;

#[derive(Debug, Default)]
pub struct Outcome {
    /// The live stations that did not meet the goal. In an election the list is empty.
    pub never_reached: Vec<u32>,
    pub leaders: Vec<u32>,
    pub dead: Vec<u32>,
    pub(super) time: Option<u64>,
    pub(super) termination: u64,
    pub(super) energy: u64,
    /// The figures of a program's trial that was played to its end.
    pub of_program: Option<ProgramTrial>,
    /// The error with which a program ended the trial.
    pub(super) error: Option<Error>,
}

const NO_STOP: &str = "nothing stops a replay";

impl Outcome {
    pub(super) fn of_schedule(task: &Task, inputs: Inputs, (block, position): (Key, usize)) -> Result<Self> {
        limits::memory(2.0 * Reference(inputs).bytes(task.widest_frontier()), "a trace of this task")?;
        let played = Reference(inputs).play(block, position, &AtomicBool::new(false), |_| true).expect(NO_STOP);
        Ok(Self {
            never_reached: played.missed,
            dead: (0..).zip(played.dead).filter(|&(_, is_dead)| is_dead).map(|(station, _)| station).collect(),
            time: played.time,
            termination: played.termination,
            energy: played.informed.iter().flatten().map(|own| own.transmissions).max().unwrap_or(0),
            ..Self::default()
        })
    }

    pub(super) fn of_program(task: &Task, inputs: ProgramInputs, (block, position): (Key, usize)) -> Result<Self> {
        limits::memory(2.0 * ProgramReference::bytes(inputs), "a trace of this task")?;
        let Played { figures, radios } =
            match ProgramReference::new(inputs).play(block, position, &AtomicBool::new(false), None) {
                Ok(played) => played,
                Err(interruption) => {
                    let termination = if let Interruption::Failed { round, .. } = interruption { round } else { 0 };
                    return Ok(Self {
                        termination,
                        error: Some(Error::input(task.failure(&interruption).expect(NO_STOP))),
                        ..Self::default()
                    });
                }
            };
        let those = |test: &dyn Fn(&Radio) -> bool| {
            (0..).zip(&radios).filter(|(_, radio)| test(radio)).map(|(station, _)| station).collect()
        };
        let is_election = inputs.program.goal() == Goal::Lead;
        Ok(Self {
            never_reached: those(&|radio| !is_election && !radio.is_dead && radio.met.is_none()),
            leaders: those(&|radio| is_election && radio.met.is_some()),
            dead: those(&|radio| radio.is_dead),
            time: (!figures.has_failed).then_some(figures.last),
            termination: figures.termination,
            energy: radios.iter().map(|radio| radio.transmitting).max().unwrap_or(0),
            of_program: Some(figures),
            error: None,
        })
    }
}
