//! What is known of a task's protocol. Rows, pickles and JSON hold these facts as they are.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::program::{Goal, LANGUAGE_VERSION, Program};
use crate::protocol::{Declared, Protocol, Resolved, SETTINGS, Schedule};
use crate::text::spec::Spec;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tuned: Option<TunedFacts>,
}

/// How an entry of a front was found. The entries that share these facts form one curve over their networks.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TunedFacts {
    /// The spec that was given to the search.
    pub from: String,
    /// The failure rate to meet, and whatever else was asked for that is not the default.
    pub target: String,
    /// The most transmissions by one station, by the search's own statistic, and rounded.
    pub energy: u64,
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
            tuned: None,
        }
    }

    /// The parameters of the spec that are formulas in a size of the network, in a fixed spelling.
    pub fn formulas(&self) -> Vec<String> {
        let is_formula = |text: &str| {
            text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| ["n", "D", "delta"].contains(&word))
        };
        let given = Spec::parse(&self.spec).map_or(Vec::new(), |spec| spec.parameters);
        let formulas = given.into_iter().filter(|(key, text)| key != SETTINGS && is_formula(text));
        let mut formulas: Vec<String> =
            formulas.map(|(key, text)| format!("{key}={}", text.replace(' ', ""))).collect();
        formulas.sort_unstable();
        formulas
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
