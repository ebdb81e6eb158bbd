//! A circuit of gates on planes. Equal gates are made once, and gates on constants are not made at all.
//!
//! That is most of the optimising at this level. `7 - slot` on three digits comes out as no gate, because a wire can be
//! negated for free, and the borrows and the check for a negative result fold to constants.

use std::ops::Not;

use foldhash::HashMap;

use super::storage::Plane;

/// A gate's output, or its negation. The lowest bit says which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(truth: bool) -> Self {
        Self(truth.into())
    }

    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.gate() == 0
    }

    fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    fn plain(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// What one instruction works out from up to three planes `a`, `b` and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    Copy,
    Not,
    And,
    /// `a & !b`
    AndNot,
    Or,
    Xor,
    /// `b` where `a` is set, and `c` elsewhere.
    Select,
    /// `!b` where `a` is set, and `c` elsewhere.
    SelectNot,
    /// `b` where `a` is set, and `!c` elsewhere.
    SelectElseNot,
    /// What two or three of `a`, `b` and `c` are.
    Majority,
    /// The majority of `!a`, `b` and `c`.
    MajorityNot,
    /// `a & b & c`, `a & b & !c`, `a & !b & !c`, `a | b | c`, `a & (b | c)` and `a ^ b ^ c`. These come only from [`fuse`](Circuit::fuse).
    And3,
    AndAndNot,
    AndNotNot,
    Or3,
    AndOr,
    Xor3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// What a plane holds when the circuit starts.
    Load(Plane),
    /// The wires are not negated. Those that the logic does not read are `FALSE`.
    Logic(Logic, [Wire; 3]),
    /// A result of the routine with this number.
    Result(usize),
}

pub struct Circuit {
    pub gates: Vec<Gate>,
    known: HashMap<Gate, Wire>,
}

impl Circuit {
    pub fn new() -> Self {
        Self { gates: vec![Gate::Load(Plane::ZEROS)], known: HashMap::default() }
    }

    /// Adds a gate even if there is an equal one.
    pub fn add_anew(&mut self, gate: Gate) -> Wire {
        self.gates.push(gate);
        Wire(2 * (self.gates.len() as u32 - 1))
    }

    fn add_once(&mut self, gate: Gate) -> Wire {
        let wire = self.known.get(&gate).copied().unwrap_or_else(|| self.add_anew(gate));
        self.known.insert(gate, wire);
        wire
    }

    fn logic<const N: usize>(&mut self, logic: Logic, inputs: [Wire; N]) -> Wire {
        self.add_once(Gate::Logic(
            logic,
            std::array::from_fn(|index| inputs.get(index).map_or(Wire::FALSE, |input| input.plain())),
        ))
    }

    pub fn load(&mut self, plane: Plane) -> Wire {
        self.add_once(Gate::Load(plane))
    }

    /// An equal wire that is not negated, so that some plane holds it. A constant stays as it is.
    pub fn upright(&mut self, wire: Wire) -> Wire {
        if wire.is_negated() && !wire.is_constant() { self.logic(Logic::Not, [wire]) } else { wire }
    }

    /// An equal wire that no store can change: a copy, if the wire is what a plane holds.
    pub fn apart_from_planes(&mut self, wire: Wire) -> Wire {
        let is_load = matches!(self.gates[wire.gate()], Gate::Load(_)) && !wire.is_constant();
        if is_load { self.logic(Logic::Copy, [wire]) } else { wire }
    }

    /// The two wires whose conjunction a wire is, if it is one.
    fn factors(&self, wire: Wire) -> Option<[Wire; 2]> {
        match (self.gates[wire.gate()], wire.is_negated()) {
            (Gate::Logic(Logic::And, [a, b, _]), false) => Some([a, b]),
            (Gate::Logic(Logic::AndNot, [a, b, _]), false) => Some([a, !b]),
            (Gate::Logic(Logic::Or, [a, b, _]), true) => Some([!a, !b]),
            _ => None,
        }
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let (a, b) = (a.min(b), a.max(b));
        // A gate comes after its inputs, so only `b` can have `a` as a factor.
        let has_factor = |factor: Wire| self.factors(b).is_some_and(|factors| factors.contains(&factor));
        if a == Wire::FALSE || a == !b || has_factor(!a) {
            return Wire::FALSE;
        }
        if a == Wire::TRUE || a == b || has_factor(a) {
            return b;
        }
        match (a.is_negated(), b.is_negated()) {
            (false, false) => self.logic(Logic::And, [a, b]),
            (false, true) => self.logic(Logic::AndNot, [a, b]),
            (true, false) => self.logic(Logic::AndNot, [b, a]),
            (true, true) => !self.logic(Logic::Or, [a, b]),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        // The two branches of a test come together again: (m & c) | (m & !c) is m.
        if let Some(([p, q], others)) = self.factors(a).zip(self.factors(b))
            && let Some([shared, _]) =
                [[p, q], [q, p]].into_iter().find(|&[m, c]| others.contains(&m) && others.contains(&!c))
        {
            return shared;
        }
        !self.and(!a, !b)
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::FALSE, |any, wire| self.or(any, wire))
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let is_negated = a.is_negated() != b.is_negated();
        let (a, b) = (a.min(b).plain(), a.max(b).plain());
        let plain = match a {
            _ if a == b => Wire::FALSE,
            Wire::FALSE => b,
            _ => self.logic(Logic::Xor, [a, b]),
        };
        plain.negated_if(is_negated)
    }

