//! The instructions of a segment, and how a circuit becomes a list of them.

use super::circuit::{Circuit, Gate, Logic, Wire};
use super::storage::{Plane, Register, Width};
use super::variables::Holder;
use crate::bits::Key;
use crate::program::code::Term;
use crate::program::syntax::Law;

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Logic(Logic),
    /// The trials in `from[0]` go on in this segment.
    Jump(u32),
    /// The trials in `from[0]` begin the action at this site.
    Begin(u32),
    Routine(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub operation: Operation,
    pub to: Plane,
    pub from: [Plane; 3],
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
    Jump(usize, Wire),
    Begin(usize, Wire),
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
            if let Ending::Jump(_, wire) | Ending::Begin(_, wire) | Ending::Store(_, wire) = *ending {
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

    pub fn compile(mut self, new_plane: &mut dyn FnMut() -> Plane) -> Compiled {
        let readers = self.readers();
        self.circuit.fuse(&readers);
        let gates = &self.circuit.gates;
        let planes =
            gates.iter().map(|gate| if let Gate::Load(plane) = *gate { plane } else { Plane::ZEROS }).collect();
        let mut allocator = Allocator {
            wired: &self,
            readers: self.readers(),
            planes,
            free: Vec::new(),
            new_plane,
            compiled: Compiled::default(),
        };
        let stores = self
            .endings
            .iter()
            .filter_map(|ending| if let Ending::Store(plane, wire) = *ending { Some((plane, wire)) } else { None });
        let overwritten: foldhash::HashSet<Plane> = stores.clone().map(|(plane, _)| plane).collect();
        // A gate that is only stored can write straight into its plane, unless it reads a plane that another store changes.
        let mut is_in_place = vec![false; gates.len()];
        for (plane, wire) in stores {
            let is_safe = |input: &Wire| !matches!(gates[input.gate()], Gate::Load(read) if read != plane && overwritten.contains(&read));
            let is_simple = matches!(gates[wire.gate()], Gate::Logic(_, inputs) if inputs.iter().all(is_safe));
            is_in_place[wire.gate()] = is_simple && allocator.readers[wire.gate()] == 1;
        }
        for (number, gate) in gates.iter().enumerate() {
            match *gate {
                Gate::Logic(logic, inputs) if allocator.readers[number] > 0 && !is_in_place[number] => {
                    let from = inputs.map(|input| allocator.read(input));
                    let to = allocator.take(number);
                    allocator.emit(Operation::Logic(logic), to, from);
                }
                Gate::Result(routine) if self.routines[routine].result.0 == number => allocator.routine(routine),
                _ => {}
            }
        }
        for ending in &self.endings {
            let (operation, to, inputs) = match *ending {
                Ending::Routine(routine) => {
                    allocator.routine(routine);
                    continue;
                }
                Ending::Jump(segment, wire) => (Operation::Jump(segment as u32), Plane::ZEROS, [wire; 3]),
                Ending::Begin(site, wire) => (Operation::Begin(site as u32), Plane::ZEROS, [wire; 3]),
                Ending::Store(plane, wire) => match gates[wire.gate()] {
                    Gate::Logic(logic, inputs) if is_in_place[wire.gate()] => (Operation::Logic(logic), plane, inputs),
                    _ => (Operation::Logic(Logic::Copy), plane, [wire; 3]),
                },
            };
            allocator.emit(operation, to, inputs.map(|input| allocator.plane_of(input)));
        }
        allocator.compiled
    }
}

impl Allocator<'_> {
    fn emit(&mut self, operation: Operation, to: Plane, from: [Plane; 3]) {
        self.compiled.instructions.push(Instruction { operation, to, from });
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
        self.emit(Operation::Routine(self.compiled.routines.len() as u32), Plane::ZEROS, [Plane::ZEROS; 3]);
        self.compiled.routines.push(Routine { work: work.clone(), mask, inputs, result });
    }
}
