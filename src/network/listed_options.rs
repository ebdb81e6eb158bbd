//! A network's options as text, the form in which results and pickles store them and reports show them.
//!
//! Everything else works on the typed [`NetworkOptions`].

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::format::Hints;
use super::options::LISTED;
use super::propagation::Propagation;
use super::selection::Selection;
use super::wanted::{DELIVERY, STRENGTH};
use super::{Component, NetworkOptions};
use crate::error::Result;
use crate::text::setting::Settings;

pub type ListedOptions = BTreeMap<OptionKey, String>;

/// Names one value of a setting that may be repeated. It is stored as `source`, `source2` and so on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct OptionKey {
    pub setting: String,
    /// Which of the setting's values it is, from 0.
    index: usize,
}

impl OptionKey {
    pub fn new(setting: &str, index: usize) -> Self {
        Self { setting: setting.to_owned(), index }
    }

    /// The key of a setting's first or only value.
    pub fn of(setting: &str) -> Self {
        Self::new(setting, 0)
    }

    fn suffix(&self) -> String {
        if self.index == 0 { String::new() } else { (self.index + 1).to_string() }
    }
}

impl fmt::Display for OptionKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.setting, self.suffix())
    }
}

impl From<OptionKey> for String {
    fn from(key: OptionKey) -> Self {
        key.to_string()
    }
}

impl From<String> for OptionKey {
    fn from(stored: String) -> Self {
        let setting = stored.trim_end_matches(|c: char| c.is_ascii_digit());
        Self::new(setting, stored[setting.len()..].parse().map_or(0, |number: usize| number.saturating_sub(1)))
    }
}

/// Keys are in the order of their stored text, because that order enters the random streams of `samples=each`.
impl Ord for OptionKey {
    fn cmp(&self, other: &Self) -> Ordering {
        self.setting.cmp(&other.setting).then_with(|| self.suffix().cmp(&other.suffix()))
    }
}

impl PartialOrd for OptionKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A network's name, followed by these options.
pub fn titled<'a>(name: &str, options: impl IntoIterator<Item = (&'a OptionKey, &'a String)>) -> String {
    options.into_iter().fold(name.to_owned(), |title, (key, value)| format!("{title} {}={value}", key.setting))
}

impl NetworkOptions {
    /// The options that are set, each with its value as text.
    pub(crate) fn given(&self) -> Vec<(OptionKey, String)> {
        let Propagation { fading, exponent, interference, listed_interference, min_delivery, min_strength } =
            self.propagation;
        let written = |number: Option<f64>| number.map(|number| number.to_string());
        let numbered = |name: &str, labels: &[String]| -> Vec<(OptionKey, String)> {
            (0..).map(|index| OptionKey::new(name, index)).zip(labels.iter().cloned()).collect()
        };
        let Hints { format, range, columns, header, decimal_comma, degrees, sheet, encoding, links, .. } = &self.hints;
        let either =
            |choice: &Option<bool>, yes: &str, no: &str| choice.map(|choice| if choice { yes } else { no }.to_owned());
        let options = [
            (
                "component",
                either(&self.selection.component.map(|which| which == Component::Largest), "largest", "source"),
            ),
            ("range", written(*range)),
            ("format", format.map(|format| format.to_string())),
            ("columns", (!columns.is_empty()).then(|| columns.join(","))),
            ("header", either(header, "yes", "no")),
            ("decimal", either(decimal_comma, "comma", "point")),
            ("degrees", degrees.map(|degrees| degrees.to_string())),
            ("sheet", sheet.clone()),
            ("encoding", encoding.clone()),
            ("directed", either(&links.directed, "yes", "no")),
            ("delivery", links.names[DELIVERY].clone()),
            ("strength", links.names[STRENGTH].clone()),
            ("min-delivery", written(min_delivery)),
            ("min-strength", written(min_strength)),
            ("fading", written(fading)),
            ("exponent", written(exponent)),
            ("interference", written(interference).or(listed_interference.then(|| LISTED.to_owned()))),
        ];
        let single =
            options.into_iter().filter_map(|(option, value)| Some((OptionKey::new(option, 0), value?))).collect();
        let Selection { sources, without, .. } = &self.selection;
        [numbered("source", sources), single, numbered("without", without), numbered("add", &self.added)].concat()
    }

    pub(crate) fn listed(&self) -> ListedOptions {
        self.given().into_iter().collect()
    }

    /// Reads the options of a stored network.
    pub(crate) fn from_listed(listed: &ListedOptions) -> Result<Self> {
        let mut listed = Vec::from_iter(listed);
        listed.sort_by_key(|(key, _)| key.index);
        listed.into_iter().try_fold(Self::new(), |all, (key, value)| Settings::set(all, &key.setting, value))
    }
}
