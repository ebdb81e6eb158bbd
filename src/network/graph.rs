//! A simple graph on the stations `0..n`. Two stations are neighbours if there is a link in either direction.

use bitvec::bitvec;
use bitvec::slice::BitSlice;

use super::arcs::Qualities;

/// Each station's neighbours in rising order, one list after another.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    starts: Vec<u32>,
    neighbours: Vec<u32>,
    pub(super) qualities: Qualities,
}

/// The result of a breadth-first search.
pub struct Search {
    /// The stations that were reached, nearest first.
    pub order: Vec<u32>,
    /// The number of stations at each distance.
    pub layers: Vec<u64>,
}

impl Search {
    pub fn depth(&self) -> u64 {
        self.layers.len() as u64 - 1
    }
}

impl Graph {
    /// Builds a graph of two-way links. A link may be listed more than once and either way round. There must be no
    /// self-loop.
    pub fn new(stations: usize, links: &[(u32, u32)]) -> Self {
        let mut starts = vec![0u32; stations + 1];
        for &(a, b) in links {
            starts[a as usize] += 1;
            starts[b as usize] += 1;
        }
        for station in 1..=stations {
            starts[station] += starts[station - 1];
        }
        // Each list is filled from its end, which moves its entry in `starts` back to its start.
        let mut neighbours = vec![0; 2 * links.len()];
        for &(a, b) in links.iter().rev() {
            for (from, to) in [(a, b), (b, a)] {
                starts[from as usize] -= 1;
                neighbours[starts[from as usize] as usize] = to;
            }
        }
        // Links in the order of their higher ends, and then of their lower, leave every list sorted and without repeats.
        let is_in_order =
            |pair: &[(u32, u32)]| pair[1].0 < pair[1].1 && (pair[0].1, pair[0].0) < (pair[1].1, pair[1].0);
        if links.first().is_none_or(|&(a, b)| a < b) && links.windows(2).all(is_in_order) {
            return Self { starts, neighbours, qualities: Qualities::default() };
        }
        let mut kept = 0;
        for station in 0..stations {
            let listed = starts[station] as usize..starts[station + 1] as usize;
            neighbours[listed.clone()].sort_unstable();
            starts[station] = kept as u32;
            for index in listed.clone() {
                if index == listed.start || neighbours[index] != neighbours[kept - 1] {
                    neighbours[kept] = neighbours[index];
                    kept += 1;
                }
            }
        }
        starts[stations] = kept as u32;
        neighbours.truncate(kept);
        neighbours.shrink_to_fit();
        Self { starts, neighbours, qualities: Qualities::default() }
    }

    pub fn stations(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of pairs of neighbours.
    pub fn links(&self) -> usize {
        self.neighbours.len() / 2
    }

    pub fn neighbours(&self, station: u32) -> &[u32] {
        &self.neighbours[self.starts[station as usize] as usize..self.starts[station as usize + 1] as usize]
    }

    /// The index at which a station's list begins in the array of all neighbours.
    pub(super) fn first_position(&self, station: u32) -> usize {
        self.starts[station as usize] as usize
    }

    /// Every link once, lower end first, in rising order.
    pub fn each_link(&self) -> impl Iterator<Item = (u32, u32)> {
        let from = move |a: u32| self.neighbours(a).iter().filter(move |&&b| a < b).map(move |&b| (a, b));
        (0..self.stations() as u32).flat_map(from)
    }

    pub fn search_from(&self, start: u32) -> Search {
        self.reach(&[start])
    }

    /// The stations that a message from any of the `sources` can get to.
    pub fn reach(&self, sources: &[u32]) -> Search {
        if self.is_perfect() {
            return self.reach_along_all(sources);
        }
        self.search_unvisited(sources, &mut bitvec![0; self.stations()], |from, to| self.carries(from, to))
    }

    /// A breadth-first search that follows every link. It writes down every neighbour and advances only past a new one,
    /// because a branch would be unpredictable on a random network.
    fn reach_along_all(&self, sources: &[u32]) -> Search {
        let mut is_new = vec![true; self.stations()];
        sources.iter().for_each(|&source| is_new[source as usize] = false);
        let mut order = sources.to_vec();
        order.resize(self.stations() + 1, 0);
        let mut layers = Vec::new();
        let mut layer = 0..sources.len();
        while !layer.is_empty() {
            layers.push(layer.len() as u64);
            let mut found = layer.end;
            for index in layer.clone() {
                if found == self.stations() {
                    break;
                }
                for &neighbour in self.neighbours(order[index]) {
                    order[found] = neighbour;
                    found += usize::from(std::mem::take(&mut is_new[neighbour as usize]));
                }
            }
            layer = layer.end..found;
        }
        order.truncate(layer.end);
        Search { order, layers }
    }

    /// The stations that links join to `start`, whichever way they point.
    pub fn component(&self, start: u32, visited: &mut BitSlice) -> Vec<u32> {
        self.search_unvisited(&[start], visited, |a, b| self.carries(a, b) || self.carries(b, a)).order
    }

    fn search_unvisited(&self, starts: &[u32], visited: &mut BitSlice, follows: impl Fn(u32, u32) -> bool) -> Search {
        starts.iter().for_each(|&start| visited.set(start as usize, true));
        let mut order = starts.to_vec();
        let mut layers = Vec::new();
        let mut done = 0;
        while done < order.len() {
            let layer = done..order.len();
            layers.push(layer.len() as u64);
            done = layer.end;
            for index in layer {
                for &neighbour in self.neighbours(order[index]) {
                    if !visited[neighbour as usize] && follows(order[index], neighbour) {
                        visited.set(neighbour as usize, true);
                        order.push(neighbour);
                    }
                }
            }
        }
        Search { order, layers }
    }

    /// The size and the lowest station of each component: largest first, and of equal ones the lowest first.
    pub fn components(&self) -> Vec<(usize, u32)> {
        let mut visited = bitvec![0; self.stations()];
        let mut components = Vec::new();
        for station in 0..self.stations() as u32 {
            if !visited[station as usize] {
                components.push((self.component(station, &mut visited).len(), station));
            }
        }
        components.sort_by_key(|&(size, _)| std::cmp::Reverse(size));
        components
    }

    /// The subgraph on `members`, which must be in rising order. Each station is renumbered to its position in
    /// `members`.
    pub fn restricted_to(&self, members: &[u32]) -> Self {
        let mut position = vec![None; self.stations()];
        for (index, &station) in (0..).zip(members) {
            position[station as usize] = Some(index);
        }
        let mut starts = vec![0];
        let mut neighbours = Vec::new();
        let mut qualities = self.qualities.emptied();
        for &station in members {
            for (at, &neighbour) in (self.first_position(station)..).zip(self.neighbours(station)) {
                let Some(neighbour) = position[neighbour as usize] else { continue };
                neighbours.push(neighbour);
                qualities.push_from(&self.qualities, at);
            }
            starts.push(neighbours.len() as u32);
        }
        Self { starts, neighbours, qualities: qualities.tidied() }
    }
}
