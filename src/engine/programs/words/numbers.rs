//! Whole numbers as wires, and Python's arithmetic on them as circuits. Every result is as wide as it needs to be.

use super::circuit::{Circuit, Wire};
use super::storage::{Register, Width};
use crate::program::value::{Binary, Unary};

/// The most pairs of digits in a product, and the most digits in the distance of a shift to the left, that a circuit takes.
const PRODUCT_PAIRS: usize = 600;
const SHIFT_DIGITS: usize = 6;

/// A number in two's complement, with the lowest digit first. Every digit above those listed equals the sign.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number {
    pub digits: Vec<Wire>,
    pub sign: Wire,
}

impl Number {
    pub fn new(mut digits: Vec<Wire>, sign: Wire) -> Self {
        while digits.pop_if(|top| *top == sign).is_some() {}
        Self { digits, sign }
    }

    pub fn constant(number: i64) -> Self {
        Self::new((0..63).map(|digit| Wire::constant(number >> digit & 1 == 1)).collect(), Wire::constant(number < 0))
    }

    pub fn truth(wire: Wire) -> Self {
        Self::new(vec![wire], Wire::FALSE)
    }

    pub fn as_constant(&self) -> Option<i64> {
        let is_constant = self.digits.len() < 64 && self.wires().all(Wire::is_constant);
        is_constant.then(|| {
            (0..64).map(|digit| i64::from(self.digit(digit) == Wire::TRUE) << digit).fold(0, |all, one| all | one)
        })
    }

    pub fn digit(&self, digit: usize) -> Wire {
        self.digits.get(digit).copied().unwrap_or(self.sign)
    }

    pub fn wires(&self) -> impl Iterator<Item = Wire> {
        self.digits.iter().copied().chain([self.sign])
    }

    pub fn width(&self) -> Width {
        Width { digits: self.digits.len(), is_signed: self.sign != Wire::FALSE }
    }

    /// The same number with fewer wires, given that it fits in this width.
    pub fn known_to_fit(mut self, width: Width) -> Self {
        self.digits.truncate(width.digits);
        Self::new(self.digits, if width.is_signed { self.sign } else { Wire::FALSE })
    }

    fn inverted(&self) -> Self {
        Self { digits: self.digits.iter().map(|&digit| !digit).collect(), sign: !self.sign }
    }

    fn shifted_left(&self, distance: usize) -> Self {
        Self::new([&vec![Wire::FALSE; distance][..], &self.digits].concat(), self.sign)
    }

    fn shifted_right(&self, distance: usize) -> Self {
        Self::new(self.digits.iter().skip(distance).copied().collect(), self.sign)
    }
}

impl Circuit {
    pub fn load_number(&mut self, register: &Register) -> Number {
        let digits = register.digits.iter().map(|&plane| self.load(plane)).collect();
        Number::new(digits, register.sign.map_or(Wire::FALSE, |sign| self.load(sign)))
    }

    fn digit_by_digit(
        &mut self,
        a: &Number,
        b: &Number,
        mut gate: impl FnMut(&mut Self, Wire, Wire) -> Wire,
    ) -> Number {
        let digits =
            (0..a.digits.len().max(b.digits.len())).map(|digit| gate(self, a.digit(digit), b.digit(digit))).collect();
        Number::new(digits, gate(self, a.sign, b.sign))
    }

    pub fn choose(&mut self, choice: Wire, yes: &Number, no: &Number) -> Number {
        self.digit_by_digit(yes, no, |circuit, yes, no| circuit.select(choice, yes, no))
    }

    pub fn is_true(&mut self, number: &Number) -> Wire {
        self.any(number.wires())
    }

    pub fn is_equal(&mut self, a: &Number, b: &Number) -> Wire {
        let differences = self.digit_by_digit(a, b, Self::xor);
        // From the top down, so that the tests of one number against several constants share their gates.
        !self.any([differences.sign].into_iter().chain(differences.digits.into_iter().rev()))
    }

    pub fn is_less(&mut self, a: &Number, b: &Number) -> Wire {
        let digits = 0..a.digits.len().max(b.digits.len());
        let borrow = digits.fold(Wire::FALSE, |borrow, digit| self.majority([!a.digit(digit), b.digit(digit), borrow]));
        self.majority([a.sign, !b.sign, borrow])
    }

    fn add(&mut self, a: &Number, b: &Number, mut carry: Wire) -> Number {
        let mut digits = Vec::new();
        for digit in 0..=a.digits.len().max(b.digits.len()) {
            let half = self.xor(a.digit(digit), b.digit(digit));
            digits.push(self.xor(half, carry));
            carry = self.majority([a.digit(digit), b.digit(digit), carry]);
        }
        let signs_differ = self.xor(a.sign, b.sign);
        let sign = self.select(signs_differ, digits[digits.len() - 1], a.sign);
        Number::new(digits, sign)
    }

    pub fn subtract(&mut self, a: &Number, b: &Number) -> Number {
        self.add(a, &b.inverted(), Wire::TRUE)
    }

    /// 2^exponent - 1, whose digit i says whether the exponent is above i. The exponent must be short, and not negative.
    pub fn ones(&mut self, exponent: &Number) -> Number {
        let mut digits: Vec<Wire> = Vec::new();
        // A higher digit of the exponent fills all digits so far, and moves their pattern up above them.
        for &wire in &exponent.digits {
            let lower: Vec<Wire> = digits.iter().map(|&digit| self.or(wire, digit)).collect();
            let upper: Vec<Wire> = digits.iter().map(|&digit| self.and(wire, digit)).collect();
            digits = [lower, vec![wire], upper].concat();
        }
        Number::new(digits, Wire::FALSE)
    }

