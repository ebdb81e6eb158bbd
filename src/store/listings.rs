//! A *listing* is one line of a summary: a task, or a pool of samples, as it was asked for.
//!
//! Trials belong to a task by its content, so a new spelling of a spec or a path adds no listing. But one task can be
//! asked for in ways that mean different things: alone or as a case of `--source each`, with a network before or after
//! its stations were renamed, and with plain constants or with those that a formula in n or a search gave. Each of those
//! has a listing of its own, with the same trials.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;

use super::history::{Entry, entries};
use super::inputs::{ByInput, Digests, Input, Version};
use super::row::{Row, Series};
use super::{Results, TunedFacts};
use crate::network::{ListedOptions, MapBase, OptionKey};
use crate::stats::Meters;
use crate::text::digest::digest_of_text;

pub struct Listing<'a> {
    /// The task's id, or for a pool an id that all its samples share.
    pub id: String,
    /// The listing's series of trials. Each comes with its first row in this listing, which says what the task is
    /// called.
    pub series: BTreeMap<Series, &'a Row>,
    /// The listing's earliest row.
    pub row: &'a Row,
    pub is_pool: bool,
    pub digests: Digests,
    pub versions: ByInput<Version>,
    pub ground: Option<Arc<MapBase>>,
}

/// Identifies a listing: two rows belong to one listing exactly if their keys are equal.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key<'a> {
    /// The task, or the group of its samples.
    subject: &'a str,
    meters: Meters,
    /// The name and the digest of each input that has several versions.
    edited: ByInput<(String, String)>,
    /// For one of a network's cases, the options that give it and the digest of that network.
    case: Option<Case<'a>>,
    /// The formulas of a spec, and the tuning that found it. Both give other constants on other networks, so such a
    /// task belongs to another curve than a task with the same constants written out.
    formulas: Vec<String>,
    tuned: Option<&'a TunedFacts>,
}

type Case<'a> = (&'a ListedOptions, &'a [OptionKey], Option<String>);

impl<'a> Entry<'a> {
    fn is_pooled(&self) -> bool {
        self.row.sample.is_some() && self.can_be_pooled
    }

    fn key(&self) -> Key<'a> {
        let Row { task, sample, network, protocol, counts, .. } = self.row;
        let edited = |input| Some((self.names.get(input)?.clone(), self.versions.get(input)?.digest.clone()));
        let is_case = network.case().next().is_some();
        Key {
            subject: sample.as_ref().filter(|_| self.can_be_pooled).map_or(task, |sample| &sample.group),
            meters: counts.meters(),
            edited: ByInput::from_fn(edited),
            case: is_case.then(|| (&network.options, &network.each[..], self.digests.network.clone())),
            formulas: protocol.formulas(),
            tuned: protocol.tuned.as_ref(),
        }
    }

    /// The key of the entry's listing, and the entry's series of trials within that listing.
    fn place(&self) -> (Key<'a>, Series) {
        (self.key(), self.row.series())
    }

    fn listing(&self) -> Listing<'a> {
        let subject = self.key().subject;
        let id = match &self.versions.protocol {
            Some(version) if self.is_pooled() => digest_of_text(&format!("{subject}{}", version.digest)),
            _ => subject.to_owned(),
        };
        Listing {
            id,
            series: BTreeMap::new(),
            row: self.row,
            is_pool: self.is_pooled(),
            digests: self.digests.clone(),
            versions: self.versions.clone(),
            ground: None,
        }
    }
}

impl Results {
    pub(crate) fn listings(&self) -> Vec<Listing<'_>> {
        let mut listings = BTreeMap::new();
        for entry in entries(self.in_order()) {
            let listing = listings.entry(entry.key()).or_insert_with(|| entry.listing());
            listing.series.entry(entry.row.series()).or_insert(entry.row);
            listing.ground = listing.ground.take().or_else(|| entry.row.ground.clone());
        }
        listings.into_values().collect()
    }

    /// Returns the `wanted` descriptions that have no listing yet.
    pub(super) fn unlisted<'a>(&self, wanted: &[&'a Row]) -> Vec<&'a Row> {
        let mut stored = entries(self.in_order().into_iter().chain(wanted.iter().copied()));
        let described = stored.split_off(stored.len() - wanted.len());
        // A row without digests may owe its version to a wanted description, which must then be stored.
        let is_settled = |entry: &&Entry| entry.is_recorded || entry.versions.is_empty();
        let mut listed: BTreeSet<_> = stored.iter().map(Entry::place).collect();
        let mut settled: BTreeSet<_> = stored.iter().filter(is_settled).map(Entry::place).collect();
        let mut unlisted = Vec::new();
        for (entry, &row) in described.iter().zip(wanted) {
            let is_new = listed.insert(entry.place());
            let settles = entry.is_recorded && settled.insert(entry.place());
            unlisted.extend((is_new || settles).then_some(row));
        }
        unlisted
    }

    /// The descriptions to store so that the last of the `wanted` versions of each input becomes its newest.
    pub(super) fn not_newest<'a>(&self, wanted: &[&'a Row]) -> Vec<&'a Row> {
        let mut stored = entries(self.in_order().into_iter().chain(wanted.iter().copied()));
        let described = stored.split_off(stored.len() - wanted.len());
        let mut chosen = BTreeSet::new();
        for input in Input::ALL {
            let numbered = |entry: &Entry| entry.versions.get(input).is_some_and(|version| version.number.is_some());
            let name_and_digest = |entry: &Entry| (entry.names.get(input).cloned(), entry.digests.get(input).cloned());
            let mut newest: HashMap<_, _> =
                stored.iter().filter(|entry| numbered(entry)).map(name_and_digest).collect();
            for (position, entry) in described.iter().enumerate().rev() {
                let (name, digest) = name_and_digest(entry);
                let is_newest = entry.versions.get(input).is_some_and(|version| version.newest);
                if is_newest && newest.insert(name, digest.clone()) != Some(digest) {
                    chosen.insert(position);
                }
            }
        }
        chosen.into_iter().map(|position| wanted[position]).collect()
    }
}
