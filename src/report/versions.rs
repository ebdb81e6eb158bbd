//! How reports tell apart the versions of a file that was edited between sweeps.

use std::collections::BTreeMap;

use super::Summary;
use crate::store::{Input, Version};
use crate::study::Measurement;
use crate::text::words::printable;

/// The key with which `--where` chooses a version, and the value that stands for the newest.
pub const VERSION: &str = "version";
pub const NEWEST: &str = "newest";

/// A name of the task's network or protocol, followed by its version if there are several.
pub fn with_version(name: impl ToString, task: &Measurement, input: Input) -> String {
    let name = name.to_string();
    task.versions.get(input).map_or_else(|| name.clone(), |version| format!("{name} ({version})"))
}

/// Whether every edited input of a task has the wanted version: `newest`, a number, or the start of a digest.
pub fn has_version(task: &Measurement, wanted: &str) -> bool {
    task.versions.values().all(|version| match version.number {
        Some(number) => wanted == number.to_string() || (wanted == NEWEST && version.newest),
        None => wanted.trim_start_matches('#').len() >= 6 && version.digest.starts_with(wanted.trim_start_matches('#')),
    })
}

impl Summary<'_> {
    pub(super) fn has_versions(&self) -> bool {
        self.tasks.iter().any(|task| !task.versions.is_empty())
    }

    /// A line for each file that these tasks show in a version other than its newest.
    pub fn edited_files(&self) -> Vec<String> {
        let mut older = BTreeMap::<&str, Vec<&Version>>::new();
        for task in &self.tasks {
            let protocol = &task.description.protocol;
            let of_protocol =
                if protocol.spec.contains(crate::protocol::SETTINGS) { &protocol.spec } else { &protocol.name };
            for (input, name) in [(Input::Network, task.network()), (Input::Protocol, of_protocol)] {
                if let Some(version) = task.versions.get(input).filter(|version| !version.newest) {
                    older.entry(name).or_default().push(version);
                }
            }
        }
        let line = |(name, versions): (&str, Vec<&Version>)| {
            let advice = if versions.iter().any(|version| version.number.is_none()) {
                "Some rows do not say which version they are of. Run the sweep again, and today's is marked as the newest."
            } else {
                "Each version is shown by itself, and --where version=newest keeps only the newest."
            };
            format!("{} changed between sweeps. {advice}", printable(name))
        };
        older.into_iter().map(line).collect()
    }
}
