//! Reads expressions, with Python's precedence.

use super::Parser;
use super::cursor::too_deep;
use super::tokens::Token;
use crate::error::Result;
use crate::program::limits::NESTING;
use crate::program::syntax::{Constant, Expression, Kind, Position};
use crate::program::value::{Binary, Unary, Value};

/// The operators of arithmetic, each with its precedence. A higher precedence binds more tightly.
pub const OPERATORS: [(&str, Binary, u8); 12] = [
    ("|", Binary::Or, 1),
    ("^", Binary::Xor, 2),
    ("&", Binary::And, 3),
    ("<<", Binary::ShiftLeft, 4),
    (">>", Binary::ShiftRight, 4),
    ("+", Binary::Add, 5),
    ("-", Binary::Subtract, 5),
    ("*", Binary::Multiply, 6),
    ("/", Binary::Divide, 6),
    ("//", Binary::FloorDivide, 6),
    ("%", Binary::Modulo, 6),
    ("**", Binary::Power, 7),
];

const COMPARISONS: [(&str, Binary); 6] = [
    ("==", Binary::Equal),
    ("!=", Binary::Unequal),
    ("<", Binary::Less),
    ("<=", Binary::AtMost),
    (">", Binary::Greater),
    (">=", Binary::AtLeast),
];

const PREFIXES: [(&str, Unary); 3] = [("-", Unary::Negate), ("+", Unary::Plus), ("~", Unary::Invert)];

pub const HOW_TO_LIST: &str =
    "a list is made only by a statement such as `name = [0] * size`; a tuple is written (1, 2, 3)";

pub fn node(at: Position, kind: Kind) -> Result<Expression> {
    let operands = kind.operands();
    let height = 1 + operands.iter().map(|operand| operand.height).max().unwrap_or(0);
    let has_call = matches!(kind, Kind::Call(_)) || operands.iter().any(|operand| operand.has_call);
    if height > NESTING { Err(too_deep(at)) } else { Ok(Expression { at, kind, height, has_call }) }
}

pub fn literal(at: Position, value: Value) -> Expression {
    Expression { at, kind: Kind::Constant(Constant::Value(value)), height: 1, has_call: false }
}

pub fn unary(at: Position, operation: Unary, operand: Expression) -> Result<Expression> {
    node(at, Kind::Unary(operation, Box::new(operand)))
}

pub fn binary(at: Position, operation: Binary, left: Expression, right: Expression) -> Result<Expression> {
    node(at, Kind::Binary(operation, Box::new([left, right])))
}

impl Parser {
    /// Reads an expression, or a tuple of several that needs no brackets.
    pub(super) fn expression_or_tuple(&mut self) -> Result<Expression> {
        let first = self.expression()?;
        if !self.cursor.is(",") {
            return Ok(first);
        }
        let at = first.at;
        let mut elements = vec![first];
        while self.cursor.eat(",") && !self.cursor.is(")") && !self.cursor.is_end_of_statement() {
            elements.push(self.expression()?);
        }
        node(at, Kind::Tuple(elements))
    }

    pub(super) fn expression(&mut self) -> Result<Expression> {
        let value = self.disjunction()?;
        if !self.cursor.eat("if") {
            return Ok(value);
        }
        let condition = self.disjunction()?;
        self.cursor.expect("else")?;
        let otherwise = self.nested(Self::expression)?;
        node(value.at, Kind::Choose(Box::new([condition, value, otherwise])))
    }

