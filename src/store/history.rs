//! Works out which version of its network and of its protocol each row was run with.
//!
//! A row names the content of its input files by their digests, so two digests under one name are two versions.
//! Rows of earlier releases have no digests. Such a row gets a version from the first of these that applies:
//!
//! 1. It holds the text of the protocol's files, which gives the digest.
//! 2. A row with a digest has the same task under the same labels.
//! 3. Nothing shows that the file was ever edited, so the row belongs to the file's first version.
//! 4. It contradicts only rows with a digest, so it belongs to a version before those.
//! 5. Rows without a digest contradict each other. Their versions are unknown, and they are all kept apart.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::inputs::{ByInput, Digests, Input, Version};
use super::row::Row;
use crate::network::MapBase;
use crate::text::digest::digest_of_text;

/// Stands for the digest of a version that only rows without digests were run with.
const UNRECORDED: &str = "unrecorded";

/// A row, and what is known of its inputs.
pub struct Entry<'a> {
    pub row: &'a Row,
    pub names: ByInput<String>,
    /// A digest for each input that has a name.
    pub digests: Digests,
    /// Whether the row itself gives the digest of every input that has a name, so that none had to be inferred.
    pub is_recorded: bool,
    /// The row's version of each input that has several versions.
    pub versions: ByInput<Version>,
    /// Whether the row may be pooled with other samples. It is false for a sample that cannot be assigned to one pool.
    pub can_be_pooled: bool,
}

/// Which rows are contradicted by the rows that have no digest for an input of one name.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Doubt {
    RowsWithDigests,
    EachOther,
}

/// An entry for each row. The rows must be in the order in which they were stored.
pub fn entries<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Entry<'a>> {
    let mut from_texts = HashMap::default();
    let entry = |row: &'a Row| {
        let names = ByInput::from_fn(|input| input.name(&row.network, &row.protocol));
        let mut digests = row.digests.clone();
        if let Some(name) = names.protocol.clone().filter(|_| digests.protocol.is_none()) {
            let texts = (name, &row.protocol.text, &row.protocol.settings);
            digests.protocol = from_texts.entry(texts).or_insert_with(|| row.protocol.digest_from_texts()).clone();
        }
        let is_recorded =
            Input::ALL.into_iter().all(|input| names.get(input).is_none() || digests.get(input).is_some());
        Entry { row, names, digests, is_recorded, versions: ByInput::default(), can_be_pooled: true }
    };
    let mut entries: Vec<Entry> = rows.into_iter().map(entry).collect();
    let mut doubts = HashMap::default();
    if entries.iter().any(|entry| !entry.is_recorded) {
        Input::ALL.into_iter().for_each(|input| take_digests_from_equal_tasks(&mut entries, input));
        doubts = find_doubts(&entries);
    }
    for input in Input::ALL {
        let mut by_name = BTreeMap::<String, Vec<&mut Entry>>::new();
        for entry in &mut entries {
            if let Some(name) = entry.names.get(input) {
                by_name.entry(name.clone()).or_default().push(entry);
            }
        }
        for (name, mut entries) in by_name {
            number_versions(&mut entries, input, doubts.get(&(input, name)).copied());
        }
    }
    entries
}

impl Entry<'_> {
    fn lacks_digest(&self, input: Input) -> bool {
        self.names.get(input).is_some() && self.digests.get(input).is_none()
    }

    /// Questions that have one answer for as long as no input is edited: the question, this row's answer, and the
    /// inputs whose editing would change it.
    fn claims(&self) -> Vec<(String, String, &'static [Input])> {
        let Row { task, network, protocol, channel, ground, .. } = self.row;
        let each: Vec<String> = network.each.iter().map(ToString::to_string).collect();
        let all_cases = format!("{} {:?}", network.title_of_all_cases(), each);
        let mut claims = vec![
            (format!("task of {} with {} on {channel}", network.title(), protocol.spec), task.clone(), &Input::ALL[..]),
            (format!("source of {task} on {all_cases}"), network.source.clone(), &[Input::Network]),
        ];
        let map = |ground: &MapBase| digest_of_text(&format!("{ground:?}"));
        claims.extend(
            ground.as_deref().map(|ground| (format!("map of {all_cases}"), map(ground), &[Input::Network][..])),
        );
        claims
    }
}

/// Whether two rows of one task call its stations alike, and put them at the same places.
fn show_the_same_stations(a: &Row, b: &Row) -> bool {
    let same_ground = a.ground.as_ref().zip(b.ground.as_ref()).is_none_or(|(a, b)| a == b);
    same_ground && (&a.network.source, &a.network.sources) == (&b.network.source, &b.network.sources)
}

