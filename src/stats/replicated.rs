//! The mean of independent estimates that cannot be negative.

/// The fewest values that get a standard error. The spread of fewer says too little.
const FEWEST: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Mean {
    pub value: f64,
    /// `None` if there are too few values.
    pub standard_error: Option<f64>,
}

impl Mean {
    pub fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let value = values.iter().fold(0.0, |sum, value| sum + value / count);
        // The deviations are taken relative to the mean, because their plain squares could underflow.
        let spread: f64 = values.iter().map(|one| (one / value - 1.0) * (one / value - 1.0)).sum();
        let error = if value > 0.0 { value * (spread / (count - 1.0) / count).sqrt() } else { 0.0 };
        Self { value, standard_error: (values.len() >= FEWEST).then_some(error) }
    }

    pub fn of_events(events: u64, trials: u64) -> Self {
        let value = events as f64 / trials.max(1) as f64;
        Self { value, standard_error: (trials > 0).then(|| (value * (1.0 - value) / trials as f64).sqrt()) }
    }

    /// The sum of this estimate and an independent one.
    pub fn plus(self, other: Self) -> Self {
        let errors = self.standard_error.zip(other.standard_error);
        Self { value: self.value + other.value, standard_error: errors.map(|(a, b)| libm::hypot(a, b)) }
    }

    /// The standard error divided by the estimate. It is infinite if the estimate is 0, or the error is not known.
    pub fn relative_error(self) -> f64 {
        self.standard_error.filter(|_| self.value > 0.0).map_or(f64::INFINITY, |error| error / self.value)
    }

    /// Whether the estimate is worth printing, which takes a standard error of at most a third of it. That fails if a
    /// few values make up most of the sum.
    pub fn is_resolved(self) -> bool {
        self.relative_error() <= 1.0 / 3.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_is_the_deviation_over_the_root_of_the_count() {
        let mean = Mean::of(&[9e-200, 11e-200].repeat(5));
        assert!((mean.value / 10e-200 - 1.0).abs() < 1e-12 && (mean.relative_error() - 1.0 / 30.0).abs() < 1e-12);
    }

    #[test]
    fn a_few_large_values_or_none_resolve_nothing() {
        for values in [[vec![0.001; 100], vec![1.0; 5]].concat(), vec![0.0; 100], vec![1.0; 7], vec![]] {
            assert!(!Mean::of(&values).is_resolved());
        }
    }
}
