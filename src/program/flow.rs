//! Turns optimised steps into [`Code`]: cuts them into basic blocks, drops what nothing reads, and orders the blocks.

use bitvec::bitvec;
use bitvec::vec::BitVec;

use super::code::{
    BUSY, BasicBlock, CARRIES, Code, Duration, Effect, End, INFORMED, LINK, Label, Node, PAYLOAD, RECEIVED, ROUNDS,
    SENSED, Step, VALUE, Variable,
};
use super::optimise::drawn;
use super::range::Range;
use super::syntax::{Doing, Law};

pub fn code(variables: &[Variable], steps: Vec<Step>) -> Code {
    let mut cutter = Cutter {
        code: Code { variables: variables.to_vec(), blocks: Vec::new(), start: 0 },
        current: 0,
        ends: Vec::new(),
    };
    cutter.new_block();
    cutter.cut(steps);
    let mut code = cutter.code;
    code.find_ranges();
    // Dropping an effect can leave a branch with nothing to decide, and dropping that branch frees further variables.
    for _ in 0..3 {
        code.skip_empty_blocks();
        code.order_blocks();
        code.drop_unread();
    }
    code.drop_first_zeros();
    code.drop_unread();
    code.skip_empty_blocks();
    code.order_blocks();
    code.forget_unused();
    code
}

struct Cutter {
    code: Code,
    current: usize,
    /// For each open label, the basic block that follows its steps.
    ends: Vec<(Label, usize)>,
}

impl Cutter {
    fn new_block(&mut self) -> usize {
        self.code.blocks.push(BasicBlock { effects: Vec::new(), end: End::Halt, live: BitVec::new() });
        self.code.blocks.len() - 1
    }

    /// Ends the current block, and goes on in the block `next`.
    fn end_with(&mut self, end: End, next: usize) {
        self.code.blocks[self.current].end = end;
        self.current = next;
    }

    fn end_of(&self, label: Label) -> usize {
        self.ends.iter().rfind(|&&(open, _)| open == label).expect("an exit lies inside its block").1
    }

    fn cut(&mut self, steps: Vec<Step>) {
        for step in steps {
            if let Step::Do(effect) = step {
                self.code.blocks[self.current].effects.push(effect);
                continue;
            }
            let next = self.new_block();
            let end = match step {
                Step::Do(_) => unreachable!("effects end no block"),
                Step::Act(action) => End::Act(action, next),
                Step::Exit(label) => End::Jump(self.end_of(label)),
                Step::ExitUnless(condition, label) => End::Branch(condition, [next, self.end_of(label)]),
                Step::Block(label, inner) => {
                    self.ends.push((label, next));
                    self.cut(inner);
                    self.ends.pop();
                    End::Jump(next)
                }
                Step::Loop(body, _) => {
                    let head = self.new_block();
                    self.end_with(End::Jump(head), head);
                    self.cut(body);
                    End::Jump(head)
                }
            };
            self.end_with(end, next);
        }
    }
}

impl End {
    fn successors_mut(&mut self) -> &mut [usize] {
        match self {
            Self::Jump(next) | Self::Act(_, next) => std::slice::from_mut(next),
            Self::Branch(_, both) => both,
            Self::Halt => &mut [],
        }
    }
}

impl Effect {
    /// Whether running it makes a difference, given the variables that are read later.
    fn matters(&self, live: &BitVec) -> bool {
        match self {
            Self::Assign(target, term) if term.node == Node::Variable(*target) => false,
            // A geometric number can overflow.
            Self::Count(_) | Self::Mark | Self::Draw { law: Law::Geometric, .. } => true,
            _ => self.target().is_some_and(|target| live[target]),
        }
    }
}

impl Code {
    fn find_ranges(&mut self) {
        for effect in self.blocks.iter().flat_map(|block| &block.effects) {
            let (target, range) = match effect {
                Effect::Assign(target, value)
                | Effect::Fill(target, value)
                | Effect::SetElement(target, [_, value]) => (*target, value.range),
                Effect::Draw { target, law, terms: [argument, _], .. } => (*target, drawn(*law, argument.range)),
                Effect::Check(_) | Effect::Count(_) | Effect::Mark => continue,
            };
            self.variables[target].range = self.variables[target].range.union(range);
        }
        let zero = Range::between(0, 0);
        self.variables
            .iter_mut()
            .filter(|variable| variable.is_per_round)
            .for_each(|variable| variable.range = variable.range.union(zero));
        for flag in [INFORMED, RECEIVED, SENSED, BUSY, CARRIES] {
            self.variables[flag].range = Range::TRUTH;
        }
        self.variables[PAYLOAD].range = self.variables[PAYLOAD].range.union(zero);
        self.variables[VALUE].range = self.variables[PAYLOAD].range;
        self.variables[LINK].range = Range::between(0, i32::MAX.into());
    }

    /// Lets every jump to a block that only jumps on go straight to where that leads.
    fn skip_empty_blocks(&mut self) {
        const LONGEST_CHAIN: usize = 256;
        let onward = |blocks: &[BasicBlock], block: usize| match blocks[block] {
            BasicBlock { ref effects, end: End::Jump(next), .. } if effects.is_empty() => next,
            _ => block,
        };
        for block in (0..self.blocks.len()).rev() {
            let mut end = self.blocks[block].end.clone();
            for next in end.successors_mut() {
                let chain = std::iter::successors(Some(*next), |&at| {
                    Some(onward(&self.blocks, at)).filter(|&further| further != at)
                });
                *next = chain.take(LONGEST_CHAIN).last().unwrap_or(*next);
            }
            self.blocks[block].end = match end {
                End::Branch(condition, [yes, no]) if yes == no => {
                    self.blocks[block].effects.push(Effect::Check(condition));
                    End::Jump(yes)
                }
                other => other,
            };
        }
    }

