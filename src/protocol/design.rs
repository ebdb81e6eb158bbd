//! Checks a protocol of the user's own, and compiles it to a schedule.

use super::Compiled;
use super::builder::{ProtocolBuilder, Way, When, WindowBuilder};
use super::constants::{Common, snap};
use super::formula::{FUNCTIONS, Formula};
use super::schedule::{Ladder, Law, Schedule, Turnout, Window};
use crate::error::{Error, Result, refuse};
use crate::limits;

const RESERVED: [&str; 2] = ["n", "round"];
/// A plan has these keys beside a protocol's parameters.
const PLAN_KEYS: [&str; 5] = ["name", "file", "spec", "protocol", "protocols"];

/// The names that are known so far, and their values.
struct Scope<'a> {
    names: Vec<&'a str>,
    values: Vec<f64>,
}

impl<'a> Scope<'a> {
    fn define(&mut self, name: &'a str, value: f64) {
        self.names.push(name);
        self.values.push(value);
    }

    fn value(&self, formula: &Formula, range: &str, test: impl Fn(f64) -> bool) -> Result<f64> {
        formula.parse(&self.names)?.value(&self.values, range, test)
    }

    fn count(&self, formula: &Formula, least: u32, limit: u64, what: &str) -> Result<u32> {
        let range = format!("a whole number of at least {least} (ceil and floor make one)");
        let count =
            snap(self.value(formula, &range, |value| snap(value).fract() == 0.0 && snap(value) >= least.into())?);
        limits::at_most(limit, count, what).map_err(|error| formula.blame(error))?;
        Ok(count as u32)
    }
}

impl ProtocolBuilder {
    pub(super) fn parameters(&self) -> Vec<&str> {
        self.parameters.iter().map(|formula| formula.subject.as_str()).chain(["n", "repeats", "epoch"]).collect()
    }

    /// Multiples of the defaults that use no name.
    pub(super) fn alternatives(&self) -> Vec<(String, Vec<f64>)> {
        let multiples = |formula: &Formula| {
            let default = formula.parse(&[]).ok()?.value(&[], "finite", |_| true).ok()?;
            Some((formula.subject.clone(), [0.25, 0.5, 2.0, 4.0].map(|factor| factor * default).to_vec()))
        };
        self.parameters
            .iter()
            .chain((self.epoch.text != "1").then_some(&self.epoch))
            .filter(|formula| formula.subject != "k")
            .filter_map(multiples)
            .collect()
    }

    /// Everything that does not depend on n.
    pub(super) fn check(&self) -> Result<()> {
        limits::at_most(limits::PARAMETERS, self.parameters.len() as f64, "parameters")?;
        limits::at_most(limits::LISTED_WINDOWS, self.windows.len() as f64, "listed windows")?;
        if self.windows.is_empty() {
            refuse!("it needs at least one window");
        }
        let mut names = vec!["n"];
        for formula in &self.parameters {
            check_name(&formula.subject, &names).map_err(|error| formula.blame(error))?;
            formula.parse(&names)?;
            names.push(&formula.subject);
        }
        for formula in [&self.epoch, &self.repeats] {
            formula.parse(&names)?;
            names.push(&formula.subject);
        }
        self.windows.iter().try_for_each(|window| window.check(&names))
    }

    pub(super) fn compile(&self, common: &Common) -> Result<Compiled> {
        let mut scope = Scope { names: vec!["n"], values: vec![common.n as f64] };
        for formula in &self.parameters {
            let given = common.spec.number(&formula.subject, "finite", |_| true)?;
            scope
                .define(&formula.subject, given.map_or_else(|| scope.value(formula, "a finite number", |_| true), Ok)?);
        }
        let constants = scope.names.iter().map(|name| name.to_string()).zip(scope.values.clone()).skip(1);
        let mut constants: Vec<(String, f64)> = constants.collect();
        let mut phases = |formula: &'_ Formula, name: &'static str, limit: u64, what: &str| -> Result<u32> {
            let given = common.spec.count(name, 1)?.map(|given| Formula::new(name, given));
            let count = scope.count(given.as_ref().unwrap_or(formula), 1, limit, what)?;
            scope.define(name, count.into());
            Ok(count)
        };
        let epoch = phases(&self.epoch, "epoch", limits::EPOCH, "phases in an epoch")?;
        let repeats = phases(&self.repeats, "repeats", limits::REPEATS, "repeats")?;
        let windows =
            self.windows.iter().map(|window| window.compile(&scope, epoch)).collect::<Result<Vec<Window>>>()?;
        let schedule = Schedule { windows, repeats, epoch, phased: true };
        limits::at_most(limits::WINDOWS, schedule.window_count().into(), "windows in a phase")?;

        // Reports have a k of their own, the longest window, and need not say it twice.
        let longest = f64::from(schedule.longest_window());
        constants.retain(|(name, value)| name != "k" || *value != longest);
        Ok(Compiled { warnings: self.warnings(&schedule), schedule, constants })
    }

