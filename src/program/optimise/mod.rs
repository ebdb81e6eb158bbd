//! Fits a program to its parameters and its network.
//!
//! The optimiser runs the program once on ranges in place of values, and writes out each step as it passes it. Constants
//! are folded, branches that cannot be taken are dropped, and so are checks that cannot fail. In
//!
//! ```text
//! copies = 0
//! for _ in range(3):
//!     copies += radio.listen(radio.uniform(8))
//!     if copies >= 1000: return
//! ```
//!
//! `copies` is at most 21, so the test goes. Nothing reads `copies` then, and `flow.rs` drops it too.
//!
//! The same run knows which values differ between trials. It refuses a real number or a `None` that the language does
//! not let a variable keep.

mod knowledge;
mod loops;
mod terms;

use super::code::{
    Action, BUSY, Duration, Effect, INFORMED, Input, LINK, Label, RECEIVED, ROUNDS, SENSED, Step, Term, VALUE, Var,
    Variable,
};
use super::lower::Lowered;
use super::range::Range;
use super::syntax::{Doing, Law};
use super::value::Binary;
use crate::error::{Error, Result};
use knowledge::{Knowledge, State};

/// How closely loops are followed. Nested loops multiply the work, so an attempt that runs out of fuel is made again with
/// less effort. The least effort passes each step once.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Full,
    Modest,
    Least,
}

enum Stop {
    OutOfFuel,
    Refused(Error),
}

/// A block that is being rewritten.
struct OpenBlock {
    label: Label,
    /// The join of the states of the exits so far.
    arrived: Option<State>,
    /// Whether it varies between trials by which exit a station leaves.
    is_forked: bool,
}

struct Optimiser<'a> {
    variables: &'a [Variable],
    per_round: Vec<Var>,
    inputs: &'a dyn Fn(Input) -> Range,
    effort: Effort,
    fuel: usize,
    open: Vec<OpenBlock>,
    has_real_count: bool,
}

pub struct Optimised {
    pub steps: Vec<Step>,
    /// Whether a real number is given where a whole one is needed, which fails if it is run.
    pub has_real_count: bool,
}

/// Rewrites a program, given what each input can be.
pub fn optimise(Lowered { variables, steps }: &Lowered, inputs: &dyn Fn(Input) -> Range) -> Result<Optimised> {
    for (effort, fuel) in [(Effort::Full, 1_000_000), (Effort::Modest, 10_000_000), (Effort::Least, usize::MAX)] {
        let per_round = (0..variables.len()).filter(|&variable| variables[variable].is_per_round).collect();
        let mut optimiser =
            Optimiser { variables, per_round, inputs, effort, fuel, open: Vec::new(), has_real_count: false };
        let mut out = Vec::new();
        match optimiser.steps(steps, optimiser.start(), &mut out) {
            Ok(_) => return Ok(Optimised { steps: out, has_real_count: optimiser.has_real_count }),
            Err(Stop::Refused(error)) => return Err(error),
            Err(Stop::OutOfFuel) => {}
        }
    }
    unreachable!("the last attempt has endless fuel")
}

type Passed = std::result::Result<Option<State>, Stop>;

