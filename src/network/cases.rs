//! The cases of a network: the same network from each source, without each station, or with a relay at each of some
//! places.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::listed_options::OptionKey;
use super::relays::Places;
use super::{MapBase, Network, NetworkOptions};
use crate::error::{Result, refuse};
use crate::limits;
use crate::text::Notes;
use crate::text::words::counted;

/// How a network stands for others, or is one of several.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Variation {
    /// Whether the network stands for its [cases](Cases). It is then as it was read, and no option has been applied to
    /// it.
    pub is_open: bool,
    /// If the network is one of several cases, the options that have a different value in each case.
    pub varied: Vec<OptionKey>,
    /// The text that the user gave for each option in `varied`, such as `each:a,b`.
    #[serde(default)]
    pub asked: Vec<String>,
    /// With `samples=each`, the family from which each trial draws.
    pub drawn_from: Option<String>,
    /// The number of stations that no source can reach, where that is a result to report and not a mistake in the
    /// input.
    pub cut_off: u64,
}

/// The options that can ask for many cases.
#[derive(Clone, Copy, Debug, PartialEq)]
enum CaseOption {
    Add,
    Source,
    Without,
}

/// Identifies one value of a `CaseOption`. Each of those options may be given several times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Slot {
    option: CaseOption,
    index: usize,
}

impl Slot {
    fn key(self) -> OptionKey {
        OptionKey::new(["add", "source", "without"][self.option as usize], self.index)
    }
}

impl NetworkOptions {
    fn values(&self, option: CaseOption) -> &[String] {
        match option {
            CaseOption::Add => &self.added,
            CaseOption::Source => &self.selection.sources,
            CaseOption::Without => &self.selection.without,
        }
    }

    fn values_mut(&mut self, option: CaseOption) -> &mut Vec<String> {
        match option {
            CaseOption::Add => &mut self.added,
            CaseOption::Source => &mut self.selection.sources,
            CaseOption::Without => &mut self.selection.without,
        }
    }

    fn value(&self, slot: Slot) -> &String {
        &self.values(slot.option)[slot.index]
    }

    fn without_slots(&self, slots: &[Slot]) -> Self {
        let mut rest = self.clone();
        let mut slots = slots.to_vec();
        // A removal moves the later values of its option, so the last goes first.
        slots.sort_by_key(|slot| std::cmp::Reverse(slot.index));
        for slot in slots {
            rest.values_mut(slot.option).remove(slot.index);
        }
        rest
    }
}

pub struct Cases {
    pub all: Vec<Case>,
    pub notes: Notes,
    /// What a map of the cases shows, if the network has coordinates and is small enough to store.
    pub ground: Option<Arc<MapBase>>,
}

#[derive(Clone, Debug)]
pub struct Case {
    open: Arc<Network>,
    values: Vec<(Slot, String)>,
}

impl Case {
    pub fn options(&self) -> NetworkOptions {
        let mut options = self.open.options.clone();
        for (slot, value) in &self.values {
            options.values_mut(slot.option)[slot.index] = value.clone();
        }
        options
    }

    pub fn build(&self) -> Result<Network> {
        let mut network = self.open.settled(&self.options())?;
        network.variation.varied = self.values.iter().map(|(slot, _)| slot.key()).collect();
        network.variation.asked = self.values.iter().map(|&(slot, _)| self.open.options.value(slot).clone()).collect();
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

    /// The slots whose values ask for several cases on this network, in the order of their keys.
    pub(super) fn open_slots(&self) -> Vec<Slot> {
        let is_open = |slot: &Slot| {
            let value = self.options.value(*slot);
            match slot.option {
                CaseOption::Add => !matches!(Places::parse(value), Ok(Places::One(_)) | Err(_)),
                _ => (value == "each" || value.starts_with("each:")) && self.find("", value).is_err(),
            }
        };
        let slots_of =
            |option: CaseOption| (0..self.options.values(option).len()).map(move |index| Slot { option, index });
        let all = [CaseOption::Add, CaseOption::Source, CaseOption::Without].into_iter().flat_map(slots_of);
        let mut open: Vec<Slot> = all.filter(is_open).collect();
        open.sort_by_key(|slot| slot.key());
        open
    }

    /// Refuses a network that stands for several cases.
    pub(crate) fn check_settled(&self) -> Result<()> {
        match self.variation.is_open.then(|| self.open_slots()).as_deref() {
            Some(&[slot, ..]) => {
                refuse!(
                    "‹{}={}› gives many networks, and is for sweep and tune",
                    slot.key().setting,
                    self.options.value(slot)
                )
            }
            _ => Ok(()),
        }
    }

    /// Whether the network's cases include places for a relay, which depend on where its stations are.
    pub(crate) fn has_lattice(&self) -> bool {
        self.open_slots().iter().any(|slot| slot.option == CaseOption::Add)
    }

    /// Refuses a network that stands for several cases, or for its whole family.
    #[doc(hidden)]
    pub fn check_single(&self) -> Result<()> {
        if self.variation.drawn_from.is_some() {
            refuse!("{}: samples=each is for run, trace, sweep and tune; seed= chooses one network", self.name);
        }
        self.check_settled()
    }

    /// The cases that the network stands for, or `None` if it stands for itself.
    pub(crate) fn cases(self: &Arc<Self>) -> Result<Option<Cases>> {
        if !self.variation.is_open {
            return Ok(None);
        }
        let open = self.open_slots();
        let usual = self.settled(&self.options.without_slots(&open))?;
        let mut notes = usual.notes.marked().to_vec();
        let first_source = Slot { option: CaseOption::Source, index: 0 };
        let mut choices: Vec<Vec<(Slot, String)>> = vec![Vec::new()];
        for &slot in &open {
            let value = self.options.value(slot);
            let spares_sources =
                if slot.option == CaseOption::Source { slot != first_source } else { !open.contains(&first_source) };
            let values = usual
                .values_of(slot.option, value, spares_sources, &mut notes)
                .map_err(|error| error.at(&self.name))?;
            limits::at_most(limits::TASKS, choices.len() as f64 * values.len() as f64, "tasks")?;
            let extended = |choice: &Vec<(Slot, String)>, value: &String| {
                let is_new = choice.iter().all(|(_, taken)| taken != value);
                is_new.then(|| [&choice[..], &[(slot, value.clone())]].concat())
            };
            choices =
                choices.iter().flat_map(|choice| values.iter().filter_map(|value| extended(choice, value))).collect();
            if choices.is_empty() {
                refuse!("{}: ‹{}={value}› leaves nothing to try", self.name, slot.key().setting);
            }
        }
        let all = choices.into_iter().map(|values| Case { open: self.clone(), values }).collect();
        Ok(Some(Cases { all, notes, ground: MapBase::to_store(&usual).map(Arc::new) }))
    }

    fn values_of(
        &self,
        option: CaseOption,
        value: &str,
        spares_sources: bool,
        notes: &mut Notes,
    ) -> Result<Vec<String>> {
        if option == CaseOption::Add {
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
