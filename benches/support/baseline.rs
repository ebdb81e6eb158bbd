//! The scalar baseline: one trial at a time, written to be fast. It skips silent rounds, visits only listeners
//! next to informed stations, draws only what somebody hears, and settles the rest of the energy in bulk.
//! Its laws are exact, and it shares no code with the engines.

use std::collections::BTreeMap;

use radiocast::{Report, Run, Task, internals};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const GD: u8 = 0;
const BB: u8 = 1;
const DECAY: u8 = 2;
const GREEN: u8 = 3;
const UNINFORMED: u32 = 1 << 31;
const SILENCE: u32 = u32::MAX;

#[derive(Default)]
pub struct Counts {
    pub failures: u64,
    pub time: BTreeMap<u64, u64>,
    pub energy: BTreeMap<u64, u64>,
}

#[derive(Clone, Copy)]
struct Station {
    first_phase: u32,
    /// The first phase whose choices are not drawn yet.
    drawn_until: u32,
    spent: u32,
    mine: u32,
    /// Its rounds in the phase before `drawn_until`; under `decay`, how many.
    rounds: [u32; 3],
    listed: bool,
}

const ASLEEP: Station =
    Station { first_phase: UNINFORMED, drawn_until: 0, spent: 0, mine: 0, rounds: [SILENCE; 3], listed: false };

/// A protocol's constants, and the generator.
struct Laws {
    k: u32,
    windows: u32,
    repeats: u32,
    epoch: u32,
    /// The chance of going on, in units of 2^-64.
    go_on: u64,
    random: Xoshiro256PlusPlus,
}

pub struct Baseline {
    protocol: u8,
    laws: Laws,
    starts: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Baseline {
    /// The source must be the first station.
    pub fn new(task: &Task) -> Self {
        let report = Report::new(&Run::new(task).trials(1).execute().expect("one trial runs")).to_json();
        let facts = &serde_json::from_str::<serde_json::Value>(&report).expect("a report is JSON")["protocol"];
        let [k, windows, repeats, epoch] =
            ["k", "windows", "repeats", "epoch"].map(|key| facts[key].as_u64().expect(key) as u32);
        let [n, phi] = ["n", "phi"].map(|key| facts["constants"][key].as_f64().unwrap_or(1.0));
        let go_on = (phi / n.powf(1.0 / phi) * 2f64.powi(64)) as u64;
        let protocol =
            ["gd", "bb", "decay", "green"].iter().position(|name| facts["name"] == *name).expect("a known protocol");
        let mut starts = vec![0];
        let mut neighbours = Vec::new();
        for station in 0..task.network().stations() as u32 {
            neighbours.extend(internals::neighbours(task.network(), station));
            starts.push(neighbours.len() as u32);
        }
        let laws = Laws { k, windows, repeats, epoch, go_on, random: Xoshiro256PlusPlus::seed_from_u64(0) };
        Self { protocol: protocol as u8, laws, starts, neighbours }
    }

    pub fn run(&mut self, trials: u64) -> Counts {
        match self.protocol {
            GD => self.run_as::<GD>(trials),
            BB => self.run_as::<BB>(trials),
            DECAY => self.run_as::<DECAY>(trials),
            _ => self.run_as::<GREEN>(trials),
        }
    }

    fn run_as<const PROTOCOL: u8>(&mut self, trials: u64) -> Counts {
        let Self { laws, starts, neighbours, .. } = self;
        let around =
            |station: u32| &neighbours[starts[station as usize] as usize..starts[station as usize + 1] as usize];
        let size = starts.len() - 1;
        let phase_rounds = laws.k * laws.windows;
        let mut counts = Counts::default();
        let mut stations = vec![ASLEEP; size];
        let mut listeners = vec![0u32; size + 1];
        let mut informed = vec![0u32; size + 1];
        let mut air = Air { rounds: vec![0; 3 * size], occupancy: vec![0; phase_rounds as usize] };
        for _ in 0..trials {
            stations.fill(ASLEEP);
            informed[0] = 0;
            stations[0].listed = true;
            let mut listening = 0;
            let mut just_informed = 1;
            let mut waiting = size;
            let mut phase = 0;
            let mut last_phase = 0;
            let mut time = 0;
            loop {
                for &station in &informed[..just_informed] {
                    let state = &mut stations[station as usize];
                    state.first_phase = phase;
                    state.drawn_until = phase;
                    last_phase = phase + laws.repeats;
                    for &neighbour in around(station) {
                        listeners[listening] = neighbour;
                        listening += usize::from(!std::mem::replace(&mut stations[neighbour as usize].listed, true));
                    }
                }
                waiting -= std::mem::take(&mut just_informed);
                if waiting == 0 || phase == last_phase {
                    break;
                }
                let mut kept = 0;
                let mut latest = 0;
                for index in 0..listening {
                    let listener = listeners[index];
                    let round = air.first_single::<PROTOCOL>(laws, &mut stations, around(listener), phase);
                    listeners[kept] = listener;
                    informed[just_informed] = listener;
                    kept += usize::from(round == SILENCE);
                    just_informed += usize::from(round != SILENCE);
                    latest = latest.max(round.wrapping_add(1));
                }
                listening = kept;
                time = u64::from(phase) * u64::from(phase_rounds) + u64::from(latest);
                phase += 1;
            }
            let reached = stations.iter_mut().filter(|station| station.first_phase != UNINFORMED);
            let energy = reached.map(|station| laws.whole_cost::<PROTOCOL>(station)).max().unwrap_or(0);
            *counts.energy.entry(energy.into()).or_default() += 1;
            *if waiting == 0 { counts.time.entry(time).or_default() } else { &mut counts.failures } += 1;
        }
        counts
    }
}

/// Room for what one listener receives in a phase.
struct Air {
    rounds: Vec<u32>,
    occupancy: Vec<u32>,
}

impl Air {
    #[inline(always)]
    fn first_single<const PROTOCOL: u8>(
        &mut self,
        laws: &mut Laws,
        stations: &mut [Station],
        around: &[u32],
        phase: u32,
    ) -> u32 {
        let mut count = 0;
        let mut longest = 0;
        let mut second = 0;
        for &neighbour in around {
            let sender = &mut stations[neighbour as usize];
            if phase.wrapping_sub(sender.first_phase) >= laws.repeats {
                continue;
            }
            while sender.drawn_until <= phase {
                laws.draw::<PROTOCOL>(sender);
            }
            if PROTOCOL == DECAY {
                (longest, second) = (longest.max(sender.rounds[0]), second.max(longest.min(sender.rounds[0])));
                continue;
            }
            for &round in &sender.rounds[..if PROTOCOL == BB { 1 } else { 3 }] {
                self.rounds[count] = round;
                count += usize::from(PROTOCOL == BB || round != SILENCE);
            }
        }
        match self.rounds[..count] {
            _ if PROTOCOL == DECAY => {
                if longest > second {
                    second
                } else {
                    SILENCE
                }
            }
            [only] => only,
            [a, b] => {
                if a == b {
                    SILENCE
                } else {
                    a.min(b)
                }
            }
            ref rounds => {
                let earliest =
                    |(first, second): (u32, u32), &round: &u32| (first.min(round), second.min(first.max(round)));
                let (first, second) = rounds.iter().fold((SILENCE, SILENCE), earliest);
                if first < second {
                    return first;
                }
                let occupancy = &mut self.occupancy[..];
                let mut first = SILENCE;
                for &round in rounds {
                    occupancy[round as usize] += 1;
                }
                for &round in rounds {
                    let shared = std::mem::take(&mut occupancy[round as usize]) != 1;
                    first = first.min(round | u32::from(shared).wrapping_neg());
                }
                first
            }
        }
    }
}

impl Laws {
    /// Lemire's method.
    #[inline(always)]
    fn below(&mut self, count: u32) -> u32 {
        loop {
            let product = u128::from(self.random.next_u64()) * u128::from(count);
            if product as u64 >= u64::from(count)
                || product as u64 >= u64::from(count).wrapping_neg() % u64::from(count)
            {
                return (product >> 64) as u32;
            }
        }
    }

