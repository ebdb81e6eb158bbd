//! How the trials of a sweep are dealt out to its shards.

use std::ops::Range;

use crate::bits::BLOCK;

/// Each task is cut into as many parts as there are shards. The parts rotate from task to task, so that small tasks spread out too.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    /// The number of trials per task.
    pub trials: u64,
    pub shards: u64,
    /// Whether each task goes whole to one shard, as its part 0. A stopping rule that looks at the results needs all
    /// trials of a task in one place.
    pub keeps_tasks_whole: bool,
}

impl Split {
    fn blocks(self) -> u128 {
        if self.keeps_tasks_whole { 1 } else { self.trials.div_ceil(BLOCK as u64).into() }
    }

    /// The trials of a task that a shard runs. Shards and tasks are both numbered from 0.
    pub fn share(self, shard: u64, task: u64) -> Range<u64> {
        let shards = u128::from(self.shards);
        let part = (u128::from(shard) + u128::from(task)) % shards;
        if self.keeps_tasks_whole {
            return 0..if part == 0 { self.trials } else { 0 };
        }
        let border = |part: u128| self.trials.min((self.blocks() * part / shards) as u64 * BLOCK as u64);
        border(part)..border(part + 1)
    }

    /// The number of shards that get any trial of so many tasks.
    ///
    /// With fewer blocks than shards, the parts that hold a block are spread evenly: the gaps between them have two
    /// lengths, which differ by 1. Each task moves those parts on by one shard, until they have filled the gaps.
    pub fn busy_shards(self, tasks: u64) -> u64 {
        let shards = u128::from(self.shards);
        let blocks = self.blocks().min(shards);
        let (short_gap, long_gaps) = (shards / blocks, shards % blocks);
        let filled = |gap: u128| gap.min(tasks.into());
        ((blocks - long_gaps) * filled(short_gap) + long_gaps * filled(short_gap + 1)) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_busy_shards_are_those_with_a_share() {
        for (shards, tasks) in (1..40).flat_map(|shards| (1..12).map(move |tasks| (shards, tasks))) {
            for (trials, keeps_tasks_whole) in [(1, false), (1000, false), (3000, false), (9000, false), (9000, true)] {
                let split = Split { trials, shards, keeps_tasks_whole };
                let is_busy = |&shard: &u64| (0..tasks).any(|task| !split.share(shard, task).is_empty());
                assert_eq!(split.busy_shards(tasks), (0..shards).filter(is_busy).count() as u64, "{split:?}, {tasks}");
            }
        }
    }
}
