//! Links with a direction, a delivery and a strength. An *arc* is one direction of a link.

use super::Graph;

/// The value that is stored as the delivery of the missing direction of a one-way link.
const ABSENT: f64 = -1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    /// The chance that a transmission arrives intact. At 0 the link only interferes.
    pub delivery: f64,
    /// The strength of the signal in decibels, or NaN if the network has no strengths.
    pub strength: f64,
}

impl Quality {
    pub const PERFECT: Self = Self { delivery: 1.0, strength: f64::NAN };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectedLink {
    pub from: u32,
    pub to: u32,
    pub quality: Quality,
}

/// The qualities of a graph's arcs. Each list has an entry for every station and neighbour, in the order of the graph,
/// and that entry describes the arc from the neighbour to the station.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Qualities {
    directed: bool,
    /// The delivery of each arc. The list is empty if all links are two-way and lose nothing.
    deliveries: Vec<f64>,
    /// The strength of each arc in decibels. The list is empty if the network has no strengths.
    strengths: Vec<f64>,
    /// The chance that each arc loses a transmission. The list is kept only if some computed delivery is so near to 1
    /// that `1 - delivery` has lost its digits. No trial could show such a loss, and only `rare` reads it.
    losses: Vec<f64>,
}

/// Below this loss, `1 - delivery` has fewer than ten correct digits.
const FINE_LOSS: f64 = 1e-6;

impl Qualities {
    pub(super) fn emptied(&self) -> Self {
        Self { directed: self.directed, ..Self::default() }
    }

    pub(super) fn push_from(&mut self, other: &Self, position: usize) {
        self.deliveries.extend(other.deliveries.get(position));
        self.strengths.extend(other.strengths.get(position));
        self.losses.extend(other.losses.get(position));
    }

    /// Drops the deliveries if all are 1, so that perfect links make the same task however they were given.
    pub(super) fn tidied(mut self) -> Self {
        if self.deliveries.iter().all(|&delivery| delivery == 1.0) {
            self.deliveries = Vec::new();
        }
        self
    }

    #[inline]
    fn at(&self, position: usize) -> Option<Quality> {
        let delivery = self.deliveries.get(position).copied().unwrap_or(1.0);
        let strength = self.strengths.get(position).copied().unwrap_or(f64::NAN);
        (delivery != ABSENT).then_some(Quality { delivery, strength })
    }
}

impl Graph {
    /// Builds a graph from arcs with qualities. No arc may be repeated, and either all arcs have a strength or none
    /// has. Unless `directed` is set, each arc stands for its reverse too.
    pub fn of_arcs(stations: usize, arcs: &[DirectedLink], directed: bool) -> Self {
        let mut graph = Self::new(stations, &arcs.iter().map(|arc| (arc.from, arc.to)).collect::<Vec<_>>());
        let has_strengths = arcs.first().is_some_and(|arc| !arc.quality.strength.is_nan());
        let mut deliveries = vec![ABSENT; 2 * graph.links()];
        let mut strengths = vec![0.0; if has_strengths { deliveries.len() } else { 0 }];
        for &DirectedLink { from, to, quality } in arcs {
            let reverse = graph.position(to, from).filter(|_| !directed);
            for position in graph.position(from, to).into_iter().chain(reverse) {
                deliveries[position] = quality.delivery;
                strengths.get_mut(position).into_iter().for_each(|strength| *strength = quality.strength);
            }
        }
        graph.qualities = Qualities { directed, deliveries, strengths, losses: Vec::new() }.tidied();
        graph
    }

    /// Stores `loss(from, to)` for every arc, but only if some loss is too small to be recovered from its delivery.
    pub fn with_losses(mut self, loss: impl Fn(u32, u32) -> f64) -> Self {
        let incoming = |to: u32| self.neighbours(to).iter().map(move |&from| (from, to));
        let losses: Vec<f64> =
            (0..self.stations() as u32).flat_map(incoming).map(|(from, to)| loss(from, to)).collect();
        if losses.iter().any(|&loss| loss > 0.0 && loss < FINE_LOSS) {
            self.qualities.losses = losses;
        }
        self
    }

    /// The losses that were [kept](Self::with_losses), for each station and neighbour in turn.
    pub fn fine_losses(&self) -> &[f64] {
        &self.qualities.losses
    }

    /// Restores the [`fine_losses`](Self::fine_losses) of an equal graph. `None` if they do not fit it.
    pub fn with_fine_losses(mut self, losses: Vec<f64>) -> Option<Self> {
        let fits =
            [0, 2 * self.links()].contains(&losses.len()) && losses.iter().all(|loss| (0.0..=1.0).contains(loss));
        self.qualities.losses = losses;
        fits.then_some(self)
    }

