//! Constants and intervals against values from closed forms at 60 digits and from SciPy.

use crate::common::{report, task};
use radiocast::{Confidence, Rate, Run};

#[test]
fn protocols_resolve_to_the_exact_constants() {
    let expected = [
        (1024, "bb:phi=1", [24577, 1, 3]),
        (1024, "bb:phi=2", [769, 3, 5]),
        (1024, "bb:phi=3", [265, 6, 7]),
        (1024, "bb:phi=2,eps=0.001953125", [769, 3, 4]),
        (1000, "bb:phi=3", [241, 6, 7]),
        (4096, "bb:phi=3,eps=0.01", [385, 5, 5]),
        (100000, "bb:phi=5", [241, 17, 11]),
        (1000000, "bb:phi=2.5,eps=1e-9", [6049, 3, 7]),
        (16, "bb:phi=2", [97, 4, 5]),
        (54, "bb:phi=2", [193, 4, 5]),
        (1048576, "bb:phi=4", [769, 7, 9]),
        (2, "gd", [25, 3, 4]),
        (2, "decay", [2, 1, 2]),
        (32, "gd", [121, 3, 12]),
        (32, "decay", [10, 1, 10]),
        (54, "gd", [145, 3, 14]),
        (54, "decay", [12, 1, 12]),
        (1024, "gd", [241, 3, 22]),
        (1024, "decay", [20, 1, 20]),
        (1025, "gd", [265, 3, 24]),
        (1025, "decay", [22, 1, 21]),
        (65536, "gd", [385, 3, 34]),
        (65536, "decay", [32, 1, 32]),
        (65537, "gd", [409, 3, 36]),
        (65537, "decay", [34, 1, 33]),
    ];
    for (n, protocol, constants) in expected {
        let told = format!("{protocol}{}n={n}", if protocol.contains(':') { ',' } else { ':' });
        let mut tasks = vec![task("path:n=2", &told)];
        tasks.extend((n <= 5000).then(|| task(&format!("path:n={n}"), protocol)));
        for task in tasks {
            let found = &report(&Run::new(&task).trials(1).execute().unwrap())["protocol"];
            assert_eq!(["k", "windows", "repeats"].map(|key| found[key].as_u64().unwrap()), constants, "{told}");
        }
    }
}

#[test]
fn the_other_parameters_enter_the_formulas() {
    for (protocol, constants) in [
        ("decay:n=1024,delta=5,eps=0.25", [6, 1, 12]),
        ("green:n=1024,delta=1", [2, 1, 20]),
        ("gd:n=1024,c=0.7", [8, 3, 22]),
        ("bb:n=1024,c=1.5,repeats=2", [49, 3, 2]),
        ("bb:n=1024,k=7", [7, 3, 5]),
    ] {
        let found = &report(&Run::new(&task("path:n=2", protocol)).trials(1).execute().unwrap())["protocol"];
        assert_eq!(["k", "windows", "repeats"].map(|key| found[key].as_u64().unwrap()), constants, "{protocol}");
    }
}

#[test]
fn intervals_are_clopper_pearson_to_nine_digits() {
    let expected: [(u64, u64, f64, f64); 9] = [
        (0, 1, 0.0, 0.975),
        (0, 1000000, 0.0, 3.68887265e-06),
        (1, 1000000, 2.531780766e-08, 5.571630655e-06),
        (977, 1000000, 0.0009167171826, 0.001040202626),
        (5, 10, 0.1870860284, 0.8129139716),
        (10, 10, 0.6915028922, 1.0),
        (0, 10000000000, 0.0, 3.688879453e-10),
        (3, 10000000000, 6.186721229e-11, 8.767273067e-10),
        (500000, 1000000, 0.4990195192, 0.5009804808),
    ];
    for (failures, trials, low, high) in expected {
        let found = Rate::new(failures, trials).unwrap().interval(Confidence::default());
        assert!((found.low - low).abs() <= 1e-9 * low, "{failures} of {trials}: {found:?}");
        assert!((found.high - high).abs() <= 1e-9 * high, "{failures} of {trials}: {found:?}");
    }
}
