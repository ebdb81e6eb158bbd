//! Fragments of HTML for a notebook: the summary, and a plot under it.

use super::html::{paragraphs, rows};
use super::plot::escape;
use super::{Picture, PlotKind, Summary, parameters};
use crate::text::words::counted;

/// Text as it prints, and perhaps a picture.
pub fn text_html(text: &str, picture: Option<&Picture>) -> String {
    format!("<pre style=\"font-family:monospace;white-space:pre\">{}</pre>\n{}", escape(text), image(picture))
}

/// As an image, because a notebook that is not trusted drops SVG elements and shows their text.
fn image(picture: Option<&Picture>) -> String {
    let Some(picture) = picture else { return String::new() };
    let encoded = |byte: u8| match byte {
        b'%' | b'#' | b'"' | b'<' | b'>' | b'&' | b'$' | ..=b' ' | 0x7f.. => format!("%{byte:02X}"),
        _ => char::from(byte).to_string(),
    };
    format!("<img alt=\"plot\" src=\"data:image/svg+xml,{}\"/>", picture.svg().bytes().map(encoded).collect::<String>())
}

/// The report of a summary's first task, and its histogram of time.
pub fn report_html(summary: &Summary) -> String {
    let text = summary.reports().next().map(|report| format!("{report:#}")).unwrap_or_default();
    let has_time = summary.tasks.iter().any(|task| task.time().total() > 0);
    let plot = has_time.then(|| summary.plot(PlotKind::Histogram).draw().ok()).flatten();
    text_html(&text, plot.as_ref())
}

/// The table, and the plot that says most: against what varies, or else the tails.
pub fn summary_html(summary: &Summary) -> String {
    const LISTED: usize = 60;
    let (mut table, mut missing) = (summary.table(), summary.missing());
    let mut notes: Vec<String> = summary.footnotes().into_iter().map(String::from).collect();
    if summary.tasks.len() > LISTED {
        notes.insert(0, format!("And {}.", counted((summary.tasks.len() - LISTED) as u64, "more task")));
    }
    table.truncate(1 + LISTED);
    missing.truncate(LISTED);
    notes.extend(missing.iter().map(|line| format!("PARTIAL: {line}")));
    let has_failures = summary.tasks.iter().any(|task| task.failures() > 0 || task.rare.is_some());
    let kind = match (parameters::varying(&summary.tasks).is_empty(), has_failures) {
        (true, _) => PlotKind::Tail,
        (false, true) => PlotKind::Failure,
        (false, false) => PlotKind::Time,
    };
    let plot = summary.plot(kind).draw().ok();
    // The classes keep a name with dollar signs from being set as a formula.
    format!(
        "<div class=\"tex2jax_ignore mathjax_ignore\"><table style=\"white-space:nowrap\">\n{}</table>\n{}</div>\n{}",
        rows(&table),
        paragraphs("note", notes),
        image(plot.as_ref())
    )
}
