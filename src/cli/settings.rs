//! Turns a builder's settings into flags.

use std::ffi::OsStr;
use std::marker::PhantomData;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::output::Outcome;
use crate::{Setting, Settings};

/// Which of a builder's settings a command offers.
pub trait Selection {
    const LEFT_OUT: &[&str];
}

pub struct All;

impl Selection for All {
    const LEFT_OUT: &[&str] = &[];
}

/// The values that were given for the settings of `B`. Each is checked as the command line is parsed, so a mistake
/// shows before any work.
pub struct Flags<B, S = All> {
    given: Vec<(&'static str, String)>,
    types: PhantomData<(B, S)>,
}

impl<B: Settings, S: Selection> Flags<B, S> {
    /// Applies the given values to `builder`. Its type `T` is `B`, except that it may borrow for another lifetime.
    pub fn apply<T: Settings>(&self, builder: T) -> Outcome<T> {
        Ok(self.given.iter().try_fold(builder, |builder, (name, value)| Settings::set(builder, name, value))?)
    }

    pub fn is_empty(&self) -> bool {
        self.given.is_empty()
    }

    /// The name of each setting that was given.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.given.iter().map(|&(name, _)| name).collect::<indexmap::IndexSet<_>>().into_iter()
    }

    /// The last value that was given for a setting.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.given.iter().rfind(|(given, _)| *given == name).map(|(_, value)| value.as_str())
    }

    /// Refuses `--power` if no length of a round is known, because there would be no joules.
    pub fn check_power(&self, knows_round: bool) -> Outcome {
        if self.value("power").is_some() && self.value("round").is_none() && !knows_round {
            return Err(crate::Error::input("‹power› needs ‹round›, the length of a round").into());
        }
        Ok(())
    }

    fn offered() -> impl Iterator<Item = Setting<B>> {
        B::settings().into_iter().filter(|setting| !S::LEFT_OUT.contains(&setting.name))
    }
}

fn flag<B>(setting: Setting<B>) -> Arg {
    let Setting { name, placeholder, help, words, switch, repeatable, excludes, check, .. } = setting;
    let flag = Arg::new(name).help(help).conflicts_with_all(excludes);
    if let Some((_, value)) = switch.filter(|&(long, _)| long == name) {
        let flag = flag.long(name).value_name(placeholder).num_args(0..=1).require_equals(true);
        return flag.default_missing_value(value).value_parser(Checked { check, words });
    }
    if let Some((long, value)) = switch {
        return flag.long(long).action(ArgAction::Set).num_args(0).default_missing_value(value);
    }
    flag.long(name)
        .value_name(placeholder)
        .action(if repeatable { ArgAction::Append } else { ArgAction::Set })
        .allow_negative_numbers(true)
        .allow_hyphen_values(["TEXT", "X,Y", "OLD=NEW"].contains(&placeholder))
        .value_parser(Checked { check, words })
        .hide_possible_values(true)
}

/// A parser that checks a value and leaves it as text. `words` are for a shell to offer, and other values may be
/// accepted too.
#[derive(Clone)]
struct Checked {
    check: fn(&str) -> crate::Result<()>,
    words: &'static [&'static str],
}

impl TypedValueParser for Checked {
    type Value = String;

    fn parse_ref(&self, command: &Command, flag: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        let check = self.check;
        (move |text: &str| check(text).map(|()| text.to_owned())).parse_ref(command, flag, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.words.is_empty()).then(|| Box::new(self.words.iter().map(PossibleValue::new)) as _)
    }
}

impl<B: Settings, S: Selection> Args for Flags<B, S> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::offered().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<B: Settings, S: Selection> FromArgMatches for Flags<B, S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for Setting { name, .. } in Self::offered() {
            given.extend(matches.get_many::<String>(name).into_iter().flatten().map(|value| (name, value.clone())));
        }
        Ok(Self { given, types: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
