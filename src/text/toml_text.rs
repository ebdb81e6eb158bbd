//! What plans and protocol files share: TOML whose values remember their place.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result, refuse};
use crate::text::file::line_at;

pub type Value<'a> = Spanned<DeValue<'a>>;

pub fn parse(text: &str) -> Result<DeTable<'_>> {
    DeTable::parse(text).map(Spanned::into_inner).map_err(|error| {
        let line = line_at(text, error.span().map_or(0, |span| span.start));
        Error::input(format!("this is not TOML: {}", error.message())).on_line(line)
    })
}

/// The items of a list; anything else is one item.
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
