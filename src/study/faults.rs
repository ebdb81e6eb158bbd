//! Turns an engine's fault into an error. The fast engines know only that a program failed in some trial, so the
//! reference engine plays that trial again to say where and why.

use std::sync::atomic::AtomicBool;

use super::Task;
use crate::bits::{BLOCK, Key};
use crate::engine::reference::program::{FAILED_ASSERTION, Interruption, ProgramReference};
use crate::engine::{Fault, Runner};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::words::{grouped, quoted};

/// The trials that a runner was asked for.
#[derive(Clone, Copy)]
pub struct Stream {
    pub seed: u64,
    /// The key of the trials. It follows from the seed, except for a sample that repeats an earlier sample's network.
    pub key: Key,
}

impl Task {
    /// Returns the error for which a runner gave up, if there was one. A runner that was only stopped has none.
    pub(crate) fn check_runner(&self, runner: &mut Runner, stream: Stream, stop: &AtomicBool) -> Result<()> {
        let (position, block) = match runner.fault() {
            None => return Ok(()),
            Some((Fault::Refused(error), _)) => return Err(error),
            Some((Fault::InTrial(position), block)) => (position, block),
        };
        let trial = block * BLOCK as u64 + position as u64;
        let drawn = self.of_trial(stream.key, trial)?;
        let played = drawn.as_ref().unwrap_or(self);
        let command =
            self.description().trace_command(stream.seed, trial).filter(|_| stream.key == self.key(stream.seed));
        let replay = command.map_or(format!("This was trial {trial} with seed {}", stream.seed), |command| {
            format!("To replay it: {command}")
        });
        let (key, position) = self.place_of(stream.key, trial);
        let interruption = played
            .program_inputs()
            .filter(|&inputs| limits::memory(ProgramReference::bytes(inputs), "").is_ok())
            .and_then(|inputs| ProgramReference::new(inputs).play(key, position, stop, None).err());
        if let Some(refusal) = interruption.as_ref().and_then(|interruption| played.refusal(interruption)) {
            return Err(Error::input(refusal));
        }
        let cause = interruption.and_then(|interruption| played.failure(&interruption));
        let cause =
            cause.unwrap_or_else(|| format!("protocol {}: the program failed", self.description().protocol.spec));
        Err(Error::input(format!("{cause}. {replay}")))
    }

    /// A built-in program checks its parameters with `assert`. The user needs the message then, and not the line.
    fn refusal(&self, interruption: &Interruption) -> Option<String> {
        let Interruption::Failed { station, cause, .. } = interruption else { return None };
        let facts = &self.description().protocol;
        let message = cause.strip_prefix(FAILED_ASSERTION).filter(|_| facts.is_built_in())?;
        let has_classes = self.behaviour().program()?.setup.classes.len() > 1;
        let place =
            if has_classes { format!(": station {}", quoted(&self.network().label(*station))) } else { String::new() };
        Some(format!("protocol {}{place}{message}", facts.spec))
    }

    /// Says where and why the task's program failed. Returns `None` if the trial was only stopped.
    pub(super) fn failure(&self, interruption: &Interruption) -> Option<String> {
        let Interruption::Failed { station, round, at, cause } = interruption else { return None };
        let spec = &self.description().protocol.spec;
        let line = self.behaviour().program()?.source.line(at.line);
        let line = if line.chars().count() > 100 {
            line.chars().take(97).chain("...".chars()).collect()
        } else {
            line.to_owned()
        };
        let station = quoted(&self.network().label(*station));
        Some(format!(
            "protocol {spec}: {at}: {cause}. It happened in `{line}`, at station {station} in round {}",
            grouped(*round)
        ))
    }
}
