//! Prints the tables of `docs/performance.md`; `scripts/bench` puts them there.

mod support;

use std::process::Command;
use std::time::Instant;

use radiocast::internals::{Job, words_a_block};
use radiocast::{Engine, Execution, Network, NetworkOptions, Run, Simd, Task};
use support::baseline::Baseline;
use support::{NETWORKS, PROTOCOLS, run, task, task_on};

/// Something to time: it does this many units of work, which must be a multiple of the first number.
type Timed<'a> = (u64, Box<dyn FnMut(u64) + 'a>);

/// The seconds a unit of each. They take turns and each keeps its best, so that a busy spell spares no side.
fn race(mut entrants: Vec<Timed>) -> Vec<f64> {
    const TURNS: usize = 9;
    const SECONDS: f64 = 0.08;
    let time = |work: &mut dyn FnMut(u64), units: u64| {
        let start = Instant::now();
        work(units);
        start.elapsed().as_secs_f64() / units as f64
    };
    let mut best: Vec<f64> = entrants.iter_mut().map(|(least, work)| time(work, *least)).collect();
    for _ in 0..TURNS {
        for ((least, work), best) in entrants.iter_mut().zip(&mut best) {
            *best = best.min(time(work, ((SECONDS / *best) as u64 + 1).next_multiple_of(*least)));
        }
    }
    best
}

fn engine(task: &Task, simd: Simd, threads: usize, energy: bool) -> Timed<'_> {
    (1024, Box::new(move |trials| drop(run(task, trials, simd, threads, energy))))
}

fn baseline(task: &Task) -> Timed<'static> {
    let mut baseline = Baseline::new(task);
    (4, Box::new(move |trials| drop(baseline.run(trials))))
}

fn header(columns: &str) {
    println!("| {} |\n|---|{}", columns.replace("; ", " | "), "--:|".repeat(columns.matches("; ").count()));
}

fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

fn standard_workloads() {
    const WORDS: usize = 4096;
    let simds = Simd::available();
    let best = Simd::default();
    let names: Vec<String> = simds.iter().map(Simd::to_string).collect();
    println!("### 1,024 stations\n");
    header(&format!(
        "network, protocol; trials a second; ns a station and trial; baseline, ns; {}; no energy; 2 threads; words; above floor",
        names.join("; ")
    ));
    let mut all_ratios = Vec::new();
    let mut word_seconds = f64::INFINITY;
    for ((name, network), protocol) in
        NETWORKS.into_iter().flat_map(|network| PROTOCOLS.map(|protocol| (network, protocol)))
    {
        let task = task(network, protocol);
        let mut coins = Job::Coins { words: WORDS }.prepare(best);
        let generator: Timed = (WORDS as u64, Box::new(move |words| (0..words / WORDS as u64).for_each(|_| coins())));
        let mut entrants =
            vec![generator, baseline(&task), engine(&task, best, 1, false), engine(&task, best, 2, true)];
        entrants.extend(simds.iter().map(|&simd| engine(&task, simd, 1, true)));
        let seconds = race(entrants);
        let word = seconds[0];
        let scalar = seconds[1];
        let no_energy = seconds[2];
        let two_threads = seconds[3];
        let ours = seconds[4];
        let stations = task.network().stations() as f64;
        let words = words_a_block(&task) as f64;
        let mut ratios: Vec<f64> = seconds[4..].iter().map(|each| scalar / each).collect();
        ratios.extend([ours / no_energy, ours / two_threads, words / stations, ours * 512.0 / (words * word)]);
        let speeds = [
            format!("{:.2} M", 1e-6 / ours),
            format!("{:.2}", 1e9 * ours / stations),
            format!("{:.0}", 1e9 * scalar / stations),
        ];
        row(&format!("{name}, `{protocol}`"), speeds.into_iter().chain(ratio_cells(&ratios)));
        all_ratios.push(ratios);
        word_seconds = word_seconds.min(word);
    }
    let mean = |column: usize| {
        (all_ratios.iter().map(|ratios| ratios[column].ln()).sum::<f64>() / all_ratios.len() as f64).exp()
    };
    let means: Vec<f64> = (0..all_ratios[0].len()).map(mean).collect();
    row("**geometric mean**", vec![String::new(); 3].into_iter().chain(ratio_cells(&means)));
    println!("\nThe generator makes a word in {:.2} ns.\n", word_seconds * 1e9);
}

