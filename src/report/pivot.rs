//! A summary's table turned, so that sizes are rows and protocols are columns.

use indexmap::{IndexMap, IndexSet};

use super::cells::{Column, Table};
use super::{Summary, parameters};
use crate::text::words::{grouped, printable};

impl Summary<'_> {
    /// A table with a row for each network and channel, and a column for each protocol. `figure` has a cell for each task.
    pub(super) fn turned(&self, figure: Column) -> Table {
        // A row's key is the network's full label, its name without its size, the channel, and the stations.
        let mut rows: IndexMap<[String; 4], IndexMap<usize, IndexSet<String>>> = IndexMap::new();
        let mut protocols = IndexSet::new();
        for (task, cell) in self.tasks.iter().zip(figure.cells) {
            let [family, protocol, channel] =
                parameters::without(task, Some("stations")).map(|name| printable(&name).into_owned());
            let network = printable(&parameters::label(task, "network").unwrap_or_default()).into_owned();
            let row = rows.entry([network, family, channel, grouped(task.description.network.stations)]).or_default();
            row.entry(protocols.insert_full(protocol).0).or_default().insert(cell);
        }
        let sizes: IndexSet<&[String]> = rows.keys().map(|key| &key[1..]).collect();
        let of_rows = |key: &'static str, part: usize| Column {
            key,
            heading: key.to_owned(),
            cells: rows.keys().map(|names| names[part].clone()).collect(),
            is_name: key != "stations",
        };
        // The full label is needed only where a family has two networks of one size.
        let mut columns = vec![
            of_rows("network", usize::from(sizes.len() == rows.len())),
            of_rows("channel", 2),
            of_rows("stations", 3),
        ];
        columns.retain(|column| column.key != "channel" || column.cells.iter().any(|channel| channel != "collision"));
        for (index, heading) in protocols.into_iter().enumerate() {
            let cells = rows.values().map(|row| {
                row.get(&index).map_or("-".to_owned(), |cells| Vec::from_iter(cells.iter().cloned()).join(" / "))
            });
            columns.push(Column { key: "cell", heading, cells: cells.collect(), is_name: false });
        }
        Table { shared: vec![("each cell".to_owned(), figure.heading)], columns }.compact()
    }
}
