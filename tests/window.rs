//! The exact probabilities of one window, and the `shots` protocol.

use std::path::Path;

use crate::common::*;
use radiocast::WindowLaw::{Bins, Decay, Green};
use radiocast::{Run, Window, WindowLaw};

/// From the alternating sums, at 60 digits.
const EXACT: [(WindowLaw, u64, u64, f64); 27] = [
    (Bins, 1, 5, 0.0),
    (Bins, 2, 2, 0.5),
    (Bins, 2, 241, 0.00414937759336),
    (Bins, 3, 241, 1.72173344123e-5),
    (Bins, 4, 241, 5.15091207936e-5),
    (Bins, 5, 3, 0.259259259259),
    (Bins, 20, 8, 0.130917007342),
    (Bins, 100, 25, 0.134404563464),
    (Bins, 100, 241, 2.49684669089e-39),
    (Bins, 1000, 241, 1.7790989192e-8),
    (Bins, 1330, 769, 2.58347235472e-131),
    (Decay, 1, 4, 0.0),
    (Decay, 2, 2, 0.5),
    (Decay, 2, 20, 0.333333333336),
    (Decay, 3, 4, 0.314453125),
    (Decay, 4, 4, 0.3291015625),
    (Decay, 16, 8, 0.283204419892),
    (Decay, 128, 14, 0.278726450208),
    (Decay, 128, 4, 0.999999309533),
    (Green, 1, 4, 0.0),
    (Green, 2, 2, 0.5),
    (Green, 2, 20, 0.333333333336),
    (Green, 3, 4, 0.267578125),
    (Green, 3, 60, 0.142857142857),
    (Green, 16, 8, 0.212641962079),
    (Green, 128, 14, 0.191163984674),
    (Green, 128, 4, 0.999999309533),
];

#[test]
fn probabilities_are_right_to_nine_digits() {
    for (law, stations, k, exact) in EXACT {
        let found = Window::new(law, stations, k).unwrap().no_single();
        assert!((found - exact).abs() <= 1e-10 * exact, "{law}, {stations}, {k}: {found}");
    }
    // From the same sums in whole numbers.
    for (stations, k, log10) in [
        (61, 4_000_000_000, -254.41291493567),
        (201, 20_000, -243.250188483481),
        (3000, 1800, -312.991832840618),
        (9000, 900, -0.177028542753884),
        (6000, 5000, -981.708983086448),
    ] {
        assert!((Window::new(Bins, stations, k).unwrap().log10_no_single() - log10).abs() < 2e-10, "{stations}, {k}");
    }
}

#[test]
fn the_engine_agrees_where_trials_can_tell() {
    for (law, stations, k, exact) in EXACT {
        let task = Window::new(law, stations, k).unwrap().task().unwrap();
        let measured =
            Run::new(&task).trials(if exact > 1e-5 { 2_000_000 } else { 10_000 }).energy(false).execute().unwrap();
        match exact {
            ..1e-5 => assert_eq!(measured.failures(), 0, "{law}, {stations}, {k}"),
            _ => assert_rate(failures(&measured), exact, 0.005 / exact.sqrt(), &format!("{law}, {stations}, {k}")),
        }
    }
}

#[test]
fn the_command_prints_both() {
    let text = stdout(Path::new("."), "window --law bins --stations 5 --k 3 --trials 1e4");
    assert!(text.contains("no single    0.259259259\n") && text.contains("in 10,000 trials"), "{text}");
    assert_eq!(json(Path::new("."), "window --law green --stations 1 --k 4")["no_single"], 0.0);
    assert_refused(Path::new("."), "window --law bin --stations 2 --k 2", "did you mean \"bins\"?");
    assert_refused(Path::new("."), "window --law bins --stations 1e9 --k 2", "past the limit");
}

#[test]
fn shots_on_a_diamond_have_their_closed_form() {
    let measured = Run::new(&task("chain:d=1", "shots:w=2/3")).trials(1_000_000).execute().unwrap();
    assert_rate(failures(&measured), 1.0 / 6.0, 0.02, "both windows collide");
    // The source takes 1 or 2 rounds. Then x and y differ at once (1/2), or first in round 3 (2/9) or 4 (1/9).
    let truth = [(2, 1.0 / 4.0), (3, 1.0 / 4.0), (4, 1.0 / 9.0), (5, 1.0 / 6.0), (6, 1.0 / 18.0)].into();
    assert!(largest_gap(measured.time(), 1_000_000, &truth) < allowed_gap(1_000_000));
    let report = report(&measured);
    assert_eq!(
        (&report["execution"]["engine"], &report["energy"]["max"], &report["termination"]["max"]),
        (&"round".into(), &2.into(), &11.into())
    );
    assert!(stdout(Path::new("."), "trace --network chain:d=1 --protocol shots:w=2/3").contains("0 informs 1, 2"));
    assert_refused(Path::new("."), "run --network chain:d=1 --protocol shots:w=2/0", "at least 1 round");
}
