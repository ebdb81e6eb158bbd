//! Fragments of HTML for a notebook: the summary, and a plot under it.

use super::html::{paragraphs, rows};
use super::plot::{Page, escape};
use super::{Picture, PlotKind, Report, Summary, parameters};
use crate::text::words::counted;

impl Picture {
    /// An `img` element for a notebook. A notebook that is not trusted would drop inline SVG elements, and show their
    /// text.
    pub fn to_html_fragment(&self) -> String {
        let encoded = |byte: u8| match byte {
            b'%' | b'#' | b'"' | b'<' | b'>' | b'&' | b'$' | ..=b' ' | 0x7f.. => format!("%{byte:02X}"),
            _ => char::from(byte).to_string(),
        };
        format!(
            "<img alt=\"plot\" src=\"data:image/svg+xml,{}\"/>",
            self.svg().bytes().map(encoded).collect::<String>()
        )
    }
}

impl Report<'_> {
    /// For a notebook: the text, and the histogram of time.
    pub fn to_html_fragment(&self) -> String {
        let summary = Summary::new([self.measurement]).confidence(self.confidence);
        let has_time = self.measurement.time().total() > 0;
        let plot = summary.plot(PlotKind::Histogram).draw().ok().filter(|_| has_time).map(|plot| plot.on(Page::SCREEN));
        let image = plot.as_ref().map(Picture::to_html_fragment).unwrap_or_default();
        format!("<pre style=\"font-family:monospace;white-space:pre\">{}</pre>\n{image}", escape(&format!("{self:#}")))
    }
}

impl Summary<'_> {
    /// For a notebook: the table, and the plot that says most, which is against what varies, or else the tails.
    pub fn to_html_fragment(&self) -> String {
        const LISTED: usize = 60;
        let whole = self.table_of(false);
        let mut table = whole.rows();
        let mut missing = self.missing();
        let mut notes = self.footnotes(&whole);
        if self.tasks.len() > LISTED {
            notes.insert(0, format!("And {}.", counted((self.tasks.len() - LISTED) as u64, "more task")));
        }
        table.truncate(1 + LISTED);
        missing.truncate(LISTED);
        notes.extend(missing.iter().map(|line| format!("PARTIAL: {line}")));
        let has_failures = self.tasks.iter().any(|task| task.failures() > 0 || task.rare.is_some());
        let kind = match (parameters::varying(&self.tasks).is_empty(), has_failures) {
            (true, _) => PlotKind::Tail,
            (false, true) => PlotKind::Failure,
            (false, false) => PlotKind::Time,
        };
        let plot = self.plot(kind).draw().ok().map(|plot| plot.on(Page::SCREEN));
        // The classes keep a name with dollar signs from being set as a formula.
        format!(
            "<div class=\"tex2jax_ignore mathjax_ignore\"><table style=\"white-space:nowrap\">\n{}</table>\n{}</div>\n{}",
            rows(&table),
            paragraphs("note", notes),
            plot.as_ref().map(Picture::to_html_fragment).unwrap_or_default()
        )
    }
}
