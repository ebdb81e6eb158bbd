//! The instructions of a segment, and how a circuit becomes a list of them.

use super::circuit::{Circuit, Gate, Logic, Wire};
use super::storage::{Plane, Register, Width};
use super::variables::Holder;
use crate::bits::Key;
use crate::program::code::Term;
use crate::program::syntax::Law;

/// Where trials go when they leave a segment.
#[derive(Clone, Copy, Debug)]
pub enum Destination {
    Segment(u32),
    /// They begin the action at this site.
    Site(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    /// Writes the result of a gate to a plane.
    Gate(Logic, [Plane; 3], Plane),
    /// Sends on the trials that a gate gives.
    Exit(Logic, [Plane; 3], Destination),
    Routine(u32),
}

/// A term that is worked out once for each different combination of its inputs. Its variable `k` is input `k`.
#[derive(Clone, Debug)]
pub struct Formula {
    pub term: Term,
    /// For each input, whether it is an index into the table of values, and not a whole number itself.
    pub are_indices: Vec<bool>,
    pub reads_station: bool,
    pub reads_now: bool,
    /// Tells the formula's entries in the cache of results from those of every other formula.
    pub id: u32,
}

/// Work that is more than a gate. Each kind is done for the trials in its routine's mask.
#[derive(Clone, Debug)]
pub enum Work {
    /// The program fails.
    Fail,
    /// Widens the holder if the input does not fit in it.
    Fit(Holder),
    /// Gives the value of a formula, or the index of that value. With no holder it only sees whether the formula fails.
    Evaluate {
        formula: Formula,
        holder: Option<Holder>,
        gives_index: bool,
    },
    /// A draw whose argument is a formula. The last input is the number of earlier draws at its place in this round.
    Draw {
        formula: Formula,
        holder: Holder,
        law: Law,
        place: Key,
    },
    /// The first draw of this round at its place, of a uniform number from 0 to the input.
    Uniform {
        holder: Holder,
        place: Key,
        /// Whether the input is one less than a power of two, so that no number is rejected.
        is_below_power: bool,
    },
    Count,
    Mark,
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub work: Work,
    pub mask: Plane,
    pub inputs: Vec<Register>,
    pub result: Register,
}

/// A routine in a circuit. None of its wires is negated.
pub struct WiredRoutine {
    pub work: Work,
    pub mask: Wire,
    /// The wires of each input: its digits, and its sign if it has one.
    pub inputs: Vec<(Vec<Wire>, Width)>,
    /// The first gate of its result, which the others follow, and the result's width.
    pub result: (usize, Width),
}

/// What a circuit does once its gates have been worked out.
#[derive(Clone, Copy)]
pub enum Ending {
    Routine(usize),
    Exit(Destination, Wire),
    Store(Plane, Wire),
}

/// A segment as a circuit. It changes nothing before its endings, and those that can widen a register come first. So after
/// a widening the segment can simply be run again.
pub struct Wired {
    pub circuit: Circuit,
    pub routines: Vec<WiredRoutine>,
    pub endings: Vec<Ending>,
}

#[derive(Default)]
pub struct Compiled {
    pub instructions: Vec<Instruction>,
    pub routines: Vec<Routine>,
    /// All that it has assumed a width for.
    pub holders: Vec<Holder>,
}

/// Gives each gate that is needed a plane, and takes the plane back after the gate's last reader.
struct Allocator<'w> {
    wired: &'w Wired,
    readers: Vec<u32>,
    planes: Vec<Plane>,
    free: Vec<Plane>,
    new_plane: &'w mut dyn FnMut() -> Plane,
    compiled: Compiled,
}

impl WiredRoutine {
    fn wires(&self) -> impl Iterator<Item = Wire> {
        self.inputs.iter().flat_map(|(wires, _)| wires.iter().copied()).chain([self.mask])
    }
}

impl Wired {
    /// For each gate, the number of needed gates and endings that read it.
    fn readers(&self) -> Vec<u32> {
        let mut readers = vec![0; self.circuit.gates.len()];
        let read = |readers: &mut [u32], wire: Wire| readers[wire.gate()] += 1;
        for ending in &self.endings {
            if let Ending::Exit(_, wire) | Ending::Store(_, wire) = *ending {
                read(&mut readers, wire);
            }
        }
        self.routines.iter().flat_map(WiredRoutine::wires).for_each(|wire| read(&mut readers, wire));
        for (number, gate) in self.circuit.gates.iter().enumerate().rev() {
            if let (Gate::Logic(_, inputs), 1..) = (gate, readers[number]) {
                inputs.iter().for_each(|&input| read(&mut readers, input));
            }
        }
        readers
    }

