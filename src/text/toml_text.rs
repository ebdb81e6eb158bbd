//! What plans and protocol files share: TOML whose values remember their place.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::file::line_at;

pub type Value<'a> = Spanned<DeValue<'a>>;

pub fn parse(text: &str) -> Result<DeTable<'_>> {
    const LARGEST: u64 = 10_000_000;
    limits::at_most(LARGEST, text.len() as f64, "bytes of TOML")?;
    limits::memory(100.0 * text.len() as f64, "reading this file")?;
    DeTable::parse(text).map(Spanned::into_inner).map_err(|error| {
        let line = line_at(text, error.span().map_or(0, |span| span.start));
        let cause = text.lines().nth(line - 1).and_then(lookalike).unwrap_or_else(|| error.message().to_owned());
        Error::input(format!("this is not TOML: {cause}")).on_line(line)
    })
}

/// Names a character that a web page or a word processor has put in place of one of TOML's.
fn lookalike(line: &str) -> Option<String> {
    let mut outside_strings = line.split('"').step_by(2).flat_map(str::chars).take_while(|&c| c != '#');
    outside_strings.find_map(|c| {
        let (name, plain) = match c {
            '\u{a0}' | '\u{202f}' => ("a no-break space", "a plain space"),
            '\u{200b}' => ("a zero-width space", "nothing"),
            '“' | '”' | '„' | '‘' | '’' => ("a curly quote", "a straight one"),
            _ if c.is_whitespace() && !c.is_ascii() => ("an unusual space", "a plain one"),
            _ => return None,
        };
        Some(format!("it has {name} (U+{:04X}); replace it with {plain}", u32::from(c)))
    })
}

/// The items of a TOML list. A value that is not a list counts as a list of one item.
pub fn items<'a, 'b>(value: &'a Value<'b>) -> &'a [Value<'b>] {
    value.get_ref().as_array().map_or(std::slice::from_ref(value), |array| array)
}

pub fn scalar(key: &str, value: &Value) -> Result<String> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str().trim_start_matches('+').to_owned()),
        DeValue::Float(number) => Ok(number.as_str().trim_start_matches('+').to_owned()),
        DeValue::Boolean(yes) => Ok(yes.to_string()),
        other => refuse!("{key} must be one decimal number or text, not this {}", other.type_str()),
    }
}
