//! Holds the bit-parallel engine to the reference engine, trial for trial, on every instruction set at hand.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::event::Events;
use super::reference::Reference;
use super::*;
use crate::Protocol;
use crate::bits::{BLOCK, Key, Simd};
use crate::network::{DirectedLink, Graph, Quality};
use crate::protocol::{Law, Schedule, Surroundings, Window};
use crate::stats::{Figure, Meters};

/// Each trial's time (or the stations that it missed), termination, energy and listening, and the sums for all stations
/// and for each.
type Figures = (Vec<(Result<u64, u64>, u64, u64, u64)>, (u128, u128, Vec<StationSums>));

fn figures(sampler: &mut dyn Sampler, graph: &Graph, block: &Block, listening: bool) -> Figures {
    let mut out = Outcomes { stations: vec![StationSums::default(); graph.stations()], ..Outcomes::EMPTY };
    assert!(sampler.sample(block, &AtomicBool::new(false), &mut out));
    if !listening {
        out.values[Figure::Listening] = [0; BLOCK];
        out.sums[Figure::Listening] = 0;
        out.stations.iter_mut().for_each(|sums| (sums.first_rounds, sums.listening) = (0, 0));
    }
    let trial = |t: usize| {
        let time = if out.failed(t) { Err(out.values[Figure::Missed][t]) } else { Ok(out.values[Figure::Time][t]) };
        (time, out.values[Figure::Termination][t], out.values[Figure::Energy][t], out.values[Figure::Listening][t])
    };
    (block.trials.clone().map(trial).collect(), (out.sums[Figure::Energy], out.sums[Figure::Listening], out.stations))
}

fn assert_engines_agree(graph: &Graph, source: u32, schedule: &Schedule, block: &Block) {
    assert_agree_on(Inputs { graph, sources: &[source], channel: &Channel::default(), schedule }, block);
}

/// Every engine that can run it. Half of the blocks count listening.
fn assert_agree_on(inputs: Inputs, block: &Block) {
    let Inputs { graph, sources, schedule, .. } = inputs;
    let listening = block.key.0.is_multiple_of(2);
    let meters = Meters { energy: true, listening, program: false };
    let (expected, sums) = figures(&mut Reference(inputs), graph, block, listening);
    assert!(expected.iter().all(|&(_, _, energy, _)| energy <= schedule.most_energy()));
    let layout = Layout::new(graph, sources);
    let mut engines: Vec<(String, Box<dyn Sampler>)> = Vec::new();
    for simd in Simd::available() {
        if schedule.is_uniform() {
            engines.push((format!("windows, {simd}"), window::sampler(simd, &layout, inputs, meters)));
        } else if schedule.lifetime() < 3000 {
            engines.push((format!("rounds, {simd}"), round::sampler(simd, &layout, inputs, meters)));
        }
    }
    if !schedule.is_uniform() {
        engines.push(("events".to_owned(), Box::new(Events::new(&layout, inputs, meters))));
    }
    for (name, mut fast) in engines {
        // Another block goes first, and one is cut short, so that state left over from them would show.
        figures(&mut *fast, graph, &Block { key: block.key.child(1), trials: 0..BLOCK }, listening);
        fast.sample(block, &AtomicBool::new(true), &mut { Outcomes::EMPTY });
        let (found, found_sums) = figures(&mut *fast, graph, block, listening);
        for (trial, (found, expected)) in block.trials.clone().zip(found.iter().zip(&expected)) {
            assert_eq!(found, expected, "trial {trial} on {name}");
        }
        assert_eq!(found_sums, sums, "on {name}");
    }
    // Without energy, the round engine stops a station early.
    if !schedule.is_uniform() && schedule.phased && schedule.lifetime() < 3000 {
        let mut fast =
            round::sampler(Simd::default(), &layout, inputs, Meters { energy: false, listening, program: false });
        let but_energy = |&(time, termination, _, listening): &(_, u64, u64, u64)| (time, termination, listening);
        let found = figures(&mut *fast, graph, block, listening).0;
        assert!(found.iter().map(but_energy).eq(expected.iter().map(but_energy)), "without energy");
    }
}

