//! Estimates from trials that come in clusters, such as those that share a random network. The clusters are the
//! independent observations, and the trials are not.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use super::{Confidence, Interval, Rate};

/// The standard error of a ratio of sums, from each cluster's sum and size. It takes two clusters.
pub fn standard_error(clusters: &[(f64, f64)]) -> Option<f64> {
    let count = clusters.len() as f64;
    let size = clusters.iter().map(|cluster| cluster.1).sum::<f64>();
    let mean = clusters.iter().map(|cluster| cluster.0).sum::<f64>() / size;
    let squares: f64 = clusters.iter().map(|(sum, size)| (sum - mean * size).powi(2)).sum();
    (count > 1.0 && size > 0.0).then(|| (squares * count / (count - 1.0)).sqrt() / size)
}

/// The interval of Korn and Graubard: Clopper-Pearson's, for the number of independent trials that would vary as
/// much as the clusters do. Where they show no variation, because no trial or every trial had the event, each
/// cluster counts as one trial.
pub fn interval(clusters: &[Rate], confidence: Confidence) -> Interval {
    let (events, trials) = clusters.iter().fold((0, 0), |sum, rate| (sum.0 + rate.events(), sum.1 + rate.trials()));
    let estimate = events as f64 / trials as f64;
    let count = clusters.len() as f64;
    let sums: Vec<(f64, f64)> = clusters.iter().map(|rate| (rate.events() as f64, rate.trials() as f64)).collect();
    let effective = match (standard_error(&sums), StudentsT::new(0.0, 1.0, count - 1.0)) {
        (Some(error), Ok(student)) if 0 < events && events < trials => {
            // The variation is itself estimated from few clusters.
            let widening = student.inverse_cdf(confidence.tail()) / Normal::standard().inverse_cdf(confidence.tail());
            (estimate * (1.0 - estimate) / (error * error)).min(trials as f64) / (widening * widening)
        }
        _ => count,
    };
    let effective = effective.max(count).floor();
    let bounds =
        |round: fn(f64) -> f64| Rate::of(round(estimate * effective) as u64, effective as u64).interval(confidence);
    Interval { estimate, low: bounds(f64::floor).low, high: bounds(f64::ceil).high }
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

    /// At a true coverage of 95%, fewer than 1,850 of 2,000 has a chance below 1e-6; above 1,990 it is too wide.
    #[test]
    fn it_covers_the_mean_of_networks_that_differ_where_pooled_trials_do_not() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut clustered = 0;
        let mut pooled = 0;
        for _ in 0..2000 {
            let mut network = || {
                let p = random.random_range(0.0..0.4);
                Rate::of((0..500).filter(|_| random.random_bool(p)).count() as u64, 500)
            };
            let rates: Vec<Rate> = (0..12).map(|_| network()).collect();
            let covers = |found: Interval| u32::from(found.low <= 0.2 && 0.2 <= found.high);
            clustered += covers(interval(&rates, Confidence::default()));
            pooled +=
                covers(Rate::of(rates.iter().map(|rate| rate.events()).sum(), 6000).interval(Confidence::default()));
        }
        assert!((1850..=1990).contains(&clustered) && pooled < 1000, "{clustered}, {pooled}");
    }

    #[test]
    fn networks_without_a_failure_say_nothing_of_those_not_drawn() {
        let high = interval(&[Rate::of(0, 1_000_000); 10], Confidence::default()).high;
        assert!((high - (1.0 - 0.025f64.powf(0.1))).abs() < 1e-12);
    }
}
