//! The families, against their known sizes, degrees and diameters.

use std::path::Path;

use crate::common::*;
use radiocast::{Format, Network, NetworkReport, Rate};
use serde_json::{Value, json};

fn facts(spec: &str) -> Value {
    serde_json::from_str(&NetworkReport::new(&Network::load(spec).unwrap()).to_json()).unwrap()
}

fn links(spec: &str) -> Vec<String> {
    let mut text = Vec::new();
    radiocast::NetworkOptions::new().load(spec).unwrap().write(Format::EdgeList, &mut text).unwrap();
    String::from_utf8(text).unwrap().lines().filter(|line| !line.starts_with('#')).map(String::from).collect()
}

#[test]
fn members_have_their_known_shape() {
    // Stations, links, least and greatest degree, the source's eccentricity, diameter.
    for (spec, expected) in [
        ("path:n=1", [1, 0, 0, 0, 0, 0]),
        ("path:n=10", [10, 9, 1, 2, 9, 9]),
        ("cycle:n=11", [11, 11, 2, 2, 5, 5]),
        ("star:n=10", [10, 9, 1, 9, 1, 2]),
        ("complete:n=10", [10, 45, 9, 9, 1, 1]),
        ("grid:rows=3,cols=5", [15, 22, 2, 4, 6, 6]),
        ("grid:n=99", [81, 144, 2, 4, 16, 16]),
        ("grid:n=7,cols=1", [7, 6, 1, 2, 6, 6]),
        ("torus:rows=3,cols=6", [18, 36, 4, 4, 4, 4]),
        ("torus:n=30", [25, 50, 4, 4, 4, 4]),
        ("tree:n=10", [10, 9, 1, 3, 3, 5]),
        ("tree:depth=2,arity=3", [13, 12, 1, 4, 2, 4]),
        ("hypercube:n=100", [64, 192, 6, 6, 6, 6]),
        ("hypercube:dim=0", [1, 0, 0, 0, 0, 0]),
        ("layers:depth=4,width=3", [13, 30, 3, 6, 4, 4]),
        ("layers:n=15,width=3", [13, 30, 3, 6, 4, 4]),
        ("pairs:n=100", [99, 147, 2, 49, 2, 4]),
        ("chain:n=12", [10, 12, 2, 4, 6, 6]),
        ("binomial:m=5", [16, 25, 2, 5, 2, 4]),
        ("binomial:n=21", [16, 25, 2, 5, 2, 4]),
        ("binomial:n=22", [22, 36, 2, 6, 2, 4]),
        ("steps:n=7,depth=4", [5, 4, 1, 2, 4, 4]),
        ("gnp:n=12,p=1", [12, 66, 11, 11, 1, 1]),
        ("disk:n=12,degree=11", [12, 66, 11, 11, 1, 1]),
        ("regular:n=12,degree=11", [12, 66, 11, 11, 1, 1]),
    ] {
        let found = facts(spec);
        let keys = ["stations", "links", "min_degree", "max_degree", "eccentricity", "diameter"];
        assert_eq!(keys.map(|key| found[key].as_u64().unwrap()), expected, "{spec}");
    }
    assert_eq!(facts("chain:n=12")["warnings"], json!(["no member has 12 stations: this one has 10"]));
}

#[test]
fn regular_graphs_are_regular_however_dense() {
    for n in 4..24 {
        for degree in 2..n {
            let found = facts(&format!("regular:n={n},degree={degree},seed={n}"));
            assert_eq!(found["degree_histogram"], json!([[degree, n - n * degree % 2]]));
        }
    }
}

#[test]
fn a_seed_gives_the_same_network_in_every_release() {
    // Recorded, not derived: stored results and published specs rely on these staying as they are.
    for (family, expected) in [
        ("gnp:n=6,p=0.5", "0 2,0 3,0 5,1 2,1 4,1 5,2 4,2 5,3 4,4 5"),
        ("disk:n=6,range=0.6", "0 1,0 2,0 4,0 5,1 2,1 5,2 3,2 4,2 5,4 5"),
        ("regular:n=6,degree=3", "0 2,0 4,0 5,1 2,1 3,1 4,2 3,3 5,4 5"),
        ("pairs:h=4", "0 1,0 2,0 3,0 4,1 5,1 7,2 6,2 8,3 5,3 7,4 6,4 8"),
    ] {
        assert_eq!(links(&format!("{family},seed=1")).join(","), expected);
        assert_ne!(links(&format!("{family},seed=2")).join(","), expected);
    }
}

#[test]
fn gnp_links_each_pair_with_probability_p() {
    // Dense enough that a draw is next to never thrown away.
    let drawn: Vec<Vec<String>> = (0..4000).map(|seed| links(&format!("gnp:n=40,p=0.4,seed={seed}"))).collect();
    let all = drawn.iter().map(|links| links.len() as u64).sum();
    assert_rate(Rate::new(all, 4000 * 780).unwrap(), 0.4, 0.004, "all pairs");
    for pair in ["0 1", "38 39", "0 39"] {
        let count = drawn.iter().filter(|links| links.iter().any(|link| link == pair)).count();
        assert_rate(Rate::new(count as u64, 4000).unwrap(), 0.4, 0.1, pair);
    }
}

