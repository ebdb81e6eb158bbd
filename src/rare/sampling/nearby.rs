//! Held trials for large networks, in which the window engine plays the way to the held station. `held.rs` explains
//! holding, ceilings and shares.
//!
//! Holding a station changes nothing until that station has an informed neighbour. So a plain trial of the window engine
//! gives the state in which holding begins. From there the station is held for only R phases. What happens in one phase
//! reaches one hop further, so these phases depend only on the stations within R hops, and the others are left out:
//!
//! ```text
//! hops from the held station       1    2    3    beyond
//! right at the start of phase 0    yes  yes  yes  unknown
//! right at the start of phase 1    yes  yes
//! right at the start of phase 2    yes
//! ```
//!
//! The rest of a whole held trial could only lower its share, by further silences and by further stations at which it
//! stops. That share is also at most 1, even on a lossy channel, where it is 0 unless a strong sender has finished its
//! schedule. So the share that is found here, cut off at 1, has a mean that is at least as high, and a bound on that mean
//! still bounds the failure rate.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::held::{HeldTrials, NEGLIGIBLE};
use super::player::Player;
use crate::bits::{BLOCK, Key};
use crate::engine::{Runner, Watch};
use crate::protocol::Turnout;
use crate::rare::Model;
use crate::rare::state::{Sender, State};
use crate::stats::betting::Shares;

/// The most stations around a held one that are watched.
const MOST_STATIONS: usize = 3000;
/// A station is held for this many phases beyond the schedule of its first sender, because other senders start later.
const FURTHER_PHASES: u32 = 4;
/// The work for each link of a watched station.
const WORK_PER_LINK: u64 = 40;

/// One thread's means to play such trials.
pub struct NearbyTrials<'a> {
    pub player: Player<'a>,
    runner: Runner<'a>,
    watch: Watch,
    most_hops: u32,
}

/// A held station, and the stations within `hops` of it. The watch has a question for each of those stations, and
/// `questions` is the range of their numbers.
struct Neighbourhood {
    station: u32,
    hops: u32,
    questions: std::ops::Range<usize>,
}

impl<'a> NearbyTrials<'a> {
    /// Whether the network is large enough for these trials to pay, and the ages of the senders are all that a state needs.
    pub fn suit(model: &Model) -> bool {
        let has_memory = model.schedule.windows.iter().any(|window| window.turnout == Turnout::OnceAnEpoch);
        // All neighbours of a held station must be watched, and those of a hub would fill the memory.
        let is_hub =
            |station: u32| model.ceiling(station).never > 0.0 && model.graph.neighbours(station).len() > MOST_STATIONS;
        !has_memory && model.waiting_stations().count() > MOST_STATIONS && !model.waiting_stations().any(is_hub)
    }

    /// `runner` must be one of the window engine.
    pub fn new(model: &'a Model<'a>, runner: Runner<'a>) -> Self {
        let most_hops = model.schedule.repeats.saturating_add(FURTHER_PHASES);
        Self { player: Player::new(model), runner, watch: Watch::new(model.graph.stations()), most_hops }
    }

    /// Plays a block of trials, each with a held station of its own. Returns their shares, unless the work was stopped.
    pub fn play(&mut self, held: &HeldTrials, key: Key, gives_up: &dyn Fn(u64) -> bool) -> Option<Shares> {
        self.player.restart(key.child(0).0);
        self.watch.clear();
        let mut trials = Vec::new();
        for trial in 0..BLOCK {
            let station = held.pick(&mut self.player.dice);
            trials.push(self.watch_around(station, trial));
        }
        self.runner.answer(key.child(1), &mut self.watch).then_some(())?;
        let mut shares = Shares::default();
        for neighbourhood in trials {
            (!gives_up(self.player.border.work)).then_some(())?;
            let state = self.first_state(&neighbourhood);
            shares.add(
                state.map_or(0.0, |state| hold(&mut self.player, state, neighbourhood.station, neighbourhood.hops)),
                1,
            );
        }
        Some(shares)
    }

    /// Asks for the stations within as many whole hops as there is room for. The neighbours are always among them.
    fn watch_around(&mut self, station: u32, trial: usize) -> Neighbourhood {
        let graph = &self.player.model.graph;
        let mut found: IndexSet<u32, foldhash::fast::FixedState> = IndexSet::from_iter([station]);
        let (mut hops, mut searched) = (0, 0);
        while hops < self.most_hops && (hops == 0 || found.len() < MOST_STATIONS) {
            let within = found.len();
            for position in searched..within {
                let neighbours = graph.neighbours(found[position]);
                self.player.border.work += WORK_PER_LINK * neighbours.len() as u64;
                found.extend(neighbours);
                if hops > 0 && found.len() > MOST_STATIONS {
                    break;
                }
            }
            if hops > 0 && found.len() > MOST_STATIONS {
                found.truncate(within);
                break;
            }
            (hops, searched) = (hops + 1, within);
        }
        let first = self.watch.len();
        found.iter().for_each(|&near| self.watch.ask(near, trial));
        Neighbourhood { station, hops, questions: first..self.watch.len() }
    }

