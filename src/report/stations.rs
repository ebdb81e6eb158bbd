//! Where a network is weak: the figures of each station.

use std::fmt::{self, Formatter};
use std::io::{self, Write};

use super::csv as cells;
use super::digits;
use super::plot::Picture;
use super::plot::map::{self, Map, Spot};
use super::text::{describe, entry};
use crate::error::{Error, Result};
use crate::network::MapBase;
use crate::stats::Confidence;
use crate::study::Stations;
use crate::text::columns::aligned;
use crate::text::words::{counted, grouped, printable};

/// What colours the stations of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colouring {
    /// The share of the trials in which a station was never reached.
    Unreached,
    /// The mean round in which a station was informed, or the mean phase where the round is not known.
    Phase,
    /// The mean number of a station's transmissions.
    Energy,
    /// The mean number of rounds for which a station listened.
    Listening,
}

impl Colouring {
    pub(crate) const NAMES: [(&str, Self); 4] = [
        ("unreached", Self::Unreached),
        ("phase", Self::Phase),
        ("energy", Self::Energy),
        ("listening", Self::Listening),
    ];
}

impl std::str::FromStr for Colouring {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("colouring", name, &Self::NAMES)
    }
}

/// A figure of each station: its name in CSV and in text, and its value.
type Column<'a> = ([&'static str; 2], fn(&Stations<'a>, u32) -> Option<f64>);

impl<'a> Stations<'a> {
    /// The optional columns, which depend on whether rounds are known, listening was counted, and units were given.
    fn further_columns(&self) -> Vec<Column<'a>> {
        let listens = self.measurement().listening().is_some();
        let has_rounds = listens || !self.task.is_phased();
        let has_power = self.units.joules().is_some();
        let all: [(bool, Column); 5] = [
            (has_rounds, (["mean_round", "mean round"], Self::mean_round)),
            (
                has_rounds && self.units.round.is_some(),
                (["mean_seconds", "seconds"], |all, station| Some((all.mean_round(station)? + 1.0) * all.units.round?)),
            ),
            (listens, (["mean_listening", "mean listening"], Self::mean_listening)),
            (
                has_power && !listens,
                (["transmitting_joules", "joules, transmitting"], |all, station| {
                    all.units.battery(all.mean_energy(station), Some(0.0))
                }),
            ),
            (
                has_power && listens,
                (["mean_joules", "joules"], |all, station| {
                    all.units.battery(all.mean_energy(station), all.mean_listening(station))
                }),
            ),
        ];
        all.into_iter().filter_map(|(is_there, column)| is_there.then_some(column)).collect()
    }

    /// A row for each station: how often it was never reached, with its interval; the mean phase in which it was
    /// informed; its mean energy; its coordinates if it has any; and its round, listening and joules where they are known.
    pub fn write_csv(&self, confidence: Confidence, out: impl Write) -> io::Result<()> {
        let network = self.task.network();
        let mut writer = cells::Writer::new(out);
        let axes = &["x", "y", "z"][..network.dimensions()];
        let header = [
            "station",
            "degree",
            "trials",
            "never_reached",
            "never_reached_rate",
            "low",
            "high",
            "mean_phase",
            "mean_energy",
        ];
        let further = self.further_columns();
        writer.write_record(header.iter().chain(axes).chain(further.iter().map(|(names, _)| &names[0])))?;
        for station in 0..network.stations() as u32 {
            let rate = self.unreached(station);
            let degree = network.graph().neighbours(station).len() as u64;
            let interval = rate.interval(confidence);
            let counts = [degree, rate.trials(), rate.events()].map(|count| count.to_string());
            let shares = [
                Some(interval.estimate),
                Some(interval.low),
                Some(interval.high),
                self.mean_phase(station),
                self.mean_energy(station),
            ];
            let position =
                network.positions().get(station as usize).into_iter().flatten().take(axes.len()).map(|&x| Some(x));
            writer.write_record(
                [cells::text(&network.label(station))].into_iter().chain(counts).chain(
                    shares
                        .into_iter()
                        .chain(position)
                        .chain(further.iter().map(|(_, value)| value(self, station)))
                        .map(cells::number),
                ),
            )?;
        }
        writer.flush()
    }

    /// Refuses a network that has no map, so that this can be known before the trials.
    pub fn check_map(network: &crate::network::Network) -> Result<()> {
        map::check(network)
    }

    /// The network from above. By default it shows who was never reached, or if everyone always was, the phases.
    pub fn map(&self, colouring: Option<Colouring>) -> Result<Picture> {
        let colouring = colouring.unwrap_or(if self.measurement().failures() > 0 {
            Colouring::Unreached
        } else {
            Colouring::Phase
        });
        if colouring == Colouring::Energy && self.measurement().energy().is_none() {
            return Err(Error::input("this map needs energy, and that was left out"));
        }
        if colouring == Colouring::Listening && self.measurement().listening().is_none() {
            return Err(Error::input("this map needs ‹listening=yes›"));
        }
        let has_rounds = self.measurement().listening().is_some() || !self.task.is_phased();
        let (caption, value): (&str, fn(&Self, u32) -> _) = match colouring {
            Colouring::Unreached => ("share of trials never reached", |all, station| {
                let rate = all.unreached(station);
                (rate.events() > 0).then(|| rate.events() as f64 / rate.trials() as f64)
            }),
            Colouring::Listening => ("mean rounds of listening", Self::mean_listening),
            Colouring::Phase if has_rounds => ("mean round of being informed", Self::mean_round),
            Colouring::Phase => ("mean phase of being informed", Self::mean_phase),
            Colouring::Energy => ("mean transmissions", Self::mean_energy),
        };
        let network = self.task.network();
        let measured = self.measurement();
        map::check(network)?;
        let ground = MapBase::of(network);
        let spot = |(station, (&at, label)): (u32, (&[f64; 2], &String))| Spot {
            at,
            label: label.clone(),
            value: value(self, station),
            is_cut: false,
        };
        let names = super::parameters::title(measured).join("; ");
        let map = Map {
            title: caption[..1].to_uppercase() + &caption[1..],
            subtitle: format!("{names}; {}", counted(measured.trials(), "trial")),
            quantity: caption.to_owned(),
            blank: if colouring == Colouring::Unreached { "always reached" } else { "never reached" }.to_owned(),
            spots: (0..).zip(ground.positions.iter().zip(&ground.labels)).map(spot).collect(),
            ground: ground.into(),
            shows_sources: true,
            are_probabilities: colouring == Colouring::Unreached,
            ..Map::default()
        };
        Ok(map.draw())
    }
}

