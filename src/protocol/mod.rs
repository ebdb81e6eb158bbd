//! Protocols: a file for each, which compiles its parameters to a [`Schedule`]. It may use `text`.

mod bb;
mod builder;
mod constants;
mod decay;
mod design;
mod file;
mod formula;
mod gd;
mod schedule;
mod shots;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, Result, refuse};
use crate::text::file::read_text;
use crate::text::spec::{Spec, names_toml};
use crate::text::words::unknown;
pub use builder::{ProtocolBuilder, WindowBuilder};
use constants::Common;
pub(crate) use schedule::{Ladder, Law, Schedule, Turnout, Window};

/// A protocol and its parameters, such as `gd`, `bb:phi=3,k=20` or `my.toml:k=8`. Its constants are resolved in a
/// [`Task`](crate::Task), where the size of the network is known.
///
/// ```
/// let protocol: radiocast::Protocol = "bb:phi=3".parse()?;
/// assert_eq!(protocol.name(), "bb");
/// # Ok::<(), radiocast::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Protocol {
    spec: Spec,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    BuiltIn(&'static Definition),
    Designed(Arc<ProtocolBuilder>),
}

#[derive(Debug)]
struct Definition {
    name: &'static str,
    parameters: &'static [&'static str],
    alternatives: &'static [(&'static str, &'static [f64])],
    compile: fn(&Common) -> Result<Compiled>,
}

static PROTOCOLS: [Definition; 5] = [
    // With k and the repeats set, n decides only the epoch: these give 1, 2 and 3 phases.
    Definition {
        name: "gd",
        parameters: gd::PARAMETERS,
        alternatives: &[("n", &[4.0, 16.0, 256.0])],
        compile: gd::compile,
    },
    Definition {
        name: "bb",
        parameters: bb::PARAMETERS,
        alternatives: &[("phi", &[1.0, 1.5, 3.0])],
        compile: bb::compile,
    },
    Definition {
        name: "decay",
        parameters: decay::PARAMETERS,
        alternatives: &[],
        compile: |common| decay::compile(common, Law::Decay),
    },
    Definition {
        name: "green",
        parameters: decay::PARAMETERS,
        alternatives: &[],
        compile: |common| decay::compile(common, Law::Green),
    },
    Definition { name: "shots", parameters: shots::PARAMETERS, alternatives: &[], compile: shots::compile },
];

/// A protocol resolved for one size of network.
#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    pub schedule: Schedule,
    /// The inputs of the formulas, defaults included.
    pub constants: Vec<(String, f64)>,
    pub warnings: Vec<String>,
}

impl Protocol {
    /// The name, or the path of the file, without the parameters.
    pub fn name(&self) -> &str {
        &self.spec.name
    }

    /// The same protocol with one parameter set.
    pub fn with(&self, parameter: &str, value: impl ToString) -> Result<Self> {
        Self::new(self.spec.clone().with(&parameter.to_lowercase(), value), self.kind.clone())
    }

    /// Reads the text of a protocol file.
    pub fn from_toml(name: &str, text: &str) -> Result<Self> {
        file::read(name, text).map_err(|error| error.at(format_args!("protocol {name}")))?.build()
    }

    fn new(spec: Spec, kind: Kind) -> Result<Self> {
        let protocol = Self { spec, kind };
        protocol.spec.allow(&protocol.parameters()).map_err(|error| error.at(format_args!("protocol {protocol}")))?;
        Ok(protocol)
    }

    pub(crate) fn parameters(&self) -> Vec<&str> {
        match &self.kind {
            Kind::BuiltIn(definition) => definition.parameters.to_vec(),
            Kind::Designed(design) => design.parameters(),
        }
    }

    /// What its file says, if it has one.
    pub(crate) fn text(&self) -> Option<&str> {
        if let Kind::Designed(design) = &self.kind { design.text.as_deref() } else { None }
    }

    /// Whether the spec sets it.
    pub(crate) fn is_given(&self, parameter: &str) -> bool {
        self.spec.text(parameter).is_some()
    }

    /// Values worth trying for the parameters that do more than set k and the repeats.
    pub(crate) fn alternatives(&self) -> Vec<(String, Vec<f64>)> {
        match &self.kind {
            Kind::BuiltIn(definition) => {
                definition.alternatives.iter().map(|(name, values)| (name.to_string(), values.to_vec())).collect()
            }
            Kind::Designed(design) => design.alternatives(),
        }
    }

    pub(crate) fn compile(&self, stations: u64) -> Result<Compiled> {
        let compile = || {
            let common = Common::new(&self.spec, stations)?;
            let mut compiled = match &self.kind {
                Kind::BuiltIn(definition) => (definition.compile)(&common),
                Kind::Designed(design) => design.compile(&common),
            }?;
            if compiled.schedule.phased {
                compiled.constants.insert(0, ("n".into(), common.n as f64));
            }
            Ok(compiled)
        };
        compile().map_err(|error: Error| error.at(format_args!("protocol {self}")))
    }
}

impl FromStr for Protocol {
    type Err = Error;

    /// A name that ends in `.toml` is the path of a protocol file, which is read now.
    fn from_str(text: &str) -> Result<Self> {
        let in_spec = |error: Error| error.at(format_args!("protocol {text}"));
        let spec = Spec::parse(text).map_err(in_spec)?;
        if names_toml(&spec.name) {
            let kind = Self::from_toml(&spec.name, &read_text(spec.name.as_ref()).map_err(in_spec)?)?.kind;
            return Self::new(spec, kind);
        }
        let Some(definition) = PROTOCOLS.iter().find(|definition| definition.name == spec.name) else {
            if spec.name.contains(['.', '/']) || spec.name == "aloha" {
                refuse!("protocol {text}: it is not built in, and the name of a protocol file must end in .toml");
            }
            return Err(Error::input(unknown("protocol", &spec.name, &PROTOCOLS.each_ref().map(|known| known.name))));
        };
        Self::new(spec, Kind::BuiltIn(definition))
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spec.fmt(f)
    }
}
