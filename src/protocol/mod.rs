//! Protocols: a file for each, which compiles its parameters to a [`Schedule`], and station programs, which are fitted
//! to their parameters here. It may use `text`, `network`, `channel` and `program`.

mod bb;
mod builder;
mod coin;
mod compile;
mod constants;
mod content;
mod decay;
mod design;
mod file;
mod flood;
mod gd;
mod ladder;
mod once;
mod planned;
mod program;
mod resolved;
mod roles;
mod roles_builder;
mod schedule;
mod scope;
mod settings;
mod shared;
mod shots;
mod stages;
mod timetable;
mod trickle;
mod window;
mod window_terms;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::channel::Channel;
use crate::error::{Error, Result, refuse};
use crate::network::Network;
use crate::program::Source;
use crate::text::file::read_text;
use crate::text::spec::{Spec, names_file, names_program};
use crate::text::words::unknown;
pub use builder::{ProtocolBuilder, WindowBuilder};
pub(crate) use coin::SharedCoin;
use constants::Common;
pub(crate) use constants::Surroundings;
pub(crate) use content::{digest_of_file, digest_of_table, joined_digest};
pub(crate) use planned::{FRAME, SLOTS};
use program::{ProgramRules, built_in};
pub(crate) use resolved::{Behaviour, Declared, Resolved};
pub(crate) use roles::{Role, Roles};
pub(crate) use schedule::Schedule;
pub(crate) use settings::SETTINGS;
use settings::StationSettings;
pub(crate) use timetable::{Cursor, Step, Timetable};
pub(crate) use window::{Ladder, Law, Turnout, Window};

/// A protocol and its parameters, such as `gd`, `bb:phi=3,k=20`, `my.toml:k=8` or `my.py:k=8`. Its constants are resolved in a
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
    built_in: Option<&'static Definition>,
    rules: Rules,
    /// The digest of the protocol's file, if it has one.
    file_digest: Option<Arc<str>>,
    settings: Option<Arc<StationSettings>>,
    /// Whether the protocol is a program that was handed over as text, so that no command can name it.
    is_in_memory: bool,
}

#[derive(Clone, Debug)]
enum Rules {
    Coded(fn(&Common) -> Result<Compiled>),
    Designed(Arc<ProtocolBuilder>),
    Program(Arc<ProgramRules>),
}

#[derive(Debug)]
struct Definition {
    name: &'static str,
    parameters: &'static [&'static str],
    alternatives: &'static [(&'static str, &'static [f64])],
    rules: fn() -> Rules,
}

static PROTOCOLS: [Definition; 12] = [
    // With k and the repeats set, n decides only the epoch: these give 1, 2 and 3 phases.
    Definition {
        name: "gd",
        parameters: gd::PARAMETERS,
        alternatives: &[("n", &[4.0, 16.0, 256.0])],
        rules: || Rules::Coded(gd::compile),
    },
    Definition {
        name: "bb",
        parameters: bb::PARAMETERS,
        alternatives: &[("phi", &[1.0, 1.5, 3.0])],
        rules: || Rules::Coded(bb::compile),
    },
    Definition {
        name: "decay",
        parameters: decay::PARAMETERS,
        alternatives: &[],
        rules: || Rules::Coded(|common| decay::compile(common, Law::Decay)),
    },
    Definition {
        name: "green",
        parameters: decay::PARAMETERS,
        alternatives: &[],
        rules: || Rules::Coded(|common| decay::compile(common, Law::Green)),
    },
    Definition {
        name: "shots",
        parameters: shots::PARAMETERS,
        alternatives: &[("growth", &[1.0, 1.5])],
        rules: || Rules::Coded(shots::compile),
    },
    Definition {
        name: "flood",
        parameters: flood::PARAMETERS,
        alternatives: &[("limit", &[2.0, 4.0, 8.0])],
        rules: || Rules::Designed(Arc::new(flood::design())),
    },
    Definition {
        name: "trickle",
        parameters: trickle::PARAMETERS,
        alternatives: &[("limit", &[2.0, 4.0, 8.0]), ("doublings", &[2.0])],
        rules: || Rules::Designed(Arc::new(trickle::design())),
    },
    // With k and the repeats set, n decides only the windows of a phase: these give 1, 2 and 4.
    Definition {
        name: "ladder",
        parameters: ladder::PARAMETERS,
        alternatives: &[("n", &[2.0, 4.0, 16.0])],
        rules: || Rules::Coded(ladder::compile),
    },
    // In `shared` and `stages`, n decides the smallest probability.
    Definition {
        name: "shared",
        parameters: shared::PARAMETERS,
        alternatives: &[("n", &[4.0, 8.0, 16.0])],
        rules: || Rules::Coded(shared::compile),
    },
    Definition {
        name: "stages",
        parameters: stages::PARAMETERS,
        alternatives: &[("n", &[4.0, 16.0])],
        rules: || Rules::Coded(stages::compile),
    },
    Definition { name: "once", parameters: once::PARAMETERS, alternatives: &[], rules: || Rules::Coded(once::compile) },
    Definition {
        name: planned::NAME,
        parameters: planned::PARAMETERS,
        alternatives: &[("shots", &[2.0, 4.0])],
        rules: || Rules::Coded(planned::compile),
    },
];

