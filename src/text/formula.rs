//! Formulas in specs and protocol files. They use the arithmetic of the built-in protocols, to the last bit.

use std::cmp::Ordering;

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};

use super::arithmetic::{ceil, log, snap};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::words::{quoted, unknown};

const FUNCTIONS: [&str; 10] = ["log", "ln", "exp", "sqrt", "ceil", "floor", "min", "max", "mod", "twos"];
/// No parameter has one of these names. Stored files may have taken those of the other functions.
pub const RESERVED: &[&str] = FUNCTIONS.split_at(8).0;
/// A longer one comes before its beginning.
const COMPARISONS: [&str; 5] = ["<=", ">=", "==", "<", ">"];

#[derive(Clone, Debug)]
struct Arithmetic;

impl MakeOperators<f64> for Arithmetic {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        // An operator that is called commutative may be reordered, which would change the rounding.
        let binary = |apply: fn(f64, f64) -> f64, prio: i64| BinOp { apply, prio, is_commutative: false };
        vec![
            Operator::make_bin("^", binary(|base, power| snap(libm::pow(base, power)), 3)),
            Operator::make_bin("*", binary(|a, b| a * b, 2)),
            Operator::make_bin("/", binary(|a, b| a / b, 2)),
            Operator::make_bin("+", binary(|a, b| a + b, 1)),
            Operator::make_bin_unary("-", binary(|a, b| a - b, 1), |a| -a),
            Operator::make_bin("min", binary(|a, b| if a.is_nan() || a < b { a } else { b }, 0)),
            Operator::make_bin("max", binary(|a, b| if a.is_nan() || a > b { a } else { b }, 0)),
            Operator::make_bin("mod", binary(|a, b| snap(a) - b * snap(a / b).floor(), 0)),
            Operator::make_bin("<=", binary(|a, b| compare(a, b, Ordering::is_le), 0)),
            Operator::make_bin(">=", binary(|a, b| compare(a, b, Ordering::is_ge), 0)),
            Operator::make_bin("==", binary(|a, b| compare(a, b, Ordering::is_eq), 0)),
            Operator::make_bin("<", binary(|a, b| compare(a, b, Ordering::is_lt), 0)),
            Operator::make_bin(">", binary(|a, b| compare(a, b, Ordering::is_gt), 0)),
            Operator::make_unary("twos", twos),
            Operator::make_unary("log", log),
            Operator::make_unary("ln", libm::log),
            Operator::make_unary("exp", libm::exp),
            Operator::make_unary("sqrt", f64::sqrt),
            Operator::make_unary("ceil", ceil),
            Operator::make_unary("floor", |a| snap(a).floor()),
        ]
    }
}

/// 1 if it holds, and 0 if not.
fn compare(a: f64, b: f64, holds: fn(Ordering) -> bool) -> f64 {
    snap(a).partial_cmp(&snap(b)).map_or(f64::NAN, |order| u8::from(holds(order)).into())
}

/// How often 2 divides a whole number above 0.
fn twos(number: f64) -> f64 {
    let number = snap(number);
    let is_count = number.fract() == 0.0 && (1.0..9e15).contains(&number);
    if is_count { (number as u64).trailing_zeros().into() } else { f64::NAN }
}

/// A formula as it was written, and where.
#[derive(Clone, Debug)]
pub struct Formula {
    pub text: String,
    /// What it gives, such as `rounds`.
    pub subject: String,
    pub line: Option<usize>,
}

/// A formula that is ready for the values of its names.
pub struct Parsed {
    /// `None` for a lone number or name, which most are. Unboxed it takes tens of kilobytes, which overflows a stack.
    expression: Option<Box<FlatEx<f64, Arithmetic>>>,
    number: f64,
    /// For each variable of the expression, its place among the names.
    pub places: Vec<usize>,
}

impl Formula {
    pub fn new(subject: &str, text: impl ToString) -> Self {
        Self { text: text.to_string(), subject: subject.to_owned(), line: None }
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
    }

    pub fn blame(&self, error: Error) -> Error {
        let is_own_name = self.text == self.subject;
        let place = if is_own_name { self.text.clone() } else { format!("{} = {}", self.subject, quoted(&self.text)) };
        self.line.into_iter().fold(error.at(place), Error::on_line)
    }

