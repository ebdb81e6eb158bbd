//! Builds the front from few repeats to many. What is already confirmed drops most later settings after a glance.

use super::Tune;
use super::cost::{Cost, Price};
use super::judge::Evidence;
use super::panel::{Assessment, Finding, Panel, Shown};
use super::reach::{Outlook, SearchLimits, Shortfall};
use super::space::{Space, setting};
use crate::error::{ErrorKind, Result};
use crate::protocol::Protocol;

/// The least k that meets the target is found to within this ratio.
const RESOLUTION: f64 = 1.015;

/// A line through the space of settings: a protocol with its repeats and every parameter but k chosen.
#[derive(Clone, Copy)]
struct Line<'a> {
    /// The index of this line's space in `Search::spaces`.
    number: usize,
    space: &'a Space<'a>,
    variant: &'a Protocol,
    repeats: u64,
}

struct Candidate<'a> {
    line: Line<'a>,
    k: Option<u64>,
    price: Price,
    evidence: Vec<Evidence>,
}

pub struct Search<'a> {
    tune: &'a Tune,
    pub panel: Panel<'a>,
    spaces: &'a [Space<'a>],
    /// How far the search goes through the repeats, for each space in turn.
    reaches: Vec<SearchLimits>,
    shortfalls: Vec<Shortfall>,
    has_loose_bound: bool,
    /// The number of settings whose program failed, and the error of the first.
    failed_programs: Option<(u64, String)>,
    confirmed: Vec<(Price, Shown)>,
    /// The good settings with the current number of repeats, which wait to be confirmed.
    hopeful: Vec<Candidate<'a>>,
    /// The setting that has missed the target or a limit by the least factor, and that factor.
    nearest: Option<(f64, Protocol)>,
    pub tried: u64,
}

impl Line<'_> {
    fn first_valid(self, lengths: std::ops::Range<u64>) -> Option<u64> {
        self.space.first_valid(self.variant, lengths, self.repeats)
    }
}

