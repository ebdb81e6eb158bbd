//! What is known of a task beside its counts. Rows, pickles and JSON hold these as they are.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Digests, ProtocolFacts};
use crate::channel::Channel;
use crate::network::{ListedOptions, OptionKey, Reading, SAMPLES, titled};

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
