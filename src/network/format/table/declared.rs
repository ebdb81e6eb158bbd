//! What the comments at the top of a SNAP or KONECT edge list declare.

use crate::error::{Result, refuse};
use crate::limits;
use crate::network::Draft;
use crate::text::words::{counted, grouped};

#[derive(Default)]
pub struct Declared {
    pub directed: bool,
    /// In a bipartite KONECT file, each column has its own stations, both numbered from 1.
    pub bipartite: bool,
    links: Option<u64>,
    stations: Option<u64>,
}

impl Declared {
    pub fn new(comments: &[&str]) -> Result<Self> {
        let mut declared = Self::default();
        let mut konect = false;
        for comment in comments.iter().map(|comment| comment.to_lowercase()) {
            let words: Vec<&str> = comment.split_whitespace().collect();
            let count = |word: &str| word.replace(',', "").parse::<u64>().ok();
            match words[..] {
                [kind @ ("sym" | "asym" | "bip"), _] | [kind @ ("sym" | "asym" | "bip")] => {
                    konect = true;
                    declared.directed = kind == "asym";
                    declared.bipartite = kind == "bip";
                }
                [links, left, right] if std::mem::take(&mut konect) => {
                    declared.links = count(links);
                    let other_side = if declared.bipartite { count(right) } else { Some(0) };
                    declared.stations = count(left).zip(other_side).map(|(left, right)| left.saturating_add(right));
                }
                ["directed", "graph" | "graph:", ..] => declared.directed = true,
                ["nodes:", stations, "edges:", links] => {
                    (declared.stations, declared.links) = (count(stations), count(links))
                }
                _ => {}
            }
        }
        limits::network(declared.stations.unwrap_or(0) as f64, declared.links.unwrap_or(0) as f64)
            .map_err(|error| error.at("the comments at the top"))?;
        Ok(declared)
    }

    /// Checks the draft against the declared counts. If its labels are plain numbers, adds the stations without links.
    pub fn check(&self, draft: &mut Draft) -> Result<()> {
        const ADVICE: &str = "the file is cut off or was edited; if it is whole, correct or delete that comment";
        if let Some(links) = self.links.filter(|&links| !draft.has_links(links)) {
            let declared = counted(links, "link");
            let found = grouped(draft.entries());
            refuse!("a comment at the top declares {declared}, and {found} follow: {ADVICE}");
        }
        if self.bipartite {
            draft
                .notes
                .push("bipartite: the first column's stations are L1, L2, ..., and the second's R1, R2, ...".into());
        }
        let Some(stations) = self.stations else { return Ok(()) };
        let Some(unnamed) = stations.checked_sub(draft.stations() as u64) else {
            let declared = counted(stations, "station");
            let found = grouped(draft.stations() as u64);
            refuse!("a comment at the top declares {declared}, and the links name {found}: {ADVICE}");
        };
        if unnamed == 0 {
            return Ok(());
        }
        let all_within = |first: u64| {
            let within = |label: &str| label.parse().is_ok_and(|number| (first..first + stations).contains(&number));
            draft.labels().iter().all(within)
        };
        let note = if let Some(first) = [1, 0].into_iter().find(|&first| all_within(first)) {
            (first..first + stations).for_each(|number| _ = draft.station(&number.to_string()));
            format!("added {} that the top comment counts and no link names", counted(unnamed, "isolated station"))
        } else {
            format!("left out {} that the top comment counts: no link gives their labels", counted(unnamed, "station"))
        };
        draft.notes.push(note);
        Ok(())
    }
}
