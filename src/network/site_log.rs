//! Logged positions of stations, some of which may be missing, repeated, or reported without a fix.

use super::{Draft, Point};
use crate::error::{Result, refuse};
use crate::text::words::{counted, quoted, some_quoted};

pub struct Site {
    pub label: String,
    pub line: usize,
    pub position: Option<Point>,
}

/// A GPS receiver without a fix reports 0° and 0°, which is in the open sea.
pub fn leave_out_sites_without_a_fix(sites: &mut Vec<Site>, draft: &mut Draft) {
    let has_no_fix = |site: &Site| site.position.is_some_and(|[x, y, _]| x == 0.0 && y == 0.0);
    let mut others = sites.iter().filter(|site| !has_no_fix(site)).filter_map(|site| site.position).peekable();
    let are_others_far = others.peek().is_some() && others.all(|[x, y, _]| x.abs().max(y.abs()) > 2.0);
    let labels = some_quoted(sites.iter().filter(|site| has_no_fix(site)).map(|site| site.label.as_str()));
    if are_others_far && !labels.is_empty() {
        draft.notes.push(format!("left out the rows at 0°, 0°, which a receiver without a fix reports: {labels}"));
        sites.retain(|site| !has_no_fix(site));
    }
}

/// Adds the sites that have a position. A log may give a station's position many times, as long as it is the same.
pub fn place(sites: &[Site], draft: &mut Draft) -> Result<()> {
    let mut repeats = 0;
    for Site { label, line, position } in sites {
        let Some(position) = position else { continue };
        let station = draft.named(label).map_err(|error| error.on_line(*line))? as usize;
        match draft.positions.get(station) {
            None => draft.positions.push(*position),
            Some(earlier) if earlier == position => repeats += 1,
            Some(_) => refuse!("line {line}: the station {} is listed twice, at different places", quoted(label)),
        }
    }
    draft.notes.extend((repeats > 0).then(|| format!("merged {}", counted(repeats, "repeated position"))));
    let unplaced = some_quoted(sites.iter().filter(|site| site.position.is_none()).map(|site| site.label.as_str()));
    draft.notes.extend((!unplaced.is_empty()).then(|| format!("left out the rows without a position: {unplaced}")));
    Ok(())
}