    /// Of two names that are alike, the later one counts.
    pub fn parse(&self, names: &[&str]) -> Result<Parsed> {
        let parse = || {
            limits::at_most(limits::FORMULA, self.text.len() as f64, "characters")?;
            let place = |variable: &str| names.iter().rposition(|&name| name == variable);
            let spelt_out = Checker { rest: &self.text, names }.whole()?;
            if let Ok(number) = spelt_out.parse() {
                return Ok(Parsed { expression: None, number, places: Vec::new() });
            }
            if let Some(place) = place(self.text.trim()) {
                return Ok(Parsed { expression: None, number: 0.0, places: vec![place] });
            }
            let expression = FlatEx::<f64, Arithmetic>::parse(&spelt_out).map_err(|error| Error::input(error.msg()))?;
            let places = expression.var_names().iter().filter_map(|variable| place(variable)).collect();
            Ok(Parsed { expression: Some(Box::new(expression)), number: 0.0, places })
        };
        parse().map_err(|error| self.blame(error))
    }
}

impl Parsed {
    /// With a value for each name. It need not be finite.
    pub fn value(&self, values: &[f64]) -> f64 {
        let mut used = self.places.iter().map(|&place| values[place]);
        let value = match &self.expression {
            Some(expression) => expression.eval(&used.collect::<Vec<f64>>()).unwrap_or(f64::NAN),
            None => used.next().unwrap_or(self.number),
        };
        // Makes -0 into 0.
        value + 0.0
    }
}

/// Spells a formula out for `exmex`, and refuses what that would read in an unusual way: it takes `-2^2` for 4,
/// `2^3^2` for 64, and `* 2 3` for 6.
struct Checker<'a> {
    rest: &'a str,
    names: &'a [&'a str],
}

