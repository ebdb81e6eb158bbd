//! Settings by name. A builder lists its own once, and the command line, plans and Python all read that list.

use super::words::unknown;
use crate::error::{Error, Result};

/// A builder whose settings can be given by name and as text, as the command line's flags are.
///
/// ```
/// use radiocast::{Network, Run, Settings, Task};
///
/// let task = Task::new(Network::load("grid:n=25")?, &"decay".parse()?)?;
/// let run = Run::new(&task).set("trials", "2e3")?.set("energy", "false")?;
/// assert_eq!(run.execute()?.trials(), 2000);
/// # Ok::<(), radiocast::Error>(())
/// ```
pub trait Settings: Sized {
    /// Every setting that this builder has.
    fn settings() -> Vec<Setting<Self>>;

    /// Gives the setting called `name` a value. An unknown name is refused, and so is a value that cannot be read.
    fn set(self, name: &str, value: &str) -> Result<Self> {
        let settings = Self::settings();
        match settings.iter().find(|setting| setting.name == name) {
            Some(setting) => setting.apply(self, value).map_err(|error| error.at(name)),
            None => Err(Error::input(unknown("option", name, &Vec::from_iter(settings.iter().map(Setting::name))))),
        }
    }
}

/// One setting of the builder `B`.
#[derive(Debug)]
pub struct Setting<B> {
    pub(crate) name: &'static str,
    /// The word that stands for the setting's value in the help, such as `N`.
    pub(crate) placeholder: &'static str,
    pub(crate) help: &'static str,
    /// The values for a shell to offer.
    pub(crate) words: &'static [&'static str],
    /// For a setting that is true or false: the name of a flag that takes no value, and the value that this flag sets.
    pub(crate) switch: Option<(&'static str, &'static str)>,
    pub(crate) repeatable: bool,
    pub(crate) excludes: Option<&'static str>,
    pub(crate) check: fn(&str) -> Result<()>,
    pub(crate) apply: fn(B, &str) -> Result<B>,
}

impl<B> Setting<B> {
    /// The name of the setting, such as `max-energy`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether a second value adds to the first, and does not replace it.
    pub fn is_repeatable(&self) -> bool {
        self.repeatable
    }

    /// The name of a setting that should not be given with this one.
    pub fn excludes(&self) -> Option<&'static str> {
        self.excludes
    }

    /// The name of a setting without which this one does nothing. Today no setting depends on another in every case.
    pub fn requires(&self) -> Option<&'static str> {
        None
    }

    /// Reads a value, and gives it to the builder.
    pub fn apply(&self, builder: B, value: &str) -> Result<B> {
        (self.apply)(builder, value)
    }

    pub(crate) fn words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    pub(crate) fn switch(self, flag: &'static str, value: &'static str) -> Self {
        Self { switch: Some((flag, value)), ..self }
    }

    pub(crate) fn repeatable(self) -> Self {
        Self { repeatable: true, ..self }
    }

    pub(crate) fn not_with(self, other: &'static str) -> Self {
        Self { excludes: Some(other), ..self }
    }
}

/// Makes a `Setting` from its name and placeholder, the function that reads its text, the builder's method that takes
/// the value, and its help.
macro_rules! setting {
    ($name:literal $placeholder:literal, $read:expr => $method:expr, $help:expr) => {
        $crate::text::setting::Setting {
            name: $name,
            placeholder: $placeholder,
            help: $help,
            words: &[],
            switch: None,
            repeatable: false,
            excludes: None,
            check: |text| $read(text).map(drop),
            apply: |builder: Self, text| $read(text).map(|value| $method(builder, value)),
        }
    };
}
pub(crate) use setting;
