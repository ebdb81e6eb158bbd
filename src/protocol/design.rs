//! Checks a protocol that is given by formulas, and compiles it for the stations of one degree.

use super::Compiled;
use super::builder::{LawTerms, ProtocolBuilder, WindowBuilder};
use super::coin::SharedCoin;
use super::constants::{Common, Surroundings};
use super::roles::{Role, trimmed};
use super::roles_builder::RolesBuilder;
use super::schedule::Schedule;
use super::scope::{
    AGE, COIN, DEGREE, DELTA, ECCENTRICITY, FROM_SPEC, HOP, INDEX, N, NAMES, PHASE, ROUND, Scope, Term, Uses,
    WITHIN_A_LIFE, WITHIN_A_TASK,
};
use super::window::Window;
use super::window_terms::WindowTerms;
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::formula::{Formula, RESERVED};
use crate::text::spec::{Spec, plain_number};

/// The keys that a plan has beside a protocol's parameters. No parameter may have one of these names.
const PLAN_KEYS: [&str; 5] = ["name", "file", "spec", "protocol", "protocols"];
/// The keys that a spec can set beside the declared parameters. A parameter of the same name hides the key.
const KEYS: [&str; 10] = ["n", "repeats", "epoch", "relay", "sure", "hops", "limit", "shots", "d", "delta"];

/// The refusal of repeats that differ where a formula uses `phase`. The length of the table of phases is worked out
/// from one number of repeats.
pub const SAME_REPEATS: &str = "where a formula uses phase, all stations must have the same repeats";

/// The formulas of a protocol, with those of a spec in their place.
struct Terms {
    scope: Scope,
    parameters: Vec<Term>,
    epoch: Term,
    repeats: Term,
    relay: Term,
    sure: Term,
    hops: Term,
    limit: Term,
    shots: Term,
    windows: Vec<WindowTerms>,
    /// The shared coin's highest number and the chance of each number. `None` unless a window depends on the coin.
    coin: Option<[Term; 2]>,
}

impl ProtocolBuilder {
    pub(super) fn declares(&self, name: &str) -> bool {
        self.parameters.iter().any(|formula| formula.subject == name)
    }

    pub(super) fn parameters(&self) -> Vec<&str> {
        let own = self.parameters.iter().map(|formula| formula.subject.as_str());
        own.chain(KEYS.into_iter().filter(|key| !self.declares(key))).collect()
    }

    /// Values worth trying for the parameters other than `k`: multiples of each default that uses no name.
    pub(super) fn alternatives(&self) -> Vec<(String, Vec<f64>)> {
        let multiples = |formula: &Formula| {
            let default = Some(formula.parse(&[]).ok()?.value(&[])).filter(|default| default.is_finite())?;
            Some((formula.subject.clone(), [0.25, 0.5, 2.0, 4.0].map(|factor| factor * default).to_vec()))
        };
        self.parameters
            .iter()
            .chain((self.epoch.text != "1").then_some(&self.epoch))
            .chain((!self.declares("limit")).then_some(&self.limit))
            .filter(|formula| formula.subject != "k")
            .filter_map(multiples)
            .collect()
    }

    /// Checks everything that does not depend on the network.
    pub(super) fn check(&self) -> Result<()> {
        limits::at_most(limits::PARAMETERS, self.parameters.len() as f64, "parameters")?;
        limits::at_most(limits::LISTED_WINDOWS, self.windows.len() as f64, "listed windows")?;
        if self.windows.is_empty() {
            refuse!("it needs at least one window");
        }
        for (index, formula) in self.parameters.iter().enumerate() {
            check_name(&formula.subject, &self.parameters[..index]).map_err(|error| formula.blame(error))?;
        }
        self.terms(&Spec::new("", Vec::new())).map(drop)
    }