impl Checker<'_> {
    fn whole(mut self) -> Result<String> {
        let text = self.comparison()?;
        if self.rest.trim().is_empty() { Ok(text) } else { self.expected("an operator") }
    }

    fn take(&mut self, one_of: &str) -> Option<char> {
        self.rest = self.rest.trim_start();
        let found = self.rest.chars().next().filter(|&next| one_of.contains(next))?;
        self.rest = &self.rest[1..];
        Some(found)
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        match self.rest.trim() {
            "" => refuse!("{what} is missing at the end"),
            rest => refuse!("{what} should come before {}", quoted(rest)),
        }
    }

    fn comparison(&mut self) -> Result<String> {
        let left = self.operands()?;
        let Some(sign) = COMPARISONS.into_iter().find(|sign| self.rest.starts_with(sign)) else { return Ok(left) };
        self.rest = &self.rest[sign.len()..];
        let right = self.operands()?;
        if COMPARISONS.iter().any(|sign| self.rest.starts_with(sign)) {
            refuse!("a < b < c is not read: write (a < b) * (b < c)");
        }
        Ok(format!("(({left}) {sign} ({right}))"))
    }

    fn operands(&mut self) -> Result<String> {
        let mut text = String::new();
        let mut after_power = false;
        loop {
            let minus = self.take("-");
            text.extend(minus);
            text += &self.operand()?;
            let Some(operator) = self.take("+-*/^") else { return Ok(text) };
            if operator == '^' && (minus.is_some() || after_power) {
                refuse!("-a^b and a^b^c can be read in two ways: add brackets");
            }
            text.push(operator);
            after_power = operator == '^';
        }
    }

    fn closed_by(&mut self, end: &str) -> Result<String> {
        let inner = self.comparison()?;
        self.take(end).map_or_else(|| self.expected(&quoted(end)), |_| Ok(inner))
    }

    fn operand(&mut self) -> Result<String> {
        if self.take("(").is_some() {
            return Ok(format!("({})", self.closed_by(")")?));
        }
        let is_number = self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let ends = |&(at, c): &(usize, char)| {
            let is_sign_of_exponent = is_number && "+-".contains(c) && self.rest[..at].ends_with(['e', 'E']);
            !(c.is_alphanumeric() || "_.".contains(c) || is_sign_of_exponent)
        };
        let (word, rest) =
            self.rest.split_at(self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at));
        self.rest = rest;
        if word.is_empty() {
            self.expected("a number or a name")
        } else if is_number {
            let number = word.replace('_', "").parse::<f64>().ok().filter(|number| number.is_finite());
            number.map_or_else(|| refuse!("{} is not a number", quoted(word)), |number| Ok(number.to_string()))
        } else if self.take("(").is_none() {
            if self.names.contains(&word) {
                Ok(format!("{{{word}}}"))
            } else if self.names.is_empty() {
                refuse!("a formula can use no name here, and {} is one", quoted(word))
            } else {
                refuse!("{}", unknown("name", word, self.names))
            }
        } else if ["min", "max", "mod"].contains(&word) {
            Ok(format!("(({}) {word} ({}))", self.closed_by(",")?, self.closed_by(")")?))
        } else if FUNCTIONS.contains(&word) {
            Ok(format!("({word}({}))", self.closed_by(")")?))
        } else {
            refuse!("{}", unknown("function", word, &FUNCTIONS))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn value(text: &str) -> Result<f64> {
        let value = Formula::new("x", text).parse(&["n", "max_k", "log_n"])?.value(&[1024.0, 3.0, 10.0]);
        if value.is_finite() { Ok(value) } else { refuse!("it is not finite") }
    }

    #[test]
    fn formulas_mean_what_they_mean_on_paper() {
        for (text, expected) in [
            ("1/2", 0.5),
            ("8 / 4 * 2 - 3 - 1 + 5", 5.0),
            ("n / 4 / 2 - 2 - max_k", 123.0),
            ("2 * 3^2 + 2^-max_k * 8", 19.0),
            ("1 - max_k^2", -8.0),
            ("-(2^2) - -1", -3.0),
            ("log(n)^2 + ln(exp(log_n))", 110.0),
            ("-log(n) + 1", -9.0),
            ("ceil(100000^(1/5)) + floor(0.3 / 0.1)", 13.0),
            ("2 * max(1 + 1, min(n, max_k)) + sqrt(n)", 38.0),
            ("mod(n + 6, max_k + 1) + 10 * mod(-1, 3)", 22.0),
            ("twos(n) + twos(max_k) + twos(12)", 12.0),
            ("(1 < 2) + 2 * (2 < 2) + 4 * (2 <= 2) + 8 * (n > 1 + 2) + 16 * (1 >= 2) + 32 * (0.3 / 0.1 == 3)", 45.0),
            ("2 * 3 > 1 + 4", 1.0),
            ("1e-3 * 2E+3 + 1_000 + .5", 1002.5),
        ] {
            assert_eq!(value(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn what_is_doubtful_is_refused() {
        let deep = "(".repeat(100_000);
        for text in [
            "",
            "-2^2",
            "2^3^2",
            "* 2 3",
            "2 n",
            "2n",
            "log n",
            "log(n, 2)",
            "max(1)",
            "(1",
            "1)",
            "m",
            "f(1)",
            "1/0",
            "1 < 2 < 3",
            "1 = 1",
            "sqrt(-1) < 1",
            "twos(0)",
            "twos(1.5)",
            "mod(1, 0)",
            "max(sqrt(-1), 1)",
            &deep,
        ] {
            assert!(value(text).is_err(), "{text}");
        }
        assert_eq!(value(&format!("{}n{}", "(".repeat(249), ")".repeat(249))), Ok(1024.0));
    }

    /// A formula with as few brackets as it needs, its value, and how tightly it binds.
    fn formula() -> impl Strategy<Value = (String, f64, u8)> {
        let leaf = prop_oneof![
            (1..9u8).prop_map(|digit| (digit.to_string(), digit.into(), 3)),
            Just(("max_k".to_owned(), 3.0, 3))
        ];
        leaf.prop_recursive(5, 24, 2, |inner| {
            (inner.clone(), 0..7, inner).prop_map(|(a, operator, b)| {
                let tight = |(text, _, binds): &(String, f64, u8), least: u8| {
                    if *binds < least { format!("({text})") } else { text.clone() }
                };
                match operator {
                    0 => (format!("{} + {}", a.0, tight(&b, 2)), a.1 + b.1, 1),
                    1 => (format!("{} - {}", a.0, tight(&b, 2)), a.1 - b.1, 1),
                    2 => (format!("{} * {}", tight(&a, 2), tight(&b, 3)), a.1 * b.1, 2),
                    3 if b.1 != 0.0 => (format!("{} / {}", tight(&a, 2), tight(&b, 3)), a.1 / b.1, 2),
                    4 => (format!("-{}", tight(&a, 3)), -a.1, 2),
                    5 => (format!("ceil({})", a.0), ceil(a.1), 3),
                    _ => (format!("min({}, {})", a.0, b.0), a.1.min(b.1), 3),
                }
            })
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn a_random_formula_has_the_value_that_rust_gives_it((text, expected, _) in formula()) {
            prop_assert_eq!(value(&text), Ok(expected), "{}", text);
        }
    }
}
