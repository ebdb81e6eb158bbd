//! The inputs of a task that a user can edit between two sweeps: a network's file, and a protocol's file or table.

use serde::{Deserialize, Serialize};

use super::{NetworkFacts, ProtocolFacts};
use crate::network::name_as_read;
use crate::protocol::{self, SETTINGS};
use crate::text::spec::Spec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Input {
    Network,
    Protocol,
}

/// An optional value for each of the two inputs, the network and the protocol.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ByInput<T> {
    #[serde(default = "Option::default", skip_serializing_if = "Option::is_none")]
    pub network: Option<T>,
    #[serde(default = "Option::default", skip_serializing_if = "Option::is_none")]
    pub protocol: Option<T>,
}

/// The digests of what the inputs said when a task was run.
pub type Digests = ByInput<String>;

/// Which of several versions of an input a task was run with.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Version {
    /// The version's number, from 1, in the order in which the versions were first stored. It is `None` if the rows do
    /// not say which version they were run with.
    pub number: Option<u64>,
    /// Whether this is the version that was stored last.
    pub newest: bool,
    /// A digest that differs between any two versions of one input.
    pub digest: String,
}

impl Input {
    pub const ALL: [Self; 2] = [Self::Network, Self::Protocol];

    pub fn word(self) -> &'static str {
        match self {
            Self::Network => "network",
            Self::Protocol => "protocol",
        }
    }

    /// What the input is called in all its versions. `None` for a family or a built-in protocol, which nobody can edit.
    pub fn name(self, network: &NetworkFacts, protocol: &ProtocolFacts) -> Option<String> {
        match self {
            Self::Network => network.family.is_none().then(|| name_as_read(&network.name, &network.options)),
            Self::Protocol => match protocol.settings_path() {
                Some(table) => Some(format!("{}:{SETTINGS}={table}", protocol.name)),
                None => (!protocol.is_built_in()).then(|| protocol.name.clone()),
            },
        }
    }
}

impl<T> ByInput<T> {
    pub fn from_fn(mut value: impl FnMut(Input) -> Option<T>) -> Self {
        Self { network: value(Input::Network), protocol: value(Input::Protocol) }
    }

    pub fn get(&self, input: Input) -> Option<&T> {
        match input {
            Input::Network => self.network.as_ref(),
            Input::Protocol => self.protocol.as_ref(),
        }
    }

    pub fn set(&mut self, input: Input, value: Option<T>) {
        match input {
            Input::Network => self.network = value,
            Input::Protocol => self.protocol = value,
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.network.iter().chain(&self.protocol)
    }

    pub fn is_empty(&self) -> bool {
        self.values().next().is_none()
    }
}

impl<T> Default for ByInput<T> {
    fn default() -> Self {
        Self { network: None, protocol: None }
    }
}

impl std::fmt::Display for Version {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.number {
            Some(number) if self.newest => write!(f, "version {number}, newest"),
            Some(number) => write!(f, "version {number}"),
            None => write!(f, "unknown version #{}", self.digest.chars().take(6).collect::<String>()),
        }
    }
}

impl ProtocolFacts {
    pub fn is_built_in(&self) -> bool {
        (self.text.is_none() || self.program.is_some()) && protocol::is_built_in(&self.name)
    }

    fn settings_path(&self) -> Option<String> {
        let spec = Some(&self.spec).filter(|spec| spec.contains(SETTINGS))?;
        Spec::parse(spec).ok()?.text(SETTINGS).map(String::from)
    }

    /// The protocol's digest for a row that has none, if the row holds the text of every file that the spec names.
    pub(super) fn digest_from_texts(&self) -> Option<String> {
        let lacks_file = self.text.is_none() && !self.is_built_in();
        let lacks_table = self.settings.is_none() && self.settings_path().is_some();
        // The rows of programs have always had digests.
        if lacks_file || lacks_table || self.program.is_some() {
            return None;
        }
        let file = self.text.as_deref().map(protocol::digest_of_file);
        let table = self.settings.as_deref().map(protocol::digest_of_table);
        protocol::joined_digest(file.as_deref(), table.as_deref())
    }
}
