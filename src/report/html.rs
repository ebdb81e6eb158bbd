//! One HTML page that needs no other file and runs no script.

use std::collections::BTreeSet;

use super::Summary;
use super::html_plots::Section;
use super::plot::escape;
use super::versions::with_version;
use crate::store::Input;
use crate::text::words::{counted, grouped};

const STYLE: &str = "\
body{font:15px/1.5 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:76rem;margin:2rem auto;padding:0 1rem}
h1{font-size:1.6rem;margin-bottom:0}h2{font-size:1.15rem;margin-top:2.2rem}.note{color:#555}.partial{color:#a33d00}
.table{overflow-x:auto}table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums;width:100%}
th,td{padding:.3rem .55rem;text-align:right;white-space:nowrap;border-bottom:1px solid #ddd}
th{border-bottom:2px solid #888}.n1 tr>:first-child,.n2 tr>:nth-child(-n+2),.n3 tr>:nth-child(-n+3),.n4 tr>:nth-child(-n+4){text-align:left}
details{border-top:1px solid #ddd;padding:.45rem 0}summary{cursor:pointer}summary,h1,h2,p{overflow-wrap:anywhere}
.plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(23rem,100%),1fr));gap:1.5rem;align-items:start}
svg{width:100%;height:auto}pre{background:#f4f4f4;padding:.8rem;white-space:pre-wrap;overflow-wrap:anywhere}";

/// The most rows of a table that is shown open. A longer table is folded.
const OPEN_ROWS: usize = 30;

pub(super) fn paragraphs(class: &str, lines: Vec<String>) -> String {
    lines.iter().map(|line| format!("<p class=\"{class}\">{}</p>\n", escape(line))).collect()
}

/// The rows of a table as HTML. The first row is the header.
pub(super) fn rows(table: &[Vec<String>]) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
        )
    };
    table.iter().enumerate().map(row).collect()
}

impl Summary<'_> {
    /// A page with the table, the plots, and the commands that give them again.
    pub fn to_html(&self, title: &str) -> String {
        let title = escape(title);
        let trials = self.tasks.iter().fold(0u64, |sum, task| sum.saturating_add(task.trials()));
        let mut folded = self.plot_sections();
        let mut open: Vec<Section> = folded.drain(..folded.len().min(1)).collect();
        let table = (format!("The table of {}", counted(self.tasks.len() as u64, "task")), self.html_table());
        if self.tasks.len() <= OPEN_ROWS {
            open.push(table)
        } else {
            folded.insert(0, table)
        }
        let again =
            [self.commands("results.jsonl"), vec!["radiocast report results.jsonl --out report.html".to_owned()]];
        let again = format!("<pre>{}</pre>\n{}", escape(&again.concat().join("\n")), self.protocol_files());
        folded.push(("To measure it again".to_owned(), again));
        let open = open.iter().map(|(heading, body)| format!("<h2>{}</h2>\n{body}", escape(heading)));
        let folded = folded
            .iter()
            .map(|(heading, body)| format!("<details><summary>{}</summary>\n{body}</details>\n", escape(heading)));
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n<title>{title}</title>\n<style>\n{STYLE}\n</style>\n\
             </head>\n<body>\n<h1>{title}</h1>\n<p class=\"note\">{}, {} trials; radiocast {}</p>\n\
             {}{}<h2>Contents</h2>\n{}</body>\n</html>\n",
            counted(self.tasks.len() as u64, "task"),
            grouped(trials),
            env!("CARGO_PKG_VERSION"),
            paragraphs("partial", self.missing()),
            open.collect::<String>(),
            folded.collect::<String>(),
        )
    }

    fn html_table(&self) -> String {
        let table = self.table();
        let shared = table.shared.iter().map(|(subject, value)| format!("{subject}: {value}")).collect();
        let units = "Time is in rounds. Energy is the mean over the trials of the most transmissions by one station.";
        let mut notes: Vec<String> = [units.to_owned()].into_iter().chain(self.footnotes(&table)).collect();
        notes.extend(self.spreads().iter().map(|lines| lines.join("; ")));
        let warnings = self
            .tasks
            .iter()
            .flat_map(|task| task.description.warnings.iter().map(|note| format!("{}: {note}", task.network())));
        notes.extend(warnings.collect::<BTreeSet<_>>());
        format!(
            "{}<div class=\"table n{}\"><table>\n{}</table></div>\n{}",
            paragraphs("note", shared),
            table.name_columns().min(4),
            rows(&table.rows()),
            paragraphs("note", notes),
        )
    }

    fn protocol_files(&self) -> String {
        let texts = self.tasks.iter().flat_map(|task| {
            let protocol = &task.description.protocol;
            let texts = [(&protocol.name, &protocol.text), (&protocol.spec, &protocol.settings)];
            texts.map(|(name, text)| (with_version(name, task, Input::Protocol), text))
        });
        let files: BTreeSet<_> = texts.filter_map(|(name, text)| Some((name, text.as_ref()?))).collect();
        let shown = |(name, text): (String, &String)| {
            let lines: Vec<String> = text.lines().map(|line| escape(&line.replace('\t', " "))).collect();
            format!("<h3>{}</h3>\n<pre>{}</pre>\n", escape(&name), lines.join("\n"))
        };
        files.into_iter().map(shown).collect()
    }
}