    /// The position of the first 1 among fair coins, from 1.
    #[inline(always)]
    fn first_one(&mut self) -> u32 {
        self.random.next_u64().trailing_zeros() + 1
    }

    /// Draws the station's next phase.
    #[inline(always)]
    fn draw<const PROTOCOL: u8>(&mut self, station: &mut Station) {
        let phase = station.drawn_until;
        let k = self.k;
        station.drawn_until += 1;
        if PROTOCOL == DECAY {
            station.rounds[0] = self.first_one().min(k);
            station.spent += station.rounds[0];
        } else if PROTOCOL == BB {
            let passed = (1..self.windows).take_while(|_| self.random.next_u64() < self.go_on).count() as u32;
            station.rounds[0] = passed * k + self.below(k);
        } else {
            let (index, green_start) = if PROTOCOL == GD { (phase % self.epoch, 2 * k) } else { (0, 0) };
            station.rounds = [SILENCE; 3];
            if PROTOCOL == GD && (index == 0 || phase == station.first_phase) {
                station.rounds[0] = self.below(k) + if index == 0 { k } else { 0 };
                station.mine = self.below(self.epoch);
                station.spent += 1;
            }
            if index == station.mine {
                let later = self.first_one();
                station.rounds[1] = green_start;
                station.rounds[2] = if later < k { green_start + later } else { SILENCE };
                station.spent += 1 + u32::from(later < k);
            }
        }
    }

    #[inline(always)]
    fn whole_cost<const PROTOCOL: u8>(&mut self, station: &mut Station) -> u32 {
        let end = station.first_phase + self.repeats;
        if PROTOCOL == BB {
            return self.repeats;
        }
        if PROTOCOL == DECAY {
            // Half a word has the coins for a window of up to 33 rounds.
            let mut left = end - station.drawn_until;
            let mut spent = station.spent;
            while left >= 2 && self.k <= 33 {
                let coins = self.random.next_u64();
                spent += [coins as u32, (coins >> 32) as u32]
                    .map(|half| (half.trailing_zeros() + 1).min(self.k))
                    .iter()
                    .sum::<u32>();
                left -= 2;
            }
            return spent + (0..left).map(|_| self.first_one().min(self.k)).sum::<u32>();
        }
        if PROTOCOL == GREEN {
            return station.spent
                + (station.drawn_until..end).map(|_| 1 + u32::from(self.first_one() < self.k)).sum::<u32>();
        }
        // An epoch at a time. With a long window, a whole epoch costs 3 whatever is drawn.
        let mut phase = station.drawn_until;
        let mut index = station.drawn_until % self.epoch;
        let mut spent = station.spent;
        while phase < end {
            let phases = (self.epoch - index).min(end - phase);
            let draws = index == 0 || phase == station.first_phase;
            let mine = if phases == self.epoch {
                0
            } else if draws {
                self.below(self.epoch)
            } else {
                station.mine
            };
            let green = if self.k > 65 { 2 } else { 1 + u32::from(self.first_one() < self.k) };
            spent += u32::from(draws) + green * u32::from(mine.wrapping_sub(index) < phases);
            phase += phases;
            index = 0;
        }
        spent
    }
}
