//! The values of a program, and Python's arithmetic on them.
//!
//! Every engine and the compiler work out an operation here, so they cannot disagree about its meaning. A truth value is
//! the whole number 0 or 1: no operation of the language can tell `True` from 1.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

/// Why an operation has no result, as the end of an error message.
pub type Cause = &'static str;
pub type Worked<T = Value> = Result<T, Cause>;

pub const OVERFLOW: Cause = "overflow: a whole number must fit in 64 bits while it is worked out";
const REAL_OVERFLOW: Cause = "overflow: the result is too large for a real number";
const BY_ZERO: Cause = "division by zero";
const IS_NONE: Cause = "None is used as a number";
const NOT_WHOLE: Cause =
    "this needs a whole number, and got a real one: divide with //, or round with int, ceil or floor";
const DOMAIN: Cause = "the argument is outside the function's domain";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "[u64; 2]", from = "[u64; 2]")]
pub enum Value {
    Whole(i64),
    Real(f64),
    None,
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        Self::Whole(truth.into())
    }
}

/// A value's kind and its bits. Two values are the same exactly if these are, which `==` does not say of 0.0 and NaN.
impl From<Value> for [u64; 2] {
    fn from(value: Value) -> Self {
        match value {
            Value::Whole(number) => [0, number as u64],
            Value::Real(number) => [1, number.to_bits()],
            Value::None => [2, 0],
        }
    }
}

impl From<[u64; 2]> for Value {
    fn from([kind, bits]: [u64; 2]) -> Self {
        match kind {
            0 => Self::Whole(bits as i64),
            1 => Self::Real(f64::from_bits(bits)),
            _ => Self::None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Whole(number) => write!(f, "{number}"),
            Self::Real(number) => write!(f, "{number:?}"),
            Self::None => f.write_str("None"),
        }
    }
}

impl Value {
    #[inline(always)]
    pub fn is_true(self) -> bool {
        match self {
            Self::Whole(number) => number != 0,
            Self::Real(number) => number != 0.0,
            Self::None => false,
        }
    }

    #[inline(always)]
    pub fn whole(self) -> Worked<i64> {
        match self {
            Self::Whole(number) => Ok(number),
            Self::Real(_) => Err(NOT_WHOLE),
            Self::None => Err(IS_NONE),
        }
    }

    #[inline(always)]
    pub fn real(self) -> Worked<f64> {
        match self {
            Self::Whole(number) => Ok(number as f64),
            Self::Real(number) => Ok(number),
            Self::None => Err(IS_NONE),
        }
    }
}

/// An operation on one value. The numbers enter the identity of a task, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate = 0,
    Plus = 1,
    Invert = 2,
    Not = 3,
    Bool = 4,
    IsNone = 5,
    Abs = 6,
    Int = 7,
    Round = 8,
    Ceil = 9,
    Floor = 10,
    Log = 11,
    Log2 = 12,
    Exp = 13,
    Sqrt = 14,
}

/// An operation on two values. The numbers enter the identity of a task, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add = 0,
    Subtract = 1,
    Multiply = 2,
    Divide = 3,
    FloorDivide = 4,
    Modulo = 5,
    Power = 6,
    ShiftLeft = 7,
    ShiftRight = 8,
    And = 9,
    Or = 10,
    Xor = 11,
    Equal = 12,
    Unequal = 13,
    Less = 14,
    AtMost = 15,
    Greater = 16,
    AtLeast = 17,
    Min = 18,
    Max = 19,
    /// The position that an index names in a sequence of some length. A negative index counts from the end.
    Position = 20,
}

impl Unary {
    #[inline]
    pub fn apply(self, value: Value) -> Worked {
        let whole = |result: Option<i64>| result.map(Value::Whole).ok_or(OVERFLOW);
        match (self, value) {
            (Self::Not, _) => Ok((!value.is_true()).into()),
            (Self::Bool, _) => Ok(value.is_true().into()),
            (Self::IsNone, _) => Ok((value == Value::None).into()),
            (Self::Invert, _) => Ok(Value::Whole(!value.whole()?)),
            (Self::Negate, Value::Whole(number)) => whole(number.checked_neg()),
            (Self::Abs, Value::Whole(number)) => whole(number.checked_abs()),
            (Self::Plus | Self::Int | Self::Round | Self::Ceil | Self::Floor, Value::Whole(_)) => Ok(value),
            _ => self.on_real(value.real()?),
        }
    }

    /// The functions come from the system's library, as CPython's do, so that both round their last digit alike.
    fn on_real(self, number: f64) -> Worked {
        match self {
            Self::Negate => Ok(Value::Real(-number)),
            Self::Abs => Ok(Value::Real(number.abs())),
            Self::Int => rounded(number.trunc()),
            Self::Round => rounded(number.round_ties_even()),
            Self::Ceil => rounded(number.ceil()),
            Self::Floor => rounded(number.floor()),
            Self::Log | Self::Log2 if number <= 0.0 => Err(DOMAIN),
            Self::Log => Ok(Value::Real(number.ln())),
            Self::Log2 => Ok(Value::Real(number.log2())),
            Self::Exp if number.is_finite() && number.exp().is_infinite() => Err(REAL_OVERFLOW),
            Self::Exp => Ok(Value::Real(number.exp())),
            Self::Sqrt if number < 0.0 => Err(DOMAIN),
            Self::Sqrt => Ok(Value::Real(number.sqrt())),
            _ => Ok(Value::Real(number)),
        }
    }
}

