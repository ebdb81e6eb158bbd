//! Works out expressions that need no station: the file's constants, and the defaults of arguments.

use super::limits::{NESTING, TUPLE};
use super::syntax::{Constant, Expression, Kind, Position};
use super::value::{Binary, Need, Value, Worked};
use crate::error::Result;

impl Constant {
    /// The number of values and tuples in it, and how deeply the tuples are nested.
    fn extent(&self) -> (usize, u32) {
        let Self::Tuple(elements) = self else { return (1, 0) };
        let extents = elements.iter().map(Self::extent);
        extents.fold((1, 1), |(size, depth), (own_size, own_depth)| (size + own_size, depth.max(own_depth + 1)))
    }

    /// Refuses a whole number that is too large to be stored.
    pub fn check_stored(&self, at: Position) -> Result<()> {
        match self {
            Self::Value(value) => Need::Stored.check(*value).map(drop).map_err(|cause| at.refuse(cause)),
            Self::Tuple(elements) => elements.iter().try_for_each(|element| element.check_stored(at)),
        }
    }
}

/// The value of an expression that calls neither a helper nor the radio. `locals` has the values of its variables.
pub fn evaluate(expression: &Expression, locals: &[Option<Constant>]) -> Result<Constant> {
    let at = expression.at;
    let checked = |result: Worked| result.map(Constant::Value).map_err(|cause| at.refuse(cause));
    let any = |operand: &Expression| evaluate(operand, locals);
    let as_value = |constant: &Constant| match *constant {
        Constant::Value(value) => Ok(value),
        Constant::Tuple(_) => Err(at.refuse("a tuple is used as a number; take one of its elements")),
    };
    let value = |operand: &Expression| as_value(&any(operand)?);
    let tuple = |operand: &Expression| match any(operand)? {
        Constant::Tuple(elements) => Ok(elements),
        Constant::Value(_) => Err(at.refuse("this needs a tuple, and got a number")),
    };
    let not_constant = || at.refuse("a constant is made of numbers, built-in functions and the constants above it");
    match &expression.kind {
        Kind::Constant(constant) => Ok(constant.clone()),
        Kind::Local(slot) => locals.get(*slot).cloned().flatten().ok_or_else(not_constant),
        Kind::Attribute(..) | Kind::Call(_) => Err(not_constant()),
        Kind::Unary(operation, operand) => checked(operation.apply(value(operand)?)),
        Kind::Binary(operation, pair) => checked(operation.apply(value(&pair[0])?, value(&pair[1])?)),
        Kind::Chain(comparisons, operands) => {
            let mut left = value(&operands[0])?;
            for (comparison, operand) in comparisons.iter().zip(&operands[1..]) {
                let right = value(operand)?;
                if !as_value(&checked(comparison.apply(left, right))?)?.is_true() {
                    return checked(Ok(false.into()));
                }
                left = right;
            }
            checked(Ok(true.into()))
        }
        Kind::And(pair) | Kind::Or(pair) => {
            let first = value(&pair[0])?;
            let is_decided = first.is_true() == matches!(expression.kind, Kind::Or(_));
            if is_decided { checked(Ok(first)) } else { any(&pair[1]) }
        }
        Kind::Choose(parts) => any(&parts[if value(&parts[0])?.is_true() { 1 } else { 2 }]),
        Kind::Tuple(elements) => {
            let tuple = Constant::Tuple(elements.iter().map(any).collect::<Result<_>>()?);
            match tuple.extent() {
                (size, depth) if size <= TUPLE + 1 && depth <= NESTING / 10 => Ok(tuple),
                _ => Err(at
                    .past_limit(format!("a tuple holds at most {TUPLE} values, nested at most {} deep", NESTING / 10))),
            }
        }
        Kind::Index(pair) => {
            let elements = tuple(&pair[0])?;
            let position = Binary::Position.apply(value(&pair[1])?, Value::Whole(elements.len() as i64));
            Ok(elements[position.and_then(Value::whole).map_err(|cause| at.refuse(cause))? as usize].clone())
        }
        Kind::Length(operand) => checked(Ok(Value::Whole(tuple(operand)?.len() as i64))),
        Kind::Fold(operation, operand) => {
            checked(operation.fold(tuple(operand)?.iter().map(as_value).collect::<Result<Vec<_>>>()?))
        }
    }
}
