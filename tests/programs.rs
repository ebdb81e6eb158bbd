//! What station programs measure, against closed forms and against the built-in protocols.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use radiocast::{Channel, Engine, Execution, Figure, Histogram, Measurement, Network, Protocol, Run, Task};

use crate::common::{allowed_gap, assert_rate, failures, folder, largest_gap, report, results, strict};

pub fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/programs")
}

fn task(network: &str, channel: &str, protocol: &Protocol) -> Task {
    Task::on_channel(Network::load(network).unwrap(), &channel.parse::<Channel>().unwrap(), protocol).unwrap()
}

fn fixture(spec: &str) -> Protocol {
    fixtures().join(spec).display().to_string().parse().unwrap()
}

fn measure(network: &str, channel: &str, protocol: &Protocol, trials: u64) -> Measurement {
    Run::new(&task(network, channel, protocol)).trials(trials).seed(1).listening(true).execute().unwrap()
}

fn of_text(network: &str, channel: &str, text: &str, trials: u64) -> Measurement {
    measure(network, channel, &Protocol::from_program("test", text).unwrap(), trials)
}

/// Five standard errors are a false alarm less than once in a million times. They must be under 1% of the mean.
#[track_caller]
fn assert_mean(measured: &Measurement, figure: Figure, truth: f64) {
    let margin = 5.0 * measured.histogram(figure).unwrap().standard_error().unwrap();
    let mean = measured.histogram(figure).unwrap().mean().unwrap();
    assert!((mean - truth).abs() <= margin && margin < 0.01 * truth, "{figure}: {mean} ± {margin} is not {truth}");
}

#[test]
fn an_election_has_one_leader_as_often_as_the_highest_of_its_numbers_is_alone() {
    let alone = 8.0 * (0..16).map(|below| f64::from(below).powi(7)).sum::<f64>() / 16f64.powi(8);
    assert!((alone - 0.768194).abs() < 1e-6);
    let measured = measure("complete:n=8", "collision", &fixture("knockout.py"), 1_000_000);
    assert_rate(failures(&measured), 1.0 - alone, 0.01, "knockout");
    assert_eq!((measured.share_reached(), measured.short_of(0.5, strict())), (None, None));
}

/// The means solve the Markov chain on the two ends of the range.
#[test]
fn bisection_always_elects_and_takes_its_known_time() {
    for (stations, time) in [(2, 7.98307), (16, 8.64465)] {
        let measured = measure(&format!("complete:n={stations}"), "collision", &fixture("bisection.py"), 400_000);
        assert_eq!(measured.failures(), 0);
        assert_mean(&measured, Figure::Time, time);
    }
}

#[test]
fn beeps_take_the_depth_and_three_rounds_for_each_digit() {
    let measured = measure("grid:rows=4,cols=6", "collision", &fixture("beeps.py:word=0b10110,digits=5"), 600);
    assert_eq!(measured.time().counts(), [(8 + 3 * 5, 600)]);
    assert_eq!(measured.packets().unwrap().counts(), [(24 * (1 + 3), 600)]);
}

#[test]
fn two_leaves_that_double_their_windows_send_the_known_number_of_packets() {
    let packets = 2.0 + 2.0 * (0..20).map(|tries| 0.5f64.powi(tries * (tries + 1) / 2)).sum::<f64>();
    assert_mean(&measure("star:n=3", "collision", &fixture("doubling.py"), 200_000), Figure::Packets, packets);
}

#[test]
fn long_packets_collide_where_they_overlap_unless_the_senders_sense_each_other() {
    let hidden = measure("chain:d=1", "collision", &fixture("polite.py"), 400_000);
    assert_rate(failures(&hidden), 1.0 - (8.0 - 4.0) * (9.0 - 4.0) / 64.0, 0.01, "hidden senders");
    let files = folder(&[("diamond.csv", "from,to,db\ns,a,-60\ns,b,-60\na,b,-90\na,t,-60\nb,t,-60\n")]);
    let options = radiocast::NetworkOptions::new().strength("db").directed(false).source("s");
    for (channel, rate) in [("collision", 0.125), ("collision:sense=-90", 0.125), ("collision:sense=-89.9", 0.6875)] {
        let network = options.load(files.path().join("diamond.csv")).unwrap();
        let task = Task::on_channel(network, &channel.parse().unwrap(), &fixture("polite.py")).unwrap();
        assert_rate(failures(&Run::new(&task).trials(400_000).execute().unwrap()), rate, 0.03, channel);
    }
}

