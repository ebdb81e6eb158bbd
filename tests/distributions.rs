//! What the engine samples, against closed forms and against the paper's pseudocode.
//!
//! Every check is seeded and has the false-alarm rate `FALSE_ALARM`; this file makes fewer than 100.

use std::collections::BTreeMap;

use crate::common::{allowed_gap, assert_rate, failures, funnel, largest_gap, measure, task};
use radiocast::{Network, Rate, Run};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[test]
fn failure_rates_on_the_chain_are_the_exact_ones() {
    for (protocol, truth, trials, power) in [
        ("bb:phi=2,repeats=1", 0.32395110519, 200_000, 0.02),
        ("bb:phi=2,repeats=2", 0.000448839371239, 2_000_000, 0.2),
        ("bb:phi=3,k=20,repeats=3", 0.00673644888082, 400_000, 0.1),
        ("decay:repeats=10", 0.00575827107988, 500_000, 0.1),
        ("green:k=3,repeats=10", 0.018578605918, 200_000, 0.1),
    ] {
        let measured = Run::new(&task("chain:d=341", protocol)).trials(trials).energy(false).execute().unwrap();
        assert_rate(failures(&measured), truth, power, protocol);
    }
}

#[test]
fn failure_rates_on_pairs_are_the_exact_ones() {
    // The exact values are for a permutation of 511 with two cycles of length 2; longer cycles hardly matter.
    let pi = |i: u32| if i <= 4 { ((i - 1) ^ 1) + 1 } else { 5 + (i - 4) % 507 };
    let pairs = Network::from_links((1..=511).flat_map(|i| [(0, i), (i, 511 + i), (pi(i), 511 + i)])).unwrap();
    for (protocol, truth, trials, power) in [
        ("bb:phi=1,repeats=1", 0.0205176747738, 500_000, 0.06),
        ("bb:phi=1,k=700,repeats=2", 0.00103823722857, 2_000_000, 0.12),
    ] {
        assert_rate(failures(&measure(pairs.clone(), protocol, trials)), truth, power, protocol);
    }
}

#[test]
fn one_window_has_no_single_with_the_exact_probability() {
    for (protocol, senders, k, truth) in [
        ("bb:phi=1,", 2, 241, 0.00414937759336),
        ("bb:phi=1,", 5, 3, 0.259259259259),
        ("bb:phi=1,", 20, 8, 0.130917007342),
        ("bb:phi=1,", 100, 25, 0.134404563464),
        ("decay:", 3, 4, 0.314453125),
        ("decay:", 16, 8, 0.283204419892),
        ("decay:", 128, 14, 0.278726450208),
        ("green:", 3, 4, 0.267578125),
        ("green:", 3, 60, 0.142857142857),
        ("green:", 128, 14, 0.191163984674),
    ] {
        let protocol = format!("{protocol}k={k},repeats=1");
        let power = if truth < 0.1 { 0.04 } else { 0.007 };
        assert_rate(failures(&measure(funnel(senders), &protocol, 4_000_000)), truth, power, &protocol);
    }
}

#[test]
fn bb_picks_its_window_geometrically_and_its_round_uniformly() {
    const TRIALS: u64 = 4_000_000;
    // With n = 1000 and phi = 3 there are 6 windows, and the chance of going on is 3/10.
    for k in [1, 3, 265] {
        let window = |i: u64| 0.3f64.powi(i as i32) * if i < 5 { 0.7 } else { 1.0 };
        let truth = (0..6 * k).map(|round| (round + 1, window(round / k) / k as f64)).collect();
        let measured = measure(Network::load("path:n=2").unwrap(), &format!("bb:n=1000,phi=3,k={k}"), TRIALS);
        assert!(largest_gap(measured.time(), TRIALS, &truth) < allowed_gap(TRIALS), "k = {k}");
        assert_eq!(measured.time().counts().len() as u64, 6 * k);
    }
}

