//! The benchmarks' scalar baseline must simulate the same thing as the engine, or the ratios mean nothing.

#[path = "../benches/support/baseline.rs"]
mod scalar;

use crate::common::{allowed_gap, largest_gap, task};
use radiocast::Run;

#[test]
fn the_baseline_and_the_engine_have_the_same_distributions() {
    const SCALAR_TRIALS: u64 = 200_000;
    const TRIALS: u64 = 1_000_000;
    for protocol in ["gd", "gd:k=2,repeats=5", "bb", "bb:k=3,repeats=3", "decay:repeats=4", "green:k=3,repeats=4"] {
        let task = task("disk:n=30,degree=6", protocol);
        let (measured, counts) =
            (Run::new(&task).trials(TRIALS).execute().unwrap(), scalar::Baseline::new(&task).run(SCALAR_TRIALS));
        assert_eq!(counts.failures + counts.time.values().sum::<u64>(), SCALAR_TRIALS);
        for (found, counts) in [(measured.time(), counts.time), (measured.energy().unwrap(), counts.energy)] {
            let shares =
                counts.into_iter().map(|(value, count)| (value, count as f64 / SCALAR_TRIALS as f64)).collect();
            assert!(
                largest_gap(found, TRIALS, &shares) < allowed_gap(TRIALS) + allowed_gap(SCALAR_TRIALS),
                "{protocol}"
            );
        }
    }
}