#[test]
fn a_long_packet_is_lost_once_and_not_in_each_round() {
    let measured = measure("path:n=2", "collision:loss=0.2,sender_loss=0.5", &fixture("polite.py:airtime=9"), 400_000);
    assert_rate(failures(&measured), 0.6, 0.01, "one link");
}

fn shares(histogram: &Histogram, trials: u64) -> BTreeMap<u64, f64> {
    histogram.counts().iter().map(|&(value, count)| (value, count as f64 / trials as f64)).collect()
}

#[test]
fn programs_that_restate_a_built_in_protocol_have_its_distributions() {
    const TRIALS: u64 = 100_000;
    let twins = [("relay.py", "flood", "k=5,repeats=2,limit=2"), ("halving.py", "decay", "k=3,repeats=3")];
    for (program, built_in, parameters) in twins {
        for channel in [
            "collision",
            "capture:margin=3,loss=0.2,dead=0.05",
            "clear:sender_loss=0.4",
            "collision:loss=0.3,lost=silence",
        ] {
            let ours = measure("disk:n=30,degree=7", channel, &fixture(&format!("{program}:{parameters}")), TRIALS);
            let theirs =
                measure("disk:n=30,degree=7", channel, &format!("{built_in}:{parameters}").parse().unwrap(), TRIALS);
            for figure in [Figure::Time, Figure::Energy, Figure::Missed] {
                let gap = largest_gap(
                    ours.histogram(figure).unwrap(),
                    TRIALS,
                    &shares(theirs.histogram(figure).unwrap(), TRIALS),
                );
                assert!(gap < 2.0 * allowed_gap(TRIALS), "{program} on {channel}: {figure} is {gap} apart");
            }
        }
    }
}

/// Each of the two stations has its own draw, so the count is that of the source alone.
#[test]
fn every_draw_has_its_exact_distribution() {
    const TRIALS: u64 = 1_000_000;
    let geometric = |p: f64| (0..2000).map(|failures| (failures as u64, p * (1.0 - p).powi(failures))).collect();
    let laws: [(&str, BTreeMap<u64, f64>); 5] = [
        ("radio.uniform(5)", (0..5).map(|value| (value, 0.2)).collect()),
        ("radio.chance(0.3)", [(0, 0.7), (1, 0.3)].into()),
        ("radio.geometric(0.02)", geometric(0.02)),
        ("radio.uniform(1 + radio.uniform(3))", [(0, 11.0 / 18.0), (1, 5.0 / 18.0), (2, 2.0 / 18.0)].into()),
        ("coin(radio) + coin(radio) + coin(radio)", [(0, 0.125), (1, 0.375), (2, 0.375), (3, 0.125)].into()),
    ];
    for (draw, law) in laws {
        let text = format!(
            "def coin(radio):\n return radio.uniform(2)\ndef station(radio):\n if radio.is_source:\n  radio.count({draw})"
        );
        let gap = largest_gap(of_text("path:n=2", "collision", &text, TRIALS).count().unwrap(), TRIALS, &law);
        assert!(gap < allowed_gap(TRIALS), "{draw}: {gap}");
    }
}

