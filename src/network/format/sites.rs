//! What the formats with positions share: stations within range of each other are linked.

use std::fmt;
use std::str::FromStr;

use super::Hints;
use crate::error::{Error, Result, refuse};
use crate::network::Draft;
use crate::network::geometry::Space;
use crate::network::propagation::Reach;
use crate::text::words::quoted;

/// Whether the first two coordinates are degrees on the Earth, and in which order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Degrees {
    /// Latitude, and then longitude.
    LatLon,
    /// Longitude, and then latitude.
    LonLat,
    /// The coordinates are lengths, and not degrees.
    No,
}

const NAMES: [(&str, Degrees); 3] = [("lat,lon", Degrees::LatLon), ("lon,lat", Degrees::LonLat), ("no", Degrees::No)];

impl FromStr for Degrees {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::text::words::named("order of degrees", if name == "false" { "no" } else { name }, &NAMES)
    }
}

impl fmt::Display for Degrees {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(NAMES[*self as usize].0)
    }
}

/// Links the stations of a draft that has their positions. `in_degrees` is what the file says, with longitude first.
pub fn link(draft: Draft, hints: &Hints, in_degrees: bool) -> Result<Draft> {
    let Some(range) = hints.range else {
        refuse!("the file holds positions, not links: pass ‹range R› to link the stations within R")
    };
    link_by(draft, Reach::new(range, Space::Flat), hints, in_degrees)
}

/// Links the stations as [`link`] does, by a `reach` that the file gives.
pub fn link_by(mut draft: Draft, mut reach: Reach, hints: &Hints, in_degrees: bool) -> Result<Draft> {
    if hints.degrees == Some(Degrees::LatLon) {
        draft.positions.iter_mut().for_each(|point| point.swap(0, 1));
    }
    let in_degrees = hints.degrees.map_or(in_degrees, |degrees| degrees != Degrees::No);
    check_positions(&draft, in_degrees)?;
    reach.space = if in_degrees { Space::Earth } else { Space::Flat };
    let links = reach.pairs(&draft.positions)?;
    draft.reach = Some(reach);
    draft.two_way = true;
    let stations = draft.stations();
    if stations > 2 && links.len() == stations * (stations - 1) / 2 {
        let doubt = "the range links every pair: is it in the units of the coordinates? For degrees, pass ‹degrees›";
        draft.notes.push(if in_degrees { "the range links every pair" } else { doubt }.into());
    }
    links.into_iter().try_for_each(|(a, b)| draft.link(a, b))?;
    draft
        .notes
        .extend(in_degrees.then(|| "the coordinates are degrees: the range is in metres along the ground".into()));
    Ok(draft)
}

fn check_positions(draft: &Draft, in_degrees: bool) -> Result<()> {
    for (station, &[x, y, z]) in (0..).zip(&draft.positions) {
        let label = || quoted(draft.labels().get(station));
        if [x, y, z].iter().any(|coordinate| coordinate.abs() >= 1e100) {
            refuse!("a coordinate of the station {} is too large", label());
        }
        if in_degrees && (x.abs() > 360.0 || y.abs() > 90.0) {
            let advice = "‹degrees› gives their order, or says no";
            refuse!("longitude {x} and latitude {y} of the station {} are not degrees; {advice}", label());
        }
    }
    Ok(())
}