fn ratio_cells(ratios: &[f64]) -> Vec<String> {
    let cell = |(index, ratio): (usize, &f64)| match ratios.len() - index {
        1 => format!("{ratio:.1}x"),
        2 => format!("{ratio:.0}"),
        3 | 4 => format!("{ratio:.2}x"),
        _ => format!("{ratio:.0}x"),
    };
    ratios.iter().enumerate().map(cell).collect()
}

/// Nanoseconds a station and trial, the same for the baseline, and their ratio.
fn against_baseline(task: &Task) -> Vec<String> {
    let seconds = race(vec![engine(task, Simd::default(), 1, true), baseline(task)]);
    let [ours, scalar] = [0, 1].map(|side| seconds[side] * 1e9 / task.network().stations() as f64);
    vec![format!("{ours:.2}"), format!("{scalar:.0}"), format!("{:.0}x", scalar / ours)]
}

fn growth() {
    println!("### Growth\n");
    header("grid, protocol; ns a station and trial; baseline, ns; ratio; peak memory");
    let sizes = [3, 10, 32, 100, 316, 1000].map(|side| (side, "gd"));
    for (side, protocol) in sizes.into_iter().chain([(1000, "bb:phi=1"), (1000, "decay")]) {
        let network = format!("grid:rows={side},cols={side}");
        let mut cells = against_baseline(&task(&network, protocol));
        let child =
            Command::new(std::env::current_exe().expect("this program")).args(["memory", &network, protocol]).output();
        cells.push(String::from_utf8_lossy(&child.expect("a child process").stdout).trim().to_owned());
        row(&format!("{side} x {side}, `{protocol}`"), cells);
    }
}

fn hard_cases() {
    println!("\n### Hard cases\n");
    header("network, protocol; ns a station and trial; baseline, ns; ratio");
    let hubs = Network::from_links((1..=10_000).flat_map(|spoke| [(0, spoke), (spoke, 10_001)])).expect("two hubs");
    for protocol in ["gd", "bb:phi=2", "bb:phi=1,k=900"] {
        row(
            &format!("two hubs with 10,000 common neighbours, `{protocol}`"),
            against_baseline(&task_on(hubs.clone(), protocol)),
        );
    }
    for (network, protocol) in [
        ("gnp:n=1024,p=0.05", "bb:phi=1,k=8,repeats=10"),
        ("disk:n=1024,range=0.07", "gd:k=4"),
        ("pairs:n=1023", "bb:phi=1"),
        ("chain:n=1024", "bb:phi=1,k=4,repeats=12"),
        ("chain:n=30001", "gd"),
        ("chain:n=30001", "decay"),
        ("gnp:n=100000,degree=20", "decay"),
    ] {
        row(&format!("`{network}`, `{protocol}`"), against_baseline(&task(network, protocol)));
    }
}