    /// What is allowed, and is probably a slip.
    fn warnings(&self, schedule: &Schedule) -> Vec<String> {
        let windows = self.windows.iter().flat_map(WindowBuilder::formulas);
        let all: Vec<&Formula> = self.parameters.iter().chain([&self.epoch, &self.repeats]).chain(windows).collect();
        let unused = self.parameters.iter().filter(|own| !all.iter().any(|formula| formula.mentions(&own.subject)));
        let mut warnings: Vec<String> =
            unused.map(|formula| format!("no formula uses the parameter {}", formula.subject)).collect();
        let is_silent = |window: &Window| {
            window.most_energy() == 0
                || window.turnout.occasions(&schedule.active_phases(0), schedule.epoch.into()).is_empty()
        };
        if schedule.windows.iter().all(is_silent) {
            warnings.push("the source, which is active from phase 0, never transmits".to_owned());
        }
        warnings
    }
}

fn check_name(name: &str, earlier: &[&str]) -> Result<()> {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    if !name.starts_with(|c: char| c.is_ascii_lowercase()) || !name.chars().all(is_plain) {
        refuse!("the name of a parameter begins with a small letter, and has only those, digits and _");
    }
    if ["repeats", "epoch"].contains(&name) {
        refuse!("{name} is not declared as a parameter: in a file it goes above [parameters]");
    }
    if [&RESERVED[..], &PLAN_KEYS, &FUNCTIONS, earlier].concat().contains(&name) {
        refuse!("the name {name} is taken");
    }
    Ok(())
}

impl WindowBuilder {
    fn check(&self, names: &[&str]) -> Result<()> {
        if let Way::Aloha(probability) = &self.law {
            probability.parse(&[names, &["round"]].concat())?;
        }
        if let (Some([windows, _]), false) = (&self.ladder, matches!(self.law, Way::Bins)) {
            return Err(windows.blame(Error::input("only bins windows can be chosen among")));
        }
        self.formulas()
            .filter(|formula| formula.subject != "probability")
            .try_for_each(|formula| formula.parse(names).map(drop))
    }

    fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let when = if let When::Chance(formula) | When::AtIndex(formula) = &self.when { Some(formula) } else { None };
        let probability = if let Way::Aloha(formula) = &self.law { Some(formula) } else { None };
        [&self.rounds].into_iter().chain(when).chain(probability).chain(self.ladder.iter().flatten())
    }

    fn compile(&self, scope: &Scope, epoch: u32) -> Result<Window> {
        let is_probability = |value: f64| (0.0..=1.0).contains(&value);
        let turnout = match &self.when {
            When::Always => Turnout::Always,
            When::Chance(formula) => match scope.value(formula, "from 0 to 1", is_probability)? {
                1.0 => Turnout::Always,
                chance => Turnout::Chance(chance),
            },
            When::FirstPhase => Turnout::FirstPhase,
            When::FirstPhaseInsideEpoch => Turnout::FirstPhaseInsideEpoch,
            When::AtIndex(formula) => {
                scope
                    .value(formula, &format!("below the epoch's {epoch} phases"), |index| snap(index) < epoch.into())?;
                Turnout::AtIndex(scope.count(formula, 0, limits::EPOCH, "as an index")?)
            }
            When::OnceAnEpoch => Turnout::OnceAnEpoch,
        };
        let law = match &self.law {
            Way::Bins => Law::Bins(self.ladder(scope)?),
            Way::Decay => Law::Decay,
            Way::Green => Law::Green,
            Way::Aloha(probability) => {
                let k = scope.count(&self.rounds, 1, limits::ALOHA_ROUNDS, "rounds in an aloha window")?;
                let parsed = probability.parse(&[&scope.names[..], &["round"]].concat())?;
                let chance = |round: u32| {
                    let values = [&scope.values[..], &[round.into()]].concat();
                    parsed.value(&values, &format!("from 0 to 1 in round {round}"), is_probability)
                };
                return Ok(Window { law: Law::Aloha, k, turnout, chances: (0..k).map(chance).collect::<Result<_>>()? });
            }
        };
        Ok(Window::new(law, scope.count(&self.rounds, 1, limits::K, "rounds in a window")?, turnout))
    }

    fn ladder(&self, scope: &Scope) -> Result<Ladder> {
        let Some([windows, go_on]) = &self.ladder else { return Ok(Ladder::ONE_WINDOW) };
        Ok(match scope.count(windows, 1, limits::WINDOWS, "windows in a phase")? {
            1 => Ladder::ONE_WINDOW,
            windows => {
                let go_on = scope.value(go_on, "at least 0 and below 1", |chance| (0.0..1.0).contains(&chance))?;
                Ladder { one_of: windows, go_on }
            }
        })
    }
}