pub(crate) fn is_built_in(name: &str) -> bool {
    BUILT_IN_NAMES.contains(&name)
}

/// The names of the built-in schedules, and then those of the built-in programs.
pub(crate) const BUILT_IN_NAMES: [&str; PROTOCOLS.len() + built_in::PROGRAMS.len()] = {
    let mut names = [""; _];
    let mut row = 0;
    while row < names.len() {
        names[row] =
            if row < PROTOCOLS.len() { PROTOCOLS[row].name } else { built_in::PROGRAMS[row - PROTOCOLS.len()].0 };
        row += 1;
    }
    names
};

/// A protocol resolved for one network.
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

    /// A copy of this protocol with one parameter set.
    pub fn with(&self, parameter: &str, value: impl ToString) -> Result<Self> {
        self.clone().under(self.spec.clone().with(&parameter.to_lowercase(), value))
    }

    /// Reads the text of a protocol file.
    pub fn from_toml(name: &str, text: &str) -> Result<Self> {
        let design = file::read(name, text).map_err(|error| error.at(format_args!("protocol {name}")))?;
        Ok(Self { file_digest: Some(digest_of_file(text).into()), ..design.build()? })
    }

    /// Reads the text of a station program. If `name` does not end in `.py`, that is added.
    ///
    /// ```
    /// use radiocast::{Network, Protocol, Run, Task};
    ///
    /// let text = "def station(radio, wait=0):
    ///     if not radio.informed:
    ///         radio.receive()
    ///     radio.sleep(wait)
    ///     radio.transmit()";
    /// let protocol = Protocol::from_program("relay", text)?.with("wait", 2)?;
    /// let task = Task::new(Network::load("path:n=5")?, &protocol)?;
    /// assert_eq!(Run::new(&task).trials(100).execute()?.time().counts(), [(12, 100)]);
    /// # Ok::<(), radiocast::Error>(())
    /// ```
    pub fn from_program(name: &str, text: &str) -> Result<Self> {
        let name = if names_program(name) { name.to_owned() } else { format!("{name}.py") };
        let rules = ProgramRules::read(text).map_err(|error| error.at(format_args!("protocol {name}")))?;
        Ok(Self {
            spec: Spec::new(name, Vec::new()),
            built_in: None,
            file_digest: Some(rules.source.digest().into()),
            rules: Rules::Program(Arc::new(rules)),
            settings: None,
            is_in_memory: true,
        })
    }

    /// Reads the text of a schedule or of a program, as the ending of its file's name says.
    fn from_file(name: &str, text: &str) -> Result<Self> {
        if names_program(name) { Self::from_program(name, text) } else { Self::from_toml(name, text) }
    }

    /// The protocol of a task, from its spec and the text of its file if it has one.
    #[doc(hidden)]
    pub fn restore(spec: &str, text: Option<&str>) -> Result<Self> {
        let Some(text) = text else { return spec.parse() };
        let spec = Spec::parse(spec)?;
        if built_in::text_of(&spec.name) == Some(text) {
            return spec.to_string().parse();
        }
        Self::from_file(&spec.name, text)?.under(spec)
    }

    /// Checks the parameters of a spec, and reads the table that it names.
    fn under(mut self, spec: Spec) -> Result<Self> {
        let in_spec = |error: Error| error.at(format_args!("protocol {spec}"));
        let parameters = self.parameters();
        spec.allow(&[&parameters[..], &[SETTINGS]].concat()).map_err(in_spec)?;
        let path = spec.text(SETTINGS).filter(|_| !parameters.contains(&SETTINGS));
        if let Some(path) = path.filter(|&path| self.settings.as_ref().is_none_or(|table| table.path != path)) {
            let columns = if let Rules::Program(rules) = &self.rules { rules.own_parameters() } else { parameters };
            self.settings = Some(Arc::new(StationSettings::load(path, &columns).map_err(in_spec)?));
        }
        Ok(Self { spec, ..self })
    }

    pub(crate) fn parameters(&self) -> Vec<&str> {
        match (self.built_in, &self.rules) {
            (_, Rules::Program(rules)) => rules.parameters(),
            (None, Rules::Designed(design)) => design.parameters(),
            (built_in, _) => built_in.map_or(Vec::new(), |definition| definition.parameters.to_vec()),
        }
    }

    pub(crate) fn is_built_in(&self) -> bool {
        self.built_in.is_some() || self.source().is_some() && !names_program(self.name())
    }

    /// A note if the protocol was not written for this channel.
    pub(crate) fn note_on_channel(&self, channel: &Channel, network: &Network) -> Option<&'static str> {
        built_in::note_on_channel(self.name(), channel, network).filter(|_| self.is_built_in())
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        self.is_in_memory
    }

    /// The source of the protocol's program, if it is one.
    pub(crate) fn source(&self) -> Option<&Source> {
        if let Rules::Program(rules) = &self.rules { Some(&rules.source) } else { None }
    }

    /// The text of the protocol's file, if it has one.
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.rules {
            Rules::Coded(_) => None,
            Rules::Designed(design) => design.text.as_deref(),
            Rules::Program(rules) => Some(&rules.source.text),
        }
    }

    /// The digest of what the protocol's file and its table of settings say. A protocol that a program built has none.
    pub(crate) fn digest(&self) -> Option<String> {
        let is_known = self.is_built_in() || self.file_digest.is_some();
        let table = self.settings.as_ref().map(|table| table.digest.as_str());
        joined_digest(self.file_digest.as_deref(), table).filter(|_| is_known)
    }

    pub(crate) fn has_settings(&self) -> bool {
        self.settings.is_some()
    }

    /// The text of the protocol's table of settings, if it has a short one.
    pub(crate) fn settings_text(&self) -> Option<&str> {
        self.settings.as_ref()?.text.as_deref()
    }

    /// Whether the spec sets this parameter.
    pub(crate) fn is_given(&self, parameter: &str) -> bool {
        self.spec.text(parameter).is_some()
    }

    pub(crate) fn is_shots(&self) -> bool {
        self.is_built_in() && self.name() == "shots"
    }

    /// Whether the protocol has this parameter, and a search can set it.
    pub(crate) fn is_free(&self, parameter: &str) -> bool {
        self.parameters().contains(&parameter) && (!self.is_shots() || shots::is_free(&self.spec, parameter))
    }

    /// Values worth trying for the parameters that do more than set k and the repeats.
    pub(crate) fn alternatives(&self) -> Vec<(String, Vec<f64>)> {
        if let (None, Rules::Designed(design)) = (self.built_in, &self.rules) {
            return design.alternatives();
        }
        let listed = self.built_in.iter().flat_map(|definition| definition.alternatives);
        listed.map(|(name, values)| (name.to_string(), values.to_vec())).collect()
    }
}

