//! The diameter of a connected graph, by bounding every station's eccentricity (the method of Takes and Kosters).
//!
//! A few searches settle most real networks. One whose stations all look alike takes a search from each.

use super::graph::Search;
use super::{DirectedLink, Graph};

impl Graph {
    /// A lower and an upper bound on the diameter of a connected graph. They are equal if about `budget` steps settle
    /// the diameter. Returns `None` if one-way links leave a station out of another's reach.
    pub fn diameter_bounds(&self, budget: u64) -> Option<(u64, u64)> {
        if self.is_directed() { along_arcs(self, budget) } else { Some(bounds(self, budget)) }
    }
}

/// Bounds on the diameter of a graph of two-way links, which are equal if the diameter is settled. The work stops once
/// it has followed about `budget` links.
fn bounds(graph: &Graph, budget: u64) -> (u64, u64) {
    let stations = graph.stations();
    if graph.is_perfect() && 2 * graph.links() == stations * (stations - 1) {
        return (u64::from(stations > 1), u64::from(stations > 1));
    }
    // The stations whose eccentricity may still be above the lower bound, and the bounds on each one's.
    let mut candidates: Vec<(u32, u64, u64)> = (0..stations as u32).map(|station| (station, 0, u64::MAX)).collect();
    let mut low = 0;
    let mut high = u64::MAX;
    let mut distances = vec![0; stations];
    // Once the graph is past the cache, reaching a station costs as much as following dozens of links.
    let visit = if stations < 50_000 { 4 } else { 50 };
    let searches = (budget / (visit * stations + 2 * graph.links()) as u64).max(4);
    for search in 0..searches {
        // Far stations raise the lower bound, and central ones lower the upper bounds.
        let degree = |station: u32| graph.neighbours(station).len();
        let chosen = match search % 2 {
            0 => candidates.iter().max_by_key(|&&(station, least, _)| (std::cmp::Reverse(least), degree(station))),
            _ => candidates.iter().max_by_key(|&&(_, _, most)| most),
        };
        let Some(&(start, ..)) = chosen else { break };
        let found = graph.search_from(start);
        let depths = (0..).zip(&found.layers).flat_map(|(depth, &size)| std::iter::repeat_n(depth, size as usize));
        found.order.iter().zip(depths).for_each(|(&station, depth)| distances[station as usize] = depth);
        let eccentricity = found.depth();
        low = low.max(eccentricity);
        candidates.retain_mut(|(station, least, most)| {
            let distance: u64 = distances[*station as usize];
            *least = (*least).max(distance).max(eccentricity - distance);
            *most = (*most).min(eccentricity + distance);
            *most > low
        });
        high = candidates.iter().map(|&(_, _, most)| most).max().unwrap_or(low);
    }
    (low, high)
}

/// Bounds on the diameter of a graph whose links may be one-way, by a search from as many stations as `budget` allows.
/// Returns `None` if some station cannot reach all the others.
fn along_arcs(graph: &Graph, budget: u64) -> Option<(u64, u64)> {
    let stations = graph.stations();
    let reversed: Vec<DirectedLink> =
        graph.each_arc().map(|arc| DirectedLink { from: arc.to, to: arc.from, ..arc }).collect();
    let depth_of_all = |search: Search| (search.order.len() == stations).then(|| search.depth());
    // Any station can reach any other by way of station 0.
    let inwards = depth_of_all(Graph::of_arcs(stations, &reversed, true).search_from(0))?;
    let outwards = depth_of_all(graph.search_from(0))?;
    let searches = (budget / (4 * (stations + 2 * graph.links())) as u64).min(stations as u64) as u32;
    let low = (0..searches).map(|start| graph.search_from(start).depth()).fold(inwards.max(outwards), u64::max);
    Some((low, if searches as usize == stations { low } else { inwards + outwards }))
}