    fn disjunction(&mut self) -> Result<Expression> {
        let mut left = self.conjunction()?;
        while self.cursor.eat("or") {
            left = node(left.at, Kind::Or(Box::new([left, self.conjunction()?])))?;
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Result<Expression> {
        let mut left = self.negation()?;
        while self.cursor.eat("and") {
            left = node(left.at, Kind::And(Box::new([left, self.negation()?])))?;
        }
        Ok(left)
    }

    fn negation(&mut self) -> Result<Expression> {
        let at = self.cursor.at();
        if self.cursor.eat("not") { unary(at, Unary::Not, self.nested(Self::negation)?) } else { self.comparison() }
    }

    fn comparison_sign(&self) -> Option<Binary> {
        COMPARISONS.iter().find(|(sign, _)| self.cursor.is(sign)).map(|&(_, comparison)| comparison)
    }

    fn comparison(&mut self) -> Result<Expression> {
        let first = self.arithmetic(1)?;
        let at = first.at;
        if self.cursor.is("is") {
            return self.test_for_none(first);
        }
        let mut comparisons = Vec::new();
        let mut operands = vec![first];
        while let Some(comparison) = self.comparison_sign() {
            self.cursor.advance();
            comparisons.push(comparison);
            operands.push(self.arithmetic(1)?);
        }
        if self.cursor.eat("not") {
            return Err(self.cursor.unexpected("`and` or `or` before `not`"));
        }
        match comparisons[..] {
            [] => Ok(operands.remove(0)),
            [only] => binary(at, only, operands.remove(0), operands.remove(0)),
            _ => node(at, Kind::Chain(comparisons, operands)),
        }
    }

    fn test_for_none(&mut self, tested: Expression) -> Result<Expression> {
        let at = self.cursor.at();
        self.cursor.advance();
        let is_negated = self.cursor.eat("not");
        if !self.cursor.eat("None") {
            return Err(at.refuse("`is` only tests for None; compare numbers with == or !="));
        }
        let test = unary(tested.at, Unary::IsNone, tested)?;
        if is_negated { unary(test.at, Unary::Not, test) } else { Ok(test) }
    }

    /// Reads operands and the operators between them, as far as those have at least the `lowest` precedence.
    fn arithmetic(&mut self, lowest: u8) -> Result<Expression> {
        let mut left = self.factor()?;
        while let Some(&(_, operation, precedence)) = OPERATORS.iter().find(|(sign, ..)| self.cursor.is(sign))
            && precedence >= lowest
        {
            self.cursor.advance();
            let right = self.nested(|parser| parser.arithmetic(precedence + 1))?;
            left = binary(left.at, operation, left, right)?;
        }
        Ok(left)
    }

    /// Reads a value with its signs and its exponent. `-a ** b` is `-(a ** b)`, and `a ** -b` needs no brackets.
    pub(super) fn factor(&mut self) -> Result<Expression> {
        let at = self.cursor.at();
        if let Some(&(_, operation)) = PREFIXES.iter().find(|(sign, _)| self.cursor.is(sign)) {
            self.cursor.advance();
            return unary(at, operation, self.nested(Self::factor)?);
        }
        let mut base = self.atom()?;
        while self.cursor.is("[") {
            base = node(at, Kind::Index(Box::new([base, self.index()?])))?;
        }
        if self.cursor.is(".") || self.cursor.is("(") {
            return Err(self.cursor.at().refuse("only the radio has attributes, and only functions can be called"));
        }
        if self.cursor.eat("**") { binary(at, Binary::Power, base, self.nested(Self::factor)?) } else { Ok(base) }
    }

    /// Reads an index with its square brackets.
    pub(super) fn index(&mut self) -> Result<Expression> {
        self.cursor.expect("[")?;
        let index = (!self.cursor.is(":")).then(|| self.nested(Self::expression)).transpose()?;
        let Some(index) = index.filter(|_| !self.cursor.is(":")) else {
            return Err(self.cursor.at().refuse("a program has no slices; loop over the indices"));
        };
        self.cursor.expect("]")?;
        Ok(index)
    }

    fn atom(&mut self) -> Result<Expression> {
        let at = self.cursor.at();
        if self.cursor.is_name() {
            return self.named();
        }
        let value = match (self.cursor.peek(), self.cursor.spelling()) {
            (&Token::Number(number), _) => number,
            (_, "True") => true.into(),
            (_, "False") => false.into(),
            (_, "None") => Value::None,
            (_, "[") => return Err(at.refuse(HOW_TO_LIST)),
            (_, "(") => return self.bracketed(),
            _ => return Err(self.cursor.unexpected("a value")),
        };
        self.cursor.advance();
        Ok(literal(at, value))
    }

    fn bracketed(&mut self) -> Result<Expression> {
        let at = self.cursor.at();
        self.cursor.advance();
        let inside = if self.cursor.is(")") {
            node(at, Kind::Tuple(Vec::new()))
        } else {
            self.nested(Self::expression_or_tuple)
        }?;
        self.cursor.expect(")")?;
        Ok(inside)
    }
}
