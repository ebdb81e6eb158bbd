//! What is known of a task beside its counts. Rows, pickles and JSON hold these as they are.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Digests;
use crate::channel::Channel;
use crate::network::{ListedOptions, OptionKey, Reading, SAMPLES, titled};
use crate::protocol::{Compiled, Protocol};

/// What a report says about a task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub network: Arc<NetworkFacts>,
    #[serde(default)]
    pub channel: Channel,
    pub protocol: Arc<ProtocolFacts>,
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Digests::is_empty")]
    pub digests: Digests,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NetworkFacts {
    pub name: String,
    pub stations: u64,
    pub links: u64,
    /// The label of the first source.
    pub source: String,
    /// The labels of all sources if there are several, and otherwise empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub directed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_delivery: Option<f64>,
    /// The links that only interfere. `links` and `mean_delivery` count them too.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub interfering_links: u64,
    pub eccentricity: u64,
    /// How the network's file was read, if it came from a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reading: Option<Reading>,
    pub family: Option<String>,
    /// The options with which the network was loaded.
    pub options: ListedOptions,
    /// A hash of the links and the sources. Only a network that a program built has one here, because its name is
    /// neither a spec nor a path and so does not identify it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// The options in which this case differs from the other cases of its network. Under `samples=each`, the list holds
    /// only `samples`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub each: Vec<OptionKey>,
    /// For one case of a network, the text that the user gave for each option in `each`, such as `each:a,b`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub asked: Vec<String>,
    /// The stations that no source can reach.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub cut_off: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl NetworkFacts {
    pub fn is_in_memory(&self) -> bool {
        self.fingerprint.is_some()
    }

    /// Whether every trial has a network of its own. The facts are then those of the family's member with its `seed`.
    pub fn is_redrawn(&self) -> bool {
        matches!(&self.each[..], [only] if only.setting == SAMPLES)
    }

    /// The options that make this network one case among several, each with its value in this case.
    pub fn case(&self) -> impl Iterator<Item = (&str, &str)> {
        self.each.iter().filter_map(|option| Some((option.setting.as_str(), self.options.get(option)?.as_str())))
    }

    /// The network's name, with the options that all its cases share.
    pub fn title_of_all_cases(&self) -> String {
        titled(&self.name, self.options.iter().filter(|(option, _)| !self.each.contains(option)))
    }

    /// The network's name, with all its options.
    pub fn title(&self) -> String {
        titled(&self.name, &self.options)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProtocolFacts {
    pub spec: String,
    pub name: String,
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
    /// The inputs of the formulas.
    pub constants: Map<String, Value>,
    /// The text of the protocol file, if there is one. It is stored because the file may be changed or lost later.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The text of the table of settings, if it is short. It is stored because the file may be changed or lost later.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settings: Option<String>,
}

impl ProtocolFacts {
    pub(crate) fn new(protocol: &Protocol, compiled: &Compiled) -> Self {
        let schedule = &compiled.schedule;
        let is_count = |value: f64| value.fract() == 0.0 && (0.0..1e18).contains(&value);
        let number = |value: f64| if is_count(value) { Value::from(value as u64) } else { value.into() };
        // Reports have a k of their own, and need not say it twice.
        let own_k = compiled.constants.iter().find(|(name, _)| name == "k" && protocol.is_built_in());
        let k = own_k.map_or(schedule.longest_window().into(), |&(_, k)| k as u64);
        let constants = compiled.constants.iter().filter(|(name, value)| name != "k" || *value != k as f64);
        Self {
            spec: protocol.to_string(),
            name: protocol.name().to_owned(),
            k,
            windows: schedule.window_count().into(),
            repeats: schedule.repeats.into(),
            epoch: schedule.epoch.into(),
            phase_rounds: schedule.phase_rounds(),
            phased: schedule.phased,
            lifetime: schedule.varied.is_some().then(|| schedule.lifetime()),
            many_windows: schedule.windows.len() as u64 > crate::limits::LISTED_WINDOWS,
            constants: constants.map(|(name, value)| (name.clone(), number(*value))).collect(),
            text: protocol.text().map(String::from),
            settings: protocol.settings_text().map(String::from),
        }
    }
}

/// How a measurement was made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ExecutionFacts {
    pub engine: String,
    pub simd: Option<String>,
    pub threads: usize,
    /// The number of further threads that would have had work, but did not fit in memory.
    pub threads_left_out: usize,
    pub estimated_bytes: u64,
    pub seconds: f64,
    /// The trials that were read from the result file, and not run.
    #[serde(default)]
    pub stored_trials: u64,
    /// If the histograms outgrew the memory, the bytes that they were allowed.
    #[serde(default)]
    pub outgrown_bytes: Option<u64>,
}

/// Trials that a result file lacks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gap {
    pub seed: u64,
    /// The index of the sample that lacks the trials, if the task pools a family's samples.
    pub sample: Option<u64>,
    pub trials: Range<u64>,
}