fn real_channels() {
    println!("\n### Real channels\n");
    println!("Times as long as the same stations and links take on the paper's channel.\n");
    header(&format!("on `{}`; {}", NETWORKS[1].1, PROTOCOLS.map(|protocol| format!("`{protocol}`")).join("; ")));
    let perfect = Network::load(NETWORKS[1].1).expect("a family");
    let faded = NetworkOptions::new().fading(4.0).min_delivery(0.5).load(NETWORKS[1].1).expect("a family");
    assert_eq!(faded.links(), perfect.links());
    for (name, network, channel) in [
        ("", &perfect, "collision:loss=0.1"),
        ("", &perfect, "collision:loss=0.1,lost=silence"),
        ("", &perfect, "collision:dead=0.01"),
        ("links with their own deliveries, ", &faded, "collision"),
        ("the same, ", &faded, "capture"),
    ] {
        let cost = |protocol: &str| {
            let channel = channel.parse().expect("a channel");
            let real = Task::on_channel(network.clone(), &channel, &protocol.parse().expect("a protocol"));
            let tasks = [task_on(perfect.clone(), protocol), real.expect("a task")];
            let seconds = race(tasks.iter().map(|task| engine(task, Simd::default(), 1, true)).collect());
            format!("{:.1}", seconds[1] / seconds[0])
        };
        row(&format!("{name}`{channel}`"), PROTOCOLS.map(cost));
    }
}

fn own_clocks() {
    let simds = Simd::available();
    let names: Vec<String> = simds.iter().map(Simd::to_string).collect();
    println!("\n### The round engine\n");
    println!("Times as fast as the event engine, which is a tuned scalar simulator.\n");
    header(&format!("network, protocol, channel; event engine, µs a trial; {}", names.join("; ")));
    for (network, protocol, channel) in [
        (0, "flood:k=8,repeats=3", "collision"),
        (1, "flood:k=16,limit=2", "collision"),
        (1, "flood:k=16,limit=3,repeats=2", "capture"),
        (1, "flood:k=4,p=0.7,sure=3,repeats=2", "collision:loss=0.1"),
        (1, "trickle:k=8,doublings=1,limit=2", "collision"),
        (1, "flood:k=1", "clear:loss=0.7"),
        (1, "flood:k=128,limit=2", "collision"),
        (2, "flood:k=16,limit=1,hops=3", "collision:dead=0.05"),
    ] {
        let (name, spec) = NETWORKS[network];
        let network = Network::load(spec).expect("a family");
        let task =
            Task::on_channel(network, &channel.parse().expect("a channel"), &protocol.parse().expect("a protocol"));
        let task = &task.expect("a task");
        let on = |engine: Engine, simd: Simd| -> Timed {
            let run = Run::new(task).execution(Execution::new().engine(engine).simd(simd).threads(1));
            (512, Box::new(move |trials| drop(run.clone().trials(trials).execute().expect("the run fits"))))
        };
        let rounds = simds.iter().map(|&simd| on(Engine::Round, simd));
        let seconds = race([on(Engine::Event, Simd::default())].into_iter().chain(rounds).collect());
        let gains = seconds[1..].iter().map(|own| format!("{:.1}x", seconds[0] / own));
        row(
            &format!("{name}, `{protocol}`, `{channel}`"),
            [format!("{:.0}", 1e6 * seconds[0])].into_iter().chain(gains),
        );
    }
}

/// The value after `key` in a file of `/proc`.
fn system_fact(file: &str, key: &str) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    let value = text.lines().filter_map(|line| line.split_once(':')).find(|(name, _)| name.trim() == key)?.1;
    Some(value.trim().to_owned())
}

fn main() {
    if let [_, mode, network, protocol] = &std::env::args().collect::<Vec<_>>()[..]
        && mode == "memory"
    {
        run(&task(network, protocol), 1024, Simd::default(), 1, true);
        let kilobytes =
            system_fact("/proc/self/status", "VmHWM").and_then(|peak| peak.trim_end_matches(" kB").parse::<f64>().ok());
        println!("{}", kilobytes.map_or("unknown".to_owned(), |peak| format!("{:.0} MB", peak * 1024.0 / 1e6)));
        return;
    }
    let cpu = ["model name", "cpu family", "model"]
        .map(|key| system_fact("/proc/cpuinfo", key).unwrap_or_else(|| "unknown".into()));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!("Hardware: {} (family {}, model {}), {cores} cores, {}.\n", cpu[0], cpu[1], cpu[2], std::env::consts::OS);
    standard_workloads();
    growth();
    hard_cases();
    real_channels();
    own_clocks();
}
