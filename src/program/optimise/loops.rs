//! Finds what holds in every turn of a loop, and unrolls the loops that gain by it.

use super::knowledge::{Knowledge, State};
use super::{Effort, Optimiser, Stop};
use crate::program::code::{HEARD, Step, Term, Var};
use crate::program::range::Range;

/// The most turns that are followed one by one. That bounds a sum which each turn adds to.
const FOLLOWED_TURNS: i64 = 64;
/// The most steps of a loop that is unrolled.
const UNROLLED_STEPS: usize = 400;

/// Calls `visit` for every step that has no steps inside it.
fn each_simple(steps: &[Step], visit: &mut impl FnMut(&Step)) {
    for step in steps {
        match step {
            Step::Block(_, inner) | Step::Loop(inner, _) => each_simple(inner, visit),
            simple => visit(simple),
        }
    }
}

/// Whether the copies of a loop's body are better than the loop. Copies of an action are not: trials in different turns
/// would then wake at different places, and the engine on words would have to run each of those.
fn is_worth_unrolling(copies: &[Step]) -> bool {
    let mut steps = 0;
    let mut has_action = false;
    each_simple(copies, &mut |step| {
        steps += 1;
        has_action |= matches!(step, Step::Act(_));
    });
    steps <= UNROLLED_STEPS && !has_action
}

impl Optimiser<'_> {
    /// Rewrites a loop that is entered in `state`. Only exits leave a loop, so no state follows it.
    pub(super) fn repetition(
        &mut self,
        body: &[Step],
        most_turns: Option<&Term>,
        mut state: State,
        out: &mut Vec<Step>,
    ) -> Result<(), Stop> {
        let turns = most_turns.map(|turns| self.term(turns, &state)).transpose()?.map(|(_, known)| known.range.high);
        let followed = match self.effort {
            Effort::Full => FOLLOWED_TURNS,
            Effort::Modest => 1,
            Effort::Least => -1,
        };
        let mut holds_in_all_turns = false;
        if let Some(turns) = turns.filter(|&turns| turns <= followed) {
            let mut copies = Vec::new();
            holds_in_all_turns = self.follow(body, turns, &mut state, &mut copies)?;
            if holds_in_all_turns && (turns <= 1 || is_worth_unrolling(&copies)) {
                out.extend(copies);
                return Ok(());
            }
        }
        if self.effort == Effort::Least {
            self.forget_what_changes(body, &mut state);
            holds_in_all_turns = true;
        }
        loop {
            let mut rewritten = Vec::new();
            let mut widened = self.copy_of(&state)?;
            if let Some(next) = self.steps(body, state.clone(), &mut rewritten)?.filter(|_| !holds_in_all_turns) {
                widened.widen(&next);
            }
            if widened == state {
                out.push(Step::Loop(rewritten, None));
                return Ok(());
            }
            state = widened;
        }
    }

    /// Goes through so many turns of a loop and the test after them, and writes a copy of the body for each. `head`
    /// becomes the join of the states in which they begin. Returns whether the loop has surely been left by then.
    fn follow(&mut self, body: &[Step], turns: i64, head: &mut State, copies: &mut Vec<Step>) -> Result<bool, Stop> {
        let mut state = self.copy_of(head)?;
        for _ in 0..=turns {
            let Some(next) = self.steps(body, state, copies)? else { return Ok(true) };
            self.spend(next.0.len() / 8)?;
            head.join(&next, false);
            state = next;
        }
        Ok(false)
    }

    /// Assumes nothing of the variables that a loop may set, which is right for all its turns.
    fn forget_what_changes(&self, body: &[Step], state: &mut State) {
        let mut forget =
            |variable: Var, range: Range| state.0[variable] = Knowledge::fixed(state.0[variable].range.union(range));
        each_simple(body, &mut |step| match step {
            Step::Do(effect) => effect.target().into_iter().for_each(|target| forget(target, Range::ANYTHING)),
            Step::Act(action) => {
                HEARD.into_iter().chain(action.counter).for_each(|variable| forget(variable, Range::WHOLE))
            }
            _ => {}
        });
        self.per_round.iter().for_each(|&variable| forget(variable, Range::WHOLE));
    }
}
