//! Fits a protocol to a network. A schedule is compiled once for each class of stations, and the results are joined.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::constants::{Common, Surroundings};
use super::design::SAME_REPEATS;
use super::roles_builder::RolesBuilder;
use super::scope::{DEGREE, PHASE, Uses};
use super::{Behaviour, Compiled, Protocol, Resolved, Rules, planned};
use crate::error::{Error, Result, refuse};
use crate::text::spec::Spec;
use crate::text::words::quoted;

impl Protocol {
    pub(crate) fn resolve<'a>(&self, surroundings: impl Into<Surroundings<'a>>) -> Result<Resolved> {
        self.resolve_if_known(Some(surroundings.into()))
    }

    /// A program can be checked with no `surroundings`, and a schedule cannot.
    pub(crate) fn resolve_if_known(&self, surroundings: Option<Surroundings>) -> Result<Resolved> {
        if let Rules::Program(rules) = &self.rules {
            let resolved = rules.resolve(&self.spec, self.settings.as_deref(), surroundings);
            return resolved.map_err(|error| error.at(format_args!("protocol {self}")));
        }
        let Some(surroundings) = surroundings else {
            refuse!("protocol {self}: a schedule depends on the size of the network; pass ‹n› or ‹network›")
        };
        let Compiled { schedule, constants, warnings } = self.compile(surroundings)?;
        Ok(Resolved { behaviour: Behaviour::Schedule(schedule), constants, warnings, declared: Default::default() })
    }

    /// Compiles a protocol that is no program.
    pub(crate) fn compile<'a>(&self, surroundings: impl Into<Surroundings<'a>>) -> Result<Compiled> {
        let compiled = self.for_all_stations(surroundings.into());
        let mut compiled = compiled.map_err(|error| error.at(format_args!("protocol {self}")))?;
        // Where phases vary, an empty window keeps the numbers of the others in step.
        if compiled.schedule.varied.is_none() {
            compiled.schedule.windows.retain(|window| window.k > 0);
        }
        Ok(compiled)
    }

    fn uses(&self, spec: &Spec) -> Result<Uses> {
        if let Rules::Designed(design) = &self.rules { design.uses(spec) } else { Ok(Uses::default()) }
    }

    fn for_one_class(&self, spec: Spec, surroundings: Surroundings, degree: Option<u64>) -> Result<Compiled> {
        let common = Common::new(spec, surroundings)?;
        let mut compiled = match &self.rules {
            Rules::Coded(compile) => compile(&common),
            Rules::Designed(design) => design.compile(&common, surroundings, degree),
            Rules::Program(_) => refuse!("a program has no schedule"),
        }?;
        if self.parameters().contains(&"n") {
            compiled.constants.insert(0, ("n".into(), common.n as f64));
        }
        Ok(compiled)
    }

    fn for_all_stations(&self, surroundings: Surroundings) -> Result<Compiled> {
        if self.needs_planner() {
            return planned::plan(&self.spec, surroundings);
        }
        let mut uses = self.uses(&self.spec)?;
        let by_degree = uses.has(DEGREE);
        let network = match (surroundings.network, &self.settings) {
            (None, Some(_)) => {
                refuse!("its settings are those of a network's stations: pass ‹network› in place of ‹n›")
            }
            (Some(network), settings) if by_degree || settings.is_some() => network,
            _ => return self.for_one_class(self.spec.clone(), surroundings, None),
        };
        let named = |station: u32, by_degree: bool| {
            let degree = surroundings.degree(station).filter(|_| by_degree);
            let degree = degree.map(|degree| format!(", of degree {degree}")).unwrap_or_default();
            format!("station {}{degree}", quoted(&network.label(station)))
        };
        let source = network.source_stations()[0];
        let usual = self.for_one_class(self.spec.clone(), surroundings, surroundings.degree(source));
        let mut usual = usual.map_err(|error| if by_degree { error.at(named(source, true)) } else { error })?;
        let rows = self.settings.as_ref().map(|table| table.of_stations(network)).transpose()?.unwrap_or_default();

        let mut roles_builder = RolesBuilder::default();
        let mut specs: HashMap<Option<u32>, (Spec, bool)> =
            HashMap::from_iter([(None, (self.spec.clone(), by_degree))]);
        let mut classes = HashMap::default();
        let mut class_of = Vec::new();
        for station in 0..network.stations() as u32 {
            let row = self.settings.as_ref().zip(rows.get(&station));
            let in_row =
                |error: Error| row.iter().fold(error, |error, (table, row)| error.on_line(row.0).at(&table.path));
            let choice = row.map(|(_, &(_, choice))| choice);
            if let Some((table, &(_, own))) = row.filter(|_| !specs.contains_key(&choice)) {
                let spec = table.applied(own, &self.spec);
                let used = self.uses(&spec).map_err(in_row)?;
                uses = uses.with(used);
                specs.insert(choice, (spec, used.has(DEGREE)));
            }
            let (spec, by_degree) = &specs[&choice];
            let degree = surroundings.degree(station).filter(|_| *by_degree);
            if let Entry::Vacant(class) = classes.entry((choice, degree)) {
                let own = self.for_one_class(spec.clone(), surroundings, degree);
                let own = own.map_err(|error| in_row(error.at(named(station, *by_degree))))?.schedule;
                if own.epoch != usual.schedule.epoch {
                    return Err(in_row(Error::input("all stations must have the same epoch")));
                }
                class.insert(roles_builder.adopt(&own)?);
            }
            class_of.push(classes[&(choice, degree)]);
        }
        usual.schedule = roles_builder.schedule(class_of, usual.schedule.epoch, usual.schedule.phased)?;
        if uses.has(PHASE) && usual.schedule.roles().all.iter().any(|role| role.repeats != usual.schedule.repeats) {
            refuse!("{SAME_REPEATS}");
        }
        usual.warnings.extend(self.settings.iter().flat_map(|table| table.notes.clone()));
        Ok(usual)
    }
}