    /// For each gate, whether the one ending that reads it works it out, so that it needs no plane of its own. That is
    /// possible unless the gate reads a plane that an earlier store has changed.
    fn gates_of_endings(&self, readers: &[u32]) -> Vec<bool> {
        let gates = &self.circuit.gates;
        let mut overwritten = foldhash::HashSet::default();
        let mut is_of_ending = vec![false; gates.len()];
        for &ending in &self.endings {
            let (Ending::Exit(_, wire) | Ending::Store(_, wire)) = ending else { continue };
            let is_safe =
                |input: &Wire| !matches!(gates[input.gate()], Gate::Load(read) if overwritten.contains(&read));
            let is_simple = matches!(gates[wire.gate()], Gate::Logic(_, inputs) if inputs.iter().all(is_safe));
            is_of_ending[wire.gate()] = is_simple && readers[wire.gate()] == 1;
            if let Ending::Store(plane, _) = ending {
                overwritten.insert(plane);
            }
        }
        is_of_ending
    }

    pub fn compile(mut self, new_plane: &mut dyn FnMut() -> Plane) -> Compiled {
        let readers = self.readers();
        self.circuit.fuse(&readers);
        let readers = self.readers();
        let is_of_ending = self.gates_of_endings(&readers);
        let gates = &self.circuit.gates;
        let planes =
            gates.iter().map(|gate| if let Gate::Load(plane) = *gate { plane } else { Plane::ZEROS }).collect();
        let mut allocator =
            Allocator { wired: &self, readers, planes, free: Vec::new(), new_plane, compiled: Compiled::default() };
        for (number, gate) in gates.iter().enumerate() {
            match *gate {
                Gate::Logic(logic, inputs) if allocator.readers[number] > 0 && !is_of_ending[number] => {
                    let from = inputs.map(|input| allocator.read(input));
                    let to = allocator.take(number);
                    allocator.emit(Instruction::Gate(logic, from, to));
                }
                Gate::Result(routine) if self.routines[routine].result.0 == number => allocator.routine(routine),
                _ => {}
            }
        }
        let last_gate = |allocator: &Allocator, wire: Wire| match gates[wire.gate()] {
            Gate::Logic(logic, inputs) if is_of_ending[wire.gate()] => {
                (logic, inputs.map(|input| allocator.plane_of(input)))
            }
            _ => (Logic::Copy, [allocator.plane_of(wire); 3]),
        };
        for &ending in &self.endings {
            match ending {
                Ending::Routine(routine) => allocator.routine(routine),
                Ending::Exit(destination, wire) => {
                    let (logic, from) = last_gate(&allocator, wire);
                    allocator.emit(Instruction::Exit(logic, from, destination));
                }
                Ending::Store(to, wire) => {
                    let (logic, from) = last_gate(&allocator, wire);
                    allocator.emit(Instruction::Gate(logic, from, to));
                }
            }
        }
        allocator.compiled
    }
}

impl Allocator<'_> {
    fn emit(&mut self, instruction: Instruction) {
        self.compiled.instructions.push(instruction);
    }

    fn plane_of(&self, wire: Wire) -> Plane {
        if wire == Wire::TRUE { Plane::ONES } else { self.planes[wire.gate()] }
    }

    fn take(&mut self, gate: usize) -> Plane {
        self.planes[gate] = self.free.pop().unwrap_or_else(&mut self.new_plane);
        self.planes[gate]
    }

    /// The plane of a wire, which is free again if this was its last reader.
    fn read(&mut self, wire: Wire) -> Plane {
        self.readers[wire.gate()] -= 1;
        if self.readers[wire.gate()] == 0 && !matches!(self.wired.circuit.gates[wire.gate()], Gate::Load(_)) {
            self.free.push(self.planes[wire.gate()]);
        }
        self.plane_of(wire)
    }

    fn routine(&mut self, number: usize) {
        let WiredRoutine { work, mask, inputs, result: (first_gate, width) } = &self.wired.routines[number];
        let register = |mut planes: Vec<Plane>, width: Width| Register {
            sign: planes.pop_if(|_| width.is_signed),
            digits: planes,
        };
        // The result gets its planes first, so that it shares none with an input.
        let gates = *first_gate..first_gate + width.planes();
        let result = register(gates.clone().map(|gate| self.take(gate)).collect(), *width);
        let inputs = inputs
            .iter()
            .map(|(wires, width)| register(wires.iter().map(|&wire| self.read(wire)).collect(), *width))
            .collect();
        let mask = self.read(*mask);
        self.free.extend(gates.filter(|&gate| self.readers[gate] == 0).map(|gate| self.planes[gate]));
        self.emit(Instruction::Routine(self.compiled.routines.len() as u32));
        self.compiled.routines.push(Routine { work: work.clone(), mask, inputs, result });
    }
}
