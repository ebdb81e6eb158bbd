//! Drops the assignments of 0 to variables that still hold the 0 with which every variable starts.
//!
//! A protocol often waits for a packet, and then sets its counters to 0. Without those assignments a station that wakes can
//! go straight into the loop that follows.

use std::collections::BTreeSet;

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::code::{BasicBlock, Code, Effect, End, RADIO_VARIABLES};
use super::value::Value;

/// Goes through a block with the variables that may have `changed` so far. Returns for each effect whether it is needed.
fn pass(block: &BasicBlock, changed: &mut BitVec) -> Vec<bool> {
    let mut are_needed = Vec::new();
    for effect in &block.effects {
        let is_needless = matches!(effect, Effect::Assign(target, value)
            if !changed[*target] && value.as_constant() == Some(Value::Whole(0)));
        if let Some(target) = effect.target().filter(|_| !is_needless) {
            changed.set(target, true);
        }
        are_needed.push(!is_needless);
    }
    if let End::Act(action, _) = block.end {
        action.counter.inspect(|&counter| changed.set(counter, true));
    }
    are_needed
}

impl Code {
    /// Drops the assignments of 0 to variables that still hold their first 0. It needs the live variables of each block, and
    /// leaves them out of date.
    pub(super) fn drop_first_zeros(&mut self) {
        let mut changed_before = vec![bitvec![0; self.variables.len()]; self.blocks.len()];
        changed_before[self.start] = self.must_be_assigned();
        let mut unsettled = BTreeSet::from([self.start]);
        while let Some(block) = unsettled.pop_first() {
            let mut changed = changed_before[block].clone();
            pass(&self.blocks[block], &mut changed);
            for &next in self.blocks[block].end.successors() {
                let words = changed_before[next].as_raw_mut_slice().iter_mut().zip(changed.as_raw_slice());
                for (word, more) in words.filter(|(word, more)| **more & !**word != 0) {
                    *word |= more;
                    unsettled.insert(next);
                }
            }
        }
        for (block, mut changed) in self.blocks.iter_mut().zip(changed_before) {
            let mut are_needed = pass(block, &mut changed).into_iter();
            block.effects.retain(|_| are_needed.next() == Some(true));
        }
    }

    /// The variables that keep their assignments: those of the radio, those that are reset in each round, those that can hold
    /// more than whole numbers, and those that are never live during an action, which would need more memory to start at 0.
    fn must_be_assigned(&self) -> BitVec {
        let mut outlives_action = bitvec![0; self.variables.len()];
        self.actions().for_each(|(_, next)| outlives_action |= &self.blocks[next].live);
        let variables = self.variables.iter().enumerate();
        variables
            .map(|(number, variable)| {
                number < RADIO_VARIABLES
                    || !outlives_action[number]
                    || variable.is_per_round
                    || !variable.range.is_whole()
            })
            .collect()
    }
}