#[test]
fn disk_meets_its_mean_degree_with_the_borders_allowed_for() {
    // Of two stations, a degree is the chance that they are linked. 0.99 takes a range above 1.
    let options = radiocast::NetworkOptions::new().component(radiocast::Component::Largest);
    for (degree, power) in [(0.2, 0.04), (0.99, 0.002)] {
        let linked = (0..100_000)
            .map(|seed| options.load(format!("disk:n=2,degree={degree},seed={seed}")).unwrap().links())
            .sum();
        assert_rate(Rate::new(linked, 100_000).unwrap(), degree, power, "disk");
    }
}

#[test]
fn pairs_takes_each_permutation_without_fixed_points_equally_often() {
    // Four things have nine such permutations.
    let mut counts = std::collections::BTreeMap::<Vec<String>, u64>::new();
    (0..45_000).for_each(|seed| *counts.entry(links(&format!("pairs:h=4,seed={seed}"))).or_default() += 1);
    assert_eq!(counts.len(), 9);
    counts.values().for_each(|&count| assert_rate(Rate::new(count, 45_000).unwrap(), 1.0 / 9.0, 0.07, "a permutation"));
}

#[test]
fn the_diameter_is_the_greatest_eccentricity() {
    for seed in 0..30 {
        for family in ["gnp:n=40,degree=3.5", "disk:n=40,degree=6", "regular:n=40,degree=3"] {
            let spec = format!("{family},seed={seed}");
            let eccentricity = |source: u32| {
                let network = radiocast::NetworkOptions::new().source(source.to_string()).load(&spec).unwrap();
                serde_json::from_str::<Value>(&NetworkReport::new(&network).to_json()).unwrap()["eccentricity"].as_u64()
            };
            assert_eq!(facts(&spec)["diameter"].as_u64(), (0..40).map(eccentricity).max().unwrap(), "{spec}");
        }
    }
}

#[test]
fn a_slow_diameter_is_given_as_bounds() {
    let found = facts("cycle:n=40000");
    assert_eq!((&found["diameter"], &found["diameter_bounds"][0]), (&Value::Null, &json!(20_000)));
    assert!(found["diameter_bounds"][1].as_u64() > Some(20_000));
}

#[test]
fn impossible_members_are_refused_with_advice() {
    for (spec, expected) in [
        ("gnp:n=200,degree=1", "take degree=7.3"),
        ("disk:n=200,range=0.01", "or pass --component largest"),
        ("regular:n=10,degree=1", "take degree=3 or more"),
        ("regular:n=3,degree=3", "n must be at least 4"),
        ("gnp:n=10,p=0.5,degree=3", "cannot be given together"),
        ("gnp:n=10,p=2", "from 0 to 1"),
        ("torus:n=8", "at least 9"),
        ("grid:n=3,rows=5", "too small"),
        ("complete:n=1e6", "links is past the limit"),
        ("hypercube:dim=1e9", "stations is past the limit"),
        ("tree:depth=1e9", "stations is past the limit"),
        ("layers:depth=1e8,width=1e8", "stations is past the limit"),
        ("disk:n=1e7,range=0.5", "links is past the limit"),
        ("path:n=5,seed=1", "unknown parameter"),
        ("path:n=5 --range 2", "are for files"),
    ] {
        assert_refused(Path::new("."), &format!("network {spec}"), expected);
    }
    let giant = json(Path::new("."), "network gnp:n=200,degree=1.5 --component largest");
    assert!(giant["components"] == 1 && giant["stations"].as_u64() < Some(200));
}

#[test]
fn a_listener_of_classes_has_the_links_of_its_class() {
    // 64 senders, and 4,031 listeners that take turns in 6 classes.
    let mut degrees = vec![0u64; 4096];
    for link in links("classes:n=4096") {
        let ends: Vec<usize> = link.split(' ').map(|end| end.parse().unwrap()).collect();
        assert_eq!((ends[0] == 0, ends[0] <= 64), (ends[1] <= 64, true), "{link}");
        degrees[ends[1]] += 1;
    }
    assert!(degrees[1..].iter().all(|&degree| degree > 0));
    for class in 1..=6 {
        let own: Vec<u64> = degrees[64 + class..].iter().step_by(6).copied().collect();
        let p = 0.5f64.powi(class as i32);
        let truth = p / (1.0 - (1.0 - p).powi(64));
        // Leaving out the listeners without a link only narrows the spread.
        assert_rate(Rate::new(own.iter().sum(), 64 * own.len() as u64).unwrap(), truth, 0.2, "class");
    }
}

#[test]
fn the_layers_of_steps_have_each_width_equally_often() {
    let mut before = std::collections::BTreeMap::<u32, Vec<u32>>::new();
    for link in links("steps:n=80000,depth=1e4") {
        let ends: Vec<u32> = link.split(' ').map(|end| end.parse().unwrap()).collect();
        before.entry(ends[1]).or_default().push(ends[0]);
    }
    let stations: Vec<(u32, Vec<u32>)> = before.into_iter().collect();
    let layers: Vec<_> = stations.chunk_by(|a, b| a.1 == b.1).collect();
    assert_eq!(layers.len(), 10_000);
    assert!(layers.windows(2).all(|pair| pair[0].iter().map(|(station, _)| station).eq(&pair[1][0].1)));
    for width in [1, 2, 4, 8] {
        let count = layers.iter().filter(|layer| layer.len() == width).count();
        assert_rate(Rate::new(count as u64, 10_000).unwrap(), 0.25, 0.1, "width");
    }
}
