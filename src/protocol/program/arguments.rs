//! Reads the values that a spec gives to a program's parameters.

use crate::error::{Error, Result, refuse};
use crate::program::syntax::Constant;
use crate::program::value::Need;
use crate::program::{Source, Value};
use crate::text::arithmetic::{ceil, snap};
use crate::text::spec::{Spec, plain_number};
use crate::text::words::{quoted, some_quoted};

/// What becomes of a formula whose value is not whole, if its parameter has no real number as its default.
#[derive(Clone, Copy, PartialEq)]
pub enum Fractions {
    Kept,
    RoundedUp,
}

/// A value for each of the program's parameters: the spec's, or else the default.
pub fn arguments(source: &Source, spec: &Spec, fractions: Fractions) -> Result<Vec<Value>> {
    let mut values = Vec::new();
    for parameter in source.parameters() {
        let key = &parameter.key;
        let value = match spec.text(key) {
            None => parameter.default,
            Some(text) => match named(source, key, text)?.or_else(|| whole_literal(text)) {
                Some(value) => value,
                None => number(source, spec, key, matches!(parameter.default, Value::Real(_)), fractions)?,
            },
        };
        values.push(Need::Stored.check(value).map_err(|cause| Error::input(cause).at(key))?);
    }
    Ok(values)
}

/// The value of a word such as `true`, or of one of the file's constants.
fn named(source: &Source, key: &str, text: &str) -> Result<Option<Value>> {
    Ok(match (source.constant(text), text.to_lowercase().as_str()) {
        // In a formula, these names are the network's sizes.
        _ if ["n", "D", "delta"].contains(&text) => None,
        (Some(Constant::Value(value)), _) => Some(*value),
        (Some(Constant::Tuple(_)), _) => refuse!("{key} must be a number, and {text} is a tuple"),
        (None, "true" | "yes") => Some(true.into()),
        (None, "false" | "no") => Some(false.into()),
        (None, "none" | "inf") => Some(Value::None),
        (None, _) => None,
    })
}

/// A whole number as Python writes it, such as `-3`, `1_000` or `0b101`.
fn whole_literal(text: &str) -> Option<Value> {
    let plain = text.replace('_', "").to_lowercase();
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((plain.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((&plain, 10));
    i64::from_str_radix(digits, radix).ok().map(Value::Whole)
}

/// The value of a real literal or of a formula. A spec does not tell 1e3 from 1000, so the default decides whether a
/// value without a fraction is a whole number.
fn number(source: &Source, spec: &Spec, key: &str, has_real_default: bool, fractions: Fractions) -> Result<Value> {
    let text = spec.text(key).unwrap_or_default();
    let is_word = text.chars().all(|c| c.is_alphabetic() || c == '_') && !["n", "D", "delta"].contains(&text);
    if is_word {
        let names = source.module.constants.iter().filter(|(_, constant)| matches!(constant, Constant::Value(_)));
        let names: Vec<&str> = names.map(|(name, _)| name.as_str()).collect();
        let constants = if names.is_empty() {
            String::new()
        } else {
            format!(", or a constant of the program: {}", some_quoted(names))
        };
        refuse!("{key}: {} is not known; write a number, true, false or none{constants}", quoted(text));
    }
    let number = spec.number(key, "a finite number", |_| true)?.unwrap_or_default();
    let rounded = match plain_number(text) {
        Some(_) => number,
        None if fractions == Fractions::RoundedUp => ceil(number),
        None => snap(number),
    };
    Ok(if rounded.fract() == 0.0 && !has_real_default { Value::Whole(rounded as i64) } else { Value::Real(number) })
}
