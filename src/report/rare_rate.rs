//! A failure rate from `rare` in a few words, for a line of a report or a cell of a table.

use super::digits::{self, probability};
use crate::rare::{Guarantee, Probability};
use crate::store::row::RareRate;

/// An exact probability to five digits. It is known to a millionth, so those are right but for the rounding of the
/// last.
pub(super) fn exact(found: Probability) -> String {
    digits::significant(found.estimate, 5)
}

/// A rate as a cell of a table: its estimate or bounds, and what guarantees them.
pub(super) fn cell(rate: RareRate) -> String {
    let found = rate.failure_rate;
    let [estimate, low, high] = digits::interval(found.interval());
    let is_estimated = found.resolved && found.standard_error.is_some();
    let how =
        if found.guarantee == Guarantee::Confidence { digits::percent(rate.confidence) } else { "certain".to_owned() };
    let bounds = if found.low > 0.0 { format!("{low} to {high}") } else { format!("at most {high}") };
    match found.guarantee {
        Guarantee::Exact => format!("{} (exact)", exact(found)),
        Guarantee::None if found.resolved => format!("~{} (no guaranteed bound)", probability(found.estimate)),
        Guarantee::None => "no estimate (no guaranteed bound)".to_owned(),
        _ if is_estimated => format!("~{estimate}; {bounds} ({how})"),
        _ => format!("{bounds} ({how})"),
    }
}
