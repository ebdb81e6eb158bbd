//! One HTML page that needs no other file and runs no script.

use std::collections::BTreeSet;

use super::plot::{PlotKind, escape};
use super::{Summary, parameters};
use crate::text::words::{counted, grouped};

const STYLE: &str = "\
body{font:15px/1.5 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:76rem;margin:2rem auto;padding:0 1rem}
h1{font-size:1.6rem;margin-bottom:0}h2{font-size:1.15rem;margin-top:2.2rem}.note{color:#555}.partial{color:#a33d00}
.table{overflow-x:auto}table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums;width:100%}
th,td{padding:.3rem .55rem;text-align:right;white-space:nowrap;border-bottom:1px solid #ddd}
th{border-bottom:2px solid #888}tr>:nth-child(-n+2),.channels tr>:nth-child(3){text-align:left}
.plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(30rem,100%),1fr));gap:1.5rem;align-items:start}
svg{width:100%;height:auto}pre{background:#f4f4f4;padding:.8rem;white-space:pre-wrap;overflow-wrap:anywhere}";

/// The most tasks that get a histogram and a tail of their own.
const SHOWN_ALONE: usize = 24;

pub(super) fn paragraphs(class: &str, lines: Vec<String>) -> String {
    lines.iter().map(|line| format!("<p class=\"{class}\">{}</p>\n", escape(line))).collect()
}

/// The first is the header.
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
        let table = self.table();
        let rows = rows(&table.rows());
        let channels = if table.name_columns() > 2 { " channels" } else { "" };
        let mut notes = vec![
            "Time is in rounds. Energy is the mean over the trials of the most transmissions by one station."
                .to_owned(),
        ];
        notes.extend(self.footnotes().into_iter().map(String::from));
        let warnings = self
            .tasks
            .iter()
            .flat_map(|task| task.description.warnings.iter().map(|note| format!("{}: {note}", task.network())));
        notes.extend(warnings.collect::<BTreeSet<_>>());
        let commands =
            [self.commands("results.jsonl"), vec!["radiocast report results.jsonl --out report.html".to_owned()]]
                .concat();
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n<title>{title}</title>\n<style>\n{STYLE}\n</style>\n\
             </head>\n<body>\n<h1>{title}</h1>\n<p class=\"note\">{}, {} trials; radiocast {}</p>\n\
             <div class=\"table{channels}\"><table>\n{rows}</table></div>\n{}{}{}<h2>To measure it again</h2>\n<pre>{}</pre>\n{}</body>\n</html>\n",
            counted(self.tasks.len() as u64, "task"),
            grouped(trials),
            env!("CARGO_PKG_VERSION"),
            paragraphs("partial", self.missing()),
            paragraphs("note", notes),
            self.sections(),
            escape(&commands.join("\n")),
            self.protocol_files(),
        )
    }

    fn protocol_files(&self) -> String {
        let protocols = self.tasks.iter().map(|task| &task.description.protocol);
        let texts =
            protocols.flat_map(|protocol| [(&protocol.name, &protocol.text), (&protocol.spec, &protocol.settings)]);
        let files: BTreeSet<_> = texts.filter_map(|(name, text)| Some((name, text.as_ref()?))).collect();
        let shown = |(name, text): (&String, &String)| {
            let lines: Vec<String> = text.lines().map(|line| escape(&line.replace('\t', " "))).collect();
            format!("<h3>{}</h3>\n<pre>{}</pre>\n", escape(name), lines.join("\n"))
        };
        files.into_iter().map(shown).collect()
    }

    fn sections(&self) -> String {
        let drawn = |plot: super::Plot| {
            plot.draw().map_or_else(
                |error| format!("<p class=\"note\">{}</p>", escape(&error.to_string())),
                |picture| picture.svg().to_owned(),
            )
        };
        let section = |heading: &str, plots: Vec<String>| {
            format!("<h2>{heading}</h2>\n<div class=\"plots\">\n{}</div>\n", plots.concat())
        };
        let mut axes = parameters::varying(&self.tasks);
        axes.extend(axes.is_empty().then(|| "n".to_owned()));
        let against =
            axes.iter().take(3).flat_map(|x| [PlotKind::Failure, PlotKind::Time].map(|kind| self.plot(kind).x(x)));
        let with_energy = self.tasks.iter().any(|task| task.energy().is_some());
        let overview = section(
            "Failure, time and energy",
            against.chain(with_energy.then(|| self.plot(PlotKind::Tradeoff))).map(drawn).collect(),
        );
        if self.tasks.len() > SHOWN_ALONE {
            return overview
                + "<p class=\"note\">There are too many tasks to show each one's distribution; --where chooses some.</p>\n";
        }
        let alone = |&task| {
            let summary = Self::new([task]).confidence(self.confidence);
            [PlotKind::Histogram, PlotKind::Tail].map(|kind| drawn(summary.plot(kind)))
        };
        overview + &section("The distribution of time", self.tasks.iter().flat_map(alone).collect())
    }
}
