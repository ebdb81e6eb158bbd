//! Formulas in specs and protocol files. They use the arithmetic of the built-in protocols, to the last bit.

use std::cmp::Ordering;

use super::arithmetic::{ceil, log, snap};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::text::words::{quoted, unknown};

const FUNCTIONS: [&str; 10] = ["log", "ln", "exp", "sqrt", "ceil", "floor", "min", "max", "mod", "twos"];
/// The names that no parameter may have. `mod` and `twos` are not among them, because stored files may use those as
/// names of parameters.
pub const RESERVED: &[&str] = FUNCTIONS.split_at(8).0;
/// The signs of comparison. `<=` comes before `<`, because the first sign that fits is taken.
const COMPARISONS: [(&str, Binary); 5] = [
    ("<=", |a, b| compare(a, b, Ordering::is_le)),
    (">=", |a, b| compare(a, b, Ordering::is_ge)),
    ("==", |a, b| compare(a, b, Ordering::is_eq)),
    ("<", |a, b| compare(a, b, Ordering::is_lt)),
    (">", |a, b| compare(a, b, Ordering::is_gt)),
];

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

/// A formula as a tree. It is worked out in the order in which it is written, so its rounding is that of the same
/// expression in Rust.
#[derive(Clone, Debug)]
enum Node {
    Number(f64),
    /// A name, by its place in the list of names.
    Name(usize),
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<Node>, Box<Node>),
}

impl Node {
    fn binary(operation: Binary, left: Self, right: Self) -> Self {
        Self::Binary(operation, Box::new(left), Box::new(right))
    }

    fn value(&self, values: &[f64]) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Name(place) => values[*place],
            Self::Unary(operation, argument) => operation(argument.value(values)),
            Self::Binary(operation, left, right) => operation(left.value(values), right.value(values)),
        }
    }
}

fn unary_function(name: &str) -> Option<Unary> {
    Some(match name {
        "twos" => twos,
        "log" => log,
        "ln" => libm::log,
        "exp" => libm::exp,
        "sqrt" => f64::sqrt,
        "ceil" => ceil,
        "floor" => |a| snap(a).floor(),
        _ => return None,
    })
}

fn binary_function(name: &str) -> Option<Binary> {
    Some(match name {
        "min" => |a, b| if a.is_nan() || a < b { a } else { b },
        "max" => |a, b| if a.is_nan() || a > b { a } else { b },
        "mod" => |a, b| snap(a) - b * snap(a / b).floor(),
        _ => return None,
    })
}

/// The value of a comparison: 1 if it holds, and 0 if not.
fn compare(a: f64, b: f64, holds: fn(Ordering) -> bool) -> f64 {
    snap(a).partial_cmp(&snap(b)).map_or(f64::NAN, |order| u8::from(holds(order)).into())
}

/// How often 2 divides a whole number above 0.
fn twos(number: f64) -> f64 {
    let number = snap(number);
    let is_count = number.fract() == 0.0 && (1.0..9e15).contains(&number);
    if is_count { (number as u64).trailing_zeros().into() } else { f64::NAN }
}

/// The text of a formula as it was written, with the subject and the line that an error should name.
#[derive(Clone, Debug)]
pub struct Formula {
    pub text: String,
    /// The name of the quantity that the formula gives, such as `rounds`.
    pub subject: String,
    pub line: Option<usize>,
}

/// A formula that is ready for the values of its names.
pub struct Parsed {
    root: Node,
    /// The places, in the list of names, of the names that the formula uses.
    pub places: Vec<usize>,
}

impl Formula {
    pub fn new(subject: &str, text: impl ToString) -> Self {
        Self { text: text.to_string(), subject: subject.to_owned(), line: None }
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
    }

    /// The different names in the text, in their order. Functions and numbers are no names.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        let mut rest = self.text.as_str();
        while let Some(start) = rest.find(is_in_word) {
            let (word, after) = split_word(&rest[start..]);
            if !starts_a_number(word) && !after.trim_start().starts_with('(') && !names.contains(&word) {
                names.push(word);
            }
            rest = after;
        }
        names
    }

    pub fn blame(&self, error: Error) -> Error {
        let is_own_name = self.text == self.subject;
        let place = if is_own_name { self.text.clone() } else { format!("{} = {}", self.subject, quoted(&self.text)) };
        self.line.into_iter().fold(error.at(place), Error::on_line)
    }

    /// Parses the formula, which may use these `names`. If a name is in the list twice, its later place counts.
    pub fn parse(&self, names: &[&str]) -> Result<Parsed> {
        let parse = || {
            limits::at_most(limits::FORMULA, self.text.len() as f64, "characters")?;
            Parser { rest: &self.text, names, places: Vec::new() }.whole()
        };
        parse().map_err(|error| self.blame(error))
    }
}

impl Parsed {
    /// Works the formula out, given a value for each name. The result need not be finite.
    pub fn value(&self, values: &[f64]) -> f64 {
        // Adding 0 makes -0 into 0.
        self.root.value(values) + 0.0
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || "_.".contains(c)
}

fn starts_a_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
}

