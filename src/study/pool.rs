//! Pools the rows of result files into a measurement for each task.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::measurement::{CaseMap, Measurement};
use crate::engine::Tally;
use crate::stats::StoppingRule;
use crate::store::row::{Row, Series};
use crate::store::{Description, Gap, Listing, NetworkFacts, Results, ranges};
use crate::text::spec::Spec;

/// Only the first case of a network is stored with the base of their map. This lends it to the other cases.
fn share_map_bases(measurements: &mut [Measurement]) {
    let family = |task: &Measurement| {
        let facts = &task.description.network;
        (facts.title_of_all_cases(), facts.each.clone(), task.description.digests.network.clone())
    };
    let owned = |task: &Measurement| task.map.as_ref().map(|map| (family(task), map.base.clone()));
    let bases: BTreeMap<_, _> = measurements.iter().filter_map(owned).collect();
    for task in measurements.iter_mut().filter(|task| !bases.is_empty() && task.map.is_none()) {
        task.map = bases.get(&family(task)).map(|base| CaseMap { base: base.clone(), is_borrowed: true });
    }
}

fn by_title(a: &NetworkFacts, b: &NetworkFacts) -> Ordering {
    // Most pairs of a large sweep are on one network, and need no titles written out.
    if a.name == b.name && a.options == b.options { Ordering::Equal } else { natord::compare(&a.title(), &b.title()) }
}

impl Results {
    /// A measurement for each task, by network and then protocol. Seeds are pooled, and so are a family's samples.
    /// The versions of a file that was edited between sweeps are kept apart.
    pub fn measurements(&self) -> Vec<Measurement> {
        let mut measurements: Vec<Measurement> = self.listings().iter().map(|listing| self.measure(listing)).collect();
        share_map_bases(&mut measurements);
        measurements.sort_by(|a, b| {
            by_title(&a.description.network, &b.description.network)
                .then_with(|| a.description.protocol.tuned.cmp(&b.description.protocol.tuned))
                .then_with(|| natord::compare(a.protocol(), b.protocol()))
                .then_with(|| a.channel().content().cmp(&b.channel().content()))
                .then_with(|| a.versions.cmp(&b.versions))
        });
        measurements
    }

    fn measure(&self, listing: &Listing) -> Measurement {
        let mut all: Vec<&Series> = listing.series.keys().collect();
        // A pool is described by its first sample.
        all.sort_by_key(|&series| &series.sample);
        let mut measured = self.pool(listing, &all, all.len() == 1 && all[0].sample.is_none());
        if listing.is_pool {
            measured.set_samples(self.samples(listing));
            self.describe_family(&mut measured, &all);
        }
        measured.map = listing.ground.clone().map(CaseMap::owning);
        measured.rare = self.best_estimate(&listing.id, &measured.description);
        measured.id = Some(listing.id.clone());
        measured
    }

    /// Measures each sample of a pool. A sample names its failed and slowest trials only if they are those of a `run`
    /// on its network. That is not so if an earlier sample is, or may be, the same network.
    fn samples(&self, listing: &Listing) -> Vec<Measurement> {
        let mut members = BTreeMap::<_, Vec<&Series>>::new();
        for series in listing.series.keys() {
            members.entry(series.sample.as_ref().map(|(_, index)| *index)).or_default().push(series);
        }
        let mut seen = BTreeSet::new();
        let measure = |(position, (index, series)): (u64, (Option<u64>, Vec<&Series>))| {
            let is_first = seen.insert(series[0].task.clone()) && index == Some(position);
            let mut member = self.pool(listing, &series, is_first && series.len() == 1);
            member.id = Some(series[0].task.clone());
            member
        };
        (0..).zip(members).map(measure).collect()
    }

    /// Adds up some of a listing's series. The indices of the failed and slowest trials are kept only if `names_trials`
    /// is set, because an index alone does not identify a trial among several series.
    fn pool(&self, listing: &Listing, all: &[&Series], names_trials: bool) -> Measurement {
        let mut tally = Tally::default();
        let mut missing = Vec::new();
        let mut seeds = BTreeMap::new();
        for &series in all {
            let chosen = self.chosen(series);
            chosen.iter().for_each(|row| tally.merge(&row.tally()));
            let planned = self.all_rows(series).iter().map(|row| row.planned.max(row.range.1)).max().unwrap_or(0);
            let rule = self.all_rows(series).iter().rev().find_map(|row| row.rule.clone());
            seeds.entry(series.seed).or_insert(rule.unwrap_or(StoppingRule::new().trials(planned)));
            let seed = series.seed;
            let sample = series.sample.as_ref().map(|(_, index)| *index);
            missing.extend(
                ranges::gaps(chosen.into_iter().map(Row::trials), 0..planned).into_iter().map(|trials| Gap {
                    seed,
                    sample,
                    trials,
                }),
            );
        }
        if !names_trials {
            tally.first_failures = Vec::new();
            tally.slowest = None;
        }
        let row = if listing.is_pool { listing.series[all[0]] } else { listing.row };
        let description = Description { digests: listing.digests.clone(), ..row.description() };
        let mut measured = Measurement::new(description, Vec::from_iter(seeds), &tally, all[0].meters);
        measured.versions = listing.versions.clone();
        measured.request.trials += missing.iter().map(|gap| gap.trials.end - gap.trials.start).sum::<u64>();
        measured.request.missing = missing;
        measured.request.rule =
            all.iter().flat_map(|series| self.all_rows(series)).filter_map(|row| row.rule.clone()).next_back();
        measured
    }

    /// Gives pooled samples the family's name and mean size, and counts the samples with no row as missing.
    fn describe_family(&self, measured: &mut Measurement, all: &[&Series]) {
        let rows = || all.iter().flat_map(|series| self.all_rows(series));
        let Some((row, sample)) = rows()
            .filter_map(|row| Some((row, row.sample.as_ref()?)))
            .max_by_key(|(row, sample)| (sample.of, row.planned))
        else {
            return;
        };
        let present: BTreeSet<u64> = rows().filter_map(|row| Some(row.sample.as_ref()?.index)).collect();
        for index in (0..sample.of).filter(|index| !present.contains(index)) {
            measured.request.missing.push(Gap { seed: row.seed, sample: Some(index), trials: 0..row.planned });
            measured.request.trials = measured.request.trials.saturating_add(row.planned);
        }
        let members = || measured.samples().iter().map(|member| &member.description);
        let mean = |fact: fn(&NetworkFacts) -> u64| {
            (members().map(|member| fact(&member.network) as f64).sum::<f64>() / measured.samples().len() as f64)
                .round() as u64
        };
        let sizes = (mean(|facts| facts.stations), mean(|facts| facts.links), mean(|facts| facts.eccentricity));
        let interfering_links = mean(|facts| facts.interfering_links);
        let deliveries = members().map(|member| member.network.mean_delivery.unwrap_or(1.0));
        let delivery = deliveries.sum::<f64>() / measured.samples().len() as f64;
        let shared =
            measured.description.warnings.iter().filter(|note| members().all(|member| member.warnings.contains(note)));
        measured.description.warnings = shared.cloned().collect();
        let network = Arc::make_mut(&mut measured.description.network);
        (network.stations, network.links, network.eccentricity) = sizes;
        network.interfering_links = interfering_links;
        network.mean_delivery = network.mean_delivery.map(|_| delivery);
        network.name = Spec::parse(&sample.family)
            .map_or_else(|_| sample.family.clone(), |spec| spec.with("samples", sample.of).to_string());
    }
}
