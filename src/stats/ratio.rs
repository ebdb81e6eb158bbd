//! Intervals for the ratio of two rates or of two means. `docs/comparing.md` says what each assumes.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{Confidence, Interval, Rate};

/// The number of standard errors that a two-sided interval spans on each side, by Student's t.
pub fn standard_errors(confidence: Confidence, degrees_of_freedom: u64) -> f64 {
    /// More degrees change the answer by 0.1%, and taking fewer only widens an interval.
    const MOST_DEGREES: u64 = 1000;
    let student =
        StudentsT::new(0.0, 1.0, degrees_of_freedom.clamp(1, MOST_DEGREES) as f64).expect("the degrees are positive");
    -student.inverse_cdf(confidence.tail())
}

/// The ratio of two independent estimates that cannot be negative, from an interval for each at the wanted level.
///
/// This is the method of variance estimates recovery (Donner and Zou). A ratio r is too low if `top - r * bottom` is
/// more above 0 than the errors of its two terms allow, added in squares. Each error is read off the side of its interval
/// that matters, so skewed intervals stay skewed. For two normal means it is Fieller's interval.
pub fn of_independent(top: Interval, bottom: Interval) -> Interval {
    let lowest = |top: Interval, bottom: Interval| {
        let product = top.estimate * bottom.estimate;
        let top_part = top.low * (2.0 * top.estimate - top.low);
        let bottom_part = bottom.high * (2.0 * bottom.estimate - bottom.high);
        // This is the smaller root of a quadratic, in the form that does not cancel.
        let root = (product * product - top_part * bottom_part).max(0.0).sqrt();
        if top.low > 0.0 { top_part / (product + root) } else { 0.0 }
    };
    Interval { estimate: top.estimate / bottom.estimate, low: lowest(top, bottom), high: 1.0 / lowest(bottom, top) }
}

/// The ratio of two estimates, from intervals that hold together at the wanted level. It assumes nothing more.
pub fn of_bounds(top: Interval, bottom: Interval) -> Interval {
    Interval { estimate: top.estimate / bottom.estimate, low: top.low / bottom.high, high: top.high / bottom.low }
}

/// The ratio of two independent rates, given how often each event occurred and the rate's interval at any level.
///
/// With few events, or few trials without one, variance estimates recovery can cover a little less often than it should.
/// The bounds of both intervals are then divided, which always holds.
pub fn of_rates(
    counts: [Rate; 2],
    intervals: impl Fn(Confidence) -> [Interval; 2],
    confidence: Confidence,
) -> Interval {
    const FEWEST: u64 = 20;
    if counts.iter().all(|rate| rate.events().min(rate.trials() - rate.events()) >= FEWEST) {
        let [top, bottom] = intervals(confidence);
        return of_independent(top, bottom);
    }
    let [top, bottom] = intervals(confidence.for_all(2));
    of_bounds(top, bottom)
}

/// The ratio of two mean rates over a population, from a pair of observed rates for each independent member.
///
/// If the true ratio is r, then `top / r - bottom` has the mean 0 and is at least -1. A gambler who stakes a fixed share of
/// his wealth on that in each pair cannot expect to gain. So by Markov's inequality he multiplies his wealth by 1/tail
/// with a chance of at most `tail`, and that also holds for the mean over several shares. His wealth falls as r rises.
pub fn of_paired_rates(pairs: &[(f64, f64)], confidence: Confidence) -> Interval {
    const STAKES: [f64; 6] = [0.03, 0.1, 0.3, 0.6, 0.85, 0.99];
    let lowest = |pairs: &[(f64, f64)]| {
        let wealth = |ratio: f64| {
            let growth =
                |stake: f64| pairs.iter().map(|(top, bottom)| libm::log1p(stake * (top / ratio - bottom))).sum::<f64>();
            STAKES.iter().map(|&stake| libm::exp(growth(stake))).sum::<f64>() / STAKES.len() as f64
        };
        let (mut refuted, mut possible) = (-600.0f64, 600.0);
        for _ in 0..60 {
            let middle = refuted.midpoint(possible);
            if wealth(libm::exp(middle)) * confidence.tail() >= 1.0 { refuted = middle } else { possible = middle }
        }
        if refuted == -600.0 { 0.0 } else { libm::exp(refuted) }
    };
    let swapped: Vec<(f64, f64)> = pairs.iter().map(|&(top, bottom)| (bottom, top)).collect();
    let (tops, bottoms) =
        pairs.iter().fold((0.0, 0.0), |(tops, bottoms), (top, bottom)| (tops + top, bottoms + bottom));
    Interval { estimate: tops / bottoms, low: lowest(pairs), high: 1.0 / lowest(&swapped) }
}

/// What one member of a population adds to a mean: to the sum of the values, and to their number.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub sum: f64,
    pub size: f64,
}

