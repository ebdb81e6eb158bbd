//! Lists the tasks of a sweep before any is run.

use super::Sweep;
use crate::channel::Channel;
use crate::store::Results;
use crate::text::columns::aligned;
use crate::text::words::{counted, grouped, printable};

impl Sweep {
    /// A table of the tasks, each with the most trials that `stored` leaves to be run.
    pub fn list(&self, stored: &Results) -> String {
        let tasks = self.tasks(stored);
        let mut rows = vec![
            ["network", "protocol", "stations", "links", "k", "windows", "repeats", "trials to run"]
                .map(String::from)
                .to_vec(),
        ];
        for (row, left) in &tasks {
            let network = &row.network;
            let protocol = &row.protocol;
            let names = [network.title(), protocol.spec.clone()].map(|name| printable(&name).into_owned());
            let windows = protocol.schedule.as_ref().map(|facts| facts.windows);
            let numbers =
                [Some(network.stations), Some(network.links), protocol.k(), windows, protocol.repeats(), Some(*left)];
            let numbers = numbers.map(|number| number.map_or("-".to_owned(), grouped));
            rows.push(names.into_iter().chain(numbers).collect());
        }
        let channels = tasks.iter().map(|(row, _)| &row.channel);
        let table = aligned(&with_channels(rows, channels.clone()), name_columns(channels));
        format!("{table}\n{}, each of {}\n", counted(tasks.len() as u64, "task"), self.rule())
    }
}

fn name_columns<'a>(mut channels: impl Iterator<Item = &'a Channel>) -> usize {
    if channels.all(Channel::is_default) { 2 } else { 3 }
}

/// Puts a column of channels after that of the protocols, unless all are the paper's.
fn with_channels<'a>(
    mut rows: Vec<Vec<String>>,
    channels: impl Iterator<Item = &'a Channel> + Clone,
) -> Vec<Vec<String>> {
    if name_columns(channels.clone()) == 3 {
        let cells = ["channel".to_owned()].into_iter().chain(channels.map(Channel::to_string));
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.insert(2, cell));
    }
    rows
}
