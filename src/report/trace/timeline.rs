//! Gathers what the timeline of a trial shows.

use std::collections::BTreeMap;

use crate::engine::reference::program::Deed;
use crate::error::{Error, Result, refuse};
use crate::program::Goal;
use crate::report::plot::Picture;
use crate::report::plot::timeline::{Lane, Timeline};
use crate::study::{Happening, Trace};
use crate::text::words::grouped;

const MOST_LANES: usize = 200;
/// The most bars and marks in one picture.
const MOST_SHAPES: usize = 100_000;

/// The lanes of the stations that are shown, while they are filled.
struct Lanes {
    of_station: BTreeMap<u32, Lane>,
    /// For each station that is listening, the round in which it began.
    listening_since: BTreeMap<u32, u64>,
    shapes: usize,
}

impl Lanes {
    fn change(&mut self, station: u32, change: impl FnOnce(&mut Lane)) -> Result<()> {
        let Some(lane) = self.of_station.get_mut(&station) else { return Ok(()) };
        self.shapes -= lane.shapes();
        change(lane);
        self.shapes += lane.shapes();
        if self.shapes > MOST_SHAPES {
            let advice = "draw one station and its neighbours with ‹station›, or end a program sooner with horizon=";
            return Err(Error::limit(format!(
                "a timeline has at most {} bars and marks; {advice}",
                grouped(MOST_SHAPES as u64)
            )));
        }
        Ok(())
    }

    fn stop_listening(&mut self, station: u32, round: u64) -> Result<()> {
        let Some(since) = self.listening_since.remove(&station) else { return Ok(()) };
        self.change(station, |lane| lane.listen(since, round))
    }
}

impl Trace<'_> {
    /// The trial as a picture, with a row for each station: its transmissions, its listening, and what reached it. A
    /// trace that was narrowed to one station shows that station and its neighbours. A schedule shows no listening.
    pub fn timeline(&self) -> Result<Picture> {
        let mut lanes = self.empty_lanes()?;
        self.enter_rounds(&mut lanes)?;
        self.enter_events(&mut lanes)?;
        let description = self.task().description();
        let channel = Some(&description.channel).filter(|channel| !channel.is_default()).map(ToString::to_string);
        let names: Vec<String> =
            [description.network.title(), description.protocol.spec.clone()].into_iter().chain(channel).collect();
        let timeline = Timeline {
            title: format!("Trial {} with seed {}", self.trial, self.seed),
            subtitle: names.join("; "),
            labels: ["round".to_owned(), "station".to_owned()],
            rounds: self.termination().max(1),
            goal: ["informed", "done", "leads"][description.protocol.goal() as usize].to_owned(),
            lanes: lanes.of_station.into_values().collect(),
        };
        Ok(timeline.draw())
    }

    fn empty_lanes(&self) -> Result<Lanes> {
        let network = self.task().network();
        let near = self.only.iter().flat_map(|station| network.graph().neighbours(*station).iter().chain([station]));
        let stations: Vec<u32> =
            if self.only.is_empty() { (0..network.stations() as u32).collect() } else { near.copied().collect() };
        if stations.len() > MOST_LANES {
            refuse!(
                "a timeline has at most {MOST_LANES} stations, and this one would have {}; ‹station› draws one station and its neighbours",
                grouped(stations.len() as u64)
            );
        }
        let is_broadcast = self.task().description().protocol.goal() == Goal::Informed;
        let lane = |station: u32| {
            let met = (is_broadcast && network.source_stations().contains(&station)).then_some(0);
            (station, Lane { label: network.label(station).into_owned(), met, ..Lane::default() })
        };
        Ok(Lanes { of_station: stations.into_iter().map(lane).collect(), listening_since: BTreeMap::new(), shapes: 0 })
    }

    fn enter_rounds(&self, lanes: &mut Lanes) -> Result<()> {
        self.each_round(|round| {
            let now = round.number;
            round
                .senders
                .iter()
                .try_for_each(|&sender| lanes.change(sender, |lane| lane.transmissions.push((now, now + 1))))?;
            round
                .collisions
                .iter()
                .try_for_each(|&(listener, _)| lanes.change(listener, |lane| lane.collisions.push(now)))?;
            round
                .informed
                .iter()
                .try_for_each(|&(listener, _)| lanes.change(listener, |lane| lane.met = Some(now + 1)))?;
            round
                .informed
                .iter()
                .chain(&round.copies)
                .try_for_each(|&(listener, _)| lanes.change(listener, |lane| lane.receptions.push(now)))
        })
    }

    fn enter_events(&self, lanes: &mut Lanes) -> Result<()> {
        let is_broadcast = self.task().description().protocol.goal() == Goal::Informed;
        let end = self.termination();
        self.each_event(|now, events| {
            for event in events {
                let station = event.station;
                // A station runs on only when its last action has ended.
                if matches!(event.happening, Happening::Did { .. }) {
                    lanes.stop_listening(station, now)?;
                }
                match event.happening {
                    Happening::Did { deed: Deed::Transmit { rounds, .. }, .. } => {
                        lanes.change(station, |lane| lane.transmissions.push((now, end.min(now + rounds))))?
                    }
                    Happening::Did { deed: Deed::Wait { doing, .. }, .. } if doing.listens() => {
                        _ = lanes.listening_since.insert(station, now)
                    }
                    Happening::Did { deed: Deed::Mark, .. } => {
                        lanes.change(station, |lane| lane.met = lane.met.or(Some(now)))?
                    }
                    Happening::Collision(_) => lanes.change(station, |lane| lane.collisions.push(now))?,
                    Happening::Received { has_message, .. } => lanes.change(station, |lane| {
                        lane.receptions.push(now);
                        lane.met = lane.met.or((is_broadcast && has_message).then_some(now + 1));
                    })?,
                    _ => {}
                }
            }
            Ok::<_, Error>(())
        })?;
        let still_listening: Vec<u32> = lanes.listening_since.keys().copied().collect();
        still_listening.into_iter().try_for_each(|station| lanes.stop_listening(station, end))
    }
}