/// A random tree, deep or bushy, with further links at a random density.
pub(super) fn graph(most_stations: u32) -> impl Strategy<Value = Graph> {
    let density = prop_oneof![Just(0.0), 0.0..0.1, 0.0..1.0];
    (1..=most_stations, 1..100u32, density, any::<u64>()).prop_map(|(stations, reach, density, seed)| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut links = Vec::new();
        for station in 1..stations {
            let near = station.saturating_sub(reach)..station;
            links.push((random.random_range(near.clone()), station));
            links.extend(near.filter(|_| random.random_bool(density)).map(|other| (other, station)));
        }
        Graph::new(stations as usize, &links)
    })
}

fn block() -> impl Strategy<Value = Block> {
    let part = (0..BLOCK, 1..100usize).prop_map(|(start, len)| start..BLOCK.min(start + len));
    (any::<u64>(), prop_oneof![1 => Just(0..BLOCK), 2 => part])
        .prop_map(|(key, trials)| Block { key: Key(key), trials })
}

fn k() -> impl Strategy<Value = u32> {
    prop_oneof![4 => 1..10u32, 3 => 10..70u32, 2 => 70..1000u32, 1 => 1000..4_000_000_000u32]
}

/// Random protocol files, compiled.
fn schedule() -> impl Strategy<Value = Schedule> {
    let go_on = prop_oneof![Just(0.5), Just(0.0625), 0.0..0.999];
    let chance = || prop_oneof![1 => Just(0.0), 1 => Just(1.0), 1 => Just(0.5), 5 => 0.0..1.0];
    let plain = (prop::sample::select(vec!["bins", "decay", "green"]), k());
    let law = prop_oneof![
        3 => plain.prop_map(|(law, k)| format!("law = '{law}'\nrounds = {k}")),
        1 => (k(), 1..7u32, go_on).prop_map(|(k, of, go_on)| format!("law = 'bins'\nrounds = {k}\none_of = {of}\ngo_on = {go_on}")),
        1 => (1..20u32, chance(), 0..3u32).prop_map(|(k, chance, power)| {
            format!("law = 'aloha'\nrounds = {k}\nprobability = '{chance} / (1 + round)^{power}'")
        }),
    ];
    let named = ["'always'", "'first-phase'", "'first-phase-inside-epoch'", "'once-an-epoch'"];
    let when = prop_oneof![
        4 => prop::sample::select(named.to_vec()).prop_map(String::from),
        1 => chance().prop_map(|chance| format!("{{ chance = {chance} }}")),
        1 => (0..4u32).prop_map(|index| format!("{{ index = 'min({index}, epoch - 1)' }}")),
    ];
    let windows =
        prop::collection::vec((law, when).prop_map(|(law, when)| format!("[[window]]\n{law}\nwhen = {when}\n")), 1..4);
    (windows, 1..10u32, 1..7u32).prop_map(|(windows, repeats, epoch)| {
        let file = format!("repeats = {repeats}\nepoch = {epoch}\n{}", windows.concat());
        Protocol::from_toml("random", &file).unwrap().compile(100).unwrap().schedule
    })
}

