//! One network as many: from each source, without each station, or with a relay at each of some places.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::relays::Places;
use super::{MapBase, Network, NetworkOptions};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::Notes;
use crate::text::words::counted;

/// How a network stands for others, or is one of several.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variation {
    /// Whether it stands for its [cases](Cases). It is then as it was read, and no option has been applied to it.
    pub is_open: bool,
    /// The options that have another value in each case, if it is one.
    pub varied: Vec<String>,
    /// What those options said before they got their values.
    #[serde(default)]
    pub asked: Vec<String>,
    /// With `samples=each`, the family from which each trial draws.
    pub drawn_from: Option<String>,
    /// The stations that no source can reach, where that is a result and not a slip.
    pub cut_off: u64,
}

/// An option's name without its number: a second `source` is stored as `source2`.
pub fn flag_of(option: &str) -> &str {
    option.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// A network's name, and then these options.
pub fn titled<'a>(name: &str, options: impl IntoIterator<Item = (&'a String, &'a String)>) -> String {
    options.into_iter().fold(name.to_owned(), |title, (option, value)| format!("{title} {}={value}", flag_of(option)))
}

/// Whether an option has several values on this network.
pub(super) fn is_open(option: &str, value: &str, network: &Network) -> bool {
    match flag_of(option) {
        "source" | "without" => (value == "each" || value.starts_with("each:")) && network.find("", value).is_err(),
        "add" => !matches!(Places::parse(value), Ok(Places::One(_)) | Err(_)),
        _ => false,
    }
}

pub struct Cases {
    pub all: Vec<Case>,
    pub notes: Notes,
    /// What a map of them shows, if the network has coordinates.
    pub ground: Option<Arc<MapBase>>,
}

#[derive(Clone, Debug)]
pub struct Case {
    open: Arc<Network>,
    values: Vec<(String, String)>,
}

impl Case {
    pub fn options(&self) -> Result<NetworkOptions> {
        let mut given = self.open.options.clone();
        given.extend(self.values.clone());
        NetworkOptions::from_given(&given)
    }

    pub fn build(&self) -> Result<Network> {
        let mut network = self.open.settled(&self.options()?)?;
        network.variation.varied = self.values.iter().map(|(option, _)| option.clone()).collect();
        network.variation.asked = self.values.iter().map(|(option, _)| self.open.options[option].clone()).collect();
        // Along one-way links, the worst source may be one that cannot reach everybody.
        if network.is_directed() && self.open.graph.components().len() == 1 {
            network.accept_cut();
        }
        Ok(network)
    }
}

impl Network {
    fn settled(&self, options: &NetworkOptions) -> Result<Self> {
        options.finish(Ok(Self { variation: Variation::default(), ..self.clone() }), &self.name)
    }

    /// Refuses a network that stands for several cases.
    pub(crate) fn check_settled(&self) -> Result<()> {
        match self.options.iter().find(|(option, value)| self.variation.is_open && is_open(option, value, self)) {
            Some((option, value)) => {
                refuse!("‹{}={value}› gives many networks, and is for sweep and tune", flag_of(option))
            }
            None => Ok(()),
        }
    }

    /// Whether its cases are places, which depend on where its stations are.
    pub(crate) fn has_lattice(&self) -> bool {
        self.options.iter().any(|(option, value)| flag_of(option) == "add" && is_open(option, value, self))
    }

    /// Refuses also one that stands for its family.
    #[doc(hidden)]
    pub fn check_single(&self) -> Result<()> {
        if self.variation.drawn_from.is_some() {
            refuse!("{}: samples=each is for run, trace, sweep and tune; seed= chooses one network", self.name);
        }
        self.check_settled()
    }

    /// `None` if it stands for itself.
    pub(crate) fn cases(self: &Arc<Self>) -> Result<Option<Cases>> {
        if !self.variation.is_open {
            return Ok(None);
        }
        let options = self.options.clone().into_iter();
        let (open, fixed): (BTreeMap<_, _>, _) = options.partition(|(option, value)| is_open(option, value, self));
        let usual = self.settled(&NetworkOptions::from_given(&fixed)?)?;
        let mut notes = usual.notes.marked().to_vec();
        let mut choices: Vec<Vec<(String, String)>> = vec![Vec::new()];
        for (option, value) in &open {
            let is_source_open = open.keys().any(|option| flag_of(option) == "source");
            let has_source = fixed.contains_key("source") || !is_source_open;
            let spares_sources = if flag_of(option) == "source" { option != "source" } else { has_source };
            let values =
                usual.values_of(option, value, spares_sources, &mut notes).map_err(|error| error.at(&self.name))?;
            limits::at_most(limits::TASKS, choices.len() as f64 * values.len() as f64, "tasks")?;
            let extended = |choice: &Vec<(String, String)>, value: &String| {
                let is_new = choice.iter().all(|(_, taken)| taken != value);
                is_new.then(|| [&choice[..], &[(option.clone(), value.clone())]].concat())
            };
            choices =
                choices.iter().flat_map(|choice| values.iter().filter_map(|value| extended(choice, value))).collect();
            if choices.is_empty() {
                refuse!("{}: ‹{}={value}› leaves nothing to try", self.name, flag_of(option));
            }
        }
        let all = choices.into_iter().map(|values| Case { open: self.clone(), values }).collect();
        Ok(Some(Cases { all, notes, ground: MapBase::to_store(&usual).map(Arc::new) }))
    }

    fn values_of(&self, option: &str, value: &str, spares_sources: bool, notes: &mut Notes) -> Result<Vec<String>> {
        if flag_of(option) == "add" {
            let (near, far) = Places::parse(value)?.near(self)?;
            notes.extend((far > 0).then(|| format!("left out {} with no station in range", counted(far, "place"))));
            return Ok(near);
        }
        let stations: Vec<u32> = match value.strip_prefix("each:") {
            Some(list) => list.split(',').map(|label| self.find("station", label)).collect::<Result<_>>()?,
            None => {
                let is_spared = |station: &u32| spares_sources && self.sources.contains(station);
                (0..self.stations() as u32).filter(|station| !is_spared(station)).collect()
            }
        };
        Ok(stations.into_iter().map(|station| self.label(station).into_owned()).collect())
    }

    /// Lets tasks run although the sources cannot reach every station.
    pub(super) fn accept_cut(&mut self) {
        let cut_off = self.stations() - self.graph.reach(&self.sources).order.len() as u64;
        if cut_off > self.variation.cut_off {
            self.notes.push(format!("{} can no longer be reached from the source", counted(cut_off, "station")));
        }
        self.variation.cut_off = cut_off;
    }
}