impl<'a> Search<'a> {
    pub fn new(tune: &'a Tune, panel: Panel<'a>, spaces: &'a [Space<'a>]) -> Self {
        Self {
            tune,
            panel,
            spaces,
            reaches: spaces.iter().map(SearchLimits::new).collect(),
            shortfalls: Vec::new(),
            has_loose_bound: false,
            failed_programs: None,
            confirmed: Vec::new(),
            hopeful: Vec::new(),
            nearest: None,
            tried: 0,
        }
    }

    /// Tries the usual repeats, and more if none of those meets the target.
    pub fn run(&mut self) -> Result<()> {
        self.try_within_reach()?;
        if self.confirmed.is_empty() {
            (0..self.spaces.len()).try_for_each(|number| self.extend_reach(number))?;
            self.try_within_reach()?;
        }
        Ok(())
    }

    fn is_stopped(&self) -> bool {
        self.tune.execution.control.is_stopped()
    }

    fn try_within_reach(&mut self) -> Result<()> {
        while !self.is_stopped() {
            let next: Vec<Option<u64>> =
                self.reaches.iter().zip(self.spaces).map(|(reach, space)| reach.next(space)).collect();
            let Some(repeats) = next.iter().flatten().copied().min() else { break };
            let due: Vec<usize> = (0..next.len()).filter(|&number| next[number] == Some(repeats)).collect();
            self.try_repeats(&due, repeats)?;
            due.into_iter().for_each(|number| self.reaches[number].note_tried(repeats));
        }
        Ok(())
    }

    /// Doubles a protocol's repeats until some setting meets the target or costs too much. That number becomes the most
    /// repeats to try for the protocol.
    fn extend_reach(&mut self, number: usize) -> Result<()> {
        let space = &self.spaces[number];
        let protocol = space.variants[0].to_string();
        let [_, .., end] = space.repeats[..] else { return Ok(()) };
        let mut repeats = self.reaches[number].tried;
        while self.reaches[number].outlook.can_afford_more && !self.is_stopped() {
            if repeats >= end {
                self.shortfalls.push(Shortfall::NoneWithin { protocol, repeats });
                return Ok(());
            }
            repeats = end.min(2 * repeats);
            let earlier = self.reaches[number].outlook;
            self.lines(&[number], repeats).into_iter().try_for_each(|line| self.scan(line))?;
            // The good settings are dropped here, and found again in their turn, after those with fewer repeats.
            self.hopeful.clear();
            let outlook = self.reaches[number].outlook;
            if outlook.has_good {
                break;
            }
            if outlook.is_stuck_since(earlier) {
                self.shortfalls.push(Shortfall::NoProgress { protocol, repeats });
                return Ok(());
            }
        }
        self.reaches[number].most = repeats;
        Ok(())
    }

    /// The limits of the search that may have kept it from a setting.
    pub fn shortfalls(&self) -> Vec<Shortfall> {
        let mut shortfalls = self.shortfalls.clone();
        shortfalls.extend((self.has_loose_bound && self.confirmed.is_empty()).then_some(Shortfall::BoundTooLoose));
        shortfalls
            .extend(self.failed_programs.clone().map(|(settings, error)| Shortfall::ProgramFailed { settings, error }));
        for (space, reach) in self.spaces.iter().zip(&self.reaches).filter(|(space, _)| space.repeats.len() > 1) {
            let protocol = &space.variants[0];
            let is_at_the_end = |(_, entry): &(Price, Shown)| {
                let facts = &entry.worst.description.protocol;
                facts.name == protocol.name() && facts.repeats() == Some(reach.tried)
            };
            if self.confirmed.iter().any(is_at_the_end) {
                shortfalls.push(Shortfall::EntryAtTheEnd { protocol: protocol.to_string(), repeats: reach.tried });
            }
        }
        shortfalls
    }

    /// A line for every variant of the spaces with these `numbers`, all with the given repeats. This also resets the
    /// outlook of those spaces.
    fn lines(&mut self, numbers: &[usize], repeats: u64) -> Vec<Line<'a>> {
        let mut lines = Vec::new();
        for &number in numbers {
            let space = &self.spaces[number];
            self.reaches[number].outlook = Outlook::default();
            lines.extend(space.variants.iter().map(|variant| Line { number, space, variant, repeats }));
        }
        lines
    }

    /// The confirmed settings, in order of rising cost.
    pub fn front(&mut self) -> Vec<Shown> {
        self.confirmed.sort_by(|a, b| a.0.order(&b.0));
        self.confirmed.iter().map(|(_, shown)| shown.clone()).collect()
    }

    pub fn nearest(&self) -> Option<&Protocol> {
        self.nearest.as_ref().map(|(_, protocol)| protocol)
    }

    fn try_repeats(&mut self, numbers: &[usize], repeats: u64) -> Result<()> {
        let lines = self.lines(numbers, repeats).into_iter();
        // The best variant so far goes first, and so spares the others their long tests.
        let is_on_front = |line: &Line| {
            self.confirmed.iter().any(|(_, entry)| entry.worst.protocol().starts_with(&format!("{},", line.variant)))
        };
        let (proven, others): (Vec<Line>, Vec<Line>) = lines.partition(is_on_front);
        proven.into_iter().chain(others).try_for_each(|line| self.scan(line))?;
        for &number in numbers {
            let space = &self.spaces[number];
            if let Some(variant) = space.as_given.filter(|_| space.usual == repeats) {
                self.assess(Line { number, space, variant, repeats }, None)?;
            }
        }
        // A setting that may outdo another is confirmed first, which can spare the other its trials.
        if matches!(self.tune.cost, Cost::Peak | Cost::Awake) {
            self.hopeful.sort_by(|a, b| a.price.order(&b.price));
        } else {
            self.hopeful.sort_by(|a, b| a.price.time.total_cmp(&b.price.time));
        }
        for candidate in std::mem::take(&mut self.hopeful) {
            if !is_outdone(self.tune, &self.confirmed, candidate.price) {
                self.confirm(&candidate)?;
            }
        }
        Ok(())
    }

    /// Tries ever larger k on a line until nothing more can be gained. Where the settings stop failing, it bisects to
    /// find the least k that does not fail.
    fn scan(&mut self, line: Line<'a>) -> Result<()> {
        /// The number of steps of the scan over which k grows by a factor of 16.
        const SPAN: usize = 8;
        if line.space.lengths.is_empty() {
            return self.assess(line, None).map(drop);
        }
        let mut found = Vec::new();
        let mut before = 0;
        let stations = self.panel.judges[0].network.stations();
        for &length in &line.space.lengths {
            let valid = (length > before).then(|| line.first_valid(length..u64::MAX));
            let Some(k) = valid.flatten() else { continue };
            let finding = self.assess(line, Some(k))?;
            if let (Some(Finding::Fails(_)), Finding::Good | Finding::Outdone(_)) = (found.last(), finding) {
                self.bisect(line, before, k)?;
            }
            found.push(finding);
            let is_over = match found[..] {
                [.., Finding::Outdone(a), Finding::Outdone(_), Finding::Outdone(c)] => c.time > 0.97 * a.time,
                // Longer windows have stopped helping, as under `decay`. Nearly certain failure shows that only once
                // a window has room for all stations.
                [.., Finding::Fails(now)] if found.len() > SPAN && (now < 0.5 || k > 16 * stations) => {
                    matches!(found[found.len() - 1 - SPAN], Finding::Fails(earlier) if now > 0.8 * earlier)
                }
                _ => false,
            };
            if is_over || self.is_stopped() {
                break;
            }
            before = k;
        }
        Ok(())
    }

    fn bisect(&mut self, line: Line<'a>, mut failing: u64, mut high: u64) -> Result<()> {
        while high > failing + 1 && high as f64 > RESOLUTION * failing as f64 {
            let middle = failing.midpoint(high);
            let valid = line.first_valid(middle..high);
            match valid.map(|k| self.assess(line, Some(k))).transpose()?.zip(valid) {
                Some((Finding::Invalid | Finding::Fails(_), k)) => failing = k,
                _ => high = middle,
            }
        }
        Ok(())
    }

    fn assess(&mut self, line: Line<'a>, k: Option<u64>) -> Result<Finding> {
        let protocol = setting(line.variant, k, line.repeats)?;
        let is_dropped = |price: Price| {
            is_outdone(self.tune, &self.confirmed, price)
                || self.hopeful.iter().any(|other| other.price.outdoes(price, self.tune.cost, self.tune.statistic))
        };
        let assessed = self.panel.assess(&protocol, is_dropped);
        let Some(Assessment { finding, excess, price, evidence }) = self.unless_program_failed(&protocol, assessed)?
        else {
            return Ok(Finding::Invalid);
        };
        match finding {
            Finding::Invalid => return Ok(finding),
            Finding::Good => {
                self.reaches[line.number].outlook.has_good = true;
                self.hopeful.push(Candidate { line, k, price, evidence });
            }
            Finding::Fails(rate) => {
                self.reaches[line.number].outlook.note_failing(rate, price, self.tune.limits);
                self.has_loose_bound |= excess <= 1.0 && self.panel.needs_bounds();
            }
            Finding::Outdone(_) => {}
        }
        self.tried += 1;
        // Of settings that miss alike, the faster one is the nearer.
        let miss = excess.max(self.tune.limits.share_taken(price)) * (1.0 + 1e-3 * (1.0 + price.time).ln());
        if self.nearest.as_ref().is_none_or(|(least, _)| miss < *least) && self.panel.accepts(&protocol) {
            self.nearest = Some((miss, protocol));
        }
        Ok(finding)
    }

    /// A search tries values that a program was not written for, such as k=1. Such a setting is left out with a note, and
    /// does not end the search.
    fn unless_program_failed<T>(&mut self, protocol: &Protocol, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if protocol.source().is_some() && error.kind() == ErrorKind::Input => {
                self.failed_programs.get_or_insert_with(|| (0, error.to_string())).0 += 1;
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Confirms a candidate on fresh trials, and adds it to the front unless it is outdone. Luck may have flattered its
    /// k in the search, so if it fails, up to two slightly larger k are tried.
    fn confirm(&mut self, candidate: &Candidate) -> Result<()> {
        const ATTEMPTS: usize = 3;
        let line = candidate.line;
        let longer = |&k: &Option<u64>| line.first_valid(k? + 1 + k? / 40..u64::MAX).map(Some);
        for k in std::iter::successors(Some(candidate.k), longer).take(ATTEMPTS) {
            let protocol = setting(line.variant, k, line.repeats)?;
            if !self.panel.accepts(&protocol) {
                break;
            }
            let confirmed = self.panel.confirm(&protocol, &candidate.evidence);
            let Some(shown) = self.unless_program_failed(&protocol, confirmed)?.flatten() else { continue };
            if let Some(price) = shown.price.filter(|&price| !is_outdone(self.tune, &self.confirmed, price)) {
                self.confirmed.retain(|(other, _)| !price.outdoes(*other, self.tune.cost, self.tune.statistic));
                self.confirmed.push((price, Shown { origin: line.number, ..shown }));
            }
            break;
        }
        Ok(())
    }
}

fn is_outdone(tune: &Tune, confirmed: &[(Price, Shown)], price: Price) -> bool {
    tune.limits.share_taken(price) > 1.0
        || confirmed.iter().any(|(other, _)| other.outdoes(price.handicapped(), tune.cost, tune.statistic))
}