/// Random protocol files with all that makes a schedule vary.
fn varied_file() -> impl Strategy<Value = String> {
    let one_of = |choices: &'static [&'static str]| prop::sample::select(choices);
    any::<bool>().prop_flat_map(move |phased| {
        let rounds = if phased {
            one_of(&["1", "2", "3", "8", "13"])
        } else {
            one_of(&[
                "1",
                "k",
                "k",
                "7",
                "16",
                "70",
                "k * 2^min(age, 2)",
                "1 + degree",
                "1 + min(hop, 4)",
                "k + window",
            ])
        };
        let chance = move || {
            let by_time =
                one_of(if phased { &["1 / (1 + mod(phase, 3))", "1 / (1 + index)"] } else { &["1 / (1 + age)"] });
            prop_oneof![one_of(&["0.5", "0.9", "p", "1 / (1 + age)", "1 / max(1, degree)", "0.7^hop"]), by_time]
        };
        let law = prop_oneof![
            4 => one_of(&["bins", "bins", "bins", "decay", "green"]).prop_map(|law| format!("law = '{law}'")),
            1 => Just(if phased { "law = 'bins'" } else { "law = 'slots'\nslots = [0, 'none', 'mod(degree + age, ROUNDS)']" }.to_owned()),
            1 => (2..4u32, chance()).prop_map(|(of, on)| format!("law = 'bins'\none_of = {of}\ngo_on = '0.9 * {on}'")),
            1 => chance().prop_map(|chance| format!("law = 'aloha'\nprobability = '{chance} / (1 + round)'")),
            1 => chance().prop_map(|chance| format!("law = 'aloha'\nprobability = 'min(1, (coin < 3) * {chance} * 2^(1 - coin - round))'")),
        ];
        let named =
            one_of(&["'first-phase'", "'first-phase-inside-epoch'", "'once-an-epoch'", "{ index = 'epoch - 1' }"]);
        let when = prop_oneof![
            5 => Just("'always'".to_owned()),
            1 => named.prop_map(String::from),
            1 => chance().prop_map(|chance| format!("{{ chance = '{chance}' }}")),
        ];
        let active = (law, when).prop_map(|(law, when)| format!("{law}\nwhen = {when}"));
        let window =
            (prop_oneof![4 => active, 1 => Just("law = 'silent'".to_owned())], rounds, one_of(&["1", "1", "1", "2"]))
                .prop_map(|(law, rounds, count)| format!("[[window]]\n{law}\nrounds = 'ROUNDS'\ncount = {count}\n").replace("ROUNDS", rounds));
        let repeats =
            if phased { one_of(&["1", "2", "5"]) } else { one_of(&["1", "1", "2", "3", "20", "1 + min(hop, 2)"]) };
        let relaying = (
            one_of(&["1", "1", "p", "3 / max(3, degree)", "1 / max(1, hop)"]),
            one_of(&["1", "1", "0", "3"]),
            one_of(&["none", "none", "none", "1", "2", "5"]),
            one_of(&["none", "none", "1", "1", "2", "5", "1 + min(hop, 2)"]),
            one_of(&["since-informed", "in-phase"]),
            one_of(&["none", "none", "none", "1", "2", "4"]),
        );
        (prop::collection::vec(window, 1..4), repeats, 1..4u32, relaying).prop_map(
            move |(windows, repeats, epoch, (relay, sure, hops, limit, copies, shots))| {
                let start = if phased { "next-phase" } else { "next-round" };
                format!(
                    "start = '{start}'\nrepeats = '{repeats}'\nepoch = {epoch}\nrelay = '{relay}'\nsure = {sure}\n\
                     hops = '{hops}'\nlimit = '{limit}'\ncopies = '{copies}'\nshots = '{shots}'\n[parameters]\nk = 4\np = 0.8\n\
                     [coin]\nhighest = 4\nchance = '(coin > 1) / (coin + 2)'\n{}",
                    windows.concat()
                )
            },
        )
    })
}

/// Rows of a table of settings: a station, and its k, p and limit.
fn settings() -> impl Strategy<Value = Vec<(u32, String)>> {
    let cell = |choices: &'static [&'static str]| prop::sample::select(choices);
    let cells = (cell(&["", "1", "9"]), cell(&["", "0", "0.3", "1"]), cell(&["", "none", "1", "3"]));
    let row = (any::<u32>(), cells.prop_map(|(k, p, limit)| format!("{k},{p},{limit}")));
    prop_oneof![Just(Vec::new()), prop::collection::vec(row, 1..12)]
}