/// The name or number with which a text begins, and the rest of the text.
fn split_word(text: &str) -> (&str, &str) {
    let ends = |&(at, c): &(usize, char)| {
        let is_sign_of_exponent = starts_a_number(text) && "+-".contains(c) && text[..at].ends_with(['e', 'E']);
        !(is_in_word(c) || is_sign_of_exponent)
    };
    text.split_at(text.char_indices().find(ends).map_or(text.len(), |(at, _)| at))
}

/// Reads a formula by recursive descent. It refuses what people read in two ways: `-2^2`, `2^3^2` and `1 < 2 < 3`.
struct Parser<'a> {
    rest: &'a str,
    names: &'a [&'a str],
    places: Vec<usize>,
}

impl Parser<'_> {
    fn whole(mut self) -> Result<Parsed> {
        let root = self.comparison()?;
        if self.rest.trim().is_empty() {
            Ok(Parsed { root, places: self.places })
        } else {
            self.expected("an operator")
        }
    }

    fn take(&mut self, one_of: &str) -> Option<char> {
        self.rest = self.rest.trim_start();
        let found = self.rest.chars().next().filter(|&next| one_of.contains(next))?;
        self.rest = &self.rest[1..];
        Some(found)
    }

    fn take_comparison(&mut self) -> Option<Binary> {
        let (sign, operation) = COMPARISONS.into_iter().find(|(sign, _)| self.rest.starts_with(sign))?;
        self.rest = &self.rest[sign.len()..];
        Some(operation)
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        match self.rest.trim() {
            "" => refuse!("{what} is missing at the end"),
            rest => refuse!("{what} should come before {}", quoted(rest)),
        }
    }

    fn comparison(&mut self) -> Result<Node> {
        let left = self.sum()?;
        let Some(operation) = self.take_comparison() else { return Ok(left) };
        let right = self.sum()?;
        if self.take_comparison().is_some() {
            refuse!("a < b < c is not read: write (a < b) * (b < c)");
        }
        Ok(Node::binary(operation, left, right))
    }

    fn sum(&mut self) -> Result<Node> {
        let mut sum = self.product()?;
        while let Some(sign) = self.take("+-") {
            let operation: Binary = if sign == '+' { |a, b| a + b } else { |a, b| a - b };
            sum = Node::binary(operation, sum, self.product()?);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Node> {
        let mut product = self.power()?;
        while let Some(sign) = self.take("*/") {
            let operation: Binary = if sign == '*' { |a, b| a * b } else { |a, b| a / b };
            product = Node::binary(operation, product, self.power()?);
        }
        Ok(product)
    }

    fn power(&mut self) -> Result<Node> {
        const AMBIGUOUS: &str = "-a^b and a^b^c can be read in two ways: add brackets";
        let is_negated = self.rest.trim_start().starts_with('-');
        let base = self.signed()?;
        if self.take("^").is_none() {
            return Ok(base);
        }
        if is_negated {
            refuse!("{AMBIGUOUS}");
        }
        let exponent = self.signed()?;
        if self.take("^").is_some() {
            refuse!("{AMBIGUOUS}");
        }
        Ok(Node::binary(|base, exponent| snap(libm::pow(base, exponent)), base, exponent))
    }

    fn signed(&mut self) -> Result<Node> {
        match self.take("-") {
            Some(_) => Ok(Node::Unary(|a| -a, Box::new(self.operand()?))),
            None => self.operand(),
        }
    }

    fn closed_by(&mut self, end: &str) -> Result<Node> {
        let inner = self.comparison()?;
        self.take(end).map_or_else(|| self.expected(&quoted(end)), |_| Ok(inner))
    }

    fn operand(&mut self) -> Result<Node> {
        if self.take("(").is_some() {
            return self.closed_by(")");
        }
        let (word, rest) = split_word(self.rest);
        self.rest = rest;
        if word.is_empty() {
            self.expected("a number or a name")
        } else if starts_a_number(word) {
            let number = word.replace('_', "").parse::<f64>().ok().filter(|number| number.is_finite());
            number.map_or_else(|| refuse!("{} is not a number", quoted(word)), |number| Ok(Node::Number(number)))
        } else if self.take("(").is_none() {
            self.name(word)
        } else {
            self.call(word)
        }
    }

    fn name(&mut self, word: &str) -> Result<Node> {
        if self.names.is_empty() {
            refuse!("a formula can use no name here, and {} is one", quoted(word));
        }
        let Some(place) = self.names.iter().rposition(|&name| name == word) else {
            refuse!("{}", unknown("name", word, self.names))
        };
        if !self.places.contains(&place) {
            self.places.push(place);
        }
        Ok(Node::Name(place))
    }

    /// Reads the arguments of a function, whose opening bracket has been taken.
    fn call(&mut self, function: &str) -> Result<Node> {
        if let Some(operation) = binary_function(function) {
            return Ok(Node::binary(operation, self.closed_by(",")?, self.closed_by(")")?));
        }
        let Some(operation) = unary_function(function) else {
            refuse!("{}", unknown("function", function, &FUNCTIONS))
        };
        Ok(Node::Unary(operation, Box::new(self.closed_by(")")?)))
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