    /// `yes` where `choice` is set, and `no` elsewhere.
    pub fn select(&mut self, choice: Wire, yes: Wire, no: Wire) -> Wire {
        if choice.is_negated() {
            return self.select(!choice, no, yes);
        }
        match (yes, no) {
            _ if yes == no || choice == Wire::FALSE => no,
            _ if yes == !no => self.xor(choice, no),
            _ if yes == Wire::FALSE || yes == !choice => self.and(!choice, no),
            _ if yes == Wire::TRUE || yes == choice => self.or(choice, no),
            _ if no == Wire::FALSE || no == choice => self.and(choice, yes),
            _ if no == Wire::TRUE || no == !choice => self.or(!choice, yes),
            _ => match (yes.is_negated(), no.is_negated()) {
                (true, false) => self.logic(Logic::SelectNot, [choice, yes, no]),
                (false, true) => self.logic(Logic::SelectElseNot, [choice, yes, no]),
                (both, _) => self.logic(Logic::Select, [choice, yes, no]).negated_if(both),
            },
        }
    }

    /// Merges each gate that has one reader into that reader, where one instruction can do both. An instruction is bound by
    /// its loads and stores, and this saves one of each.
    pub fn fuse(&mut self, readers: &[u32]) {
        for number in 0..self.gates.len() {
            let Gate::Logic(outer, [first, second, _]) = self.gates[number] else { continue };
            let fused = |inner: Wire, other: Wire, is_first: bool| {
                let Gate::Logic(logic, [a, b, _]) = self.gates[inner.gate()] else { return None };
                (readers[inner.gate()] == 1).then_some(())?;
                Some(match (outer, logic, is_first) {
                    (Logic::And, Logic::And, _) => (Logic::And3, [a, b, other]),
                    (Logic::And, Logic::AndNot, _) => (Logic::AndAndNot, [a, other, b]),
                    (Logic::And, Logic::Or, _) => (Logic::AndOr, [other, a, b]),
                    (Logic::AndNot, Logic::And, true) => (Logic::AndAndNot, [a, b, other]),
                    (Logic::AndNot, Logic::AndNot, true) => (Logic::AndNotNot, [a, b, other]),
                    (Logic::AndNot, Logic::Or, false) => (Logic::AndNotNot, [other, a, b]),
                    (Logic::Or, Logic::Or, _) => (Logic::Or3, [a, b, other]),
                    (Logic::Xor, Logic::Xor, _) => (Logic::Xor3, [a, b, other]),
                    _ => return None,
                })
            };
            if let Some((logic, inputs)) = fused(first, second, true).or_else(|| fused(second, first, false)) {
                self.gates[number] = Gate::Logic(logic, inputs);
            }
        }
    }

    pub fn majority(&mut self, mut inputs: [Wire; 3]) -> Wire {
        inputs.sort_unstable();
        let [a, b, c] = inputs;
        match a {
            Wire::FALSE => return self.and(b, c),
            Wire::TRUE => return self.or(b, c),
            _ if a == b || b == c => return b,
            _ if a == !b => return c,
            _ if b == !c => return a,
            _ => {}
        }
        // Negating all three inputs negates the majority, so at most one needs to be negated.
        let is_negated = inputs.iter().filter(|input| input.is_negated()).count() > 1;
        inputs = inputs.map(|input| input.negated_if(is_negated));
        inputs.sort_by_key(|input| !input.is_negated());
        let logic = if inputs[0].is_negated() { Logic::MajorityNot } else { Logic::Majority };
        self.logic(logic, inputs).negated_if(is_negated)
    }
}
