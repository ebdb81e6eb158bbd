//! What is known of a task's protocol. Rows, pickles and JSON hold these facts as they are.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::program::{Goal, LANGUAGE_VERSION, Program};
use crate::protocol::{Declared, Protocol, Resolved, Schedule};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProtocolFacts {
    pub spec: String,
    pub name: String,
    /// A protocol has the facts of a schedule or those of a program.
    #[serde(flatten)]
    pub schedule: Option<ScheduleFacts>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<ProgramFacts>,
    /// The inputs of a schedule's formulas, or the parameters of a program.
    pub constants: Map<String, Value>,
    /// The text of the protocol file, if there is one. It is stored because the file may be changed or lost later.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The text of the table of settings, if it is short. It is stored because the file may be changed or lost later.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScheduleFacts {
    /// The longest window, or a built-in protocol's own k.
    pub k: u64,
    pub windows: u64,
    pub repeats: u64,
    pub epoch: u64,
    /// The number of rounds in a phase. Where phases differ, this is the length of the first.
    pub phase_rounds: u64,
    pub phased: bool,
    /// The number of rounds in the longest schedule. It is set only if schedules differ between stations, phases or
    /// trials.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifetime: Option<u64>,
    /// Whether the schedule has more windows than a protocol file can list.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub many_windows: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProgramFacts {
    /// The version of the language in which the program's text is written.
    pub language: u32,
    pub goal: Goal,
    pub horizon: u64,
    /// Whether a trial ends as soon as its goal is met.
    pub until_goal: bool,
    /// Whether the program was handed over as text or as a function, so that no command can name it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub in_memory: bool,
    #[serde(flatten)]
    pub declared: Declared,
}

impl ProtocolFacts {
    pub(crate) fn new(protocol: &Protocol, resolved: &Resolved) -> Self {
        let is_whole = |value: f64| value.fract() == 0.0 && value.abs() < 1e18;
        let number = |value: f64| if is_whole(value) { Value::from(value as i64) } else { value.into() };
        let own_k = resolved.constants.iter().find(|(name, _)| name == "k" && protocol.is_built_in());
        let schedule =
            resolved.behaviour.schedule().map(|schedule| ScheduleFacts::new(schedule, own_k.map(|&(_, k)| k as u64)));
        // A schedule has a k of its own, and need not say it twice.
        let is_told_already =
            |name: &str, value: f64| name == "k" && schedule.as_ref().is_some_and(|facts| facts.k as f64 == value);
        let constants = resolved.constants.iter().filter(|(name, value)| !is_told_already(name, *value));
        Self {
            spec: protocol.to_string(),
            name: protocol.name().to_owned(),
            constants: constants.map(|(name, value)| (name.clone(), number(*value))).collect(),
            schedule,
            program: resolved
                .behaviour
                .program()
                .map(|program| ProgramFacts::new(protocol, program, resolved.declared)),
            text: protocol.text().map(String::from),
            settings: protocol.settings_text().map(String::from),
        }
    }

    /// A schedule's longest window, or a program's parameter `k` if that is a count.
    pub fn k(&self) -> Option<u64> {
        self.schedule.as_ref().map(|facts| facts.k).or_else(|| self.constants.get("k")?.as_u64())
    }

    /// A schedule's repeats, or a program's parameter `repeats` if that is a count.
    pub fn repeats(&self) -> Option<u64> {
        self.schedule.as_ref().map(|facts| facts.repeats).or_else(|| self.constants.get("repeats")?.as_u64())
    }

    /// The length of a round, if the protocol is a program that says it.
    pub fn round_seconds(&self) -> Option<f64> {
        self.program.as_ref()?.declared.round_seconds
    }

    pub fn goal(&self) -> Goal {
        self.program.as_ref().map_or(Goal::Informed, |facts| facts.goal)
    }

    /// Whether the facts say what kind of protocol this is. Those of a damaged row may not.
    pub fn is_whole(&self) -> bool {
        self.schedule.is_some() != self.program.is_some()
    }
}

impl ScheduleFacts {
    fn new(schedule: &Schedule, own_k: Option<u64>) -> Self {
        Self {
            k: own_k.unwrap_or(schedule.longest_window().into()),
            windows: schedule.window_count().into(),
            repeats: schedule.repeats.into(),
            epoch: schedule.epoch.into(),
            phase_rounds: schedule.phase_rounds(),
            phased: schedule.phased,
            lifetime: schedule.varied.is_some().then(|| schedule.lifetime()),
            many_windows: schedule.windows.len() as u64 > crate::limits::LISTED_WINDOWS,
        }
    }
}

impl ProgramFacts {
    fn new(protocol: &Protocol, program: &Program, declared: Declared) -> Self {
        Self {
            language: LANGUAGE_VERSION,
            goal: program.goal(),
            horizon: program.setup.horizon,
            until_goal: program.setup.ends_at_goal,
            in_memory: protocol.is_in_memory(),
            declared,
        }
    }
}
