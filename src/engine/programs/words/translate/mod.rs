//! Translates one segment into a circuit, for the widths that its variables have now.
//!
//! Each way through the segment is a [`Path`]: the trials that take it, and the wires that its variables have been given.
//! Nothing is stored until a path leaves the segment, and then only what may still be read.

mod terms;

use std::collections::BTreeMap;

use bitvec::vec::BitVec;

use super::circuit::{Circuit, Gate, Wire};
use super::instructions::{Destination, Ending, Wired, WiredRoutine, Work};
use super::numbers::Number;
use super::segments::{Segments, only_returns, rounds_less_one};
use super::storage::{Plane, Width};
use super::variables::{Holder, Variables, widest};
use crate::bits::Key;
use crate::program::code::{CARRIES, Code, Effect, End, Node, ROUNDS, Term, Var};
use crate::program::syntax::{Doing, Law};

/// The most gates in one circuit. The engine gives up on a program that needs more.
const MOST_GATES: usize = 200_000;
/// The most operations in a formula that is kept for later.
const LARGEST_FORMULA: usize = 60;

/// A variable, or one element of a list.
type Cell = (Var, usize);

#[derive(Clone)]
enum Content {
    /// What the cell's register would hold: a whole number, or an index if the variable can hold other values.
    Stored(Number),
    /// A value that has not been worked out, so that it can become part of a larger formula.
    Deferred(Term),
}

#[derive(Clone)]
struct Path {
    trials: Wire,
    changed: BTreeMap<Cell, Content>,
}

pub struct Translator<'t> {
    code: &'t Code,
    variables: &'t mut Variables,
    circuit: Circuit,
    routines: Vec<WiredRoutine>,
    /// The numbers that deferred terms read, each with whether it is an index. A term names them as its variables.
    leaves: Vec<(Number, bool)>,
    /// The powers of two that have been worked out, each with its exponent.
    powers: Vec<(Number, Number)>,
    /// The trials in which the program fails.
    failures: Wire,
    /// The trials that begin a packet.
    transmitting: Wire,
    /// The endings that change nothing, and the others.
    checks: Vec<Ending>,
    endings: Vec<Ending>,
    holders: Vec<Holder>,
    formulas: &'t mut u32,
}

/// Translates a segment whose trials are in the plane `entry`. Also returns all that the circuit has assumed a width for.
/// Returns `None` if the circuit would be too large.
///
/// `beginning` is the plane of the packets that begin, where the channel needs one. `formulas` counts the formulas that have
/// been made.
pub fn translate(
    code: &Code,
    segments: &Segments,
    (segment, entry): (usize, Plane),
    beginning: Option<Plane>,
    variables: &mut Variables,
    formulas: &mut u32,
) -> Option<(Wired, Vec<Holder>)> {
    let (routines, leaves, checks, endings, holders) = Default::default();
    let circuit = Circuit::new();
    let mut translator = Translator {
        code,
        variables,
        circuit,
        routines,
        leaves,
        powers: Vec::new(),
        failures: Wire::FALSE,
        transmitting: Wire::FALSE,
        checks,
        endings,
        holders,
        formulas,
    };
    let entry = translator.circuit.load(entry);
    let exits = translator.follow(segments, segment, entry)?;
    translator.store(&exits, entry)?;
    beginning.inspect(|&beginning| translator.note_packets(beginning));
    if translator.failures != Wire::FALSE {
        let failing = translator.routine(Work::Fail, translator.failures, &[]);
        translator.checks.insert(0, Ending::Routine(failing));
    }
    let Translator { circuit, routines, checks, mut endings, holders, .. } = translator;
    // The jump back to this segment comes last. It overwrites the plane of the segment's own trials, which other endings read.
    endings.sort_by_key(
        |ending| matches!(*ending, Ending::Exit(Destination::Segment(next), _) if next as usize == segment),
    );
    Some((Wired { circuit, routines, endings: [checks, endings].concat() }, holders))
}