    fn terms(&self, spec: &Spec) -> Result<Terms> {
        let mut scope = Scope::new();
        let term = |scope: &mut Scope, key: &str, default: &Formula, barred: &[usize]| -> Result<Term> {
            let Some(text) = spec.text(key) else { return scope.term(default, barred) };
            let text = if plain_number(text) == Some(f64::INFINITY) { "none" } else { text.trim_start_matches('+') };
            if plain_number(text).is_some() || text == "none" {
                return scope.term(&Formula::new(key, text), barred);
            }
            let mut term = scope.term(&Formula::new(key, text), barred)?;
            let is_count = self.counts.iter().any(|&(name, _)| name == key) || (key != "relay" && !self.declares(key));
            if is_count {
                term = scope.term(&Formula::new(key, format!("ceil({text})")), barred)?;
            }
            Ok(Term { uses: term.uses.and(FROM_SPEC), ..term })
        };
        let mut defined = |formula: &Formula, barred: &[usize]| {
            let own = term(&mut scope, &formula.subject, formula, barred)?;
            scope.define(own)
        };
        let parameters = self.parameters.iter().map(|formula| defined(formula, &[])).collect::<Result<Vec<_>>>()?;
        let epoch = defined(&self.epoch, WITHIN_A_TASK)?;
        let repeats = defined(&self.repeats, WITHIN_A_LIFE)?;
        let mut key = |name: &str, default: &Formula, barred: &[usize]| {
            let barred = [barred, WITHIN_A_LIFE].concat();
            if self.declares(name) { scope.term(default, &barred) } else { term(&mut scope, name, default, &barred) }
        };
        let relay = key("relay", &self.relay, &[])?;
        let sure = key("sure", &self.sure, &[HOP])?;
        let hops = key("hops", &self.hops, &[HOP])?;
        let limit = key("limit", &self.limit, &[])?;
        let shots = key("shots", &self.shots, &[DEGREE, HOP])?;
        let windows = self.windows.iter().map(|window| WindowTerms::new(window, &mut scope));
        let windows = windows.collect::<Result<Vec<_>>>()?;
        let is_tossed = windows.iter().any(|window| window.uses().has(COIN));
        let coin = match &self.coin {
            Some([highest, chance]) => {
                let but_the_coin = &WITHIN_A_TASK[..WITHIN_A_TASK.len() - 1];
                Some([scope.term(highest, WITHIN_A_TASK)?, scope.term(chance, but_the_coin)?]).filter(|_| is_tossed)
            }
            None if is_tossed => {
                refuse!("a probability uses coin, and there is none: add [coin], with highest and chance")
            }
            None => None,
        };
        if let Some(name) = [PHASE, INDEX].into_iter().find(|&name| scope.used.has(name) && !self.phased) {
            refuse!(
                "{} is the number of a shared phase, and here each station has its own clock: use age",
                NAMES[name]
            );
        }
        if self.phased && self.windows.iter().any(|window| matches!(window.law, LawTerms::Slots(_))) {
            refuse!("a station uses its slots from the round after it is informed: add start = \"next-round\"");
        }
        Ok(Terms { scope, parameters, epoch, repeats, relay, sure, hops, limit, shots, windows, coin })
    }

    pub(super) fn uses(&self, spec: &Spec) -> Result<Uses> {
        Ok(self.terms(spec)?.scope.used)
    }

    pub(super) fn compile(&self, common: &Common, surroundings: Surroundings, degree: Option<u64>) -> Result<Compiled> {
        let mut terms = self.terms(&common.spec)?;
        let told = |key: &str| if self.declares(key) { Ok(None) } else { common.spec.count(key, 0) };
        let [eccentricity, delta] = [0, 1].map(|side| surroundings.extent.map(|extent| extent[side]));
        let facts = [
            (N, Some(common.n)),
            (ECCENTRICITY, told("d")?.or(eccentricity)),
            (DELTA, told("delta")?.or(delta)),
            (DEGREE, degree),
        ];
        let mut constants = Vec::new();
        for (name, value) in facts.into_iter().filter(|&(name, _)| terms.scope.used.has(name)).collect::<Vec<_>>() {
            let Some(value) = value else {
                refuse!("{} is that of a network: pass ‹network› in place of ‹n›", NAMES[name])
            };
            terms.scope.set(name, value);
            let is_reported = [ECCENTRICITY, DELTA].contains(&name) && !self.declares(NAMES[name]);
            constants.extend(is_reported.then(|| (NAMES[name].to_owned(), value as f64)));
        }
        terms.scope.settle();
        constants.extend(terms.constants(&self.counts)?);
        let epoch = terms.scope.count(&terms.epoch, 1, limits::EPOCH, "phases in an epoch")?;
        let mut roles_builder = RolesBuilder::new(self.counts_in_phase);
        roles_builder.shots = terms.scope.count_or_none(&terms.shots, 1, "shots")?;
        roles_builder.coin = terms.coin()?;
        terms.add_roles(&mut roles_builder, surroundings.stations, epoch)?;
        let schedule = roles_builder.schedule(Vec::new(), epoch, self.phased)?;
        Ok(Compiled { warnings: self.warnings(&schedule, &common.spec), schedule, constants })
    }