fn compiled_for(graph: &Graph, protocol: &Protocol, rows: &[(u32, String)]) -> Schedule {
    let stations = 0..graph.stations() as u32;
    let network = crate::NetworkOptions::new().build(stations.clone(), graph.each_link()).unwrap();
    let rows =
        std::collections::BTreeMap::from_iter(rows.iter().map(|(station, cells)| (station % stations.end, cells)));
    let rows: String = rows.iter().map(|(station, cells)| format!("{station},{cells}\n")).collect();
    let table = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&table, format!("station,k,p,limit\n{rows}")).unwrap();
    let protocol = protocol.with("settings", table.path().display()).unwrap();
    protocol.compile(Surroundings::of(&network, 1)).unwrap().schedule
}

fn built_in() -> impl Strategy<Value = Schedule> {
    let names = prop::sample::select(vec!["gd:", "bb:phi=1,", "bb:", "bb:phi=2.7,", "decay:", "green:"]);
    (names, 16..200_000u64, prop::option::of(k()), prop::option::weighted(0.8, 1..9u32)).prop_map(
        |(name, n, k, repeats)| {
            let k = k.map(|k| format!("k={k},")).unwrap_or_default();
            let repeats = repeats.map(|repeats| format!("repeats={repeats}")).unwrap_or_default();
            format!("{name}{k}{repeats}").parse::<Protocol>().unwrap().compile(n).unwrap().schedule
        },
    )
}

/// A source, `width` stations around it, and three listeners next to nearly all of those.
fn crowd(width: u32) -> Graph {
    let around = (0..width).flat_map(|i| [0, 1, 2, 3].map(|centre| (centre, 4 + i)));
    let links: Vec<_> = around.filter(|&(centre, station)| centre == 0 || station % 7 != centre).collect();
    Graph::new(width as usize + 4, &links)
}

/// Many thin layers, each linked to the next completely, and perhaps the last to one in the middle.
fn deep() -> impl Strategy<Value = Graph> {
    (prop::collection::vec(prop_oneof![4 => Just(1), 1 => 2..4u32], 60..300), any::<bool>()).prop_map(
        |(widths, looped)| {
            let mut layer = 0..1;
            let mut links = Vec::new();
            for width in widths {
                let next = layer.end..layer.end + width;
                links.extend(layer.flat_map(|a| next.clone().map(move |b| (a, b))));
                layer = next;
            }
            links.extend(looped.then_some((layer.start / 2, layer.start)));
            Graph::new(layer.end as usize, &links)
        },
    )
}

pub(super) fn channel() -> impl Strategy<Value = Channel> {
    let rule =
        prop::sample::select(vec!["collision:", "collision:", "capture:margin=3,", "capture:margin=0.5,", "clear:"]);
    let chance = || prop_oneof![3 => Just(0.0), 1 => Just(0.5), 2 => 0.0..0.3, 1 => 0.0..=1.0];
    (rule, chance(), chance(), chance(), prop::sample::select(vec!["noise", "silence"])).prop_map(
        |(rule, loss, spoilt, dead, lost)| {
            format!("{rule}loss={loss},sender_loss={spoilt},dead={},lost={lost}", dead / 2.0).parse().unwrap()
        },
    )
}

/// The same stations with strengths, and perhaps with deliveries and one-way links. Station 0 still reaches all.
pub(super) fn measured(graph: &Graph, seed: u64) -> Graph {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let [is_lossy, is_directed] = random.random();
    let mut arcs = Vec::new();
    for (low, high) in graph.each_link() {
        let is_needed = graph.neighbours(high)[0] == low;
        for (from, to) in [(low, high), (high, low)].into_iter().take(if is_directed { 2 } else { 1 }) {
            let is_needed = is_needed && from == low;
            let deliveries = [1.0, random.random_range(0.05..1.0), 0.9, if is_needed { 0.5 } else { 0.0 }];
            let delivery = deliveries[if is_lossy { random.random_range(0..4) } else { 0 }];
            let quality = Quality { delivery, strength: f64::from(random.random_range(-80..-70)) };
            arcs.extend((is_needed || random.random_bool(0.7)).then_some(DirectedLink { from, to, quality }));
        }
    }
    Graph::of_arcs(graph.stations(), &arcs, is_directed)
}

