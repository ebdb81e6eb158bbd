//! The map of a network's cases: what happens from each source, without each station, or with a relay at each place.

use super::map::{Map, Spot};
use super::{Picture, Plot};
use crate::error::{Result, refuse};
use crate::report::parameters;
use crate::stats::Figure;
use crate::study::Measurement;

/// Of several versions of an edited file, a map shows the newest.
fn of_one_version(mut tasks: Vec<&Measurement>) -> Result<Vec<&Measurement>> {
    if tasks.iter().any(|task| task.versions != tasks[0].versions) {
        tasks.retain(|task| task.is_newest());
    }
    if tasks.is_empty() {
        refuse!(
            "a map shows one version of an edited file, and none of these is the newest; run the sweep again, or choose one with ‹where version=N›"
        );
    }
    Ok(tasks)
}

impl Plot<'_> {
    pub(super) fn map(&self) -> Result<Picture> {
        let is_case = |task: &&Measurement| task.description.network.case().next().is_some();
        let tasks: Vec<&Measurement> = self.summary.tasks.iter().copied().filter(is_case).collect();
        let option = self.mapped_option(&tasks)?;
        let tasks: Vec<_> =
            tasks.into_iter().filter(|task| task.description.network.case().any(|(flag, _)| flag == option)).collect();
        let tasks = of_one_version(tasks)?;
        let names = |task: &Measurement| parameters::without(task, Some(option));
        if let Some(other) = tasks.iter().find(|task| names(task) != names(tasks[0])) {
            let side = (0..3).find(|&side| names(other)[side] != names(tasks[0])[side]).unwrap_or(0);
            let key = ["network", "protocol", "channel"][side];
            refuse!("a map shows one {key}, and these tasks have several; choose one with ‹where›");
        }
        if tasks.iter().any(|task| task.description.digests != tasks[0].description.digests) {
            refuse!("a map shows one version of an edited file, and these tasks have several");
        }
        if tasks.iter().any(|task| !task.samples().is_empty()) {
            refuse!("a map shows one network, and these tasks pool samples; try ‹kind=failure›");
        }
        let Some(ground) = tasks.iter().find_map(|task| Some(task.map.as_ref()?.base.clone())) else {
            refuse!(
                "a map needs coordinates, at most 5,000 stations, and the task of the first case; try ‹kind=failure›"
            )
        };
        let has_failures = tasks.iter().any(|task| task.failures() > 0 && task.description.network.cut_off == 0);
        let figure = self.figure.or((!has_failures || self.quantile.is_some()).then_some(Figure::Time));
        let spot = |task: &&Measurement| {
            let label = parameters::label(task, option)?;
            let at = if option == "add" {
                let mut coordinates = label.split(',').map(|number| number.trim().parse().ok());
                [coordinates.next()??, coordinates.next()??]
            } else {
                ground.positions[ground.labels.iter().position(|known| *known == label)?]
            };
            let is_cut = task.description.network.cut_off > 0 && option != "add" && figure != Some(Figure::Missed);
            let rate = || Some(task.failure_estimate()).filter(|&rate| rate > 0.0);
            let value = figure.map_or_else(rate, |figure| self.statistic(task, figure));
            Some(Spot { at, label, value: value.filter(|_| !is_cut), is_cut })
        };
        let what = figure.map_or("failure rate", Figure::name);
        let case = match option {
            "source" => "from each source",
            "without" => "without each station",
            _ => "with a relay at each place",
        };
        let shared = names(tasks[0]).into_iter().filter(|name| name != "collision").collect();
        let map = Map {
            title: self.title.clone().unwrap_or_else(|| format!("{} {case}", super::capitalised(what))),
            subtitle: self.subtitle(shared, 0),
            quantity: figure.map_or(what.to_owned(), |figure| self.statistic_name(figure)),
            blank: if figure.is_none() { "no failure seen" } else { "no value" }.to_owned(),
            spots: tasks.iter().filter_map(spot).collect(),
            are_places: option == "add",
            shows_sources: option != "source",
            are_probabilities: figure.is_none(),
            ground,
            ..Map::default()
        };
        Ok(map.draw())
    }

    /// The option whose cases the map shows: the one that `x` names, or else the only one in which the cases differ.
    fn mapped_option(&self, cases: &[&Measurement]) -> Result<&'static str> {
        let mut options = self.summary.varied_options();
        match &self.x {
            Some(x) => options.retain(|option| option == x),
            None if options.len() > 1 => {
                let is_fixed = |option| {
                    cases.iter().all(|task| parameters::label(task, option) == parameters::label(cases[0], option))
                };
                options.retain(|option| !is_fixed(option));
            }
            None => {}
        }
        match options[..] {
            [option] => Ok(option),
            [] => refuse!(
                "a map is of a sweep with ‹source=each›, ‹without=each› or ‹add=each›; for one task, see stations"
            ),
            _ => refuse!("these tasks vary {}; choose one for the map with ‹x›", options.join(" and ")),
        }
    }
}
