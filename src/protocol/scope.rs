//! The names that a protocol's formulas may use, their values in one case, and what each depends on.

use crate::error::{Error, Result};
use crate::limits;
use crate::text::arithmetic::{ceil, snap};
use crate::text::formula::{Formula, Parsed};

/// The built-in names that a formula may use. A parameter of the same name hides any of them but `n` and `round`.
pub const NAMES: [&str; 12] =
    ["n", "D", "delta", "none", "degree", "hop", "age", "phase", "index", "window", "round", "coin"];
pub const N: usize = 0;
pub const ECCENTRICITY: usize = 1;
pub const DELTA: usize = 2;
const NONE: usize = 3;
pub const DEGREE: usize = 4;
pub const HOP: usize = 5;
pub const AGE: usize = 6;
pub const PHASE: usize = 7;
pub const INDEX: usize = 8;
pub const WINDOW: usize = 9;
pub const ROUND: usize = 10;
pub const COIN: usize = 11;
/// A mark in `Uses` that is not a name. It says that a value comes from a formula in a spec, and so is rounded up where
/// a count is wanted.
pub const FROM_SPEC: usize = 12;

/// The names whose values can differ within a task, from the slowest to change to the fastest.
pub const WITHIN_A_TASK: &[usize] = &[DEGREE, HOP, AGE, PHASE, INDEX, WINDOW, ROUND, COIN];
pub const WITHIN_A_LIFE: &[usize] = WITHIN_A_TASK.split_at(2).1;
pub const WITHIN_A_WINDOW: &[usize] = &[ROUND, COIN];

/// The built-in names that a formula depends on: a bit for each index into `NAMES`, and one for `FROM_SPEC`.
#[derive(Clone, Copy, Default)]
pub struct Uses(u16);

impl Uses {
    pub fn has(self, name: usize) -> bool {
        self.0 >> name & 1 == 1
    }

    pub fn and(self, name: usize) -> Self {
        Self(self.0 | 1 << name)
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the formula's value can differ within a task.
    pub fn varies(self) -> bool {
        WITHIN_A_TASK.iter().any(|&name| self.has(name))
    }
}

/// A formula within a scope.
pub struct Term {
    pub formula: Formula,
    pub parsed: Parsed,
    pub uses: Uses,
}

pub struct Scope {
    names: Vec<String>,
    values: Vec<f64>,
    /// The terms that give the names after [`NAMES`] their values, in order.
    definitions: Vec<Term>,
    /// The built-in names that any term so far depends on.
    pub used: Uses,
}

impl Scope {
    pub fn new() -> Self {
        let mut values = vec![0.0; NAMES.len()];
        values[NONE] = f64::INFINITY;
        Self { names: NAMES.map(String::from).to_vec(), values, definitions: Vec::new(), used: Uses::default() }
    }

    /// Parses a formula in this scope, and refuses it if it depends on any name in `barred`.
    pub fn term(&mut self, formula: &Formula, barred: &[usize]) -> Result<Term> {
        let parsed = formula.parse(&Vec::from_iter(self.names.iter().map(String::as_str)))?;
        let uses = parsed.places.iter().fold(Uses::default(), |uses, &place| match place.checked_sub(NAMES.len()) {
            Some(defined) => uses.with(self.definitions[defined].uses),
            None => uses.and(place),
        });
        if let Some(&name) = barred.iter().find(|&&name| uses.has(name)) {
            return Err(formula.blame(Error::input(format!("it cannot depend on {}", NAMES[name]))));
        }
        self.used = self.used.with(uses);
        Ok(Term { formula: formula.clone(), parsed, uses })
    }

    /// Gives the term's subject a meaning for later formulas, and returns a term that stands for it.
    pub fn define(&mut self, term: Term) -> Result<Term> {
        let formula = term.formula.clone();
        self.names.push(formula.subject.clone());
        self.values.push(0.0);
        self.definitions.push(term);
        Ok(Term { formula: formula.clone(), ..self.term(&Formula::new("", &formula.subject), &[])? })
    }

    pub fn set(&mut self, name: usize, value: u64) {
        self.values[name] = value as f64;
        for (place, term) in (NAMES.len()..).zip(&self.definitions).filter(|(_, term)| term.uses.has(name)) {
            self.values[place] = term.value(&self.values);
        }
    }

    /// Works out every definition.
    pub fn settle(&mut self) {
        for (place, term) in (NAMES.len()..).zip(&self.definitions) {
            self.values[place] = term.value(&self.values);
        }
    }

    pub fn raw(&self, term: &Term) -> f64 {
        term.value(&self.values)
    }

    /// Describes the current case for an error message about a term, such as " at hop 2 in round 0".
    fn case(&self, term: &Term) -> String {
        let words = [
            (HOP, "at hop"),
            (AGE, "at age"),
            (PHASE, "in phase"),
            (INDEX, "at index"),
            (WINDOW, "in window"),
            (ROUND, "in round"),
            (COIN, "where the coin shows"),
        ];
        let used = words.into_iter().filter(|&(name, _)| term.uses.has(name));
        used.map(|(name, words)| format!(" {words} {}", self.values[name])).collect()
    }

    /// The value of a term, which must be finite and pass `test`. `range` describes the test for the error message.
    pub fn value(&self, term: &Term, range: &str, test: impl Fn(f64) -> bool) -> Result<f64> {
        let value = self.raw(term);
        if value.is_finite() && test(value) {
            return Ok(value);
        }
        Err(term.formula.blame(Error::input(format!("it must be {range}{}, and is {value}", self.case(term)))))
    }

    pub fn probability(&self, term: &Term) -> Result<f64> {
        self.value(term, "from 0 to 1", |value| (0.0..=1.0).contains(&value))
    }

    pub fn count(&self, term: &Term, least: u32, limit: u64, what: &str) -> Result<u32> {
        let whole = if term.uses.has(FROM_SPEC) { ceil } else { snap };
        let count = whole(self.raw(term));
        if !(count.fract() == 0.0 && count >= least.into()) {
            self.value(term, &format!("a whole number of at least {least} (ceil and floor make one)"), |_| false)?;
        }
        if count > limit as f64 {
            limits::at_most(limit, count, &format!("{what}{}", self.case(term)))
                .map_err(|error| term.formula.blame(error))?;
        }
        Ok(count as u32)
    }

    /// The value of a term as a whole number of at least `least`, or `None` if the value is `none`.
    pub fn count_or_none(&self, term: &Term, least: u32, what: &str) -> Result<Option<u32>> {
        (self.raw(term) != f64::INFINITY).then(|| self.count(term, least, limits::K, what)).transpose()
    }
}

impl Term {
    fn value(&self, values: &[f64]) -> f64 {
        self.parsed.value(values)
    }
}