impl FromStr for Protocol {
    type Err = Error;

    /// Parses a spec. A name that ends in `.toml` or `.py` is the path of a file, which is read now.
    fn from_str(text: &str) -> Result<Self> {
        let in_spec = |error: Error| error.at(format_args!("protocol {text}"));
        let spec = Spec::parse(text).map_err(in_spec)?;
        if names_file(&spec.name) {
            let read = Self::from_file(&spec.name, &read_text(spec.name.as_ref()).map_err(in_spec)?)?;
            return Self { is_in_memory: false, ..read }.under(spec);
        }
        if let Some(program) = built_in::text_of(&spec.name) {
            let read = Self::from_program(&spec.name, program)?;
            return Self { file_digest: None, is_in_memory: false, ..read }.under(spec);
        }
        let Some(definition) = PROTOCOLS.iter().find(|definition| definition.name == spec.name) else {
            if let Some((file, parameters)) = spec.name.split_once(',').filter(|(file, _)| names_file(file)) {
                refuse!("protocol {text}: a colon comes before the parameters, as in {file}:{parameters}");
            }
            let mut files = ["py", "toml"].into_iter().map(|extension| format!("{}.{extension}", spec.name));
            if let Some(file) = files.find(|file| std::path::Path::new(file).is_file()) {
                refuse!("protocol {text}: it is not built in; for the file of that name, write {file}");
            }
            if spec.name.contains(['.', '/']) || spec.name == "aloha" {
                refuse!(
                    "protocol {text}: it is not built in, and the name of a protocol file must end in .toml or .py"
                );
            }
            return Err(Error::input(unknown("protocol", &spec.name, &BUILT_IN_NAMES)));
        };
        let rules = (definition.rules)();
        Self {
            spec: spec.clone(),
            built_in: Some(definition),
            rules,
            file_digest: None,
            settings: None,
            is_in_memory: false,
        }
        .under(spec)
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spec.fmt(f)
    }
}