#[test]
fn a_lone_stations_energy_is_a_sum_of_independent_windows() {
    const TRIALS: u64 = 4_000_000;
    let decay = |k: u64| (1..=k).map(|cost| (cost, 0.5f64.powi(cost.min(k - 1) as i32))).collect::<Vec<_>>();
    for (protocol, window) in
        [("decay:k=20", decay(20)), ("decay:k=3", decay(3)), ("green:k=3", vec![(1, 0.25), (2, 0.75)])]
    {
        let mut truth = BTreeMap::from([(0, 1.0)]);
        for _ in 0..7 {
            for (sum, p) in std::mem::take(&mut truth) {
                window.iter().for_each(|(cost, q)| *truth.entry(sum + cost).or_default() += p * q);
            }
        }
        let measured = measure(Network::load("path:n=1").unwrap(), &format!("{protocol},repeats=7"), TRIALS);
        assert!(largest_gap(measured.energy().unwrap(), TRIALS, &truth) < allowed_gap(TRIALS), "{protocol}");
        assert!((measured.mean_energy().unwrap() - measured.energy().unwrap().mean().unwrap()).abs() < 1e-12);
    }
}

#[test]
fn the_first_trials_of_different_seeds_are_independent() {
    let task = task("chain:d=1", "bb:phi=1,k=3,repeats=1");
    let failed = |seed| Run::new(&task).trials(1).seed(seed).execute().unwrap().failures();
    let both = (0..20_000).map(|pair| failed(2 * pair) * failed(2 * pair + 1)).sum();
    assert_rate(Rate::new(both, 20_000).unwrap(), 1.0 / 9.0, 0.1, "two seeds in a row");
}

/// GD-Broadcast from its pseudocode, sharing nothing with the engines: time (0 for failure), termination, energy.
fn gd_by_the_book(links: &[(usize, usize)], k: u64, ll: u64, repeats: u64, random: &mut impl RngExt) -> [u64; 3] {
    let n = 1 + links.iter().map(|&(a, b)| a.max(b)).max().unwrap();
    let mut plan = |now: u64| {
        let (first, mut rounds, mut mine) = (now.div_ceil(3 * k), Vec::new(), 0);
        for phase in first..first + repeats {
            let (start, index) = (3 * k * phase, phase % ll);
            if index == 0 || phase == first {
                rounds.push(start + if index == 0 { k } else { 0 } + random.random_range(0..k));
                mine = random.random_range(0..ll);
            }
            if index == mine {
                rounds.push(start + 2 * k);
                rounds.extend((1..k).find(|_| random.random()).map(|j| start + 2 * k + j));
            }
        }
        (rounds, 3 * k * (first + repeats))
    };
    let mut plans = vec![None; n];
    plans[0] = Some(plan(0));
    let (mut round, mut time) = (0, 0);
    while plans.iter().flatten().any(|(_, end)| round < *end) {
        let sends: Vec<bool> =
            plans.iter().map(|plan| plan.as_ref().is_some_and(|(rounds, _)| rounds.contains(&round))).collect();
        round += 1;
        for (station, own) in plans.iter_mut().enumerate().filter(|(_, own)| own.is_none()) {
            if links.iter().filter(|&&(a, b)| (a == station && sends[b]) || (b == station && sends[a])).count() == 1 {
                (*own, time) = (Some(plan(round)), round);
            }
        }
    }
    let energy = plans.iter().flatten().map(|(rounds, _)| rounds.len() as u64).max().unwrap();
    [if plans.contains(&None) { 0 } else { time }, round, energy]
}

#[test]
fn gd_is_the_papers_pseudocode() {
    const BY_THE_BOOK: u64 = 200_000;
    const TRIALS: u64 = 4_000_000;
    let links = [(0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 4), (3, 5), (4, 6), (5, 7), (5, 8), (7, 9), (8, 9)];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    // n = 200 makes epochs of 3 phases.
    let measured = measure(Network::from_links(links).unwrap(), "gd:n=200,k=2,repeats=4", TRIALS);
    let mut truths: [BTreeMap<u64, f64>; 3] = Default::default();
    for _ in 0..BY_THE_BOOK {
        for (truth, value) in truths.iter_mut().zip(gd_by_the_book(&links, 2, 3, 4, &mut random)) {
            *truth.entry(value).or_default() += 1.0 / BY_THE_BOOK as f64;
        }
    }
    // A failure is an endless time, which both distribution functions leave out.
    assert!(truths[0].remove(&0).unwrap() > 0.002);
    for (found, truth) in [measured.time(), measured.termination(), measured.energy().unwrap()].into_iter().zip(&truths)
    {
        assert!(largest_gap(found, TRIALS, truth) < allowed_gap(TRIALS) + allowed_gap(BY_THE_BOOK));
    }
}
