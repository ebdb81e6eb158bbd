//! Checks a search, runs it for one front or for several, and stores what it found.

use std::sync::Arc;
use std::time::Instant;

use super::panel::{Panel, Shown};
use super::search::Search;
use super::space::Space;
use super::{Cost, Front, Statistic, Tune, USUAL_QUANTILE};
use crate::channel::Channel;
use crate::error::{Result, refuse};
use crate::network::Network;
use crate::program::{Goal, ROUND_SECONDS};
use crate::protocol::Protocol;
use crate::stats::Figure;
use crate::store::{ResultFile, TunedFacts};

impl Tune {
    fn has_only_programs(&self) -> bool {
        self.protocols.iter().all(|protocol| protocol.source().is_some())
    }

    /// The figure by which time is judged. Under a coverage, a trial that is good enough may have no time, so a figure
    /// that every trial has stands in for it.
    pub(super) fn timed_figure(&self) -> Figure {
        match self.coverage {
            None => Figure::Time,
            Some(_) if self.has_only_programs() => Figure::Last,
            Some(_) => Figure::Termination,
        }
    }

    fn check(&self) -> Result<()> {
        if matches!(self.cost, Cost::Awake | Cost::Packets) && !self.has_only_programs() {
            refuse!("only programs have the cost {}, so each ‹protocol› must be one", Cost::NAMES[self.cost as usize]);
        }
        let is_election =
            |protocol: &Protocol| protocol.source().is_some_and(|source| source.module.goal == Goal::Lead);
        if self.coverage.is_some() && self.protocols.iter().any(is_election) {
            refuse!("an election reaches no share of the stations, so leave ‹coverage› out");
        }
        let knows_round = |protocol: &Protocol| {
            protocol.source().is_some_and(|source| source.module.function_named(ROUND_SECONDS).is_some())
        };
        let has_joules =
            self.units.power.is_some() && (self.units.round.is_some() || self.protocols.iter().all(knows_round));
        if self.cost == Cost::Joules && !has_joules {
            refuse!("a cost in joules needs ‹round› and ‹power›");
        }
        if self.coverage.is_some_and(|share| !(share > 0.0 && share <= 1.0)) {
            refuse!("a coverage is a share above 0 and at most 1");
        }
        Ok(())
    }

    /// Runs the search. If the search is stopped, the front holds what was confirmed so far.
    pub fn execute(&self) -> Result<Front> {
        self.execute_all(None)
    }

    /// Runs the search, and adds the trials that confirmed each entry to a result file. Tables, plots and fits then take
    /// the entries of one protocol and one energy as a curve over the networks.
    pub fn execute_into(&self, file: &mut ResultFile) -> Result<Front> {
        self.execute_all(Some(file))
    }

    fn execute_all(&self, mut file: Option<&mut ResultFile>) -> Result<Front> {
        self.check()?;
        if !self.is_separate {
            return self.execute_one(file);
        }
        let alone = |network: &Arc<Network>| Self { networks: vec![network.clone()], ..self.clone() };
        // A mistake on the last network should not show only after the searches on all the others.
        for tune in self.networks.iter().map(alone) {
            let panel = Panel::new(&tune)?;
            self.protocols.iter().try_for_each(|protocol| panel.check(protocol))?;
        }
        let mut parts = Vec::new();
        for network in &self.networks {
            parts.push(alone(network).execute_one(file.as_deref_mut())?);
            if self.execution.control.is_stopped() {
                break;
            }
        }
        Ok(Front::of_parts(parts))
    }

    /// What a stored entry says of its target. Entries of searches that asked for different things form different curves.
    fn target_text(&self) -> String {
        let mut text = self.target.to_string();
        text.extend(self.coverage.map(|share| format!(" at coverage {share}")));
        text.extend((self.cost != Cost::Peak).then(|| format!(" by {}", Cost::NAMES[self.cost as usize])));
        text.extend((self.networks.len() > 1).then_some(" for all networks at once"));
        match self.statistic {
            Statistic::Mean => text + " on means",
            Statistic::Quantile(USUAL_QUANTILE) => text,
            Statistic::Quantile(q) => format!("{text} at quantile {q}"),
        }
    }

    fn store(&self, panel: &Panel, entry: &Shown, file: &mut ResultFile) -> Result<()> {
        let (Some((protocol, cases)), Some(price)) = (&entry.confirmed, entry.price) else { return Ok(()) };
        let tuned = TunedFacts {
            from: self.protocols[entry.origin].to_string(),
            target: self.target_text(),
            energy: price.peak.round() as u64,
        };
        cases
            .iter()
            .try_for_each(|&(case, confirmed)| panel.judges[case].store(protocol, tuned.clone(), confirmed, file))
    }

    fn execute_one(&self, file: Option<&mut ResultFile>) -> Result<Front> {
        let started = Instant::now();
        let panel = Panel::new(self)?;
        let first = panel.judges[0].network.clone();
        let space = |protocol| {
            panel.check(protocol)?;
            Space::new(self, protocol, first.surroundings())
        };
        let spaces = self.protocols.iter().map(space).collect::<Result<Vec<_>>>()?;
        let defaults = panel.show(&self.protocols[0])?;
        let mut search = Search::new(self, panel, &spaces);
        search.run()?;
        let entries = search.front();
        // The front of a stopped search may lack better entries, and would spoil a curve.
        if let Some(file) = file.filter(|_| !self.execution.control.is_stopped()) {
            entries.iter().try_for_each(|entry| self.store(&search.panel, entry, file))?;
        }
        let partial = self.execution.control.is_stopped();
        let nearest = search.nearest().filter(|_| entries.is_empty() && !partial);
        let rounds = Vec::from_iter(
            entries.iter().chain([&defaults]).map(|shown| shown.worst.description.protocol.round_seconds()),
        );
        let units = self.units.or_round(rounds[0].filter(|_| rounds.iter().all(|round| *round == rounds[0])));
        Ok(Front {
            measurements: entries.iter().map(|entry| entry.worst.clone()).collect(),
            entries,
            defaults,
            nearest: nearest.map(|nearest| search.panel.show(nearest)).transpose()?,
            networks: self.networks.iter().map(|network| network.title()).collect(),
            channels: self.channels.iter().map(Channel::to_string).collect(),
            cases: search.panel.cases,
            threshold: self.target,
            target: search.panel.judges.iter().map(|judge| judge.target).fold(1.0, f64::min),
            coverage: self.coverage,
            cost: self.cost,
            timed_figure: self.timed_figure(),
            units,
            statistic: self.statistic,
            parts: Vec::new(),
            limits: self.limits,
            seed: self.seed,
            candidates: search.tried,
            shortfalls: if partial { Vec::new() } else { search.shortfalls() },
            partial,
            seconds: started.elapsed().as_secs_f64(),
        })
    }
}