fn take_digests_from_equal_tasks(entries: &mut [Entry], input: Input) {
    let mut known = HashMap::<(&str, String), Vec<(&Row, String)>>::default();
    for entry in entries.iter() {
        if let Some((name, digest)) = entry.names.get(input).zip(entry.digests.get(input)) {
            known.entry((&entry.row.task, name.clone())).or_default().push((entry.row, digest.clone()));
        }
    }
    for entry in entries.iter_mut().filter(|entry| entry.lacks_digest(input)) {
        let key = (entry.row.task.as_str(), entry.names.get(input).cloned().unwrap_or_default());
        let mut equals = known.get(&key).into_iter().flatten();
        let equal = equals.find(|(other, _)| show_the_same_stations(entry.row, other));
        entry.digests.set(input, equal.map(|(_, digest)| digest.clone()));
    }
}

/// Finds the inputs, by name, for which a row without a digest contradicts another row's `claims`.
fn find_doubts(entries: &[Entry]) -> HashMap<(Input, String), Doubt> {
    let mut questions = HashMap::<(String, &[Input]), BTreeMap<(String, &Digests), &Entry>>::default();
    for entry in entries.iter().filter(|entry| !entry.names.is_empty()) {
        for (question, answer, inputs) in entry.claims() {
            questions.entry((question, inputs)).or_default().entry((answer, &entry.digests)).or_insert(entry);
        }
    }
    let mut doubts = HashMap::default();
    for ((_, inputs), answers) in questions {
        let pairs = answers.iter().flat_map(|one| answers.iter().map(move |other| (one, other)));
        let contradictions = pairs.filter(|(((one, _), _), ((other, _), _))| one != other);
        for ((_, one), (_, other)) in contradictions {
            let differs =
                |&input: &Input| one.digests.get(input).zip(other.digests.get(input)).is_some_and(|(a, b)| a != b);
            if inputs.iter().any(differs) {
                continue;
            }
            for &input in inputs.iter().filter(|&&input| one.lacks_digest(input)) {
                let found = if other.lacks_digest(input) { Doubt::EachOther } else { Doubt::RowsWithDigests };
                let doubt = doubts.entry((input, one.names.get(input).cloned().unwrap_or_default())).or_insert(found);
                if found > *doubt {
                    *doubt = found;
                }
            }
        }
    }
    doubts
}

/// Gives a digest to every entry of one name, and a version to each if there are several.
fn number_versions(entries: &mut [&mut Entry], input: Input, doubt: Option<Doubt>) {
    let first_recorded = entries.iter().find_map(|entry| entry.digests.get(input).cloned());
    let presumed = first_recorded.filter(|_| doubt.is_none()).unwrap_or_else(|| UNRECORDED.to_owned());
    let is_unknown = |entry: &&mut &mut Entry| doubt == Some(Doubt::EachOther) && entry.lacks_digest(input);
    let (mut unknown, mut known): (Vec<_>, Vec<_>) = entries.iter_mut().partition(is_unknown);
    let mut digests = indexmap::IndexSet::new();
    let mut numbers = Vec::new();
    for entry in &mut known {
        let digest = entry.digests.get(input).unwrap_or(&presumed).clone();
        numbers.push(digests.insert_full(digest.clone()).0);
        entry.digests.set(input, Some(digest));
    }
    if digests.len() > 1 || !unknown.is_empty() {
        for (entry, &index) in known.iter_mut().zip(&numbers) {
            let newest = numbers.last() == Some(&index);
            let version = Version { number: Some(index as u64 + 1), newest, digest: digests[index].clone() };
            entry.versions.set(input, Some(version));
        }
    }
    let broken_pools = broken_pools(unknown.iter().map(|entry| entry.row));
    for entry in &mut unknown {
        let row = entry.row;
        let pool = row.sample.as_ref().filter(|sample| !broken_pools.contains(&sample.group));
        let own = || digest_of_text(&format!("{} {}", row.task, row.network.source));
        let digest = pool.map_or_else(own, |_| pool_digest(row));
        entry.can_be_pooled = pool.is_some();
        entry.digests.set(input, Some(digest.clone()));
        entry.versions.set(input, Some(Version { number: None, newest: false, digest }));
    }
}

/// Samples of an unknown version are pooled if their protocols compiled to the same figures, such as k and the repeats.
fn pool_digest(row: &Row) -> String {
    let group = row.sample.as_ref().map_or("", |sample| &sample.group);
    digest_of_text(&format!("{group} {}", serde_json::json!(row.protocol)))
}

/// The groups of samples that `pool_digest` does not split into whole pools. A whole pool has exactly one task for each
/// sample index, from 0 on without a gap.
fn broken_pools<'a>(rows: impl Iterator<Item = &'a Row>) -> BTreeSet<&'a String> {
    let mut pools = BTreeMap::<(&String, String), BTreeSet<(u64, &String)>>::new();
    for (row, sample) in rows.filter_map(|row| Some((row, row.sample.as_ref()?))) {
        pools.entry((&sample.group, pool_digest(row))).or_default().insert((sample.index, &row.task));
    }
    let is_whole =
        |members: &BTreeSet<(u64, &String)>| members.iter().map(|(index, _)| *index).eq(0..members.len() as u64);
    pools.iter().filter(|(_, members)| !is_whole(members)).map(|((group, _), _)| *group).collect()
}
