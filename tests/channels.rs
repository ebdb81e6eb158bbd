//! Real channels against closed forms, and against a sum over every history of a small network.

use std::collections::{BTreeMap, HashMap};

use crate::common::{allowed_gap, assert_rate, failures, largest_gap, strict};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use radiocast::{Measurement, Network, NetworkBuilder, NetworkOptions, Rare, RareMethod, Run, Task};

fn task(network: Network, channel: &str, protocol: &str) -> Task {
    Task::on_channel(network, &channel.parse().unwrap(), &protocol.parse().unwrap()).unwrap()
}

fn measure(network: &str, channel: &str, protocol: &str) -> Measurement {
    Run::new(&task(Network::load(network).unwrap(), channel, protocol)).trials(2_000_000).execute().unwrap()
}

#[test]
fn a_path_fails_where_every_transmission_on_a_link_is_lost() {
    // In a window of 40 rounds, `decay` sends j times with probability 2^-j.
    let laws = [("bb:phi=1,k=7", 0.3), ("green:k=40", 0.09), ("decay:k=40", 0.3 / 1.7)];
    let channels =
        ["collision:loss=0.3", "collision:loss=0.3,lost=silence", "clear:loss=0.3", "collision:sender_loss=0.3"];
    for (protocol, all_lost) in laws {
        for channel in channels {
            let measured = measure("path:n=21", channel, &format!("{protocol},repeats=2"));
            let passes: f64 = 1.0 - all_lost * all_lost;
            assert_rate(failures(&measured), 1.0 - passes.powi(20), 0.01, channel);
            let stops = (1..=20).map(|missed| (missed, passes.powi(20 - missed as i32) * (1.0 - passes)));
            let truth: BTreeMap<u64, f64> = stops.chain([(0, passes.powi(20))]).collect();
            assert!(largest_gap(measured.missed().unwrap(), 2_000_000, &truth) < allowed_gap(2_000_000), "{channel}");
        }
    }
}

#[test]
fn a_chain_fails_as_its_diamonds_do_under_both_meanings_of_lost() {
    let (loss, k): (f64, f64) = (0.2, 3.0);
    // When the two middle stations share a round: both noise, or heard if just one is lost.
    for (lost, together) in [("noise", 1.0), ("silence", 1.0 - 2.0 * loss * (1.0 - loss))] {
        let pair = together / k + (1.0 - 1.0 / k) * loss * loss;
        let [first, second, never] = [1.0 - loss, loss * (1.0 - loss), loss * loss];
        let in_step = (first * first + second * second) * (1.0 - pair * pair);
        let apart = 2.0 * first * second * (1.0 - loss * pair * loss);
        let from_behind = 2.0 * never * (1.0 - never).powi(3);
        let truth = 1.0 - (in_step + apart + from_behind).powi(5);
        let channel = format!("collision:loss={loss},lost={lost}");
        assert_rate(failures(&measure("chain:d=5", &channel, "bb:phi=1,k=3,repeats=2")), truth, 0.01, lost);
        let task = task(Network::load("chain:d=5").unwrap(), &channel, "bb:phi=1,k=3,repeats=2");
        let exact = Rare::new(&task).execute().unwrap().failure_rate();
        assert!(exact.low <= truth && truth <= exact.high && exact.high < truth * 1.000_001, "{truth}, {exact:?}");
    }
}

#[test]
fn a_dead_station_is_not_missed_but_cuts_off_those_behind_it() {
    let measured = measure("path:n=4", "collision:dead=0.25", "bb:phi=1,k=2,repeats=1");
    // Station 1 is dead and both others live, or one of them does; or 2 is the first that is dead, and 3 lives.
    let [two, one] = [0.25 * 0.75 * 0.75, 0.25 * 2.0 * 0.75 * 0.25 + 0.75 * 0.25 * 0.75];
    let truth = BTreeMap::from([(0, 1.0 - one - two), (1, one), (2, two)]);
    assert!(largest_gap(measured.missed().unwrap(), 2_000_000, &truth) < allowed_gap(2_000_000));
    let short = measured.short_of(0.75, strict()).unwrap();
    assert!(short.low < two && two < short.high && short.high < 1.02 * two, "{short:?}");
    assert!((measured.share_reached().unwrap() - (1.0 - (one + 2.0 * two) / 4.0)).abs() < 1e-3);
}

/// `bb:phi=1` on a few stations, of which 0 is the source.
#[derive(Clone, Debug)]
struct Small {
    stations: usize,
    /// The delivery and the strength from one station to another.
    arcs: BTreeMap<(usize, usize), (f64, f64)>,
    /// 0 for `clear`, and infinite for `collision`.
    margin: f64,
    loss: f64,
    silence: bool,
    k: usize,
    repeats: u8,
}

impl Small {
    fn task(&self) -> Task {
        let arcs = self.arcs.iter().map(|(&(a, b), &(p, strength))| (a as u32, b as u32, Some(p), Some(strength)));
        let builder = NetworkBuilder::numbered("small", self.stations as u64).unwrap().measured_links(arcs).unwrap();
        let rule = match self.margin {
            0.0 => "clear:".to_owned(),
            f64::INFINITY => "collision:".to_owned(),
            margin => format!("capture:margin={margin},"),
        };
        let channel = format!("{rule}loss={},lost={}", self.loss, if self.silence { "silence" } else { "noise" });
        let protocol = format!("bb:phi=1,k={},repeats={}", self.k, self.repeats);
        task(builder.arcs().build(&NetworkOptions::new()).unwrap(), &channel, &protocol)
    }