/// Station 0 and perhaps others.
pub(super) fn sources(graph: &Graph, others: &[u32]) -> Vec<u32> {
    let all: std::collections::BTreeSet<u32> =
        others.iter().map(|other| other % graph.stations() as u32).chain([0]).collect();
    all.into_iter().collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn the_built_in_protocols_match(graph in graph(90), source: u32, schedule in built_in(), block in block()) {
        assert_engines_agree(&graph, source % graph.stations() as u32, &schedule, &block);
    }

    #[test]
    fn any_protocol_file_matches(graph in graph(70), source: u32, schedule in schedule(), block in block()) {
        assert_engines_agree(&graph, source % graph.stations() as u32, &schedule, &block);
    }

    #[test]
    fn trials_that_drift_apart_match(graph in deep(), schedule in prop_oneof![schedule(), built_in()], k in 2..12u32, block in block()) {
        let windows = schedule.windows.iter().map(|window| Window { k: if window.law == Law::Aloha { window.k } else { k }, ..window.clone() }).collect();
        assert_engines_agree(&graph, 0, &Schedule { windows, repeats: schedule.repeats.min(7), ..schedule }, &block);
    }

    #[test]
    fn every_channel_matches(
        graph in prop_oneof![4 => graph(40), 1 => (3..200u32).prop_map(crowd)], seed: u64, others in prop::collection::vec(any::<u32>(), 0..3),
        channel in channel(), schedule in prop_oneof![schedule(), built_in()], block in block(),
    ) {
        // The hubs of a crowd have no lower neighbour, so its links stay as they are.
        let is_tree_ordered = (1..graph.stations() as u32).all(|station| graph.neighbours(station)[0] < station);
        prop_assume!(is_tree_ordered || !channel.needs_strengths());
        let graph = if is_tree_ordered { measured(&graph, seed) } else { graph };
        let schedule = Schedule { repeats: schedule.repeats.min(9), ..schedule };
        assert_agree_on(Inputs { graph: &graph, sources: &sources(&graph, &others), channel: &channel, schedule: &schedule }, &block);
    }

    #[test]
    fn lossy_trials_that_drift_apart_match(graph in deep(), seed: u64, loss in 0.0..0.05, is_silent: bool, law in 0..3usize, block in block()) {
        let graph = measured(&graph, seed);
        let channel = format!("collision:loss={loss},dead={},lost={}", loss / 20.0, if is_silent { "silence" } else { "noise" }).parse().unwrap();
        let schedule = ["bb:phi=1,k=6,repeats=12", "decay:k=4,repeats=12", "gd:n=16,k=5,repeats=8"][law].parse::<Protocol>().unwrap().compile(100).unwrap().schedule;
        assert_agree_on(Inputs { graph: &graph, sources: &[0], channel: &channel, schedule: &schedule }, &block);
    }

    #[test]
    fn several_sources_match(graph in graph(70), others in prop::collection::vec(any::<u32>(), 1..5), schedule in schedule(), block in block()) {
        assert_agree_on(Inputs { graph: &graph, sources: &sources(&graph, &others), channel: &Channel::default(), schedule: &schedule }, &block);
    }

    #[test]
    fn shots_match(graph in graph(70), seed: u64, channel in channel(), lengths in prop::collection::vec(k(), 1..5), block in block()) {
        let lengths: Vec<String> = lengths.iter().map(u32::to_string).collect();
        let schedule = format!("shots:w={}", lengths.join("/")).parse::<Protocol>().unwrap().compile(1).unwrap().schedule;
        assert_agree_on(Inputs { graph: &measured(&graph, seed), sources: &[0], channel: &channel, schedule: &schedule }, &block);
    }

    #[test]
    fn flood_and_trickle_match(
        graph in graph(50), seed: u64, channel in prop_oneof![Just(Channel::default()), channel()], rows in settings(), block in block(),
        name in prop::sample::select(vec!["flood:", "trickle:", "trickle:doublings=2,"]), k in 1..20u32, repeats in 1..5u32,
        rest in prop::sample::select(vec!["", "limit=1", "limit=3", "p=0.6", "p=0.6,sure=3,limit=2", "hops=2", "hops=7,limit=none"]),
    ) {
        let schedule = compiled_for(&graph, &format!("{name}k={k},repeats={repeats},{rest}").parse().unwrap(), &rows);
        let graph = if channel.is_default() { graph } else { measured(&graph, seed) };
        assert_agree_on(Inputs { graph: &graph, sources: &[0], channel: &channel, schedule: &schedule }, &block);
    }

    #[test]
    fn any_varied_file_matches(
        graph in graph(25), seed: u64, others in prop::collection::vec(any::<u32>(), 0..3),
        channel in prop_oneof![1 => Just(Channel::default()), 2 => channel()], file in varied_file(), rows in settings(), block in block(),
    ) {
        let schedule = compiled_for(&graph, &Protocol::from_toml("random", &file).unwrap(), &rows);
        let graph = if channel.is_default() { graph } else { measured(&graph, seed) };
        assert_agree_on(Inputs { graph: &graph, sources: &sources(&graph, &others), channel: &channel, schedule: &schedule }, &block);
    }

    #[test]
    fn crowded_listeners_match(width in 3..400u32, schedule in schedule(), block in block()) {
        assert_engines_agree(&crowd(width), 0, &Schedule { repeats: 1 + schedule.repeats % 3, ..schedule }, &block);
    }
}