/// The ratio of two means over a population, from each independent member's part of both. It is `None` unless there
/// still is a ratio when any one member is left out.
///
/// The error of the ratio's logarithm comes from leaving out each member in turn, which is the jackknife. Student's
/// interval misses too often on the side of a long tail, so that side is widened by Hall's correction for skewness.
pub fn of_paired_means(members: &[[Part; 2]], confidence: Confidence) -> Option<Interval> {
    let total = |side: usize| {
        let parts = members.iter().map(|member| member[side]);
        parts.fold(Part::default(), |total, part| Part { sum: total.sum + part.sum, size: total.size + part.size })
    };
    let totals = [total(0), total(1)];
    let log_ratio_without = |left_out: &[Part; 2]| {
        let mean = |side: usize| (totals[side].sum - left_out[side].sum) / (totals[side].size - left_out[side].size);
        libm::log(mean(0) / mean(1))
    };
    let whole = log_ratio_without(&Default::default());
    let count = members.len() as f64;
    let influences: Vec<f64> =
        members.iter().map(|member| (count - 1.0) * (whole - log_ratio_without(member))).collect();
    let bias = influences.iter().sum::<f64>() / count;
    let moment =
        |power: i32| influences.iter().map(|influence| (influence - bias).powi(power)).sum::<f64>() / (count - 1.0);
    let error = (moment(2) / count).sqrt();
    let skewness = if error > 0.0 { moment(3) / moment(2).powf(1.5) } else { 0.0 };
    let usual = standard_errors(confidence, members.len() as u64 - 1);
    let bend = skewness.abs() / (6.0 * count.sqrt());
    let widened =
        if bend > 1e-6 { (1.0 - libm::cbrt(1.0 - 6.0 * bend * (usual + bend))) / (2.0 * bend) } else { usual };
    let (below, above) = if skewness > 0.0 { (usual, widened) } else { (widened, usual) };
    let [estimate, low, high] = [0.0, -below, above].map(|errors| libm::exp(whole + errors * error));
    (error.is_finite() && whole.is_finite()).then_some(Interval { estimate, low, high })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use statrs::distribution::{Binomial, Discrete};

    use super::*;

    fn covers(interval: Interval, truth: f64) -> bool {
        interval.low <= truth && truth <= interval.high
    }

    /// The coverage is summed over all outcomes, so nothing is left to chance but the choice of the cases.
    #[test]
    fn a_ratio_of_rates_is_covered_at_least_as_often_as_stated() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let usual = Confidence::default();
        let mut least: f64 = 1.0;
        for _ in 0..1000 {
            let [top, bottom] = [(); 2].map(|()| {
                let trials = 10f64.powf(random.random_range(0.0..2.8)) as u64;
                let small = 10f64.powf(random.random_range(-3.0..0.0));
                let rate = if random.random_bool(0.3) { 1.0 - small } else { small };
                let law = Binomial::new(rate, trials).unwrap();
                let likely =
                    (0..=trials).filter(|&events| law.pmf(events) > 1e-7).map(|events| Rate::of(events, trials));
                let outcome = |seen: Rate| {
                    (law.pmf(seen.events()), seen, [usual, usual.for_all(2)].map(|level| seen.interval(level)))
                };
                (rate, Vec::from_iter(likely.map(outcome)))
            });
            let outcomes = top.1.iter().flat_map(|one| bottom.1.iter().map(move |other| (one, other)));
            let covered = outcomes.filter(|(one, other)| {
                let intervals = |level: Confidence| [one.2, other.2].map(|both| both[usize::from(level != usual)]);
                covers(of_rates([one.1, other.1], intervals, usual), top.0 / bottom.0)
            });
            least = least.min(covered.map(|(one, other)| one.0 * other.0).sum());
        }
        assert!((0.95..0.97).contains(&least), "{least}");
    }

    /// With no event in N trials, a bound that misses 1.25% of the time is 4.382/N. With 400 events it is 356.5/N.
    #[test]
    fn no_event_on_one_side_gives_a_bound_on_the_other_side_only() {
        let of = |events: [u64; 2]| {
            let counts = events.map(|events| Rate::of(events, 100_000));
            of_rates(counts, |level| counts.map(|rate| rate.interval(level)), Confidence::default())
        };
        let ratio = of([0, 400]);
        assert!(ratio.estimate == 0.0 && ratio.low == 0.0 && (ratio.high / (4.382 / 356.5) - 1.0).abs() < 0.01);
        let inverse = of([400, 0]);
        assert!(inverse.high == f64::INFINITY && (inverse.low * ratio.high - 1.0).abs() < 1e-12);
    }

    /// One member in twenty fails far more often under one protocol, and a sample of twenty often lacks such a member.
    #[test]
    fn paired_rates_allow_for_members_that_were_not_drawn() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let truth = (0.95 * 0.3 + 0.05) / 0.3;
        let mut draw = |count: usize| {
            let pairs = Vec::from_iter((0..count).map(|_| (if random.random_bool(0.05) { 1.0 } else { 0.3 }, 0.3)));
            of_paired_rates(&pairs, Confidence::default())
        };
        assert!((0..300).filter(|_| covers(draw(20), truth)).count() >= 285);
        assert!(draw(2000).low > 1.05);
    }
}
