//! The registers of a program's variables.
//!
//! A register starts with no planes. When a number does not fit, the engine widens the register and compiles anew the
//! segments that use it, so a variable takes only the planes that its trials really need.
//!
//! A variable that can hold a real number or `None` holds an index into a table of such values.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::storage::{Plane, Register, Storage, Width};
use crate::bits::Word;
use crate::program::Value;
use crate::program::code::{BUSY, CARRIES, Code, INFORMED, PAYLOAD, RADIO_VARIABLES, RECEIVED, SENSED, VALUE, Var};

/// The binary digits of an index into the table of values.
pub const INDEX_DIGITS: usize = 16;

/// Something that has a width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    Variable(Var),
    /// The number of the current round.
    Now,
    /// The result of a term that is worked out trial by trial. The term is named by its address, which never changes.
    Result(usize),
}

pub struct Variables {
    /// A register for each variable, or for each element of a list.
    pub registers: Vec<Vec<Register>>,
    /// The current round, which all tiles share.
    pub now: Register,
    is_kept: Vec<bool>,
    result_widths: HashMap<usize, Width>,
    values: IndexSet<[u64; 2], foldhash::fast::FixedState>,
}

/// For each variable, whether it must be kept from one round to another, or be 0 at the start.
pub fn kept(code: &Code) -> Vec<bool> {
    let mut is_kept = vec![false; code.variables.len()];
    for next in code.actions().map(|(_, next)| next).chain([code.start]) {
        code.blocks[next]
            .live
            .iter_ones()
            .for_each(|variable| is_kept[variable] = !code.variables[variable].is_per_round);
    }
    is_kept[..RADIO_VARIABLES].fill(true);
    is_kept
}

/// The greatest width that a variable can need.
pub fn widest(code: &Code, variable: Var) -> Width {
    let range = code.variables[variable].range;
    if range.is_whole() { Width::of_range(range) } else { Width { digits: INDEX_DIGITS, is_signed: false } }
}

impl Variables {
    pub fn new<W: Word>(code: &Code, storage: &mut Storage<W>) -> Self {
        let count = |variable: Var| code.capacity(variable).max(code.variables[variable].length.is_none().into());
        let registers = (0..code.variables.len()).map(|variable| vec![Register::default(); count(variable)]).collect();
        let mut variables = Self {
            registers,
            now: Register::default(),
            is_kept: kept(code),
            result_widths: HashMap::default(),
            values: IndexSet::default(),
        };
        variables.index_of(Value::None);
        for flag in [INFORMED, RECEIVED, SENSED, BUSY, CARRIES] {
            variables.widen(Holder::Variable(flag), Width::of_number(1), storage);
        }
        variables
    }

    /// The plane of one of the radio's flags.
    pub fn flag(&self, variable: Var) -> Plane {
        self.registers[variable][0].digits[0]
    }

    pub fn width(&self, holder: Holder) -> Width {
        match holder {
            Holder::Variable(variable) => self.registers[variable].first().map(Register::width).unwrap_or_default(),
            Holder::Now => self.now.width(),
            Holder::Result(address) => self.result_widths.get(&address).copied().unwrap_or_default(),
        }
    }

    /// Makes a holder at least as wide as `needed`. Returns all holders that have changed.
    pub fn widen<W: Word>(&mut self, holder: Holder, needed: Width, storage: &mut Storage<W>) -> Vec<Holder> {
        let width = self.width(holder).union(needed);
        let variables = match holder {
            Holder::Result(address) => {
                self.result_widths.insert(address, width);
                return vec![holder];
            }
            Holder::Now => {
                storage.widen(&mut self.now, width, false);
                return vec![holder];
            }
            // A packet's value is copied plane by plane from the sender to the listener.
            Holder::Variable(PAYLOAD) => vec![PAYLOAD, VALUE],
            Holder::Variable(variable) => vec![variable],
        };
        for &variable in &variables {
            self.registers[variable]
                .iter_mut()
                .for_each(|register| storage.widen(register, width, self.is_kept[variable]));
        }
        variables.into_iter().map(Holder::Variable).collect()
    }

    /// A value's index in the table, or `None` if the table is full.
    pub fn index_of(&mut self, value: Value) -> Option<i64> {
        let index = self.values.insert_full(value.into()).0;
        (index >> INDEX_DIGITS == 0).then_some(index as i64)
    }

    pub fn value_at(&self, index: i64) -> Value {
        self.values.get_index(index as usize).map_or(Value::None, |&value| value.into())
    }
}
