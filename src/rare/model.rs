//! A task as the solver and the samplers see it.

use std::sync::Arc;

use super::ceiling::Ceiling;
use super::lossy::Lossy;
use super::sections::Sections;
use super::silence::Silence;
use super::state::{Sender, State};
use crate::engine::Inputs;
use crate::network::Graph;
use crate::protocol::Schedule;

pub struct Model<'a> {
    /// The network without the links that cannot matter. Stations keep their numbers.
    pub graph: Graph,
    pub schedule: &'a Schedule,
    pub sections: Sections,
    /// The silence tables of each window of the schedule.
    pub silences: Arc<[Silence]>,
    /// For each station, its distance from the source.
    pub depths: Vec<u32>,
    /// For each station, the most neighbours that can be informed before it.
    pub most_senders: Vec<u32>,
    pub(super) ceilings: Vec<Ceiling>,
    /// For each station, the index of its ceiling in `ceilings`.
    ceiling_numbers: Vec<u32>,
    /// The ceiling of a station that has only one sender, over a perfect link.
    pub lone_ceiling: Ceiling,
    /// The arcs' losses and the stations' parents. `None` on the paper's channel with perfect links.
    pub lossy: Option<Arc<Lossy<'a>>>,
    /// The stations that the source has a path to. The source is first, and each other station comes after one that can
    /// inform it.
    order: Vec<u32>,
}

impl<'a> Model<'a> {
    /// One source must reach all stations, the schedule must have phases, and only links may lose packets.
    pub fn new(inputs: Inputs<'a>) -> Self {
        let Inputs { graph, sources, channel, schedule } = inputs;
        let source = sources[0];
        let is_perfect = inputs.is_perfect() && graph.fine_losses().is_empty();
        let sections = Sections::new(graph, source, is_perfect);
        let most_senders: Vec<u32> =
            (0..graph.stations() as u32).map(|station| sections.most_senders(graph, station)).collect();
        let most = most_senders.iter().copied().max().unwrap_or(0).max(1);
        let silences = Silence::of_windows(schedule, most);
        let (lossy, order) = (!is_perfect).then(|| Lossy::new(graph, channel, source)).unzip();
        let of_perfect_links =
            |senders: u32| -> Vec<f64> { silences.iter().map(|silence| silence.worst(senders)).collect() };
        let by_senders: Vec<Vec<f64>> = (0..=most).map(of_perfect_links).collect();
        let worst_silences = |station: u32| match &lossy {
            Some(lossy) if station != source => {
                lossy.worst_silences(station, sections.senders(graph, station), &silences)
            }
            _ => by_senders[most_senders[station as usize] as usize].clone(),
        };
        let (ceilings, ceiling_numbers) = Ceiling::shared(schedule, (0..graph.stations() as u32).map(worst_silences));
        let search = graph.search_from(source);
        let mut depths = vec![0; graph.stations()];
        let layers = (0..).zip(&search.layers).flat_map(|(depth, &size)| std::iter::repeat_n(depth, size as usize));
        for (&station, depth) in search.order.iter().zip(layers) {
            depths[station as usize] = depth;
        }
        Self {
            graph: keeping(graph, |a, b| !sections.is_idle(a, b)),
            schedule,
            sections,
            silences: silences.into(),
            depths,
            most_senders,
            ceilings,
            ceiling_numbers,
            lone_ceiling: Ceiling::new(schedule, &by_senders[1]),
            lossy: lossy.map(Arc::new),
            order: order.unwrap_or(search.order),
        }
    }

    /// An estimate of the bytes that a model and its reduction take.
    pub fn bytes(graph: &Graph) -> f64 {
        100.0 * graph.stations() as f64 + 24.0 * graph.links() as f64
    }

    /// A copy of this model without the sections in which, and behind which, no station can be missed. The copy has the
    /// same failure rate.
    pub fn without_safe_ends(&self) -> Self {
        let sections = &self.sections;
        let mut at_risk = vec![false; sections.count()];
        for station in self.waiting_stations() {
            at_risk[sections.of(station)] |= self.ceiling(station).never > 0.0;
        }
        for section in (1..sections.count()).rev() {
            at_risk[sections.of(sections.head(section))] |= at_risk[section];
        }
        at_risk[0] = true;
        let is_kept = |station: u32| at_risk[sections.of(station)];
        Self {
            graph: keeping(&self.graph, |a, b| is_kept(a) && is_kept(b)),
            schedule: self.schedule,
            sections: sections.clone(),
            silences: self.silences.clone(),
            depths: self.depths.clone(),
            most_senders: self.most_senders.clone(),
            ceilings: self.ceilings.clone(),
            ceiling_numbers: self.ceiling_numbers.clone(),
            lone_ceiling: self.lone_ceiling.clone(),
            lossy: self.lossy.clone(),
            order: self.order.iter().copied().filter(|&station| is_kept(station)).collect(),
        }
    }

    /// The stations that are to be informed, each after one that can inform it.
    pub fn waiting_stations(&self) -> impl Iterator<Item = u32> + Clone {
        self.order[1..].iter().copied()
    }

    pub fn ceiling(&self, station: u32) -> &Ceiling {
        &self.ceilings[self.ceiling_number(station)]
    }

    /// Whether a station's ceiling holds while this neighbour is active.
    pub fn is_strong(&self, from: u32, to: u32) -> bool {
        self.lossy.as_ref().is_none_or(|lossy| lossy.is_strong(from, to))
    }

    pub(super) fn ceiling_number(&self, station: u32) -> usize {
        self.ceiling_numbers[station as usize] as usize
    }

    /// The state before phase 0.
    pub fn start(&self) -> State {
        let source = self.order[0];
        State {
            phase: 0,
            uninformed: self.order.len() as u32 - 1,
            senders: vec![Sender::fresh(source)],
            listeners: self.graph.neighbours(source).to_vec(),
        }
    }
}

fn keeping(graph: &Graph, is_kept: impl Fn(u32, u32) -> bool) -> Graph {
    let links: Vec<(u32, u32)> = graph.each_link().filter(|&(a, b)| is_kept(a, b)).collect();
    Graph::new(graph.stations(), &links)
}
