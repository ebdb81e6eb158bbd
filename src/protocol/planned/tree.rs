//! A breadth-first tree with few inner stations. Each station is answerable for its children.

use std::cmp::Reverse;

use crate::error::{Result, refuse};
use crate::network::{Graph, Network};
use crate::text::words::quoted;

pub struct Tree<'a> {
    pub graph: &'a Graph,
    pub sources: &'a [u32],
    /// The least delivery of a link that the tree may use. A fainter link only spoils other transmissions.
    least_delivery: f64,
    /// Each station's parent. A source is its own parent.
    pub parents: Vec<u32>,
    /// Each station's children, the one with the greatest height first.
    pub children: Vec<Vec<u32>>,
    /// For each station, the number of hops down to its deepest descendant.
    pub heights: Vec<u32>,
}

impl<'a> Tree<'a> {
    pub fn new(network: &'a Network, least_delivery: f64) -> Result<Self> {
        let graph = network.graph();
        let size = graph.stations();
        let mut tree = Self {
            graph,
            sources: network.source_stations(),
            least_delivery,
            parents: (0..size as u32).collect(),
            children: vec![Vec::new(); size],
            heights: vec![0; size],
        };
        let (mut order, depths) = tree.search();
        let reachable = graph.reach(tree.sources).order;
        if let Some(station) = reachable.into_iter().filter(|&station| depths[station as usize] == u32::MAX).min() {
            let label = quoted(&network.label(station));
            refuse!("no path of links with a delivery of at least {least_delivery} leads to station {label}");
        }
        for layer in order.chunk_by_mut(|&a, &b| depths[a as usize] == depths[b as usize]).rev() {
            tree.find_parents(layer, &depths);
        }
        Ok(tree)
    }

    pub fn carries(&self, from: u32, to: u32) -> bool {
        self.graph.quality(from, to).is_some_and(|link| link.delivery > 0.0 && link.delivery >= self.least_delivery)
    }

    /// The stations, nearest first, and the depth of each.
    fn search(&self) -> (Vec<u32>, Vec<u32>) {
        let mut depths = vec![u32::MAX; self.graph.stations()];
        self.sources.iter().for_each(|&source| depths[source as usize] = 0);
        let mut order = self.sources.to_vec();
        let mut done = 0;
        while let Some(&station) = order.get(done) {
            for &next in self.graph.neighbours(station) {
                if depths[next as usize] == u32::MAX && self.carries(station, next) {
                    depths[next as usize] = depths[station as usize] + 1;
                    order.push(next);
                }
            }
            done += 1;
        }
        (order, depths)
    }

    /// Gives a parent to every station of one layer. The highest station without a parent chooses the neighbour that
    /// can adopt the most such stations, and that neighbour adopts them all.
    fn find_parents(&mut self, layer: &mut [u32], depths: &[u32]) {
        let Some(above) = depths[layer[0] as usize].checked_sub(1) else { return };
        layer.sort_by_key(|&station| Reverse(self.heights[station as usize]));
        let graph = self.graph;
        for &orphan in layer.iter() {
            if self.parents[orphan as usize] != orphan {
                continue;
            }
            let orphans_of = |parent: u32| {
                let tree = &*self;
                graph.neighbours(parent).iter().copied().filter(move |&child| {
                    depths[child as usize] == above + 1
                        && tree.parents[child as usize] == child
                        && tree.carries(parent, child)
                })
            };
            let candidates = graph.neighbours(orphan).iter().copied();
            let candidates =
                candidates.filter(|&parent| depths[parent as usize] == above && self.carries(parent, orphan));
            let parent =
                candidates.min_by_key(|&parent| Reverse(orphans_of(parent).count())).expect("the search came from one");
            let mut children: Vec<u32> = orphans_of(parent).collect();
            children.sort_by_key(|&child| Reverse(self.heights[child as usize]));
            children.iter().for_each(|&child| self.parents[child as usize] = parent);
            self.heights[parent as usize] = self.heights[orphan as usize] + 1;
            self.children[parent as usize] = children;
        }
    }
}
