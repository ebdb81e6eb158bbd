//! Settings that errors and notes mention. A message names the setting, and each front end spells it in its own way.
//!
//! | a message has | the command line prints | Python prints |
//! |---|---|---|
//! | `‹min-delivery›` | `--min-delivery` | `min_delivery=` |
//! | `‹range R›` | `--range R` | `range=R` |
//! | `‹format=edgelist›` | `--format edgelist` | `format="edgelist"` |
//! | `‹energy=no›` | `--no-energy` | `energy=False` |
//!
//! Text in this form is *marked*. The library's public methods and the stored formats have the command line's spelling.

use super::words::shell_word;

const OPENING: char = '‹';
const CLOSING: char = '›';

/// A setting in a message, with what is said of its value.
#[derive(Clone, Copy, Debug)]
pub enum Mention<'a> {
    /// The setting as such.
    Bare(&'a str),
    /// The setting and a placeholder for its value, such as `R`.
    WithPlaceholder(&'a str, &'a str),
    /// The setting and a value.
    WithValue(&'a str, &'a str),
}

impl<'a> Mention<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (setting, rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(text.len()));
        match rest.split_at_checked(1) {
            _ if setting.is_empty() => None,
            Some(("=", value)) => Some(Self::WithValue(setting, value)),
            Some((" ", placeholder)) => Some(Self::WithPlaceholder(setting, placeholder)),
            _ => rest.is_empty().then_some(Self::Bare(setting)),
        }
    }

    fn as_flag(self) -> String {
        match self {
            Self::Bare(setting) | Self::WithValue(setting @ ("directed" | "listening" | "exact"), "yes") => {
                format!("--{setting}")
            }
            Self::WithValue("energy", "no") => "--no-energy".to_owned(),
            Self::WithValue("directed", value) => format!("--directed={value}"),
            Self::WithValue(setting, value) => format!("--{setting} {}", shell_word(value)),
            Self::WithPlaceholder(setting, placeholder) => format!("--{setting} {placeholder}"),
        }
    }
}

/// Replaces each mention in a marked text by its `spelling`.
pub fn spell(marked: &str, spelling: impl Fn(Mention) -> String) -> String {
    let mut pieces = marked.split(OPENING);
    let mut text = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        text += &match piece.split_once(CLOSING).and_then(|(inside, rest)| Some((Mention::parse(inside)?, rest))) {
            Some((mention, rest)) => spelling(mention) + rest,
            None => format!("{OPENING}{piece}"),
        };
    }
    text
}

/// A marked text as the command line spells it.
pub fn with_flags(marked: &str) -> String {
    spell(marked, |mention| mention.as_flag())
}

/// Something with notes that a front end may want to spell for itself.
pub trait HasNotes {
    /// The notes as marked text.
    fn marked_notes(&self) -> Vec<String>;
}

/// Notes as marked text, and in the command line's spelling for the public methods that lend them out.
#[derive(Clone, Debug, Default)]
pub(crate) struct SpeltNotes {
    marked: Vec<String>,
    with_flags: Vec<String>,
}

impl SpeltNotes {
    pub fn push(&mut self, marked: String) {
        self.with_flags.push(with_flags(&marked));
        self.marked.push(marked);
    }

    pub fn extend(&mut self, marked: impl IntoIterator<Item = String>) {
        marked.into_iter().for_each(|note| self.push(note));
    }

    pub fn retain(&mut self, is_kept: impl Fn(&String) -> bool) {
        *self = std::mem::take(&mut self.marked).into_iter().filter(is_kept).collect();
    }

    pub fn marked(&self) -> &[String] {
        &self.marked
    }

    pub fn with_flags(&self) -> &[String] {
        &self.with_flags
    }
}

impl FromIterator<String> for SpeltNotes {
    fn from_iter<I: IntoIterator<Item = String>>(marked: I) -> Self {
        let mut notes = Self::default();
        notes.extend(marked);
        notes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::words::quoted;

    #[test]
    fn mentions_become_flags_and_other_text_stays() {
        let marked = "pass ‹range R›, ‹delivery=rx %›, ‹directed=yes› or ‹directed=no› (‹energy=no›, ‹sheet›) ‹Ü› ‹";
        let spelt = "pass --range R, --delivery 'rx %', --directed or --directed=no (--no-energy, --sheet) ‹Ü› ‹";
        assert_eq!(with_flags(marked), spelt);
        assert!(!with_flags(&quoted("‹range›")).contains("--"));
    }
}
