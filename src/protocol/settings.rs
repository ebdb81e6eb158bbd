//! Settings for single stations: a table with a column of labels, and a column for each parameter.

use foldhash::HashMap;

use crate::error::{Error, Result, refuse};
use crate::limits;
use crate::network::{Network, Records};
use crate::text::Notes;
use crate::text::file::{bytes_of, decode};
use crate::text::mention::with_flags;
use crate::text::spec::Spec;
use crate::text::words::{nearest, quoted, some_quoted, unknown};

/// The parameter of a spec that names the table.
pub const SETTINGS: &str = "settings";
const LABEL_COLUMNS: [&str; 8] = ["station", "label", "node", "id", "name", "mote", "node_id", "station_id"];
/// The size in bytes of the longest table whose text is kept in results.
const KEPT: usize = 16_000;

#[derive(Debug)]
pub struct StationSettings {
    pub path: String,
    pub text: Option<String>,
    pub digest: String,
    pub notes: Notes,
    /// The different rows, as the parameters that they set.
    choices: Vec<Vec<(String, String)>>,
    /// Each row's line, label and choice.
    rows: Vec<(usize, String, u32)>,
}

impl StationSettings {
    pub fn load(path: &str, parameters: &[&str]) -> Result<Self> {
        let read = || {
            let mut notes = Notes::new();
            let text = decode(bytes_of(path.as_ref())?, None, &mut notes)?;
            Self::read(path, text, notes, parameters)
        };
        read().map_err(|error| error.at(path))
    }

    fn read(path: &str, text: String, mut notes: Notes, parameters: &[&str]) -> Result<Self> {
        let records = Records::read(&text, &[parameters, &LABEL_COLUMNS].concat())?;
        notes.extend_from_slice(&records.notes);
        let names = &records.names;
        let is_label = |name: &String| LABEL_COLUMNS.contains(&name.as_str()) && !parameters.contains(&name.as_str());
        let label_column = names.iter().position(is_label).unwrap_or(0);
        let in_header = |cause: String| Error::input(cause).on_line(records.header_line);
        if parameters.contains(&names[label_column].as_str()) || names.len() < 2 {
            return Err(in_header("the table needs a column named station, and one for each parameter".into()));
        }
        let others = (0..names.len()).filter(|&column| column != label_column);
        let (set_columns, remarks): (Vec<usize>, Vec<usize>) =
            others.partition(|&column| parameters.contains(&names[column].as_str()));
        if let Some(&column) = set_columns.iter().find(|&&column| names[..column].contains(&names[column])) {
            return Err(in_header(format!("the column {} is there twice", names[column])));
        }
        // Leaving out a misspelt parameter would change the result, so only what is plainly something else is left out.
        let is_misspelt = |&&column: &&usize| {
            let is_place = ["x", "y", "z"].iter().chain(&LABEL_COLUMNS).any(|known| *known == names[column]);
            records.holds_numbers(column) && !is_place && nearest(&names[column], parameters.iter().copied()).is_some()
        };
        if let Some(&column) = remarks.iter().find(is_misspelt).or(remarks.first().filter(|_| set_columns.is_empty())) {
            return Err(in_header(unknown("column", &names[column], parameters)));
        }
        if !remarks.is_empty() {
            let left_out = some_quoted(remarks.iter().map(|&column| names[column].as_str()));
            notes.push(format!("left out the columns that name no parameter: {left_out}"));
        }
        if records.rows.is_empty() {
            notes.push("the table has no row below its header, so it changes nothing".to_owned());
        }
        let mut choices = indexmap::IndexSet::<_, foldhash::fast::FixedState>::default();
        let mut rows = Vec::new();
        for (line, cells) in &records.rows {
            let set =
                cells.iter().enumerate().filter(|&(column, cell)| set_columns.contains(&column) && !cell.is_empty());
            let choice = set.map(|(column, cell)| (names[column].clone(), records.value(cell))).collect();
            let label = cells.get(label_column).cloned().unwrap_or_default();
            rows.push((*line, label, choices.insert_full(choice).0 as u32));
            limits::at_most(limits::SETTINGS, choices.len() as f64, "different rows")?;
        }
        let notes = notes.into_iter().map(|note| format!("{path}: {}", with_flags(&note))).collect();
        let digest = super::digest_of_table(&text);
        let text = (text.len() <= KEPT).then_some(text);
        Ok(Self { path: path.to_owned(), text, digest, notes, choices: choices.into_iter().collect(), rows })
    }

    /// For each station that has a row, the row's line and its index into `choices`.
    pub fn of_stations(&self, network: &Network) -> Result<HashMap<u32, (usize, u32)>> {
        let index = network.index();
        let mut found = HashMap::default();
        for (line, label, choice) in &self.rows {
            let mut enter = || {
                let Some(station) = index.find(label)? else { return Ok(()) };
                match found.insert(station, (*line, *choice)) {
                    Some((earlier, _)) => refuse!("the station {} has a row already, on line {earlier}", quoted(label)),
                    None => Ok(()),
                }
            };
            enter().map_err(|error: Error| error.on_line(*line).at(&self.path))?;
        }
        Ok(found)
    }

    pub fn applied(&self, choice: u32, spec: &Spec) -> Spec {
        self.choices[choice as usize].iter().fold(spec.clone(), |spec, (name, value)| spec.with(name, value))
    }
}
