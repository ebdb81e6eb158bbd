//! A station program as a protocol: its spec and its table of settings become the program's [`Setup`].

mod arguments;
pub mod built_in;

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use super::constants::{Common, Surroundings};
use super::settings::StationSettings;
use super::{Behaviour, Declared, Resolved};
use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::Network;
use crate::program::limits::HORIZON;
use crate::program::{FULL_COUNT, Goal, OWN_KEYS, Program, ROUND_SECONDS, Setup, Source, Value};
use crate::text::spec::Spec;
use crate::text::values::is_second;
use crate::threads::lock;
use arguments::{Fractions, arguments};

const USUAL_HORIZON: u64 = 1_000_000;
/// The number of compiled programs that are kept. Tuning and `samples=each` ask for the same few again and again.
const REMEMBERED: usize = 64;

/// A program's source, with the programs that were last compiled from it.
#[derive(Debug)]
pub struct ProgramRules {
    pub source: Arc<Source>,
    recent: Mutex<VecDeque<Program>>,
}

impl ProgramRules {
    pub fn read(text: &str) -> Result<Self> {
        Ok(Self { source: Arc::new(Source::read(text)?), recent: Mutex::default() })
    }

    /// The program's own parameters, which a table of settings can give to single stations.
    pub fn own_parameters(&self) -> Vec<&str> {
        self.source.parameters().iter().map(|parameter| parameter.key.as_str()).collect()
    }

    /// All that a spec can set but the table of settings.
    pub fn parameters(&self) -> Vec<&str> {
        self.own_parameters().into_iter().chain(OWN_KEYS.into_iter().filter(|&key| key != super::SETTINGS)).collect()
    }

    /// Fits the program to a network, or to its size. With no `surroundings` the program is only checked.
    pub fn resolve(
        &self,
        spec: &Spec,
        settings: Option<&StationSettings>,
        surroundings: Option<Surroundings>,
    ) -> Result<Resolved> {
        let spec = surroundings
            .map_or_else(|| Ok(spec.clone()), |known| Common::new(spec.clone(), known).map(|common| common.spec))?;
        let setup = |fractions: Fractions| self.setup(&spec, settings, surroundings, fractions);
        let (mut program, mut usual) = self.compile(setup(Fractions::Kept)?)?;
        // A formula such as k=sqrt(n) is rounded up where the program needs a count, as it is in a schedule.
        if program.has_real_count {
            (program, usual) = self.compile(setup(Fractions::RoundedUp)?)?;
        }
        let number = |value: Value| value.real().unwrap_or(f64::INFINITY);
        let constants =
            self.own_parameters().into_iter().map(String::from).zip(usual.into_iter().map(number)).collect();
        let mut warnings = settings.map_or(Vec::new(), |table| table.notes.clone());
        for ((key, name), is_read) in TOLD.into_iter().zip(self.source.reads_told()) {
            if spec.text(key).is_some() && !is_read && spec.parameters.iter().all(|(_, text)| !text.contains(name)) {
                warnings.push(format!("{name}= has no effect, because the program never reads radio.{name}"));
            }
        }
        let stations = surroundings.map(|known| known.stations);
        let declared = Declared {
            round_seconds: self.declared(ROUND_SECONDS, &program.setup, stations, &mut warnings)?,
            full_count: self.declared(FULL_COUNT, &program.setup, stations, &mut warnings)?,
        };
        let position = |name: &str| self.own_parameters().iter().position(|&own| own == name);
        if let Some(network) = surroundings.and_then(|known| known.network) {
            let classes = program.setup.classes.iter();
            let parameters = classes.map(|values| |name: &str| position(name).map(|index| values[index]));
            built_in::check_strengths(&spec.name, parameters, network)?;
        }
        Ok(Resolved { behaviour: Behaviour::Program(program), constants, warnings, declared })
    }

