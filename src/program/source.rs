//! A program's text, checked as far as that is possible without its parameters and its network.

use super::content::Content;
use super::limits::SOURCE;
use super::lower::{Lowered, lower};
use super::parse::parse;
use super::syntax::{Attribute, Constant, Doing, Function, Method, Module};
use super::value::Value;
use crate::error::Result;
use crate::limits::{PARAMETERS, at_most};
use crate::text::digest::digest;

/// The helper that returns the length of a round in seconds.
pub const ROUND_SECONDS: &str = "round_seconds";
/// The helper that returns the value which the figure `count` has if everything is delivered.
pub const FULL_COUNT: &str = "full_count";

/// The keys that a spec has for every program, in lower case. No parameter may have one of these names.
pub const OWN_KEYS: [&str; 6] = ["n", "d", "delta", "horizon", "until", "settings"];

#[derive(Debug)]
pub struct Source {
    /// The text, with every line ending in `\n`.
    pub text: String,
    pub module: Module,
    pub(super) lowered: Lowered,
    pub(super) content: Content,
    parameters: Vec<Parameter>,
}

#[derive(Debug)]
pub struct Parameter {
    /// Its name in lower case, as a spec's keys are.
    pub key: String,
    pub default: Value,
}

impl Source {
    pub fn read(text: &str) -> Result<Self> {
        at_most(SOURCE, text.len() as f64, "bytes in a program")?;
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let module = parse(&text)?;
        let parameters = parameters(&module.functions[module.station])?;
        Ok(Self { lowered: lower(&module)?, content: Content::of(&module), text, module, parameters })
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The value of one of the file's constants, in any letter case unless that leaves a doubt.
    pub fn constant(&self, name: &str) -> Option<&Constant> {
        let constants = || self.module.constants.iter();
        let alike: Vec<_> = constants().filter(|(own, _)| own.eq_ignore_ascii_case(name)).collect();
        let found = if let [only] = alike[..] { Some(only) } else { constants().find(|(own, _)| own == name) };
        found.map(|(_, value)| value)
    }

    /// Whether `station` or a helper that it calls reads this attribute of the radio.
    pub fn reads(&self, attribute: Attribute) -> bool {
        self.content.attributes.contains(&attribute)
    }

    pub fn calls(&self, method: Method) -> bool {
        self.content.methods.contains(&method)
    }

    /// Whether the program can tell a busy round from a silent one.
    pub fn senses(&self) -> bool {
        self.reads(Attribute::Busy) || self.calls(Method::Act(Doing::Sense))
    }

    /// Whether the program reads `radio.n`, `radio.D` and `radio.delta`.
    pub fn reads_told(&self) -> [bool; 3] {
        [Attribute::Stations, Attribute::Eccentricity, Attribute::Delta].map(|attribute| self.reads(attribute))
    }

    /// A line of the text, without its indentation.
    pub fn line(&self, number: u32) -> &str {
        self.text.lines().nth(number.saturating_sub(1) as usize).unwrap_or("").trim()
    }

    /// Tells the versions of an edited file apart. Names, comments and layout play no part.
    pub fn digest(&self) -> String {
        let mut numbers = self.content.numbers.clone();
        numbers.extend(self.parameters.iter().flat_map(|parameter| <[u64; 2]>::from(parameter.default)));
        // A spec can name a constant that the code never reads.
        self.module.constants.iter().for_each(|(_, constant)| constant.write(&mut numbers));
        for function in [ROUND_SECONDS, FULL_COUNT].into_iter().filter_map(|name| self.module.function_named(name)) {
            numbers.extend(Content::starting_at(&self.module, function).numbers);
        }
        digest(numbers.into_iter())
    }
}

fn parameters(station: &Function) -> Result<Vec<Parameter>> {
    if station.defaults.first() != Some(&None) {
        return Err(station.at.refuse("the first argument of station is the radio; write `def station(radio, ...):`"));
    }
    at_most(PARAMETERS, station.defaults.len() as f64 - 1.0, "parameters").map_err(|error| error.at(station.at))?;
    let mut parameters: Vec<Parameter> = Vec::new();
    for (local, default) in station.locals.iter().zip(&station.defaults).skip(1) {
        let (name, key) = (&local.name, local.name.to_lowercase());
        let cause = match *default {
            _ if OWN_KEYS.contains(&key.as_str()) => {
                format!(
                    "{name} is a key of every spec, so rename this parameter. The network's sizes are radio.n, radio.D and radio.delta"
                )
            }
            _ if parameters.iter().any(|earlier| earlier.key == key) => {
                format!("a spec ignores letter case, and cannot tell {name} from an earlier parameter; rename it")
            }
            Some(Constant::Value(default)) => {
                parameters.push(Parameter { key, default });
                continue;
            }
            _ => format!("the parameter {name} needs a number, True, False or None as its default, as in {name}=1"),
        };
        return Err(local.first_mention.refuse(cause));
    }
    Ok(parameters)
}