    /// Warnings about what is allowed but is probably a slip.
    fn warnings(&self, schedule: &Schedule, spec: &Spec) -> Vec<String> {
        let keys = [&self.epoch, &self.repeats, &self.relay, &self.sure, &self.hops, &self.limit, &self.shots];
        let given: Vec<Formula> = spec.parameters.iter().map(|(key, text)| Formula::new(key, text)).collect();
        let windows = self.windows.iter().flat_map(WindowBuilder::formulas);
        let all: Vec<&Formula> =
            self.parameters.iter().chain(keys).chain(windows).chain(self.coin.iter().flatten()).chain(&given).collect();
        let unused = self.parameters.iter().filter(|own| !all.iter().any(|formula| formula.mentions(&own.subject)));
        let warning = |formula: &Formula| {
            let is_key = keys.iter().any(|key| key.subject == formula.subject);
            let advice = if is_key { ", so it has no effect: as a key it goes above [parameters]" } else { "" };
            format!("no formula uses the parameter {}{advice}", formula.subject)
        };
        let mut warnings: Vec<String> = unused.map(warning).collect();
        warnings.extend(super::trickle::note_on_k(spec));
        if self.coin.is_some() && schedule.coin().is_none() {
            warnings.push("no probability uses the coin".to_owned());
        }
        let is_silent = |window: &Window| {
            window.most_energy() == 0
                || window.turnout.occasions(&schedule.active_phases(0), schedule.epoch.into()).is_empty()
        };
        let roles = schedule.roles();
        if roles.phases.iter().flatten().all(is_silent) || roles.all[0].relay == 0.0 {
            warnings.push("the source, which is active from phase 0, never transmits".to_owned());
        }
        warnings
    }
}

impl Terms {
    /// The parameters and keys that are one number for the whole task. Each parameter in `counts` must be whole, and at
    /// least the number beside it.
    fn constants(&mut self, counts: &[(&str, u32)]) -> Result<Vec<(String, f64)>> {
        let mut constants: Vec<(String, f64)> = Vec::new();
        for term in self.parameters.iter().filter(|term| !term.uses.varies()) {
            let name = &term.formula.subject;
            let value = match counts.iter().find(|(count, _)| count == name) {
                Some(&(_, least)) => self.scope.count(term, least, limits::K, name)?.into(),
                None if term.formula.mentions("none") && self.scope.raw(term) == f64::INFINITY => continue,
                None => self.scope.value(term, "a finite number", |_| true)?,
            };
            constants.push((name.clone(), value));
        }
        let may_refrain = self.relay.uses.varies() || self.scope.raw(&self.relay) != 1.0;
        let keys = [
            (&self.relay, may_refrain),
            (&self.sure, may_refrain),
            (&self.hops, true),
            (&self.limit, true),
            (&self.shots, true),
        ];
        for (term, _) in keys.into_iter().filter(|&(term, matters)| matters && !term.uses.varies()) {
            let name = &term.formula.subject;
            let value = self.scope.raw(term);
            if value.is_finite() && !self.parameters.iter().any(|own| own.formula.subject == *name) {
                constants.push((name.clone(), value));
            }
        }
        Ok(constants)
    }

    fn coin(&mut self) -> Result<Option<SharedCoin>> {
        let Some([highest, chance]) = &self.coin else { return Ok(None) };
        let numbers = 1..=self.scope.count(highest, 1, limits::COIN, "as the coin's highest number")?;
        let of_number = |number: u32| {
            self.scope.set(COIN, number.into());
            self.scope.probability(chance)
        };
        let chances = numbers.map(of_number).collect::<Result<_>>()?;
        SharedCoin::new(chances).map(Some).map_err(|error| chance.formula.blame(error))
    }