    /// What a helper with a special name returns, which must be the same for all stations. A helper of that name may
    /// have been written for another purpose, so one that cannot be worked out gets only a warning.
    fn declared(
        &self,
        name: &str,
        setup: &Setup,
        stations: Option<u64>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<f64>> {
        let of_classes = setup.classes.iter().map(|values| self.source.declared(name, values, stations));
        match of_classes.collect::<Result<Vec<_>>>() {
            Ok(values) if values.iter().all(|value| *value == values[0]) => Ok(values[0].filter(|&value| value > 0.0)),
            Ok(_) => refuse!("{name} must be the same for all stations, and the table of settings makes it differ"),
            Err(error) => {
                warnings.push(format!("reports do not use the program's {name}: {error}"));
                Ok(None)
            }
        }
    }

    /// The setup, and the parameters of a station that has no row in the table of settings.
    fn setup(
        &self,
        spec: &Spec,
        settings: Option<&StationSettings>,
        surroundings: Option<Surroundings>,
        fractions: Fractions,
    ) -> Result<(Setup, Vec<Value>)> {
        let horizon = spec.count("horizon", 1)?.unwrap_or(USUAL_HORIZON);
        limits::at_most(HORIZON, horizon as f64, "rounds up to the horizon")?;
        let until = spec.text("until").map(|word| is_second(&word.to_lowercase(), ["end", "goal"]));
        let ends_at_goal = until.transpose().map_err(|error| error.at("until"))?.unwrap_or(false);
        if ends_at_goal && self.source.module.goal == Goal::Lead {
            refuse!("until=goal does not go with radio.lead(), because a second leader may still follow; leave it out");
        }
        let usual = arguments(&self.source, spec, fractions)?;
        let (classes, class_of) = match (settings, surroundings.and_then(|known| known.network)) {
            (None, _) => (vec![usual.clone()], Vec::new()),
            (Some(table), Some(network)) => self.classes(spec, table, network, fractions)?,
            (Some(_), None) => refuse!("its settings are those of a network's stations: pass ‹network›"),
        };
        let told = self.told(spec, surroundings)?;
        let stations = surroundings.map_or(limits::STATIONS, |known| known.stations);
        Ok((Setup { classes, class_of, told, stations, horizon, ends_at_goal }, usual))
    }

    /// What `radio.n`, `radio.D` and `radio.delta` say, for those that the program reads and that are known.
    fn told(&self, spec: &Spec, surroundings: Option<Surroundings>) -> Result<[Option<u64>; 3]> {
        let is_read = self.source.reads_told();
        let found = [
            surroundings.map(|known| known.stations),
            surroundings.and_then(|known| known.extent).map(|[eccentricity, _]| eccentricity),
            surroundings.and_then(|known| known.network).filter(|_| is_read[2]).map(most_incoming_links),
        ];
        let mut told = [None; 3];
        for (index, (key, name)) in TOLD.into_iter().enumerate() {
            // A formula in n= speaks of the true size, and any other formula of the size that stations are told.
            let true_size = surroundings.filter(|_| key == "n").map(|known| known.stations as f64);
            let own = true_size.map(|size| Spec::new("", spec.parameters.clone()).knowing("n", size));
            let given = own.as_ref().unwrap_or(spec).count(key, u64::from(key == "n"))?;
            limits::at_most(i32::MAX as u64, given.unwrap_or(0) as f64, &format!("as {name}"))?;
            told[index] = given.or(found[index]).filter(|_| is_read[index]);
        }
        Ok(told)
    }

    /// The different values of the parameters among the stations, and each station's index into that list. The list is
    /// in the order of the stations, so that the order of a table's rows changes nothing.
    fn classes(
        &self,
        spec: &Spec,
        table: &StationSettings,
        network: &Network,
        fractions: Fractions,
    ) -> Result<(Vec<Vec<Value>>, Vec<u32>)> {
        let rows = table.of_stations(network)?;
        let mut classes = indexmap::IndexSet::<Vec<[u64; 2]>, foldhash::fast::FixedState>::default();
        let mut class_of_choice: HashMap<Option<u32>, u32> = HashMap::default();
        let mut class_of = Vec::new();
        for station in 0..network.stations() as u32 {
            let row = rows.get(&station).copied();
            let choice = row.map(|(_, choice)| choice);
            if let Entry::Vacant(entry) = class_of_choice.entry(choice) {
                let own = choice.map_or_else(|| spec.clone(), |choice| table.applied(choice, spec));
                let in_row =
                    |error: Error| row.iter().fold(error, |error, &(line, _)| error.on_line(line).at(&table.path));
                let values = arguments(&self.source, &own, fractions).map_err(in_row)?;
                let (class, _) = classes.insert_full(values.into_iter().map(Into::into).collect());
                entry.insert(class as u32);
            }
            class_of.push(class_of_choice[&choice]);
        }
        if classes.len() == 1 {
            class_of.clear();
        }
        Ok((classes.into_iter().map(|values| values.into_iter().map(Value::from).collect()).collect(), class_of))
    }

    fn compile(&self, (setup, usual): (Setup, Vec<Value>)) -> Result<(Program, Vec<Value>)> {
        if let Some(known) = lock(&self.recent).iter().find(|program| program.setup.is_same_as(&setup)) {
            return Ok((known.clone(), usual));
        }
        let program = Program::new(self.source.clone(), setup)?;
        let mut recent = lock(&self.recent);
        // A table with a class for each station of a large network is too large to keep many times.
        recent.truncate(if program.setup.class_of.is_empty() { REMEMBERED - 1 } else { 1 });
        recent.push_front(program.clone());
        Ok((program, usual))
    }
}

/// The keys of a spec that say what stations are told, and the attributes of the radio that tell them.
const TOLD: [(&str, &str); 3] = [("n", "n"), ("d", "D"), ("delta", "delta")];

fn most_incoming_links(network: &Network) -> u64 {
    let graph = network.graph();
    let incoming =
        |station: u32| graph.neighbours(station).iter().filter(|&&other| graph.carries(other, station)).count();
    (0..network.stations() as u32).map(incoming).max().unwrap_or(0) as u64
}
