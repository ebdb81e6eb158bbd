//! Ranges of trials. A row cannot be split, so overlaps are resolved by choosing rows.
//!
//! A sweep writes only ranges that are a power of two of blocks long and begin at a multiple of that, and parts of
//! single blocks. Two such ranges are nested or apart, so choosing loses nothing, whatever runs the rows come from.

use std::ops::Range;

use crate::bits::BLOCK;

/// The longest range that a sweep may write as one row, which begins at the start of `within`, stays inside it, and has
/// at most `blocks` blocks.
pub fn first_piece(within: &Range<u64>, blocks: u64) -> Range<u64> {
    let size = BLOCK as u64;
    let start = within.start;
    let whole_blocks = ((within.end - start) / size).min(blocks);
    if !start.is_multiple_of(size) || whole_blocks == 0 {
        return start..within.end.min((start + 1).next_multiple_of(size));
    }
    start..start + (size << whole_blocks.ilog2().min((start / size).trailing_zeros()))
}

/// The total number of trials in the ranges, which must not overlap.
pub fn size<'a>(ranges: impl IntoIterator<Item = &'a Range<u64>>) -> u64 {
    ranges.into_iter().map(|range| range.end - range.start).sum()
}

/// Whether a range is the lower half of an aligned range, that is, of one that is a power of two of blocks long and
/// begins at a multiple of its length.
pub fn is_lower_half(range: &Range<u64>) -> bool {
    let length = range.end - range.start;
    length >= BLOCK as u64 && length.is_power_of_two() && range.start.is_multiple_of(2 * length)
}

pub fn are_halves(lower: &Range<u64>, upper: &Range<u64>) -> bool {
    is_lower_half(lower) && *upper == (lower.end..2 * lower.end - lower.start)
}

/// Chooses ranges that do not overlap and that cover as many trials as possible. Returns their indices, in the order of
/// the trials. Of equal ranges, the earliest is taken.
pub fn choose(ranges: &[Range<u64>]) -> Vec<usize> {
    let mut by_end: Vec<usize> = (0..ranges.len()).collect();
    by_end.sort_by_key(|&index| ranges[index].end);
    let before = |index: usize| by_end.partition_point(|&other| ranges[other].end <= ranges[index].start);
    // `best[n]` is the most trials that the first n ranges of `by_end` can cover without overlapping.
    let mut best = vec![0];
    for (count, &index) in by_end.iter().enumerate() {
        best.push((best[before(index)] + ranges[index].end - ranges[index].start).max(best[count]));
    }
    let mut chosen = Vec::new();
    let mut count = by_end.len();
    while count > 0 {
        if best[count] == best[count - 1] {
            count -= 1;
        } else {
            chosen.push(by_end[count - 1]);
            count = before(by_end[count - 1]);
        }
    }
    chosen.reverse();
    chosen
}

/// The parts of `wanted` that lie outside the `covered` ranges, which must be in order and must not overlap.
pub fn gaps(covered: impl IntoIterator<Item = Range<u64>>, wanted: Range<u64>) -> Vec<Range<u64>> {
    let mut gaps = Vec::new();
    let mut next = wanted.start;
    for range in covered.into_iter().chain(std::iter::once(wanted.end..wanted.end)) {
        gaps.push(next..range.start.min(wanted.end));
        next = next.max(range.end);
    }
    gaps.retain(|gap| !gap.is_empty());
    gaps
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn size(ranges: impl IntoIterator<Item = Range<u64>>) -> u64 {
        ranges.into_iter().map(|range| range.end - range.start).sum()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_choice_is_the_best_without_overlap(ranges in prop::collection::vec((0..30u64, 1..9u64).prop_map(|(a, n)| a..a + n), 0..9)) {
            let apart = |some: &[Range<u64>]| (0..40).all(|trial| some.iter().filter(|range| range.contains(&trial)).count() < 2);
            let subset = |mask: usize| (0..ranges.len()).filter(|i| mask >> i & 1 == 1).map(|i| ranges[i].clone()).collect::<Vec<_>>();
            let best = (0..1 << ranges.len()).map(subset).filter(|some| apart(some)).map(size).max().unwrap();
            let chosen: Vec<_> = choose(&ranges).into_iter().map(|index| ranges[index].clone()).collect();
            prop_assert!(apart(&chosen));
            prop_assert_eq!(size(chosen.clone()), best);
            prop_assert_eq!(size(gaps(chosen, 0..40)), 40 - best);
        }

        #[test]
        fn no_trial_of_overlapping_sweeps_is_lost(sweeps in prop::collection::vec((0..40u64, 1..20_000u64, 1..64u64), 1..6)) {
            let mut pieces = Vec::new();
            for &(first_block, trials, blocks) in &sweeps {
                let mut rest = first_block * 512..first_block * 512 + trials;
                while !rest.is_empty() {
                    pieces.push(first_piece(&rest, blocks));
                    rest.start = pieces.last().unwrap().end;
                }
            }
            let run = (0..41_000).filter(|trial| sweeps.iter().any(|(block, trials, _)| (block * 512..block * 512 + trials).contains(trial)));
            prop_assert_eq!(size(choose(&pieces).into_iter().map(|index| pieces[index].clone())), run.count() as u64);
        }
    }
}