impl Translator<'_> {
    fn is_too_large(&self) -> bool {
        self.circuit.gates.len() > MOST_GATES
    }

    /// Translates the blocks of a segment. Returns each path that leaves it, with the variables that are live there.
    fn follow(&mut self, segments: &Segments, segment: usize, entry: Wire) -> Option<Vec<(Path, BitVec)>> {
        let (code, first) = (self.code, segments.first_blocks[segment]);
        let mut arrived = BTreeMap::from([(first, Path { trials: entry, changed: BTreeMap::new() })]);
        let mut exits = Vec::new();
        let mut jumps = BTreeMap::new();
        while let Some((number, mut path)) = arrived.pop_first() {
            let block = &code.blocks[number];
            let short_timer = rounds_less_one(block);
            for effect in &block.effects[..block.effects.len() - usize::from(short_timer.is_some())] {
                if !(segments.always_carries && effect.target() == Some(CARRIES)) {
                    self.effect(effect, &mut path);
                }
                (!self.is_too_large()).then_some(())?;
            }
            if let Some(rounds) = short_timer {
                let content = self.assigned(ROUNDS, rounds, &path);
                path.changed.insert((ROUNDS, 0), content);
            }
            let ways = match &block.end {
                End::Halt => Vec::new(),
                End::Jump(next) => vec![(*next, path.trials)],
                End::Branch(condition, [yes, no]) => {
                    let holds = self.truth(condition, &path, path.trials);
                    vec![(*yes, self.circuit.and(path.trials, holds)), (*no, self.circuit.and(path.trials, !holds))]
                }
                End::Act(action, _) => {
                    if action.doing == Doing::Transmit {
                        self.transmitting = self.circuit.or(self.transmitting, path.trials);
                    }
                    self.exit(Destination::Site(segments.site_of_block[number] as u32), path.trials);
                    exits.push((path, code.live_at_end(&block.end)));
                    continue;
                }
            };
            for (next, trials) in ways {
                if trials == Wire::FALSE || only_returns(&code.blocks[next]) {
                    continue;
                }
                let live = &code.blocks[next].live;
                let still_live = path.changed.iter().filter(|((variable, _), _)| live[*variable]);
                let onward =
                    Path { trials, changed: still_live.map(|(cell, content)| (*cell, content.clone())).collect() };
                if segments.continues(number, next) {
                    let joined = match arrived.remove(&next) {
                        Some(other) => self.join(other, onward),
                        None => onward,
                    };
                    arrived.insert(next, joined);
                } else {
                    let all = jumps.entry(segments.starting_at(next)).or_insert(Wire::FALSE);
                    *all = self.circuit.or(*all, trials);
                    exits.push((onward, live.clone()));
                }
            }
        }
        jumps.into_iter().for_each(|(next, trials)| self.exit(Destination::Segment(next as u32), trials));
        Some(exits)
    }

    fn exit(&mut self, destination: Destination, trials: Wire) {
        self.endings.push(Ending::Exit(destination, self.circuit.upright(trials)));
    }

    fn content(&mut self, cell: Cell, path: &Path) -> Content {
        path.changed.get(&cell).cloned().unwrap_or_else(|| Content::Stored(self.load(cell)))
    }

    fn load(&mut self, (variable, element): Cell) -> Number {
        self.holders.push(Holder::Variable(variable));
        self.circuit.load_number(&self.variables.registers[variable][element])
    }

    fn join(&mut self, one: Path, other: Path) -> Path {
        let trials = self.circuit.or(one.trials, other.trials);
        let mut changed = BTreeMap::new();
        for &cell in one.changed.keys().chain(other.changed.keys().filter(|cell| !one.changed.contains_key(cell))) {
            let joined = match (self.content(cell, &one), self.content(cell, &other)) {
                (Content::Stored(first), Content::Stored(second)) => {
                    Content::Stored(self.circuit.choose(one.trials, &first, &second))
                }
                (first, second) => {
                    let choice = self.leaf(Number::truth(one.trials), false);
                    let term =
                        Term::new(Node::Choose, [choice, self.as_term(cell.0, first), self.as_term(cell.0, second)]);
                    self.deferred(cell.0, term, trials)
                }
            };
            changed.insert(cell, joined);
        }
        Path { trials, changed }
    }

    /// Keeps a value for later, unless its formula has grown large.
    fn deferred(&mut self, variable: Var, term: Term, trials: Wire) -> Content {
        let is_small = term.size() <= LARGEST_FORMULA;
        let content = Content::Deferred(term);
        if is_small { content } else { Content::Stored(self.as_stored(variable, content, trials)) }
    }

    /// The content that an assignment gives to a variable or to an element.
    fn assigned(&mut self, variable: Var, value: &Term, path: &Path) -> Content {
        if self.code.variables[variable].range.is_whole() {
            return Content::Stored(self.number(value, path, path.trials));
        }
        let term = self.defer(value, path, path.trials);
        if value.can_fail() {
            self.evaluate(term.clone(), None, path.trials);
        }
        self.deferred(variable, term, path.trials)
    }

    fn effect(&mut self, effect: &Effect, path: &mut Path) {
        match effect {
            Effect::Assign(variable, value) => {
                let content = self.assigned(*variable, value, path);
                path.changed.insert((*variable, 0), content);
            }
            Effect::Fill(list, value) | Effect::SetElement(list, [_, value]) => {
                let content = self.assigned(*list, value, path);
                let new = self.as_stored(*list, content, path.trials);
                let position = effect.terms().split_last().and_then(|(_, position)| position.first());
                let position = position.map(|position| self.number(position, path, path.trials));
                for element in 0..self.code.capacity(*list) {
                    let is_set = position
                        .as_ref()
                        .map_or(Wire::TRUE, |at| self.circuit.is_equal(at, &Number::constant(element as i64)));
                    if is_set != Wire::FALSE {
                        let old = self.element((*list, element), path);
                        path.changed.insert((*list, element), Content::Stored(self.circuit.choose(is_set, &new, &old)));
                    }
                }
            }
            Effect::Check(term) if term.range.is_whole() => drop(self.number(term, path, path.trials)),
            Effect::Check(term) => {
                let term = self.defer(term, path, path.trials);
                self.evaluate(term, None, path.trials);
            }
            Effect::Draw { target, law, place, terms: [argument, earlier] } => {
                let holder = Holder::Variable(*target);
                let earlier = self.number(earlier, path, path.trials);
                let drawn = if *law == Law::Uniform && earlier.as_constant() == Some(0) {
                    self.uniform(*target, *place, argument, path)
                } else {
                    let term = self.defer(argument, path, path.trials);
                    let (formula, mut inputs) = self.formula(term);
                    inputs.push(earlier);
                    self.routine_with_result(
                        Work::Draw { formula, holder, law: *law, place: *place },
                        path.trials,
                        &inputs,
                        Some(holder),
                    )
                };
                path.changed.insert((*target, 0), Content::Stored(drawn));
            }
            Effect::Count(amount) => {
                let amount = self.number(amount, path, path.trials);
                let counting = self.routine(Work::Count, path.trials, &[amount]);
                self.endings.push(Ending::Routine(counting));
            }
            Effect::Mark => {
                let marking = self.routine(Work::Mark, path.trials, &[]);
                self.endings.push(Ending::Routine(marking));
            }
        }
    }

    /// The first uniform draw of this round at its place, below `count`.
    fn uniform(&mut self, target: Var, place: Key, count: &Term, path: &Path) -> Number {
        let holder = Holder::Variable(target);
        let count = self.number(count, path, path.trials);
        let exponent = self.exponent_of(&count);
        let highest = match &exponent {
            Some(exponent) => {
                // Its ones come before its zeros, so one digit past the register tells whether that is too narrow.
                let digits = self.variables.width(holder).digits + 1;
                self.circuit.ones(exponent).known_to_fit(Width { digits, is_signed: false })
            }
            None => self.circuit.subtract(&count, &Number::constant(1)),
        };
        let highest = highest.known_to_fit(widest(self.code, target));
        let work = Work::Uniform { holder, place, is_below_power: exponent.is_some() };
        self.routine_with_result(work, path.trials, &[highest], Some(holder))
    }

    /// Adds a routine without a result, which an ending must call. Returns its number.
    fn routine(&mut self, work: Work, trials: Wire, inputs: &[Number]) -> usize {
        let mut wired = |number: &Number| {
            let wires = number.wires().take(number.width().planes());
            (wires.map(|wire| self.circuit.upright(wire)).collect(), number.width())
        };
        let inputs = inputs.iter().map(&mut wired).collect();
        self.routines.push(WiredRoutine {
            work,
            mask: self.circuit.upright(trials),
            inputs,
            result: (0, Width::default()),
        });
        self.routines.len() - 1
    }

    /// Adds a routine that runs among the gates, and returns its result, which has the width of `holder`.
    fn routine_with_result(&mut self, work: Work, trials: Wire, inputs: &[Number], holder: Option<Holder>) -> Number {
        self.holders.extend(holder);
        let width = holder.map(|holder| self.variables.width(holder)).unwrap_or_default();
        let routine = self.routine(work, trials, inputs);
        self.routines[routine].result = (self.circuit.gates.len(), width);
        // The last gate is a spare one, so that a result without planes has a place among the gates too.
        let mut wires: Vec<Wire> = (0..=width.planes()).map(|_| self.circuit.add_anew(Gate::Result(routine))).collect();
        let sign = if width.is_signed { wires[width.digits] } else { Wire::FALSE };
        wires.truncate(width.digits);
        Number::new(wires, sign)
    }

    /// Stores what the paths that leave the segment have changed, where it may still be read.
    fn store(&mut self, exits: &[(Path, BitVec)], entry: Wire) -> Option<()> {
        let live_changes =
            exits.iter().flat_map(|(path, live)| path.changed.keys().filter(|(variable, _)| live[*variable]));
        for &cell in std::collections::BTreeSet::from_iter(live_changes) {
            let mut values: Vec<(Number, Wire)> = Vec::new();
            let mut is_kept_somewhere = false;
            for (path, _) in exits.iter().filter(|(_, live)| live[cell.0]) {
                let content = self.content(cell, path);
                let value = self.as_stored(cell.0, content, path.trials).known_to_fit(widest(self.code, cell.0));
                match values.iter().position(|(known, _)| *known == value) {
                    _ if value == self.load(cell) => is_kept_somewhere = true,
                    Some(known) => values[known].1 = self.circuit.or(values[known].1, path.trials),
                    None => values.push((value, path.trials)),
                }
            }
            let holder = Holder::Variable(cell.0);
            let width = self.variables.width(holder);
            let mut new = self.load(cell);
            for (value, trials) in &values {
                if width.union(value.width()) != width {
                    // The digits that fit need no planes for the check.
                    let mut excess = value.clone();
                    excess.digits.iter_mut().take(width.digits).for_each(|digit| *digit = Wire::FALSE);
                    let fitting = self.routine(Work::Fit(holder), *trials, &[excess]);
                    self.checks.push(Ending::Routine(fitting));
                }
                // The trials that will not read the cell may as well get the value too, and their mask needs no gates.
                let trials = if values.len() == 1 && !is_kept_somewhere { entry } else { *trials };
                new = self.circuit.choose(trials, value, &new);
            }
            let register = self.variables.registers[cell.0][cell.1].clone();
            let wires = (0..width.digits).map(|digit| new.digit(digit)).chain([new.sign]);
            for (plane, wire) in register.planes().zip(wires) {
                self.store_plane(plane, wire);
            }
            (!self.is_too_large()).then_some(())?;
        }
        Some(())
    }

    /// Adds the trials that begin a packet to the plane `beginning`.
    fn note_packets(&mut self, beginning: Plane) {
        let earlier = self.circuit.load(beginning);
        let all = self.circuit.or(earlier, self.transmitting);
        self.store_plane(beginning, all);
    }

    fn store_plane(&mut self, plane: Plane, wire: Wire) {
        if wire != self.circuit.load(plane) {
            let wire = self.circuit.upright(wire);
            let wire = self.circuit.apart_from_planes(wire);
            self.endings.push(Ending::Store(plane, wire));
        }
    }
}
