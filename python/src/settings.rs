//! Keyword arguments. They come as text, and are read as the command line reads its flags.

use pyo3::prelude::*;
use radiocast::mention::{HasNotes, Mention, spell};
use radiocast::{Execution, Setting, parse_count};

use crate::{Failure, Outcome};

/// Stops work from another thread.
#[pyclass(frozen, module = "radiocast._native")]
pub struct Control(pub radiocast::Control);

#[pymethods]
impl Control {
    #[new]
    fn new() -> Self {
        Self(radiocast::Control::new())
    }

    fn stop(&self) {
        self.0.stop();
    }

    fn is_stopped(&self) -> bool {
        self.0.is_stopped()
    }

    fn progress(&self) -> (u64, u64) {
        self.0.progress()
    }
}

/// Python's keywords with their values as text. A keyword that takes a list appears once for each item.
#[derive(Clone, Default, FromPyObject)]
pub struct Settings(pub Vec<(String, String)>);

fn invalid(keyword: &str, text: &str, cause: &radiocast::Error) -> Failure {
    Failure::Input(format!("invalid value {text:?} for {keyword}: {cause}"))
}

pub fn count(keyword: &str, text: &str) -> Outcome<u64> {
    parse_count(text).map_err(|cause| invalid(keyword, text, &cause))
}

/// Refuses a number of trials or of threads that is past its limit, before any network is built.
#[pyfunction]
pub fn check_limits(settings: Settings) -> Outcome<()> {
    drop(settings.apply(radiocast::StoppingRule::new())?);
    settings.apply(Execution::new()).map(drop)
}

/// Whether a keyword names a setting. A keyword has `_` for `-`, and may be plural if it takes a list.
fn names<B>(keyword: &str, setting: &Setting<B>) -> bool {
    let name = keyword.replace('_', "-");
    name == setting.name() || (setting.is_repeatable() && name.strip_suffix('s') == Some(setting.name()))
}

impl Settings {
    /// Applies the keywords that are settings of the builder, and ignores the others.
    pub fn apply<B: radiocast::Settings>(&self, mut builder: B) -> Outcome<B> {
        for setting in B::settings() {
            for (keyword, text) in self.0.iter().filter(|(keyword, _)| names(keyword, &setting)) {
                if let Some(other) = setting.excludes().filter(|other| self.text(other).is_some()) {
                    return Err(Failure::Input(format!("{keyword} cannot be used with {other}")));
                }
                builder = setting.apply(builder, text).map_err(|cause| invalid(keyword, text, &cause))?;
            }
        }
        Ok(builder)
    }

    /// Only the keywords that are settings of the builder `B`.
    pub fn of<B: radiocast::Settings>(&self) -> Self {
        let settings = B::settings();
        let is_known = |(keyword, _): &&(String, String)| settings.iter().any(|setting| names(keyword, setting));
        Self(self.0.iter().filter(is_known).cloned().collect())
    }

    pub fn text(&self, keyword: &str) -> Option<&str> {
        self.0.iter().rfind(|(given, _)| given == keyword).map(|(_, text)| text.as_str())
    }

    pub fn count(&self, keyword: &str) -> Outcome<u64> {
        count(keyword, self.text(keyword).unwrap_or_default())
    }

    pub fn execution(&self, control: &radiocast::Control) -> Outcome<Execution> {
        self.apply(Execution::new().control(control))
    }
}

/// Spells a setting that the library mentions as Python's keyword.
fn as_keyword(mention: Mention) -> String {
    let keyword = |setting: &str| setting.replace('-', "_");
    match mention {
        Mention::Bare("where") | Mention::WithPlaceholder("where", _) => "where()".to_owned(),
        Mention::Bare("name") => "names=".to_owned(),
        Mention::Bare(setting) => format!("{}=", keyword(setting)),
        Mention::WithPlaceholder(setting, list) if list.contains(',') => format!("{}={list:?}", keyword(setting)),
        Mention::WithPlaceholder(setting, placeholder) => format!("{}={placeholder}", keyword(setting)),
        Mention::WithValue(setting, "yes") => format!("{}=True", keyword(setting)),
        Mention::WithValue(setting, "no") => format!("{}=False", keyword(setting)),
        Mention::WithValue(setting, number) if number.parse::<f64>().is_ok() => {
            format!("{}={number}", keyword(setting))
        }
        Mention::WithValue(setting, text) => format!("{}={text:?}", keyword(setting)),
    }
}

pub fn message_of(error: &radiocast::Error) -> String {
    with_keywords(&error.marked())
}

/// A marked text with its settings spelt as keywords.
pub fn with_keywords(marked: &str) -> String {
    spell(marked, as_keyword)
}

pub fn notes_of(subject: &impl HasNotes) -> Vec<String> {
    subject.marked_notes().iter().map(|note| with_keywords(note)).collect()
}
