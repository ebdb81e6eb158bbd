//! On random networks and protocol files: the solver against plain trials, and every bound against the solver.
//! Each comparison with sampling has a false-alarm rate of one in a million.

use crate::common::strict;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use radiocast::{
    Guarantee, Interval, Network, NetworkBuilder, NetworkOptions, Protocol, Rare, RareEstimate, RareMethod, Run, Task,
};

/// A random tree with further links, so that it has cut stations as well as cycles.
fn links(most_stations: u32) -> impl Strategy<Value = Vec<(u32, u32)>> {
    let parents = prop::collection::vec(any::<u32>(), 3..most_stations as usize);
    (parents, 2..8u32, prop::collection::vec(any::<(u32, u32)>(), 1..14)).prop_map(|(parents, reach, further)| {
        let stations = parents.len() as u32 + 1;
        let tree = (1..stations).zip(parents).map(|(station, pick)| (station - 1 - pick % station.min(reach), station));
        tree.chain(further.into_iter().map(|(a, b)| (a % stations, b % stations)).filter(|(a, b)| a != b)).collect()
    })
}

/// Every law and turnout, with windows of `bins` that are this long.
fn protocol(bins: std::ops::Range<u32>, repeats: std::ops::Range<u32>) -> impl Strategy<Value = String> {
    let chance = || prop_oneof![1 => Just(1.0), 1 => Just(0.5), 5 => 0.05..1.0];
    let law = prop_oneof![
        3 => bins.clone().prop_map(|k| format!("law = 'bins'\nrounds = {k}")),
        2 => (bins, 2..4u32, 0.05..0.9).prop_map(|(k, of, go_on)| format!("law = 'bins'\nrounds = {k}\none_of = {of}\ngo_on = {go_on}")),
        2 => (prop::sample::select(vec!["decay", "green"]), 1..9u32).prop_map(|(law, k)| format!("law = '{law}'\nrounds = {k}")),
        1 => (1..9u32, chance(), 0..2u32).prop_map(|(k, chance, power)| {
            format!("law = 'aloha'\nrounds = {k}\nprobability = '{chance} / (1 + round)^{power}'")
        }),
    ];
    let named = ["'first-phase'", "'first-phase-inside-epoch'", "'once-an-epoch'", "'once-an-epoch'"];
    let when = prop_oneof![
        4 => Just("'always'".to_owned()),
        4 => prop::sample::select(named.to_vec()).prop_map(String::from),
        1 => chance().prop_map(|chance| format!("{{ chance = {chance} }}")),
        1 => (0..3u32).prop_map(|index| format!("{{ index = 'min({index}, epoch - 1)' }}")),
    ];
    let window = (law, when).prop_map(|(law, when)| format!("[[window]]\n{law}\nwhen = {when}\n"));
    (prop::collection::vec(window, 1..4), repeats, 1..4u32)
        .prop_map(|(windows, repeats, epoch)| format!("repeats = {repeats}\nepoch = {epoch}\n{}", windows.concat()))
}

fn task(links: Vec<(u32, u32)>, file: &str) -> Task {
    Task::new(Network::from_links(links).unwrap(), &Protocol::from_toml("random", file).unwrap()).unwrap()
}

