//! Links between stations that are within range of each other.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::limits;

pub type Point = [f64; 3];

type Cell = [i64; 3];

/// The Earth's mean radius, in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;

/// What the coordinates of a point mean.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Space {
    Flat,
    /// Longitude and latitude. Distances are in metres along the ground.
    Earth,
}

impl Space {
    pub fn pairs_within(self, points: &[Point], range: f64) -> Result<Vec<(u32, u32)>> {
        if self == Self::Flat {
            return links_within(points, range);
        }
        let angle = (range / EARTH_RADIUS).min(std::f64::consts::PI);
        let on_sphere: Vec<Point> = points.iter().map(on_unit_sphere).collect();
        links_within(&on_sphere, 2.0 * libm::sin(angle / 2.0))
    }

    pub fn distance(self, a: Point, b: Point) -> f64 {
        let straight = |a: Point, b: Point| (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt();
        match self {
            Self::Flat => straight(a, b),
            Self::Earth => {
                2.0 * EARTH_RADIUS * libm::asin((straight(on_unit_sphere(&a), on_unit_sphere(&b)) / 2.0).min(1.0))
            }
        }
    }
}

fn on_unit_sphere(&[longitude, latitude, _]: &Point) -> Point {
    let (east, greenwich) = libm::sincos(longitude.to_radians());
    let (north, across) = libm::sincos(latitude.to_radians());
    [across * greenwich, across * east, north]
}

/// Every pair of points at most `range` apart, in time near the number of points and pairs.
pub fn links_within(points: &[Point], range: f64) -> Result<Vec<(u32, u32)>> {
    // Decimals are rounded when they are read: points written 0.1 apart must be within a range of 0.1.
    let largest = points.iter().flatten().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let reach = range + 4.0 * f64::EPSILON * (range + largest);
    // Points within reach lie in the same or in touching cells, even after the division is rounded.
    let side = reach + 4.0 * f64::EPSILON * (reach + largest);
    let mut sorted: Vec<(Cell, u32)> =
        points.iter().zip(0..).map(|(point, index)| (point.map(|x| (x / side).floor() as i64), index)).collect();
    sorted.sort_unstable();
    let cells: Vec<&[(Cell, u32)]> = sorted.chunk_by(|a, b| a.0 == b.0).collect();
    let members: HashMap<Cell, &[(Cell, u32)]> = cells.iter().map(|&cell| (cell[0].0, cell)).collect();

    // A cell splits into eight parts in each of which all points are linked, so this many links are certain.
    let certain: f64 = cells.iter().map(|cell| cell.len() as f64).map(|count| count * (count / 8.0 - 1.0) / 2.0).sum();
    limits::network(points.len() as f64, certain.max(0.0)).map_err(|error| error.at("the range is too long"))?;

    let flat = points.iter().all(|point| point[2] == 0.0);
    let steps: Vec<Cell> = (0..27).map(|i| [i / 9 - 1, i / 3 % 3 - 1, i % 3 - 1]).collect();
    let forward: Vec<Cell> = steps.into_iter().filter(|&step| step >= [0; 3] && (!flat || step[2] == 0)).collect();
    let mut links = Vec::new();
    for cell in cells {
        for step in &forward {
            let Some(others) = members.get(&std::array::from_fn(|axis| cell[0].0[axis] + step[axis])) else { continue };
            for (position, &(_, a)) in cell.iter().enumerate() {
                let others = if *step == [0; 3] { &others[position + 1..] } else { others };
                if links.capacity() < links.len() + others.len() {
                    limits::network(points.len() as f64, links.len() as f64)?;
                }
                let near = |b: u32| {
                    let (a, b) = (points[a as usize], points[b as usize]);
                    (0..3).map(|axis| (a[axis] - b[axis]) / reach).map(|x| x * x).sum::<f64>() <= 1.0
                };
                links.extend(others.iter().filter(|&&(_, b)| near(b)).map(|&(_, b)| (a, b)));
            }
        }
    }
    Ok(links)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn finds_the_same_pairs_as_trying_all() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
        for (height, range) in [(0.0, 0.3), (1.0, 0.45), (1.0, 9.0)] {
            let mut coordinate = || random.random_range(-1.0..1.0);
            let points: Vec<Point> = (0..200).map(|_| [coordinate(), coordinate(), height * coordinate()]).collect();
            let distance = |a: Point, b: Point| (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2]);
            let all = (0..200u32).flat_map(|a| (a + 1..200).map(move |b| (a, b)));
            let expected: Vec<_> =
                all.filter(|&(a, b)| distance(points[a as usize], points[b as usize]) <= range).collect();
            let mut found: Vec<_> =
                links_within(&points, range).unwrap().iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
            found.sort();
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn a_distance_equal_to_the_range_is_within_it() {
        for offset in [0, 50_000_000] {
            let points: Vec<Point> = (0..100).map(|i| [f64::from(offset + i) / 10.0, 0.0, 0.0]).collect();
            assert_eq!(links_within(&points, 0.1).unwrap().len(), 99);
            assert_eq!(links_within(&points, 0.0999).unwrap().len(), 0);
        }
    }
}