/// 2^63, the lowest real number that is above every whole one.
const BEYOND_WHOLE: f64 = 9_223_372_036_854_775_808.0;

fn rounded(number: f64) -> Worked {
    (-BEYOND_WHOLE..BEYOND_WHOLE).contains(&number).then_some(Value::Whole(number as i64)).ok_or(OVERFLOW)
}

impl Binary {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast)
    }

    #[inline(always)]
    pub fn apply(self, left: Value, right: Value) -> Worked {
        match (left, right) {
            (Value::Whole(left), Value::Whole(right)) => self.on_wholes(left, right),
            _ => self.on_others(left, right),
        }
    }

    /// The `sum`, `min` or `max` of some values.
    pub fn fold(self, values: impl IntoIterator<Item = Value>) -> Worked {
        let mut values = values.into_iter();
        let first = if self == Self::Add { Some(Value::Whole(0)) } else { values.next() };
        values
            .try_fold(first.ok_or("an empty sequence has no min and no max")?, |so_far, next| self.apply(so_far, next))
    }

    #[inline(always)]
    fn on_wholes(self, left: i64, right: i64) -> Worked {
        let result = match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide | Self::FloorDivide | Self::Modulo if right == 0 => return Err(BY_ZERO),
            Self::Divide => return Ok(Value::Real(quotient(left, right))),
            Self::FloorDivide => left.checked_div(right).map(|toward_zero| {
                let was_rounded_up = left % right != 0 && (left < 0) != (right < 0);
                toward_zero - i64::from(was_rounded_up)
            }),
            Self::Modulo => {
                let rest = left.wrapping_rem(right);
                Some(if rest != 0 && (rest < 0) != (right < 0) { rest + right } else { rest })
            }
            Self::Power if right < 0 => return real_power(left as f64, right as f64),
            // Past 64 only -1, 0 and 1 have powers that fit, and for those only the exponent's parity matters.
            Self::Power => left.checked_pow(right.min(64 + right % 2) as u32),
            Self::ShiftLeft | Self::ShiftRight if right < 0 => return Err("a shift by a negative number of bits"),
            Self::ShiftLeft => i64::try_from(i128::from(left) << right.min(64)).ok(),
            Self::ShiftRight => Some(left >> right.min(63)),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
            Self::Equal => Some((left == right).into()),
            Self::Unequal => Some((left != right).into()),
            Self::Less => Some((left < right).into()),
            Self::AtMost => Some((left <= right).into()),
            Self::Greater => Some((left > right).into()),
            Self::AtLeast => Some((left >= right).into()),
            Self::Min => Some(left.min(right)),
            Self::Max => Some(left.max(right)),
            Self::Position if left < -right || left >= right => return Err("the index is out of range"),
            Self::Position => Some(if left < 0 { left + right } else { left }),
        };
        result.map(Value::Whole).ok_or(OVERFLOW)
    }

    fn on_others(self, left: Value, right: Value) -> Worked {
        if matches!(self, Self::Equal | Self::Unequal) && (left == Value::None || right == Value::None) {
            return Ok(((left == right) == (self == Self::Equal)).into());
        }
        let (a, b) = (left.real()?, right.real()?);
        let order = compare(left, right, a.partial_cmp(&b));
        Ok(match self {
            Self::Add => Value::Real(a + b),
            Self::Subtract => Value::Real(a - b),
            Self::Multiply => Value::Real(a * b),
            Self::Divide | Self::FloorDivide | Self::Modulo if b == 0.0 => return Err(BY_ZERO),
            Self::Divide => Value::Real(a / b),
            Self::FloorDivide => Value::Real(real_division(a, b).0),
            Self::Modulo => Value::Real(real_division(a, b).1),
            Self::Power => return real_power(a, b),
            Self::Equal => (order == Some(Ordering::Equal)).into(),
            Self::Unequal => (order != Some(Ordering::Equal)).into(),
            Self::Less => order.is_some_and(Ordering::is_lt).into(),
            Self::AtMost => order.is_some_and(Ordering::is_le).into(),
            Self::Greater => order.is_some_and(Ordering::is_gt).into(),
            Self::AtLeast => order.is_some_and(Ordering::is_ge).into(),
            // Of two equal numbers Python keeps the first, which decides whether the result is whole.
            Self::Min if order == Some(Ordering::Greater) => right,
            Self::Max if order == Some(Ordering::Less) => right,
            Self::Min | Self::Max => left,
            Self::ShiftLeft | Self::ShiftRight | Self::And | Self::Or | Self::Xor | Self::Position => {
                return Err(NOT_WHOLE);
            }
        })
    }
}