/// The weakest stations: those most often never reached, and then those informed last.
impl fmt::Display for Stations<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        const LISTED: usize = 10;
        let network = self.task.network();
        let measured = self.measurement();
        describe(f, &measured.description)?;
        let partial = if measured.is_partial() { " (PARTIAL)" } else { "" };
        entry(
            f,
            "trials",
            format_args!("{}{partial}, of which {} failed\n", grouped(measured.trials()), grouped(measured.failures())),
        )?;
        let mut weakest: Vec<u32> = (0..network.stations() as u32).collect();
        let weakness = |station: u32| (self.unreached(station).events(), self.mean_phase(station).map(f64::to_bits));
        weakest.sort_by_cached_key(|&station| std::cmp::Reverse(weakness(station)));
        let phase: Column = (["", "mean phase"], Self::mean_phase);
        let energy: Column = (["", "mean energy"], Self::mean_energy);
        let further = self.further_columns();
        let columns: Vec<Column> = self.task.is_phased().then_some(phase).into_iter().chain([energy]).collect();
        let names = columns.iter().chain(&further).map(|(names, _)| names[1]);
        let header = ["weakest stations", "degree", "never reached", "rate (95%)"].into_iter().chain(names);
        let mut rows = vec![header.map(String::from).collect::<Vec<_>>()];
        for &station in weakest.iter().take(LISTED) {
            let rate = self.unreached(station);
            let degree = network.graph().neighbours(station).len() as u64;
            let usual = columns.iter().map(|(_, value)| value(self, station).map(|mean| digits::fixed(mean, 2)));
            let means = usual.chain(further.iter().map(|(_, value)| value(self, station).map(digits::measure)));
            let means = means.map(|mean| mean.unwrap_or_else(|| "-".to_owned()));
            let first = [
                printable(&network.label(station)).into_owned(),
                grouped(degree),
                grouped(rate.events()),
                digits::range(rate.interval(Confidence::default())),
            ];
            rows.push(first.into_iter().chain(means).collect());
        }
        write!(f, "{}", aligned(&rows, 1))
    }
}
