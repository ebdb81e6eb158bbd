//! Station programs: from source text in a small part of Python to a plain form that the engines run. It knows nothing
//! of engines or networks, and may use `text` and `bits`. `docs/programs.md` defines the language.
//!
//! ```text
//! text ──parse──► Module ──lower──► steps ──optimise──► steps ──flow──► Code
//!                   │                            ▲                        │
//!                   ▼                          Setup                      ▼
//!          the reference engine,                                the two fast engines
//!          and a task's identity
//! ```
//!
//! The first two passes need only the text, and make a [`Source`]. The others fit it to the parameters and the network
//! of one task, and make a [`Program`].

pub mod code;
mod constants;
mod content;
mod declarations;
mod flow;
pub mod limits;
mod lower;
mod optimise;
mod parse;
mod range;
mod source;
pub mod syntax;
pub mod value;
mod zeros;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use code::{Code, Input};
pub use range::Range;
pub use source::{FULL_COUNT, OWN_KEYS, ROUND_SECONDS, Source};
pub use syntax::Goal;
pub use value::Value;

/// The version of the language. Results store it beside a program's text. A file names no version, and is of version 1.
pub const LANGUAGE_VERSION: u32 = 1;

/// All that a program is told, and the rules by which its trials end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    /// The values of the parameters, for each class of stations.
    pub classes: Vec<Vec<Value>>,
    /// Each station's class. The list is empty if there is only one class.
    pub class_of: Vec<u32>,
    /// What `radio.n`, `radio.D` and `radio.delta` say. They are `None` where a program is only checked.
    pub told: [Option<u64>; 3],
    /// The true number of stations, which is above every id and every degree.
    pub stations: u64,
    pub horizon: u64,
    pub ends_at_goal: bool,
}

impl Setup {
    /// The values of the parameters at one station.
    #[inline]
    pub fn parameters(&self, station: u32) -> &[Value] {
        &self.classes[self.class_of.get(station as usize).map_or(0, |&class| class as usize)]
    }

    /// Whether two setups agree bit for bit. `==` takes 0.0 and -0.0 for equal, and a program can tell them apart.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let bits = |setup: &Self| Vec::from_iter(setup.classes.iter().flatten().map(|&value| <[u64; 2]>::from(value)));
        self == other && bits(self) == bits(other)
    }

    fn range_of(&self, input: Input) -> Range {
        let told = |index: usize| {
            self.told[index].map_or(Range::between(0, i32::MAX.into()), |told| Range::between(told as i64, told as i64))
        };
        match input {
            Input::Now => Range::between(0, self.horizon as i64),
            Input::Id | Input::Degree => Range::between(0, self.stations as i64 - 1),
            Input::IsSource => Range::TRUTH,
            Input::Stations => told(0),
            Input::Eccentricity => told(1),
            Input::Delta => told(2),
            Input::Parameter(index) => {
                self.classes.iter().map(|values| Range::only(values[index])).fold(Range::EMPTY, Range::union)
            }
        }
    }
}

/// A program that is ready to run. It travels to a worker as its text and its setup, and is compiled again there.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "(String, Setup)", try_from = "(String, Setup)")]
pub struct Program {
    pub source: Arc<Source>,
    pub setup: Setup,
    pub code: Arc<Code>,
    /// Whether it gives a real number where a whole one is needed, which fails if a station gets there.
    pub has_real_count: bool,
}

impl Program {
    pub fn new(source: Arc<Source>, setup: Setup) -> Result<Self> {
        let parameters =
            Vec::from_iter((0..source.parameters().len()).map(|index| setup.range_of(Input::Parameter(index))));
        let range_of =
            |input: Input| if let Input::Parameter(index) = input { parameters[index] } else { setup.range_of(input) };
        let optimised = optimise::optimise(&source.lowered, &range_of)?;
        let code = Arc::new(flow::code(&source.lowered.variables, optimised.steps));
        Ok(Self { source, setup, code, has_real_count: optimised.has_real_count })
    }

    pub fn goal(&self) -> Goal {
        self.source.module.goal
    }

    /// All that decides a trial beside the network and the channel, as numbers. Result files store their hash, so they
    /// must never change.
    pub fn content(&self) -> Vec<u64> {
        let Setup { classes, class_of, told, horizon, ends_at_goal, stations: _ } = &self.setup;
        let mut numbers = vec![*horizon, (*ends_at_goal).into()];
        numbers.extend(
            told.iter().zip(self.source.reads_told()).map(|(told, is_read)| told.filter(|_| is_read).unwrap_or(0)),
        );
        numbers.extend(&self.source.content.numbers);
        numbers.extend(classes.iter().flatten().flat_map(|&value| <[u64; 2]>::from(value)));
        numbers.extend(class_of.iter().map(|&class| u64::from(class)));
        numbers
    }
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        self.content() == other.content()
    }
}

impl From<Program> for (String, Setup) {
    fn from(program: Program) -> Self {
        (program.source.text.clone(), program.setup)
    }
}

impl TryFrom<(String, Setup)> for Program {
    type Error = Error;

    fn try_from((text, setup): (String, Setup)) -> Result<Self> {
        Self::new(Arc::new(Source::read(&text)?), setup)
    }
}