    fn multiply(&mut self, a: &Number, b: &Number) -> Option<Number> {
        let terms = |number: &Number| number.wires().filter(|&wire| wire != Wire::FALSE).count();
        let (long, short) = if terms(a) < terms(b) { (b, a) } else { (a, b) };
        if terms(long) * terms(short) > PRODUCT_PAIRS {
            return None;
        }
        let mut product = Number::constant(0);
        for (digit, wire) in short.wires().enumerate().filter(|&(_, wire)| wire != Wire::FALSE) {
            let part = self.choose(wire, &long.shifted_left(digit), &Number::constant(0));
            // The sign's place has a negative weight.
            product = if digit < short.digits.len() {
                self.add(&product, &part, Wire::FALSE)
            } else {
                self.subtract(&product, &part)
            };
        }
        Some(product)
    }

    /// Shifts by each power of two whose digit in `distance` is set. The distance must not be negative.
    fn shift(&mut self, number: &Number, distance: &Number, by: fn(&Number, usize) -> Number) -> Number {
        let digits = distance.digits.iter().enumerate();
        digits
            .fold(number.clone(), |number, (digit, &wire)| self.choose(wire, &by(&number, 1 << digit.min(7)), &number))
    }

    /// An operation on a whole number whose result is whole too.
    pub fn unary(&mut self, operation: Unary, number: Number) -> Number {
        match operation {
            Unary::Negate => self.subtract(&Number::constant(0), &number),
            Unary::Invert => number.inverted(),
            Unary::Not => Number::truth(!self.is_true(&number)),
            Unary::Bool => Number::truth(self.is_true(&number)),
            Unary::IsNone => Number::constant(0),
            Unary::Abs => {
                let negated = self.unary(Unary::Negate, number.clone());
                self.choose(number.sign, &negated, &number)
            }
            Unary::Plus | Unary::Int | Unary::Round | Unary::Ceil | Unary::Floor => number,
            Unary::Log | Unary::Log2 | Unary::Exp | Unary::Sqrt => unreachable!("these give real numbers"),
        }
    }

    /// An operation on whole numbers, and the trials in which it fails for another reason than overflow. Returns `None`
    /// if the operation has no small circuit.
    pub fn binary(&mut self, operation: Binary, a: &Number, b: &Number) -> Option<(Number, Wire)> {
        let power_of_two =
            |number: &Number| number.as_constant().filter(|&number| number > 0 && number.count_ones() == 1);
        let is_short_distance = b.digits.len() <= SHIFT_DIGITS;
        let result = match operation {
            Binary::Add => self.add(a, b, Wire::FALSE),
            Binary::Subtract => self.subtract(a, b),
            Binary::Multiply => self.multiply(a, b)?,
            Binary::FloorDivide => a.shifted_right(power_of_two(b)?.ilog2() as usize),
            Binary::Modulo => self.digit_by_digit(a, &Number::constant(power_of_two(b)? - 1), Self::and),
            Binary::Power if a.as_constant() == Some(2) && b.sign == Wire::FALSE && is_short_distance => {
                self.shift(&Number::constant(1), b, Number::shifted_left)
            }
            Binary::ShiftLeft if is_short_distance => return Some((self.shift(a, b, Number::shifted_left), b.sign)),
            Binary::ShiftRight => return Some((self.shift(a, b, Number::shifted_right), b.sign)),
            Binary::Divide | Binary::Power | Binary::ShiftLeft => return None,
            Binary::And => self.digit_by_digit(a, b, Self::and),
            Binary::Or => self.digit_by_digit(a, b, Self::or),
            Binary::Xor => self.digit_by_digit(a, b, Self::xor),
            Binary::Equal => Number::truth(self.is_equal(a, b)),
            Binary::Unequal => Number::truth(!self.is_equal(a, b)),
            Binary::Less => Number::truth(self.is_less(a, b)),
            Binary::AtMost => Number::truth(!self.is_less(b, a)),
            Binary::Greater => Number::truth(self.is_less(b, a)),
            Binary::AtLeast => Number::truth(!self.is_less(a, b)),
            Binary::Min | Binary::Max => {
                let is_less = self.is_less(a, b);
                if operation == Binary::Min { self.choose(is_less, a, b) } else { self.choose(is_less, b, a) }
            }
            Binary::Position => {
                let from_end = self.choose(a.sign, b, &Number::constant(0));
                let position = self.add(a, &from_end, Wire::FALSE);
                let is_beyond = !self.is_less(&position, b);
                let is_outside = self.or(position.sign, is_beyond);
                return Some((position, is_outside));
            }
        };
        Some((result, Wire::FALSE))
    }

    /// The trials in which a number lies outside these bounds.
    pub fn is_outside(&mut self, number: &Number, (low, high): (i64, i64)) -> Wire {
        let below = self.is_less(number, &Number::constant(low));
        let above = self.is_less(&Number::constant(high), number);
        self.or(below, above)
    }

    /// The one of some numbers that stands at a position, which must be among them.
    pub fn pick(&mut self, position: &Number, mut numbers: Vec<Number>) -> Number {
        for &digit in &position.digits {
            numbers = numbers.chunks(2).map(|pair| self.choose(digit, &pair[pair.len() - 1], &pair[0])).collect();
        }
        numbers.into_iter().next().unwrap_or(Number::constant(0))
    }
}