#[test]
fn the_figures_of_a_trial_without_draws_are_those_counted_by_hand() {
    let text = "def station(radio):\n if not radio.informed:\n  radio.receive()\n radio.count(radio.id)\n radio.transmit(0, 3)\n radio.sleep(2)";
    let figures = |parameters: &[(&str, &str)]| {
        let protocol = Protocol::from_program("test", text).unwrap();
        let protocol = parameters.iter().fold(protocol, |protocol, (key, value)| protocol.with(key, value).unwrap());
        let measured = measure("path:n=3", "collision", &protocol, 10);
        let all = [
            Figure::Missed,
            Figure::Last,
            Figure::Termination,
            Figure::Energy,
            Figure::Listening,
            Figure::Awake,
            Figure::Packets,
            Figure::Count,
        ];
        (all.map(|figure| measured.histogram(figure).unwrap().max().unwrap()), measured.cut_off_trials())
    };
    assert_eq!(figures(&[]), ([0, 6, 11, 3, 6, 9, 3, 3], 0));
    assert_eq!(figures(&[("horizon", "5")]), ([1, 3, 5, 3, 5, 5, 2, 1], 10));
    assert_eq!(figures(&[("until", "goal")]).0[..6], [0, 6, 6, 3, 6, 6]);
}

#[test]
fn an_election_that_the_horizon_cuts_off_has_failed_and_can_be_stored() {
    let text = "def station(radio):\n if radio.is_source:\n  radio.lead()\n radio.sleep(2_000_000)";
    let measured = of_text("path:n=2", "collision", text, 700);
    assert_eq!(
        (measured.failures(), measured.cut_off_trials(), measured.missed().unwrap().counts()),
        (700, 700, &[(0, 700)][..])
    );
    assert_eq!(report(&Measurement::unpack(&measured.pack()).unwrap()), report(&measured));
}

#[test]
fn neither_the_engine_nor_the_threads_change_a_result() {
    for network in ["disk:n=20,degree=6", "disk:n=12,degree=6,samples=each"] {
        let task = task(network, "capture:sense=3,loss=0.1,dead=0.1", &fixture("polite.py"));
        let by = |engine: Engine, threads: usize| {
            let run = Run::new(&task)
                .trials(1300)
                .listening(true)
                .execution(Execution::new().engine(engine).threads(threads));
            results(report(&run.execute().unwrap()))
        };
        let expected = by(Engine::Reference, 2);
        assert_eq!(by(Engine::Event, 1), expected);
        assert_eq!(by(Engine::Auto, 2), expected);
    }
}

#[test]
fn names_comments_and_spelled_out_defaults_keep_a_seed_s_trials() {
    let plain = "def station(radio, k=9):\n x = radio.uniform(k)\n radio.count(x)";
    let dressed = "'Mine.'\nWIDE = 9\ndef unused(): pass\ndef station(r: 'Radio', width=WIDE):\n\n    slot = r.uniform(width)  # why not\n    r.count(slot)\n";
    for network in ["path:n=3", "gnp:n=6,degree=3,samples=each"] {
        let counts =
            |protocol: Protocol| measure(network, "collision", &protocol, 500).count().unwrap().counts().to_vec();
        let expected = counts(Protocol::from_program("one", plain).unwrap());
        assert_eq!(counts(Protocol::from_program("other", dressed).unwrap().with("width", "9").unwrap()), expected);
        assert_ne!(counts(Protocol::from_program("one", &format!("{plain}\n radio.count(0)")).unwrap()), expected);
    }
}

/// The strongest packet fills rounds 0 to 2, the weakest rounds 1 to 3, and the middle one rounds 3 to 5.
#[test]
fn a_packet_that_has_ended_no_longer_blocks_a_weaker_one() {
    let files = folder(&[("star.csv", "a,b,db\n0,1,-50\n0,2,-60\n0,3,-70\n")]);
    let text = "def station(radio):\n if radio.id:\n  radio.sleep((0, 0, 3, 1)[radio.id])\n  radio.transmit(radio.id, 3)\n else:\n  while radio.receive(9):\n   radio.count(10 ** radio.value)";
    let network =
        radiocast::NetworkOptions::new().strength("db").directed(false).load(files.path().join("star.csv")).unwrap();
    let task =
        Task::on_channel(network, &"capture".parse().unwrap(), &Protocol::from_program("test", text).unwrap()).unwrap();
    for engine in [Engine::Reference, Engine::Event, Engine::Round] {
        let measured = Run::new(&task).trials(3).execution(Execution::new().engine(engine)).execute().unwrap();
        assert_eq!(measured.count().unwrap().counts(), [(110, 3)]);
    }
}