#[test]
fn a_hub_with_ten_thousand_neighbours_matches() {
    let graph = crowd(10_000);
    for spec in ["gd:repeats=5", "bb", "bb:phi=1,k=1200", "bb:k=3", "decay:repeats=3", "green:repeats=3"] {
        let schedule = spec.parse::<Protocol>().unwrap().compile(10_004).unwrap().schedule;
        assert_engines_agree(&graph, 0, &schedule, &Block { key: Key(5), trials: 50..80 });
    }
}

/// With seven to ten rivals for each round, some trials have no single, and the others have it anywhere in the window.
#[test]
fn a_crowd_that_is_counted_trial_by_trial_matches() {
    let noisy: Channel = "collision:loss=0.2".parse().unwrap();
    for (width, spec, channel) in [
        (3000, "bb:phi=1,k=333,repeats=2", Channel::default()),
        (2400, "bb:phi=1,k=256,repeats=3", Channel::default()),
        (3000, "bb:phi=1,k=300,repeats=2", noisy),
        (12_000, "bb:n=36,k=400,repeats=1", Channel::default()),
    ] {
        let graph = crowd(width);
        let schedule = spec.parse::<Protocol>().unwrap().compile(3000).unwrap().schedule;
        for key in [Key(1), Key(2)] {
            let block = Block { key, trials: 40..170 };
            assert_agree_on(Inputs { graph: &graph, sources: &[0], channel: &channel, schedule: &schedule }, &block);
        }
    }
}

/// Windows of every length around those at which the meter changes its way, and more of them than one batch.
#[test]
fn long_runs_of_coins_cost_what_they_should() {
    let graph = Graph::new(6, &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)]);
    for name in ["decay", "green"] {
        for k in (2..18).chain([40]) {
            let schedule = format!("{name}:k={k},repeats=50").parse::<Protocol>().unwrap().compile(6).unwrap().schedule;
            assert_engines_agree(&graph, 0, &schedule, &Block { key: Key(k), trials: 0..BLOCK });
        }
    }
}
