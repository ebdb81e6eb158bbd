//! Numbers and users' text as they appear in messages.

use std::borrow::Cow;

use crate::error::{Error, Result};

/// Writes a number with commas between its thousands: `1234567` becomes `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// Writes a number with its noun in the singular or the plural: `1 station`, `2,000 stations`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// Writes a number in full below 10^12, and from there on like `1.2e15`, because so many digits are hard to read.
pub fn roughly(number: f64) -> String {
    if number < 1e12 { grouped(number.round() as u64) } else { format!("{number:.1e}") }
}

/// Writes a number of bytes in kB, MB or GB.
pub fn bytes(size: f64) -> String {
    match size {
        ..1e6 => format!("{:.0} kB", (size / 1e3).ceil()),
        ..1e9 => format!("{:.0} MB", size / 1e6),
        _ => format!("{:.1} GB", size / 1e9),
    }
}

/// Escapes control characters, so that a label can neither break a line nor steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    escaped(text, char::is_control)
}

/// Spells out the characters that are `unfit`, as in `\n` and `\u{1b}`.
pub fn escaped(text: &str, unfit: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(unfit) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if unfit(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Quotes a text so that a POSIX shell reads it as one word. Specs stay bare, although `shlex` would quote their `=`
/// and `,`.
pub fn shell_word(text: &str) -> Cow<'_, str> {
    let is_bare = text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./:=,".contains(c)) && !text.starts_with('=');
    if is_bare && !text.is_empty() {
        return Cow::Borrowed(text);
    }
    if !text.contains(char::is_control) {
        return shlex::try_quote(text).unwrap_or_default();
    }
    let spelt = |c: char| match c {
        _ if c.is_control() || c == '\'' || c == '\\' => {
            c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect()
        }
        _ => c.to_string(),
    };
    format!("$'{}'", text.chars().map(spelt).collect::<String>()).into()
}

/// A user's text in quotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let (shown, ellipsis) = text.char_indices().nth(LONGEST).map_or((text, ""), |(end, _)| (&text[..end], "..."));
    // A user's text must not pass for the mention of a setting.
    format!("\"{}{ellipsis}\"", escaped(shown, |c| c == '‹'))
}

/// The known name that `typed` most resembles, if any is close.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let scored = known.into_iter().map(|name| {
        let lower = name.to_lowercase();
        let prefix = lower.len().min(typed.len()) > 1 && (lower.starts_with(&typed) || typed.starts_with(&lower));
        let edits = strsim::damerau_levenshtein(&typed, &lower);
        (if prefix { edits.min(1) } else { edits }, edits, name)
    });
    scored.min().filter(|&(score, _, name)| score <= 2.min(name.len().div_ceil(2))).map(|(_, _, name)| name)
}

/// The words of a column's name in lower case: `FromNode_1` has `from`, `node` and `1`.
pub fn words_of_name(name: &str) -> Vec<String> {
    const LONGEST: usize = 200;
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in name.chars().take(LONGEST) {
        if (previous.is_lowercase() && c.is_uppercase()) || previous.is_numeric() != c.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        previous = c;
    }
    spaced.to_lowercase().split_whitespace().map(str::to_owned).collect()
}

/// A column's name without the unit in brackets that may follow it: `x` for `x (m)`.
pub fn without_unit(name: &str) -> &str {
    name.split(['(', '[']).next().unwrap_or(name).trim()
}

/// The first few names, in quotes and with commas between them.
pub fn some_quoted<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 12;
    let mut shown: Vec<String> = names.into_iter().take(MOST + 1).map(quoted).collect();
    shown.iter_mut().skip(MOST).for_each(|last| *last = "...".to_owned());
    shown.join(", ")
}

/// The message for a name that is not among the `known` ones, such as `unknown law "bns": did you mean "bins"? (known:
/// bins, decay, green)`.
pub fn unknown(what: &str, typed: &str, known: &[&str]) -> String {
    let hint = nearest(typed, known.iter().copied()).map(|name| format!(": did you mean \"{name}\"?"));
    format!("unknown {what} {}{} (known: {})", quoted(typed), hint.unwrap_or_default(), known.join(", "))
}

/// Looks `typed` up among the `known` names, in any letter case. The error calls it an unknown `what`.
pub fn named<T: Copy>(what: &str, typed: &str, known: &[(&str, T)]) -> Result<T> {
    let found = known.iter().find(|(name, _)| name.eq_ignore_ascii_case(typed)).map(|&(_, thing)| thing);
    found.ok_or_else(|| Error::input(unknown(what, typed, &known.iter().map(|&(name, _)| name).collect::<Vec<_>>())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_thousands() {
        assert_eq!([0, 999, 1000, 1234567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
    }

    #[test]
    fn suggests_only_close_names() {
        let known = ["gd", "bb", "decay", "green"];
        assert_eq!(nearest("decya", known), Some("decay"));
        assert_eq!(nearest("gdd", known), Some("gd"));
        assert_eq!(nearest("flooding", known), None);
    }

    #[test]
    fn control_characters_are_escaped() {
        assert_eq!(printable("a\n\u{1b}[2Jé"), "a\\n\\u{1b}[2Jé");
    }
}