    /// The state of the neighbourhood when the held station first has an informed neighbour, if it ever has one.
    fn first_state(&self, neighbourhood: &Neighbourhood) -> Option<State> {
        let Model { graph, schedule, .. } = self.player.model;
        let answers = || neighbourhood.questions.clone().map(|number| self.watch.answer(number));
        let first_phases: HashMap<u32, Option<u64>> = answers().collect();
        let phase =
            graph.neighbours(neighbourhood.station).iter().filter_map(|neighbour| first_phases[neighbour]).min()?;
        let age = |first_phase: Option<u64>| phase.checked_sub(first_phase?);
        let has_neighbour = |station: u32, is_informed: bool| {
            let mut known = graph.neighbours(station).iter().filter_map(|neighbour| first_phases.get(neighbour));
            known.any(|&first_phase| age(first_phase).is_some() == is_informed)
        };
        // The stations that were not watched count as uninformed. That error moves inwards too slowly to matter.
        // Nothing here needs the number of uninformed stations, as long as it does not run out.
        let mut state = State { phase, uninformed: u32::MAX, ..State::default() };
        for (station, first_phase) in answers() {
            match age(first_phase) {
                Some(age) if has_neighbour(station, false) => {
                    state
                        .senders
                        .push(Sender { age: age.min(schedule.repeats.into()) as u32, ..Sender::fresh(station) });
                }
                None if has_neighbour(station, true) => state.listeners.push(station),
                _ => {}
            }
        }
        Some(state)
    }
}

/// Holds a listener for so many phases, and returns the trial's weight as a share of the listener's ceiling.
fn hold(player: &mut Player, mut state: State, station: u32, phases: u32) -> f64 {
    let mut share = 1.0 / player.model.ceiling(station).never;
    let mut next = State::default();
    for _ in 0..phases {
        if state.is_over(player.model.schedule) || share <= NEGLIGIBLE {
            break;
        }
        player.border.load(&state);
        share *= player.play(&state, player.border.position_of_listener(station), None, &mut next).silence;
        std::mem::swap(&mut state, &mut next);
    }
    share.clamp(NEGLIGIBLE, 1.0)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::bits::Simd;
    use crate::channel::Channel;
    use crate::engine::{Inputs, Layout, window};
    use crate::network::NetworkOptions;
    use crate::protocol::Protocol;
    use crate::stats::Meters;

    /// The mean of some shares, and the variance of that mean.
    fn mean(shares: &Shares) -> (f64, f64) {
        let moment = |power: i32| shares.counts().map(|(share, count)| share.powi(power) * count as f64).sum::<f64>();
        let mean = moment(1) / moment(0);
        (mean, (moment(2) / moment(0) - mean * mean) / moment(0))
    }

    /// A trial that is played on the whole network from the start, and holds its station for as many phases.
    fn on_the_whole_network(player: &mut Player, station: u32, phases: u32) -> f64 {
        let (mut state, mut next) = (player.model.start(), State::default());
        while !state.listeners.contains(&station) {
            if state.is_over(player.model.schedule) {
                return 0.0;
            }
            player.border.load(&state);
            player.play(&state, None, None, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        hold(player, state, station, phases)
    }

    /// The networks are deep enough for trials to sleep. Five standard errors are a false alarm once in a million times.
    #[test]
    fn the_neighbourhood_gives_the_shares_of_the_whole_network() {
        for (network, channel, protocol, hops) in [
            ("grid:rows=4,cols=30", "collision", "bb:phi=1,k=3,repeats=4", 5),
            ("grid:rows=4,cols=30", "collision", "bb:phi=1,k=3,repeats=4", 8),
            ("disk:n=150,degree=7", "collision", "decay:k=2,repeats=4", 6),
            ("grid:rows=3,cols=30", "collision:loss=0.1", "bb:phi=1,k=5,repeats=4", 5),
            ("disk:n=60,degree=5", "capture", "bb:phi=1,k=4,repeats=2", 2),
        ] {
            let options = if channel == "capture" { NetworkOptions::new().fading(1.0) } else { NetworkOptions::new() };
            let (network, channel) = (options.load(network).unwrap(), channel.parse::<Channel>().unwrap());
            let resolved = protocol.parse::<Protocol>().unwrap().resolve(network.stations()).unwrap();
            let inputs = Inputs {
                graph: network.graph(),
                sources: &[0],
                channel: &channel,
                schedule: resolved.behaviour.schedule().unwrap(),
            };
            let (model, layout, stop) = (Model::new(inputs), Layout::new(inputs.graph, &[0]), AtomicBool::new(false));
            let sampler = window::sampler(Simd::default(), &layout, inputs, Meters::NONE);
            let mut nearby = NearbyTrials {
                most_hops: hops,
                ..NearbyTrials::new(&model, Runner::new(sampler, &stop, Meters::NONE))
            };
            let held = HeldTrials::new(&model);
            let [mut found, mut expected] = [(); 2].map(|()| Shares::default());
            for block in 0..40 {
                found.merge(&nearby.play(&held, Key(1).child(block), &|_| false).unwrap());
                for _ in 0..BLOCK {
                    let station = held.pick(&mut nearby.player.dice);
                    expected.add(on_the_whole_network(&mut nearby.player, station, hops), 1);
                }
            }
            let (found, expected) = (mean(&found), mean(&expected));
            let margin = 5.0 * (found.1 + expected.1).sqrt();
            assert!(
                (found.0 - expected.0).abs() < margin && margin < 0.25 * expected.0,
                "{protocol}: {found:?}, {expected:?}"
            );
            let whole = mean(&held.play(&mut nearby.player, 5000, &|_| false).unwrap());
            assert!(whole.0 < found.0 + 5.0 * (found.1 + whole.1).sqrt(), "{protocol}: {found:?}, {whole:?}");
        }
    }
}