impl Optimiser<'_> {
    fn start(&self) -> State {
        let mut state = State(vec![Knowledge::default(); self.variables.len()]);
        for &variable in [VALUE, LINK, BUSY].iter().chain(&self.per_round) {
            state.0[variable] = Knowledge::fixed(Range::between(0, 0));
        }
        state.0[INFORMED] = Knowledge::fixed(Range::TRUTH);
        state
    }

    fn spend(&mut self, fuel: usize) -> std::result::Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(fuel).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    fn copy_of(&mut self, state: &State) -> std::result::Result<State, Stop> {
        self.spend(state.0.len() / 8).map(|()| state.clone())
    }

    /// Rewrites steps that begin in `state`. Returns the state after them, or `None` if no station gets there.
    fn steps(&mut self, steps: &[Step], mut state: State, out: &mut Vec<Step>) -> Passed {
        for step in steps {
            self.spend(1)?;
            let next = match step {
                Step::Do(effect) => self.effect(effect, state, out)?,
                Step::Act(action) => self.action(*action, state, out)?,
                Step::Block(label, inner) => self.block(*label, inner, state, out)?,
                Step::Loop(body, most_turns) => {
                    self.repetition(body, most_turns.as_ref(), state, out).map(|()| None)?
                }
                Step::Exit(label) => self.exit(Step::Exit(*label), *label, state, out).map(|()| None)?,
                Step::ExitUnless(condition, label) => self.exit_unless(condition, *label, state, out)?,
            };
            let Some(next) = next else { return Ok(None) };
            state = next;
        }
        Ok(Some(state))
    }

    fn block(&mut self, label: Label, steps: &[Step], state: State, out: &mut Vec<Step>) -> Passed {
        let mut inner = Vec::new();
        self.open.push(OpenBlock { label, arrived: None, is_forked: false });
        let at_end = self.steps(steps, state, &mut inner)?;
        let OpenBlock { arrived, is_forked, .. } = self.open.pop().expect("the block was opened");
        let Some(mut arrived) = arrived else {
            out.extend(inner);
            return Ok(at_end);
        };
        at_end.inspect(|at_end| arrived.join(at_end, is_forked));
        out.push(Step::Block(label, inner));
        Ok(Some(arrived))
    }

    fn depth_of(&self, label: Label) -> usize {
        self.open.iter().rposition(|block| block.label == label).expect("an exit lies inside its block")
    }

    fn exit(&mut self, step: Step, label: Label, state: State, out: &mut Vec<Step>) -> std::result::Result<(), Stop> {
        self.spend(state.0.len() / 8)?;
        let depth = self.depth_of(label);
        let is_forked = self.open[depth..].iter().any(|block| block.is_forked);
        let block = &mut self.open[depth];
        block.is_forked = is_forked;
        match &mut block.arrived {
            Some(arrived) => arrived.join(&state, is_forked),
            None => block.arrived = Some(state),
        }
        out.push(step);
        Ok(())
    }

    fn exit_unless(&mut self, condition: &Term, label: Label, mut state: State, out: &mut Vec<Step>) -> Passed {
        let (condition, known) = self.term(condition, &state)?;
        if let Some(truth) = known.range.truth() {
            out.push(Step::Do(Effect::Check(condition)));
            return if truth {
                Ok(Some(state))
            } else {
                self.exit(Step::Exit(label), label, state, out).map(|()| None)
            };
        }
        let mut leaving = state.clone();
        leaving.assume(&condition, false);
        state.assume(&condition, true);
        let depth = self.depth_of(label);
        self.open[depth].is_forked |= known.varies;
        self.exit(Step::ExitUnless(condition, label), label, leaving, out)?;
        Ok(Some(state))
    }

    fn effect(&mut self, effect: &Effect, mut state: State, out: &mut Vec<Step>) -> Passed {
        let mut terms = Vec::new();
        let mut all_known = Vec::new();
        for term in effect.terms() {
            let (term, known) = self.term(term, &state)?;
            if known.range.is_empty() {
                out.push(Step::Do(Effect::Check(term)));
                return Ok(None);
            }
            terms.push(term);
            all_known.push(known);
        }
        let mut next = || terms.remove(0);
        let rewritten = match *effect {
            Effect::Assign(variable, _) => Effect::Assign(variable, next()),
            Effect::Fill(list, _) => Effect::Fill(list, next()),
            Effect::SetElement(list, _) => Effect::SetElement(list, [next(), next()]),
            Effect::Draw { target, law, place, .. } => Effect::Draw { target, law, place, terms: [next(), next()] },
            Effect::Check(_) => Effect::Check(next()),
            Effect::Count(_) => Effect::Count(next()),
            Effect::Mark => Effect::Mark,
        };
        match *effect {
            Effect::Assign(target, _) | Effect::Fill(target, _) => state.0[target] = all_known[0],
            Effect::SetElement(list, _) => state.0[list] = state.0[list].joined(all_known[1], all_known[0].varies),
            Effect::Draw { target, law, .. } => state.0[target] = Knowledge::varying(drawn(law, all_known[0].range)),
            Effect::Check(_) | Effect::Count(_) | Effect::Mark => {}
        }
        out.push(Step::Do(rewritten));
        Ok(Some(state))
    }

    fn action(&mut self, mut action: Action, mut state: State, out: &mut Vec<Step>) -> Passed {
        let rounds = state.0[ROUNDS].range;
        if action.duration == Duration::Timed && rounds.high == 1 {
            action.duration = Duration::OneRound;
        }
        self.spend(state.0.len() / 8)?;
        state.0.iter_mut().for_each(|known| known.is_stale |= known.varies && known.range.has_reals());
        self.per_round.iter().for_each(|&variable| state.0[variable] = Knowledge::fixed(Range::between(0, 0)));
        if action.doing.listens() {
            let surely = |doing: Doing| i64::from(action.doing == doing && action.duration == Duration::Unlimited);
            state.0[INFORMED] = Knowledge::varying(state.0[INFORMED].range.union(Range::between(1, 1)));
            state.0[VALUE] = Knowledge::varying(Range::STORED);
            state.0[LINK] = Knowledge::varying(Range::between(0, i32::MAX.into()));
            state.0[RECEIVED] = Knowledge::varying(Range::between(surely(Doing::Receive), 1));
            state.0[SENSED] = Knowledge::varying(Range::between(surely(Doing::Sense), 1));
        }
        let Some(counter) = action.counter else {
            out.push(Step::Act(action));
            return Ok(Some(state));
        };
        if action.duration == Duration::OneRound {
            out.push(Step::Act(Action { counter: None, ..action }));
            let sum = Term::variable(counter).binary(Binary::Add, Term::variable(RECEIVED));
            return self.effect(&Effect::Assign(counter, sum), state, out);
        }
        let counted = state.0[counter].range.binary(Binary::Add, Range::between(0, rounds.high)).0;
        state.0[counter] = Knowledge::varying(Range::between(counted.low, counted.high));
        out.push(Step::Act(action));
        // This assignment changes nothing, but records the counter's new range.
        self.effect(&Effect::Assign(counter, Term::variable(counter)), state, out)
    }
}

/// What a draw can give.
pub fn drawn(law: Law, argument: Range) -> Range {
    match (law, argument.single().map(|value| value.real())) {
        (Law::Uniform, _) => Range::between(0, argument.high.max(1) - 1),
        (Law::Chance, Some(Ok(chance))) => Range::between((chance >= 1.0).into(), (chance > 0.0).into()),
        (Law::Chance, _) => Range::TRUTH,
        (Law::Geometric, _) => Range::between(0, (1 << 62) - 1),
    }
}