    /// The chance that nothing is heard of these transmissions in one round, over every set that may be intact.
    fn unheard(&self, sent: &[(f64, f64)]) -> f64 {
        let of_set = |set: usize| {
            let is_intact = |at: usize| set >> at & 1 == 1;
            let blocks = |own: usize, other: usize| {
                let is_audible = is_intact(other) || !self.silence;
                other != own && self.margin > 0.0 && is_audible && sent[own].1 - sent[other].1 < self.margin
            };
            let all = 0..sent.len();
            let is_heard = all.clone().any(|own| is_intact(own) && !all.clone().any(|other| blocks(own, other)));
            let intact = |at: usize| sent[at].0 * (1.0 - self.loss);
            let chance: f64 = all.map(|at| if is_intact(at) { intact(at) } else { 1.0 - intact(at) }).product();
            if is_heard { 0.0 } else { chance }
        };
        (0..1 << sent.len()).map(of_set).sum()
    }

    /// The chance of each number of missed stations, from the phases that each informed station has left.
    fn missed(&self, left: Vec<Option<u8>>, known: &mut HashMap<Vec<Option<u8>>, Vec<f64>>) -> Vec<f64> {
        if let Some(found) = known.get(&left) {
            return found.clone();
        }
        let senders: Vec<usize> = (0..self.stations).filter(|&at| left[at] > Some(0)).collect();
        let listeners: Vec<usize> = (0..self.stations).filter(|&at| left[at].is_none()).collect();
        let mut missed = vec![0.0; self.stations];
        if senders.is_empty() || listeners.is_empty() {
            missed[listeners.len()] = 1.0;
            return missed;
        }
        let choices = self.k.pow(senders.len() as u32);
        for choice in 0..choices {
            let in_round = |listener: usize, round: usize| {
                let sending =
                    senders.iter().enumerate().filter(|(at, _)| choice / self.k.pow(*at as u32) % self.k == round);
                self.unheard(&Vec::from_iter(
                    sending.filter_map(|(_, &from)| self.arcs.get(&(from, listener)).copied()),
                ))
            };
            let silent = |&listener: &usize| (0..self.k).map(|round| in_round(listener, round)).product::<f64>();
            let silent: Vec<f64> = listeners.iter().map(silent).collect();
            for hearers in 0..1 << listeners.len() {
                let mut next: Vec<_> = left.iter().map(|left| left.map(|left| left.saturating_sub(1))).collect();
                let mut chance = 1.0 / choices as f64;
                for (at, &listener) in listeners.iter().enumerate() {
                    let hears = hearers >> at & 1 == 1;
                    chance *= if hears { 1.0 - silent[at] } else { silent[at] };
                    next[listener] = hears.then_some(self.repeats);
                }
                if chance > 0.0 {
                    missed.iter_mut().zip(self.missed(next, known)).for_each(|(sum, part)| *sum += chance * part);
                }
            }
        }
        known.insert(left, missed.clone());
        missed
    }

    fn solve(&self) -> Vec<f64> {
        self.missed((0..self.stations).map(|at| (at == 0).then_some(self.repeats)).collect(), &mut HashMap::new())
    }
}

fn small(repeats: std::ops::Range<u8>) -> impl Strategy<Value = Small> {
    let arc = || (0..6usize, 0..6usize, prop_oneof![Just(1.0), 0.05..1.0, 0.99..1.0], 0..12u8);
    let arcs = (prop::collection::vec(arc(), 2..6), prop::collection::vec(arc(), 0..14), any::<bool>());
    let margin = prop::sample::select(vec![0.0, 3.0, 3.0, f64::INFINITY, f64::INFINITY]);
    let loss = prop_oneof![Just(0.0), 1e-4..1e-2, 0.01..0.5];
    (arcs, margin, loss, any::<bool>(), 1..4usize, repeats).prop_map(
        |((tree, further, even), margin, loss, silence, k, repeats)| {
            let stations = tree.len() + 1;
            let tree = (1..).zip(tree).map(|(to, (from, _, delivery, strength))| (from % to, to, delivery, strength));
            let arcs = tree.chain(further).map(|(from, to, delivery, strength)| {
                ((from % stations, to % stations), (if even { 1.0 } else { delivery }, f64::from(strength)))
            });
            Small {
                stations,
                arcs: arcs.filter(|((from, to), _)| from != to).collect(),
                margin,
                loss,
                silence,
                k,
                repeats,
            }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default()
    })]

    /// The gap that is allowed is 0.005.
    #[test]
    fn trials_miss_as_many_stations_as_the_sum_over_histories(small in small(1..4)) {
        let measured = Run::new(&small.task()).trials(300_000).execute().unwrap();
        let gap = largest_gap(measured.missed().unwrap(), 300_000, &(0..).zip(small.solve()).collect());
        prop_assert!(gap < allowed_gap(300_000), "{gap}");
    }

    #[test]
    fn every_bound_of_rare_holds_that_sum(small in small(1..6), seed: u64) {
        let truth: f64 = small.solve()[1..].iter().sum();
        let task = small.task();
        let ways = [(RareMethod::Exact, 10.0), (RareMethod::Exact, 1e-5), (RareMethod::Splitting, 1e-4), (RareMethod::Splitting, 0.02)];
        for (method, effort) in ways {
            let found = Rare::new(&task).method(method).effort(effort).seed(seed).confidence(strict()).execute().unwrap();
            let bounds = found.failure_rate();
            prop_assert!(bounds.low <= truth && truth <= bounds.high * (1.0 + 1e-12), "{method:?} at {effort}: {truth}, {bounds:?}");
            // A sum that comes to 0 may have underflowed, so the solver then says 1e-300.
            prop_assert!(effort < 1.0 || bounds.high <= truth * 1.000_002 + 2e-300, "{truth}, {bounds:?}");
        }
    }
}