    /// Enters a role for each hop at which something changes.
    fn add_roles(&mut self, roles_builder: &mut RolesBuilder, stations: u64, epoch: u32) -> Result<()> {
        let sure = self.scope.count_or_none(&self.sure, 0, "hops")?.unwrap_or(u32::MAX);
        let hops = self.scope.count_or_none(&self.hops, 0, "hops")?.unwrap_or(u32::MAX);
        let farthest = u64::from(hops).min(stations - 1) as u32;
        let mut changes = vec![0, sure.min(farthest), farthest];
        if self.scope.used.has(HOP) {
            limits::at_most(limits::CASES, farthest.into(), "hops, each with a schedule of its own,")?;
            changes = (0..=farthest).collect();
        }
        changes.dedup();
        let of_phases = self.windows.iter().fold(self.repeats.uses, |uses, window| uses.with(window.uses()));
        let is_cyclic = of_phases.has(INDEX) && !of_phases.has(PHASE);
        let mut phases = Vec::new();
        let mut class = Vec::new();
        for hop in changes {
            self.scope.set(HOP, hop.into());
            let repeats = self.scope.count(&self.repeats, 1, limits::REPEATS, "repeats")?;
            if hop == 0 || of_phases.has(HOP) {
                phases = self.phases(roles_builder, of_phases, stations, repeats, epoch)?;
            }
            let is_drawn = (sure..hops).contains(&hop);
            // A constant is checked even where no station draws it.
            let chance =
                (is_drawn || !self.relay.uses.has(HOP)).then(|| self.scope.probability(&self.relay)).transpose()?;
            let relay = chance.filter(|_| is_drawn).unwrap_or(if hop < hops { 1.0 } else { 0.0 });
            let limit = self.scope.count_or_none(&self.limit, 1, "copies")?;
            class.push((hop, roles_builder.role(Role::new(relay, limit, repeats, phases.clone(), is_cyclic))?));
        }
        roles_builder.class(class);
        Ok(())
    }

    /// Builds a role's table of phases, with an entry for each age and shared phase as far as the formulas depend on
    /// them.
    fn phases(
        &mut self,
        roles_builder: &mut RolesBuilder,
        uses: Uses,
        stations: u64,
        repeats: u32,
        epoch: u32,
    ) -> Result<Vec<Vec<u32>>> {
        let ages = if uses.has(AGE) { repeats.into() } else { 1 };
        // No station is informed more than `repeats` phases after the one before it.
        let indices = if uses.has(INDEX) { epoch.into() } else { 1 };
        let numbers = if uses.has(PHASE) { stations * u64::from(repeats) } else { indices };
        if uses.has(PHASE) && self.repeats.uses.has(HOP) {
            refuse!("{SAME_REPEATS}");
        }
        limits::at_most(limits::CASES, ages as f64 * numbers as f64, "cases of age and phase")?;
        let mut table = Vec::new();
        for age in 0..ages {
            self.scope.set(AGE, age);
            let mut row = Vec::new();
            for number in 0..numbers {
                // A station's age is never above the number of the shared phase.
                let phase = if uses.has(PHASE) { number.max(age) } else { number };
                self.scope.set(PHASE, phase);
                self.scope.set(INDEX, phase % u64::from(epoch));
                let mut windows = Vec::new();
                for terms in &self.windows {
                    terms.add_to(&mut windows, &mut self.scope, epoch, roles_builder.coin.as_ref())?;
                }
                let count = windows.iter().map(|window| f64::from(window.one_of())).sum();
                limits::at_most(limits::WINDOWS, count, "windows in a phase")?;
                row.push(roles_builder.phase(windows)?);
            }
            table.push(if uses.has(PHASE) { trimmed(row) } else { row });
        }
        Ok(trimmed(table))
    }
}

fn check_name(name: &str, earlier: &[Formula]) -> Result<()> {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    if !name.starts_with(|c: char| c.is_ascii_lowercase()) || !name.chars().all(is_plain) {
        refuse!("the name of a parameter begins with a small letter, and has only those, digits and _");
    }
    if ["repeats", "epoch"].contains(&name) {
        refuse!("{name} is not declared as a parameter: in a file it goes above [parameters]");
    }
    let is_declared = earlier.iter().any(|formula| formula.subject == name);
    if is_declared || [&[NAMES[N], NAMES[ROUND]][..], &PLAN_KEYS, RESERVED].concat().contains(&name) {
        refuse!("the name {name} is taken");
    }
    Ok(())
}
