//! What `benches/`, `scripts/claims/` and `python/` need from inside. It exists only with the feature `internals`, and
//! any release may change it.

pub use crate::engine::window::benchmarks::Job;
pub use crate::network::Indexed;
pub use crate::report::digits::{fixed, probability, range};
pub use crate::report::notebook::{report_html, summary_html, text_html};
pub use crate::report::plot::chart::{Chart, Curve, Mark, Point};
pub use crate::report::plot::failure::{meanings as failure_meanings, point as failure_point};
pub use crate::stats::check_quantile;
pub use crate::study::cluster::{Dispatch, Issued, Worker, release};
pub use crate::text::words::grouped;
use crate::{Network, Picture, Report, Result, Summary, Task};

/// The random 512-bit words that the engine draws for one block of a task, energy included.
pub fn words_a_block(task: &Task) -> u64 {
    crate::engine::window::benchmarks::words_drawn(task.layout(), task.schedule(), task.key(0).child(0))
}

/// The neighbours of the station with this index.
pub fn neighbours(network: &Network, station: u32) -> &[u32] {
    network.graph().neighbours(station)
}

/// The names of the columns of a summary's CSV, and its rows, as a JSON pair.
pub fn tidy(summary: &Summary) -> String {
    serde_json::json!(summary.tidy()).to_string()
}

/// The report of each task of a summary.
pub fn reports<'a>(summary: &Summary<'a>) -> impl Iterator<Item = Report<'a>> {
    summary.reports()
}

/// The picture whose SVG this is.
pub fn picture(svg: String) -> Picture {
    Picture(svg)
}

/// Refuses a network that is past the limits, before its links are gathered.
pub fn check_size(stations: f64, links: f64) -> Result<()> {
    crate::limits::network(stations, links)
}