/// The same links as arcs, of which some lack their reverse, on a channel that `rare` takes.
fn lossy_task(most_stations: u32, files: impl Strategy<Value = String>) -> impl Strategy<Value = Task> {
    let delivery = prop_oneof![Just(1.0), 0.1..1.0, 0.99..1.0];
    let qualities = prop::collection::vec((delivery, 0.0..12.0, prop::bool::weighted(0.7)), 29);
    let rule = prop::sample::select(vec!["collision:", "collision:", "capture:margin=3,", "clear:"]);
    let loss = prop_oneof![Just(0.0), Just(1e-18), 1e-4..1e-2, 0.01..0.4];
    let channel = (rule, loss, prop::sample::select(vec!["noise", "silence"]));
    (links(most_stations), qualities, any::<bool>(), channel, files).prop_map(
        |(links, qualities, is_even, channel, file)| {
            let stations = links.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap();
            let both_ways = links.into_iter().flat_map(|(a, b)| [(a.min(b), a.max(b)), (a.max(b), a.min(b))]);
            let kept =
                both_ways.zip(qualities.into_iter().cycle()).filter(|((a, b), (.., is_two_way))| a < b || *is_two_way);
            let arcs =
                kept.map(|((a, b), (delivery, strength, _))| (a, b, (!is_even).then_some(delivery), Some(strength)));
            let builder = NetworkBuilder::numbered("arcs", stations.into()).unwrap().measured_links(arcs).unwrap();
            let channel = format!("{}loss={},lost={}", channel.0, channel.1, channel.2).parse().unwrap();
            let network = builder.arcs().build(&NetworkOptions::new()).unwrap();
            Task::on_channel(network, &channel, &Protocol::from_toml("random", &file).unwrap()).unwrap()
        },
    )
}

/// The failure rate and the tail.
fn rates(found: &RareEstimate) -> [Interval; 2] {
    [found.failure_rate(), found.tail().unwrap()]
}

fn solved(task: &Task, time: u64) -> [Interval; 2] {
    let found = Rare::new(task).method(RareMethod::Exact).tail(time).execute().unwrap();
    assert!(found.guarantee() == Guarantee::Exact || found.failure_rate().high < 1e-280, "{found}");
    rates(&found)
}

fn meet(a: Interval, b: Interval) -> bool {
    a.low <= b.high && b.low <= a.high
}

/// The trials' interval is at most 0.005 wide on each side.
fn check_against_trials(task: &Task, quantile: f64) {
    let plain = Run::new(task).trials(250_000).energy(false).execute().unwrap();
    // Mostly inside a phase, where some trials that end in it are late and others are not.
    let time = plain.time().quantile(quantile).unwrap_or(7) - 1;
    for (exact, plain) in solved(task, time).into_iter().zip([plain.failure_rate(strict()), plain.tail(time, strict())])
    {
        assert!(meet(exact, plain), "{exact:?}, {plain:?}");
    }
}

fn check_bounds(task: &Task, stretch: f64, seed: u64) {
    let slowest = Run::new(task).trials(512).energy(false).execute().unwrap().time().max().unwrap_or(7);
    let time = (stretch * slowest as f64) as u64;
    let exact = solved(task, time);
    let cut_short = [1e-6, 3e-5, 3e-4].map(|effort| (RareMethod::Exact, effort));
    let sampled = [(RareMethod::Splitting, 1e-4), (RareMethod::Splitting, 0.03), (RareMethod::Auto, 1e-3)];
    for (method, effort) in cut_short.into_iter().chain(sampled) {
        let found = Rare::new(task).method(method).effort(effort).seed(seed).tail(time).confidence(strict());
        for (exact, bounds) in exact.into_iter().zip(rates(&found.execute().unwrap())) {
            assert!(meet(exact, bounds), "{method:?} at {effort}: {exact:?}, {bounds:?}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default()
    })]

    #[test]
    fn the_solver_agrees_with_plain_trials(links in links(10), file in protocol(1..6, 1..5), quantile in 0.3..0.99) {
        check_against_trials(&task(links, &file), quantile);
    }

    /// Long windows make delays rare, and with them the weak spots that an estimate can miss.
    #[test]
    fn every_bound_holds_the_exact_value(links in links(13), file in protocol(20..3000, 2..7), stretch in 1.0..2.5, seed: u64) {
        check_bounds(&task(links, &file), stretch, seed);
    }

    #[test]
    fn the_solver_agrees_with_plain_trials_under_loss(task in lossy_task(6, protocol(1..6, 1..5)), quantile in 0.3..0.99) {
        check_against_trials(&task, quantile);
    }

    #[test]
    fn every_bound_holds_under_loss(task in lossy_task(6, protocol(20..3000, 2..6)), stretch in 1.0..2.5, seed: u64) {
        check_bounds(&task, stretch, seed);
    }
}