    /// Drops the blocks that cannot be reached, and puts the others in an order in which the jumps within a round go
    /// forward, except for those that close a loop. That is the reverse of the order in which a depth-first search along
    /// those jumps finishes with the blocks.
    fn order_blocks(&mut self) {
        let mut finished = Vec::new();
        let mut is_seen = vec![false; self.blocks.len()];
        let mut roots = vec![self.start];
        while let Some(root) = roots.pop() {
            let mut path = Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then_some(root));
            while let Some(&block) = path.last() {
                let end = &self.blocks[block].end;
                // A loop's exit is the second jump of its test. Taking that first puts it after the loop's body.
                if let Some(&next) = end.jumps().iter().rfind(|&&next| !is_seen[next]) {
                    is_seen[next] = true;
                    path.push(next);
                    continue;
                }
                roots.extend(end.successors());
                finished.extend(path.pop());
            }
        }
        let mut new_numbers = vec![0; self.blocks.len()];
        finished.iter().rev().enumerate().for_each(|(number, &block)| new_numbers[block] = number);
        let mut old: Vec<Option<BasicBlock>> = self.blocks.drain(..).map(Some).collect();
        self.blocks.extend(finished.iter().rev().filter_map(|&block| old[block].take()));
        self.blocks.iter_mut().flat_map(|block| block.end.successors_mut()).for_each(|next| *next = new_numbers[*next]);
        self.start = new_numbers[self.start];
    }

    /// The variables that may be read after the effects of a block.
    pub fn live_at_end(&self, end: &End) -> BitVec {
        let mut live = bitvec![0; self.variables.len()];
        for &next in end.successors() {
            let words = live.as_raw_mut_slice().iter_mut().zip(self.blocks[next].live.as_raw_slice());
            words.for_each(|(word, more)| *word |= more);
        }
        match end {
            End::Branch(condition, _) => condition.each_read(&mut |variable| live.set(variable, true)),
            End::Act(action, _) => {
                let is_set_on_waking =
                    |&variable: &usize| [RECEIVED, SENSED].contains(&variable) || self.variables[variable].is_per_round;
                let woken: Vec<usize> = live.iter_ones().filter(is_set_on_waking).collect();
                woken.into_iter().for_each(|variable| live.set(variable, false));
                live.set(ROUNDS, action.duration == Duration::Timed);
                live.set(PAYLOAD, action.doing == Doing::Transmit);
                live.set(CARRIES, action.doing == Doing::Transmit);
            }
            End::Jump(_) | End::Halt => {}
        }
        live
    }

    /// The variables that may be read from the start of a block on, and for each of its effects whether it matters.
    fn look_back(&self, block: &BasicBlock) -> (BitVec, Vec<bool>) {
        let mut live = self.live_at_end(&block.end);
        let mut matter = vec![false; block.effects.len()];
        for (effect, matters) in block.effects.iter().zip(&mut matter).rev() {
            *matters = effect.matters(&live);
            if let Some(target) = effect.target().filter(|_| *matters && !matches!(effect, Effect::SetElement(..))) {
                live.set(target, false);
            }
            for term in effect.terms().iter().filter(|term| *matters || term.can_fail()) {
                term.each_read(&mut |variable| live.set(variable, true));
            }
        }
        (live, matter)
    }

    /// Finds the variables that are read after each point, and drops the effects whose results nothing reads.
    fn drop_unread(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.live = bitvec![0; self.variables.len()]);
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (number, block) in self.blocks.iter().enumerate() {
            block.end.successors().iter().for_each(|&next| predecessors[next].push(number));
        }
        let mut unsettled = std::collections::BTreeSet::from_iter(0..self.blocks.len());
        while let Some(block) = unsettled.pop_last() {
            let live = self.look_back(&self.blocks[block]).0;
            if live.as_raw_slice() != self.blocks[block].live.as_raw_slice() {
                self.blocks[block].live = live;
                unsettled.extend(&predecessors[block]);
            }
        }
        for block in 0..self.blocks.len() {
            let matter = self.look_back(&self.blocks[block]).1;
            for (effect, matters) in std::mem::take(&mut self.blocks[block].effects).into_iter().zip(matter) {
                let checks = effect.terms().iter().filter(|term| !matters && term.can_fail());
                self.blocks[block].effects.extend(checks.cloned().map(Effect::Check));
                self.blocks[block].effects.extend(matters.then_some(effect));
            }
            if let End::Act(mut action, next) = self.blocks[block].end {
                action.counter = action.counter.filter(|&counter| self.blocks[next].live[counter]);
                self.blocks[block].end = End::Act(action, next);
            }
        }
    }

    /// Empties the range of every variable that is neither set nor read any more, so that engines keep no room for it.
    fn forget_unused(&mut self) {
        let mut is_used = bitvec![0; self.variables.len()];
        is_used[..=ROUNDS].fill(true);
        for block in &self.blocks {
            is_used |= &block.live;
            block.effects.iter().filter_map(Effect::target).for_each(|target| is_used.set(target, true));
        }
        let lengths: Vec<usize> = is_used.iter_ones().filter_map(|variable| self.variables[variable].length).collect();
        lengths.into_iter().for_each(|length| is_used.set(length, true));
        is_used.iter_zeros().for_each(|variable| self.variables[variable].range = Range::EMPTY);
    }
}