/// The exact order of two numbers, given their order `as_reals`. Turning a large whole number into a real one rounds it.
fn compare(left: Value, right: Value, as_reals: Option<Ordering>) -> Option<Ordering> {
    match (left, right, as_reals) {
        (Value::Whole(whole), Value::Real(real), Some(Ordering::Equal)) => Some(i128::from(whole).cmp(&(real as i128))),
        (Value::Real(real), Value::Whole(whole), Some(Ordering::Equal)) => Some((real as i128).cmp(&whole.into())),
        _ => as_reals,
    }
}

/// The real number nearest to `left / right`, also where a real number cannot hold an operand exactly.
fn quotient(left: i64, right: i64) -> f64 {
    let (top, bottom) = (u128::from(left.unsigned_abs()), u128::from(right.unsigned_abs()));
    if top == 0 || (top | bottom) >> f64::MANTISSA_DIGITS == 0 {
        return left as f64 / right as f64;
    }
    // The scaled quotient has at least 64 digits. A last digit of 1 stands for any remainder, and so breaks a false tie.
    let scale = top.leading_zeros();
    let scaled = ((top << scale) / bottom) | u128::from((top << scale) % bottom != 0);
    let size = scaled as f64 / (1u128 << scale) as f64;
    if (left < 0) == (right < 0) { size } else { -size }
}

/// Python's `//` and `%` for real numbers. The remainder has the sign of the divisor.
fn real_division(dividend: f64, divisor: f64) -> (f64, f64) {
    let mut rest = dividend % divisor;
    let mut times = (dividend - rest) / divisor;
    if rest == 0.0 {
        rest = 0f64.copysign(divisor);
    } else if (rest < 0.0) != (divisor < 0.0) {
        rest += divisor;
        times -= 1.0;
    }
    // `times` would be whole but for the rounding of the division.
    let nearest = times.floor() + f64::from(times - times.floor() > 0.5);
    (if times == 0.0 { 0f64.copysign(dividend / divisor) } else { nearest }, rest)
}

fn real_power(base: f64, exponent: f64) -> Worked {
    let power = base.powf(exponent);
    match power {
        _ if !base.is_finite() || !exponent.is_finite() || power.is_finite() => Ok(Value::Real(power)),
        _ if base == 0.0 => Err(BY_ZERO),
        _ if power.is_nan() => Err("a negative number has no real power that is not whole"),
        _ => Err(REAL_OVERFLOW),
    }
}

/// The most elements in a list.
pub const LONGEST_LIST: i64 = 256;
/// A loop that turns this often within one round is taken to be endless.
pub const ENDLESS_TURNS: i64 = 100_000;

/// What a value must be for some use of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// A value for a variable: anything but a whole number beyond 32 bits.
    Stored,
    Sent,
    Count,
    Positive,
    ListSize,
    /// An argument of `range`.
    Bound,
    /// The number of a loop's turns in this round.
    Turns,
    Chance,
    /// The chance of success for `geometric`.
    Success,
}

impl Need {
    /// The lowest and the highest whole number that meet the need.
    pub fn bounds(self) -> (i64, i64) {
        match self {
            Self::Stored | Self::Sent => (i32::MIN.into(), i32::MAX.into()),
            Self::Count => (0, i32::MAX.into()),
            Self::Positive => (1, i32::MAX.into()),
            Self::ListSize => (0, LONGEST_LIST),
            Self::Bound => (i64::MIN, i64::MAX),
            Self::Turns => (0, ENDLESS_TURNS - 1),
            Self::Chance => (0, 1),
            Self::Success => (1, 1),
        }
    }

    /// Whether only whole numbers meet the need.
    pub fn is_whole(self) -> bool {
        !matches!(self, Self::Stored | Self::Chance | Self::Success)
    }

    /// Passes the value on if it meets the need.
    #[inline]
    pub fn check(self, value: Value) -> Worked {
        let (low, high) = self.bounds();
        let is_met = match (self, value) {
            (_, Value::Whole(number)) => (low..=high).contains(&number),
            (Self::Stored, _) => true,
            (Self::Chance, Value::Real(chance)) => (0.0..=1.0).contains(&chance),
            (Self::Success, Value::Real(chance)) => 0.0 < chance && chance <= 1.0,
            _ => value.whole().map(|_| false)?,
        };
        if is_met { Ok(value) } else { Err(self.cause(value)) }
    }

    #[cold]
    fn cause(self, value: Value) -> Cause {
        let is_too_low = matches!(value, Value::Whole(number) if number < self.bounds().0);
        match self {
            Self::Count | Self::ListSize if is_too_low => "a count must not be negative",
            Self::Positive if is_too_low => "this count must be at least 1",
            Self::ListSize => "a list has at most 256 elements",
            Self::Turns => "this loop has turned 100,000 times within one round; let it transmit, listen or sleep",
            Self::Chance => "a chance must be from 0 to 1",
            Self::Success => "the chance of geometric must be above 0 and at most 1",
            _ => "overflow: a whole number that is stored or given to the radio must fit in 32 bits with a sign",
        }
    }
}