    /// The chance that the arc between two neighbours loses a transmission, in full precision.
    pub fn loss(&self, from: u32, to: u32, arc: Quality) -> f64 {
        if self.qualities.losses.is_empty() {
            return 1.0 - arc.delivery;
        }
        self.position(from, to).map_or(1.0, |position| self.qualities.losses[position])
    }

    fn position(&self, from: u32, to: u32) -> Option<usize> {
        self.neighbours(to).binary_search(&from).ok().map(|index| self.first_position(to) + index)
    }

    /// Whether the graph's links were read as one-way. That can be so even if every link has its reverse.
    pub fn is_directed(&self) -> bool {
        self.qualities.directed
    }

    /// Whether all links are two-way and lose nothing.
    #[inline]
    pub fn is_perfect(&self) -> bool {
        self.qualities.deliveries.is_empty()
    }

    pub fn has_strengths(&self) -> bool {
        !self.qualities.strengths.is_empty()
    }

    /// Whether the graph only says who is whose neighbour, and has no directions, losses or strengths.
    pub fn is_plain(&self) -> bool {
        self.qualities == Qualities::default()
    }

    /// The quality of the arc between two neighbours, or `None` if their link does not go in this direction.
    #[inline]
    pub fn quality(&self, from: u32, to: u32) -> Option<Quality> {
        if self.is_perfect() && !self.has_strengths() {
            return Some(Quality::PERFECT);
        }
        self.qualities.at(self.position(from, to)?)
    }

    /// Whether the message can pass from a station to this neighbour.
    #[inline]
    pub fn carries(&self, from: u32, to: u32) -> bool {
        self.is_perfect() || self.quality(from, to).is_some_and(|quality| quality.delivery > 0.0)
    }

    /// Each neighbour of `station`, with the quality of the arc from that neighbour if there is such an arc.
    pub fn incoming(&self, station: u32) -> impl Iterator<Item = (u32, Option<Quality>)> {
        let qualities = (self.first_position(station)..).map(|position| self.qualities.at(position));
        self.neighbours(station).iter().copied().zip(qualities)
    }

    /// The graph's arcs, ordered by sender and then by receiver. Unless the graph is directed, each link comes once,
    /// from its lower end.
    pub fn each_arc(&self) -> impl Iterator<Item = DirectedLink> {
        let leaving = move |from: u32| {
            let ends = self.neighbours(from).iter().filter(move |&&to| self.is_directed() || from < to);
            ends.filter_map(move |&to| Some(DirectedLink { from, to, quality: self.quality(from, to)? }))
        };
        (0..self.stations() as u32).flat_map(leaving)
    }

    /// The number of links as a user counts them. In a directed graph each direction counts as a link.
    pub fn counted_links(&self) -> usize {
        let absent = || self.qualities.deliveries.iter().filter(|&&delivery| delivery == ABSENT).count();
        if self.is_directed() { 2 * self.links() - absent() } else { self.links() }
    }

    /// The [counted](Self::counted_links) links that deliver nothing, and only interfere.
    pub fn interfering_links(&self) -> usize {
        let arcs = self.qualities.deliveries.iter().filter(|&&delivery| delivery == 0.0).count();
        if self.is_directed() { arcs } else { arcs / 2 }
    }

    /// The mean delivery of all links, or `None` if no link loses anything.
    pub fn mean_delivery(&self) -> Option<f64> {
        let present = || self.qualities.deliveries.iter().filter(|&&delivery| delivery != ABSENT);
        present().any(|&delivery| delivery < 1.0).then(|| present().sum::<f64>() / present().count() as f64)
    }

    /// The bits of the deliveries, for a fingerprint. A graph of perfect links yields nothing.
    pub fn delivery_content(&self) -> impl Iterator<Item = u64> {
        self.qualities.deliveries.iter().map(|delivery| delivery.to_bits())
    }

    /// The bits of the fine losses, for a fingerprint. They are yielded only if every loss is below `FINE_LOSS` or is
    /// total, because the deliveries then cannot tell two networks apart.
    pub fn loss_content(&self) -> impl Iterator<Item = u64> {
        let losses = &self.qualities.losses;
        let are_all_fine = losses.iter().all(|&loss| loss < FINE_LOSS || loss == 1.0);
        losses.iter().filter(move |_| are_all_fine).map(|loss| loss.to_bits())
    }

    pub fn strength_content(&self) -> impl Iterator<Item = u64> {
        self.qualities.strengths.iter().map(|strength| strength.to_bits())
    }
}
