//! Chooses which weighted trials go on, and in how many copies. The choice changes the variance and never the mean.

use crate::dice::Dice;

/// Returns, for each trial that goes on, its position, its number of copies, and the factor for each copy's weight.
///
/// There are about `size` copies in all, and each of the `claims` shares out an equal part of them.
pub fn copies(claims: &[Vec<f64>], size: f64, dice: &mut Dice) -> Vec<(usize, usize, f64)> {
    let totals = claims.iter().map(|claim| (claim, claim.iter().sum::<f64>()));
    let totals: Vec<(&Vec<f64>, f64)> = totals.filter(|&(_, total)| total > 0.0).collect();
    let mut chosen = Vec::new();
    // Systematic sampling: one draw decides for all, so their number hardly varies.
    let mut owed = dice.unit();
    for position in 0..claims.first().map_or(0, Vec::len) {
        let share: f64 = totals.iter().map(|(claim, total)| claim[position] / total).sum();
        let expected = size * share / totals.len().max(1) as f64;
        if expected >= 1.0 {
            chosen.push((position, expected.round() as usize, 1.0 / expected.round()));
            continue;
        }
        owed += expected;
        if owed >= 1.0 {
            owed -= 1.0;
            chosen.push((position, 1, 1.0 / expected));
        }
    }
    chosen
}

/// Gives each run of equal keys a claim, and shares that out among the run's members in proportion to `within`. The
/// function `claim` is given the run's first position and the sum of its `masses`.
pub fn by_group<K: PartialEq>(
    keys: &[K],
    masses: &[f64],
    within: &[f64],
    claim: impl Fn(usize, f64) -> f64,
) -> Vec<f64> {
    let mut claims = Vec::with_capacity(keys.len());
    for run in keys.chunk_by(K::eq) {
        let members = claims.len()..claims.len() + run.len();
        let of_group = claim(members.start, masses[members.clone()].iter().sum());
        let total: f64 = within[members.clone()].iter().sum();
        claims.extend(within[members].iter().map(|part| of_group * (part / total)));
    }
    claims
}
