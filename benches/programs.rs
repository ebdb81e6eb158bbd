//! Station programs on one thread, on the engine that is chosen for them.

mod support;

use criterion::{Criterion, Throughput};
use radiocast::{Network, Simd, Task};
use support::run;

/// A name, a network, a channel and a program. They cover counters, long packets, lists and real numbers.
const CASES: [(&str, &str, &str, &str); 5] = [
    ("relay", "grid:rows=32,cols=32", "collision", "tests/fixtures/programs/relay.py:k=8,repeats=3"),
    (
        "relay with loss",
        "disk:n=1024,range=0.07",
        "collision:loss=0.1",
        "tests/fixtures/programs/relay.py:k=16,limit=2",
    ),
    ("csma", "disk:n=50,degree=10", "capture", "csma"),
    ("meshtastic", "disk:n=100,degree=20", "capture", "meshtastic"),
    ("meshtastic with four messages", "disk:n=30,degree=10", "capture", "meshtastic:messages=4"),
];
const TRIALS: u64 = 2048;

fn main() -> radiocast::Result<()> {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let mut group = criterion.benchmark_group("programs");
    group.throughput(Throughput::Elements(TRIALS));
    for (name, network, channel, program) in CASES {
        let task = Task::on_channel(Network::load(network)?, &channel.parse()?, &program.parse()?)?;
        group.bench_function(name, |bencher| bencher.iter(|| run(&task, TRIALS, Simd::default(), 1, true)));
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
