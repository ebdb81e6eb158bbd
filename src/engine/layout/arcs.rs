//! The arcs between ranks as lists, for the engines that follow each transmission.

use std::ops::Range;

use super::{Layout, Rank};
use crate::network::Quality;

/// A list of arcs for each rank, stored one after another.
pub struct Arcs {
    starts: Vec<u32>,
    /// The other end of each arc.
    pub ends: Vec<Rank>,
    /// The quality of each arc. Empty if all arcs are perfect and have no strengths.
    qualities: Vec<Quality>,
}

impl Arcs {
    /// Lists the arcs to each rank: the strongest first if `by_strength`, and otherwise in the order of the senders'
    /// ranks.
    pub fn incoming(layout: &Layout, by_strength: bool) -> Self {
        let mut arcs = Self { starts: vec![0], ends: Vec::new(), qualities: Vec::new() };
        let mut list: Vec<(Rank, Quality)> = Vec::new();
        for rank in layout.ranks() {
            let neighbours = layout.row(rank).iter().copied().flatten();
            if layout.arcs.is_empty() {
                arcs.ends.extend(neighbours);
            } else {
                list.clear();
                list.extend(neighbours.zip(layout.arcs_to(rank)).filter_map(|(from, &arc)| Some((from, arc?))));
                if by_strength {
                    list.sort_by(|a, b| b.1.strength.total_cmp(&a.1.strength));
                }
                arcs.ends.extend(list.iter().map(|&(from, _)| from));
                arcs.qualities.extend(list.iter().map(|&(_, quality)| quality));
            }
            arcs.starts.push(arcs.ends.len() as u32);
        }
        arcs
    }

    /// Lists each arc at its other end. Also returns, for each arc of the new lists, its position in `self`.
    pub fn reversed(&self) -> (Self, Vec<u32>) {
        let mut starts = vec![0; self.starts.len()];
        self.ends.iter().for_each(|&end| starts[end as usize + 1] += 1);
        (1..starts.len()).for_each(|rank| starts[rank] += starts[rank - 1]);
        let mut free = starts.clone();
        let mut ends = vec![0; self.ends.len()];
        let mut positions = vec![0; self.ends.len()];
        for rank in 0..self.starts.len() as Rank - 1 {
            for position in self.of(rank) {
                let next = &mut free[self.ends[position] as usize];
                ends[*next as usize] = rank;
                positions[*next as usize] = position as u32;
                *next += 1;
            }
        }
        let qualities =
            positions.iter().filter_map(|&position| self.qualities.get(position as usize)).copied().collect();
        (Self { starts, ends, qualities }, positions)
    }

    /// The positions of a rank's arcs.
    #[inline(always)]
    pub fn of(&self, rank: Rank) -> Range<usize> {
        self.starts[rank as usize] as usize..self.starts[rank as usize + 1] as usize
    }

    #[inline(always)]
    pub fn quality(&self, position: usize) -> Quality {
        self.qualities.get(position).copied().unwrap_or(Quality::PERFECT)
    }
}
