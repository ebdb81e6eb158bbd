//! Helpers with special names, by which a program tells reports about itself. No station needs to call them.

use super::constants::evaluate;
use super::source::Source;
use super::syntax::{Constant, StatementKind, Target};
use super::value::Value;
use crate::error::Result;

const ONLY_ASSIGNMENTS: &str = "it can hold only assignments to single variables, and a return";

impl Source {
    /// What the helper with this name returns, if the program has it. Its arguments are parameters of `station`, which
    /// have these `values`, or `n`, which is the number of `stations`. The result is `None` too if it needs an unknown n.
    pub fn declared(&self, name: &str, values: &[Value], stations: Option<u64>) -> Result<Option<f64>> {
        let Some(index) = self.module.function_named(name) else { return Ok(None) };
        let function = &self.module.functions[index];
        let mut locals = vec![None; function.locals.len()];
        for (argument, local) in function.locals.iter().zip(&mut locals).take(function.defaults.len()) {
            let parameter =
                self.parameters().iter().position(|parameter| parameter.key == argument.name.to_lowercase());
            *local = Some(Constant::Value(match (parameter, argument.name.as_str(), stations) {
                (Some(index), ..) => values[index],
                (None, "n", Some(stations)) => Value::Whole(stations as i64),
                (None, "n", None) => return Ok(None),
                _ => {
                    return Err(argument
                        .first_mention
                        .refuse(format!("{} is neither n nor a parameter of station", argument.name)));
                }
            }));
        }
        for statement in &function.body {
            match &statement.kind {
                StatementKind::Assign(targets, value) => {
                    let [Target::Local(slot)] = targets[..] else { return Err(statement.at.refuse(ONLY_ASSIGNMENTS)) };
                    locals[slot] = Some(evaluate(value, &locals)?);
                }
                StatementKind::Return(value) => {
                    let number =
                        if let Constant::Value(value) = evaluate(value, &locals)? { value.real().ok() } else { None };
                    let number = number.filter(|number| number.is_finite() && *number >= 0.0);
                    return number
                        .map(Some)
                        .ok_or_else(|| statement.at.refuse("it must return a number that is not negative"));
                }
                _ => return Err(statement.at.refuse(ONLY_ASSIGNMENTS)),
            }
        }
        Err(function.at.refuse("it returns nothing"))
    }
}
