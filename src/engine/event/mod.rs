//! The event engine, for protocols without phases: one trial at a time, from one transmission to the next.
//! It may use what the engines share, and no other engine.
//!
//! With no phases, no two trials have their windows in the same rounds, so there is nothing to share in a word.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Block, Inputs, Outcomes, Sampler, StationSums};
use crate::bits::Key;
use crate::engine::choices::{Choice, Turn};

#[derive(Clone, Copy, PartialEq)]
enum Station {
    Waiting,
    /// In this round, so far.
    HearsOne,
    HearsMany,
    Informed,
}

/// Every window of its schedule must be one `bins` window that is always used, and its channel perfect.
pub struct Events<'a> {
    inputs: Inputs<'a>,
    stations: Vec<Station>,
    /// Each informed station's next transmission: its round, the station, and the window.
    agenda: BinaryHeap<Reverse<(u64, u32, u32)>>,
    reached: Vec<u32>,
    /// For each informed station, where the window after its next transmission begins.
    next_windows: Vec<u64>,
}

impl<'a> Events<'a> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        let size = inputs.graph.stations();
        Self {
            inputs,
            stations: vec![Station::Waiting; size],
            agenda: BinaryHeap::new(),
            reached: Vec::new(),
            next_windows: vec![0; size],
        }
    }

    pub fn bytes(stations: usize) -> f64 {
        48.0 * stations as f64
    }

    /// Puts a station's transmission in `window` on the agenda, unless it has no such window or nobody left to tell.
    fn plan(&mut self, block: Key, trial: usize, station: u32, window: u32) {
        let Inputs { graph, schedule, .. } = self.inputs;
        let Some(listed) = schedule.windows.get(window as usize) else { return };
        if graph.neighbours(station).iter().all(|&other| self.stations[other as usize] == Station::Informed) {
            return;
        }
        let stream = block.child(station.into()).stream(Turn::new(schedule, window as usize, 0), Choice::Rounds);
        let start = &mut self.next_windows[station as usize];
        self.agenda.push(Reverse((*start + stream.below(listed.k, trial), station, window)));
        *start += u64::from(listed.k);
    }

    /// Returns the stations that were informed, and the round after the last of them was.
    fn play(&mut self, block: Key, trial: usize, sums: &mut [StationSums]) -> (usize, u64) {
        self.stations.fill(Station::Waiting);
        self.inputs.sources.iter().for_each(|&source| self.stations[source as usize] = Station::HearsOne);
        self.reached.extend(self.inputs.sources);
        let mut informed = 0;
        let mut now = 0;
        let mut time = 0;
        loop {
            while let Some(station) = self.reached.pop() {
                let heard = self.stations[station as usize] == Station::HearsOne;
                self.stations[station as usize] = if heard { Station::Informed } else { Station::Waiting };
                if heard {
                    informed += 1;
                    time = now;
                    self.next_windows[station as usize] = now;
                    self.plan(block, trial, station, 0);
                    if let Some(sums) = sums.get_mut(station as usize) {
                        *sums += StationSums {
                            informed: 1,
                            dead: 0,
                            first_phases: now.into(),
                            transmissions: self.inputs.schedule.windows.len() as u128,
                        };
                    }
                }
            }
            let Some(&Reverse((round, ..))) = self.agenda.peek() else { return (informed, time) };
            while let Some(&Reverse((_, sender, window))) = self.agenda.peek().filter(|next| next.0.0 == round) {
                self.agenda.pop();
                for &listener in self.inputs.graph.neighbours(sender) {
                    let state = &mut self.stations[listener as usize];
                    self.reached.extend((*state == Station::Waiting).then_some(listener));
                    *state = match *state {
                        Station::Waiting => Station::HearsOne,
                        Station::HearsOne | Station::HearsMany => Station::HearsMany,
                        Station::Informed => Station::Informed,
                    };
                }
                self.plan(block, trial, sender, window + 1);
            }
            now = round + 1;
        }
    }
}

impl Sampler for Events<'_> {
    fn sample(&mut self, block: &Block, stop: &AtomicBool, outcomes: &mut Outcomes) -> bool {
        let shots = self.inputs.schedule.windows.len() as u64;
        let lifetime = self.inputs.schedule.phase_rounds();
        outcomes.failed = [0; 8];
        outcomes.transmissions = 0;
        for trial in block.trials.clone() {
            if stop.load(Ordering::Relaxed) {
                return false;
            }
            let (informed, time) = self.play(block.key, trial, &mut outcomes.stations);
            outcomes.failed[trial / 64] |= u64::from(informed < self.stations.len()) << (trial % 64);
            outcomes.missed[trial] = (self.stations.len() - informed) as u64;
            outcomes.time[trial] = time;
            outcomes.termination[trial] = time + lifetime;
            outcomes.energy[trial] = shots;
            outcomes.transmissions += informed as u64 * shots;
        }
        true
    }
}
