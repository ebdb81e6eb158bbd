//! What each name means: a variable of the function, something that the file defines, or a built-in function.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::program::syntax::{Constant, Local, Position, Slot};
use crate::program::value::{Binary, Unary};
use crate::text::words::nearest;

#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    Unary(Unary),
    /// `min` or `max`, which take several numbers or one sequence.
    Extreme(Binary),
    Sum,
    Length,
    Range,
}

const BUILTINS: [(&str, Builtin); 9] = [
    ("abs", Builtin::Unary(Unary::Abs)),
    ("bool", Builtin::Unary(Unary::Bool)),
    ("int", Builtin::Unary(Unary::Int)),
    ("len", Builtin::Length),
    ("max", Builtin::Extreme(Binary::Max)),
    ("min", Builtin::Extreme(Binary::Min)),
    ("range", Builtin::Range),
    ("round", Builtin::Unary(Unary::Round)),
    ("sum", Builtin::Sum),
];

const MATH: [(&str, Unary); 6] = [
    ("ceil", Unary::Ceil),
    ("floor", Unary::Floor),
    ("log", Unary::Log),
    ("log2", Unary::Log2),
    ("exp", Unary::Exp),
    ("sqrt", Unary::Sqrt),
];

/// The function of the module `math` that has this name.
pub fn of_math(name: &str, at: Position) -> Result<Builtin> {
    let found = MATH.iter().find(|&&(known, _)| known == name).map(|&(_, function)| Builtin::Unary(function));
    found.ok_or_else(|| {
        at.refuse(format!("of math, a program has only ceil, floor, log, log2, exp and sqrt, and not {name}"))
    })
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Local(Slot),
    Constant(Constant),
    Helper(usize),
    Builtin(Builtin),
    /// The module `math`.
    Math,
    /// Something that only annotations may name, such as `Radio`.
    Type,
}

#[derive(Default)]
pub struct Names {
    of_file: BTreeMap<String, Meaning>,
    locals: Vec<Local>,
    slots: BTreeMap<String, Slot>,
    /// The names that the current function has taken from outside itself.
    borrowed: BTreeMap<String, Position>,
}

impl Names {
    /// Gives a name its meaning for the whole file.
    pub fn define(&mut self, name: &str, meaning: Meaning, at: Position) -> Result<()> {
        let is_imported = matches!(meaning, Meaning::Math | Meaning::Type);
        match self.of_file.insert(name.to_owned(), meaning) {
            None => Ok(()),
            Some(Meaning::Math | Meaning::Type) if is_imported => Ok(()),
            Some(_) => Err(at.refuse(format!("{name} is defined a second time; give each thing a name of its own"))),
        }
    }

    /// The meaning of a name that is read. An unknown name is taken for a variable that the function assigns later.
    pub fn read(&mut self, name: &str, at: Position) -> Meaning {
        if let Some(&slot) = self.slots.get(name) {
            return Meaning::Local(slot);
        }
        let builtin =
            || BUILTINS.iter().find(|&&(known, _)| known == name).map(|&(_, builtin)| Meaning::Builtin(builtin));
        let Some(meaning) = self.of_file.get(name).cloned().or_else(builtin) else {
            return Meaning::Local(self.slot(name, at));
        };
        self.borrowed.entry(name.to_owned()).or_insert(at);
        meaning
    }

    fn slot(&mut self, name: &str, at: Position) -> Slot {
        *self.slots.entry(name.to_owned()).or_insert_with(|| {
            self.locals.push(Local {
                name: name.to_owned(),
                first_mention: at,
                is_assigned: false,
                counts_packets: true,
            });
            self.locals.len() - 1
        })
    }

    /// The variable that an assignment to this name sets.
    pub fn assigned(&mut self, name: &str, at: Position) -> Result<Slot> {
        if let Some(earlier) = self.borrowed.get(name) {
            return Err(at.refuse(format!(
                "this makes {name} a variable of the whole function, which line {} reads before it is set; give it another name",
                earlier.line
            )));
        }
        let slot = self.slot(name, at);
        self.locals[slot].is_assigned = true;
        Ok(slot)
    }

    /// Notes that a variable gets a value that is no count of packets.
    pub fn holds_anything(&mut self, slot: Slot) {
        self.locals[slot].counts_packets = false;
    }

    pub fn begin_function(&mut self, arguments: &[(String, Position)]) {
        self.borrowed.clear();
        for (name, at) in arguments {
            let slot = self.slot(name, *at);
            self.holds_anything(slot);
        }
    }

    /// Returns the variables of the function that has been read, and refuses a name that nothing defines.
    pub fn end_function(&mut self, arguments: usize) -> Result<Vec<Local>> {
        if let Some(local) = self.locals[arguments..].iter().find(|local| !local.is_assigned) {
            return Err(local.first_mention.refuse(format!(
                "{} is not defined; {}",
                local.name,
                self.advice(&local.name)
            )));
        }
        self.slots.clear();
        Ok(std::mem::take(&mut self.locals))
    }

    /// Says what may have been meant by a name that is unknown.
    pub fn advice(&self, name: &str) -> String {
        let known = self.slots.keys().chain(self.of_file.keys()).map(String::as_str).filter(|&known| known != name);
        match name {
            _ if MATH.iter().any(|&(known, _)| known == name) => format!("add `from math import {name}` at the top"),
            "math" => "add `import math` at the top".to_owned(),
            "n" | "D" | "delta" | "degree" | "now" | "id" => format!("write radio.{name}"),
            "print" => {
                "a program cannot print: `radiocast trace` shows a trial, and radio.count() adds up a figure".to_owned()
            }
            "random" | "randrange" | "randint" => "draw with radio.uniform, radio.chance or radio.geometric".to_owned(),
            "pow" => "write a ** b".to_owned(),
            "float" => "write 1.0 * x".to_owned(),
            "divmod" => "write a // b, a % b".to_owned(),
            _ => match nearest(name, known.chain(BUILTINS.map(|(known, _)| known))) {
                Some(near) => format!("did you mean {near}?"),
                None => format!(
                    "define it first. The built-in functions are {}",
                    BUILTINS.map(|(known, _)| known).join(", ")
                ),
            },
        }
    }
}
