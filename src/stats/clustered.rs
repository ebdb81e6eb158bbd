//! Estimates from trials that come in clusters, such as those that share a random network.

use std::collections::BTreeMap;

use super::{Confidence, Interval, Rate, betting};

/// The standard error of a ratio of sums, from each cluster's sum and size. `None` with fewer than two clusters, or if
/// all are empty.
pub fn standard_error(clusters: &[(f64, f64)]) -> Option<f64> {
    let count = clusters.len() as f64;
    let size = clusters.iter().map(|cluster| cluster.1).sum::<f64>();
    let mean = clusters.iter().map(|cluster| cluster.0).sum::<f64>() / size;
    let squares: f64 = clusters.iter().map(|(sum, size)| (sum - mean * size).powi(2)).sum();
    (count > 1.0 && size > 0.0).then(|| (squares * count / (count - 1.0)).sqrt() / size)
}

/// An interval for the mean rate of the population that the clusters were drawn from. The clusters' observed rates are
/// independent, lie between 0 and 1, and have that mean, which is all that the betting bounds need.
pub fn of_population(clusters: &[Rate], confidence: Confidence) -> Interval {
    let mut counts = BTreeMap::<(u64, u64), u64>::new();
    for rate in clusters.iter().filter(|rate| rate.trials() > 0) {
        *counts.entry((rate.events(), rate.trials())).or_default() += 1;
    }
    let shares = || counts.iter().map(|(&(events, trials), &count)| (events as f64 / trials as f64, count));
    let sum: f64 = shares().map(|(share, count)| share * count as f64).sum();
    let together = pooled(clusters);
    let estimate = if is_even(clusters) {
        together.events() as f64 / together.trials() as f64
    } else {
        sum / counts.values().sum::<u64>() as f64
    };
    Interval {
        estimate,
        low: betting::low(shares(), confidence.tail()),
        high: betting::high(shares(), confidence.tail()),
    }
}

fn is_even(clusters: &[Rate]) -> bool {
    clusters.windows(2).all(|pair| pair[0].trials() == pair[1].trials())
}

/// An interval for the mean rate of the given clusters themselves, in which each cluster weighs the same.
///
/// Trials with unequal chances vary less than those with one chance (Hoeffding), so Clopper and Pearson's bounds hold.
/// The exceptions are a single event, where Markov's inequality takes over, and levels below a half.
pub fn of_these(clusters: &[Rate], confidence: Confidence) -> Interval {
    if !is_even(clusters) {
        let mean = clusters.iter().map(|rate| rate.share()).sum::<f64>() / clusters.len() as f64;
        let fewest = clusters.iter().map(|rate| rate.trials()).min().unwrap_or(0);
        return of_uneven_mean(mean, fewest as f64 * clusters.len() as f64, confidence);
    }
    let confidence = Confidence::new(confidence.level().max(0.5)).unwrap_or(confidence);
    let rate = pooled(clusters);
    let mut interval = rate.interval(confidence);
    let markov = confidence.tail() / rate.trials() as f64;
    if rate.events() == 1 {
        interval.low = markov;
    }
    if rate.events() + 1 == rate.trials() {
        interval.high = 1.0 - markov;
    }
    interval
}

/// Chernoff's bounds for the `mean` of the clusters' means, where each trial gives a number from 0 to 1.
/// `trials` is the number of clusters times the trials of the smallest.
///
/// The mean of more trials varies less than that of fewer, and unequal chances vary less than equal ones: each has the
/// smaller moment generating function. So the mean is beyond x with a chance of at most exp(-trials KL(x, p)), as a
/// binomial share of so many trials is.
pub fn of_uneven_mean(mean: f64, trials: f64, confidence: Confidence) -> Interval {
    let divergence = |p: f64| {
        let of_events = if mean > 0.0 { mean * libm::log(mean / p) } else { 0.0 };
        let of_others = if mean < 1.0 { (1.0 - mean) * (libm::log1p(-mean) - libm::log1p(-p)) } else { 0.0 };
        of_events + of_others
    };
    let allowed = -libm::log(confidence.tail()) / trials;
    let border = |mut outside: f64| {
        let mut inside = mean;
        for _ in 0..128 {
            let middle = inside.midpoint(outside);
            if divergence(middle) > allowed { outside = middle } else { inside = middle }
        }
        outside
    };
    Interval { estimate: mean, low: border(0.0), high: border(1.0) }
}

