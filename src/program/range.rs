//! The values that a term or a variable can have, as far as the compiler knows, and how operations change them.
//!
//! A range may hold more than can happen, and never less. It tells the engines which values are whole and how many bits
//! they need, and it lets the optimiser drop the checks that cannot fail.

use super::value::{Binary, Need, Unary, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    /// The lowest and the highest whole number. There is none if `low` is above `high`.
    pub low: i64,
    pub high: i64,
    pub reals: Reals,
    pub has_none: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reals {
    Never,
    /// One real number, as its bits.
    Only(u64),
    /// Real numbers cannot be ruled out, as in `2 ** (a - b)`. That is no reason to refuse a program.
    Doubtful,
    Any,
}

impl Default for Range {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// The range of an operation's result, and whether the operation always has one.
pub type Outcome = (Range, bool);

impl Range {
    pub const EMPTY: Self = Self::between(i64::MAX, i64::MIN);
    pub const TRUTH: Self = Self::between(0, 1);
    pub const WHOLE: Self = Self::between(i64::MIN, i64::MAX);
    pub const STORED: Self = Self::between(i32::MIN as i64, i32::MAX as i64);
    pub const REAL: Self = Self { reals: Reals::Any, ..Self::EMPTY };
    pub const ANYTHING: Self = Self { reals: Reals::Doubtful, has_none: true, ..Self::WHOLE };

    pub const fn between(low: i64, high: i64) -> Self {
        Self { low, high, reals: Reals::Never, has_none: false }
    }

    pub fn only(value: Value) -> Self {
        match value {
            Value::Whole(number) => Self::between(number, number),
            Value::Real(number) => Self { reals: Reals::Only(number.to_bits()), ..Self::EMPTY },
            Value::None => Self { has_none: true, ..Self::EMPTY },
        }
    }

    pub fn has_wholes(self) -> bool {
        self.low <= self.high
    }

    /// Whether it holds nothing but whole numbers.
    pub fn is_whole(self) -> bool {
        self.reals == Reals::Never && !self.has_none
    }

    pub fn is_empty(self) -> bool {
        self.is_whole() && !self.has_wholes()
    }

    /// Whether it holds a real number that the program plainly asked for.
    pub fn has_reals(self) -> bool {
        matches!(self.reals, Reals::Only(_) | Reals::Any)
    }

    pub fn has(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    /// Its value, if it has exactly one.
    pub fn single(self) -> Option<Value> {
        match (self.has_wholes(), self.reals, self.has_none) {
            (true, Reals::Never, false) => (self.low == self.high).then_some(Value::Whole(self.low)),
            (false, Reals::Only(bits), false) => Some(Value::Real(f64::from_bits(bits))),
            (false, Reals::Never, true) => Some(Value::None),
            _ => None,
        }
    }

    /// Whether its values are true, if they all agree on that.
    pub fn truth(self) -> Option<bool> {
        self.single().map(Value::is_true).or((self.is_whole() && !self.has(0)).then_some(true))
    }

    pub fn union(self, other: Self) -> Self {
        let reals = match (self.reals, other.reals) {
            (Reals::Never, either) | (either, Reals::Never) => either,
            (own, other) if own == other => own,
            _ => Reals::Any,
        };
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            reals,
            has_none: self.has_none || other.has_none,
        }
    }

    /// The range without the whole numbers outside these bounds.
    pub fn within(self, low: i64, high: i64) -> Self {
        let (low, high) = (self.low.max(low), self.high.min(high));
        let Self { low, high, .. } = if low <= high { Self::between(low, high) } else { Self::EMPTY };
        Self { low, high, ..self }
    }

    /// A range that holds this one and `next`. A bound that has moved jumps far, so that a loop's ranges soon settle.
    pub fn widened(self, next: Self) -> Self {
        const STOPS: [i64; 7] = [i64::MIN, i32::MIN as i64, -1, 0, 1, i32::MAX as i64, i64::MAX];
        let mut union = self.union(next);
        if self.has_wholes() && union.low < self.low {
            union.low = STOPS.into_iter().rfind(|&stop| stop <= union.low).unwrap_or(i64::MIN);
        }
        if self.has_wholes() && union.high > self.high {
            union.high = STOPS.into_iter().find(|&stop| stop >= union.high).unwrap_or(i64::MAX);
        }
        union
    }

    /// The whole numbers from the lowest to the highest of some results, and whether all of them fit in 64 bits.
    fn spanning(results: impl IntoIterator<Item = i128>) -> Outcome {
        let (low, high) =
            results.into_iter().fold((i128::MAX, i128::MIN), |(low, high), next| (low.min(next), high.max(next)));
        let clamped = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        (Self::between(clamped(low), clamped(high)), i64::try_from(low).is_ok() && i64::try_from(high).is_ok())
    }

    /// What can be said of real numbers that are worked out from this range's.
    fn derived_reals(self) -> Self {
        Self { reals: if self.has_reals() { Reals::Any } else { self.reals }, ..Self::EMPTY }
    }

    pub fn checked(self, need: Need) -> Outcome {
        let (low, high) = need.bounds();
        let within = self.within(low, high);
        match need {
            Need::Stored => (within, within == self),
            _ if need.is_whole() => (Self::between(within.low, within.high), within == self && self.is_whole()),
            _ => (Self { has_none: false, ..within }, within == self && self.is_whole()),
        }
    }

    pub fn unary(self, operation: Unary) -> Outcome {
        let (low, high) = (i128::from(self.low), i128::from(self.high));
        let keeps_kind = |results: [i128; 2]| {
            let (wholes, fits) = if self.has_wholes() { Self::spanning(results) } else { (Self::EMPTY, true) };
            (wholes.union(self.derived_reals()), fits && !self.has_none)
        };
        let decided = |truth: Option<bool>| (truth.map_or(Self::TRUTH, |truth| Self::only(truth.into())), true);
        match operation {
            Unary::Not => decided(self.truth().map(|truth| !truth)),
            Unary::Bool => decided(self.truth()),
            Unary::IsNone => decided((!self.has_none).then_some(false)),
            Unary::Negate => keeps_kind([-high, -low]),
            Unary::Plus => keeps_kind([low, high]),
            Unary::Abs => keeps_kind([low.max(-high).max(0), high.max(-low)]),
            Unary::Invert if self.has_wholes() => (Self::between(!self.high, !self.low), self.is_whole()),
            Unary::Int | Unary::Round | Unary::Ceil | Unary::Floor if self.is_whole() => (self, true),
            Unary::Invert | Unary::Int | Unary::Round | Unary::Ceil | Unary::Floor => (Self::WHOLE, false),
            Unary::Log | Unary::Log2 | Unary::Exp | Unary::Sqrt => (Self::REAL, false),
        }
    }

    pub fn binary(self, operation: Binary, right: Self) -> Outcome {
        let (wholes, is_safe) = if self.has_wholes() && right.has_wholes() {
            self.on_wholes(operation, right)
        } else {
            (Self::EMPTY, true)
        };
        let both = self.union(right);
        if both.is_whole() {
            return (wholes, is_safe);
        }
        let reals = both.derived_reals();
        let (others, has_results) = match operation {
            Binary::Equal | Binary::Unequal => return (Self::TRUTH, true),
            _ if operation.is_comparison() => (Self::TRUTH, true),
            Binary::Add | Binary::Subtract | Binary::Multiply => (reals, true),
            Binary::Min | Binary::Max => (Self::between(both.low, both.high).union(reals), true),
            Binary::Divide => (Self::REAL, right.truth() == Some(true)),
            Binary::FloorDivide | Binary::Modulo | Binary::Power => (reals, false),
            _ => (Self::EMPTY, false),
        };
        (wholes.union(others), is_safe && has_results && !both.has_none)
    }

    fn on_wholes(self, operation: Binary, right: Self) -> Outcome {
        // An operation that only rises or only falls with each operand has its extremes at the corners.
        let at_corners = |right: Self, work: fn(i128, i128) -> i128| {
            let corners = [self.low, self.high].into_iter().flat_map(|a| [(a, right.low), (a, right.high)]);
            Self::spanning(corners.map(|(a, b)| work(a.into(), b.into())))
        };
        let decided = |always: bool, never: bool| (Self::between(always.into(), (!never).into()), true);
        let is_apart = self.high < right.low || right.high < self.low;
        let is_same = self.low == self.high && (right.low, right.high) == (self.low, self.high);
        let shifts = Self::between(right.low.clamp(0, 64), right.high.clamp(0, 64));
        match operation {
            Binary::Add => at_corners(right, |a, b| a + b),
            Binary::Subtract => at_corners(right, |a, b| a - b),
            Binary::Multiply => at_corners(right, |a, b| a * b),
            Binary::Min => at_corners(right, i128::min),
            Binary::Max => at_corners(right, i128::max),
            Binary::Divide => (Self::REAL, !right.has(0)),
            Binary::FloorDivide if right.low > 0 => at_corners(right, i128::div_euclid),
            Binary::FloorDivide => (Self::WHOLE, !right.has(0) && self.low > i64::MIN),
            Binary::Modulo if self.low >= 0 && self.high < right.low => (Self::between(self.low, self.high), true),
            Binary::Modulo => (Self::between(right.low.min(-1) + 1, right.high.max(1) - 1), !right.has(0)),
            Binary::Power => self.power(right),
            Binary::ShiftLeft => {
                let (range, fits) = at_corners(shifts, |a, b| a << b);
                (range, fits && right.low >= 0)
            }
            Binary::ShiftRight => (at_corners(shifts, |a, b| a >> b).0, right.low >= 0),
            Binary::And | Binary::Or | Binary::Xor => (self.bitwise(operation, right), true),
            Binary::Equal => decided(is_same, is_apart),
            Binary::Unequal => decided(is_apart, is_same),
            Binary::Less => decided(self.high < right.low, self.low >= right.high),
            Binary::AtMost => decided(self.high <= right.low, self.low > right.high),
            Binary::Greater => right.on_wholes(Binary::Less, self),
            Binary::AtLeast => right.on_wholes(Binary::AtMost, self),
            Binary::Position if self.low >= 0 && self.high < right.low => (Self::between(self.low, self.high), true),
            Binary::Position => (Self::between(0, right.high.max(1) - 1), false),
        }
    }

    fn bitwise(self, operation: Binary, right: Self) -> Self {
        let magnitude = [self.low, self.high, right.low, right.high].map(|bound| bound.max(!bound)).into_iter().max();
        let all_ones = i64::MAX >> (magnitude.unwrap_or(0).leading_zeros() - 1);
        match (operation, self.low >= 0, right.low >= 0) {
            (Binary::And, true, true) => Self::between(0, self.high.min(right.high)),
            (Binary::And, true, false) => Self::between(0, self.high),
            (Binary::And, false, true) => Self::between(0, right.high),
            (_, true, true) => Self::between(0, all_ones),
            _ => Self::between(!all_ones, all_ones),
        }
    }

    fn power(self, exponent: Self) -> Outcome {
        let reals = match (exponent.low < 0, exponent.high < 0) {
            (_, true) => return (Self::REAL, !self.has(0)),
            (true, _) => Reals::Doubtful,
            _ => Reals::Never,
        };
        let largest_base = i128::from(self.low).abs().max(self.high.into()).max(1);
        let largest = largest_base.saturating_pow(exponent.high.min(128) as u32);
        let lowest = if self.low >= 0 { self.low.min(1).into() } else { -largest };
        let (wholes, fits) = Self::spanning([lowest, largest]);
        (Self { reals, ..wholes }, fits && (exponent.low >= 0 || !self.has(0)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn value() -> impl Strategy<Value = Value> {
        let near_a_power = (0..64u32, -1..2i64, any::<bool>()).prop_map(|(bits, aside, is_negative)| {
            let size = (1i64 << bits).wrapping_add(aside);
            if is_negative { size.wrapping_neg() } else { size }
        });
        prop_oneof![
            8 => (-9..9i64).prop_map(Value::Whole),
            3 => near_a_power.prop_map(Value::Whole),
            2 => (-8..8i32).prop_map(|halves| Value::Real(f64::from(halves) / 2.0)),
            1 => Just(Value::None),
        ]
    }

    fn assert_holds((range, is_safe): Outcome, result: Result<Value, &str>) {
        match result {
            Ok(Value::Real(_)) => assert!(
                matches!(range.reals, Reals::Any | Reals::Doubtful)
                    || range.union(Range::only(result.unwrap())) == range
            ),
            Ok(value) => assert_eq!(range.union(Range::only(value)), range, "{value}"),
            Err(cause) => assert!(!is_safe, "{cause}"),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_range_holds_every_result(lefts in prop::collection::vec(value(), 1..4), rights in prop::collection::vec(value(), 1..4)) {
            use {Binary::*, Unary::*};
            let range_of = |values: &[Value]| values.iter().fold(Range::EMPTY, |range, &value| range.union(Range::only(value)));
            let (left, right) = (range_of(&lefts), range_of(&rights));
            for operation in [Negate, Plus, Invert, Not, Bool, IsNone, Abs, Int, Round, Ceil, Floor, Log, Log2, Exp, Sqrt] {
                assert_holds(left.unary(operation), operation.apply(lefts[0]));
            }
            for need in [Need::Stored, Need::Sent, Need::Count, Need::Positive, Need::ListSize, Need::Bound, Need::Chance, Need::Success] {
                assert_holds(left.checked(need), need.check(lefts[0]));
            }
            for operation in [
                Add, Subtract, Multiply, Divide, FloorDivide, Modulo, Power, ShiftLeft, ShiftRight, And, Or, Xor, Equal, Unequal,
                Less, AtMost, Greater, AtLeast, Min, Max,
            ] {
                assert_holds(left.binary(operation, right), operation.apply(lefts[0], rights[0]));
            }
        }
    }
}