fn pooled(clusters: &[Rate]) -> Rate {
    Rate::of(clusters.iter().map(|rate| rate.events()).sum(), clusters.iter().map(|rate| rate.trials()).sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn the_standard_error_of_equal_clusters_is_that_of_their_means() {
        let error = standard_error(&[(10.0, 10.0), (20.0, 10.0), (60.0, 10.0)]).unwrap();
        assert!((error - (7.0f64 / 3.0).sqrt()).abs() < 1e-12);
    }

    /// The chance of each number of events, if each trial has its own chance.
    fn distribution(chances: &[f64]) -> Vec<f64> {
        chances.iter().fold(vec![1.0], |before, p| {
            let at = |events: usize| before.get(events).copied().unwrap_or(0.0);
            (0..=before.len()).map(|events| at(events) * (1.0 - p) + at(events.wrapping_sub(1)) * p).collect()
        })
    }

    /// The chances that the interval is too high, and that it is too low. Nothing is sampled.
    fn misses(chances: &[f64], interval: impl Fn(u64) -> Interval) -> [f64; 2] {
        let mean = chances.iter().sum::<f64>() / chances.len() as f64;
        let weighted = || (0..).map(&interval).zip(distribution(chances));
        let sum = |is_miss: &dyn Fn(Interval) -> bool| {
            weighted().take(chances.len() + 1).filter(|&(found, _)| is_miss(found)).map(|(_, chance)| chance).sum()
        };
        [sum(&|found| found.low > mean), sum(&|found| found.high < mean)]
    }

    #[test]
    fn the_interval_of_the_drawn_holds_whatever_their_rates() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut nearest: f64 = 0.0;
        for case in 0..3000 {
            let confidence = Confidence::new([0.1, 0.5, 0.8, 0.95][case % 4]).unwrap();
            let trials = random.random_range(1..14);
            let power = [1, 3, 30][case % 3];
            let chance = |_| (f64::from(random.random_range(0..9) == 0) - random.random::<f64>().powi(power)).abs();
            let chances: Vec<f64> = (0..trials).map(chance).collect();
            for missed in misses(&chances, |events| of_these(&[Rate::of(events, trials)], confidence)) {
                assert!(missed <= confidence.tail() + 1e-12, "{chances:?}");
                nearest = nearest.max(missed / confidence.tail());
            }
        }
        assert!(nearest > 0.5, "the hunt came only to {nearest} of what is allowed");
        // One trial has all the chance. Clopper and Pearson's lower bound would miss too often here.
        let with_one = |chance: f64| {
            misses(&[chance, 0.0, 0.0, 0.0], |events| of_these(&[Rate::of(events, 4)], Confidence::default()))[0]
        };
        assert_eq!([with_one(0.0249), with_one(0.0251)], [0.0249, 0.0]);
    }

    /// Nothing is sampled: every combination of the clusters' counts is visited with its chance.
    #[test]
    fn the_interval_of_the_drawn_holds_whatever_their_trials() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
        let mut nearest: f64 = 0.0;
        for case in 0..300 {
            let confidence = Confidence::new([0.5, 0.8, 0.95][case % 3]).unwrap();
            let fewest = random.random_range(1..7);
            let trials = [fewest, fewest + random.random_range(1..12), fewest + random.random_range(0..3)];
            let shared: f64 = random.random();
            let rates = trials.map(|_| if case % 2 == 0 { shared } else { random.random::<f64>().powi(3) });
            let truth = rates.iter().sum::<f64>() / 3.0;
            let mut outcomes = vec![(Vec::new(), 1.0)];
            for (&trials, rate) in trials.iter().zip(rates) {
                let own = distribution(&vec![rate; trials as usize]);
                let extend = |(before, chance): &(Vec<Rate>, f64)| {
                    let with = |(events, own): (u64, &f64)| {
                        ([&before[..], &[Rate::of(events, trials)]].concat(), chance * own)
                    };
                    (0..).zip(&own).map(with).collect::<Vec<_>>()
                };
                outcomes = outcomes.iter().flat_map(extend).collect();
            }
            let mut missed = [0.0; 2];
            for (clusters, chance) in outcomes {
                let found = of_these(&clusters, confidence);
                missed[0] += chance * f64::from(found.low > truth);
                missed[1] += chance * f64::from(found.high < truth);
            }
            assert!(missed.iter().all(|&missed| missed <= confidence.tail()), "{trials:?}, {rates:?}");
            nearest = nearest.max(missed[0].max(missed[1]) / confidence.tail());
        }
        assert!(nearest > 0.25, "the hunt came only to {nearest} of what is allowed");
    }

    /// One network in many has all the failures, which is where an interval from the observed variance misses.
    #[test]
    fn the_interval_of_the_population_holds_where_few_clusters_have_all_events() {
        for (share_of_bad, bad_rate) in [(0.02, 1000), (0.02, 10), (0.15, 1000), (0.15, 100), (0.6, 500)] {
            let interval = |bad: u64| {
                let clusters: Vec<Rate> =
                    (0..20).map(|index| Rate::of(if index < bad { bad_rate } else { 0 }, 1000)).collect();
                let Interval { estimate, low, high } = of_population(&clusters, Confidence::default());
                let scale = 1000.0 / bad_rate as f64;
                Interval { estimate, low: low * scale, high: high * scale }
            };
            assert!(misses(&[share_of_bad; 20], interval).iter().all(|&missed| missed <= 0.025));
        }
        let none = of_population(&[Rate::of(0, 1_000_000); 10], Confidence::default()).high;
        assert!((1.0 - 0.025f64.powf(0.1)..0.36).contains(&none), "{none}");
    }
}
